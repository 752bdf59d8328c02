"""Discount factors that follow each path's short rate, and whose mean is the review's curve."""

from itertools import product

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.economy import MONTH, Cir, Vasicek
from jutaek.models.assumptions.parameter_uncertainty import PARAMETERS, ParameterErrors, driver_of
from jutaek.models.units import Floats
from jutaek.projection.scenarios.draws import central_rates, held, starting_rate

_NODES = 9  # of the quadrature over each drawn parameter
_NO_SPREAD = 1e-100  # stands for a variance of zero, by which CIR's transform would divide


def pathwise_factors(basis: Basis, rate_gaps: Floats) -> Floats:
    """What multiplies the curve's discount factors, [month from 1, path]. Its expectation is 1.

    The expectation is taken under the model, or over all the supplied paths. So a path's factor
    does not depend on which other paths are run with it.
    """
    model, months = basis.stochastic, len(rate_gaps)
    assert model is not None
    base_rates = basis.short_rates(months)[:, None]

    def uncalibrated(gaps: Floats) -> Floats:
        return np.cumprod((12 + base_rates) / (12 + base_rates + gaps), axis=0, dtype=np.float64)

    mean: Floats = np.ones(months)
    if model.supplied and model.supplied.short_rate is not None:
        mean = uncalibrated(held(model.supplied.short_rate, months)).mean(axis=1)
    elif model.short_rate is not None and "short_rate" in model.drivers:
        start, has_forecast = starting_rate(basis), basis.economy.short_rate.first_year is not None
        centre = central_rates(model, start, months, has_forecast)
        processes, weights = _over_parameters(model.short_rate, model.parameter_errors)
        mean = np.average(
            _expected_factors(processes, start, centre, float(base_rates[0, 0])), 1, weights
        )
    return uncalibrated(rate_gaps) / mean[:, None]


def _over_parameters(
    stated: Cir | Vasicek, errors: ParameterErrors | None
) -> tuple[Cir | Vasicek, Floats]:
    """A process whose parameters are arrays of Gauss-Hermite nodes, and the nodes' weights."""
    if errors is None or not errors.of_drivers(["short_rate"]).estimates:
        return stated, np.ones(1)
    rows = [place for place, name in enumerate(PARAMETERS) if driver_of(name) == "short_rate"]
    nodes, weights = (
        np.array(list(product(each, repeat=len(rows)))).T for each in hermegauss(_NODES)
    )
    normals = np.zeros((len(PARAMETERS), nodes.shape[1]))
    normals[rows] = nodes
    joint = weights.prod(axis=0)
    return errors.draw(normals).short_rate(stated), joint / joint.sum()


def _expected_factors(model: Cir | Vasicek, start: float, centre: Floats, level: float) -> Floats:
    """E[Π 1 ÷ (1 + w × gap)] over the first 1, 2, … months, [month, set of parameters].

    A gap is the rate less `centre`, and w is 1 ÷ (12 + `level`). ln(1 + w × gap) is taken to its
    second order. Both models are affine: E[exp(−w × the sum of n rates)] = exp(−a − b × `start`),
    and a further month changes a and b by the Laplace transform of one step.
    """
    w, decay = 1 / (12 + level), np.exp(-model.speed * MONTH)
    pull = model.mean * (1 - decay)
    spread = np.maximum(model.volatility**2 * (1 - decay) / (2 * model.speed), _NO_SPREAD)
    a = b = variance = offset = np.zeros(np.broadcast(pull, spread, [0]).shape)
    expected, logs = a + start, []
    for central in centre:
        if isinstance(model, Cir):
            a, b = a + pull * np.log1p(b * spread) / spread, w + b * decay / (1 + b * spread)
            step_variance = 2 * spread * (expected * decay + pull / 2)
        else:
            step_variance = spread * (1 + decay)
            a, b = a + b * pull - b**2 * step_variance / 2, w + b * decay
        offset = offset + w * central + w**2 * (variance + (expected - central) ** 2) / 2
        logs.append(offset - a - b * start)
        expected, variance = expected * decay + pull, decay**2 * variance + step_variance
    factors: Floats = np.exp(logs)
    return factors
