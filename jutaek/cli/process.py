"""The command as a process: its exit statuses, signals, language, and output nobody is reading."""

import io
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from pathlib import Path
from typing import Any, TextIO

from jutaek.messages import tr, translated


class ExitStatus(IntEnum):
    DONE = 0
    BUG = 1
    BAD_INPUT = 2
    LIMIT_BREACHED = 3
    STOPPED = 130


class _Stream:
    """Standard output or error. A write that fails is remembered, and the work goes on."""

    def __init__(self, stream: TextIO | None) -> None:
        self.failure = tr("it is closed") if stream is None else ""
        self._stream = stream or io.StringIO()
        if isinstance(stream, io.TextIOWrapper):
            # Windows gives a redirected stream its code page, which may hold no Hangul.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._forgiving():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._forgiving():
            self._stream.flush()

    @contextmanager
    def _forgiving(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = error.strerror or str(error)
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
                # Python flushes the stream again as it exits, and would fail again.
                os.dup2(nowhere.fileno(), self._stream.fileno())


class Process:
    def __init__(self) -> None:
        self.output, self.errors = _Stream(sys.stdout), _Stream(sys.stderr)
        self.language = "en"
        self.stopped = False
        self.saving = False  # the result is being swapped in, or has been. A stop comes too late

    def stop(self, *_: object) -> None:
        if not self.saving:
            self.stopped = True
            raise KeyboardInterrupt

    def final(self, status: int) -> int:
        """Output that was lost fails a command only if that was all that it had to give."""
        self.output.flush()
        if status == ExitStatus.STOPPED:
            kept = tr("The folder holds one whole result, old or new.")
            kept = kept if self.saving else tr("Any earlier result is unchanged.")
            print(localized(tr("Stopped.") + " " + kept), file=sys.stderr)
        elif self.output.failure:
            label = tr("warning") if self.saving else tr("error")
            message = tr(
                "Standard output could not be written: {reason}.", reason=self.output.failure
            )
            print(localized(label + ": " + message), file=sys.stderr)
            if status == ExitStatus.DONE and not self.saving:
                status = ExitStatus.BAD_INPUT
        self.errors.flush()
        return int(status)


_running: list[Process] = []


def current_language() -> str:
    return _running[-1].language if _running else "en"


def localized(text: str) -> str:
    """A message in the language of the command that is running."""
    return translated(text, current_language())


def finish_regardless() -> None:
    """From here on the command runs to its end, and its status says that the result was written."""
    for process in _running:
        process.saving = True


@contextmanager
def guarded_process() -> Iterator[Process]:
    """Ctrl-C, or a scheduler's request to stop, raises KeyboardInterrupt."""
    process, streams = Process(), (sys.stdout, sys.stderr)
    in_main_thread = threading.current_thread() is threading.main_thread()
    signals = (signal.SIGINT, signal.SIGTERM) if in_main_thread else ()
    watched = (each for each in signals if signal.getsignal(each) != signal.SIG_IGN)
    before = {each: signal.signal(each, process.stop) for each in watched}
    sys.stdout, sys.stderr = process.output, process.errors
    _running.append(process)
    try:
        yield process
    finally:
        _running.remove(process)
        sys.stdout, sys.stderr = streams
        for each, handler in before.items():
            signal.signal(each, handler)
