"""New contracts a year: a count regression, a take-up curve, or the user's own plan."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from statsmodels.stats.stattools import durbin_watson

from jutaek.errors import InputError, Problem
from jutaek.fitting.counts import CountModel, no_ceiling, regress, take_up_curve
from jutaek.fitting.demand_drivers import Drivers
from jutaek.fitting.notes import caution
from jutaek.messages import tr
from jutaek.models.assumptions.demand import PATHS, Period
from jutaek.models.assumptions.fits import Cell, Estimate, Fit, FitTable, Note
from jutaek.models.units import Floats

MIN_SPARE_PERIODS = 4  # beyond one for each parameter
MAX_RISE = 3.0  # the central take-up may reach this multiple of the highest yet seen
MAX_JUMP = 0.15  # from the latest count to the next year's, before it draws a caution
MAX_SPREAD = 10.0  # high ÷ central


@dataclass(frozen=True)
class DemandModel:
    name: str
    terms: tuple[str, ...]
    counts: CountModel
    drivers: Drivers
    periods: tuple[Period, ...]  # those it was fitted to

    def predict(self, periods: Sequence[Period], assumed: bool = False) -> tuple[Floats, Floats]:
        """The expected count in each period, and high ÷ central.

        With `assumed`, house growth and rates are the future's assumptions, not the series'.
        """
        if self.name == "take-up":
            covariates = _years_since(self.periods[0], periods)
        else:
            covariates = np.c_[*self.drivers.terms(self.periods, periods, assumed).values()]
        exposure = self.drivers.exposure(self.periods, periods)
        return self.counts.mean(covariates, exposure), self.counts.spread(covariates, exposure)


def estimate_demand(periods: Sequence[Period], drivers: Drivers, model: str) -> DemandModel:
    drivers.require_population(periods)
    counts = np.array([period.contracts for period in periods])
    exposure = drivers.exposure(periods, periods)
    if model == "take-up":
        terms: tuple[str, ...] = ("ceiling", "speed", "midpoint")
        _require_periods(counts, len(terms))
        found = take_up_curve(counts, _years_since(periods[0], periods), exposure)
        # Unless the data have passed the midpoint, the ceiling is a guess.
        levels_off = 0 < found.parameters[2] < periods[-1].middle - periods[0].middle
        if not levels_off or found.covariance[0, 0] > 0.5**2:
            raise no_ceiling()
    else:
        columns = drivers.terms(periods, periods, assumed=False)
        terms, design = tuple(columns), np.c_[*columns.values()]
        _require_periods(counts, len(terms))
        if np.linalg.matrix_rank(design) < len(terms):
            message = tr(
                "The terms ({terms}) cannot be told apart in these years.", terms=", ".join(terms)
            )
            raise InputError(Problem(message, tr("Each --step needs counts on both sides of it.")))
        found = regress(counts, design, exposure)
    return DemandModel(model, terms, found, drivers, tuple(periods))


def fit_demand(periods: Sequence[Period], drivers: Drivers, model: str = "regression") -> Fit:
    found = estimate_demand(periods, drivers, model)
    actual = np.array([period.contracts for period in periods])
    fitted, _ = found.predict(periods)
    residuals = (actual - fitted) / np.sqrt(fitted + found.counts.dispersion * fitted**2)
    diagnostics: dict[str, Cell] = {
        "observations": len(periods),
        "first": periods[0].label,
        "last": periods[-1].label,
        "dispersion": found.counts.dispersion,
        "durbin_watson": float(durbin_watson(residuals)) if residuals.any() else None,
    }
    labels = [period.label for period in periods]
    history = tuple(zip(labels, actual.tolist(), fitted.tolist(), strict=True))
    paths = _paths(found)
    tables = (FitTable("fitted_by_year", ("period", "observed", "fitted"), history), paths)
    settings = drivers.settings(periods) if model == "regression" else {}
    notes = _warnings(found, paths)
    return Fit("demand", model, _estimates(found), diagnostics, settings, notes, tables)


def planned_demand(plan: pd.DataFrame) -> Fit:
    """`plan` has consecutive years, with low, central and high counts."""
    columns = ("year", *PATHS)
    rows = tuple(zip(*(plan[column].tolist() for column in columns), strict=True))
    last = rows[-1][0]
    note = caution(
        tr("These counts are assumed, not fitted. They stay level after {last}.", last=last)
    )
    return Fit("demand", "plan", (), notes=(note,), tables=(FitTable("paths", columns, rows),))


def _years_since(first: Period, periods: Sequence[Period]) -> Floats:
    return np.array([period.middle - first.middle for period in periods])


def _require_periods(counts: Floats, parameters: int) -> None:
    if np.count_nonzero(counts) < parameters + MIN_SPARE_PERIODS:
        raise InputError(
            Problem(
                tr(
                    "{count} periods with contracts are too few for {parameters} parameters: "
                    "{needed} are needed.",
                    count=np.count_nonzero(counts),
                    parameters=parameters,
                    needed=parameters + MIN_SPARE_PERIODS,
                ),
                tr("Give more years, use fewer terms, or give a plan with --model plan."),
            )
        )


def _estimates(found: DemandModel) -> tuple[Estimate, ...]:
    values = found.counts.parameters.tolist()
    errors = np.sqrt(np.diag(found.counts.covariance)).tolist()
    if found.name == "take-up":
        values[0] = float(np.exp(values[0]))
        errors[0] *= values[0]
        values[2] += found.periods[0].middle
    return tuple(map(Estimate, found.terms, values, errors))


def _paths(found: DemandModel) -> FitTable:
    """Calendar years from the first count to the population's end, all on the assumed economy."""
    past = found.periods
    last = max(found.drivers.last_year(past), past[-1].last // 12 + 1)
    if found.name == "take-up":
        last = max(last, past[-1].last // 12 + 30)  # long enough to reach the ceiling
    years = range(past[0].first // 12, last + 1)
    periods = [Period(12 * year, 12 * year + 11, 0) for year in years]
    central, spread = found.predict(periods, assumed=True)
    seen = np.array([period.contracts for period in past]) / found.drivers.exposure(past, past)
    rise = (central / found.drivers.exposure(past, periods))[-1] / seen.max()
    if rise > MAX_RISE or spread[-1] > MAX_SPREAD:
        raise InputError(
            Problem(
                tr(
                    "The fit cannot be projected: take-up would be {rise:.1f} times the highest "
                    "seen, and the high path {spread:.1f} times the central one.",
                    rise=rise,
                    spread=spread[-1],
                ),
                tr("Use fewer terms or more years, or give a plan with --model plan."),
            )
        )
    paths = (np.round(path, 1).tolist() for path in (central / spread, central, central * spread))
    return FitTable("paths", ("year", *PATHS), tuple(zip(years, *paths, strict=True)))


def _population_note(found: DemandModel) -> Note:
    if found.drivers.eligible(found.periods) is None:
        return caution(tr("No eligible population was given, so demand does not follow it."))
    if year := found.drivers.census_year:
        return caution(
            tr(
                "The eligible population is given for {year} alone and stands for every year, so "
                "demand does not follow its growth.",
                year=year,
            )
        )
    last = found.drivers.last_year(found.periods)
    return caution(tr("The eligible population is held level after {last}.", last=last))


def _warnings(found: DemandModel, paths: FitTable) -> tuple[Note, ...]:
    count = len(found.periods)
    notes = [
        caution(
            tr(
                "The fit rests on {count} counts. Low and high are the 10th and 90th percentiles "
                "of one year's count if the model holds; they allow for no new policy or change "
                "in taste.",
                count=count,
            )
        ),
        _population_note(found),
    ]
    if "trend" in found.terms:
        last = found.periods[-1].last // 12
        notes.append(caution(tr("The trend stops at its level in {last}.", last=last)))
    latest, year = found.periods[-1], found.periods[-1].last // 12 + 1
    pace = latest.contracts / latest.years
    central = paths.numbers("central")[paths.column("year").index(year)]
    if abs(central - pace) > MAX_JUMP * pace:
        notes.append(
            caution(
                tr(
                    "The central path has {central:,.0f} contracts in {year}, but the latest "
                    "count ran at {pace:,.0f} a year. The paths do not start from where demand "
                    "stands.",
                    central=central,
                    year=year,
                    pace=pace,
                )
            )
        )
    return tuple(notes)
