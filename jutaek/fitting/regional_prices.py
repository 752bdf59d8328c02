"""Regional house-price indices, fitted together.

Regions share momentum and reversion, which maximise the sum of their exact log likelihoods. Each
has its own trend and volatility, and one common factor accounts for their shocks' correlations.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from statsmodels.tools.numdiff import approx_fprime

from jutaek.errors import InputError, Problem
from jutaek.fitting import house_prices
from jutaek.fitting.notes import caution
from jutaek.fitting.series import MIN_OBSERVATIONS, TimeSeries, autocorrelation, volatility_error
from jutaek.messages import tr
from jutaek.models.assumptions.economy import HousePrices
from jutaek.models.assumptions.fit_errors import correlation_table
from jutaek.models.assumptions.fits import Cell, Estimate, Fit, FitTable, Note
from jutaek.models.units import Floats, Ints, month_label

_COLUMNS = ("region", "first", "last", "house_growth", "volatility", "loading", "last_change")
_SWEEPS = 200  # of the search for loadings, which settles in a few dozen


@dataclass(frozen=True)
class _Panel:
    """Log changes [position, region], each from its own first. NaN follows a shorter series."""

    changes: Floats
    months: Ints  # in which each change ends
    step: int

    @classmethod
    def of(cls, indices: list[TimeSeries]) -> "_Panel":
        changes = pd.concat(
            [pd.Series(np.diff(np.log(i.values))) for i in indices], axis=1
        ).to_numpy()
        step, firsts = indices[0].step, np.array([each.first for each in indices])
        return cls(changes, firsts + step * np.arange(1, len(changes) + 1)[:, None], step)

    def by_month(self, values: Floats) -> pd.DataFrame:
        """The same values, with each calendar month in one row."""
        pairs = zip(values.T, self.months.T, strict=True)
        return pd.DataFrame(dict(enumerate(pd.Series(*pair).dropna() for pair in pairs)))


@dataclass(frozen=True)
class _Regressions:
    """Every region's generalised least squares, at one momentum and reversion."""

    log_growth: Floats
    log_growth_errors: Floats
    volatilities: Floats
    shocks: Floats  # shaped as the panel, with unit variance
    log_densities: Floats  # likewise

    @classmethod
    def at(cls, panel: _Panel, momentum: float = 0.0, reversion: float = 0.0) -> "_Regressions":
        # A change is whitened by earlier ones alone, so one pass serves series of every length.
        seen = np.where(np.isnan(panel.changes), np.nan, 1.0)
        columns = np.c_[np.nan_to_num(panel.changes), np.full(len(seen), panel.step / 12)]
        whitened, errors = house_prices.whiten(columns, panel.step, momentum, reversion)
        white, years = whitened[:, :-1] * seen, whitened[:, -1:] * seen
        information = np.nansum(years**2, axis=0)
        growth = np.nansum(white * years, axis=0) / information
        residuals = white - growth * years
        monthly = np.sqrt(np.nansum(residuals**2, axis=0) / (np.nansum(seen, axis=0) - 1))
        shocks = residuals / monthly
        densities = -(shocks**2) / 2 - np.log(np.sqrt(2 * np.pi) * monthly * errors[:, None])
        return cls(growth, monthly / np.sqrt(information), monthly * 12**0.5, shocks, densities)

    @property
    def log_likelihood(self) -> float:
        return float(np.nansum(self.log_densities))


def fit_regional_prices(
    indices: Mapping[str, TimeSeries], model: str = "momentum", reverting: bool = True
) -> Fit:
    least = MIN_OBSERVATIONS if model == "gbm" else house_prices.MIN_MOMENTUM_OBSERVATIONS
    used = _usable(indices, least)
    panel = _Panel.of(list(used.values()))
    best, covariance = (np.zeros(0), np.zeros((0, 0)))
    if model != "gbm":
        best, covariance = _dynamics(panel, reverting)
    found = _Regressions.at(panel, *best)
    loadings, misfit = _loadings(panel.by_month(found.shocks), list(used))
    correlations = np.outer(loadings, loadings)
    np.fill_diagonal(correlations, 1.0)

    def error_of_mean(errors: Floats, between: Floats) -> float:
        return float(np.sqrt(errors @ between @ errors) / len(errors))

    process = HousePrices(float(found.volatilities.mean()), *best.tolist())
    log_growth = float(found.log_growth.mean())
    growth = house_prices.mean_growth(process, log_growth)
    growth_error = error_of_mean(found.log_growth_errors, correlations)
    own_errors = [
        volatility_error(volatility, shocks[~np.isnan(shocks)])
        for volatility, shocks in zip(found.volatilities, found.shocks.T, strict=True)
    ]
    estimates = [
        Estimate("house_growth", growth, (1 + growth) * growth_error),
        Estimate("log_growth", log_growth, growth_error),
        Estimate(
            "volatility", process.volatility, error_of_mean(np.r_[own_errors], correlations**2)
        ),
    ]
    tables = [FitTable("regions", _COLUMNS, tuple(_rows(used, found, loadings, best)))]
    if model != "gbm":
        errors = [*np.sqrt(np.diag(covariance)).tolist(), None]
        estimates.append(Estimate("momentum", process.momentum, errors[0]))
        estimates.append(Estimate("reversion", process.reversion, errors[1]))
    if len(best) == 2:
        tables.append(correlation_table(("momentum", "reversion"), covariance))
    diagnostics = max(used.values(), key=lambda each: len(each.values)).span() | {
        "regions": len(used),
        "mean_correlation": float(correlations[np.triu_indices(len(used), 1)].mean()),
        "correlation_misfit": misfit,
    }
    notes = _notes([name for name in indices if name not in used], least)
    return Fit("house-prices", model, tuple(estimates), diagnostics, {}, notes, tuple(tables))


def _usable(indices: Mapping[str, TimeSeries], least: int) -> dict[str, TimeSeries]:
    used = {
        name: each
        for name, each in indices.items()
        if len(each.values) >= least and np.diff(np.log(each.values)).std() > 1e-9
    }
    if len(used) < 2:
        message = tr(
            "A fit by region takes two series that vary, of at least {least} observations.",
            least=least,
        )
        raise InputError(
            Problem(message, tr("Give a file of regional indices, or omit --regions."))
        )
    steps = {each.step for each in used.values()}
    if len(steps) > 1 or max(steps) > 3:
        cure = tr("Choose series of one frequency with --series.")
        raise InputError(Problem(tr("The series must be all monthly, or all quarterly."), cure))
    return used


def _dynamics(panel: _Panel, reverting: bool) -> tuple[Floats, Floats]:
    """The estimates and their covariance.

    Regions move together, so they are not independent evidence. The covariance is therefore the
    sandwich one, with each calendar month's scores summed over the regions first.
    """

    def log_likelihood(*dynamics: float) -> float:
        return _Regressions.at(panel, *dynamics).log_likelihood

    def by_month(dynamics: Floats) -> Floats:
        densities = panel.by_month(_Regressions.at(panel, *dynamics).log_densities)
        return np.asarray(densities.sum(axis=1), float)

    serial = float(np.mean([autocorrelation(each[~np.isnan(each)]) for each in panel.changes.T]))
    best = house_prices.best_dynamics(log_likelihood, serial, panel.step, reverting)
    bread = house_prices.inverse_curvature(lambda x: log_likelihood(*x), best)
    steps = house_prices.difference_steps(best)
    scores = approx_fprime(best, by_month, epsilon=steps, centered=True).reshape(-1, len(best))
    return best, bread @ scores.T @ scores @ bread


def _loadings(shocks: pd.DataFrame, names: list[str]) -> tuple[Floats, float]:
    """The loadings whose products best give each pair's correlation, and the typical miss.

    It is least squares, with each pair weighted by the periods that the two share.
    """
    observed = shocks.corr(min_periods=MIN_OBSERVATIONS - 1).to_numpy()
    seen = shocks.notna().to_numpy(float)
    weights = seen.T @ seen * np.isfinite(observed) * (1 - np.eye(len(names)))
    if not (overlaps := weights.any(axis=1)).all():
        message = tr(
            "{name} shares too few periods with any other series.", name=names[overlaps.argmin()]
        )
        raise InputError(Problem(message, tr("Choose series that overlap with --series.")))
    observed = np.nan_to_num(observed)
    loadings = np.full(len(names), np.sqrt(abs(np.average(observed, weights=weights))))
    for _ in range(_SWEEPS):
        for region, (row, own) in enumerate(zip(observed, weights, strict=True)):
            best = (own * row) @ loadings / max(own @ loadings**2, 1e-300)
            loadings[region] = min(max(best, -1.0), 1.0)
    misses = observed - np.outer(loadings, loadings)
    return loadings, float(np.sqrt(np.average(misses**2, weights=weights)))


def _rows(
    indices: Mapping[str, TimeSeries], found: _Regressions, loadings: Floats, dynamics: Floats
) -> Iterator[tuple[Cell, ...]]:
    for place, (name, index) in enumerate(indices.items()):
        process = HousePrices(float(found.volatilities[place]), *dynamics.tolist())
        yield (
            *(name, month_label(index.first), month_label(index.last)),
            house_prices.mean_growth(process, found.log_growth[place]),
            process.volatility,
            float(loadings[place]),
            float(np.log(index.values[-1] / index.values[-2]) / index.step),
        )


def _notes(left_out: list[str], least: int) -> tuple[Note, ...]:
    notes = [
        caution(
            tr(
                "Growth and volatility are plain means over the series fitted. Each region's "
                "growth is that of its own past, and is no forecast."
            )
        ),
        caution(
            tr(
                "One common factor gives all correlations, so neighbours move together less than "
                "they did. Reversion to trend is overstated in short series."
            )
        ),
    ]
    if names := ", ".join(left_out):
        message = tr(
            "Left out, as they do not vary or have under {least} observations: {names}.",
            least=least,
            names=names,
        )
        notes.append(caution(message))
    return tuple(notes)
