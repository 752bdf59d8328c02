"""How a tape would be read, and what its owner must still decide. Nothing here raises."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.inputs.portfolio.masking import mask_table
from jutaek.inputs.portfolio.resident_numbers import fill_lives
from jutaek.inputs.portfolio.tape import bereaved, map_tape, typed_events
from jutaek.inputs.portfolio.unused_columns import ANY_MONTH, undecided_columns
from jutaek.inputs.tabular.columns import names_of, unused_headers
from jutaek.inputs.tabular.layout import open_table
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.table import RawTable
from jutaek.inputs.tabular.values import shared_date_style, typed, unknown_codes
from jutaek.models import loans as schema
from jutaek.programmes.interface import Programme


@dataclass(frozen=True)
class TapeSurvey:
    mapping: Mapping[str, str] = field(default_factory=dict)  # our name -> the file's header
    unused: tuple[str, ...] = ()  # headers
    missing: tuple[str, ...] = ()  # required columns that the file lacks
    fillable: tuple[str, ...] = ()  # absent columns, required or not, that the terms can fill
    unknown_codes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # for `values`
    undecided: tuple[Problem, ...] = ()  # each `column` must be mapped, or named in `ignore`
    statuses: Mapping[str, int] = field(default_factory=dict)  # rows that are active, and so on
    remarks: tuple[str, ...] = ()  # titles and footnotes, which may state the file's date
    problems: tuple[Problem, ...] = ()  # why the survey could not be finished


def survey_tape(
    source: Source, programme: Programme, valuation_month: int | None = None
) -> TapeSurvey:
    survey = TapeSurvey()
    declared = programme.loan_schema.read_from_file("in_force")
    try:
        with open_table(source, names_of(declared), totals=True) as table:
            columns = map_tape(table, declared)
            mask_table(table, declared)
            fill_lives(table)
            survey = _of_headers(table, columns, programme)
            month = ANY_MONTH if valuation_month is None else valuation_month
            status = typed_events(table, columns, month)["status"]
            in_force = (status != "closed").to_numpy()
            style = shared_date_style(table, columns)
            deaths = {c.key: typed(table, c, style) for c in (schema.DEATH, schema.SPOUSE_DEATH)}
            died = bereaved(pd.DataFrame(deaths), month)
            return replace(
                survey,
                undecided=tuple(undecided_columns(table, in_force, died, month)),
                statuses={str(name): int(rows) for name, rows in status.value_counts().items()},
            )
    except InputError as error:
        return replace(survey, problems=error.problems)


def _of_headers(
    table: RawTable, columns: list[schema.LoanColumn], programme: Programme
) -> TapeSurvey:
    absent = [column for column in columns if column.name not in table.mapping]
    codes = {
        column.name: tuple(unknown_codes(table, column))
        for column in columns
        if column.name in table.mapping and column.kind in ("choice", "flag")
    }
    return TapeSurvey(
        mapping={name: table.heading(name) for name in table.mapping},
        unused=tuple(header.text for header in unused_headers(table)),
        missing=tuple(column.name for column in absent if column.required),
        fillable=tuple(c.name for c in absent if c.name in programme.terms.fillable),
        unknown_codes={name: found for name, found in codes.items() if found},
        remarks=tuple(table.remarks),
    )
