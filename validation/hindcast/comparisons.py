"""Each published figure beside the hindcast's."""

from dataclasses import dataclass

import pandas as pd

from validation.hindcast.book import YEARS, Flows, Past, fiscal_years, monthly_flows
from validation.hindcast.estimation import SERIES, Behaviour
from validation.hindcast.published import span, statistic

HUNDRED_MILLION = 1e8  # 억원, the unit of the published payments
DEFERRAL_YEARS = (0, 15, 20, 28)
MULTIPLES = {2015: 12.8, 2016: 14.3}  # Song: the first is actual, the second KHFC's simulation

# The ledger's lines that each published count stands for.
COUNTS = {
    SERIES["payoffs"]: ("payoffs",),
    SERIES["exits"]: ("exits",),
    "terminations_death": ("exits",),
    "terminations_all": ("exits", "payoffs"),
}


@dataclass(frozen=True)
class Hindcast:
    past: Past
    behaviour: Behaviour

    def flows(self) -> Flows:
        basis = self.behaviour.applied_to(self.past.basis)
        return monthly_flows(basis, self.past.book(YEARS[-1]), YEARS[-1])

    def counts(self) -> pd.DataFrame:
        """Terminations and contracts in force, by measure and period."""
        flows = self.flows()
        rows = [
            (measure, period, value, flows.over(period, *lines))
            for measure, lines in COUNTS.items()
            for period, value in _published_counts(measure).items()
        ]
        rows += [("in_force", at, n, flows.in_force(at)) for at, n in statistic("in_force").items()]
        columns = ["measure", "period", "published", "computed"]
        return pd.DataFrame(rows, columns=columns).set_index(columns[:2])

    def payments(self) -> pd.DataFrame:
        """By period, in 억원. Cash is monthly payments, draws on lines, and lump sums at entry."""
        flows, rows = self.flows(), {}
        for period, value in statistic("annuity_paid").items():
            lent = flows.over(period, "advances", "entrant_balance")
            cash = lent - flows.over(period, "upfront_fees")
            with_charges = lent + flows.over(period, "charges")
            rows[period] = (value, cash / HUNDRED_MILLION, with_charges / HUNDRED_MILLION)
        return pd.DataFrame.from_dict(rows, "index", columns=["published", "cash", "with_charges"])

    def multiples(self) -> pd.DataFrame:
        """The operating multiple, by deferral period and year."""
        basis, years = self.behaviour.applied_to(self.past.basis), list(MULTIPLES)
        book = self.past.book(years[-1])
        return pd.DataFrame(
            fiscal_years(basis, book, period).loc[years, "operating_multiple"].rename(period)
            for period in DEFERRAL_YEARS
        )


def _published_counts(measure: str) -> dict[str, float]:
    """Within the hindcast's years. A sum over several is left out, as it repeats them."""
    counts = statistic(measure)
    if measure == SERIES["exits"]:  # some years give its two parts instead
        deaths = statistic("terminations_death")
        withdrawn = statistic("terminations_unexecuted_or_withdrawn")
        counts |= {year: deaths[year] + withdrawn[year] for year in withdrawn}
    years = {period: [month // 12 for month in span(period)] for period in counts}
    return {p: counts[p] for p, (first, last) in years.items() if first == last and last in YEARS}
