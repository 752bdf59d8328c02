"""Principal limit factors: looked up in HUD's table, or solved by the equivalence principle."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.models.assumptions.mortality import LifeTable
from jutaek.models.bounds import Bounds, require
from jutaek.models.contract.new_loan import Contract
from jutaek.models.pricing.equivalence import PricingBasis, fair_draw
from jutaek.models.units import Floats, Ints
from jutaek.programmes.hecm.pricing.payment_options import LIMITING_AGE, OLDEST_PRICED_AGE
from jutaek.programmes.hecm.pricing.terms import HecmTerms

# HUD's original factor model.
LOG_GROWTH, VOLATILITY, MOVE_OUT_FACTOR = 0.04, 0.10, 1.3
DISCOUNT_SPREAD = 0.005  # below the expected rate
EXPECTED_RATE = Bounds(0.01, 0.25, fraction=True)
TABLE_STEP = 0.00125  # HUD's table gives every eighth of a percent


class Factors(Protocol):
    def factor(self, terms: HecmTerms, age: int, expected_rate: float) -> float:
        """The principal limit as a share of the maximum claim amount, by the youngest's age."""

    def describe(self, terms: HecmTerms, age: int, expected_rate: float) -> str:
        """Where that factor comes from, as a sentence."""


def factor_basis(life_table: LifeTable, terms: HecmTerms, expected_rate: float) -> PricingBasis:
    """The loan is drawn in full at once, so it pays the premium of a high first-year draw."""
    return PricingBasis(
        life_table,
        pricing_rate=expected_rate,
        discount_rate=expected_rate - DISCOUNT_SPREAD,
        house_growth=float(np.expm1(LOG_GROWTH + VOLATILITY**2 / 2)),
        house_volatility=VOLATILITY,
        upfront_fee_rate=terms.high_draw_fee_rate,
        annual_fee_rate=terms.annual_fee_rate,
        move_out_factor=MOVE_OUT_FACTOR,
        limiting_age=LIMITING_AGE,
    )


@dataclass(frozen=True)
class SolvedFactors:
    """The opening balance, premium included, at which a woman's premiums just meet her losses."""

    life_table: LifeTable
    _solved: dict[tuple[float, ...], float] = field(default_factory=dict)

    def factor(self, terms: HecmTerms, age: int, expected_rate: float) -> float:
        age = min(age, OLDEST_PRICED_AGE)
        if np.isnan(self.life_table.q[:, age]).any():
            message = tr("The life table of HUD's model has no rate at age {age}.", age=age)
            raise InputError(Problem(message, tr("Use HUD's table of factors."), key="age"))
        key = (age, expected_rate, terms.high_draw_fee_rate, terms.annual_fee_rate)
        if key not in self._solved:
            basis = factor_basis(self.life_table, terms, expected_rate)
            self._solved[key] = fair_draw(basis, Contract(age, 1.0)) + basis.upfront_fee_rate
        return min(self._solved[key], terms.largest_solved_factor)

    def describe(self, terms: HecmTerms, age: int, expected_rate: float) -> str:
        held = self.factor(terms, age, expected_rate) == terms.largest_solved_factor
        solved = (
            tr(
                "The factor is solved on HUD's original model, and held to {largest:g}.",
                largest=terms.largest_solved_factor,
            )
            if held
            else tr("The factor is solved on HUD's original model.")
        )
        return (
            solved
            + " "
            + tr(
                "HUD's table of 2017 is mostly far lower: a real loan needs the table of its date."
            )
        )


class Grid(Protocol):
    @property
    def ages(self) -> Ints: ...
    @property
    def rates(self) -> Floats: ...
    @property
    def factors(self) -> Floats: ...


@dataclass(frozen=True)
class TableFactors:
    """The nearest eighth of a percent. The first rate is a floor, and the last age a ceiling."""

    grid: Grid

    def factor(self, terms: HecmTerms, age: int, expected_rate: float) -> float:
        return float(self.grid.factors[self._cell(age, expected_rate)])

    def describe(self, terms: HecmTerms, age: int, expected_rate: float) -> str:
        row, column = self._cell(age, expected_rate)
        age, rate = self.grid.ages[row], self.grid.rates[column]
        return tr("The factor is the table's, at age {age} and {rate:.3%}.", age=age, rate=rate)

    def _cell(self, age: int, expected_rate: float) -> tuple[int, int]:
        ages, rates = self.grid.ages, self.grid.rates
        if age < ages[0]:
            message = tr(
                "The table of factors starts at age {first}, and {age} is needed.",
                first=ages[0],
                age=age,
            )
            raise InputError(Problem(message, tr("Supply the whole table."), key="age"))
        distance = np.abs(rates - max(expected_rate, rates[0]))
        column = int(distance.argmin())
        if distance[column] > TABLE_STEP / 2 + 1e-12:
            message = tr(
                "The table of factors has no rate near {expected_rate:.3%}.",
                expected_rate=expected_rate,
            )
            cure = tr(
                "Its nearest is {rate:.3%}. Use that, or supply the whole table.",
                rate=rates[column],
            )
            raise InputError(Problem(message, cure, key="expected_rate"))
        return int(min(age, ages[-1]) - ages[0]), column


@dataclass(frozen=True)
class StatedFactor:
    value: float

    def __post_init__(self) -> None:
        require({"plf": Bounds(0, 1, fraction=True, positive=True)}, plf=self.value)

    def factor(self, terms: HecmTerms, age: int, expected_rate: float) -> float:
        return self.value

    def describe(self, terms: HecmTerms, age: int, expected_rate: float) -> str:
        return tr("The factor is the one given.")
