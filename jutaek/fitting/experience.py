"""Actual against expected exits, with Poisson intervals and limited-fluctuation credibility."""

import numpy as np
import pandas as pd
from scipy.stats import chi2, norm

from jutaek.models.assumptions.fits import Cell, Fit, FitTable, competing_risks
from jutaek.models.assumptions.termination import AGE_CENTRE, CAUSES, COVARIATES
from jutaek.models.units import Floats

# Full credibility: 1,082 exits put a Poisson count within 5% of its mean nine times in ten.
FULL_CREDIBILITY = float((norm.ppf(0.95) / 0.05) ** 2)
COLUMNS = (
    *("loan_years", "actual", "expected", "ratio", "low", "high"),
    *("credibility", "credible_ratio"),
)


def credibility_of(exits: Floats | float) -> Floats:
    """The weight that so many exits earn against what was expected."""
    weight: Floats = np.minimum(np.sqrt(exits / FULL_CREDIBILITY), 1.0)
    return weight


def actual_against_expected(records: pd.DataFrame, fit: Fit) -> tuple[FitTable, ...]:
    """By cause alone, then by cause and each of age band, duration, cohort and year.

    Beside the model's three causes stands `life_table`: deaths against the unadjusted table.
    """
    actual = {cause: records["cause"].to_numpy() == i for i, cause in enumerate(CAUSES)}
    actual["life_table"] = actual["death"]
    expected = _expected(records, competing_risks(fit).coefficients)
    groupings = {
        "age": np.rint(10 * records["age"] + AGE_CENTRE) // 5 * 5,
        "duration": np.rint(10 * records["duration"]),
        "cohort": records["cohort"],
        "year": records["year"],
    }
    years = records["months"].to_numpy() / 12
    totals = (
        (cause, *_compare(years.sum(), actual[cause].sum(), expected[cause].sum()))
        for cause in actual
    )
    tables = [FitTable("experience_by_cause", ("cause", *COLUMNS), tuple(totals))]
    for name, values in groupings.items():
        labels, group = np.unique(values.to_numpy(dtype=int), return_inverse=True)
        rows = []
        for cause in actual:
            sums = (np.bincount(group, x) for x in (years, actual[cause], expected[cause]))
            rows += [(cause, int(at), *_compare(*x)) for at, *x in zip(labels, *sums, strict=True)]
        tables.append(FitTable(f"experience_by_{name}", ("cause", name, *COLUMNS), tuple(rows)))
    return tuple(tables)


def _expected(records: pd.DataFrame, coefficients: Floats) -> dict[str, Floats]:
    """Each record's months times the monthly chance of each cause."""
    months = records["months"].to_numpy()
    used = coefficients.any(axis=0)  # the others may be unknown
    odds = np.exp(coefficients[:, used] @ records[np.array(COVARIATES)[used]].to_numpy().T)
    table_odds = (records["stay_odds"] + records["exit_odds"]).to_numpy() / months
    odds[CAUSES.index("death")] *= table_odds
    may_pay_off = (records["payoff_stays"] + records["exit_may_pay_off"]).to_numpy() / months
    odds[CAUSES.index("payoff")] *= may_pay_off
    expected = dict(zip(CAUSES, months * odds / (1 + odds.sum(axis=0)), strict=True))
    return expected | {"life_table": months * table_odds / (1 + table_odds)}


def _compare(loan_years: float, actual: float, expected: float) -> tuple[Cell, ...]:
    """One row of COLUMNS. The interval is the exact 95% one for a Poisson count."""
    counts = (round(float(loan_years), 1), int(actual), round(float(expected), 2))
    if counts[-1] == 0:
        return (*counts, *[None] * 5)
    low = chi2.ppf(0.025, 2 * actual) / 2 if actual else 0.0
    high = chi2.ppf(0.975, 2 * actual + 2) / 2
    credibility = float(credibility_of(actual))
    ratio = actual / expected
    ratios = (ratio, low / expected, high / expected, credibility, 1 + credibility * (ratio - 1))
    return (*counts, *(round(float(each), 4) for each in ratios))
