"""Negative binomial models of yearly counts, with variance μ + dispersion × μ²."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special, stats
from statsmodels.genmod import families
from statsmodels.genmod.generalized_linear_model import GLM
from statsmodels.tools.numdiff import approx_fprime
from statsmodels.tools.sm_exceptions import PerfectSeparationWarning

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.models.roots import find_root
from jutaek.models.units import Floats

PERCENTILE = 0.9  # the high path; the low path is its mirror image
_NO_DISPERSION = 1e-8


@dataclass(frozen=True)
class CountModel:
    """ln μ = ln(exposure) + log_rate(parameters, covariates)."""

    log_rate: Callable[[Floats, Floats], Floats]
    parameters: Floats
    covariance: Floats
    dispersion: float
    degrees_of_freedom: int

    def mean(self, covariates: Floats, exposure: Floats) -> Floats:
        return exposure * np.exp(self.log_rate(self.parameters, covariates))

    def spread(self, covariates: Floats, exposure: Floats) -> Floats:
        """High ÷ central for one year's count: the parameters' error and the year's own."""
        gradient = _gradient(self.log_rate, self.parameters, covariates)
        variance = np.sum(gradient @ self.covariance * gradient, axis=1) + self.dispersion
        variance += 1 / np.maximum(self.mean(covariates, exposure), 1)
        spread: Floats = np.exp(stats.t.ppf(PERCENTILE, self.degrees_of_freedom) * variance**0.5)
        return spread


def regress(counts: Floats, design: Floats, exposure: Floats) -> CountModel:
    """A log-linear regression."""

    def solve(family: families.Family) -> Floats:
        with warnings.catch_warnings():
            # statsmodels mistakes an exact fit for separation, which is tested for later.
            warnings.simplefilter("ignore", PerfectSeparationWarning)
            found = GLM(counts, design, family, exposure=exposure).fit(maxiter=200, tol=1e-7)
        if not found.converged:
            raise InputError(
                Problem(tr("The regression did not converge."), tr("Use fewer terms."))
            )
        return np.asarray(found.params)

    return _fit_negative_binomial(_linear, solve, counts, design, exposure)


def take_up_curve(counts: Floats, years: Floats, exposure: Floats) -> CountModel:
    """A logistic rise in the yearly rate. Its parameters: ln(ceiling), speed, midpoint."""
    rates = counts / exposure
    start = [np.log(rates.max()), 0.5, years[np.argmax(rates >= rates.max() / 2)]]

    def solve(family: families.Family) -> Floats:
        found = optimize.least_squares(
            lambda x: family.resid_dev(counts, exposure * np.exp(_logistic(x, years))),
            start,
            bounds=([start[0] - 10, 0, years[0] - 50], [start[0] + 10, 5, years[-1] + 50]),
        )
        if not found.success or found.active_mask.any():
            raise no_ceiling()
        return np.asarray(found.x)

    return _fit_negative_binomial(_logistic, solve, counts, years, exposure)


def no_ceiling() -> InputError:
    message = tr("These counts do not rise and then level off, so they fix no take-up curve.")
    return InputError(Problem(message, tr("Use --model regression, or give a plan of your own.")))


def _linear(parameters: Floats, design: Floats) -> Floats:
    return design @ parameters


def _logistic(parameters: Floats, years: Floats) -> Floats:
    log_ceiling, speed, midpoint = parameters
    log_rate: Floats = log_ceiling + special.log_expit(speed * (years - midpoint))
    return log_rate


def _gradient(log_rate: Callable[[Floats, Floats], Floats], at: Floats, x: Floats) -> Floats:
    gradient = approx_fprime(at, lambda p: log_rate(p, x), epsilon=1e-5, centered=True)
    return np.reshape(gradient, (len(x), len(at)))


def _fit_negative_binomial(
    log_rate: Callable[[Floats, Floats], Floats],
    solve: Callable[[families.Family], Floats],
    counts: Floats,
    covariates: Floats,
    exposure: Floats,
) -> CountModel:
    """Find the dispersion at which Pearson's χ² equals its degrees of freedom.

    Maximum likelihood would understate it on so few years.
    """

    def fitted(dispersion: float) -> tuple[Floats, Floats]:
        parameters = solve(families.NegativeBinomial(alpha=dispersion))
        return parameters, exposure * np.exp(log_rate(parameters, covariates))

    dispersion = 0.05
    for _ in range(50):
        parameters, mean = fitted(dispersion)
        degrees_of_freedom = len(counts) - len(parameters)
        previous, dispersion = dispersion, _pearson_dispersion(counts, mean, degrees_of_freedom)
        if abs(dispersion - previous) <= 1e-4 * previous:
            break
    else:
        raise InputError(Problem(tr("The dispersion did not converge."), tr("Use fewer terms.")))
    gradient = _gradient(log_rate, parameters, covariates)
    weighted = gradient * np.sqrt(mean / (1 + dispersion * mean))[:, None]
    if mean.min() < 1e-4 or np.linalg.cond(weighted) > 1e8:
        if log_rate is _logistic:
            raise no_ceiling()
        message = tr("A term cannot be told from the others, or picks out years with no contracts.")
        raise InputError(Problem(message, tr("Leave out a --step, a series, or the trend.")))
    covariance = np.linalg.inv(weighted.T @ weighted).astype(float)
    return CountModel(log_rate, parameters, covariance, dispersion, degrees_of_freedom)


def _pearson_dispersion(counts: Floats, mean: Floats, degrees_of_freedom: int) -> float:
    def excess(dispersion: float) -> float:
        return float(
            np.sum((counts - mean) ** 2 / (mean + dispersion * mean**2)) - degrees_of_freedom
        )

    if excess(_NO_DISPERSION) <= 0:
        return _NO_DISPERSION
    most = float(np.sum((counts / mean - 1) ** 2)) / degrees_of_freedom
    return find_root(excess, _NO_DISPERSION, 2 * most, tolerance=2e-12)
