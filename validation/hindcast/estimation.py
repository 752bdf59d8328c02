"""The borrowers' mortality and payoffs, fitted to the yearly counts published up to 2019."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares
from scipy.special import kl_div

from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.termination import FlatPayoff, PayoffResponse, Termination
from jutaek.models.units import Floats
from validation.hindcast.book import LAST_FITTED_YEAR, Past, monthly_flows
from validation.hindcast.published import statistic

# Each fitted series, by the ledger's line. Between them they are all terminations.
SERIES = {"exits": "terminations_death_and_withdrawn", "payoffs": "terminations_voluntary"}
LINE_OF = {"force_multiplier": "exits", "voluntary_rate": "payoffs", "house_growth": "payoffs"}
# The response to house growth is left out: its standard error is most of its size.
IDENTIFIED = ("force_multiplier", "voluntary_rate")


@dataclass(frozen=True)
class Behaviour:
    """Fields bear the review file's names. The defaults are held, or are where a fit starts."""

    force_multiplier: float = 1.0
    move_out_factor: float = 1.0  # the published counts have no class for moves
    voluntary_rate: float = 0.035
    house_growth: float = 0.5
    equity: float = 1.0
    reference_growth: float = 0.2
    reference_equity: float = 0.7

    def applied_to(self, basis: Basis) -> Basis:
        response = PayoffResponse(
            self.house_growth, self.equity, self.reference_growth, self.reference_equity
        )
        termination = Termination(
            self.move_out_factor,
            FlatPayoff(self.voluntary_rate),
            response,
            no_payoff_under_water=True,
        )
        return replace(basis, termination=termination).changed(
            "mortality", force_multiplier=self.force_multiplier
        )


@dataclass(frozen=True)
class Estimates:
    behaviour: Behaviour
    standard_errors: dict[str, float]
    deviance: dict[str, float]  # by line


def fitted_counts() -> list[tuple[str, str, float]]:
    """Line, year and count. Part years and sums of years would count the same exits twice."""
    return [
        (line, period, count)
        for line, measure in SERIES.items()
        for period, count in statistic(measure).items()
        if period.isdigit() and int(period) <= LAST_FITTED_YEAR
    ]


def estimate(past: Past, start: Behaviour, free: Sequence[str] = IDENTIFIED) -> Estimates:
    """Quasi-Poisson: the least deviance, with errors widened by each series' own scatter."""
    book, counts = past.book(LAST_FITTED_YEAR), fitted_counts()
    lines, _, observed = map(np.array, zip(*counts, strict=True))

    def behaviour(values: Floats) -> Behaviour:
        return replace(start, **dict(zip(free, values.tolist(), strict=True)))

    def deviance_residuals(values: Floats) -> Floats:
        flows = monthly_flows(behaviour(values).applied_to(past.basis), book, LAST_FITTED_YEAR)
        expected = np.array([flows.over(year, line) for line, year, _ in counts])
        return np.sign(observed - expected) * np.sqrt(2 * kl_div(observed, expected))

    first = [getattr(start, name) for name in free]
    found = least_squares(deviance_residuals, first, x_scale="jac", ftol=1e-6)
    if not found.success:
        raise RuntimeError(f"The hindcast's fit did not converge: {found.message}")
    deviance = {line: float(np.sum(found.fun[lines == line] ** 2)) for line in SERIES}
    spare = {x: np.sum(lines == x) - sum(LINE_OF[name] == x for name in free) for x in SERIES}
    dispersion = np.array([deviance[line] / spare[line] for line in lines])
    covariance = np.linalg.inv(found.jac.T @ (found.jac / dispersion[:, None]))
    errors = dict(zip(free, np.sqrt(np.diag(covariance)).tolist(), strict=True))
    return Estimates(behaviour(found.x), errors, deviance)
