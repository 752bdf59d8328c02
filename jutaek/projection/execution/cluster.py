"""Running a review's blocks of paths on a Dask cluster. Workers need jutaek, but no shared disk."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from time import monotonic
from typing import Any

import jutaek
from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.projection.execution.block import BlockResult, join_parts, run_part
from jutaek.projection.execution.run import Run
from jutaek.projection.execution.workers import Workers
from jutaek.projection.scenarios.draws import blocks

CONNECT_SECONDS = 5
NO_WORKER_SECONDS = 60  # how long lost workers have to come back
_LIBRARIES = ("numpy", "scipy", "numba")  # another version of any may change the figures


def _refusal(message: str, cure: str) -> InputError:
    return InputError(Problem(message, cure, key="--scheduler"))


def build_id() -> str:
    """The versions that make figures, and a hash of our code, as a number may cover two builds."""
    package = Path(jutaek.__file__).parent
    parts = ("models", "projection", "programmes")
    sources = [path for part in parts for path in (package / part).rglob("*.py")]
    texts = sorted(path.read_text(encoding="utf-8") for path in sources)  # any line ending
    digest = sha256("".join(texts).encode()).hexdigest()[:8]
    libraries = ", ".join(f"{name} {import_module(name).__version__}" for name in _LIBRARIES)
    return f"{jutaek.__version__}+{digest} ({libraries})"


def _remotely(build: str, task: Callable[..., object], *arguments: object) -> object:
    """A worker may join after the others were checked, so each task checks its own."""
    _require_build(build, {tr("that joined late"): build_id()})
    return task(*arguments)


def _require_build(expected: str, found: dict[str, object]) -> None:
    for worker, build in found.items():
        if build != expected:
            has = f"jutaek {build}" if isinstance(build, str) else tr("no usable jutaek")
            message = tr(
                "Worker {worker} has {has}, and this machine has {expected}.",
                worker=worker,
                has=has,
                expected=expected,
            )
            raise _refusal(message, tr("Install the same versions on every worker."))


class Cluster:
    """Blocks of paths go to the cluster. Other work stays on this machine."""

    def __init__(self, client: Any, local: Workers) -> None:
        self._client, self._local, self._build = client, local, build_id()
        if not client.nthreads():
            raise _refusal(
                tr("The scheduler has no workers."), tr("Start some with `dask worker ADDRESS`.")
            )
        _require_build(self._build, client.run(build_id, on_error="return"))

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
        return self._local.map(function, items)

    def run_blocks(self, runs: Iterable[Run]) -> Iterator[BlockResult]:
        pending: deque[Any] = deque()
        for run in runs:
            # The scheduler keeps these as tasks, so it can send them again if a worker is lost.
            basis, *books = (
                self._submit(_held, _Opaque(x)) for x in (run.basis, *run.book.parts())
            )
            ahead = 1 + 2 * sum(self._client.nthreads().values()) // len(books)
            for block in blocks(run.paths):
                parts = [self._submit(run_part, basis, book, run.horizon, block) for book in books]
                pending.append(self._submit(join_parts, basis, run.horizon, block, parts))
                while len(pending) > ahead:
                    yield self._result(pending.popleft())
        while pending:
            yield self._result(pending.popleft())

    def _submit(self, task: Callable[..., object], *arguments: object) -> Any:
        return self._client.submit(_remotely, self._build, task, *arguments, pure=False)

    def _result(self, future: Any) -> BlockResult:
        last_seen_worker = monotonic()
        while monotonic() - last_seen_worker < NO_WORKER_SECONDS:
            try:
                result: BlockResult = future.result(timeout=2)
            except TimeoutError:
                if self._client.nthreads():
                    last_seen_worker = monotonic()
            else:
                return result
        raise _refusal(
            tr("Every worker was lost."), tr("Look at the workers' logs, and run again.")
        )


class _Opaque:
    """Keeps Dask from searching a large value for tasks."""

    def __init__(self, value: object) -> None:
        self.value = value


def _held(opaque: _Opaque) -> object:
    return opaque.value


@contextmanager
def connect(address: str, local: Workers) -> Iterator[Cluster]:
    try:
        import dask.config
        from distributed import Client, KilledWorker
        from distributed.client import FutureCancelledError
        from distributed.comm.core import CommClosedError
    except ImportError:
        raise _refusal(
            tr("Dask is not installed."), tr('Install jutaek with its "dask" extra.')
        ) from None
    logging.getLogger("distributed").setLevel(logging.ERROR)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        message = tr(
            "No Dask scheduler answers at {address}: {error}.",
            address=address,
            error=str(error).rstrip("."),
        )
        raise _refusal(message, tr("Check the address, and that `dask scheduler` runs.")) from None
    try:
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "100GB"}):
            yield Cluster(client, local)
    except KilledWorker:
        cure = tr("Give each worker thread more memory, or run fewer threads.")
        raise _refusal(tr("One block of paths killed several workers."), cure) from None
    except (CommClosedError, FutureCancelledError):
        raise _refusal(tr("The scheduler was lost."), tr("Restart it, and run again.")) from None
    finally:
        client.close()
