"""Progress on standard error: a bar on a terminal, and plain lines in a log."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from math import inf
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import rich.progress

Progress = Callable[[str, int, int], None]

_LABEL = 32  # characters
_STEPS = 1_000_000  # rich rounds its speed to whole steps


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """Ctrl-C, or a scheduler's request to stop, ends the work inside it cleanly."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGTERM, signal.default_int_handler) if in_main_thread else None
    try:
        with _bar() if sys.stderr.isatty() else _lines() as progress:
            yield progress
    except KeyboardInterrupt:
        print("Stopped. Any earlier result is unchanged.", file=sys.stderr)
        raise
    finally:
        if in_main_thread:
            signal.signal(signal.SIGTERM, before)


@contextmanager
def _lines() -> Iterator[Progress]:
    stages = [""]

    def log(stage: str, done: int, total: int) -> None:
        if stage != stages[-1]:
            stages.append(stage)
            print(f"{datetime.now():%Y-%m-%d %H:%M:%S} {stage}", file=sys.stderr, flush=True)

    yield log


@dataclass(frozen=True)
class ReviewBar:
    """One bar for the whole review. A stage changes only its label."""

    bar: "rich.progress.Progress"
    task: "rich.progress.TaskID"

    def __call__(self, stage: str, done: int, total: int) -> None:
        self.bar.update(self.task, description=stage[:_LABEL])

    def overall(self, share: float) -> None:
        self.bar.update(self.task, total=_STEPS, completed=_STEPS * share)


@contextmanager
def _bar() -> Iterator[Progress]:
    """It pulses, with the time so far, until the size of the work is known."""
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn(f"{{task.description:<{_LABEL}}}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("left"),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(
        *columns, console=Console(stderr=True), transient=True, speed_estimate_period=inf
    ) as bar:
        yield ReviewBar(bar, bar.add_task("reading", total=None))
