"""The profit margin of new loans, and the size of benefit at which they earn a stated one."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize.elementwise import find_root

from jutaek.models.assumptions.accounts import CASH_BASIS
from jutaek.models.assumptions.basis import Basis
from jutaek.models.units import Floats, Ints
from jutaek.projection.book import Book
from jutaek.projection.execution.engine import Engine
from jutaek.projection.kernel.records import VALUES

# Tried from the top, since expenses can make a very small benefit lose money too.
TRIAL_SCALES = (4.0, 2.0, 1.4, 1.0, 0.7, 0.5, 0.25, 0.1)
_TOLERANCE = 1e-5  # of the scale

Margins = Callable[[Floats, Ints], Floats]  # of some groups, given each one's scale and number


def profit_margins(loan_values: Floats, groups: Ints) -> Floats:
    """NPV ÷ the present value of fees, for the loans of groups 0, 1, …"""
    npv, fees = (np.bincount(groups, loan_values[:, VALUES.index(n)]) for n in ("npv", "pv_fees"))
    margins: Floats = npv / np.where(fees > 0, fees, np.nan)
    return margins


def value_new_loans(engine: Engine, basis: Basis, loans: pd.DataFrame, stage: str) -> Floats:
    """Each loan's VALUES: the mean over all the basis's paths, or else on its base case."""
    basis = replace(basis, accounts=CASH_BASIS)  # which is quickest, and moves no loan's value
    paths = basis.stochastic.paths if basis.stochastic else None
    book = Book.of(basis, None, loans)
    return engine.for_reruns.project(basis, book, paths, stage=stage).loan_values


def solve_scales(margins: Margins, groups: int, target: float) -> Floats:
    """For each group, the largest scale at which its margin is `target`.

    NaN where no trial scale earns that much, and infinity where even the largest earns more.
    All groups are projected together, so the work is a dozen runs however many there are.
    """
    known: dict[tuple[int, float], float] = {}

    def excess(scales: Floats, numbers: Ints) -> Floats:
        trials = list(zip(numbers.astype(int).tolist(), scales.tolist(), strict=True))
        if new := [trial for trial in trials if trial not in known]:
            new_numbers, new_scales = map(np.array, zip(*new, strict=True))
            known.update(zip(new, margins(new_scales, new_numbers) - target, strict=True))
        return np.array([known[trial] for trial in trials])

    low, high = np.full(groups, np.nan), np.full(groups, np.inf)
    for scale in TRIAL_SCALES:
        short = np.flatnonzero(np.isnan(low))
        earns = excess(np.full(len(short), scale), short) >= 0
        low[short[earns]], high[short[~earns]] = scale, scale
    scales = np.where(np.isinf(high), np.inf, np.nan)
    bracketed = np.flatnonzero(np.isfinite(low) & np.isfinite(high))
    if bracketed.size:
        bracket, tolerances = (low[bracketed], high[bracketed]), {"xrtol": _TOLERANCE}
        scales[bracketed] = find_root(excess, bracket, args=(bracketed,), tolerances=tolerances).x
    return scales
