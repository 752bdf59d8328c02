"""Raking: moving a sample's weights as little as will bring its totals to the population's."""

import numpy as np

from jutaek.models.units import Floats

MOST_MOVE = 10.0  # the factor by which any weight may rise or fall
_MOST_STEPS = 50
_CONVERGED = 1e-26  # Newton's decrement, with the weights summing to about 1
_SAFE_STEP = 1e-4  # in any log weight. The gain from a smaller one may be lost in rounding


def rake(weights: Floats, features: Floats, totals: Floats, penalties: Floats) -> Floats:
    """`weights` × exp(`features` @ λ), such that they give the features' `totals`.

    `features` is [unit, feature]. A ridge penalty near 0 insists on a total. One near 1 would close
    about half of its gap. Penalties keep the problem solvable when features repeat each other. They
    are all raised, as far as it takes, where a weight would move by more than MOST_MOVE.
    """
    scale = weights.sum()
    shares = weights / scale
    spread = np.sqrt(shares @ features**2)
    present = spread > 0
    x, wanted = features[:, present] / spread[present], totals[present] / spread[present] / scale
    for easing in 10.0 ** np.arange(0, 24, 0.5):
        try:
            moves = x @ _slopes(shares, x, wanted, easing * penalties[present])
        except np.linalg.LinAlgError:  # totals out of reach drove all weight onto a few units
            continue
        if np.abs(moves).max(initial=0.0) <= np.log(MOST_MOVE):
            raked: Floats = weights * np.exp(moves)
            return raked
    return weights


def _slopes(shares: Floats, x: Floats, wanted: Floats, ridge: Floats) -> Floats:
    """λ, by Newton's method on the convex dual, halving any step that would not lower it."""

    def objective(slopes: Floats) -> float:
        with np.errstate(over="ignore"):
            return float(shares @ np.exp(x @ slopes) - wanted @ slopes + ridge @ slopes**2 / 2)

    slopes = np.zeros(len(wanted))
    for _ in range(_MOST_STEPS):
        raked = shares * np.exp(x @ slopes)
        gradient = raked @ x - wanted + ridge * slopes
        step = np.linalg.solve((x.T * raked) @ x + np.diag(ridge), gradient)
        decrement, now = gradient @ step, objective(slopes)
        if decrement < _CONVERGED:
            break
        while np.abs(x @ step).max() > _SAFE_STEP and not objective(slopes - step) < now:
            step /= 2
        slopes -= step
    return slopes
