"""`--read`: a review file's settings for reading a file, given on the command line."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jutaek.cli.output import warn
from jutaek.errors import InputError, Problem, suggest
from jutaek.messages import joined, tr

if TYPE_CHECKING:
    from jutaek.inputs.tabular.reading import Reading
    from jutaek.inputs.tabular.source import Source
    from jutaek.models.assumptions.mortality import LifeTable

MAIN = ""  # the role of a command's own file; any other is named after its option
SETTINGS = (
    *("sheet", "series", "units", "encoding", "delimiter", "header_row", "date_order", "decimal"),
    *("sex", "abridged", "death_rates", "aggregate", "yields", "date"),
    *("ignore", "values", "columns"),
)
_PARTS = {"columns": ".NAME", "values": ".NAME.CODE"}
_NAMES = "|".join([*SETTINGS, "table_year"])
_NAMED_IN_CURE = re.compile(rf"\b[Ss]et ({_NAMES})\b|\b({_NAMES}) = ")


def read_option(what: str, panel: str | None = None, more: str = "") -> Any:
    text = tr(
        "How to read {what}: {settings}.NAME. Repeatable.", what=what, settings=", ".join(SETTINGS)
    ) + (more and " " + more)
    return typer.Option(metavar="KEY=VALUE", help=text, rich_help_panel=panel)


Read = Annotated[
    list[str] | None,
    read_option("FILE", more=tr("For an option's file, put its name first: rates.units=percent.")),
]


class ReadSettings:
    """The settings for each file that a command may read."""

    def __init__(self, settings: Sequence[str] | None, *roles: str) -> None:
        self._settings: dict[str, dict[str, Any]] = {role: {} for role in roles or (MAIN,)}
        self._used: set[str] = set()
        for setting in settings or ():
            self._set(setting)

    def _set(self, setting: str) -> None:
        key, equals, value = setting.partition("=")
        role, _, rest = key.partition(".")
        role, key = (role, rest) if rest and role in self._settings else (MAIN, key)
        if not equals or role not in self._settings:
            example = _key(next(iter(self._settings)), "units=percent")
            message = tr(
                "{setting} is not a setting of a file that this command reads.", setting=setting
            )
            raise InputError(
                Problem(message, tr("Write it like {example}.", example=example), key="--read")
            )
        name, _, column = key.partition(".")
        if name not in SETTINGS:
            cure = suggest(name, [*SETTINGS, *filter(None, self._settings)])
            raise InputError(Problem(tr("{name} is not a setting.", name=name), cure, key="--read"))
        if name == "delimiter":
            value = value.replace("\\t", "\t")  # few shells let one type a tab
        earlier = self._settings[role].get(name)
        by_column = earlier if isinstance(earlier, dict) else {}
        if name == "ignore":
            self._settings[role][name] = [*(earlier or ()), value]
        elif name == "values" and "." in column:
            column, _, code = column.partition(".")
            codes = by_column.get(column, {}) | {code: value}
            self._settings[role][name] = by_column | {column: codes}
        else:
            self._settings[role][name] = by_column | {column: value} if column else value

    def source(self, role: str, path: Path, **given: str | None) -> "Source":
        from pydantic import ValidationError

        from jutaek.inputs.library_messages import library_message
        from jutaek.inputs.tabular.source import Source

        self._used.add(role)
        settings = self._settings[role] | {key: value for key, value in given.items() if value}
        try:
            return Source.model_validate(settings | {"path": path})
        except ValidationError as error:
            first = error.errors()[0]
            message = f"{first['loc'][0]}: " + library_message(first["msg"]) + "."
            raise InputError(Problem(message, key="--read")) from None

    def refuse_unused(self) -> None:
        for role, settings in self._settings.items():
            if settings and role not in self._used:
                message = tr(
                    "{setting} is for a file that is not given.",
                    setting=_key(role, next(iter(settings))),
                )
                raise InputError(
                    Problem(message, tr("Give the file, or leave it out."), key="--read")
                )

    @contextmanager
    def reading(
        self, role: str, series_flag: str = "", others: Mapping[str, str] | None = None
    ) -> Iterator[None]:
        """A reader's cures name a review file's settings, so add how a command gives them.

        `others` gives the role of any other file, by its name, that is read in the block.
        """
        try:
            yield
        except InputError as error:
            problems = (
                with_flag(each, (others or {}).get(each.file, role), series_flag)
                for each in error.problems
            )
            raise InputError(*problems) from None

    def life_table(self, role: str, name: str, year: int | None) -> tuple["LifeTable", "Reading"]:
        """The built-in table of that name, or else the one in that file."""
        from jutaek.inputs.market_data.life_tables import BUILT_IN, read_life_table

        with self.reading(role):
            return read_life_table(BUILT_IN.get(name) or self.source(role, Path(name)), year)


def own_life_table(name: str, year: int | None, settings: Sequence[str] | None) -> "LifeTable":
    """The life table of a command that reads no other table. How it was read is said aloud."""
    files = ReadSettings(settings)
    table, reading = files.life_table(MAIN, name, year)
    files.refuse_unused()
    warn(with_flag(each, MAIN) for each in (*reading.notes, *reading.warnings))
    return table


def with_flag(problem: Problem, role: str, series_flag: str = "") -> Problem:
    """The problem, with the flag for each setting that its cure names."""
    own = {"table_year": "--life-table-year", "series": series_flag}
    names = dict.fromkeys(one or other for one, other in _NAMED_IN_CURE.findall(problem.cure))
    flags = [
        own.get(name) or f"--read {_key(role, name)}{_PARTS.get(name, '')}=VALUE" for name in names
    ]
    if not flags:
        return problem
    how = tr("On the command line: {flags}.", flags=joined(tr(" or "), flags))
    return replace(problem, cure=problem.cure + " " + how)


def _key(role: str, name: str) -> str:
    return f"{role}.{name}" if role else name
