"""Graduation of an abridged life table, with a rate for every five years of age, to single ages."""

import numpy as np

from jutaek.models.assumptions.mortality import death_probability, force_of_mortality
from jutaek.models.units import Floats, Ints


def graduate_interval_rates(ages: Ints, q: Floats, end: int) -> Floats:
    """Rates for ages[0] … end − 1, where each q is of dying before the next of `ages`.

    The force of mortality is log-linear between the intervals' midpoints, and is then scaled so
    that survival through each interval stays as given.
    """
    widths = np.diff(ages, append=end)
    hazard = force_of_mortality(q)  # summed over the interval
    midpoints = ages + (widths - 1) / 2
    shape = np.exp(_interpolate(np.arange(ages[0], end), midpoints, np.log(hazard / widths)))
    scale = hazard / np.add.reduceat(shape, ages - ages[0])
    return death_probability(shape * np.repeat(scale, widths))


def graduate_one_year_rates(ages: Ints, q: Floats, end: int) -> Floats:
    """Rates for ages[0] … end − 1, linear in log q between the one-year rates given."""
    log_rates = _interpolate(np.arange(ages[0], end), ages.astype(float), np.log(q))
    rates = np.minimum(np.exp(log_rates), 1)
    rates[ages - ages[0]] = q
    return rates


def _interpolate(x: Ints, knots: Floats, y: Floats) -> Floats:
    """Linear interpolation that carries its first and last slope on past the ends."""
    i = np.clip(np.searchsorted(knots, x), 1, len(knots) - 1)
    return y[i - 1] + (y[i] - y[i - 1]) * (x - knots[i - 1]) / (knots[i] - knots[i - 1])
