"""Everything about one new loan's options: at a fixed term, and over the household's lifetime."""

from dataclasses import dataclass, replace

import numpy as np

from jutaek.models.options.black_scholes import (
    Greeks,
    OptionValues,
    black_scholes,
    greeks,
    lifetime_options,
)
from jutaek.models.options.sensitivity import OptionBasis, Sensitivity, StrikeRule, sensitivities
from jutaek.models.options.strikes import LevelLoan
from jutaek.models.units import Floats


@dataclass(frozen=True)
class TermValue:
    years: float
    strike: float
    options: OptionValues


@dataclass(frozen=True)
class LifetimeValue:
    weighted: OptionValues
    at_expectancy: TermValue


@dataclass(frozen=True)
class LoanOptions:
    basis: OptionBasis
    at_term: TermValue
    greeks: Greeks
    sensitivities: tuple[Sensitivity, ...]
    lifetime: LifetimeValue | None


def value_options(
    basis: OptionBasis, strike: LevelLoan | float, exits: Floats | None = None
) -> LoanOptions:
    """`exits` is the chance that the loan ends in each month. A fixed strike has no lifetime."""
    rule = strike.strike if isinstance(strike, LevelLoan) else strike
    lifetime = None
    if exits is not None and isinstance(strike, LevelLoan):
        lifetime = _lifetime(basis, strike, exits)
    at_term = _at_term(basis, rule)
    slopes = greeks(*basis.arguments(rule))
    return LoanOptions(basis, at_term, slopes, sensitivities(basis, rule), lifetime)


def expected_years(exits: Floats) -> float:
    """The mean time until the loan ends, to the nearest month."""
    return round(float(exits @ np.arange(1, len(exits) + 1))) / 12


def _at_term(basis: OptionBasis, rule: StrikeRule | float) -> TermValue:
    return TermValue(basis.years, basis.strike(rule), black_scholes(*basis.arguments(rule)))


def _lifetime(basis: OptionBasis, loan: LevelLoan, exits: Floats) -> LifetimeValue:
    strikes = loan.strikes(basis.loan_rate, len(exits))
    market = (basis.rate, basis.volatility, basis.rental_yield)
    book = lifetime_options(np.array([basis.house_value]), strikes[None], exits[None], *market)
    at_expectancy = _at_term(replace(basis, years=expected_years(exits)), loan.strike)
    return LifetimeValue(OptionValues(book.put[0], book.call[0]), at_expectancy)
