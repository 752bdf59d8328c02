"""A table's header and body, with a running record of how it is being read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from jutaek.errors import InputError, Problem, Problems, SelfCheckError
from jutaek.inputs.tabular.grid import Cells, Mask, is_missing
from jutaek.inputs.tabular.headers import Header
from jutaek.inputs.tabular.numbers import decimal_evidence
from jutaek.inputs.tabular.reading import (
    ROWS_LISTED,
    Reading,
    Skipped,
    list_rows,
    naming_rows,
    same_fault,
)
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.units import Unit, parse_unit, stated_units, unrecognised_scale
from jutaek.messages import joined, tr
from jutaek.models.units import Ints


@dataclass
class RawTable:
    source: Source
    headers: list[Header]
    cells: list[Cells]  # one array for each header
    rows: Ints  # the file's row number of each position
    reading: Reading  # so far
    delimiter: str = ""
    body: range = range(0)  # every row of the file under the header, data or not
    titles: list[str] = field(default_factory=list)
    footnotes: list[str] = field(default_factory=list)
    subheadings: dict[int, str] = field(default_factory=dict)  # by row
    total_rows: dict[int, list[str]] = field(default_factory=dict)
    skipped: dict[str, Ints] = field(default_factory=dict)  # reason -> rows
    mapping: dict[str, int] = field(default_factory=dict)  # our name -> column position
    units: dict[str, Unit] = field(default_factory=dict)
    problems: Problems = field(default_factory=Problems)
    unchecked: Mask | None = None  # rows whose bad cells are left missing, and not refused

    @property
    def remarks(self) -> list[str]:
        return [*self.titles, *self.footnotes]

    def text(self, name: str, position: int) -> str:
        """One cell of a mapped column, cut to a length that suits a message."""
        return " ".join(self.cells[self.mapping[name]][position].as_py().split())[:60]

    def heading(self, name: str) -> str:
        return self.headers[self.mapping[name]].text if name in self.mapping else name

    def is_blank(self, name: str) -> Mask:
        """Where a column gives no value: everywhere, if the file lacks it."""
        if name not in self.mapping:
            return np.ones(len(self.rows), dtype=bool)
        return is_missing(self.cells[self.mapping[name]])

    def refuse_half(self, one: str, other: str, cure: str) -> None:
        """Record the rows that give only one of two columns that go together."""
        for missing, given in ((one, other), (other, one)):
            half = self.is_blank(missing) & ~self.is_blank(given)
            message = tr("The row gives {given} but not {missing}.", given=given, missing=missing)
            self.refuse(half, missing, message, cure)

    def refuse(self, bad: Mask, name: str, message: str | Callable[[int], str], cure: str) -> None:
        """Record an error for the first few bad positions of a column, and count the rest."""
        positions = np.flatnonzero(bad if self.unchecked is None else bad & ~self.unchecked)
        column = self.heading(name)
        for position in map(int, positions[:ROWS_LISTED]):
            text = message if isinstance(message, str) else message(position)
            self.problems.add(Problem(text, cure, row=int(self.rows[position]), column=column))
        if rest := self.rows[positions[ROWS_LISTED:]].tolist():
            self.problems.add(Problem(same_fault(rest), column=column))

    def warn(self, warning: Problem, where: Mask | None = None) -> None:
        """Record a warning; with `where`, only if it holds somewhere, and naming those rows."""
        if where is not None:
            if not where.any():
                return
            warning = naming_rows(warning, self.rows[where].tolist())
        warning = replace(warning, file=self.source.path.name, column=self.heading(warning.column))
        if warning not in self.reading.warnings:
            self.reading = replace(self.reading, warnings=(*self.reading.warnings, warning))

    def note(self, message: str, *, code: str = "") -> None:
        note = Problem(message, file=self.source.path.name)
        if note not in self.reading.notes:
            self.reading = replace(self.reading, notes=(*self.reading.notes, note))
        if code:
            self.reading = replace(self.reading, decisions=self.reading.decisions | {code})

    def skip(self, reason: str, rows: ArrayLike) -> None:
        """Say why rows go unused. The first reason given for a row is the one listed."""
        numbers = np.asarray(rows, dtype=np.int64)
        if numbers.size:
            self.skipped[reason] = np.union1d(self.skipped.get(reason, numbers), numbers)

    def keep(self, cells: pd.DataFrame, where: ArrayLike, reason: str) -> pd.DataFrame:
        """The cells that are kept. A row that loses its last cell is skipped for `reason`."""
        kept: pd.DataFrame = cells[np.asarray(where, dtype=bool)]
        self.skip(reason, np.setdiff1d(cells["row"], kept["row"]))
        return kept

    def remove(self, reason: str, where: Mask) -> None:
        """Skip these positions, and take them out of the table."""
        if where.any():
            self.skip(reason, self.rows[where])
            self.rows = self.rows[~where]
            self.cells = [cells.filter(~where) for cells in self.cells]

    @cached_property
    def decimal(self) -> str:
        """The decimal mark: a point, unless the setting or the file's own numbers say otherwise."""
        if self.source.decimal:
            return self.source.decimal
        points, commas, either = decimal_evidence(self.cells)
        european = self.delimiter == ";"
        if commas and not points and (european or commas > either or commas > 2):
            self.note(tr("Numbers have a decimal comma."))
            return ","
        if either and not points and european:
            message = tr("Numbers such as 1.234 or 1,234 could be decimals or thousands.")
            raise InputError(Problem(message, tr('Set decimal = "." or ",".')))
        return "."

    def unit(self, name: str, kind: str, own: Unit | None) -> Unit | None:
        """A column's unit: from its setting, else its header, the file's setting or a title."""
        setting = self.source.units
        if isinstance(setting, dict) and name in setting:
            return _set_unit(setting[name], kind)
        if own and own.fits(kind):
            return own
        if own and own.scale != 1:
            message = tr(
                "The header's unit, {unit}, does not suit {name}.", unit=own.name, name=name
            )
            raise InputError(Problem(message, tr("Correct it."), column=self.heading(name)))
        if isinstance(setting, str) and (general := _set_unit(setting)).fits(kind):
            return general
        stated = {unit.scale: unit for unit in stated_units(self.remarks) if unit.fits(kind)}
        if len(stated) > 1:
            names = joined(tr(" and "), (unit.name for unit in stated.values()))
            cure = tr('Put the unit in the header, or set units = {{ {name} = "…" }}.', name=name)
            message = tr("The table states {units}.", units=names)
            raise InputError(Problem(message, cure, column=self.heading(name)))
        if not stated and kind == "money" and (line := unrecognised_scale(self.remarks)):
            cure = tr('Set units, as in units = "천원".')
            message = tr('The unit in "{line}" is not one that jutaek knows.', line=line)
            raise InputError(Problem(message, cure))
        return next(iter(stated.values()), None)

    def finish(self, totals: Mapping[str, float], used: ArrayLike) -> Reading:
        """Raise every problem found, or else say how the table was read.

        `used` gives the file's row behind each value of the result, so that none is lost unseen.
        """
        self.problems.raise_any()
        rows_read, skipped = self._reconcile(np.asarray(used, dtype=np.int64))
        return replace(
            self.reading,
            columns={name: self.heading(name) for name in self.mapping} | {**self.reading.columns},
            skipped=skipped,
            units={name: unit.name for name, unit in self.units.items()},
            rows_read=rows_read,
            control_totals={name: float(total) for name, total in totals.items()},
        )

    def _reconcile(self, used: Ints) -> tuple[int, tuple[Skipped, ...]]:
        """Count each row once, as read or as skipped. One that is neither has been lost."""
        counted = np.zeros(self.body.stop, dtype=bool)
        counted[used] = True
        rows_read, skipped = int(counted.sum()), []
        for reason, rows in self.skipped.items():
            if (unused := rows[~counted[rows]]).size:
                skipped.append(Skipped(reason, len(unused), tuple(unused[:ROWS_LISTED].tolist())))
                counted[unused] = True
        if lost := (np.flatnonzero(~counted[self.body.start :]) + self.body.start).tolist():
            raise SelfCheckError(
                tr(
                    "{file}: {count:,} rows were neither read nor listed as skipped (row {rows}).",
                    file=self.source.path.name,
                    count=len(lost),
                    rows=list_rows(lost),
                )
            )
        return rows_read, tuple(skipped)


def _set_unit(text: str, kind: str | None = None) -> Unit:
    unit = parse_unit(text)
    if unit is None or (kind and not unit.fits(kind)):
        cure = tr(
            "Use won, 천원, 만원, 억원, dollars, persons, thousands, percent, bp or fraction."
        )
        message = tr("{unit} is not a unit that applies here.", unit=text)
        raise InputError(Problem(message, cure, key="units"))
    return unit
