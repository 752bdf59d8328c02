"""Borrowers are drawn from numbers in (0, 1): at random for a tape, or stratified for points."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from jutaek.models.units import Floats

POINTS_PER_YEAR = 128  # model points for a year's new loans, unless a review says otherwise
POINTS_SEED = 0  # fixed, so that the base case does not depend on the seed of the random paths

# One column of uniform numbers for each, the most telling first.
CHOICES = (
    "house",
    "age",
    "product",
    "region",
    "household",
    "plan",
    "draw",
    "month",
    "line",
    "margin",
    "age_gap",
    "period",
)


def stratified_uniforms(points: int, seed: int) -> pd.DataFrame:
    """Each column holds the midpoints of equal strata, paired as in a scrambled Sobol sequence."""
    from scipy.stats import qmc  # slow to import

    sobol = qmc.Sobol(len(CHOICES), seed=seed).random_base2((int(points) - 1).bit_length())
    ranks = sobol[:points].argsort(axis=0).argsort(axis=0)
    return pd.DataFrame((ranks + 0.5) / points, columns=CHOICES)


def pick(odds: Mapping[str, float], uniform: Floats) -> pd.Categorical:
    edges = np.cumsum(list(odds.values()))
    return pd.Categorical.from_codes(np.searchsorted(edges, uniform * edges[-1]), list(odds))
