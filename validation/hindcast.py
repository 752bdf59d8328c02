"""The engine run over KHFC's own past, from an empty book in 2007, beside what was published."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from jutaek.inputs.dated_terms import month
from jutaek.inputs.fitted_models import DEMO_FITS, read_fit
from jutaek.inputs.market_data.life_tables import read_life_table
from jutaek.inputs.market_data.series import SeriesKind, read_series
from jutaek.inputs.tabular.source import Source
from jutaek.models.assumptions import fits
from jutaek.models.assumptions.basis import Basis, Economy, Fund, Lag, Recovery, Servicing
from jutaek.models.assumptions.curves import Curve, Forecast
from jutaek.models.assumptions.mortality import SEXES, Mortality
from jutaek.models.assumptions.termination import FlatPayoff, Termination
from jutaek.programmes.khfc.new_business.history_reader import load_history
from jutaek.programmes.khfc.new_business.model_points import new_loans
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
from validation import refit
from validation.markdown import table

START = month("2007-06")
YEARS = range(2007, 2024)
GOVERNMENT_CAPITAL = 19.3e9  # Song; paid in over 2007–2009, and here all at the start
PAYOFF_RATE = 0.0279  # the published mean of 2017–2019, held throughout
PUBLISHED_MULTIPLE = 12.8
HUNDRED_MILLION = 1e8


@dataclass(frozen=True)
class Hindcast:
    ledger: Ledger
    years: pd.DataFrame

    def over(self, period: str, *lines: str) -> float:
        """A sum over a year, or over months written as 2021-01..09."""
        first, _, last = (period if ".." in period else f"{period}-01..12").partition("..")
        months = slice(month(first) - START, month(first[:5] + last) - START + 1)
        return float(sum(self.ledger[line][months].sum() for line in lines))

    def in_force(self, when: str) -> float:
        return float(self.ledger.in_force("count")[month(when) - START, 0])


def _series(data: Path, files: tuple[str, ...], name: str, kind: SeriesKind) -> pd.Series:
    series, _ = read_series([Source(path=data / file, series=name) for file in files], kind)
    return pd.Series(series.values, series.months)


def run(data: Path) -> Hindcast:
    rates = _series(data, refit.CD, refit.CD_SERIES, "rate")
    prices = _series(data, (refit.KB,), refit.KB_SERIES, "index")
    opening = {year: max(12 * year - 1, START) for year in YEARS}
    growth = [
        (prices[12 * y + 11] / prices[m]) ** (12 / (12 * y + 11 - m)) - 1
        for y, m in opening.items()
    ]
    short_rates = [rates.loc[m + 1 : 12 * y + 11].mean() for y, m in opening.items()]
    life_table, _ = read_life_table(Source(path=data / refit.LIFE_TABLES), 2015)
    trends = fits.lee_carter(read_fit(DEMO_FITS / "korea-mortality.json", "mortality"))
    history = load_history()
    basis = Basis(
        KHFC,
        START,
        Mortality(life_table.extended(110), 2015, trend=tuple(trends[sex] for sex in SEXES)),
        Termination(1.2, FlatPayoff(PAYOFF_RATE), no_payoff_under_water=True),
        Economy(
            Forecast(tuple(short_rates), YEARS[0]),
            Forecast(tuple(growth), YEARS[0]),
            Curve((float(np.mean(short_rates[:9])),)),  # what the fund earns: the mean to 2015
        ),
        Recovery(0.88, 0.04, (Lag(0, 1 / 3), Lag(12, 2 / 3))),
        Fund(GOVERNMENT_CAPITAL, 0.0, lender_contribution_rate=0.002),
        Servicing((history.draw_rate,)),
        own={each.key: each.default for each in KHFC.review_keys},
    )
    mean_house = history.mix.mean_house_value * prices[START] / prices[history.mix_month]
    loans = new_loans(
        load_terms(),
        replace(history.mix, mean_house_value=mean_house),
        {year: history.new_contracts[year] for year in YEARS},
        START,
        basis.house_index(12 * len(YEARS)),
        points_per_year=512,
        seed=0,
    )
    book = Book.of(basis, None, loans.assign(payment_uplift=0.0, refund_years=0))
    with start_workers() as workers:
        projection = Engine(workers).project(basis, book)
    paths, _ = tables.build(basis, book, projection.horizon, Block())
    ledger = Ledger.empty(basis, projection.horizon.months, 1)
    for chunk in book.chunks(110):
        rolled = roll(KHFC, chunk.loans, paths)
        ledger.add(rolled.flows, rolled.movements, rolled.months)
    return Hindcast(ledger, fiscal_table(projection, open_book=True).set_index("year"))


def comparisons(hindcast: Hindcast) -> pd.DataFrame:
    def paid(period: str) -> float:
        """Monthly payments, draws on lines, and the lump sums taken at entry."""
        advanced = hindcast.over(period, "advances", "entrant_balance")
        return (advanced - hindcast.over(period, "upfront_fees")) / HUNDRED_MILLION

    measures = {
        "in_force": ("Contracts in force", hindcast.in_force),
        "terminations_as_reported": (
            "Terminations",
            lambda p: hindcast.over(p, "exits", "payoffs"),
        ),
        "terminations_death": ("By death (here: or a move)", lambda p: hindcast.over(p, "exits")),
        "terminations_voluntary": ("Voluntary payoffs", lambda p: hindcast.over(p, "payoffs")),
        "annuity_paid": ("Paid to borrowers, 억원", paid),
    }
    published = pd.read_csv(refit.PUBLISHED / "khfc_statistics.csv", encoding="utf-8")
    rows = [
        (label, row.period, row.value, compute(row.period))
        for measure, (label, compute) in measures.items()
        for row in published[published["measure"] == measure].sort_values("period").itertuples()
    ]
    multiple = hindcast.years["operating_multiple"][2015]
    rows.append(("Operating multiple", "2015-12", PUBLISHED_MULTIPLE, multiple))
    return pd.DataFrame(rows, columns=["measure", "period", "published", "computed"])


def section(data: Path) -> str:
    hindcast = run(data)
    rows = [
        (
            name,
            period,
            *(f"{x:,.{int(published < 100)}f}" for x in (published, computed)),
            f"{computed / published - 1:+.0%}",
        )
        for name, period, published, computed in comparisons(hindcast).itertuples(index=False)
    ]
    stocks = hindcast.years.loc[2015, ["guarantee_balance", "capital_resources"]]
    balance, capital = stocks / HUNDRED_MILLION
    return f"""## Hindcast of KHFC, 2007–2023

The book starts empty in June 2007 with the government's 19.3bn won. Each year's published new
contracts enter evenly, on the terms of their date, as 512 model points with the published mix of
borrowers; the totals for 2021 and 2023 are scaled up from nine months. Rates are each year's mean
91-day CD rate, prices follow KB's nationwide apartment index, and mortality is the 2015 table on
the fitted trend. Payoffs are a flat {PAYOFF_RATE:.2%}, the published mean of 2017–2019.
The move-out factor is 1.2, and there are no expenses. Nothing was adjusted to close a gap.

{table(["Measure", "Period", "Published", "Computed", "Gap"], rows)}

At the end of 2015 the computed balance is {balance:,.0f}억원 and capital resources are
{capital:,.0f}억원. The published multiple on that balance implies
{balance / PUBLISHED_MULTIPLE:,.0f}억원.

The causes below are likely ones. None could be checked without KHFC's own tape and accounts.

- **Contracts in force** agree, but partly by offsetting errors: too many terminations before 2020
  and too few in 2021. A flat payoff rate misses the rush to leave while prices rose.
- **Terminations** are too many in 2017–2019, and exits by death too many in 2022. The published
  payoff rate alone gives nearly all the terminations reported for those years, so that count may
  leave out deaths. The model's exits include moves, and homeowners who choose an annuity probably
  outlive the national table.
- **Payments** are too low, and increasingly so. The model's joiners keep 2017's mean house, moved
  by a nationwide index, while real ones are concentrated around Seoul and the ceiling was eased.
  Lump sums are assumed, and the published figure may include interest and fees.
- **The multiple** is less than half the published one. The model keeps every fee as capital on the
  day it is paid. KHFC's retained earnings are net of expenses and provisions, which the sources do
  not give, and a real balance with more lump sums would be higher. So a projected multiple that
  builds no new provisions understates the one that KHFC would report.
"""
