"""Sharing blocks of work among this machine's cores."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, Protocol

from threadpoolctl import threadpool_limits

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.projection.execution.block import BlockResult, run_block
from jutaek.projection.execution.run import Run
from jutaek.projection.scenarios.draws import Block, blocks

BLOCKS_AT_ONCE = 4  # each holds its scenario and its totals, some 200 MB at the longest horizon


class Workers(Protocol):
    """Where a review's arithmetic is done. Results come back in order, so sums never vary."""

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]: ...

    def run_blocks(self, runs: Iterable[Run]) -> Iterator[BlockResult]:
        """Every block of the first run, then of the next. Work goes on across their boundaries."""


def in_order(
    pool: Executor, function: Callable[[Any], Any], items: Iterable[Any], ahead: int
) -> Iterator[Any]:
    """`pool.map`, but with at most `ahead` results waiting in memory."""
    pending: deque[Future[Any]] = deque()
    for item in items:
        pending.append(pool.submit(function, item))
        if len(pending) > ahead:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


class Threads:
    """Chunks of loans go to one pool. A few blocks feed it at once, so it is never kept waiting."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.feeders = min(count, BLOCKS_AT_ONCE)
        self._chunks = ThreadPoolExecutor(count)
        self._blocks = ThreadPoolExecutor(self.feeders)

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
        return in_order(self._chunks, function, items, self.count)

    def run_blocks(self, runs: Iterable[Run]) -> Iterator[BlockResult]:
        def project(task: tuple[Run, Block]) -> BlockResult:
            run, block = task
            return run_block(run.basis, run.book, run.horizon, block, self.map)

        tasks = ((run, block) for run in runs for block in blocks(run.paths))
        return in_order(self._blocks, project, tasks, self.feeders)

    def close(self) -> None:
        """Stop after the chunks that are under way, which take a fraction of a second."""
        self._chunks.shutdown(wait=False, cancel_futures=True)
        self._blocks.shutdown(wait=False, cancel_futures=True)


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def start_workers(count: int | None = None) -> Iterator[Workers]:
    """`count` threads on this machine, or one for each core."""
    if count is not None and count < 1:
        raise InputError(
            Problem(tr("It must be at least 1."), tr("Or leave it out."), key="workers")
        )
    pool = Threads(count or available_cores())
    try:
        # The matrices here are small, so BLAS's own threads would only spin on the kernel's cores.
        with threadpool_limits(1, "blas"):
            yield pool
    finally:
        pool.close()
