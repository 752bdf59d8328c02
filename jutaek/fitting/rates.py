"""Vasicek and CIR short rates, by regressing each rate on the one before.

Both have the same exact conditional mean. CIR's variance grows with the rate, so its regression
is weighted by the exact conditional variance, and repeated until the weights settle.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from statsmodels.regression.linear_model import WLS

from jutaek.errors import InputError, Problem
from jutaek.fitting.house_prices import estimate_prices
from jutaek.fitting.notes import caution
from jutaek.fitting.series import (
    HORIZON_YEARS,
    TimeSeries,
    autocorrelation,
    deviation_table,
    volatility_error,
)
from jutaek.messages import tr
from jutaek.models.assumptions.economy import Cir, Vasicek
from jutaek.models.assumptions.fit_errors import correlation_table
from jutaek.models.assumptions.fits import Estimate, Fit, Note
from jutaek.models.units import Floats

_LONGER = tr("Join files to cover a longer period, with rises as well as falls.")


@dataclass(frozen=True)
class RateFit:
    process: Cir | Vasicek
    covariance: Floats  # of the errors in speed and mean
    shocks: Floats  # one for each observed change, with unit variance

    @property
    def speed_error(self) -> float:
        return float(np.sqrt(self.covariance[0, 0]))

    @property
    def mean_error(self) -> float:
        return float(np.sqrt(self.covariance[1, 1]))


def fit_rates(rates: TimeSeries, model: str = "cir") -> Fit:
    if model == "gbm":
        return _log_moments(rates)
    found = estimate_rates(rates, model)
    process = found.process
    estimates = (
        Estimate("speed", process.speed, found.speed_error),
        Estimate("mean", process.mean, found.mean_error),
        Estimate(
            "volatility", process.volatility, volatility_error(process.volatility, found.shocks)
        ),
    )
    diagnostics = rates.span() | {
        "sample_mean": float(rates.values.mean()),
        "half_life_years": float(np.log(2) / process.speed),
        "shock_autocorrelation": autocorrelation(found.shocks),
    }
    years = np.arange(1, 12 * max(HORIZON_YEARS) + 1) / 12
    variance = process.volatility**2 * _unit_variance(process, rates.values.mean(), years)
    table = deviation_table(rates.values, rates.step, variance)
    tables = (table, correlation_table(("speed", "mean"), found.covariance))
    return Fit("rates", model, estimates, diagnostics, notes=_warnings(found), tables=tables)


def _log_moments(rates: TimeSeries) -> Fit:
    """The plain moments of log changes, to set beside a paper's. No review can use them."""
    rates.require_length()
    if rates.values.min() <= 0:
        message = tr("A rate of zero or less has no logarithm.")
        raise InputError(Problem(message, tr("Use --model vasicek, or other --years.")))
    found = estimate_prices(rates, "gbm")
    estimates = (
        Estimate("log_growth", found.log_growth, found.log_growth_error),
        Estimate("volatility", found.process.volatility, found.volatility_error),
    )
    diagnostics = rates.span() | {"sample_mean": float(rates.values.mean())}
    return Fit("rates", "gbm", estimates, diagnostics)


def estimate_rates(rates: TimeSeries, model: str) -> RateFit:
    rates.require_length()
    if model == "cir" and rates.values.min() < 0:
        raise InputError(Problem(tr("CIR cannot fit a negative rate."), tr("Use --model vasicek.")))
    before, after = rates.values[:-1], rates.values[1:]
    years = rates.step / 12
    design = np.c_[np.ones(len(before)), before]
    variance = before + before.mean() / 100 if model == "cir" else np.ones(len(before))
    for _ in range(100):
        regression = WLS(after, design, weights=1 / variance).fit(cov_type="HC1")
        process = _process(regression, years, model)
        previous, variance = variance, _unit_variance(process, before, years)
        if np.allclose(previous, variance, rtol=1e-9, atol=0):
            break
    else:
        raise InputError(Problem(tr("The CIR fit did not converge."), tr("Try --model vasicek.")))
    if process.volatility < 1e-9:
        raise InputError(
            Problem(tr("The rates follow a curve exactly."), tr("Give observed rates."))
        )
    decay, covariance = regression.params[1], regression.cov_params()
    gradients = np.array([[0, -1 / (decay * years)], np.array([1, process.mean]) / (1 - decay)])
    shocks = regression.wresid / process.volatility
    return RateFit(process, gradients @ covariance @ gradients.T, shocks)


def _process(regression: Any, years: float, model: str) -> Cir | Vasicek:
    intercept, decay = map(float, regression.params)
    if decay >= 1 - 1e-9:
        message = tr(
            "The fitted process is explosive: each rate is {decay:.4f} times the last.", decay=decay
        )
        raise InputError(Problem(message, _LONGER))
    if decay <= 0:
        message = tr("Each value is unrelated to the last, which no short rate is.")
        raise InputError(Problem(message, tr("Check --series.")))
    speed, mean = float(-np.log(decay) / years), intercept / (1 - decay)
    if abs(mean) > 1 or (model == "cir" and mean <= 0):
        message = tr(
            "The fitted rate heads for {mean:.2%}, which {model} cannot use.",
            mean=mean,
            model=model,
        )
        raise InputError(Problem(message, _LONGER))
    return (Cir if model == "cir" else Vasicek)(speed, mean, float(np.sqrt(regression.scale)))


def _unit_variance(process: Cir | Vasicek, start: Floats | float, years: Floats | float) -> Floats:
    """The variance of the rate, `years` after `start`, for a volatility of 1."""
    decay = np.exp(-process.speed * years)
    if isinstance(process, Cir):
        level = start * decay + process.mean * (1 - decay) / 2
    else:
        level = np.ones_like(start) * (1 + decay) / 2
    variance: Floats = level * (1 - decay) / process.speed
    return variance


def _warnings(found: RateFit) -> tuple[Note, ...]:
    process, notes = found.process, []
    if process.speed < 3 * found.speed_error:
        errors = process.speed / found.speed_error
        notes.append(
            caution(
                tr(
                    "Mean reversion is only {errors:.1f} standard errors from zero, so the "
                    "long-run mean of {mean:.2%} is poorly determined. Test other means.",
                    errors=errors,
                    mean=process.mean,
                )
            )
        )
    serial = autocorrelation(found.shocks)
    if serial > 2 / np.sqrt(len(found.shocks)):
        notes.append(
            caution(
                tr(
                    "Successive shocks have a correlation of {serial:.2f}, which the model "
                    "leaves out. It understates moves over a year or two, and its standard "
                    "errors.",
                    serial=serial,
                )
            )
        )
    return tuple(notes)
