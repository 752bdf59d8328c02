"""The names in an analysis of change, as `compare` prints them."""

from jutaek.messages import tr

_LABELS = (
    # Steps
    *(tr("restatement"), tr("closing restatement"), tr("interest"), tr("return spread")),
    *(tr("recoveries owed"), tr("experience"), tr("new business"), tr("capital paid in")),
    *(tr("life table"), tr("mortality factors"), tr("mortality trend"), tr("termination model")),
    *(tr("move outs"), tr("defaults"), tr("payoffs"), tr("fee refund"), tr("draws")),
    *(tr("assignments"), tr("short rate"), tr("index spread"), tr("rate resets")),
    *(tr("house growth"), tr("regional growth"), tr("house type growth"), tr("depreciation")),
    *(tr("discount rate"), tr("sale ratio"), tr("claim interest"), tr("recovery lags")),
    *(tr("debenture interest"), tr("direct repayments"), tr("contributions"), tr("expenses")),
    *(tr("house price model"), tr("short rate model"), tr("mortality model"), tr("correlations")),
    *(tr("parameter uncertainty"), tr("random paths"), tr("residual")),
    # Parts of experience
    *(tr("house prices"), tr("interest accrued"), tr("deaths and moves"), tr("unexplained exits")),
    *(tr("terminations"), tr("first deaths"), tr("roll forward"), tr("investment return")),
    tr("other"),
    # What became of a loan
    *(tr("continued"), tr("closed death"), tr("closed move out"), tr("closed payoff")),
    *(tr("closed no cause"), tr("vanished"), tr("new"), tr("appeared"), tr("changed birth date")),
    *(tr("first death"), tr("changed payment")),
    # Headline figures
    *(tr("loans in force"), tr("guarantee balance"), tr("capital resources"), tr("npv")),
    *(tr("economic value"), tr("capital ratio"), tr("operating multiple"), tr("strict multiple")),
)


def label_of(name: str) -> str:
    """A programme from outside this package may add steps, which have no translation."""
    words = name.replace("_", " ")
    return next((label for label in _LABELS if label == words), words)
