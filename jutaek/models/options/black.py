"""Black's formula, which both the pricing of a loan and the value of its options rest on."""

import numpy as np

from jutaek.models.units import Floats


def put_and_call(house: Floats, debt: Floats, deviation: Floats) -> tuple[Floats, Floats]:
    """The expected shortfall and surplus of a lognormal house against a debt.

    `house` is its mean, and `deviation` that of its log. Present values in give present values
    out. The formula values whichever option is out of the money. Parity then gives the other as a
    sum, so a tiny value is never the difference of two large ones.
    """
    low, high = np.minimum(house, debt), np.maximum(house, debt)
    if deviation.any():
        from scipy.special import ndtr  # slow to import, and a quote from a table never gets here

        with np.errstate(divide="ignore"):
            d1 = ratio(np.log(ratio(low, high)), deviation) + deviation / 2
        time_value = np.maximum(low * ndtr(d1) - high * ndtr(d1 - deviation), 0.0)
    else:
        time_value = np.zeros_like(deviation)
    return time_value + (debt - low), time_value + (house - low)


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """A quotient in which 0 ÷ 0 is 0, its limit wherever these formulas meet it."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(numerator == 0, 0.0, numerator / denominator)
