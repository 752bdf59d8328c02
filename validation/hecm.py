"""HUD's worked example, and the synthetic HECM book beside HUD's published figures."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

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
from jutaek.programmes.hecm.synthetic.sample import assumed_fund
from jutaek.programmes.hecm.synthetic.tape import Endorsements, generate_tape
from jutaek.sample import write_sample
from validation import PUBLISHED
from validation.cells import Cells
from validation.markdown import table

HANDBOOK_FACTOR, HANDBOOK_PAYMENT = 0.416, 356.613
CLAIM_LIMITS = {"2008-11-06": 417_000, "2009-02-24": 625_500, "2026-01-01": 1_249_125}
ANNUAL_PREMIUMS = {"2009-06-01": 0.5, "2010-10-04": 1.25, "2017-10-02": 0.5}
LOANS, DEMO_LOANS, PATHS = 200_000, 10_000, 64
VALUATION_MONTH = 12 * 2025 + 8
# Four standard errors of the smallest year, which has about 5,800 of the loans.
VINTAGE_TOLERANCES = {"endorsements": 0.053, "age": 0.0052, "max_claim": 0.028}
# Each row of the comparison, and the measure in fha_hecm_results.csv that it is set beside.
MEASURES = {
    "Balances held by lenders, $bn": "insurance in force",
    "Assigned notes, $bn": "assigned (Secretary's) notes, New View's estimate",
    "Capital resources, $bn": "capital resources",
    "NPV less the notes' book value, $bn": "cash-flow NPV",
    "Economic value, $bn": "economic net worth",
    "Capital ratio on lenders' balances, %": "capital ratio",
}


def handbook_quote(plf: float | None) -> HecmQuote:
    return hecm_quote(HecmLoan(75, 100_000, 0.10, costs=3_500), "1994-11", plf=plf)


def examples() -> pd.DataFrame:
    """Each reference figure, and whether jutaek predicts it, works it out or only looks it up."""

    def quoted(date: str, house: float = 100_000, **loan: Any) -> HecmQuote:
        return hecm_quote(HecmLoan(75, house, 0.10, **loan), date, plf=0.5)

    def premium(date: str, **loan: Any) -> float:
        return quoted(date, **loan).upfront_fee / 1_000  # in percent of the house

    solved, given = handbook_quote(None), handbook_quote(HANDBOOK_FACTOR)
    couple = hecm_quote(HecmLoan(70, 300_000, 0.065, spouse_age=55), "2026-01", plf=0.35)
    kinds = {
        "predicted": [
            ("Handbook: principal limit factor", HANDBOOK_FACTOR, solved.principal_limit_factor),
            ("Handbook: tenure payment, solved factor", HANDBOOK_PAYMENT, solved.monthly_payment),
        ],
        "worked out": [
            ("Handbook: net principal limit", 38_100, given.net_principal_limit),
            ("Handbook: tenure payment", HANDBOOK_PAYMENT, given.monthly_payment),
            ("Borrower of 70, spouse of 55: tenure payment", 654.83, couple.monthly_payment),
            ("Borrower of 70, spouse of 55: months", 360, couple.payment_months),
        ],
        "looked up": [
            *(
                (f"Claim limit on {date}", limit, quoted(date, 2e6).max_claim)
                for date, limit in CLAIM_LIMITS.items()
            ),
            ("Upfront premium in 2009, %", 2, premium("2009-06")),
            ("Upfront premium of a Saver loan, %", 0.01, premium("2010-10-04", saver=True)),
            ("Upfront premium in 2015, up to 60%, %", 0.5, premium("2015-06")),
            ("Upfront premium in 2015, over 60%, %", 2.5, premium("2015-06", costs=31_000)),
            ("Upfront premium from 2017-10, %", 2, premium("2017-10-02")),
            *(
                (f"Annual premium on {date}, %", rate, 100 * quoted(date).annual_fee_rate)
                for date, rate in ANNUAL_PREMIUMS.items()
            ),
        ],
    }
    rows = [(kind, *row) for kind, each in kinds.items() for row in each]
    found = pd.DataFrame(rows, columns=["kind", "figure", "reference", "jutaek"])
    return found.assign(miss=found["jutaek"] / found["reference"] - 1)


def _examples_table(kind: str) -> str:
    rows = [
        (row.figure, f"{row.reference:,.10g}", f"{row.jutaek:,.7g}", f"{abs(row.miss):.2%}")
        for row in examples().itertuples()
        if row.kind == kind
    ]
    return table(("Figure", "Reference", "jutaek", "Miss"), rows)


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


@cache
def cells() -> Cells:
    years = vintages()
    labels = {"endorsements": "Endorsements", "age": "Mean age", "max_claim": "Mean maximum claim"}
    rows = [
        (labels[name], year, published, synthetic, tolerance)
        for name, tolerance in VINTAGE_TOLERANCES.items()
        for year, published, synthetic in years[[name, f"synthetic_{name}"]].itertuples()
    ]
    columns = ["case", "fiscal_year", "published", "computed", "tolerance"]
    credit = "HUD's report for fiscal 2025, at second hand"
    frame = pd.DataFrame(rows, columns=columns).assign(source=credit)
    return Cells("hecm_endorsements", frame, relative=True)


def fha_results() -> dict[str, float]:
    """FHA's figures at September 2025, in $bn, under the names of MEASURES."""
    rows = pd.read_csv(PUBLISHED / "fha_hecm_results.csv", encoding="utf-8")
    values = rows[rows["period"] == "2025"].set_index("measure")["value"]
    return {ours: float(values[theirs]) for ours, theirs in MEASURES.items()}


def demo_results(factors: TableFactors | None, loans: int, paths: int) -> dict[str, float]:
    """The demo's loans in force on those factors, scaled to the nation and stated as FHA's are."""
    tape = generate_tape(loans, 1, VALUATION_MONTH, factors)
    settings = {"portfolio.loans": "variant.csv", "stochastic.paths": paths}
    settings |= {f"fund.{key}": float(amount) for key, amount in assumed_fund(tape).items()}
    settings |= dict.fromkeys(("analysis", "stresses", "new_business"))
    with TemporaryDirectory() as folder:
        review = write_sample(Path(folder), "hecm", 1, 1)
        tape.to_csv(review.parent / "variant.csv", index=False)
        results = run_review(review, settings=settings)
    found, held = results.headline, results.exposures["lender_held"]
    billions = Endorsements(load_history(), VALUATION_MONTH).expected_in_force() / loans / 1e9
    amounts = (
        held.in_force,
        found.guarantee_balance - held.in_force,
        found.capital_resources,
        found.npv - found.assigned_notes,
        found.economic_value,
    )
    figures = (*(billions * amount for amount in amounts), 100 * held.capital_ratio)
    return dict(zip(MEASURES, figures, strict=True))


def section(data: Path) -> str:
    looked_up = examples().query("kind == 'looked up'")["miss"].abs()
    hud = TableFactors(read_limit_factors(Source(path=data / "us" / "hecm_plf_2017.json"))[0])
    funds = (fha_results(), *(demo_results(each, DEMO_LOANS, PATHS) for each in (None, hud)))
    beside_fha = [(name, *(f"{fund[name]:.1f}" for fund in funds)) for name in MEASURES]
    return f"""## HECM

The example of HUD Handbook 4235.1, Appendix 21, is at second hand: age 75, a house of $100,000, an
expected rate of 10%, and $3,500 of costs with the upfront premium among them.

**Predicted.** The factor is solved on HUD's original model. One of its conventions, discounting at
the expected rate less 0.5%, was chosen because it meets this figure. So the check is not an
independent one.

{_examples_table("predicted")}

**Worked out from a given factor.** The handbook's is 0.416. The couple's figures are not HUD's own:
they apply 24 CFR 206.25(f)(1) to a house of $300,000, an expected rate of 6.5% and a factor of
0.35.

{_examples_table("worked out")}

**Looked up** in the dated terms: {len(looked_up)} claim limits and premiums, with a worst gap of
{looked_up.max():.2%}. They show only that a quote finds the right era.

The synthetic book is drawn to follow HUD's endorsements, so the next table checks the generator
and is no evidence for the model. It takes {LOANS:,} loans at closing, scaled to the national total.

{cells().summary()}

The last table sets the demo, scaled to the nation and on the mean of {PATHS} paths, beside FHA's
fund at September 2025. FHA's figures are at second hand: its notes are an outside estimate, and its
NPV and net worth are derived from its ratio. Its insurance in force evidently leaves out assigned
notes, so the ratio to compare is `lender_held`, not the headline.

{table(("Measure", "FHA", "The demo", "On HUD's factors of 2017"), beside_fha)}

The demo's capital resources and the book value of its notes are assumed, and how FHA carries its
own notes is unconfirmed. So agreement in the last three rows would prove little.
[The HECM page](hecm.md#the-demo) explains the gaps.
"""
