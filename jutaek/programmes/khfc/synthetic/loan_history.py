"""A synthetic history of KHFC loans, for trying `jutaek fit terminations`. No row is real."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jutaek.fitting.loan_months import LIMITING_AGE, ExperienceBasis, loan_months
from jutaek.fitting.series import TimeSeries
from jutaek.inputs.market_data.life_tables import BUILT_IN, read_life_table
from jutaek.models.assumptions.curves import by_month
from jutaek.models.assumptions.mortality import Mortality
from jutaek.models.assumptions.termination import CAUSES
from jutaek.models.bounds import Bounds, require
from jutaek.models.units import Ints, month_label
from jutaek.programmes.khfc.new_business.borrowers import contracts, households
from jutaek.programmes.khfc.new_business.history_reader import load_history
from jutaek.programmes.khfc.pricing.tariff import Tariff
from jutaek.programmes.khfc.pricing.terms_reader import load_terms
from jutaek.programmes.khfc.synthetic.survivors import TABLE_YEAR, PastContracts
from jutaek.synthetic.borrowers import borrower_columns, iso_dates, random_uniforms

# Assumed. Payoffs are set to stay near KHFC's published 2.8–5.4% a year.
COEFFICIENTS = {
    "death": {"intercept": -0.1},
    "move_out": {"intercept": -7.4, "age": 0.8, "couple": -0.5},
    "payoff": {
        "intercept": -6.1,
        "age": -0.2,
        "duration": -0.3,
        "house_growth": 1.5,
        "equity": 0.6,
        "short_rate": -6.0,
    },
}


@dataclass(frozen=True)
class SyntheticHistory:
    """Three tables, each ready for `to_csv(index=False)`."""

    loans: pd.DataFrame
    house_prices: pd.DataFrame
    short_rates: pd.DataFrame


def generate_history(
    loans: int, seed: int, valuation_month: int, mortality: Mortality | None = None
) -> SyntheticHistory:
    """That many loans written up to the valuation month, and the exits that COEFFICIENTS give.

    They live through the synthetic tape's economy, and none pays off under water. `mortality` is
    the baseline of their deaths; by default the built-in table, with the tape's improvement.
    """
    require({"loans": Bounds(1), "seed": Bounds(0)}, loans=loans, seed=seed)
    past = PastContracts(load_terms(), load_history(), valuation_month)
    if mortality is None:
        table, _ = read_life_table(BUILT_IN["korea-2024"], TABLE_YEAR)
        mortality = Mortality(table.extended(LIMITING_AGE), TABLE_YEAR, past.history.improvement)
    # Demand is regressed on the growth before each year, so the series start well before the loans.
    months = np.arange(past.months[0] - 24, valuation_month + 1)
    index = np.round(100 * past.history.house_prices(months, valuation_month), 4)
    rates = by_month(past.history.short_rate, months)
    prices, short_rates = (TimeSeries(int(months[0]), 1, values) for values in (index, rates))
    random = np.random.default_rng(seed)
    book = _written(past, loans, random)
    basis = ExperienceBasis(mortality, prices, short_rates, no_payoff_under_water=True)
    labels = [month_label(month) for month in months]
    return SyntheticHistory(
        _as_table(book, *_exits(book, basis, valuation_month, random)),
        pd.DataFrame({"date": labels, "synthetic_house_price_index": index}),
        pd.DataFrame({"date": labels, "synthetic_short_rate (%)": np.round(100 * rates, 6)}),
    )


def _written(past: PastContracts, loans: int, random: np.random.Generator) -> pd.DataFrame:
    """Contracts for life, with any draw taken at the start, since a history records no others."""
    mix = past.history.mix_at(past.valuation_month)
    mix = replace(mix, products={**mix.products, "fixed_term": 0.0}, line_share=0.0)
    start = np.sort(past.sample_start_months(loans, random))
    choices = random_uniforms(loans, random)
    prices = past.history.house_prices(start - 1, past.valuation_month), np.ones(loans)
    lives = households(past.schedule, mix, start, choices)
    book = contracts(Tariff(past.schedule), mix, lives, choices, prices)
    house = book["initial_house_value"]
    amounts = {
        "initial_house_value": house,
        "initial_balance": book["upfront_fee_rate"] * house + book["initial_draw"],
        "initial_payment": book["monthly_payment"],
    }
    whole = {name: amount.round().astype(np.int64) for name, amount in amounts.items()}
    return book.assign(alive_month=start, **whole)


def _exits(
    book: pd.DataFrame, basis: ExperienceBasis, last_month: int, random: np.random.Generator
) -> tuple[Ints, Ints]:
    """Each loan's month of exit and its position in CAUSES; both −1 for a loan in force."""
    start = book["start_month"].to_numpy()
    exit_month, cause = np.full((2, len(book)), -1)
    log_odds = np.zeros((len(CAUSES), len(book)))
    for current in loan_months(book, basis, last_month):
        rows = np.flatnonzero((start <= current.month) & (cause < 0))
        # As in a December review, covariates are refreshed at entry and each January.
        fresh = rows if current.month % 12 == 0 else rows[start[rows] == current.month]
        log_odds[:, fresh] = [
            sum(beta * current.covariates[name][fresh] for name, beta in COEFFICIENTS[each].items())
            for each in CAUSES
        ]
        baseline = [
            np.minimum(current.death_odds[rows], 1e12),
            np.ones(len(rows)),
            current.may_pay_off[rows],
        ]
        odds = np.cumsum(np.exp(log_odds[:, rows]) * baseline, axis=0)
        drawn = np.sum(random.random(len(rows)) * (1 + odds[-1]) >= odds, axis=0)
        leaves = drawn < len(CAUSES)
        exit_month[rows[leaves]], cause[rows[leaves]] = current.month, drawn[leaves]
    return exit_month, cause


def _as_table(book: pd.DataFrame, exit_month: Ints, cause: Ints) -> pd.DataFrame:
    copied = ["region", "initial_house_value", "initial_balance", "initial_payment"]
    copied += ["payment_plan", "boost_years", "margin", "annual_fee_rate"]
    return pd.DataFrame(
        {
            **borrower_columns(book, "SYN-H"),
            "exit_date": iso_dates(pd.Series(exit_month), day=28),
            "exit_cause": pd.Categorical.from_codes(cause, CAUSES),
            **book[copied],
            "synthetic": True,
        }
    )
