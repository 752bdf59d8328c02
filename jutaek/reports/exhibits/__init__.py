"""The reports' contents, in the order usual in an actuarial review.

To add an exhibit, write a function that returns an `Exhibit`, name it in its module's `build`,
and give its key a title in both languages under templates/report.
"""

from jutaek.reports.document.elements import Document, section
from jutaek.reports.exhibits import (
    assumptions,
    audit,
    budget,
    capital,
    change,
    data,
    disclosures,
    fiscal,
    live,
    options,
    portfolio,
    risk,
    risk_transfer,
    summary,
    value,
    what_if,
)
from jutaek.reports.results import Results


def compose(results: Results) -> Document:
    findings = (portfolio, value, change, fiscal, capital, risk, options)
    what_if_sheet, cases = what_if.build(results)
    return Document(
        summary=summary.build(results),
        sections=(
            *(module.build(results) for module in findings),
            *([risk_transfer.build(results.risk_transfer)] if results.risk_transfer else []),
            assumptions.build(results),
            data.build(results),
            disclosures.method(results),
            disclosures.build(results),
        ),
        workings=section("workings", *live.build(results), *audit.build(results), cases),
        synthetic=results.review.synthetic,
        planning=section("planning", what_if_sheet, budget.build(results)),
    )
