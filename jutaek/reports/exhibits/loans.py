"""The optional list of every loan. It is personal data, so no page ever shows it."""

from jutaek.reports.document.elements import Column, Exhibit, Kind, Word, columns, tabulate, word
from jutaek.reports.results import Results


def loan_listing(results: Results) -> Exhibit:
    loans = results.loans.assign(loan_id=results.loans["loan_id"].astype(str))
    means = ("mean_expected_loss", "mean_npv") if results.distribution else ()
    shown = (
        Column("loan_id", label=Word("fields.loan_id")),
        *columns(Kind.WHOLE, "cohort", "age"),
        Column("count", Kind.NUMBER),
        *columns(Kind.AMOUNT, "guarantee_balance", "collateral", "expected_loss", "npv", *means),
        Column("lifetime_put", Kind.AMOUNT, Word("options.columns.lifetime_put")),
        Column("crossover_date", label=word("crossover")),
    )
    return Exhibit("loans", (tabulate(loans, shown),))
