"""The hindcast's section of the validation page."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
from scipy.stats import t as student

from validation.hindcast.book import LAST_FITTED_YEAR, POINTS_PER_YEAR, TABLE_YEAR, Past, load_past
from validation.hindcast.comparisons import MULTIPLES, Hindcast
from validation.hindcast.estimation import (
    LINE_OF,
    SERIES,
    Behaviour,
    Estimates,
    estimate,
    fitted_counts,
)
from validation.hindcast.published import span
from validation.markdown import table

LABELS = {
    SERIES["payoffs"]: "Voluntary payoffs",
    SERIES["exits"]: "Deaths and withdrawals",
    "terminations_death": "Deaths alone",
    "terminations_all": "All terminations",
    "in_force": "Contracts in force",
}
TEST_YEARS = ("2020", "2021", "2022")  # those with a published count of payoffs


def _gap(computed: float, published: float) -> str:
    return f"{round(100 * (computed / published - 1)):+d}%"


def _counts_table(counts: pd.DataFrame, test_years: bool) -> str:
    rows = [
        (LABELS[measure], period, f"{published:,.0f}", f"{ours:,.0f}", _gap(ours, published))
        for (measure, period), published, ours in counts.itertuples()
        if (span(period)[0] // 12 > LAST_FITTED_YEAR) == test_years
    ]
    return table(("Measure", "Period", "Published", "Computed", "Gap"), rows)


def _profile_table(past: Past, chosen: Estimates, free: Estimates) -> str:
    """The other two figures are refitted at each value of the response to house growth."""
    held = [estimate(past, Behaviour(house_growth=value)) for value in (0.0, 2.0, 4.0)]
    rows = []
    for fit in sorted([chosen, free, *held], key=lambda each: each.behaviour.house_growth):
        payoffs = Hindcast(past, fit.behaviour).counts().loc[SERIES["payoffs"]]
        note = " (used)" if fit is chosen else " (best fit)" if fit is free else ""
        rows.append(
            (
                f"{fit.behaviour.house_growth:.1f}{note}",
                f"{fit.behaviour.voluntary_rate:.1%}",
                f"{fit.deviance['payoffs']:.0f}",
                *(_gap(*payoffs.loc[year, ["computed", "published"]]) for year in TEST_YEARS),
            )
        )
    headers = ("Response to growth", "`voluntary_rate`", f"Deviance to {LAST_FITTED_YEAR}")
    return table((*headers, *(f"Gap in {year}" for year in TEST_YEARS)), rows)


def _payments_table(payments: pd.DataFrame) -> str:
    rows = [
        (period, f"{paid:,.0f}", *(cell for x in ours for cell in (f"{x:,.0f}", _gap(x, paid))))
        for period, paid, *ours in payments.itertuples()
    ]
    return table(("Period", "Published", "Cash", "Gap", "With fees and interest", "Gap"), rows)


def _multiples_table(multiples: pd.DataFrame) -> str:
    rows = [
        (f"Earned over {years} years" if years else "Cash basis", *(f"{x:.1f}" for x in by_year))
        for years, *by_year in multiples.itertuples()
    ]
    published = ("KHFC: actual for 2015, its own simulation for 2016", *MULTIPLES.values())
    return table(("Upfront fees", *map(str, MULTIPLES)), [*rows, published])


def section(data: Path) -> str:
    past = load_past(data)
    fit, free = estimate(past, Behaviour()), estimate(past, Behaviour(), tuple(LINE_OF))
    used, errors = fit.behaviour, fit.standard_errors
    with_moves = estimate(past, replace(used, move_out_factor=1.2)).behaviour.force_multiplier
    growth, growth_error = free.behaviour.house_growth, free.standard_errors["house_growth"]
    spare = sum(line == "payoffs" for line, _, _ in fitted_counts()) - 2
    low, high = student.interval(0.95, spare, growth, growth_error)
    estimates = [
        (
            "`mortality.force_multiplier`",
            f"{used.force_multiplier:.2f}",
            f"{errors['force_multiplier']:.2f}",
            "Fitted to deaths and withdrawals, 2016–2019",
        ),
        (
            "`termination.voluntary_rate`",
            f"{used.voluntary_rate:.1%}",
            f"{errors['voluntary_rate']:.2%}",
            f"Fitted to voluntary payoffs, 2014 and 2016–2019. It holds at log growth of "
            f"{used.reference_growth} and equity of {used.reference_equity}",
        ),
        ("`termination.move_out_factor`", used.move_out_factor, "", "Held"),
        ("`payoff_response.house_growth`", used.house_growth, "", "Held at an assumed value"),
        ("`payoff_response.equity`", used.equity, "", "Held at an assumed value"),
    ]
    hindcast = Hindcast(past, used)
    counts = hindcast.counts()
    return f"""## Hindcast of KHFC, 2007–2023

The book starts empty in June 2007 with the government's 19.3bn won. Two figures are fitted to
counts up to {LAST_FITTED_YEAR}, and 2020–2023 is the test. The Korean sample review uses those two.

| Input | Taken from |
| --- | --- |
| New contracts | Each year's published number, entering evenly as {POINTS_PER_YEAR} model points \
on the terms of their date. 2021's is derived, and 2023's is scaled up from nine months |
| Houses and first payments | Scaled to the published means of joiners. So payments are not a test \
of the pricing |
| Ages, households, plans and lump sums | The [synthetic book's mix](synthetic-book.md), in which \
the shares of plans and products are those of 2022 |
| Rates and prices | Each year's mean 91-day CD rate, and KB's nationwide apartment index |
| National mortality | The {TABLE_YEAR} table, on a trend fitted to 1990–{LAST_FITTED_YEAR} |
| Expenses, provisions and refunds | None |

The test years take their real contracts, cohort means, rates and prices as given. They test how
loans end, not a forecast of the economy.

### Estimates, on data to {LAST_FITTED_YEAR}

The fit is quasi-Poisson, on nine yearly counts. Its standard errors allow for each series' scatter,
which is far above Poisson's, but not for a wrong mix of ages.

{table(("Key", "Value", "Standard error", "How"), estimates)}

{_counts_table(counts, test_years=False)}

So few totals fix a level for deaths and a level for payoffs, and nothing more.

- **Moves cannot be told from deaths.** The two published series add up to all terminations, so any
  move that ended a loan is already in one of them. A move-out factor only trades against the
  multiplier: at 1.2 that would be {with_moves:.2f}, and the fit no better.
- **The "deaths" include contracts withdrawn or never executed**, a tenth of them in 2022, the one
  year that is split. The model has no such exit, so the multiplier overstates deaths in these
  years.
- **The multiplier comes from young loans, and the sample applies it for life.** Those who choose an
  annuity are probably healthy at first, and that selection may wear off. Nor do these counts show
  moves into care at great ages. On both grounds the sample may keep loans too long, and so
  overstate both losses and fees.
- **The response to house growth is not identified**, as prices were calm in the fitted years. Set
  free, it is {growth:.1f} with a standard error of {growth_error:.1f}: a 95% interval from \
{low:.0f} to {high:.0f}. It is therefore held,
  as is the response to equity, of which nearly every loan had plenty.

### The test, 2020–2023

{_counts_table(counts, test_years=True)}

Deaths are close, though high in every period. **Payoffs fail the test.** The model misses the rush
to leave in the boom of 2020–2021, and then has too many leave as prices fall. Contracts in force
agree partly because those errors offset. No other response to growth mends it:

{_profile_table(past, fit, free)}

Real payoffs seem to follow the latest change in prices, while the model's follow all growth since
the loan began, read once a year. Nothing was refitted to the test years. So the sample's payoff
rate is that of calm years, and one that took in the boom would be higher.

### Payments, in 억원

The published figure (연금지급액) is not defined. Cash is monthly payments, lump sums and draws. The
last columns add the fees and interest charged to the loans. The published figure behaves as if it
included them, but that is an inference, and the lump sums here are assumed.

{_payments_table(hindcast.payments())}

### The operating multiple

Each row closes the same flows through [the fund's accounts](accounts.md).

{_multiples_table(hindcast.multiples())}

The cash basis gives less than half of KHFC's figure, and deferring upfront fees closes the gap.
**KHFC's own policy is unconfirmed.** The match does not establish a period: expenses or provisions
would raise every row, and would then point to a shorter one.
"""
