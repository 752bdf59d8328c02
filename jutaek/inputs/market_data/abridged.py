"""Expands an abridged life table, with a rate for every five years of age, to single ages."""

import numpy as np

from jutaek.errors import InputError, Problem
from jutaek.models.units import Floats, Ints

# Assumed, with a wide margin: a one-year q at 90 is below the first; a five-year one is above
# the second.
AT_NINETY = (0.36, 0.42)


def is_abridged(ages: Ints) -> bool:
    """Single ages, if any, and then every fifth: 0, 1, 5, 10, … Anything else has gaps."""
    steps = np.diff(ages)
    after_jump = ages[1:][np.cumsum(steps > 1) > 0]
    regular = np.all(np.diff(after_jump) == 5) and np.all(after_jump % 5 == 0)
    return bool(len(after_jump) >= 3 and regular and steps.max() == 5)


def covers_intervals(ages: Ints, q: Floats, setting: str | None) -> bool:
    """Whether the rate at 65 is of dying by 70, as in Statistics Korea's 간이생명표, or by 66."""
    if setting:
        return setting == "interval"
    at_ninety = q[ages == 90]
    if at_ninety.size and not AT_NINETY[0] <= at_ninety[0] <= AT_NINETY[1]:
        return bool(at_ninety[0] > AT_NINETY[1])
    raise InputError(
        Problem(
            "The ages are five years apart, and each rate could cover one year or all five.",
            'Set abridged = "interval" (as in 간이생명표) or "one_year".',
        )
    )


def from_intervals(ages: Ints, q: Floats, end: int) -> Floats:
    """Rates for ages[0] … end − 1 that keep each interval's survival, with a log-linear force."""
    widths = np.diff(ages, append=end)
    hazard = -np.log1p(-q)
    single = np.arange(ages[0], end)
    shape = np.exp(_line(single, ages + (widths - 1) / 2, np.log(hazard / widths)))
    scale = hazard / np.add.reduceat(shape, ages - ages[0])
    rates: Floats = -np.expm1(-shape * np.repeat(scale, widths))
    return rates


def from_one_year_rates(ages: Ints, q: Floats, end: int) -> Floats:
    """Rates for ages[0] … end − 1, linear in log q between those given."""
    rates = np.minimum(np.exp(_line(np.arange(ages[0], end), ages.astype(float), np.log(q))), 1)
    rates[ages - ages[0]] = q
    return rates


def _line(x: Ints, known: Floats, y: Floats) -> Floats:
    """Linear interpolation that carries its first and last slope on past the ends."""
    i = np.clip(np.searchsorted(known, x), 1, len(known) - 1)
    return y[i - 1] + (y[i] - y[i - 1]) * (x - known[i - 1]) / (known[i] - known[i - 1])
