"""House-price processes, from a monthly or quarterly index.

The momentum model is fitted by the exact Gaussian likelihood of the observed log changes, so its
parameters are monthly ones even where the index is quarterly.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, optimize
from statsmodels.tools.numdiff import approx_fprime, approx_hess3
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima_process import arma_acovf

from jutaek.errors import InputError, Problem
from jutaek.fitting.notes import caution
from jutaek.fitting.series import (
    HORIZON_YEARS,
    TimeSeries,
    autocorrelation,
    deviation_table,
    volatility_error,
)
from jutaek.messages import tr
from jutaek.models.assumptions.economy import HousePrices
from jutaek.models.assumptions.fit_errors import correlation_table
from jutaek.models.assumptions.fits import Estimate, Fit, FitTable, Note
from jutaek.models.units import Floats

GROWTH_YEARS = 30  # house_growth compounds to the mean price at this horizon
MIN_MOMENTUM_OBSERVATIONS = 60
_HIGH_VOLATILITY = 0.2  # assumed; the national Korean and US indices are below 0.06
_MAX_MOMENTUM = 0.999
_MIN_REVERSION = 1e-7  # a month; anything less is none
_SIMPLER = tr("Use a longer series, --no-reversion or --model gbm.")


@dataclass(frozen=True)
class PriceFit:
    process: HousePrices
    log_growth: float  # the yearly slope of the trend in log prices
    log_growth_error: float
    volatility_error: float
    shocks: Floats  # one for each observed change, with unit variance
    innovation: float  # the deviation of one step's forecast error in the log price
    log_likelihood: float
    parameters: tuple[Estimate, ...] = ()
    error_correlations: tuple[FitTable, ...] = ()  # one table, or none for GBM

    @property
    def house_growth(self) -> float:
        return mean_growth(self.process, self.log_growth)


def mean_growth(process: HousePrices, log_growth: float) -> float:
    """The growth of the mean price, which is faster than the trend by half the variance."""
    variance = process.variance(12 * GROWTH_YEARS)[-1]
    return float(np.expm1(log_growth + variance / 2 / GROWTH_YEARS))


def fit_house_prices(index: TimeSeries, model: str = "momentum", reverting: bool = True) -> Fit:
    found = estimate_prices(index, model, reverting)
    growth = found.house_growth
    estimates = (
        Estimate("house_growth", growth, (1 + growth) * found.log_growth_error),
        Estimate("log_growth", found.log_growth, found.log_growth_error),
        Estimate("volatility", found.process.volatility, found.volatility_error),
        *found.parameters,
    )
    diagnostics = index.span() | {
        "log_likelihood": found.log_likelihood,
        "shock_autocorrelation": autocorrelation(found.shocks),
    }
    variance = found.process.variance(12 * max(HORIZON_YEARS))
    table = deviation_table(np.log(index.values), index.step, variance)
    notes = _warnings(found, index)
    tables = (table, *found.error_correlations)
    return Fit("house-prices", model, estimates, diagnostics, notes=notes, tables=tables)


def estimate_prices(index: TimeSeries, model: str, reverting: bool = True) -> PriceFit:
    index.require_length()
    changes = np.diff(np.log(index.values))
    if changes.std() < 1e-9:
        raise InputError(
            Problem(tr("The index grows at one fixed rate."), tr("Give an observed index."))
        )
    if model == "gbm":
        return _fit_trend_and_volatility(changes, index.step, 0.0, 0.0)
    index.require_length(MIN_MOMENTUM_OBSERVATIONS)
    _refuse_explosive(AutoReg(np.log(index.values), 2, "ct") if reverting else AutoReg(changes, 1))
    return _momentum(changes, index.step, reverting)


def _fit_trend_and_volatility(
    changes: Floats, step: int, momentum: float, reversion: float
) -> PriceFit:
    """Generalised least squares for the trend and volatility. With no dynamics: plain moments."""
    count = len(changes)
    years = np.full(count, step / 12)
    whitened, errors = whiten(np.c_[changes, years], step, momentum, reversion)
    white, white_years = whitened.T
    growth = white @ white_years / (white_years @ white_years)
    residuals = white - growth * white_years
    squares = residuals @ residuals
    monthly = float(np.sqrt(squares / (count - 1)))
    log_likelihood = -count / 2 * (np.log(2 * np.pi * squares / count) + 1)
    return PriceFit(
        HousePrices(monthly * 12**0.5, momentum, reversion),
        float(growth),
        monthly / float(np.linalg.norm(white_years)),
        volatility_error(monthly * 12**0.5, residuals / monthly),
        residuals / monthly,
        monthly * float(errors[-1]),
        float(log_likelihood - np.log(errors).sum()),
    )


def whiten(columns: Floats, step: int, momentum: float, reversion: float) -> tuple[Floats, Floats]:
    """Each change's forecast error ÷ its deviation, and that deviation, for unit monthly shocks.

    This is Ansley's (1979) method. Less its autoregressive part, a change is correlated with two
    earlier ones at most, so the covariance is a narrow band and the work is linear in the length.
    """
    if reversion < _MIN_REVERSION:
        ar, ma = [1, -momentum], [1.0]
    else:
        ar, ma = [1, reversion - 1 - momentum, momentum], [1.0, -1.0]
    summed = np.convolve(ma, np.ones(step))
    first_five = linalg.toeplitz(arma_acovf(np.array(ar), summed, 5 * step)[::step])
    step_ar = np.poly(np.roots(ar) ** step).real

    def filtered(values: Floats) -> Floats:
        return np.apply_along_axis(np.convolve, 0, values, step_ar)[: len(values)]

    covariance = filtered(filtered(first_five).T)
    band_rows = np.minimum(np.arange(len(columns)), 2)  # the band is constant from the third change
    root = linalg.cholesky_banded(
        [covariance[band_rows + lag, band_rows] for lag in range(3)], lower=True
    )
    return linalg.solve_banded((2, 0), root, filtered(columns)), root[0]


def _refuse_explosive(regression: AutoReg) -> None:
    """The likelihood below assumes a stable process, so test that with a free regression."""
    growth = float(np.max(1 / np.abs(regression.fit().roots)))
    if growth > 1:
        raise InputError(
            Problem(
                tr(
                    "The fitted process is explosive: a shock grows by {growth:.2%} every "
                    "period, without end.",
                    growth=growth - 1,
                ),
                tr("The series may end in a boom or a bust.") + " " + _SIMPLER,
            )
        )


def _momentum(changes: Floats, step: int, reverting: bool) -> PriceFit:
    def log_likelihood(momentum: float, reversion: float) -> float:
        return _fit_trend_and_volatility(changes, step, momentum, reversion).log_likelihood

    best = best_dynamics(log_likelihood, autocorrelation(changes), step, reverting)
    return _with_standard_errors(changes, step, best)


def best_dynamics(
    log_likelihood: Callable[[float, float], float], serial: float, step: int, reverting: bool
) -> Floats:
    """Momentum, and reversion unless it is zero. The `serial` correlation is a first guess."""

    def negative_log_likelihood(momentum: float, reversion: float) -> float:
        if HousePrices(1.0, momentum, reversion).explosive:
            return np.inf
        return -log_likelihood(momentum, reversion)

    start = float(np.clip(serial, 0.05, 0.95)) ** (1 / step)
    # Quarterly data cannot tell a month-to-month zigzag from a smooth path, so that is ruled out.
    lowest = -_MAX_MOMENTUM if step == 1 else 0.0
    best = optimize.minimize(
        # Reversion is tiny, so the search is over its square root.
        lambda x: negative_log_likelihood(x[0], x[1] ** 2),
        [start, 0.04 * reverting],
        method="Nelder-Mead",
        bounds=[(lowest, _MAX_MOMENTUM), (-1, 1) if reverting else (0, 0)],
        options={"xatol": 1e-6, "fatol": 1e-8},
    )
    momentum, reversion = float(best.x[0]), float(best.x[1] ** 2)
    if not best.success or abs(momentum) >= _MAX_MOMENTUM:
        raise InputError(Problem(tr("The momentum model did not converge."), _SIMPLER))
    reverts = reversion > 10 * _MIN_REVERSION
    return np.array([momentum, reversion] if reverts else [momentum])


def inverse_curvature(log_likelihood: Callable[[Floats], float], best: Floats) -> Floats:
    """The covariance of the estimates, if the observations are independent."""
    curvature = -approx_hess3(best, log_likelihood, epsilon=difference_steps(best))
    if not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature).min() <= 0:
        raise InputError(Problem(tr("The data do not determine the momentum model."), _SIMPLER))
    return np.linalg.inv(curvature)


def difference_steps(dynamics: Floats) -> Floats:
    return np.concatenate([[1e-4], dynamics[1:] / 50])


def _with_standard_errors(changes: Floats, step: int, best: Floats) -> PriceFit:
    """The fit at `best`: momentum, and reversion unless it is on its bound of zero."""

    def at(point: Floats) -> PriceFit:
        return _fit_trend_and_volatility(changes, step, *np.append(point, 0.0)[:2].tolist())

    steps = difference_steps(best)
    covariance = inverse_curvature(lambda x: at(x).log_likelihood, best)
    errors = [*np.sqrt(np.diag(covariance)).tolist(), None]
    found = at(best)
    parameters = (
        Estimate("momentum", found.process.momentum, errors[0]),
        Estimate("reversion", found.process.reversion, errors[1]),
    )
    # From quarterly data, the monthly volatility inherits much of the error in momentum.
    slope = approx_fprime(best, lambda x: at(x).process.volatility, epsilon=steps).ravel()
    error = float(np.sqrt(found.volatility_error**2 + slope @ covariance @ slope))
    shared = covariance @ slope
    joint = np.block([[error**2, shared], [shared[:, None], covariance]])
    table = correlation_table(("volatility", "momentum", "reversion")[: len(joint)], joint)
    return replace(
        found, parameters=parameters, volatility_error=error, error_correlations=(table,)
    )


def _warnings(found: PriceFit, index: TimeSeries) -> tuple[Note, ...]:
    years = (index.last - index.first) / 12
    notes = [
        caution(
            tr(
                "The growth is the nominal one of the past {years:.0f} years. It is no forecast.",
                years=years,
            )
        )
    ]
    swing = float(np.diff(np.log(index.values)).std() * np.sqrt(12 / index.step))
    if swing > _HIGH_VOLATILITY:
        notes.append(
            caution(
                tr(
                    "The series moves by {swing:.0%} a year, far more than house prices do. "
                    "Check that it is a price index, on one base throughout.",
                    swing=swing,
                )
            )
        )
    serial = autocorrelation(found.shocks)
    if not found.parameters and serial > 2 / np.sqrt(len(found.shocks)):
        notes.append(
            caution(
                tr(
                    "Successive changes have a correlation of {serial:.2f}, so GBM understates "
                    "the risk over a year or more. The momentum model allows for it.",
                    serial=serial,
                )
            )
        )
    if found.process.reversion:
        reversion = found.parameters[1]
        errors = reversion.value / (reversion.standard_error or np.inf)
        without = replace(found.process, reversion=0.0)
        narrow, wide = (each.variance(360)[-1] ** 0.5 for each in (found.process, without))
        notes.append(
            caution(
                tr(
                    "Reversion to trend is {errors:.1f} standard errors from zero, and short "
                    "series overstate it. With it the 30-year deviation of log prices is "
                    "{narrow:.2f}; without it, {wide:.2f}.",
                    errors=errors,
                    narrow=narrow,
                    wide=wide,
                )
            )
        )
    return tuple(notes)
