"""What several exhibits share."""

import pandas as pd

from jutaek.projection.accounts.measures import ratios
from jutaek.reports.document.elements import Column, Figure, Kind, Row, Word, total_of, word
from jutaek.reports.document.notation import NO_VALUE
from jutaek.reports.results import Results

_ALWAYS_SHOWN = ("fees", "claims")
_EVERY_YEAR_UNTIL = 5
MEASURES = {
    "guarantee_balance": Kind.MONEY,
    "capital_resources": Kind.MONEY,
    "npv": Kind.MONEY,
    "economic_value": Kind.MONEY,
    "capital_ratio": Kind.PERCENT,
    "operating_multiple": Kind.MULTIPLE,
    "strict_multiple": Kind.MULTIPLE,
}
DIAGNOSTICS = "diagnostics"  # the appendix for whoever checks the work
AGE_BAND_YEARS = 5
AGE_BAND = Column("group", label=word("age_band"))
COHORT = Column("group", Kind.WHOLE, word("cohort"))
INTERVAL_COLUMNS = (Column("interval_low", Kind.MONEY), Column("interval_high", Kind.MONEY))


def measure_label(name: str) -> Word:
    """The strict multiple is often above the legal limits, so it never stands without a warning."""
    return Word("cards.unlimited", {"name": name}) if name == "strict_multiple" else word(name)


def on_headline(results: Results, name: str) -> Column:
    """A column of the loans' values: the mean over the paths, where there are any."""
    prefix = "mean_" if results.distribution else ""
    return Column(prefix + name, Kind.MONEY, word(name))


def shown_lines(results: Results) -> list[str]:
    """The cash lines of the loans in force, without those that are zero throughout."""
    valuations = (results.base, results.headline)
    return [
        line
        for line in results.base.present_values
        if line in _ALWAYS_SHOWN or any(each.present_values[line] for each in valuations)
    ]


def signed(results: Results, flows: pd.DataFrame) -> pd.DataFrame:
    """Outgo becomes negative, so that a row adds up to its net flow."""
    lines = results.programme.cash_lines
    return flows.assign(**{line.name: line.sign * flows[line.name] + 0.0 for line in lines})


def quotient(numerator: str, denominator: str) -> str:
    """The formula of a ratio, which has no value unless its denominator is above zero."""
    return f'IF({denominator}>0,{numerator}/{denominator},"{NO_VALUE}")'


def ratio_column(name: str, kind: Kind, numerator: str, denominator: str) -> Column:
    return Column(name, kind, formula=quotient(f"{{{numerator}}}", f"{{{denominator}}}"))


def with_ratios(
    frame: pd.DataFrame, shown: tuple[Column, ...], **parts: tuple[str, str]
) -> tuple[pd.DataFrame, Row]:
    """The frame with each named ratio of two of its columns, and its row of totals."""

    def divided(table: pd.DataFrame) -> dict[str, pd.Series]:
        pairs = {name: (table[a].to_numpy(), table[b].to_numpy()) for name, (a, b) in parts.items()}
        return {name: pd.Series(ratios(*pair), table.index) for name, pair in pairs.items()}

    overall = divided(frame.select_dtypes("number").sum().to_frame().T)
    cells = {name: None if each.isna()[0] else float(each[0]) for name, each in overall.items()}
    return frame.assign(**divided(frame)), total_of(frame, shown, **cells)


def rows_on_page(count: int) -> tuple[int, ...]:
    """The rows of a long view that a page shows: the first years, every fifth, and the last."""
    kept = (row for row in range(count) if row <= _EVERY_YEAR_UNTIL or row % 5 == 0)
    return tuple(dict.fromkeys((*kept, count - 1)))


def first_charted(years: pd.Series) -> int:
    """A valuation in mid-year shares its year with the next row, and a chart shows that one."""
    return int(len(years) > 1 and years.iloc[0] == years.iloc[1])


def verdict(failed: bool, good: str, bad: str) -> Word:
    return Word(f"words.{bad if failed else good}", tone="bad" if failed else "good")


def with_interval(frame: pd.DataFrame, column: str) -> pd.DataFrame:
    """The two ends of a column of sampling intervals, for INTERVAL_COLUMNS."""
    ends = [each or (None, None) for each in frame[column]]
    return frame.assign(interval_low=[low for low, _ in ends], interval_high=[up for _, up in ends])


def named(group: str, names: pd.Series) -> list[Word]:
    return [Word(f"{group}.{name}") for name in names]


def exposure_figures(results: Results) -> dict[str, Figure]:
    """The insurance in force by each measure other than balances."""
    exposures = results.exposures.items()
    return {f"{name}_in_force": Figure(each.in_force, Kind.MONEY) for name, each in exposures}


def books_of(results: Results) -> dict[str, pd.DataFrame]:
    """The fiscal years with new business, if there is any, and then without."""
    opened = {"open": results.fiscal_years} if results.new_business_npv is not None else {}
    return opened | {"closed": results.closed_fiscal_years}


def funds_held(results: Results) -> dict[str, int]:
    """The fund's figures that enter economic value, each with its sign."""
    fund = results.review.spec.basis.fund
    always = dict.fromkeys(("base_capital", "retained_earnings", "provisions"), 1)
    others = {"unearned_fees": 1, "assigned_notes": -1}
    return always | {name: sign for name, sign in others.items() if getattr(fund, name)}
