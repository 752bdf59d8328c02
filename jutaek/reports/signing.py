"""Whether an actuary has signed for the figures of this run.

An opinion quotes the code of the figures that it was given on. So it lapses when the review is
run with other figures, whether by a change to the file, to its data or to jutaek.
"""

from hashlib import sha256

from jutaek.errors import Problem
from jutaek.inputs.config.schema import OpinionSection
from jutaek.messages import tr
from jutaek.reports.results import Results

_BY_YEAR = ["economic_value", "capital_resources", "guarantee_balance", "cash"]


def figures_code(results: Results) -> str:
    """Of the deciding amounts, to five digits, so that it is the same on every machine."""
    amounts = [results.headline.economic_value, results.base.economic_value]
    for years in (results.fiscal_years, results.closed_fiscal_years):
        amounts += years[_BY_YEAR].to_numpy().ravel().tolist()
    amounts += results.standards.table["required"].tolist()
    amounts += [] if results.stresses is None else results.stresses["economic_value"].tolist()
    stated = results.review.config
    figures = " ".join(f"{round(amount, 0):z.4e}" for amount in amounts)
    digest = sha256(f"{stated.programme} {stated.valuation_date} {figures}".encode()).digest()
    return f"{int.from_bytes(digest, 'big') % 10**9:011,}".replace(",", "-")


def signed_opinion(results: Results) -> OpinionSection | None:
    """None while the report is a draft."""
    opinion = results.review.config.reports.opinion
    return opinion if opinion and opinion.figures == figures_code(results) else None


def lapsed_opinion_warnings(results: Results) -> list[Problem]:
    opinion = results.review.config.reports.opinion
    if opinion is None or signed_opinion(results):
        return []
    message = tr(
        "The opinion is on the figures {given}, but this run's are {found}. "
        "The reports leave it out, and are marked as a draft.",
        given=opinion.figures,
        found=figures_code(results),
    )
    cure = tr("Ask the actuary to read this run's report, and to give its code.")
    return [Problem(message, cure, key="reports.opinion.figures")]
