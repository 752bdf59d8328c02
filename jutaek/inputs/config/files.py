"""The files that a review reads: where each is, and a record of all that were read."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from hashlib import file_digest
from pathlib import Path
from typing import Any, TypeVar

from jutaek.errors import InputError, Problem
from jutaek.inputs.built_in import BuiltInFile
from jutaek.inputs.fitted_models import read_fit
from jutaek.inputs.library_messages import unreadable
from jutaek.inputs.market_data.life_tables import BUILT_IN
from jutaek.inputs.portfolio.masking import Masking
from jutaek.inputs.tabular.reading import Reading
from jutaek.inputs.tabular.source import Source, locate, portable_name, respelt
from jutaek.messages import tr
from jutaek.models.assumptions.fits import Fit

Value = TypeVar("Value")


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


@dataclass(frozen=True)
class UsedFile:
    path: Path
    sha256: str
    modified_ns: int

    @classmethod
    def of(cls, path: Path) -> "UsedFile":
        """Taken before the file is parsed, so that any edit from then on shows."""
        modified_ns = path.stat().st_mtime_ns
        return cls(path, sha256_of(path), modified_ns)

    def is_unchanged(self, copy: Path) -> bool:
        """Whether the copy is of what was parsed. An edit that was undone leaves only its time."""
        return sha256_of(copy) == self.sha256 and self.path.stat().st_mtime_ns == self.modified_ns


@dataclass(frozen=True)
class SnapshotCopies:
    """Where a snapshot keeps the files that its review read."""

    named: Mapping[str, Path]  # by `portable_name`
    built_in: Mapping[str, Path] | None  # None if release 0.1.0 wrote it, which copied none

    def of_built_in(self, file: BuiltInFile) -> Path:
        """Data that jutaek has gained since the run can only come from the installed file."""
        if self.built_in is None:
            return file.first_release_path if file.first_release_path.is_file() else file.path
        return self.built_in.get(file.name, file.path)


@dataclass
class Files:
    """Names are paths as the review file writes them. A snapshot gives its own `copies`."""

    folder: Path
    copies: SnapshotCopies | None = None
    used: dict[str, UsedFile] = field(default_factory=dict)
    built_in_used: dict[str, UsedFile] = field(default_factory=dict)
    readings: dict[str, Reading] = field(default_factory=dict)  # by the review's key
    fits: dict[str, Fit] = field(default_factory=dict)  # likewise
    sources: list[Source] = field(default_factory=list)  # every table that was read
    maskings: list[tuple[Source, Masking]] = field(default_factory=list)  # those of loans
    _read: dict[tuple[object, ...], Any] = field(default_factory=dict)

    @property
    def in_stored_result(self) -> bool:
        """If so, input that an earlier version accepted may be warned of, but never refused."""
        return self.copies is not None

    def where(self, name: str | Path) -> Path:
        """Where a file or folder is. It may not exist."""
        portable = portable_name(name)
        if self.copies is not None:
            if portable not in self.copies.named:
                raise InputError(
                    Problem(
                        tr("The snapshot holds no copy of {name}.", name=portable),
                        tr("Restore it."),
                    )
                )
            return self.copies.named[portable]
        if portable in BUILT_IN:
            return BUILT_IN[portable].path
        with suppress(OSError, ValueError):  # whoever reads it will say what is wrong
            return respelt(self.folder / name)
        return self.folder / name

    def built_in(self, file: BuiltInFile) -> Path:
        """The `Locate` of a review: built-in data as it was when the review was first run."""
        path = self.copies.of_built_in(file) if self.copies else file.path
        if file.name not in self.built_in_used:
            try:
                self.built_in_used[file.name] = UsedFile.of(path)
            except OSError as error:
                cure = tr("Restore it.")
                raise InputError(Problem(unreadable(error), cure, file=str(path))) from None
        return path

    def path(self, name: str | Path, key: str) -> Path:
        try:
            found = locate(self.where(name))
            if portable_name(name) not in self.used:
                self.used[portable_name(name)] = UsedFile.of(found)
        except InputError as error:
            raise InputError(*(replace(each, key=key) for each in error.problems)) from None
        except OSError as error:
            cure = tr("Close any program that holds it, and check its permissions.")
            raise InputError(Problem(unreadable(error), cure, file=str(name), key=key)) from None
        return found

    def source(self, source: Source, key: str) -> Source:
        self.sources.append(source.model_copy(update={"path": self.path(source.path, key)}))
        return self.sources[-1]

    def read(
        self,
        key: str,
        reader: Callable[..., tuple[Value, Reading]],
        source: Source,
        *arguments: object,
    ) -> Value:
        """Each file is parsed once, however many stresses use it."""
        request = (reader, source.model_dump_json(), *arguments)
        if request not in self._read:
            self._read[request], reading = reader(self.source(source, key), *arguments)
            self.readings[_unused(key, self.readings)] = reading
        value: Value = self._read[request]
        return value

    def fit(self, key: str, name: str, kind: str) -> Fit:
        request = (name, kind)
        if request not in self._read:
            self._read[request] = read_fit(self.path(name, key), kind)
            self.fits[_unused(key, self.fits)] = self._read[request]
        fit: Fit = self._read[request]
        return fit


def _unused(key: str, taken: Mapping[str, object]) -> str:
    """The key, numbered if it names more than one file."""
    numbered = (f"{key} ({number})" for number in range(2, len(taken) + 3))
    return key if key not in taken else next(name for name in numbered if name not in taken)
