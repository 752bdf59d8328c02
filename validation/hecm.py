"""HUD's worked example, and the synthetic HECM book beside HUD's published figures."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from jutaek import run_review
from jutaek.inputs.tabular.source import Source
from jutaek.programmes.hecm.fiscal_year import fiscal_year_of
from jutaek.programmes.hecm.new_business.history_reader import load_history
from jutaek.programmes.hecm.pricing.factor_table import read_limit_factors
from jutaek.programmes.hecm.pricing.principal_limit_factors import TableFactors
from jutaek.programmes.hecm.pricing.quote import HecmLoan, HecmQuote
from jutaek.programmes.hecm.quoting import hecm_quote
from jutaek.programmes.hecm.synthetic.tape import Endorsements, generate_tape
from jutaek.sample import write_sample
from validation import PUBLISHED
from validation.markdown import table

HANDBOOK_FACTOR, HANDBOOK_PAYMENT = 0.416, 356.613
LOANS, DEMO_LOANS, PATHS = 200_000, 10_000, 64
VALUATION_MONTH = 12 * 2025 + 8


def handbook_quote(plf: float | None) -> HecmQuote:
    return hecm_quote(HecmLoan(75, 100_000, 0.10, costs=3_500), "1994-11", plf=plf)


def vintages() -> pd.DataFrame:
    """By fiscal year: HUD's figures, and those of the synthetic loans before any has ended."""
    published = pd.read_csv(PUBLISHED / "hecm_endorsements.csv", index_col="fiscal_year")
    past, random = Endorsements(load_history(), VALUATION_MONTH), np.random.default_rng(1)
    loans = past.closed(past.sample_written(LOANS, random), random)
    youngest_birth = loans[["birth_month", "spouse_birth_month"]].max(axis=1)
    by_year = loans.assign(age=(loans["start_month"] - youngest_birth) / 12).groupby(
        fiscal_year_of(loans["start_month"])
    )
    counts = published["endorsements"]
    return pd.DataFrame(
        {
            "endorsements": counts,
            "synthetic_endorsements": by_year.size() * counts.sum() / LOANS,
            "age": published["mean_age"],
            "synthetic_age": by_year["age"].mean(),
            "max_claim": 1e9 * published["max_claim_amount_bn"] / counts,
            "synthetic_max_claim": by_year["max_claim"].mean(),
        }
    )


def demo_variants(data: Path) -> Iterator[tuple[str, ...]]:
    """The demo's loans in force, on other factors and without the notes that FHA already holds."""
    hud = TableFactors(read_limit_factors(Source(path=data / "us" / "hecm_plf_2017.json"))[0])
    nation = Endorsements(load_history(), VALUATION_MONTH).expected_in_force() / DEMO_LOANS
    settings = {"portfolio.loans": "variant.csv", "stochastic.paths": PATHS}
    settings |= dict.fromkeys(("analysis", "stresses", "new_business"))
    with TemporaryDirectory() as folder:
        review = write_sample(Path(folder), "hecm", 1, 1)
        for name, factors in (("Solved", None), ("HUD's of 2017", hud)):
            tape = generate_tape(DEMO_LOANS, 1, VALUATION_MONTH, factors)
            for which, loans in (("All", tape), ("Not yet assigned", tape[~tape["assigned"]])):
                loans.to_csv(review.parent / "variant.csv", index=False)
                found = run_review(review, settings=settings).headline
                balance = found.guarantee_balance
                yield name, which, f"{nation * balance / 1e9:.0f}", f"{found.npv / balance:.0%}"


def section(data: Path) -> str:
    factor = handbook_quote(None).principal_limit_factor
    payment = handbook_quote(HANDBOOK_FACTOR).monthly_payment
    handbook = [
        ("Principal limit factor, solved", HANDBOOK_FACTOR, f"{factor:.4f}"),
        ("Tenure payment on a factor of 0.416", HANDBOOK_PAYMENT, f"{payment:.3f}"),
    ]
    forms = (",.0f", ",.0f", ".2f", ".2f", ",.0f", ",.0f")
    years = [(year, *map(format, row, forms)) for year, *row in vintages().itertuples()]
    measures = ("Endorsements", "Mean age", "Mean maximum claim")
    headers = [name for measure in measures for name in (measure, "Synthetic")]
    return f"""## HECM

HUD Handbook 4235.1, Appendix 21, at second hand: age 75, a house of $100,000, an expected rate of
10%, and $3,500 of costs with the upfront premium among them.

{table(("Figure", "Published", "jutaek"), handbook)}

The synthetic book is drawn to follow HUD's endorsements, so the next table checks the generator
and is no evidence for the model. It takes {LOANS:,} loans at closing, scaled to the national total.

{table(("Fiscal year", *headers), years)}

The demo's capital ratio is about twice the 24.06% that FHA reported for HECM at September 2025 (at
second hand). The last table shows where its NPV comes from, on the mean of {PATHS} paths. The first
row is the demo. [The HECM page](hecm.md#the-demo) explains the rest.

{table(("Factors", "Loans", "National balance, $bn", "NPV ÷ balance"), demo_variants(data))}
"""
