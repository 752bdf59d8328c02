"""What a programme gives the kernel, and the layout of memory that follows from it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from jutaek.models.assumptions.basis import Basis
from jutaek.programmes.interface import Programme
from jutaek.projection.kernel import records
from jutaek.projection.kernel.arithmetic import step
from jutaek.projection.kernel.records import Month, Record
from jutaek.projection.kernel.tally import Tally


@step
def _nothing(loan: Record, state: Record, flows: Record, lanes: int) -> None:
    pass


def _no_rules(basis: Basis) -> tuple[object, ...]:
    return ()


@dataclass(frozen=True)
class Kernel:
    """Those that take a loan are `@step` functions, whose helpers are in the same file."""

    # One loan's month on every path, once its chances of death and payoff are known.
    run_month: Callable[..., tuple[Month, Tally]]
    # Sets the programme's own state as a loan enters, after `month.enter` has set the rest.
    open_loan: Callable[[Record, Record, Record, int], None] = _nothing
    # Adds a loan to the programme's exposures, at the valuation date and each fiscal year's end.
    close_year: Callable[[Record, Record, Record, int], None] = _nothing
    state_fields: tuple[str, ...] = ()  # what a loan carries between months, beyond STATE_FIELDS
    own_rules: Callable[[Basis], tuple[object, ...]] = _no_rules  # read as `rules.own`


@dataclass(frozen=True)
class Layout:
    loan: np.dtype[np.void]
    state: np.dtype[np.void]
    flow_names: tuple[str, ...]

    @property
    def flows(self) -> np.dtype[np.void]:
        return records.lanes(*self.flow_names)


@cache
def layout_of(programme: Programme) -> Layout:
    columns = [each for each in programme.loan_schema.columns if each.in_kernel]
    floats = (each.key for each in columns if each.kind != "integer")
    integers = (each.key for each in columns if each.kind == "integer")
    lines = (line.name for line in programme.cash_lines if line.in_kernel)
    exposures = (each.column for each in (*programme.exposures, programme.notes) if each)
    return Layout(
        records.scalars((*floats, *records.LOAN_FLOATS), (*records.LOAN_INTEGERS, *integers)),
        records.lanes(*records.STATE_FIELDS, *programme.kernel.state_fields),
        (*records.BOOK_FLOWS, *lines, *exposures),
    )
