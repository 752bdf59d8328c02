"""The basis: every assumption that a projection rests on. Fields bear the review file's names."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from jutaek.models.assumptions.accounts import CASH_BASIS, Accounts
from jutaek.models.assumptions.curves import Curve, Forecast
from jutaek.models.assumptions.mortality import Mortality
from jutaek.models.assumptions.stochastic import Stochastic
from jutaek.models.assumptions.termination import Termination
from jutaek.models.units import Floats, Number
from jutaek.programmes.interface import Programme


@dataclass(frozen=True)
class RateShock:
    """A lasting shift in the short rate. It may move the discount curve and the fund's return."""

    size: float = 0.0
    moves_discounting: bool = False

    @property
    def on_discounting(self) -> float:
        return self.size if self.moves_discounting else 0.0


@dataclass(frozen=True)
class Economy:
    short_rate: Forecast
    house_growth: Forecast
    discount_rate: Curve
    house_price_shock: float = 0.0  # −0.3: prices fall 30% just after the valuation date
    rate_shock: RateShock = RateShock()
    depreciation: float = 0.0  # what a house loses against its index in a year, for lack of upkeep
    depreciation_after_years: int = 0  # policy years before that starts
    # By name: what is added to `house_growth`, and a further shock on top of the national one.
    region_growth_spreads: tuple[tuple[str, float], ...] = ()
    house_type_growth_spreads: tuple[tuple[str, float], ...] = ()
    region_price_shocks: tuple[tuple[str, float], ...] = ()

    def depreciation_factor(self, policy_months: int) -> Floats:
        """A house's value against its index, at the end of policy months 0, 1, …"""
        years = (np.arange(policy_months) + 1) / 12 - self.depreciation_after_years
        return (1 - self.depreciation) ** np.maximum(years, 0.0)


@dataclass(frozen=True)
class Lag:
    months: int
    share: float


@dataclass(frozen=True)
class Recovery:
    sale_ratio: float
    claim_interest: float
    lags: tuple[Lag, ...]

    @property
    def claim_accrual(self) -> float:
        """What a claim of 1 has grown to after the mean lag."""
        mean_lag = sum(lag.months * lag.share for lag in self.lags)
        return float((1 + self.claim_interest) ** (mean_lag / 12))

    @property
    def longest_lag(self) -> int:
        return max(lag.months for lag in self.lags)

    def delayed(self, months: int) -> "Recovery":
        return replace(self, lags=tuple(Lag(lag.months + months, lag.share) for lag in self.lags))


@dataclass(frozen=True)
class Fund:
    base_capital: float
    retained_earnings: float
    provisions: float = 0.0
    unearned_fees: float = 0.0  # 선수보증료
    recoveries_outstanding: float = 0.0
    assigned_notes: float | None = None  # their book value; None: the review gives none
    lender_contribution_rate: float = 0.0
    expense_rate: float = 0.0
    expense_per_loan: float = 0.0
    investment_return: float | None = None  # None: the fund earns the discount rate
    injections: tuple[tuple[int, float], ...] = ()  # (fiscal year, amount paid in at its end)
    capital_paid_in: float | None = None  # since the previous review; None: as base capital moved
    investment_income: float | None = None  # earned since the previous review; None: not known

    @property
    def capital_resources(self) -> float:
        return self.base_capital + self.retained_earnings

    def contributions(self, balance: Number) -> Number:
        """What lenders pay at the start of a month, on the balance with which it opens."""
        return balance * self.lender_contribution_rate / 12

    def expenses(self, loans: Number, balance: Number) -> Number:
        """What a month costs, at its end, for the loans and the balance with which it opened."""
        return (balance * self.expense_rate + loans * self.expense_per_loan) / 12

    @property
    def funds_held(self) -> float:
        """Cash and recoveries owed: all that the fund has to set against its loans' future.

        Provisions and unearned fees are added back, as the NPV already counts what they are held
        for. Assigned notes are taken out, as it already counts what they will fetch.
        """
        set_aside = self.provisions + self.unearned_fees
        return self.capital_resources + set_aside - (self.assigned_notes or 0.0)

    def economic_value(self, npv: Number) -> Number:
        return self.funds_held + npv

    def npv_over_book(self, npv: Number) -> Number:
        """The NPV less what the accounts already carry of it. Below zero, it eats capital."""
        return npv - (self.assigned_notes or 0.0)


@dataclass(frozen=True)
class Servicing:
    """What borrowers choose to do with a loan in force."""

    draw_rate: tuple[float, ...] = (0.0,)  # of the unused line, by policy year; the last holds


@dataclass(frozen=True)
class Basis:
    programme: Programme
    valuation_month: int
    mortality: Mortality
    termination: Termination
    economy: Economy
    recovery: Recovery
    fund: Fund
    servicing: Servicing = Servicing()
    stochastic: Stochastic | None = None
    accounts: Accounts = CASH_BASIS
    own: Mapping[str, Any] = field(default_factory=dict)  # the programme's own keys, dotted

    def changed(self, section: str, **changes: Any) -> "Basis":
        """A copy with other values in one section: `basis.changed("recovery", sale_ratio=0.8)`."""
        return replace(self, **{section: replace(getattr(self, section), **changes)})

    def without_shocks(self) -> "Basis":
        return self.changed("economy", house_price_shock=0.0, rate_shock=RateShock())

    def short_rates(self, months: int) -> Floats:
        """The base case's short rate in months 1 … `months`.

        Unless a forecast is given, a rate model's pull towards its mean belongs to the base case.
        """
        forecast = self.economy.short_rate
        model = self.stochastic.short_rate if self.stochastic else None
        if model is not None and forecast.first_year is None:
            rates = model.expected(forecast.rates[0], months)
        else:
            rates = forecast.monthly(self.valuation_month, months)
        return rates + self.economy.rate_shock.size

    @property
    def long_run_short_rate(self) -> float:
        """What `short_rates` tends to."""
        forecast = self.economy.short_rate
        model = self.stochastic.short_rate if self.stochastic else None
        level = model.mean if model and forecast.first_year is None else forecast.rates[-1]
        return level + self.economy.rate_shock.size

    def house_index(self, months: int) -> Floats:
        """The base case's house prices at months 0 … `months`, against the tape's values."""
        growth = self.economy.house_growth.monthly(self.valuation_month, months)
        log_index = np.concatenate([[0.0], np.cumsum(np.log1p(growth) / 12)])
        index: Floats = np.exp(log_index)
        return index * (1 + self.economy.house_price_shock)

    def discount(self, months: int) -> Floats:
        """The value at the valuation date of 1 paid at months 0 … `months`."""
        economy = self.economy
        return economy.discount_rate.shifted(economy.rate_shock.on_discounting).discount(months)
