"""Economic value and its risk with each fitted parameter at either end of its interval."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.parameter_uncertainty import (
    DRIFT,
    GROWTH,
    INTERVAL_SCORE,
    MORTALITY_VOLATILITY,
    PARAMETERS,
    ParameterErrors,
    Uncertain,
)
from jutaek.models.capital.risk_measures import lower_quantile
from jutaek.models.units import Floats
from jutaek.projection.analyses.reruns import Reruns

LEVEL = 0.95  # of the VaR. These reruns seldom have the paths for a higher one
INDIVIDUAL_HOUSE_RANGE = 0.5  # of the stated volatility, each way. It has no standard error
_ENDS = {"low": -1, "high": 1}


@dataclass(frozen=True)
class _End:
    estimate: float
    value: float
    basis: Basis | None  # None: no model has this value


def parameter_ranges(reruns: Reruns) -> pd.DataFrame:
    """The first row is the review as it stands, measured on the same paths."""
    spec = reruns.spec
    paths, errors = spec.parameter_paths, spec.parameter_errors or ParameterErrors()
    ends = {
        (name, end): _end(spec.basis, errors, name, sign)
        for name in ranged_parameters(spec.basis, spec.parameter_errors)
        for end, sign in _ENDS.items()
    }
    cases = [(each.basis, tr("parameter ranges")) for each in ends.values() if each.basis]
    changes = iter(reruns.study(reruns.book_for_spread, paths).changes(cases))
    reviewed = reruns.headline.economic_values[:paths]

    def measures(changes: Floats) -> dict[str, float]:
        values, change = reviewed + changes, float(changes.mean())
        return {
            "economic_value": reruns.headline.economic_value + change,
            "change": change,
            "chance_negative": float((values < 0).mean()),
            "value_at_risk": float(values.mean()) - lower_quantile(values, LEVEL),
        }

    as_reviewed = {"name": "as_reviewed", "end": None, "estimate": np.nan, "value": np.nan}
    rows: list[dict[str, Any]] = [as_reviewed | measures(np.zeros(1))]
    for (name, end), found in ends.items():
        row = {"name": name, "end": end, "estimate": found.estimate, "value": found.value}
        rows.append(row | (measures(next(changes)) if found.basis else {}))
    return pd.DataFrame(rows).assign(level=LEVEL, paths=paths)


def ranged_parameters(basis: Basis, errors: ParameterErrors | None) -> Iterator[str]:
    if errors:
        yield from (name for name in PARAMETERS if name in errors.estimates)
        yield from ["correlations.house_rate"] if errors.house_rate else ()
    if basis.stochastic and basis.stochastic.individual_house:
        yield "individual_house.volatility"


def _end(basis: Basis, errors: ParameterErrors, name: str, sign: int) -> _End:
    """The parameter is held there on every path. Any others that were drawn still are."""
    model, score = basis.stochastic, sign * INTERVAL_SCORE
    assert model is not None
    if model.parameter_errors:
        basis = basis.changed("stochastic", parameter_errors=model.parameter_errors.without([name]))
    part = name.partition(".")[0]
    if part == "individual_house":
        value = model.individual_house * (1 + sign * INDIVIDUAL_HOUSE_RANGE)
        return _End(
            model.individual_house, value, basis.changed("stochastic", individual_house=value)
        )
    if part == "correlations":
        assert errors.house_rate is not None
        moved = replace(model.correlations, house_rate=float(errors.house_rate.at(score)))
        changed = basis.changed("stochastic", correlations=moved) if moved.possible else None
        return _End(errors.house_rate.estimate, moved.house_rate, changed)
    if name == GROWTH:
        stated = basis.economy.house_growth
        step = score * errors.growth_error(model.house_price)
        rates = tuple(np.expm1(np.log1p(stated.rates) + step).tolist())
        changed = basis.changed("economy", house_growth=replace(stated, rates=rates))
        return _End(stated.rates[-1], rates[-1], changed)
    return _fitted_end(basis, name, errors.estimates[name], score)


def _fitted_end(basis: Basis, name: str, estimates: tuple[Uncertain, ...], score: float) -> _End:
    """A parameter of mortality moves for both sexes, and is shown as their mean."""
    model, (part, _, key) = basis.stochastic, name.partition(".")
    assert model is not None
    values = [float(each.at(score)) for each in estimates]

    def moved(*models: Any) -> tuple[Any, ...]:
        pairs = zip(models, values, strict=True)
        return tuple(replace(each, **{key: value}) for each, value in pairs)

    if name == DRIFT:
        changed = basis.changed("mortality", trend=moved(*basis.mortality.trend))
    elif name == MORTALITY_VOLATILITY:
        changed = basis.changed("stochastic", mortality=moved(*model.mortality))
    else:
        changed = basis.changed("stochastic", **{part: moved(getattr(model, part))[0]})
    prices = changed.stochastic.house_price if changed.stochastic else None
    estimate = float(np.mean([each.estimate for each in estimates]))
    return _End(estimate, float(np.mean(values)), None if prices and prices.explosive else changed)
