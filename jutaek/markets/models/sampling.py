"""Random numbers for the valuations that draw their own paths."""

import numpy as np

from jutaek.models.antithetic import antithetic_pairs
from jutaek.models.units import Floats


def antithetic_normals(seed: int, stream: int, months: int, paths: int) -> Floats:
    """Standard normals [month, path], in antithetic pairs.

    Each risk has its own `stream`, so changing one model leaves the others' numbers alone.
    """
    drawn = np.random.default_rng([seed, stream]).standard_normal((months, (paths + 1) // 2))
    return antithetic_pairs(drawn)[:, :paths]
