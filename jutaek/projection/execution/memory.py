"""Refusing at once a run that would not fit in memory."""

from pathlib import Path

import psutil

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis
from jutaek.projection.book import Book
from jutaek.projection.execution.outlook import FundOutlook
from jutaek.projection.execution.workers import BLOCKS_AT_ONCE, available_cores
from jutaek.projection.kernel.records import INDEX, LANES, VALUES
from jutaek.projection.scenarios.horizon import Horizon

# Rough on purpose, and on the high side. docs/reference/performance.md has the real figures.
_FIXED_BYTES = 600e6
_BYTES_PER_LOAN = 8 * 8 * len(VALUES) + 400  # besides three copies of its record
_BYTES_PER_REGION_MONTH = INDEX.itemsize + 8 * LANES  # of one block: the kernel's index, and draws


def available_bytes() -> int:
    """Free memory, or what is left of a container's allowance if that is less."""
    free = int(psutil.virtual_memory().available)
    return min(free, _container_limit() - int(psutil.Process().memory_info().rss))


def _container_limit() -> int:
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        try:
            return int((Path("/sys/fs/cgroup") / name).read_text(encoding="ascii"))
        except (OSError, ValueError):
            continue
    return 2**62


def _require_room_for_regions(regions: int, needed: float) -> None:
    if needed > max(available_bytes(), 2 * _FIXED_BYTES):
        message = tr(
            "Paths for {regions:,} regions need about {needed:,.1f} GB of memory.",
            regions=regions,
            needed=needed / 1e9,
        )
        cure = tr("Give the tape broader regions, or free some memory.")
        raise InputError(Problem(message, cure, key="portfolio.loans"))


def require_memory(basis: Basis, book: Book, paths: int, horizon: Horizon) -> None:
    loans, per_loan = len(book.loans), 3 * book.loans.itemsize + _BYTES_PER_LOAN
    books = 1 + book.has_new_business  # the fund is then run both open and closed to it
    per_path = FundOutlook.bytes_per_path(basis, horizon) * books + 800
    for_loans = per_loan * loans + (_FIXED_BYTES if paths > 1 else _FIXED_BYTES / 4)
    if basis.stochastic and basis.stochastic.by_region:
        in_flight = min(BLOCKS_AT_ONCE, available_cores(), -(-paths // LANES))
        for_regions = _BYTES_PER_REGION_MONTH * len(book.regions) * horizon.months * in_flight
        _require_room_for_regions(len(book.regions), for_regions + _FIXED_BYTES)
        for_loans += for_regions
    needed, available = for_loans + per_path * paths, available_bytes()
    if needed <= available:
        return
    message = tr(
        "{loans:,} loans × {paths:,} paths need about {needed:,.1f} GB of memory, and "
        "{available:,.1f} GB is free.",
        loans=loans,
        paths=paths,
        needed=needed / 1e9,
        available=available / 1e9,
    )
    if (fitting := int((available - for_loans) // per_path)) >= 1:
        raise InputError(
            Problem(
                message, tr("Up to {count:,} paths fit.", count=fitting), key="stochastic.paths"
            )
        )
    fitting = max(int((available - _FIXED_BYTES) // per_loan), 0)
    cure = tr(
        "About {count:,} rows fit. Group like loans with `count`, or free some memory.",
        count=fitting,
    )
    raise InputError(Problem(message, cure, key="portfolio.loans"))
