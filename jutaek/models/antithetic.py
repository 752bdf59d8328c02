"""Antithetic variates, which reduce the sampling error of a mean over random paths."""

import numpy as np

from jutaek.models.units import Floats


def antithetic_pairs(shocks: Floats) -> Floats:
    """Twice the paths, from shocks[row, path]: path 2i + 1 is the negative of path 2i."""
    return np.stack([shocks, -shocks], axis=-1).reshape(len(shocks), 2 * shocks.shape[1])
