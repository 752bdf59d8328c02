"""The present value of monthly payments."""

import numpy as np

from jutaek.models.units import Floats


def annuity_due(payments: Floats, nominal_rate: float) -> float:
    """The present value of monthly payments in advance."""
    return float(payments @ (1 + nominal_rate / 12) ** -np.arange(len(payments)))
