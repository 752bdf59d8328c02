"""Feeding damaged inputs to the readers, under caps on time and memory."""

import signal
import sys
import traceback
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from time import process_time

import psutil

from jutaek.errors import InputError
from tests.fuzz.mutations import mutate_file, mutate_text
from tests.fuzz.readers import Original, originals

CPU_SECONDS = 5  # for one input; time spent waiting on a busy machine does not count
EXTRA_BYTES = 1_000_000_000  # beyond what the process holds at the start

# Inputs in every thousand. A cell costs about a hundredth of a table.
SHARES = {
    **{"dates": 340, "amounts": 230, "headers": 280},
    **{"tapes": 6, "life tables": 5, "series": 8, "curves": 8, "other tables": 1},
    **{"workbooks": 4, "Parquet": 4, "JSON": 4, "XTbML": 4},
    **{"review files": 4, "terms files": 30, "fitted files": 69, "stored results": 3},
}


class OutOfTime(BaseException):
    """Not an `Exception`, so that no reader can catch it."""


@dataclass(frozen=True)
class Failure:
    name: str  # the reader, the seed, the input's number and its original
    data: bytes
    trace: str
    kind: tuple[object, ...]  # the exception, and the last line of jutaek that it passed


@dataclass
class Tally:
    reader: str
    outcomes: Counter[str] = field(default_factory=Counter)
    failures: list[Failure] = field(default_factory=list)
    seconds: float = 0


def fuzz(counts: Mapping[str, int], seed: int) -> Iterator[Tally]:
    """An input depends only on the seed, its reader and its number."""
    with TemporaryDirectory() as folder:
        starts = originals(Path(folder))
        for reader, count in counts.items():
            tally, started = Tally(reader), process_time()
            for number in range(count):
                name = f"{reader.replace(' ', '_')}-{seed}-{number}"
                random = Random(name)
                outcome = attempt(name, random.choice(starts[reader]), random, tally.failures)
                tally.outcomes[outcome] += 1
            tally.seconds = process_time() - started
            yield tally


def attempt(name: str, original: Original, random: Random, failures: list[Failure]) -> str:
    with _damaged(original.value, random) as value:
        try:
            with _time_cap():
                original.read(value)
        except (Exception, OutOfTime) as error:
            if isinstance(error, InputError) and not _out_of_memory(error):
                return "refused"
            failures.append(_failure(name, value, error))
            return "failed"
    return "read"


@contextmanager
def _damaged(value: str | Path, random: Random) -> Iterator[str | Path]:
    if isinstance(value, str):
        yield mutate_text(random, value)
        return
    sound = value.read_bytes()
    value.write_bytes(mutate_file(random, sound, value.suffix))
    try:
        yield value
    finally:
        value.write_bytes(sound)


def _out_of_memory(error: BaseException | None) -> bool:
    """A reader that turns the cap's own error into a refusal would have filled the memory."""
    return error is not None and (
        isinstance(error, MemoryError) or _out_of_memory(error.__context__)
    )


def _failure(name: str, value: str | Path, error: BaseException) -> Failure:
    frames = traceback.extract_tb(error.__traceback__)
    ours = [
        (each.filename, each.lineno) for each in frames if "jutaek" in Path(each.filename).parts
    ]
    trace, kind = "".join(traceback.format_exception(error)), (type(error), *ours[-1:])
    if isinstance(value, str):
        return Failure(f"{name}-cell.txt", value.encode(), trace, kind)
    return Failure(f"{name}-{value.parent.name}-{value.name}", value.read_bytes(), trace, kind)


@contextmanager
def _time_cap() -> Iterator[None]:
    if not hasattr(signal, "setitimer"):  # Windows
        yield
        return

    def stop(*_: object) -> None:
        raise OutOfTime(f"more than {CPU_SECONDS} seconds")

    before = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


@contextmanager
def memory_cap() -> Iterator[None]:
    """Only Linux counts mapped memory against this limit, so elsewhere there is no cap."""
    if sys.platform != "linux":
        yield
        return
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
    cap = psutil.Process().memory_info().data + EXTRA_BYTES
    if soft != resource.RLIM_INFINITY:
        cap = min(cap, soft)
    resource.setrlimit(resource.RLIMIT_DATA, (cap, hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))
