"""What a review asks for: a basis, the loans, and the studies to make of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.parameter_uncertainty import ParameterErrors
from jutaek.models.extract import Extract
from jutaek.models.risk_transfer.deals import Deals


@dataclass(frozen=True)
class Stress:
    name: str
    basis: Basis
    new_loans: pd.DataFrame | None = None  # where it changes new business; None: the review's own


@dataclass(frozen=True)
class Analysis:
    """Studies that rerun the book. They share the review's random numbers."""

    sensitivities: bool = False
    reverse_stress: bool = False
    risk_shares: bool = False
    parameter_ranges: bool = False
    paths: int | None = None  # the first so many, for sensitivities and solvers; None: base case
    stress_paths: int | None = None  # None: all of them
    parameter_paths: int | None = None  # for `parameter_ranges`; None: as `paths`, or else all


@dataclass(frozen=True)
class OptionMarket:
    """Rates are continuously compounded."""

    rate: float
    volatility: float
    deferment_rate: float = 0.0


@dataclass(frozen=True)
class Fiscal:
    years: int = 50
    exhibit_years: int = 7
    cutoff_years: int | None = None
    slow_sales_months: int = 0

    def last_year(self, basis: Basis) -> int:
        """The fiscal year with which the long view ends."""
        return basis.programme.fiscal_year(basis.valuation_month + 1) + self.years - 1


@dataclass(frozen=True)
class Capital:
    """The standards to judge by. BIS defaults are Song's: Basel III with its buffers."""

    appropriate_multiple: float | None = None
    minimum_capital_ratio: float | None = None
    bis_ratios: tuple[float, ...] = (0.105, 0.13)
    risk_weight: float = 0.5
    conversion_factor: float = 1.0
    downturn_house_fall: float | None = None
    pd: float | None = None
    lgd: float | None = None
    lifetime_level: float = 0.995


@dataclass(frozen=True)
class Stated:
    """An assumption as a review gives it, for setting beside another review's."""

    value: Any  # as the review file writes it
    content: Any  # the same, with each file's hash in place of its name


@dataclass(frozen=True)
class ValuationSpec:
    basis: Basis
    loans: pd.DataFrame
    new_loans: pd.DataFrame | None = None
    group_by: Mapping[str, pd.Series] = field(default_factory=dict)  # each loan's group, by column
    stresses: tuple[Stress, ...] = ()
    analysis: Analysis = Analysis()
    options: OptionMarket | None = None  # None: taken from the basis
    fiscal: Fiscal = Fiscal()
    capital: Capital = Capital()
    actuarial_multiple: Callable[[int], float] | None = None  # by age at entry
    risk_transfer: Deals | None = None
    extract: Extract | None = None  # every row of the tape, closed loans too
    stated: Mapping[str, Stated] = field(default_factory=dict)  # by the review file's dotted key
    parameter_errors: ParameterErrors | None = None  # whether or not the paths draw from them

    @property
    def paths(self) -> int | None:
        return self.basis.stochastic.paths if self.basis.stochastic else None

    @property
    def antithetic(self) -> bool:
        return bool(self.basis.stochastic and self.basis.stochastic.antithetic)

    def first_paths(self, wanted: int | None) -> int | None:
        """So many of the review's paths, if it has them. None is the base case."""
        return min(wanted, self.paths) if wanted and self.paths else None

    @property
    def stress_paths(self) -> int | None:
        return self.first_paths(self.analysis.stress_paths or self.paths)

    @property
    def parameter_paths(self) -> int | None:
        return self.first_paths(self.analysis.parameter_paths or self.analysis.paths or self.paths)
