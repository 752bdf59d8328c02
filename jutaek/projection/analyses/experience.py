"""Experience by source: from the tape that the previous review expected to the one that came.

Loans are valued on the previous assumptions, and made actual in one respect at a time. A loan is
projected again only where that changes it, and only if it does not then equal its actual self.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from jutaek.messages import tr
from jutaek.models.columns import NO_MONTH
from jutaek.models.spec import ValuationSpec
from jutaek.models.units import Floats
from jutaek.projection.analyses.expected_change import ExpectedChange
from jutaek.projection.analyses.expected_tape import ExpectedTape, expected_tape
from jutaek.projection.analyses.tape_reconciliation import Reconciliation

Valuer = Callable[[pd.DataFrame, str], Floats]  # each row's NPV at the new date; a stage's name
_STAGE_LABELS = {
    "first_deaths": tr("first deaths"),
    "house_prices": tr("house prices"),
    "draws": tr("draws"),
    "interest_accrued": tr("interest accrued"),
}

SURVIVORS_VALUED = 4000  # the most widows and widowers that stand for those who were expected
_LIVES = ["birth_month", "sex", "spouse_birth_month", "spouse_sex", "no_survivor"]
_ROUNDING = 0.01  # of a line: a smaller rise is no sign that its limit was raised


class Part(NamedTuple):
    name: str
    change: float
    actual: float | None = None
    expected: float | None = None
    unit: str | None = None  # of those two: "money", "loans" or "growth"


@dataclass(frozen=True)
class Experience:
    parts: pd.DataFrame  # of `Part`s, with "other" last. Their changes add up to the step
    caveats: tuple[str, ...]  # why a part is absent or holds more: see docs/method/capital.md


@dataclass(frozen=True)
class Year:
    """What the analysis of change already knows of the months between two reviews."""

    old: ValuationSpec
    new: ValuationSpec
    tapes: Reconciliation
    expected: ExpectedChange
    expected_value: float  # the economic value that the old review expected at the new date
    npv: Floats  # of each row of the new tape, on the old assumptions
    experience: float


def split_experience(year: Year, value: Valuer, on_fewer_paths: bool) -> Experience:
    """`on_fewer_paths`: `value` uses only some of the paths that `year`'s figures rest on."""
    parts: list[Part] = []
    caveats = []
    months = year.new.basis.valuation_month - year.old.basis.valuation_month
    if months == 0:
        caveats.append("same_date")
    else:
        if year.tapes.ids_match:
            year = _on_paths_of(value, year) if on_fewer_paths else year
            comparison = _Comparison(year, expected_tape(year.old.basis, year.old.loans, months))
            parts += comparison.parts(value)
            caveats += [] if comparison.causes_known else ["causes_unknown"]
        else:
            caveats.append("ids_do_not_match")
        earned, expected = year.new.basis.fund.investment_income, year.expected.investment_income
        gain = 0.0 if earned is None else earned - expected
        parts.append(Part("investment_return", gain, earned, expected, "money"))
        caveats += ["investment_income_not_given"] if earned is None else []
    parts.append(Part("other", year.experience - sum(part.change for part in parts)))
    return Experience(pd.DataFrame(parts), tuple(caveats))


def _on_paths_of(value: Valuer, year: Year) -> Year:
    """What the other paths add to the continued loans is then part of rolling forward."""
    npv = value(year.new.loans, tr("the new tape"))
    continued = year.tapes.loans.query("fate == 'continued'")["position"].to_numpy()
    added = float((year.npv - npv)[continued].sum())
    return replace(year, npv=npv, expected_value=year.expected_value - added)


class _Comparison:
    """Arrays are by row of the old tape, or by continued loan."""

    def __init__(self, year: Year, expected: ExpectedTape) -> None:
        self.year, self.expected = year, expected
        rows = year.tapes.loans
        self.old = rows[rows["previous_position"] >= 0].set_index("previous_position").sort_index()
        self.continued = np.flatnonzero(self.old["fate"] == "continued")
        positions = self.old["position"].to_numpy()[self.continued]
        self.actual = year.new.loans.iloc[positions].set_axis(self.continued)
        self.count = self.actual["count"].to_numpy(float)
        self.actual_npv = year.npv[positions] / np.where(self.count > 0, self.count, 1.0)

        ended, fate = self.old["previous_loans"] - self.old["loans"], self.old["fate"]
        self.exits = ended * fate.isin(["closed_death", "closed_move_out"])
        self.payoffs = ended * (fate == "closed_payoff")
        self.unexplained = ended - self.exits - self.payoffs
        self.causes_known = self.unexplained.abs().sum() <= (self.exits + self.payoffs).sum()

    def parts(self, value: Valuer) -> Iterator[Part]:
        npv = value(self.expected.loans, tr("the expected tape"))
        months, count = self.expected.months, self.old["previous_loans"]
        staying = count * (1 - months["exits"] - months["payoffs"])
        first_deaths = self._expected_first_deaths(staying, npv, value)
        changes = dict(self._made_actual(npv[self.continued], value))

        was, expected = (t.iloc[self.continued] for t in (self.year.old.loans, self.expected.loans))
        houses = (float(self.count @ t["house_value"]) for t in (self.actual, expected, was))
        actual_houses, expected_houses, opening = houses
        if opening:
            growth = actual_houses / opening - 1, expected_houses / opening - 1
            yield Part("house_prices", changes["house_prices"], *growth, "growth")
        interest, advances = self._balance_gaps()
        yield self._in_money("interest_accrued", changes, "charges", interest)
        yield from self._terminations(npv)
        bereaved = self.old["loans"] @ self.old["first_death"]
        gain = changes["first_deaths"] - first_deaths.change
        yield first_deaths._replace(change=gain, actual=float(bereaved))
        yield self._in_money("draws", changes, "advances", advances)
        rolled = self.year.expected.funds + float(staying @ npv) + first_deaths.change
        yield Part("roll_forward", rolled - self.year.expected_value)

    def _in_money(self, name: str, changes: dict[str, float], amount: str, gap: pd.Series) -> Part:
        expected = float(self.count @ self.expected.months[amount].iloc[self.continued])
        return Part(name, changes[name], expected + float(self.count @ gap), expected, "money")

    def _terminations(self, npv: Floats) -> Iterator[Part]:
        """Each loan that ends gives up its NPV, and brings the cash of that way of ending."""
        months, count = self.expected.months, self.old["previous_loans"]

        def part(name: str, actual: pd.Series, rate: pd.Series, cash: pd.Series) -> Part:
            change = float((actual - count * rate) @ (cash - npv))
            return Part(name, change, float(actual.sum()), float(count @ rate), "loans")

        rate = months["exits"] + months["payoffs"]
        by_payoff = (months["payoffs"] / rate.where(rate > 0)).fillna(0.0)
        either = months["exit_cash"] + by_payoff * (months["payoff_cash"] - months["exit_cash"])
        exits = part("deaths_and_moves", self.exits, months["exits"], months["exit_cash"])
        payoffs = part("payoffs", self.payoffs, months["payoffs"], months["payoff_cash"])
        unexplained = part("unexplained_exits", self.unexplained, 0 * rate, either)
        if self.causes_known:
            yield from (exits, payoffs, unexplained)
        else:
            change = exits.change + payoffs.change + unexplained.change
            ended = float((count - self.old["loans"]).sum())
            yield Part("terminations", change, ended, float(count @ rate), "loans")

    def _expected_first_deaths(self, staying: pd.Series, npv: Floats, value: Valuer) -> Part:
        """The value expected from couples who lose one life, and their number."""
        loans, months = self.expected.loans, self.expected.months
        chances = np.concatenate(
            [staying * months[f"only_{who}"] for who in ("borrower", "spouse")]
        )
        chosen, weights = _systematic_sample(chances, SURVIVORS_VALUED)
        rows, widowed = chosen % len(loans), chosen >= len(loans)
        couples = loans.iloc[rows]
        survivors = couples.assign(
            birth_month=np.where(widowed, couples["spouse_birth_month"], couples["birth_month"]),
            sex=np.where(widowed, couples["spouse_sex"], couples["sex"]),
            spouse_birth_month=NO_MONTH,
        )
        gain = weights @ (value(survivors, tr("first deaths")) - npv[rows]) if len(rows) else 0.0
        return Part("first_deaths", float(gain), None, float(chances.sum()), "loans")

    def _made_actual(self, npv: Floats, value: Valuer) -> Iterator[tuple[str, float]]:
        """What each stage adds to the value of the continued loans."""
        loans = self.expected.loans.iloc[self.continued]
        columns = self.year.old.basis.programme.loan_schema.columns
        valued = [c.key for c in columns if c.key in loans and not c.descriptive]
        valued = [key for key in valued if key not in ("row", "count")] + ["house_value_month"]
        for name, changed in self._stages(loans):
            moved, loans, before = _differ(changed, loans), loans.assign(**changed), npv
            unknown = moved & _differ(loans[valued], self.actual)
            npv = np.where(moved, self.actual_npv, before)
            if unknown.any():
                npv[unknown] = value(loans[unknown], _STAGE_LABELS[name])
            yield name, float(self.count @ (npv - before))

    def _stages(self, expected: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
        actual, marks = self.actual, self.old.iloc[self.continued]
        nobody = actual["no_survivor"].astype(bool)
        lives = {
            key: np.where(marks["first_death"] | nobody, actual[key], expected[key])
            for key in _LIVES
        }
        stopped = expected[["monthly_payment", "undrawn_line"]].mask(nobody, 0.0, axis=0)
        yield "first_deaths", stopped.assign(**lives)
        yield "house_prices", actual[["house_value", "house_value_month"]]
        interest, advances = self._balance_gaps()
        growth = interest * self.expected.months["line_per_interest"].iloc[self.continued]
        drawn = {
            "balance": expected["balance"] + advances,
            "undrawn_line": actual["undrawn_line"] - growth,
        }
        yield "draws", actual[["monthly_payment"]].assign(**drawn)
        programme = self.year.old.basis.programme
        rates = (c.key for c in programme.loan_schema.columns if c.kind == "rate")
        resets = [key for key in rates if key in programme.kernel.state_fields]
        yield "interest_accrued", actual[["balance", "undrawn_line", *resets]]

    def _balance_gaps(self) -> tuple[pd.Series, pd.Series]:
        """Each continued loan's balance beyond that expected: from interest, and from advances.

        A tape states neither. The two are those that explain both the balance and the line. Where
        they cannot, or payments were suspended or changed, interest is taken to be as expected.
        """
        actual, expected = self.actual, self.expected.loans.iloc[self.continued]
        months = self.expected.months.iloc[self.continued]
        balance, line = (actual[key] - expected[key] for key in ("balance", "undrawn_line"))
        per_draw, per_interest = months["balance_per_draw"], months["line_per_interest"]
        interest = (balance + per_draw * line) / (1 + per_draw * per_interest)

        drawn = months["draws"] + balance - interest
        irregular = (
            self.old["changed_payment"].iloc[self.continued]
            | (drawn < -_ROUNDING * expected["undrawn_line"] - 1)
            | (months["charges"] + interest < 0)
            | actual["loan_id"].isin([*_suspended(self.year.old), *_suspended(self.year.new)])
        )
        interest = interest.mask(irregular, 0.0)
        return interest, balance - interest


def _suspended(spec: ValuationSpec) -> list[str]:
    if spec.extract is None:
        return []
    rows = spec.extract.rows
    return list(rows["loan_id"][rows["status"] == "suspended"])


def _differ(some: pd.DataFrame, others: pd.DataFrame) -> np.ndarray:
    """The rows in which any column of `some` differs from that of `others`, beyond float noise."""
    same = np.ones(len(some), bool)
    for key in some:
        a, b = some[key], others[key]
        if pd.api.types.is_float_dtype(a) or pd.api.types.is_float_dtype(b):
            same &= np.isclose(a.to_numpy(float), b.to_numpy(float), 1e-13, 0, equal_nan=True)
        else:
            same &= ((a.astype(object) == b.astype(object)) | (a.isna() & b.isna())).to_numpy()
    return np.asarray(~same)


def _systematic_sample(weights: Floats, most: int) -> tuple[np.ndarray, Floats]:
    """Positions, and weights for them that keep the total. All are taken if they are few enough."""
    chosen = np.flatnonzero(weights > 0)
    if len(chosen) <= most:
        return chosen, weights[chosen]
    cumulative = np.cumsum(weights[chosen])
    spacing = cumulative[-1] / most
    hits = np.searchsorted(cumulative, (np.arange(most) + 0.5) * spacing)
    picked, times = np.unique(hits, return_counts=True)
    return chosen[picked], times * spacing
