"""The capital standards side by side, and what it would take to meet them."""

import pandas as pd

from jutaek.reports.document.context import has_multiples
from jutaek.reports.document.elements import (
    Cell,
    Column,
    Exhibit,
    Figure,
    Kind,
    Section,
    Table,
    Word,
    columns,
    listing,
    section,
    tabulate,
    word,
)
from jutaek.reports.exhibits.common import (
    INTERVAL_COLUMNS,
    named,
    rows_on_page,
    verdict,
    with_interval,
)
from jutaek.reports.results import Results

_VERDICTS = {
    "met": verdict(False, "enough", "short"),
    "short": verdict(True, "enough", "short"),
    "undecided": word("undecided"),
}


def build(results: Results) -> Section:
    return section(
        "capital",
        _standards(results),
        _sampled_standards(results),
        _actuarial_multiples(results),
        _k_function(results),
        _injections(results),
        _fees(results),
        _subsidy(results),
    )


def _worded(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(
        standard=[
            Word(f"standards.names.{r.name}", {"level": r.level}) for r in table.itertuples()
        ],
        status=[_VERDICTS[each] for each in table["verdict"]],
    )


def _standards(results: Results) -> Exhibit:
    frame = _worded(results.standards.table)
    shown = (
        Column("standard"),
        *columns(Kind.MONEY, "required", "available"),
        Column("surplus", Kind.MONEY, formula="{available}-{required}"),
        Column("status"),
        *[Column("multiple", Kind.MULTIPLE, word("implied_multiple"))] * has_multiples(results),
        Column("room_for_guarantees", Kind.MONEY),
    )
    return Exhibit("standards", (tabulate(frame, shown, deciding=("status", "surplus")),))


def _sampled_standards(results: Results) -> Exhibit | None:
    """Those whose surplus is estimated from random paths."""
    table = results.standards.table
    sampled = table[table["surplus_interval"].notna() | (table["verdict"] == "undecided")]
    if sampled.empty:
        return None
    shown = (
        Column("standard"),
        Column("surplus", Kind.MONEY),
        *INTERVAL_COLUMNS,
        Column("status"),
        Column("paths_to_decide", Kind.COUNT),
    )
    frame = with_interval(_worded(sampled), "surplus_interval")
    return Exhibit("sampled_standards", (tabulate(frame, shown, deciding=("status", "surplus")),))


def _actuarial_multiples(results: Results) -> Exhibit | None:
    by_age = results.standards.actuarial_multiples
    if by_age is None:
        return None
    ages = (Column(f"age_{a}", Kind.MULTIPLE, word("aged", age=a)) for a in by_age["age"])
    row = (word("actuarial_multiple"), *by_age["multiple"])
    return Exhibit("actuarial", (Table((Column("entry_age"), *ages), (row,)),))


def _k_function(results: Results) -> Exhibit | None:
    view = results.standards.one_year
    if view is None:
        return None
    kinds = dict.fromkeys(("pd", "lgd", "k"), Kind.RATE)
    kinds |= dict.fromkeys(("expected_loss", "capital", "lifetime_expected_loss"), Kind.MONEY)
    kinds |= {"lifetime_unexpected_loss": Kind.MONEY, "share_missed": Kind.PERCENT}
    rows: list[tuple[Cell, Cell]] = [
        (Word(f"k_function.rows.{name}"), Figure(getattr(view, name), kind))
        for name, kind in kinds.items()
    ]
    return Exhibit("k_function", (listing(rows, Kind.NUMBER, strong=(len(rows) - 1,)),))


def _injections(results: Results) -> Exhibit:
    """One row for each target, and a column for each span over which it is to hold."""
    rows = [
        (Word(f"targets.{target}"), *spans["injection"])
        for target, spans in results.decisions.injections.groupby("target", sort=False)
    ]
    _, *years = results.decisions.injections["until_year"].head(len(rows[0]) - 1)
    shown = (
        Column("target"),
        Column("now", Kind.MONEY),
        *(Column(f"until_{year}", Kind.MONEY, word("until_year", year=year)) for year in years),
    )
    return Exhibit("injections", (Table(shown, tuple(rows), deciding=("now",)),))


def _fees(results: Results) -> Exhibit | None:
    fees = results.decisions.fees
    if fees is None:
        return None
    frame = fees.assign(
        target=named("targets", fees["target"]),
        status=[verdict(not met, "met", "not_met") for met in fees["met_now"]],
        required_fee_rate=[
            Word("fees.beyond", {"met": row.met_now, "searched_to": row.searched_to})
            if pd.isna(row.required_fee_rate)
            else row.required_fee_rate
            for row in fees.itertuples()
        ],
    )
    shown: tuple[Column, ...] = (
        Column("target"),
        Column("annual_fee_rate", Kind.RATE, word("current_fee_rate")),
        Column("status"),
        Column("required_fee_rate", Kind.RATE, Word("fees.needed")),
    )
    if results.programme.fee_ceiling:
        frame["past_ceiling"] = [
            verdict(past, "within_ceiling", "past_ceiling") for past in fees["past_ceiling"]
        ]
        shown += (Column("past_ceiling", Kind.TEXT, Word("fees.ceiling")),)
    table = tabulate(
        frame, shown, deciding=("required_fee_rate", "annual_fee_rate", "past_ceiling")
    )
    return Exhibit("fees", (table,), cautions=(Word("fees.rests_on"),))


def _subsidy(results: Results) -> Exhibit | None:
    subsidy = results.decisions.subsidy
    if subsidy is None:
        return None
    frame = subsidy.assign(
        year=[word("in_force_now"), *subsidy["year"][1:]],
        extra_payments=subsidy["extra_payments"].where(subsidy.index > 0),
    )
    shown = (
        Column("year", Kind.WHOLE),
        Column("loans", Kind.COUNT, Word("subsidy.loans")),
        *columns(Kind.MONEY, "subsidy", "extra_payments"),
    )
    return Exhibit("subsidy", (tabulate(frame, shown, on_page=rows_on_page(len(frame))),))
