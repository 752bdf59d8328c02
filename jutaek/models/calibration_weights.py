"""Raking: moving a sample's weights as little as will bring its totals to the population's."""

import numpy as np

from jutaek.models.units import Floats

_MOST_STEPS = 50
_CONVERGED = 1e-22  # Newton's decrement, with the weights summing to about 1
_RESOLVABLE = 1e-12  # a smaller decrement is lost in the rounding of the objective


def rake(weights: Floats, features: Floats, totals: Floats, penalties: Floats) -> Floats:
    """`weights` × exp(`features` @ λ), such that they give the features' `totals`.

    `features` is [unit, feature]. A ridge penalty near 0 insists on a total. One near 1 would close
    about half of its gap. Penalties keep the problem solvable when features repeat each other, or
    when no positive weights could meet every total.
    """
    scale = weights.sum()
    shares = weights / scale
    spread = np.sqrt(np.einsum("i,ij->j", shares, features**2))
    present = spread > 0
    x, wanted = features[:, present] / spread[present], totals[present] / spread[present] / scale
    ridge = penalties[present]

    def objective(slopes: Floats) -> float:
        with np.errstate(over="ignore"):
            return float(shares @ np.exp(x @ slopes) - wanted @ slopes + ridge @ slopes**2 / 2)

    slopes = np.zeros(len(wanted))
    for _ in range(_MOST_STEPS):
        raked = shares * np.exp(x @ slopes)
        gradient = raked @ x - wanted + ridge * slopes
        step = np.linalg.solve((x.T * raked) @ x + np.diag(ridge), gradient)
        decrement, now = gradient @ step, objective(slopes)
        while gradient @ step > _RESOLVABLE and not objective(slopes - step) < now:
            step /= 2
        slopes -= step
        if decrement < _CONVERGED:
            break
    result: Floats = weights * np.exp(x @ slopes)
    return result
