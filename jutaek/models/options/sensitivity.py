"""How one loan's options move with the loan rate, risk-free rate, volatility and term."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from jutaek.models.options.black_scholes import BOUNDS, OptionValues, black_scholes
from jutaek.models.units import Floats

StrikeRule = Callable[[float, int], float]  # (loan rate, months) → the debt at the end

# The steps either side of the base case, by the field of `OptionBasis` that they move.
_RATE_STEPS = (-0.02, -0.015, -0.01, -0.005, 0.0, 0.005, 0.01, 0.015, 0.02)
_STEPS = {
    "loan_rate": _RATE_STEPS,
    "rate": _RATE_STEPS,
    "volatility": (-0.04, -0.02, -0.01, 0.0, 0.01, 0.02, 0.04, 0.07, 0.10),
    "years": (-8, -6, -4, -2, 0, 2, 4, 6, 8),
}


@dataclass(frozen=True)
class OptionBasis:
    house_value: float
    years: float
    rate: float
    volatility: float
    rental_yield: float = 0.0
    loan_rate: float = 0.0  # matters only to a strike that accrues

    def strike(self, strike: StrikeRule | float) -> float:
        return strike(self.loan_rate, round(12 * self.years)) if callable(strike) else strike

    def arguments(self, strike: StrikeRule | float) -> tuple[float, ...]:
        """What `black_scholes` and `greeks` take, in their order."""
        market = (self.rate, self.volatility, self.rental_yield)
        return (self.house_value, self.strike(strike), self.years, *market)


@dataclass(frozen=True)
class Sensitivity:
    """The options at each of `points`, with every other input at its base."""

    varied: str  # loan_rate, rate, volatility or years
    base: float
    points: Floats
    strikes: Floats
    options: OptionValues


def sensitivity(
    basis: OptionBasis, strike: StrikeRule | float, varied: str, points: Sequence[float]
) -> Sensitivity:
    """One table. A change of term moves the loan's term and the option's together."""
    cases = [replace(basis, **{varied: point}).arguments(strike) for point in points]
    columns = np.array(cases, dtype=float).T
    options = black_scholes(*columns)
    return Sensitivity(varied, getattr(basis, varied), np.array(points, float), columns[1], options)


def sensitivities(basis: OptionBasis, strike: StrikeRule | float) -> tuple[Sensitivity, ...]:
    """The standard tables around a base case. A fixed strike has none for the loan rate."""
    return tuple(
        sensitivity(basis, strike, varied, _points(varied, getattr(basis, varied)))
        for varied in _STEPS
        if varied != "loan_rate" or callable(strike)
    )


def _points(varied: str, base: float) -> list[float]:
    bounds = BOUNDS[varied]
    points = (round(base + step, 12) if step else base for step in _STEPS[varied])
    return [point for point in points if point == base or bounds.lowest <= point <= bounds.highest]
