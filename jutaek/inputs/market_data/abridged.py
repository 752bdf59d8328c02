"""Recognises an abridged life table, with a rate for every five years, and what its rates cover."""

import numpy as np

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.models.units import Floats, Ints

# The rate at age 90 tells the two kinds apart. Both limits are assumed, with a wide margin.
HIGHEST_ONE_YEAR_Q90 = 0.36
LOWEST_FIVE_YEAR_Q90 = 0.42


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
    if at_ninety.size and not HIGHEST_ONE_YEAR_Q90 <= at_ninety[0] <= LOWEST_FIVE_YEAR_Q90:
        return bool(at_ninety[0] > LOWEST_FIVE_YEAR_Q90)
    raise InputError(
        Problem(
            tr("The ages are five years apart, and each rate could cover one year or all five."),
            tr('Set abridged = "interval" (as in 간이생명표) or "one_year".'),
        )
    )
