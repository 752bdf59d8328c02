"""Data that comes with jutaek, such as dated terms. None of this needs a slow library.

A later release may change such a file, so its reader finds it through a `Locate`. A review passes
`Files.built_in`, which records the file for the snapshot, or gives the snapshot's own copy.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

DATA = Path(__file__).parents[1] / "data"


@dataclass(frozen=True)
class BuiltInFile:
    name: str  # stored snapshots know it by this relative path, so it never changes
    path: Path

    @property
    def first_release_path(self) -> Path:
        """The file as release 0.1.0 had it, whose snapshots hold no copy. Never edit it."""
        return self.path.parent / "0.1.0" / self.path.name


Locate = Callable[[BuiltInFile], Path]


def installed(file: BuiltInFile) -> Path:
    return file.path
