"""KHFC's past contracts as model points, and the economy that they lived through."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from jutaek.fitting.mortality import fit_mortality
from jutaek.inputs.dated_terms import month
from jutaek.inputs.market_data.life_tables import read_life_table, read_mortality_history
from jutaek.inputs.market_data.series import SeriesKind, read_series
from jutaek.inputs.tabular.source import Source
from jutaek.models.assumptions.accounts import Accounts
from jutaek.models.assumptions.basis import Basis, Economy, Fund, Lag, Recovery, Servicing
from jutaek.models.assumptions.curves import Curve, Forecast
from jutaek.models.assumptions.fits import lee_carter
from jutaek.models.assumptions.mortality import SEXES, Mortality
from jutaek.models.assumptions.termination import Termination
from jutaek.models.units import Floats
from jutaek.programmes.khfc.new_business.history_reader import load_history
from jutaek.programmes.khfc.new_business.model_points import new_loans, with_derived_columns
from jutaek.programmes.khfc.pricing.terms_reader import load_terms
from jutaek.programmes.khfc.programme import PROGRAMME as KHFC
from jutaek.projection.accounts.fiscal_years import fiscal_table
from jutaek.projection.accounts.ledger import Ledger
from jutaek.projection.book import Book
from jutaek.projection.execution.engine import Engine
from jutaek.projection.execution.workers import start_workers
from jutaek.projection.kernel import roll
from jutaek.projection.scenarios import tables
from jutaek.projection.scenarios.draws import Block
from jutaek.projection.scenarios.horizon import Horizon
from validation import refit
from validation.hindcast.published import span, statistic

START = month("2007-06")
YEARS = range(2007, 2024)
LAST_FITTED_YEAR = 2019
TABLE_YEAR = 2018  # within the years whose deaths are fitted
POINTS_PER_YEAR = 256
GOVERNMENT_CAPITAL = 19.3e9  # Song; paid in over 2007–2009, and here all at the start

# The published means of joiners that the cohorts are scaled to, in order. "Cumulative" is of all
# who had joined by then. Means only months apart are left out: their difference is mostly rounding.
MEAN_HOUSES = (
    *(("cumulative", period) for period in ("2010-07", "2013-03", "2014-12")),
    ("new", "2017-07..2019-12"),
    ("cumulative", "2019-12"),
    *(("new", period) for period in ("2020", "2021-01..2023-06")),
)
MEAN_PAYMENTS = (
    *(("cumulative", period) for period in ("2009-12", "2013-03", "2014-12", "2017-06")),
    *(("new", period) for period in ("2017", "2018", "2019", "2020", "2021", "2021-01..2023-06")),
)


@dataclass(frozen=True)
class Flows:
    """The book's monthly totals."""

    ledger: Ledger

    def over(self, period: str, *lines: str) -> float:
        first, last = span(period)
        months = slice(first - START, last - START + 1)
        return float(sum(self.ledger[line][months].sum() for line in lines))

    def in_force(self, when: str) -> float:
        return float(self.ledger.in_force("count")[month(when) - START, 0])


@dataclass(frozen=True)
class Past:
    """`basis` has national mortality and no payoffs, until estimates are put into it."""

    basis: Basis
    loans: pd.DataFrame

    def book(self, last_year: int) -> Book:
        return Book.of(self.basis, None, self.loans[self.loans["start_month"] // 12 <= last_year])


def monthly_flows(basis: Basis, book: Book, last_year: int) -> Flows:
    """The kernel alone, stopped after that year, so that a fit can afford many runs."""
    months = 12 * (last_year + 1) - START  # to January, whose opening stock is December's close
    scenario, _ = tables.build(basis, book, Horizon(months), Block())
    ledger = Ledger.empty(basis, months, 1)
    for chunk in book.chunks(basis.mortality.limiting_age):
        chunk.loans["last_month"] = np.minimum(chunk.loans["last_month"], months)
        rolled = roll(KHFC, chunk.loans, scenario)
        ledger.add(rolled.flows, rolled.movements, rolled.months)
    return Flows(ledger)


def fiscal_years(basis: Basis, book: Book, deferral_years: float) -> pd.DataFrame:
    """The accounts that a review would give. With no deferral they are on the cash basis."""
    with start_workers() as workers:
        policy = Accounts(deferral_years=deferral_years)
        projection = Engine(workers).project(replace(basis, accounts=policy), book)
    return fiscal_table(projection, open_book=True).set_index("year")


def load_past(data: Path) -> Past:
    history = load_history()
    prices = _series(data, (refit.KB,), refit.KB_SERIES, "index")
    basis = Basis(
        KHFC,
        START,
        _national_mortality(data),
        Termination(),
        _economy(_series(data, refit.CD, refit.CD_SERIES, "rate"), prices),
        Recovery(0.88, 0.04, (Lag(0, 1 / 3), Lag(12, 2 / 3))),
        Fund(GOVERNMENT_CAPITAL, 0.0, lender_contribution_rate=0.002),
        Servicing((history.draw_rate,)),
        own={each.key: each.default for each in KHFC.review_keys},
    )
    mean_house = history.mix.mean_house_value * prices[START] / prices[history.mix_month]
    published, index = statistic("new_contracts"), basis.house_index(12 * len(YEARS))
    loans = new_loans(
        load_terms(),
        replace(history.mix, mean_house_value=mean_house),
        {year: published.get(str(year), history.new_contracts[year]) for year in YEARS},
        START,
        index,
        POINTS_PER_YEAR,
        seed=0,
    )
    at_entry = loans["house_value"] * index[loans["start_month"] - START - 1]
    amounts = ["house_value", "monthly_payment", "initial_draw", "undrawn_line"]
    loans[amounts] = loans[amounts].mul(_scale(loans, at_entry, "house", MEAN_HOUSES), axis=0)
    loans["monthly_payment"] *= _scale(loans, loans["monthly_payment"], "payment", MEAN_PAYMENTS)
    return Past(basis, with_derived_columns(load_terms(), loans))


def _scale(
    loans: pd.DataFrame, amount: pd.Series, name: str, means: tuple[tuple[str, str], ...]
) -> Floats:
    """A factor for each loan, under which `amount` meets every one of the published `means`.

    Each mean scales the loans in its period that no earlier mean has scaled. Loans after the
    last period keep its factor.
    """
    count, total = loans["count"].to_numpy(), (loans["count"] * amount).to_numpy()
    factors, factor = np.full(len(loans), np.nan), np.nan
    for kind, period in means:
        first, last = span(period)
        within = loans["start_month"].between(first if kind == "new" else START, last).to_numpy()
        free = within & np.isnan(factors)
        wanted = statistic(f"{kind}_mean_{name}")[period] * count[within].sum()
        factor = (wanted - np.nansum((factors * total)[within])) / total[free].sum()
        factors[free] = factor
    return np.where(np.isnan(factors), factor, factors)


def _series(data: Path, files: tuple[str, ...], name: str, kind: SeriesKind) -> pd.Series:
    series, _ = read_series([Source(path=data / file, series=name) for file in files], kind)
    return pd.Series(series.values, series.months)


def _economy(rates: pd.Series, prices: pd.Series) -> Economy:
    opening = {year: max(12 * year - 1, START) for year in YEARS}
    growth = [
        (prices[12 * y + 11] / prices[m]) ** (12 / (12 * y + 11 - m)) - 1
        for y, m in opening.items()
    ]
    short_rates = [rates.loc[m + 1 : 12 * y + 11].mean() for y, m in opening.items()]
    return Economy(
        Forecast(tuple(short_rates), YEARS[0]),
        Forecast(tuple(growth), YEARS[0]),
        Curve((float(np.mean(short_rates[:9])),)),  # what the fund earns: the mean to 2015
    )


def _national_mortality(data: Path) -> Mortality:
    """The trend is refitted here, because the sample's own has seen the test years."""
    source = Source(path=data / refit.LIFE_TABLES)
    (table, _), (history, _) = read_life_table(source, TABLE_YEAR), read_mortality_history(source)
    years = range(1990, LAST_FITTED_YEAR + 1)
    trends = lee_carter(fit_mortality(history, SEXES, range(55, 100), years))
    return Mortality(table.extended(110), TABLE_YEAR, trend=tuple(trends[sex] for sex in SEXES))
