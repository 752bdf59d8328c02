"""A file that the user names, with the settings that settle what the file leaves unclear."""

import datetime
import unicodedata
from pathlib import Path, PurePath, PurePosixPath
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, model_validator

from jutaek.errors import InputError, Problem
from jutaek.inputs.library_messages import library_message
from jutaek.messages import tr


class Source(BaseModel):
    """Written as `loans = "loans.csv"`, or as `loans = { path = "loans.xlsx", sheet = "12월" }`."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    path: Path
    sheet: str | None = None
    series: str | None = None  # also picks a country, a projection variant or a part
    encoding: str | None = None
    delimiter: Literal[",", ";", "\t", "|", " "] | None = None
    header_row: int | None = Field(default=None, ge=1)
    columns: dict[str, str] = Field(default_factory=dict)  # our name -> the file's header
    values: dict[str, dict[str, str]] = Field(default_factory=dict)  # our name -> code -> value
    ignore: tuple[str, ...] = ()  # headers of columns that are meant to go unused
    units: str | dict[str, str] | None = None  # "천원", "percent", or one for each column
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    sex: Literal["male", "female"] | None = None  # of a one-sex table that does not say
    abridged: Literal["interval", "one_year"] | None = None  # what rates five ages apart cover
    death_rates: Literal["probability", "central"] | None = None  # q, or m
    aggregate: Literal["mean", "last"] | None = None  # how days or weeks become months
    yields: Literal["spot", "par"] | None = None  # what a curve holds
    date: datetime.date | None = None  # which day's curve, if not the valuation date's

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str | Path) else value


def locate(path: Path) -> Path:
    """The file at `path`, whether its Hangul is composed (Windows) or decomposed (macOS)."""
    try:
        found = respelt(path)
        if found.is_file():
            return found
        message = (
            tr("This is a folder or a device.")
            if found.exists()
            else tr("The file does not exist.")
        )
    except (OSError, ValueError) as error:
        message = tr("The file cannot be reached: {reason}.", reason=library_message(error))
    cure = tr("Check the path. In a review file, a path starts from that file's own folder.")
    raise InputError(Problem(message, cure, file=str(path)))


def portable_name(name: str | PurePath) -> str:
    """One spelling of a path, whichever system it was written on."""
    return PurePosixPath(unicodedata.normalize("NFC", str(name).replace("\\", "/"))).as_posix()


def require_utf8(*names: str) -> None:
    """For names that are to be written into a file. Linux allows any bytes in a name."""
    for name in names:
        if (shown := name.encode("utf-8", "replace").decode("utf-8")) != name:
            message = tr("The name {name} is not in UTF-8, so it cannot be recorded.", name=shown)
            cure = tr("Rename it. Unzipping a file from Korean Windows can leave names in CP949.")
            raise InputError(Problem(message, cure))


def respelt(path: Path) -> Path:
    """The path as the disk spells it. It may not exist."""
    if path.exists() or path.parent == path:
        return path
    if "\\" in path.name:  # a review file written on Windows, run elsewhere
        return respelt(path.parent / path.name.replace("\\", "/"))
    folder = respelt(path.parent)
    name = unicodedata.normalize("NFC", path.name)
    entries = sorted(folder.iterdir()) if folder.is_dir() else []
    same = (entry for entry in entries if unicodedata.normalize("NFC", entry.name) == name)
    return next(same, folder / path.name)
