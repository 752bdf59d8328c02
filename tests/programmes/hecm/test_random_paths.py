"""HECM on random paths, against a simulation that shares no code or random numbers with it."""

import numpy as np
import pandas as pd
import pytest

from jutaek import run_review
from tests.conftest import ROOT
from tests.programmes.hecm.support import DRAW_RATES, FIXED, LOAN, VALUATION, write_review

LOAN = LOAN | {"house_value_date": "2015-03-10"}
ANNUAL = {"rate_type": "annual", "periodic_cap": 0.01, "rate_ceiling": 0.08, "rate_floor": 0.04}
LOANS = [
    LOAN,
    LOAN | FIXED | {"loan_id": "B", "balance": 140_000},
    LOAN | ANNUAL | {"loan_id": "C", "spouse_birth_date": "1941-02-03", "spouse_sex": "M"},
    LOAN | {"loan_id": "D", "balance": 255_000, "assigned": "Y"},
]
MONTHS = 12 * (1944 + 105) + 5 - VALUATION  # until the youngest borrower reaches the limiting age
SPEED, MEAN, SIGMA, START = 0.15, 0.05, 0.012, 0.03
INDEX_VOLATILITY, OWN_VOLATILITY, CORRELATION = 0.07, 0.06, -0.3
SETTINGS = {"economy.short_rate": START, "termination.no_payoff_under_water": True}


def month_of(day):
    return 12 * int(day[:4]) + int(day[5:7]) - 1


def economy(random, paths):
    """Vasicek's rate as each month opens, and a lognormal index as it ends."""
    first, second = random.standard_normal((2, MONTHS, paths))
    rates, kept = np.full((MONTHS, paths), START), np.exp(-SPEED / 12)
    for t in range(1, MONTHS):
        noise = SIGMA * np.sqrt((1 - kept**2) / (2 * SPEED)) * first[t - 1]
        rates[t] = MEAN + kept * (rates[t - 1] - MEAN) + noise
    shocks = CORRELATION * first + np.sqrt(1 - CORRELATION**2) * second
    steps = np.log(1.03) / 12 - INDEX_VOLATILITY**2 / 24 + INDEX_VOLATILITY * shocks / np.sqrt(12)
    return rates, np.exp(np.cumsum(steps, axis=0))


def own_factor(random, paths):
    """A house against its index: 10.5 years' drift so far, and then a step each mid-year."""
    years = np.where(np.arange(MONTHS) % 12 == 6, 1.0, 0.0)
    years[0] = (VALUATION - month_of(LOAN["house_value_date"])) / 12
    variance = OWN_VOLATILITY**2 * years[:, None]
    return np.exp(np.cumsum(random.normal(-variance / 2, variance**0.5, (MONTHS, paths)), axis=0))


def household_alive(loan):
    table = pd.read_csv(ROOT / "validation/published/life_table_us_1979_81.csv", index_col="age")
    months, all_dead = VALUATION + 1 + np.arange(MONTHS), 1.0
    for life in ("", "spouse_")[: 1 + bool(loan["spouse_sex"])]:
        ages = (months - month_of(loan[life + "birth_date"])) // 12
        q = table["female" if loan[life + "sex"] == "F" else "male"].reindex(ages).to_numpy()
        q = np.where(ages < 105, q * 0.99 ** (months // 12 - 1980), 1.0)
        all_dead = all_dead * (1 - np.cumprod((1 - q) ** (1 / 12)))
    return np.r_[1.0, 1 - all_dead]


def npv(loan, rates, house_growth):
    """FHA's present value on each path, under the review in `support`."""
    alive, most, mip = household_alive(loan), loan["max_claim"], loan["annual_fee_rate"]
    balance, line, rate = loan["balance"], loan["undrawn_line"], loan["note_rate"]
    with_fha = float(loan["assigned"] == "Y")
    with_lender, chosen, value = 1 - with_fha, np.full(rates.shape[1], balance > most), 0.0
    for t in range(1, MONTHS + 1):
        k = VALUATION + t - month_of(loan["start_date"])
        if loan["rate_type"] == "monthly" or (loan["rate_type"] == "annual" and k % 12 == 0):
            step = loan["periodic_cap"] or 1
            rate = np.clip(rates[t - 1].clip(0) + loan["margin"], rate - step, rate + step)
            rate = np.clip(rate, loan["rate_floor"] or -1, loan["rate_ceiling"])
        draw = line * (1 - (1 - DRAW_RATES[min(k // 12, 12)]) ** (1 / 12))
        line = (line - draw) * (1 + (rate + mip) / 12)
        advance = draw + loan["monthly_payment"]
        premium = (balance + advance) * mip / 12
        balance = (balance + advance + premium) * (1 + rate / 12)
        house = loan["house_value"] * house_growth[t - 1]
        stays = (alive[t] / alive[t - 1]) ** 1.3 * 0.985 ** (1 / 12)
        pays_off = (balance <= house) * (1 - 0.98 ** (1 / 12))

        at_start = with_lender * premium - with_fha * advance
        at_end = with_fha * stays * pays_off * balance - 10 * (with_lender + with_fha)
        at_end = at_end - with_lender * (1 - stays) * np.clip(balance - 0.85 * house, 0, most)
        sold = with_fha * (1 - stays) * np.minimum(balance * 1.05**1.25, 0.85 * house)
        with_lender, with_fha = (n * stays * (1 - pays_off) for n in (with_lender, with_fha))
        choosing = (balance >= 0.98 * most) & ~chosen
        assigned, chosen = 0.8 * choosing * with_lender, chosen | choosing
        with_lender, with_fha = with_lender - assigned, with_fha + assigned
        at_end = at_end - assigned * np.minimum(balance, most)
        at_end = at_end + sold * (0.25 * 1.04**-0.5 + 0.75 * 1.04**-1.5)
        value = value + (at_start * 1.04 ** (1 / 12) + at_end) * 1.04 ** (-t / 12)
    return value


def test_each_supplied_path_gives_the_simulations_value(tmp_path):
    rates, index = economy(np.random.default_rng(1), 20)
    month, path = np.indices(rates.shape).reshape(2, -1) + 1
    paths = {
        "path": path,
        "month": month,
        "short_rate": rates.ravel(),
        "house_index": index.ravel(),
    }
    pd.DataFrame(paths).to_csv(tmp_path / "paths.csv", index=False)
    stochastic = {"paths": 20, "seed": 1, "supplied_paths": "paths.csv"}
    review = write_review(tmp_path, *LOANS)
    results = run_review(review, settings=SETTINGS | {"stochastic": stochastic})
    expected = sum(npv(loan, rates, index) for loan in LOANS)
    assert results.distribution.paths["npv"].to_numpy() == pytest.approx(expected, rel=1e-9)


def test_the_distribution_is_the_simulations_within_sampling_error(tmp_path):
    random, paths = np.random.default_rng(2), 8192
    rates, index = economy(random, paths)
    expected = sum(npv(loan, rates, index * own_factor(random, paths)) for loan in LOANS)
    stochastic = {
        "paths": paths,
        "seed": 1,
        "house_price": {"model": "gbm", "volatility": INDEX_VOLATILITY},
        "individual_house_volatility": OWN_VOLATILITY,
        "short_rate": {"model": "vasicek", "speed": SPEED, "mean": MEAN, "volatility": SIGMA},
        "correlations": {"house_rate": CORRELATION},
    }
    review = write_review(tmp_path, *LOANS)
    results = run_review(review, settings=SETTINGS | {"stochastic": stochastic})
    found = results.distribution.paths["npv"].to_numpy()
    error = np.hypot(results.distribution.standard_error, expected.std() / np.sqrt(paths))
    assert abs(found.mean() - expected.mean()) < 3 * error
    assert found.std() == pytest.approx(expected.std(), rel=0.03)
    for level in (0.01, 0.05, 0.5, 0.95):
        share = np.mean(found < np.quantile(expected, level))
        assert abs(share - level) < 3 * np.sqrt(2 * level * (1 - level) / paths)


def test_the_average_loans_margin_is_that_of_the_loans_that_have_one(tmp_path):
    mixed = run_review(write_review(tmp_path, *LOANS[:2])).average_loan
    assert mixed.loan["margin"] == pytest.approx(0.02)
    fixed = run_review(write_review(tmp_path, LOANS[1])).average_loan
    assert fixed.months["loan_rate"].to_numpy() == pytest.approx(0.06)
