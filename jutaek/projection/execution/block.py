"""One block of work: the whole book over up to 128 paths, boiled down to what a review keeps."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from jutaek.models.assumptions.basis import Basis
from jutaek.models.cash_flows import net_of
from jutaek.models.units import Floats, Ints
from jutaek.projection.accounts.fund import FundPaths, project_fund, still_to_come
from jutaek.projection.accounts.ledger import Ledger
from jutaek.projection.accounts.self_checks import gap, roll_forward_gaps
from jutaek.projection.book import EXISTING, Book, Chunk
from jutaek.projection.kernel import Rolled, roll, roll_in_stages
from jutaek.projection.kernel.records import HISTORY, VALUES, Scenario
from jutaek.projection.scenarios import tables as scenarios
from jutaek.projection.scenarios.draws import Block
from jutaek.projection.scenarios.horizon import Horizon, year_ends
from jutaek.projection.scenarios.tables import MarketPaths

Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]  # as `map`, keeping order
# Given each chunk of the loans in force and its HISTORY, on any thread and in any order.
Observer = Callable[[Chunk, dict[str, Floats]], None]

_NPV = VALUES.index("npv")


@dataclass(frozen=True)
class BlockResult:
    """Arrays with a path axis have it last. The others are sums over the block's paths."""

    present_values: dict[str, Floats]  # of the existing book's cash lines, by path
    new_business_npv: Floats  # by path
    loan_values: Floats  # [loan, VALUES]: existing loans and then new ones, in their tables' order
    existing: Ledger  # the mean over the block's paths
    cohort_values: dict[int, float]  # the NPV of each fiscal year's new loans
    risk_factors: Floats  # [year end, path, factor]
    closed: FundPaths
    open: FundPaths
    gaps: dict[str, float]


@dataclass(frozen=True)
class Part:
    """One of `Book.parts` over one block of paths: a task that a machine can do on its own."""

    market: MarketPaths
    opening_count: float
    opening_balance: float
    existing: Ledger
    new: Ledger | None
    cohort_values: dict[int, float]
    new_future_value: Floats  # [year end, path]: of the new loans written by then, if `by_path`
    loan_values: list[tuple[Ints, Floats]]  # each chunk's rows, and their values


def run_block(
    basis: Basis,
    book: Book,
    horizon: Horizon,
    block: Block,
    map_chunks: Map = map,
    observer: Observer | None = None,
) -> BlockResult:
    parts = (run_part(basis, part, horizon, block, map_chunks, observer) for part in book.parts())
    return join_parts(basis, horizon, block, parts)


def run_part(
    basis: Basis,
    book: Book,
    horizon: Horizon,
    block: Block,
    map_chunks: Map = map,
    observer: Observer | None = None,
) -> Part:
    scenario, market = scenarios.build(basis, book, horizon, block)
    existing = Ledger.empty(basis, horizon.months, block.lanes)
    new = Ledger.empty(basis, horizon.months, block.lanes if book.has_new_business else 0)
    loan_values = []
    ends = year_ends(basis, horizon.months)
    cohort_values: dict[int, float] = defaultdict(float)
    new_future_value = np.zeros((len(ends), block.lanes))

    def project(chunk: Chunk) -> tuple[Chunk, Rolled, Floats | None]:
        if chunk.is_new and horizon.by_path:
            return chunk, *_roll_new_loans(basis, chunk, scenario, market, ends)
        watching = None if chunk.is_new else observer
        rolled = roll(basis.programme, chunk.loans, scenario, HISTORY if watching else ())
        if watching:
            watching(chunk, rolled.history)
        return chunk, rolled._replace(history={}), None

    for chunk, rolled, future in map_chunks(project, book.chunks(basis.mortality.limiting_age)):
        loan_values.append((chunk.rows, rolled.values))
        (new if chunk.is_new else existing).add(rolled.flows, rolled.movements, rolled.months)
        if future is not None:
            new_future_value += future
        if chunk.is_new:
            for year in np.unique(chunk.segments).tolist():
                cohort_values[year] += rolled.values[chunk.segments == year, _NPV].sum()
    return Part(
        market,
        float(book.loans["count"][: book.existing_count].sum()),
        book.guarantee_balance,
        existing,
        new if book.has_new_business else None,
        cohort_values,
        new_future_value,
        loan_values,
    )


def _roll_new_loans(
    basis: Basis, chunk: Chunk, scenario: Scenario, market: MarketPaths, ends: Ints
) -> tuple[Rolled, Floats]:
    """Also, by [year end, path], the value of all later flows on the loans written by then.

    Each year's loans are added to the same flows, which are valued before the next year's enter.
    """
    starts = np.flatnonzero(np.diff(chunk.segments, prepend=EXISTING))
    entries = np.minimum.reduceat(chunk.loans["first_month"], starts)
    stages = roll_in_stages(basis.programme, chunk.loans, scenario, [*starts[1:], len(chunk.loans)])
    future = np.zeros((len(ends), scenario.lanes))
    stops = np.maximum.accumulate(np.maximum.reduceat(chunk.loans["last_month"], starts)) + 1
    for rolled, stop, (entry, next_entry) in zip(
        stages, stops, pairwise((*entries, np.inf)), strict=True
    ):
        due = np.flatnonzero((ends >= entry) & (ends < min(next_entry, stop - 1)))
        if due.size:
            first = ends[due[0]]
            left = slice(first - rolled.months.start, stop - rolled.months.start)
            later = Ledger(rolled.flows[left], rolled.movements[left], basis)
            then = market.during(slice(first, stop))
            if due.size == 1:  # in every year but the last with new loans
                future[due] = later.value(then)
            else:
                future[due] = still_to_come(later.value_by_month(then))[ends[due] - first]
    return rolled, future


def _mean_future_value(
    new: Ledger, market: MarketPaths, cohort_values: dict[int, float], ends: Ints
) -> Floats:
    """The mean of what `_roll_new_loans` gives, as one path, with no need to run year by year.

    It is the value of all later flows, less that of the loans which are yet to be written.
    """
    basis, paths = new.basis, market.discount.shape[1]
    years = basis.programme.fiscal_year(basis.valuation_month + ends)
    unwritten = (years[:, None] < list(cohort_values)) @ np.array(list(cohort_values.values()))
    later = still_to_come(new.value_by_month(market).sum(axis=1, keepdims=True))[ends]
    return np.where(ends[:, None] > 0, (later - unwritten[:, None]) / paths, 0.0)


def join_parts(basis: Basis, horizon: Horizon, block: Block, parts: Iterable[Part]) -> BlockResult:
    """Add up the parts in their order, and run the fund on the sum."""
    existing = new = None
    ends = year_ends(basis, horizon.months)
    cohort_values: dict[int, float] = defaultdict(float)
    new_future_value = np.zeros((len(ends), block.lanes))
    by_chunk, count, balance = [], 0.0, 0.0
    for part in parts:
        market, count, balance = (
            part.market,
            count + part.opening_count,
            balance + part.opening_balance,
        )
        by_chunk += part.loan_values
        existing = existing + part.existing if existing else part.existing
        new = new + part.new if new and part.new else new or part.new
        new_future_value += part.new_future_value
        for year, value in part.cohort_values.items():
            cohort_values[year] += value
    assert existing is not None
    loan_values = np.empty((sum(len(rows) for rows, _ in by_chunk), len(VALUES)))
    for rows, values in by_chunk:
        loan_values[rows] = values

    whole = new + existing if new else existing
    present_values = existing.present_values(market)
    whole_values = whole.present_values(market) if new else present_values

    closed = open_fund = FundPaths({}, {})
    if horizon.with_fund:
        # At each year's end: what the loans written by then will still bring, in today's money.
        future_value = still_to_come(existing.value_by_month(market))[ends]
        closed = open_fund = project_fund(basis, existing, market, horizon, existing)
        closed.yearly["discounted_future_value"] = future_value
        if new:
            if not horizon.by_path:
                new_future_value = _mean_future_value(new, market, cohort_values, ends)
            open_fund = project_fund(basis, whole, market, horizon, existing)
            open_fund.yearly["discounted_future_value"] = future_value + new_future_value

    mean = existing.mean()
    whole_npv, existing_npv = (
        net_of(basis.programme.cash_lines, v) for v in (whole_values, present_values)
    )
    gaps = roll_forward_gaps(whole.mean() if new else mean, count, balance)
    gaps["loans_sum_to_total"] = gap(
        loan_values[:, _NPV].sum(),
        whole_npv.sum(),
        np.sum(list(whole_values.values())),
    )
    return BlockResult(
        present_values=present_values,
        new_business_npv=whole_npv - existing_npv,
        loan_values=loan_values,
        existing=mean,
        cohort_values=cohort_values,
        risk_factors=market.risk_factors,
        closed=closed,
        open=open_fund,
        gaps=gaps,
    )
