"""Progress on standard error: a bar on a terminal, and plain lines in a log."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime

Progress = Callable[[str, int, int], None]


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


@contextmanager
def _bar() -> Iterator[Progress]:
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description:<32}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("reading", total=None)

        def show(stage: str, done: int, total: int) -> None:
            if done == 0:
                bar.reset(task, description=stage, total=total)
            bar.update(task, completed=done)

        yield show
