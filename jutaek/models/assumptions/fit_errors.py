"""What a fitted file says of its estimates' errors, as the distributions that paths draw from."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from jutaek.messages import tr
from jutaek.models.assumptions.fits import Fit, FitTable, house_prices, impossible
from jutaek.models.assumptions.mortality import SEXES
from jutaek.models.assumptions.parameter_uncertainty import (
    DRIFT,
    GROWTH,
    MORTALITY_VOLATILITY,
    NEXT_TO_ZERO,
    PARAMETERS,
    ParameterErrors,
    Shape,
    TrendFit,
    Uncertain,
)
from jutaek.models.units import Floats

_CORRELATIONS = "error_correlations"


def correlation_table(names: Sequence[str], covariance: Floats) -> FitTable:
    """How a fit stores the correlations between its estimates' errors."""
    errors = np.sqrt(np.diag(covariance))
    rows = tuple(
        (names[a], names[b], float(covariance[a, b] / (errors[a] * errors[b])))
        for a, b in combinations(range(len(names)), 2)
    )
    return FitTable(_CORRELATIONS, ("estimate", "other_estimate", "correlation"), rows)


def house_price_errors(fit: Fit) -> ParameterErrors:
    """Of the process, and of the trend that was fitted with it."""
    found = {
        GROWTH: _uncertain(fit, "log_growth"),
        "house_price.volatility": _uncertain(fit, "volatility", "lognormal"),
        "house_price.momentum": _uncertain(fit, "momentum", "fisher"),
        "house_price.reversion": _uncertain(fit, "reversion", floor=0.0),
    }
    count, step = (fit.diagnostics.get(name) for name in ("observations", "step_months"))
    process, trend_fit = house_prices(fit), None
    if isinstance(count, int) and isinstance(step, int) and count > 1 and process.volatility:
        trend_fit = TrendFit(process, (count - 1) * max(step, 1))
    return ParameterErrors(_known(found), _correlations(fit, "house_price"), trend_fit)


def short_rate_errors(fit: Fit) -> ParameterErrors:
    lowest_mean = NEXT_TO_ZERO if fit.model == "cir" else -np.inf
    found = {
        "short_rate.speed": _uncertain(fit, "speed", "lognormal"),
        "short_rate.mean": _uncertain(fit, "mean", floor=lowest_mean),
        "short_rate.volatility": _uncertain(fit, "volatility", "lognormal"),
    }
    return ParameterErrors(_known(found), _correlations(fit, "short_rate"))


def mortality_errors(fits: Sequence[Fit]) -> ParameterErrors:
    """From one fit of both sexes, or one of each."""

    def by_sex(name: str, shape: Shape) -> tuple[Uncertain, ...]:
        found = [
            each
            for sex in SEXES
            for fit in fits
            for each in _uncertain(fit, f"{sex}.{name}", shape)
        ]
        return tuple(found) if len(found) == len(SEXES) else ()

    found = {
        DRIFT: by_sex("drift", "normal"),
        MORTALITY_VOLATILITY: by_sex("volatility", "lognormal"),
    }
    return ParameterErrors(_known(found))


def correlation_error(fit: Fit) -> Uncertain | None:
    return next(iter(_uncertain(fit, "correlation", "fisher")), None)


def _uncertain(
    fit: Fit, name: str, shape: Shape = "normal", floor: float = -np.inf
) -> tuple[Uncertain, ...]:
    """Empty if the estimate has no standard error, or lies where its shape has no spread."""
    return tuple(
        Uncertain(each.value, each.standard_error, shape, min(floor, each.value))
        for each in fit.estimates
        if each.name == name
        and each.standard_error
        and {"normal": True, "lognormal": each.value > 0, "fisher": abs(each.value) < 1}[shape]
    )


def _known(found: Mapping[str, tuple[Uncertain, ...]]) -> dict[str, tuple[Uncertain, ...]]:
    return {name: estimates for name, estimates in found.items() if estimates}


def _correlations(fit: Fit, driver: str) -> dict[tuple[str, str], float]:
    """A file from release 0.1.0 has none, so its errors are taken to be independent."""
    if not fit.has_table(_CORRELATIONS):
        return {}
    table, key = fit.table(_CORRELATIONS), f"tables.{_CORRELATIONS}"
    columns = (table.column("estimate"), table.column("other_estimate"))
    found = {
        (f"{driver}.{a}", f"{driver}.{b}"): float(correlation)
        for a, b, correlation in zip(*columns, table.numbers("correlation"), strict=True)
    }
    if any(a == b or not {a, b} <= set(PARAMETERS) - {GROWTH} for a, b in found):
        raise impossible(key, tr("A row does not name two of the model's parameters."))
    if np.linalg.eigvalsh(ParameterErrors(correlations=found).matrix)[0] <= 1e-12:
        raise impossible(key, tr("No estimates can be correlated like this."))
    return found
