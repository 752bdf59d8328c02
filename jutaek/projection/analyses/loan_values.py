"""Each loan's own figures, and their totals by cohort or by any column of the tape."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from jutaek.models.assumptions.basis import Basis, Economy
from jutaek.models.assumptions.curves import Forecast
from jutaek.models.options.black_scholes import black_scholes, lifetime_options
from jutaek.models.spec import OptionMarket, ValuationSpec
from jutaek.models.units import Floats, month_label
from jutaek.programmes import all_programmes
from jutaek.projection.book import Book, Chunk
from jutaek.projection.execution.projection import Projection
from jutaek.projection.kernel import roll
from jutaek.projection.kernel.records import HISTORY, VALUES, Records, Scenario
from jutaek.projection.scenarios import tables as scenarios
from jutaek.projection.scenarios.draws import Block
from jutaek.projection.scenarios.horizon import Horizon

AGE_BAND = 5
OPTION_TERM_YEARS = 15  # where a review gives no option rate, its curve is read at this term
OPTIONS = ("put", "call", "straddle", "lifetime_put", "lifetime_call", "lifetime_straddle")


def implied_option_market(basis: Basis) -> OptionMarket:
    """For a review that states none: its own discount rate and the spread of its house prices."""
    months = 12 * OPTION_TERM_YEARS
    model, variance = basis.stochastic, 0.0
    if model:
        variance = model.individual_house**2
        if model.house_price:
            regional = replace(model.house_price, volatility=model.typical_region_volatility)
            variance += regional.variance(months)[-1] / OPTION_TERM_YEARS
        if model.supplied and model.supplied.log_house_price is not None:
            supplied = model.supplied.log_house_price[:months]
            variance += supplied[-1].var() / (len(supplied) / 12)
    rate = -np.log(basis.discount(months)[-1]) / OPTION_TERM_YEARS
    return OptionMarket(float(np.clip(rate, -0.1, 0.3)), float(np.sqrt(min(variance, 1.0))))


def risk_neutral(basis: Basis, market: OptionMarket) -> Basis:
    """The basis on which options are struck: none of the review's forecasts is left in it.

    The short rate is the option's own, as a nominal monthly rate. Houses follow their forward
    price, which matters only to payoffs that respond to them.
    """
    economy = Economy(
        short_rate=Forecast((12 * float(np.expm1(market.rate / 12)),)),
        house_growth=Forecast((float(np.expm1(market.rate - market.deferment_rate)),)),
        discount_rate=basis.economy.discount_rate,
        house_price_shock=basis.economy.house_price_shock,
        region_price_shocks=basis.economy.region_price_shocks,
    )
    return replace(basis, economy=economy, stochastic=None)


@dataclass(frozen=True)
class Lifetimes:
    """Figures that need a loan's every month. It observes the base case, one chunk at a time."""

    basis: Basis
    market: OptionMarket
    risk_neutral_scenario: Scenario
    tables: list[pd.DataFrame] = field(default_factory=list)  # indexed by the tape's rows

    @classmethod
    def of(cls, basis: Basis, book: Book, market: OptionMarket) -> "Lifetimes":
        closed, neutral = book.closed(), risk_neutral(basis, market)
        scenario, _ = scenarios.build(neutral, closed, Horizon.of(basis, closed), Block())
        return cls(basis, market, scenario)

    def __call__(self, chunk: Chunk, history: dict[str, Floats]) -> None:
        balance, house = self._from_month_zero(chunk.loans, history)
        under_water = balance > house
        figures = {
            "crossover_month": np.where(
                under_water.any(axis=1), under_water.argmax(axis=1), np.nan
            ),
            "first_year_exits": history["exits"][:, 1:13].sum(axis=1),
        }
        self.tables.append(pd.DataFrame(figures | self._options(chunk.loans), index=chunk.rows))

    def _from_month_zero(self, loans: Records, history: dict[str, Floats]) -> tuple[Floats, Floats]:
        balance, house = history["balance"], history["house_value"]
        balance[:, 0] = loans["balance"]
        house[:, 0] = loans["house_value"] * self.basis.house_index(0)[0]
        if len(local := self.risk_neutral_scenario.local_growth):  # it keeps the price shocks
            house[:, 0] *= np.exp(local[0, loans["region"], loans["house_type"]])
        return balance, house

    def _options(self, loans: Records) -> dict[str, Floats]:
        history = roll(self.basis.programme, loans, self.risk_neutral_scenario, HISTORY).history
        balance, house = self._from_month_zero(loans, history)
        exits, market = history["exits"], self.market
        expectancy_months = history["alive"].sum(axis=1) + 0.5
        term = np.minimum(np.floor(expectancy_months + 0.5), loans["last_month"]).astype(int)
        strike = balance[np.arange(len(loans)), term]
        conditions = (market.rate, market.volatility, market.deferment_rate)
        fixed = black_scholes(house[:, 0], strike, term / 12, *conditions)
        weighted = lifetime_options(house[:, 0], balance[:, 1:], exits[:, 1:], *conditions)
        figures = {"life_expectancy_years": expectancy_months / 12, "strike": strike}
        for name in ("put", "call", "straddle"):
            figures[name] = getattr(fixed, name) * loans["count"]
            figures[f"lifetime_{name}"] = getattr(weighted, name)
        return figures


def loan_table(
    spec: ValuationSpec, base: Projection, headline: Projection, lifetimes: Lifetimes
) -> pd.DataFrame:
    """One row for each row of the tape. Amounts are for the whole row, `count` loans of them."""
    basis, tape = spec.basis, spec.loans.reset_index(drop=True)
    youngest_birth = tape[["birth_month", "spouse_birth_month"]].max(axis=1)
    table = pd.DataFrame(
        {
            "loan_id": tape["loan_id"],
            "cohort": basis.programme.fiscal_year(tape["start_month"]),
            "age": (basis.valuation_month - youngest_birth) // 12,
            "entry_age": (tape["start_month"] - youngest_birth) // 12,
            "count": tape["count"].astype(float),
            "guarantee_balance": tape["count"] * tape["balance"],
            "collateral": tape["count"] * tape["house_value"],
        }
    )
    if tape["upfront_fee"].notna().all():
        table["upfront_fees_paid"] = tape["count"] * tape["upfront_fee"]
    for exposure in basis.programme.exposures:
        table[exposure.column] = tape["count"] * exposure.of_one_loan(tape)
    kept = VALUES if spec.fiscal.cutoff_years else VALUES[:-1]
    for prefix, projection in (("", base), ("mean_", headline))[: 2 if spec.paths else 1]:
        for position, name in enumerate(kept):
            table[prefix + name] = projection.loan_values[: len(tape), position]

    table = table.join(pd.concat(lifetimes.tables))
    table["crossover_month"] = months = table["crossover_month"].astype("Int64")
    labels = {t: month_label(basis.valuation_month + t) for t in months.dropna().unique()}
    table.insert(table.columns.get_loc("crossover_month") + 1, "crossover_date", months.map(labels))
    for name, groups in spec.group_by.items():
        if name not in ("loan_id", "count"):  # those two are the tape's already
            table[f"tape_{name}" if name in (*table, *_amounts()) else name] = groups.array
    return table


def _amounts() -> list[str]:
    """The columns of `loan_table` that add up over loans, whether or not a review has them."""
    exposures = (each.column for programme in all_programmes() for each in programme.exposures)
    values = (prefix + name for prefix in ("", "mean_") for name in VALUES)
    book = ("count", "guarantee_balance", "collateral", "upfront_fees_paid")
    return list(dict.fromkeys((*book, *exposures, *values, *OPTIONS)))


def totals_by(loans: pd.DataFrame, groups: pd.Series) -> pd.DataFrame:
    """Every loan falls in a group: one with no value for the column falls in a blank one."""
    summed = [name for name in _amounts() if name in loans]
    under_water = loans["count"].where(loans["crossover_month"].eq(0).fillna(False), 0.0)
    table = loans[summed].assign(under_water=under_water)
    keys = groups.astype(object) if isinstance(groups.dtype, pd.CategoricalDtype) else groups
    totals = table.groupby(keys.to_numpy(), dropna=False).sum()
    return totals.rename_axis("group").reset_index()


def age_bands(loans: pd.DataFrame) -> pd.Series:
    """By the younger borrower's age at the valuation date, named for the band's first age."""
    return loans["age"] // AGE_BAND * AGE_BAND


def one_year_pd(loans: pd.DataFrame) -> float:
    """The balance-weighted rate of exit over the next 12 months."""
    counted = loans[loans["count"] > 0]
    balances: Floats = counted["guarantee_balance"].to_numpy()
    rates = (counted["first_year_exits"] / counted["count"]).to_numpy()
    return float(min(np.average(rates, weights=balances), 1.0)) if balances.sum() else 0.0
