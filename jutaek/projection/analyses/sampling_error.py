"""How far a review on representative loans may be from one on the whole book."""

from dataclasses import dataclass
from math import ceil, hypot, sqrt

import numpy as np

from jutaek.errors import Problem
from jutaek.messages import tr
from jutaek.models.capital.risk_measures import standard_error
from jutaek.models.units import Floats
from jutaek.projection.analyses.reruns import Reruns
from jutaek.projection.analyses.stress_tests import StressTests
from jutaek.projection.execution.run import Run

# Shares of the guarantee balance.
MEAN_BOUND = 0.00025  # so that two standard errors are within 0.05%
PATH_BOUND = 0.0025
STRESS_BOUND = 0.0005
STRESS_BOUND_OF_CHANGE = 0.01  # a stress may be out by this share of its change, if that is more
FIRST_LOOK_PATHS = 32  # on which a stress is checked, if its error is then clearly within bounds
_CLEARLY = 4  # standard errors


@dataclass(frozen=True)
class SamplingError:
    """Its fields are the keys of `stochastic.representative`. Errors are of economic value."""

    loans: int  # rows that stand for the loans in force
    new_loans: int  # and for new business
    checked_paths: int  # on which the whole book ran too
    correction: float  # which the whole book added to the sample's mean
    mean_error: float  # the standard error of that correction
    mean_bound: float
    path_error: float  # the root mean square of what is left on one checked path
    path_bound: float  # with room for the luck of single houses
    stress: str | None = None  # the one that lowers the value most
    stress_error: float | None = None  # its change on the sample, less that on the whole book
    stress_bound: float | None = None
    stress_paths: int | None = None  # on which that was measured

    def warnings(self) -> tuple[Problem, ...]:
        errors = (
            (self.mean_error, self.mean_bound, tr("the mean")),
            (self.path_error, self.path_bound, tr("a single path")),
            (self.stress_error, self.stress_bound, tr("stress {name}", name=self.stress)),
        )
        return tuple(
            self._warning(abs(error) / bound, figure)
            for error, bound, figure in errors
            if error and bound and abs(error) > bound
        )

    def _warning(self, times: float, figure: str) -> Problem:
        # An error falls with the square root of the sample. Half as many again leave some room.
        enough = 100 * ceil(1.5 * self.loans * times**2 / 100)
        return Problem(
            tr(
                "On {loans:,} representative loans, the error of {figure} is {times:.1f} times "
                "its bound.",
                loans=self.loans,
                figure=figure,
                times=times,
            ),
            tr(
                "Raise it to about {enough:,}, or remove it to run every loan on every path.",
                enough=enough,
            ),
            key="stochastic.representative_loans",
        )


def sampling_error(reruns: Reruns, stressed: StressTests | None) -> SamplingError | None:
    """None where every loan ran on every path."""
    sampling, model = reruns.headline.sampling, reruns.spec.basis.stochastic
    if sampling is None or model is None:
        return None
    errors, sample, balance = sampling.path_errors, sampling.sample, reruns.book.guarantee_balance
    unchecked = 1 - len(errors) / model.paths
    name = error = bound = paths = None
    luck = _luck_of_houses(reruns, len(errors)) if unchecked else 0.0
    if stressed:
        name = min(stressed.changes, key=lambda each: stressed.changes[each].mean())
        error, bound, paths = _stress_error(reruns, name, stressed.changes[name][: len(errors)])
    return SamplingError(
        loans=sample.existing_count,
        new_loans=len(sample.loans) - sample.existing_count,
        checked_paths=len(errors),
        correction=sampling.correction,
        mean_error=(standard_error(errors, model.antithetic) or 0.0) * sqrt(unchecked),
        mean_bound=MEAN_BOUND * balance,
        path_error=float(np.sqrt(np.mean(errors**2))),
        path_bound=hypot(PATH_BOUND * balance, sqrt(2) * luck),
        stress=name,
        stress_error=error,
        stress_bound=bound,
        stress_paths=paths,
    )


def _stress_error(reruns: Reruns, name: str, changes: Floats) -> tuple[float, float, int]:
    """The error in the sample's `changes`, its bound, and the paths that it took to judge it."""
    sampling, model = reruns.headline.sampling, reruns.spec.basis.stochastic
    assert sampling is not None and model is not None
    basis = next(each.basis for each in reruns.spec.stresses if each.name == name)
    book, stage = reruns.book.closed(), tr("whole book, stress {name}", name=name)
    first_look = [FIRST_LOOK_PATHS] if len(changes) >= 2 * FIRST_LOOK_PATHS else []
    for paths in (*first_look, len(changes)):
        run = Run.for_value(basis, book, paths, stage)
        whole = reruns.engine.project_exactly(basis, book, paths, run.horizon, stage)
        exact = whole.economic_values - sampling.whole_book_values[:paths]
        errors = changes[:paths] - exact
        error, doubt = float(errors.mean()), standard_error(errors, model.antithetic) or 0.0
        bound = max(
            STRESS_BOUND * book.guarantee_balance, STRESS_BOUND_OF_CHANGE * abs(float(exact.mean()))
        )
        if abs(error) + _CLEARLY * doubt <= bound:
            break
    return error, bound, paths


def _luck_of_houses(reruns: Reruns, paths: int) -> float:
    """The standard deviation that single houses' own moves give economic value on a path.

    The whole book and the sample each have this much, from different houses. So their paths differ
    by √2 times it however good the sample is, and their distributions do not.
    """
    without = reruns.book_for_spread.closed().with_values(pooled_share=np.ones(1))
    run = reruns.engine.project(
        reruns.spec.basis, without, paths, stage=tr("luck of single houses")
    )
    return float(np.std(reruns.headline.economic_values[:paths] - run.economic_values))
