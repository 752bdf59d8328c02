"""Tables of loans become the kernel's records, in chunks that threads can share out."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from jutaek.models.assumptions.basis import Basis
from jutaek.models.columns import NO_MONTH
from jutaek.models.contract.plans import payment_profile
from jutaek.models.loans import BookKind, LoanSchema
from jutaek.models.units import Floats, Ints
from jutaek.projection.kernel.definition import layout_of
from jutaek.projection.kernel.records import Records

CHUNK = 1024  # loans. Sums are taken chunk by chunk, so this, not the threads, sets their order.
PART = 128 * CHUNK  # loans: the most that one task on a cluster takes
EXISTING = 0  # the segment of loans in force at the valuation date; new ones have a fiscal year


class PaymentSchedule(NamedTuple):
    """What a loan's payments, draws and refund depend on, besides its policy month."""

    payment_plan: str
    boost_years: int
    payment_years: float
    refund_years: int
    full_refund_months: int
    line_wait_years: int


class Chunk(NamedTuple):
    """Loans in force, or new loans in the order of their years. It never holds both."""

    segments: Ints
    rows: Ints  # each loan's position in the table that it came from
    loans: Records

    @property
    def is_new(self) -> bool:
        return bool(self.segments[0] != EXISTING)


@dataclass(frozen=True)
class Book:
    """Loans in force and loans to come, sorted so that the order of the tape's rows is lost."""

    loans: Records
    rows: Ints
    segments: Ints
    schedules: tuple[PaymentSchedule, ...]
    regions: tuple[str, ...]
    is_sample: bool = False  # its rows are weighted to stand for a larger book

    @classmethod
    def of(
        cls, basis: Basis, existing: pd.DataFrame | None, new: pd.DataFrame | None = None
    ) -> "Book":
        """`new` loans have their amounts stated at the house prices of `basis`'s base case."""
        schedules: dict[PaymentSchedule, int] = {}
        regions: dict[str, int] = {}
        loans = np.zeros(0, layout_of(basis.programme).loan)
        if existing is not None:
            loans = _records(basis, existing, "in_force", schedules, regions)
            # With nobody left alive, a loan is past the limiting age, and so ends in month 1.
            loans["birth"][existing["no_survivor"].to_numpy(bool)] = (
                -12 * basis.mortality.limiting_age
            )
            growth = existing["house_value"] / existing["initial_house_value"]
            np.log(growth.to_numpy(), out=loans["log_growth"], where=growth.to_numpy() > 0)
            loans["years_since_valued"] = years_since_valued(existing, basis.valuation_month)
        order = np.lexsort((loans["key"], _youngest_birth(loans)))
        segments = np.full(len(loans), EXISTING)
        book = cls(loans[order], order, segments, tuple(schedules), tuple(regions))
        return book if new is None else book.with_new_loans(basis, new)

    def with_new_loans(self, basis: Basis, new: pd.DataFrame) -> "Book":
        """The loans in force, and `new` in place of any other new business."""
        closed = self.closed()
        if new.empty:
            return closed
        schedules = {each: number for number, each in enumerate(self.schedules)}
        regions = {each: number for number, each in enumerate(self.regions)}
        loans = _records(basis, new, "future", schedules, regions)
        _open_future_loans(basis, new, loans)
        years = basis.programme.fiscal_year(basis.valuation_month + loans["start"])
        order = np.lexsort((loans["key"], _youngest_birth(loans), years))
        added = Book(loans[order], order, years[order], tuple(schedules), tuple(regions))
        return closed.followed_by(added)

    def followed_by(self, new: "Book") -> "Book":
        """These loans and then `new`, whose schedules and regions begin with this book's."""
        return Book(
            np.concatenate([self.loans, new.loans]),
            np.concatenate([self.rows, len(self.rows) + new.rows]),
            np.concatenate([self.segments, new.segments]),
            new.schedules,
            new.regions,
            self.is_sample,
        )

    @property
    def existing_count(self) -> int:
        return int(np.count_nonzero(self.segments == EXISTING))

    @property
    def has_new_business(self) -> bool:
        return self.existing_count < len(self.loans)

    @property
    def guarantee_balance(self) -> float:
        existing = self.loans[: self.existing_count]
        return float(np.sum(existing["count"] * existing["balance"]))

    def closed(self) -> "Book":
        """The loans in force alone."""
        kept = slice(self.existing_count)  # they come first, in their table's rows too
        return replace(
            self, loans=self.loans[kept], rows=self.rows[kept], segments=self.segments[kept]
        )

    def where(self, chosen: NDArray[np.bool_]) -> "Book":
        """Some of the loans, in the same order among themselves."""
        rows = self.rows[chosen].argsort().argsort()
        return replace(self, loans=self.loans[chosen], rows=rows, segments=self.segments[chosen])

    def parts(self) -> Iterator["Book"]:
        """Stretches of the book. Their `rows` still count within the whole."""
        for first in range(0, len(self.loans), PART):
            span = slice(first, first + PART)
            yield replace(
                self, loans=self.loans[span], rows=self.rows[span], segments=self.segments[span]
            )

    def with_values(self, **fields: Floats) -> "Book":
        loans = self.loans.copy()
        for name, values in fields.items():
            loans[name] = values
        return replace(self, loans=loans)

    def last_month(self, limiting_age: int) -> int:
        """The month by whose end every loan has ended."""
        return int(_last_months(self.loans, limiting_age).max(initial=1))

    def chunks(self, limiting_age: int) -> Iterator[Chunk]:
        for start, end in pairwise((0, self.existing_count, len(self.loans))):
            firsts = range(start, end, CHUNK)
            for number, first in enumerate(firsts):
                span = np.arange(first, min(first + CHUNK, end))
                if self.is_sample and end == self.existing_count:
                    # It has few chunks, so each takes every age, and no thread is left waiting.
                    span = np.arange(number, end, len(firsts))
                # Neighbours then read the same house index, while it is still in the cache.
                span = span[np.lexsort((self.loans["region"][span], self.segments[span]))]
                loans = self.loans[span]
                loans["last_month"] = _last_months(loans, limiting_age)
                yield Chunk(self.segments[span], self.rows[span], loans)


def years_since_valued(loans: pd.DataFrame, valuation_month: int) -> Floats:
    """For how long each house has only been indexed. With no date, it is taken as just valued."""
    valued = loans["house_value_month"].to_numpy()
    return np.where(valued == NO_MONTH, 0.0, np.maximum(valuation_month - valued, 0) / 12)


def house_type_numbers(loans: pd.DataFrame, schema: LoanSchema) -> Ints:
    """Positions in the schema's `house_types`. A loan that gives none is of the first."""
    if "house_type" not in loans:
        return np.zeros(len(loans), np.int64)
    numbers: Ints = pd.Index(schema.house_types).get_indexer(pd.Index(loans["house_type"]))
    return numbers.clip(0)


def _youngest_birth(loans: Records) -> Ints:
    youngest: Ints = np.maximum(loans["birth"], loans["spouse_birth"])
    return youngest


def _last_months(loans: Records, limiting_age: int) -> Ints:
    last: Ints = np.maximum(_youngest_birth(loans) + 12 * limiting_age, loans["first_month"])
    return last


def _open_future_loans(basis: Basis, table: pd.DataFrame, loans: Records) -> None:
    """A future loan opens with its upfront fee and its initial draw as its balance."""
    months_to_entry = loans["start"] - 1
    loans["priced_index"] = basis.house_index(int(months_to_entry.max()))[months_to_entry]
    fee_base = basis.programme.upfront_fee_base(table, loans["house_value"] * loans["priced_index"])
    loans["upfront_fee"] = table["upfront_fee_rate"] * fee_base
    loans["balance"] = loans["upfront_fee"] + table["initial_draw"]


def _records(
    basis: Basis,
    table: pd.DataFrame,
    book: BookKind,
    schedules: dict[PaymentSchedule, int],
    regions: dict[str, int],
) -> Records:
    """One table's records. Schedules and regions that it brings are numbered as they appear."""
    valuation_month, programme = basis.valuation_month, basis.programme
    loans = np.zeros(len(table), layout_of(programme).loan)
    for column in programme.loan_schema.columns:
        if column.in_kernel and column.is_in(book):
            loans[column.key] = table[column.key].to_numpy(float, na_value=column.kernel_blank)
        elif column.in_kernel:
            loans[column.key] = column.kernel_blank
    loans["fee_rate_monthly"] = table["annual_fee_rate"] / 12

    couple = table["spouse_birth_month"].to_numpy() >= 0
    loans["couple"] = couple
    loans["start"] = table["start_month"] - valuation_month
    loans["first_month"] = np.maximum(loans["start"], 1)
    loans["birth"] = table["birth_month"] - valuation_month
    loans["sex"] = table["sex"] == "F"
    # A single life's absent spouse is never alive, but must still point into the life table.
    spouse_birth = table["spouse_birth_month"] - valuation_month
    loans["spouse_birth"] = np.where(couple, spouse_birth, loans["birth"])
    loans["spouse_sex"] = np.where(couple, table["spouse_sex"].isin(["F"]), loans["sex"])
    ids = table["loan_id"].to_numpy(object)
    loans["key"] = pd.util.hash_array(ids, categorize=False).view(np.int64)

    codes, names = pd.factorize(table["region"])
    numbers = [regions.setdefault(str(name), len(regions)) for name in names]
    loans["region"] = np.array(numbers, dtype=np.int64)[codes]

    loans["house_type"] = house_type_numbers(table, programme.loan_schema)

    groups = table.groupby([table[name] for name in PaymentSchedule._fields], observed=True).indices
    payments = table["monthly_payment"].to_numpy(float)
    for (plan, boost_years, payment_years, *periods), rows in groups.items():
        schedule = PaymentSchedule(plan, int(boost_years), float(payment_years), *map(int, periods))
        loans["schedule"][rows] = schedules.setdefault(schedule, len(schedules))
        paid_in = np.maximum(-loans["start"][rows], 0)  # the policy month of the tape's payment
        profile = payment_profile(plan, int(paid_in.max()) + 1, schedule.boost_years)
        loans["first_payment"][rows] = payments[rows] / profile[paid_in]
    return loans
