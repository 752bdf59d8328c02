"""Progress on standard error: a bar on a terminal, and plain lines in a log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from math import inf
from typing import TYPE_CHECKING

from jutaek.cli.output import terminal
from jutaek.cli.process import finish_regardless, localized
from jutaek.messages import tr
from jutaek.printable import printable
from jutaek.stages import SAVING

if TYPE_CHECKING:
    import rich.progress

Progress = Callable[[str, int, int], None]

_LABEL = 32  # cells; a Korean syllable takes two
_STEPS = 1_000_000  # rich rounds its speed to whole steps


@contextmanager
def showing_progress() -> Iterator[Progress]:
    with _bar() if sys.stderr.isatty() else _lines() as progress:
        yield progress


def _watch(stage: str) -> None:
    if stage == SAVING:
        finish_regardless()


@contextmanager
def _lines() -> Iterator[Progress]:
    stages = [""]

    def log(stage: str, done: int, total: int) -> None:
        _watch(stage)
        if stage != stages[-1]:
            stages.append(stage)
            line = f"{datetime.now():%Y-%m-%d %H:%M:%S} {localized(stage)}"
            print(line, file=sys.stderr, flush=True)

    yield log


@dataclass(frozen=True)
class ReviewBar:
    """One bar for the whole review. A stage changes only its label."""

    bar: "rich.progress.Progress"
    task: "rich.progress.TaskID"

    def __call__(self, stage: str, done: int, total: int) -> None:
        _watch(stage)
        self.bar.update(self.task, description=printable(localized(stage))[:_LABEL])

    def overall(self, share: float) -> None:
        self.bar.update(self.task, total=_STEPS, completed=_STEPS * share)


@contextmanager
def _bar() -> Iterator[Progress]:
    """It pulses, with the time so far, until the size of the work is known."""
    from rich import progress
    from rich.console import Console
    from rich.table import Column

    label = Column(width=_LABEL, no_wrap=True, overflow="crop")
    columns = (
        progress.TextColumn("{task.description}", markup=False, table_column=label),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn(localized(tr("left"))),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(
        *columns, console=Console(file=terminal()), transient=True, speed_estimate_period=inf
    ) as bar:
        yield ReviewBar(bar, bar.add_task(localized(tr("reading")), total=None))
