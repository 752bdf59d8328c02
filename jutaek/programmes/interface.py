"""All that the core knows of a guarantee programme. docs/development.md says how to add one.

Every layer reads its own part of a `Programme`, so this module imports them only for their types.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.models.units import Month, fiscal_year

if TYPE_CHECKING:
    import pandas as pd

    from jutaek.inputs.config.files import Files
    from jutaek.inputs.config.schema import Header, NewBusinessSection
    from jutaek.inputs.portfolio.tape_checks import TapeChecks
    from jutaek.inputs.tabular.grid import Mask
    from jutaek.models.assumptions.basis import Basis
    from jutaek.models.assumptions.demand import Demand
    from jutaek.models.cash_flows import CashLine
    from jutaek.models.loans import LoanSchema
    from jutaek.models.units import Floats
    from jutaek.projection.kernel.definition import Kernel
    from jutaek.reports.document.audit_formulas import AuditFormulas
    from jutaek.synthetic.sample import Sample


@dataclass(frozen=True)
class ReviewKey:
    """A key that a programme adds to a section of the review file.

    The value of one in a section of assumptions reaches the projection as `Basis.own[key]`.
    """

    key: str  # such as "servicing.assignment_share"
    annotation: Any  # its type, range and unit, as in inputs/config/fields.py
    required: bool = False
    default: Any = None  # in `Basis.own`, where the review leaves it out
    step: str = ""  # its step in the analysis of change
    after_step: str = ""  # the step which that one follows
    needs_column: str = ""  # a choice that every loan must state, unless the value is 0 or false

    def value_in(self, config: object) -> Any:
        """None where the key, or its whole section, is left out."""
        section, name = self.key.split(".")
        return getattr(getattr(config, section, None), name, None)

    def value_or_default(self, config: object) -> Any:
        value = self.value_in(config)
        return self.default if value is None else value


@dataclass(frozen=True)
class FeeCeiling:
    """The highest annual fee that the law allows. Reports cite `programme.fee_ceiling_source`."""

    rate: float
    source: str  # the law and its article


@dataclass(frozen=True)
class Exposure:
    """An amount in force other than the guarantee balance.

    The kernel's `close_year` adds it to the flow that `column` names.
    """

    name: str
    of_one_loan: Callable[[pd.DataFrame], pd.Series]  # at the valuation date

    @property
    def column(self) -> str:
        return f"{self.name}_in_force"


class ReviewTerms:
    """A programme's dated terms, as one review uses them. This base has none."""

    # The tape's columns that the terms can fill, each with what a loan needs for that.
    fillable: ClassVar[Mapping[str, str]] = {}

    def __init__(self, config: Header, files: Files) -> None:
        if config.portfolio.terms:
            message = tr("This has no effect on {programme}.", programme=config.programme)
            raise InputError(Problem(message, tr("Remove it."), key="portfolio.terms"))

    def from_terms(self, column: str, loans: pd.DataFrame) -> Floats:
        """A `fillable` column on the terms of each loan's start. NaN where they do not fix it."""
        raise NotImplementedError(column)

    def doubts(self, column: str, loans: pd.DataFrame) -> Iterable[tuple[Problem, Mask]]:
        """Warnings, each with its loans, where a value from the terms may not be the loan's own."""
        return ()

    def departures(self, loans: pd.DataFrame) -> Iterable[tuple[Problem, Mask]]:
        """Warnings, each with its loans, where loans do not fit the terms of their date."""
        return ()

    def with_derived_columns(self, loans: pd.DataFrame) -> pd.DataFrame:
        """Loans as they were read or priced, with the schema's `derived` columns."""
        return loans

    def model_points(
        self, section: NewBusinessSection, demand: Demand, basis: Basis
    ) -> pd.DataFrame:
        """Future cohorts, each priced on the terms of its date."""
        message = tr("{name} has no terms on which to price new loans.", name=basis.programme.name)
        raise InputError(
            Problem(message, tr("Give them as new_business.loans."), key="new_business")
        )

    def actuarial_multiple(self, basis: Basis) -> Callable[[int], float] | None:
        """The multiple that a new loan's fees can carry, by age at entry, if that is defined."""
        return None


@dataclass(frozen=True)
class Programme:
    """A subclass sets these class attributes. It has no state, so it is cheap to send to Dask."""

    name: ClassVar[str]
    currency: ClassVar[str]  # its ISO 4217 code
    year_end: ClassVar[int]  # the calendar month, 1 to 12, with which a fiscal year ends
    cash_lines: ClassVar[tuple[CashLine, ...]]  # in the order in which they are reported
    loan_schema: ClassVar[LoanSchema]
    tape_checks: ClassVar[TapeChecks]
    kernel: ClassVar[Kernel]
    audit_formulas: ClassVar[AuditFormulas]
    terms: ClassVar[type[ReviewTerms]] = ReviewTerms
    review_keys: ClassVar[tuple[ReviewKey, ...]] = ()
    exposures: ClassVar[tuple[Exposure, ...]] = ()  # each has a capital ratio of its own
    notes: ClassVar[Exposure | None] = None  # the balance of loans that the fund itself has bought
    legal_multiples: ClassVar[Mapping[str, float]] = {}  # on the operating multiple, lowest first
    minimum_capital_ratio: ClassVar[float | None] = None
    fee_ceiling: ClassVar[FeeCeiling | None] = None

    @property
    def folder(self) -> Path:
        """Where the subclass is defined. Its own words are in wording/en and wording/ko there."""
        return Path(inspect.getfile(type(self))).parent

    @property
    def line_names(self) -> tuple[str, ...]:
        return tuple(line.name for line in self.cash_lines)

    def line(self, name: str) -> CashLine:
        return self.cash_lines[self.line_names.index(name)]

    def fiscal_year(self, month: Month) -> Month:
        return fiscal_year(month, self.year_end)

    def upfront_fee_base(self, future_loans: pd.DataFrame, house_at_entry: Floats) -> Floats:
        """The amount on which a new loan's upfront fee rate is charged."""
        return house_at_entry

    def sample(self, loans: int, seed: int) -> Sample:
        """Synthetic inputs for `jutaek init` and `jutaek demo`."""
        message = tr("{name} has no sample review.", name=self.name)
        raise InputError(Problem(message, tr("Choose another programme."), key="--programme"))
