"""Sharing blocks of work among this machine's cores."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, Protocol

from threadpoolctl import threadpool_limits

from jutaek.errors import InputError, Problem
from jutaek.models.assumptions.basis import Basis
from jutaek.projection.book import Book
from jutaek.projection.execution.block import BlockResult, run_block
from jutaek.projection.scenarios.draws import Block
from jutaek.projection.scenarios.horizon import Horizon

BLOCKS_AT_ONCE = 4  # each holds its scenario and its totals, some 200 MB at the longest horizon


class Workers(Protocol):
    """Where a review's arithmetic is done. Results come back in order, so sums never vary."""

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]: ...

    def run_blocks(
        self, basis: Basis, book: Book, horizon: Horizon, blocks: list[Block]
    ) -> Iterator[BlockResult]: ...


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

    def run_blocks(
        self, basis: Basis, book: Book, horizon: Horizon, blocks: list[Block]
    ) -> Iterator[BlockResult]:
        def run(block: Block) -> BlockResult:
            return run_block(basis, book, horizon, block, self.map)

        return in_order(self._blocks, run, blocks, self.feeders)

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
        raise InputError(Problem("It must be at least 1.", "Or leave it out.", key="workers"))
    pool = Threads(count or available_cores())
    try:
        # The matrices here are small, so BLAS's own threads would only spin on the kernel's cores.
        with threadpool_limits(1, "blas"):
            yield pool
    finally:
        pool.close()
