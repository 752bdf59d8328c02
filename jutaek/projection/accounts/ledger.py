"""The book's monthly totals become the guarantor's cash: what is paid, and when."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from jutaek.models.assumptions.basis import Basis, Recovery
from jutaek.models.units import Floats
from jutaek.projection.kernel.definition import layout_of
from jutaek.projection.kernel.records import MOVEMENTS
from jutaek.projection.scenarios.tables import MarketPaths


@dataclass(frozen=True)
class Ledger:
    """Totals over some loans. Every line is [month from 0, path], and month 0 has no flows.

    MOVEMENTS are known only as means, so each path is given the mean.
    """

    flows: Floats  # [month, `Layout.flow_names`, path]
    movements: Floats  # [month, MOVEMENTS]
    basis: Basis

    @classmethod
    def empty(cls, basis: Basis, months: int, paths: int) -> "Ledger":
        flows = np.zeros((months + 1, len(layout_of(basis.programme).flow_names), paths))
        return cls(flows, np.zeros((months + 1, len(MOVEMENTS))), basis)

    def add(self, flows: Floats, movements: Floats, months: slice = slice(None)) -> None:
        self.flows[months] += flows
        self.movements[months] += movements

    def __add__(self, other: "Ledger") -> "Ledger":
        return Ledger(self.flows + other.flows, self.movements + other.movements, self.basis)

    def mean(self) -> "Ledger":
        """The mean over paths, as a ledger of one path."""
        return Ledger(self.flows.mean(axis=2, keepdims=True), self.movements.copy(), self.basis)

    def __getitem__(self, name: str) -> Floats:
        if name == "recoveries":
            return after_lags(self["recoverable"], self.basis.recovery)
        if name == "contributions":
            return self.basis.fund.contributions(self["opening_balance"])
        if name == "expenses":
            return self.basis.fund.expenses(self["opening_count"], self["opening_balance"])
        if name in MOVEMENTS:
            line = self.movements[:, MOVEMENTS.index(name), None]
            return np.broadcast_to(line, self.flows[:, 0].shape)
        return self.flows[:, layout_of(self.basis.programme).flow_names.index(name)]

    def closing_count(self) -> Floats:
        return self["opening_count"] - self["exits"] - self["payoffs"]

    def closing_balance(self) -> Floats:
        built_up = self["opening_balance"] + self["advances"] + self["charges"]
        return built_up - self["exit_balance"] - self["payoff_balance"]

    def in_force(self, stock: str) -> Floats:
        """The "count" or "balance" at each month's end.

        It is what the next month opens with. Unlike the closing figures that is no difference of
        large sums, so it ends at exactly zero.
        """
        entering = self["entrants" if stock == "count" else "entrant_balance"]
        return next_month(self[f"opening_{stock}"] - entering)

    def net_cash(self, at_start: bool, but: str = "") -> Floats:
        """Income less outgo, of the lines that fall at the start of a month or of the others."""
        net = np.zeros(self["fees"].shape)
        for line in self.basis.programme.cash_lines:
            if line.at_start == at_start and line.name != but:
                net += line.sign * self[line.name]
        return net

    def present_values(self, market: MarketPaths) -> dict[str, Floats]:
        """Each cash line's value at the valuation date, by path. All are positive amounts."""
        values = {}
        for line in self.basis.programme.cash_lines:
            discount = market.discount[:-1] if line.at_start else market.discount[1:]
            values[line.name] = _sum_in_order(self[line.name][1:] * discount)
        return values

    def value_by_month(self, market: MarketPaths) -> Floats:
        """The value at the valuation date of each month's events, their later recoveries too."""
        value = np.zeros(market.discount.shape)
        later = value[1:]
        for sign, amounts, worth in self._valued(market):
            (np.add if sign > 0 else np.subtract)(later, amounts * worth, out=later)
        return value

    def value(self, market: MarketPaths) -> Floats:
        """By path, the sum of `value_by_month`, without the time that it takes to store that."""
        value = np.zeros(market.discount.shape[1])
        for sign, amounts, worth in self._valued(market):
            value += sign * np.einsum("tp,tp->p", amounts, worth)
        return value

    def _valued(self, market: MarketPaths) -> Iterator[tuple[int, Floats, Floats]]:
        """A sign, an amount and the present value of 1 of it, each by [month from 1, path]."""
        yield 1, self["recoverable"][1:], market.recovery_discount[1:]
        yield 1, self["opening_balance"][1:], market.per_balance[1:]
        yield 1, self["opening_count"][1:], market.per_loan[1:]
        for line in self.basis.programme.cash_lines:
            if line.in_kernel:
                discount = market.discount[:-1] if line.at_start else market.discount[1:]
                yield line.sign, self[line.name][1:], discount


def _sum_in_order(by_month: Floats) -> Floats:
    """Month after month, so that a longer horizon's empty months change no digit."""
    one_path = by_month.shape[1] == 1  # which `sum` would add up pairwise
    total: Floats = np.cumsum(by_month, axis=0)[-1] if one_path else by_month.sum(axis=0)
    return total


def after_lags(recoverable: Floats, recovery: Recovery) -> Floats:
    """What comes in each month, from what each month's exits will fetch."""
    received = np.zeros(recoverable.shape)
    for lag in recovery.lags:
        received[lag.months :] += lag.share * recoverable[: len(recoverable) - lag.months]
    return received


def next_month(line: Floats) -> Floats:
    return np.concatenate([line[1:], np.zeros((1, *line.shape[1:]))])
