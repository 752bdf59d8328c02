"""What the `fit` commands share: their flags, reading their files, and giving their result."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from jutaek.cli.output import print_json, print_lines, print_table, warn
from jutaek.cli.read_flag import MAIN, ReadSettings, with_flag
from jutaek.errors import InputError, Problem, suggest
from jutaek.messages import tr

if TYPE_CHECKING:
    from jutaek.fitting.series import TimeSeries
    from jutaek.inputs.tabular.reading import Reading
    from jutaek.models.assumptions.fits import Cell, Fit

Out = Annotated[Path | None, typer.Option(help=tr("Write the fitted file, for a review to name."))]
Publisher = Annotated[
    str, typer.Option("--source", help=tr("Who published the data, for reports."))
]
Years = Annotated[str | None, typer.Option(metavar="FIRST:LAST", help=tr("Fit these years only."))]
SeriesNames = Annotated[
    list[str] | None, typer.Option(help=tr("The series to take: one name, or one for each file."))
]
Prices = Annotated[list[Path] | None, typer.Option(help=tr("A house-price index; repeat to join."))]
Rates = Annotated[list[Path] | None, typer.Option(help=tr("A short rate; repeat to join."))]

_SERIES_FLAGS = {MAIN: "--series", "prices": "--price-series", "rates": "--rate-series"}
_SHOWN = (
    *("deviation_by_horizon", "fitted_by_year", "experience_by_cause", "regions"),
    *("factors_by_age", "factors_by_duration"),
)


class Files(ReadSettings):
    """The files of one fit, each under the role that its option names."""

    def __init__(self, settings: Sequence[str] | None, *roles: str) -> None:
        super().__init__(settings, *roles)
        self.readings: list[tuple[Reading, str]] = []
        self.synthetic = False

    def add(self, role: str, reading: "Reading", series: str = "", synthetic: bool = False) -> None:
        """Keep a file's reading, and warn at once: its doubts may be why the fit fails."""
        warn(with_flag(each, role) for each in reading.warnings)
        self.readings.append((reading, series))
        self.synthetic |= synthetic or "synthetic" in f"{reading.path.name} {series}".casefold()

    def series(
        self,
        role: str,
        paths: Sequence[Path],
        names: Sequence[str] | None,
        kind: Literal["rate", "index"],
    ) -> "TimeSeries":
        from jutaek.fitting.series import TimeSeries
        from jutaek.inputs.market_data.series import read_series

        if names and len(names) not in (1, len(paths)):
            message = tr(
                "{series} series are named for {files} files.", series=len(names), files=len(paths)
            )
            raise InputError(Problem(message, tr("Name one for all, or one for each in order.")))
        each = [names[i % len(names)] if names else None for i in range(len(paths))]
        sources = [self.source(role, p, series=name) for p, name in zip(paths, each, strict=True)]
        with self.reading(role, _SERIES_FLAGS[role]):
            series, readings = read_series(sources, kind)
        if series.step_months > 3:
            message = tr("The series is yearly, which says too little about a month.")
            raise InputError(
                Problem(message, tr("Give a monthly or quarterly one."), paths[0].name)
            )
        for reading in readings:
            self.add(role, reading, series.name)
        return TimeSeries.dated(int(series.months[0]), series.step_months, series.values)

    def regional_indices(
        self, paths: Sequence[Path], names: Sequence[str] | None, years: str | None
    ) -> dict[str, "TimeSeries"]:
        """The named series of one file, or all of them. One may have no value in `years`."""
        from jutaek.fitting.series import TimeSeries
        from jutaek.inputs.market_data.series import read_series_table
        from jutaek.inputs.tabular.headers import choose

        if len(paths) > 1:
            raise InputError(
                Problem(tr("It takes one file."), tr("Put the series in one."), key="--regions")
            )
        with self.reading(MAIN, _SERIES_FLAGS[MAIN]):
            found, reading = read_series_table(self.source(MAIN, paths[0]), "index")
            chosen = [choose(list(found), name, "series") for name in names or ()] or list(found)
        self.add(MAIN, reading)
        span = parse_range(years, "--years", "2000:2020") if years else range(10_000)
        indices = {}
        for name in chosen:
            series = found[name]
            inside = (series.months >= 12 * span.start) & (series.months < 12 * span.stop)
            first = int(series.months[inside.argmax()])
            indices[name] = TimeSeries.dated(first, series.step_months, series.values[inside])
        return indices

    def optional_series(
        self, role: str, paths: Sequence[Path] | None, names: Sequence[str] | None
    ) -> "TimeSeries | None":
        if not paths and not names:
            return None
        return self.series(role, paths or (), names, "index" if role == "prices" else "rate")

    def deliver(self, fit: "Fit", publisher: str, out: Path | None, as_json: bool) -> None:
        """Label the fit with its data, write it if asked, and print it."""
        from jutaek.models.assumptions.fits import DataFile, Note
        from jutaek.reports.writers.fit_file import fit_document, write_fit

        self.refuse_unused()
        warn(note.english for note in fit.notes)
        data = tuple(DataFile(r.path.name, r.sha256, series) for r, series in self.readings)
        doubts = [each for reading, _ in self.readings for each in reading.warnings]
        notes = (*fit.notes, *(Note(each.message, each.korean) for each in doubts))
        fit = replace(fit, data=data, source=publisher, synthetic=self.synthetic, notes=notes)
        if out is not None:
            write_fit(fit, out)
        if as_json:
            readings = {"readings": [reading.to_json() for reading, _ in self.readings]}
            print_json({**fit.diagnostics, **_headline(fit), **fit_document(fit), **readings})
        else:
            self._print(fit, out)

    def _print(self, fit: "Fit", out: Path | None) -> None:
        from jutaek.models.assumptions.fits import MODELS

        for reading, _ in self.readings:
            print_lines(*reading.describe())
        title = f"\n{fit.kind}: {fit.model}" + (
            " " + tr("(SYNTHETIC DATA)") if fit.synthetic else ""
        )
        rows = [
            (each.name, *map(_text, (each.value, each.standard_error))) for each in fit.estimates
        ]
        print_table(title, ("", tr("estimate"), tr("standard error")) if rows else (), rows)
        facts = {**fit.diagnostics, **fit.settings}
        print_table(" ", ("", ""), ((name, _text(value)) for name, value in facts.items()))
        for table in fit.tables:
            if table.name in _SHOWN or table.name == "paths":
                shown = table.rows if table.name in _SHOWN else table.rows[::-5][::-1]
                print_table(f"\n{table.name}", table.columns, (list(map(_text, r)) for r in shown))
        if fit.model in MODELS[fit.kind]:
            print_lines(
                "\n" + tr("Wrote {path}", path=out)
                if out
                else "\n" + tr("Add --out FILE to keep this fit for a review.")
            )


def parse_range(text: str, flag: str, example: str) -> range:
    found = re.fullmatch(r"(\d{1,4})[:-](\d{1,4})", text)
    if not found or int(found[1]) > int(found[2]):
        raise InputError(
            Problem(
                tr("{text} is not a range.", text=text),
                tr("Write it like {example}.", example=example),
                key=flag,
            )
        )
    return range(int(found[1]), int(found[2]) + 1)


def in_years(series: "TimeSeries", years: str | None) -> "TimeSeries":
    if years is None:
        return series
    span = parse_range(years, "--years", "2000:2020")
    return series.between(12 * span[0], 12 * span[-1] + 11)


def require_choice(value: str, choices: Sequence[str], flag: str) -> None:
    if value not in choices:
        raise InputError(
            Problem(tr("{value} is not a choice.", value=value), suggest(value, choices), key=flag)
        )


def _headline(fit: "Fit") -> dict[str, float]:
    """The estimates by name. A fit of one sex has a plain drift and volatility."""
    one_sex = fit.kind == "mortality" and len(fit.estimates) == 2
    return {e.name.partition(".")[2] if one_sex else e.name: e.value for e in fit.estimates}


def _text(cell: "Cell") -> str:
    if isinstance(cell, float):
        return f"{cell:,.0f}" if abs(cell) >= 2500 else f"{cell:.5g}"
    return "" if cell is None else str(cell)
