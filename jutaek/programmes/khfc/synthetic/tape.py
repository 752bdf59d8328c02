"""A synthetic KHFC loan tape. No row is a real loan."""

import numpy as np
import pandas as pd

from jutaek.models.assumptions.curves import by_month
from jutaek.models.bounds import Bounds, require
from jutaek.models.contract.balance import balance_path
from jutaek.models.contract.new_loan import line_draws
from jutaek.models.contract.plans import payment_profile
from jutaek.programmes.khfc.new_business.borrowers import contracts
from jutaek.programmes.khfc.new_business.history_reader import load_history
from jutaek.programmes.khfc.pricing.tariff import Tariff
from jutaek.programmes.khfc.pricing.terms_reader import load_terms
from jutaek.programmes.khfc.synthetic.survivors import PastContracts
from jutaek.synthetic.borrowers import as_survivors, borrower_columns, iso_dates, random_uniforms

TAPE_COLUMNS = [
    *("loan_id", "start_date", "birth_date", "sex", "spouse_birth_date", "spouse_sex"),
    *("house_value", "balance", "monthly_payment", "payment_plan", "margin", "annual_fee_rate"),
    *("count", "region", "product", "boost_years", "payment_years", "undrawn_line"),
    *("initial_house_value", "upfront_fee", "preferential_uplift", "house_value_date"),
    *("rate_index", "line_wait_years", "synthetic"),
]
AMOUNTS = [
    *("house_value", "balance", "monthly_payment"),
    *("undrawn_line", "initial_house_value", "upfront_fee"),
]


def generate_tape(loans: int, seed: int, valuation_month: int) -> pd.DataFrame:
    """That many loans in force at the end of the valuation month, ready for `to_csv`."""
    past = PastContracts(load_terms(), load_history(), valuation_month)
    book = as_survivors(_roll_forward(past, loans_at_entry(past, loans, seed)))
    return book.assign(
        **borrower_columns(book),
        **book[AMOUNTS].round().astype(np.int64),
        preferential_uplift=book["preferential_uplift"].round(6),
        house_value_date=iso_dates(book["start_month"], day=15),  # and only indexed since
        count=1,
        synthetic=True,
    )[TAPE_COLUMNS]


def expected_in_force(valuation_month: int) -> float:
    """The national number of loans in force that the yearly counts imply."""
    return PastContracts(load_terms(), load_history(), valuation_month).expected_in_force()


def loans_at_entry(past: PastContracts, loans: int, seed: int) -> pd.DataFrame:
    """The tape's loans as they were written, with their first payments and whole lines."""
    require({"loans": Bounds(1), "seed": Bounds(0)}, loans=loans, seed=seed)
    random = np.random.default_rng(seed)
    lives = past.sample_in_force(loans, random)
    price_level = past.history.house_prices(
        lives["start_month"].to_numpy() - 1, past.valuation_month
    )
    mix = past.history.mix_at(past.valuation_month)
    prices = price_level, np.ones(loans)
    book = contracts(Tariff(past.schedule), mix, lives, random_uniforms(loans, random), prices)
    return book.assign(
        house_value=book["initial_house_value"] / price_level,
        upfront_fee=book["upfront_fee_rate"] * book["initial_house_value"],
    )


def _roll_forward(past: PastContracts, book: pd.DataFrame) -> pd.DataFrame:
    """The balances, payments and undrawn lines at the valuation date.

    A balance is linear in the opening balance, the first payment and the line. So loans that share
    a start, rates and a plan need only three paths between them, each for an amount of 1.
    """
    alike = ["start_month", "margin", "annual_fee_rate"]
    alike += ["payment_plan", "boost_years", "payment_years", "line_wait_years"]
    short_rates = by_month(past.history.short_rate, past.months)
    opening = (book["upfront_fee"] + book["initial_draw"]).to_numpy()
    first_payment, line = book["monthly_payment"].to_numpy(), book["undrawn_line"].to_numpy()
    balance, payment, undrawn = np.zeros((3, len(book)))
    for key, rows in book.groupby(alike, observed=True).indices.items():
        start_month, margin, fee_rate, plan, boost_years, payment_years, wait_years = key
        rates = short_rates[start_month - past.schedule.first_month :] + margin
        profile = payment_profile(plan, len(rates), boost_years, payment_years)
        draws = line_draws(past.history.draw_rate, len(rates))
        draws = np.concatenate([np.zeros(12 * wait_years), draws])[: len(rates)]
        balance[rows] = (
            opening[rows] * balance_path(1.0, np.zeros(len(rates)), fee_rate, rates)[-1]
            + first_payment[rows] * balance_path(0.0, profile, fee_rate, rates)[-1]
            + line[rows] * balance_path(0.0, draws, fee_rate, rates)[-1]
        )
        payment[rows] = first_payment[rows] * profile[-1]
        undrawn[rows] = line[rows] * (1 - draws.sum())
    return book.assign(balance=balance, monthly_payment=payment, undrawn_line=undrawn)
