"""Lee-Carter: ln(force of mortality at age x in year t) = a[x] + b[x] k[t], with Σb = 1."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import xlogy

from jutaek.errors import InputError, Problem
from jutaek.fitting.notes import caution
from jutaek.messages import tr
from jutaek.models.assumptions.fits import Cell, Estimate, Fit, FitTable, Note
from jutaek.models.assumptions.mortality import SEX_NAMES, force_of_mortality
from jutaek.models.units import Floats

MIN_YEARS = 10


@dataclass(frozen=True)
class _Surface:
    a: Floats
    b: Floats
    k: Floats

    @property
    def log_force(self) -> Floats:
        return self.a[:, None] + np.outer(self.b, self.k)

    def normalised(self) -> "_Surface":
        scale, centre = self.b.sum(), self.k.mean()
        return _Surface(self.a + self.b * centre, self.b / scale, (self.k - centre) * scale)


def fit_mortality(history: pd.DataFrame, sexes: tuple[str, ...], ages: range, years: range) -> Fit:
    """Fit each sex apart. `history` has sex, age, year and q, and perhaps deaths and exposure."""
    if len(years) < MIN_YEARS or len(ages) < 2:
        raise InputError(
            Problem(
                tr(
                    "{years} years and {ages} ages are too few for a trend.",
                    years=len(years),
                    ages=len(ages),
                ),
                tr("Give at least {least} consecutive years and two ages.", least=MIN_YEARS),
            )
        )
    counted = {"deaths", "exposure"} <= set(history.columns)
    estimates: list[Estimate] = []
    diagnostics: dict[str, Cell] = {"observations": len(sexes) * len(ages) * len(years)}
    notes: list[Note] = []
    surfaces = []
    for sex in sexes:
        rows = history[history["sex"] == sex]
        if counted:
            deaths, exposure = (_grid(rows, c, sex, ages, years) for c in ("deaths", "exposure"))
            surface, explained = _by_likelihood(deaths, exposure)
        else:
            surface, explained = _by_svd(_log_force(_grid(rows, "q", sex, ages, years)))
        surfaces.append(surface)
        steps = np.diff(surface.k)
        estimates += _random_walk(sex, steps)
        diagnostics[f"{sex}.share_explained"] = explained
        notes += _warnings(sex, surface, steps)
    if len(sexes) == 2:
        with np.errstate(invalid="ignore"):  # a trend with no volatility has no correlation
            together = np.corrcoef(np.diff(surfaces[0].k), np.diff(surfaces[1].k))[0, 1]
        diagnostics["correlation_of_sexes"] = float(together) if np.isfinite(together) else None
    settings = {
        "method": "poisson" if counted else "svd",
        "ages": f"{ages[0]}:{ages[-1]}",
        "years": f"{years[0]}:{years[-1]}",
    }
    tables = (
        FitTable("b_by_age", ("age", *sexes), _rows(ages, [surface.b for surface in surfaces])),
        FitTable("k_by_year", ("year", *sexes), _rows(years, [surface.k for surface in surfaces])),
    )
    return Fit(
        "mortality", "lee-carter", tuple(estimates), diagnostics, settings, tuple(notes), tables
    )


def _rows(labels: range, columns: list[Floats]) -> tuple[tuple[Cell, ...], ...]:
    return tuple(zip(labels, *(column.tolist() for column in columns), strict=True))


def _grid(rows: pd.DataFrame, column: str, sex: str, ages: range, years: range) -> Floats:
    """One column as [age, year], with nothing missing."""
    table = rows.pivot(index="age", columns="year", values=column)
    grid: Floats = table.reindex(index=ages, columns=years).to_numpy(dtype=float)
    missing = np.argwhere(np.isnan(grid))
    if missing.size:
        age, year = missing[0]
        raise InputError(
            Problem(
                tr(
                    "The file has no {column} for {sex} lives of {age} in {year} ({count} cells "
                    "are missing).",
                    column=column,
                    sex=SEX_NAMES[sex],
                    age=ages[age],
                    year=years[year],
                    count=len(missing),
                ),
                tr("Choose --sex, --ages and --years that the file covers without a gap."),
            )
        )
    return grid


def _log_force(q: Floats) -> Floats:
    if not np.all((q > 0) & (q < 1)):
        raise InputError(
            Problem(
                tr("A death rate of 0 or 1 has no logarithm to fit."),
                tr("Leave that age out with --ages, or give deaths and exposures."),
            )
        )
    return np.log(force_of_mortality(q))


def _by_svd(log_force: Floats) -> tuple[_Surface, float]:
    """Lee and Carter's least squares, and the share of variance explained. k is not refitted."""
    a = log_force.mean(axis=1)
    left, singular, right = np.linalg.svd(log_force - a[:, None], full_matrices=False)
    if singular[0] < 1e-9 or abs(left[:, 0].sum()) < 0.1:
        raise InputError(
            Problem(
                tr("These ages share no trend: their rates stand still, or move in opposite ways."),
                tr("Check that the years differ, or choose other --ages."),
            )
        )
    surface = _Surface(a, left[:, 0], singular[0] * right[0]).normalised()
    return surface, float(singular[0] ** 2 / np.sum(singular**2))


def _by_likelihood(deaths: Floats, exposure: Floats) -> tuple[_Surface, float]:
    """Poisson deaths, by Newton steps on a, k and b in turn; and the deviance explained."""
    if exposure.min() <= 0 or min(deaths.sum(axis=0).min(), deaths.sum(axis=1).min()) <= 0:
        raise InputError(
            Problem(
                tr("An age or year has no deaths at all, or a cell has no exposure."),
                tr("Narrow --ages or --years to where there are lives and deaths."),
            )
        )
    surface, _ = _by_svd(np.log((deaths + 0.5) / exposure))
    for _ in range(2000):
        before = surface.log_force
        a = surface.a + np.log(deaths.sum(axis=1) / (exposure * np.exp(before)).sum(axis=1))
        b, k = surface.b, surface.k
        expected = exposure * np.exp(_Surface(a, b, k).log_force)
        k = k + b @ (deaths - expected) / (b**2 @ expected)
        expected = exposure * np.exp(_Surface(a, b, k).log_force)
        b = b + (deaths - expected) @ k / (expected @ k**2)
        surface = _Surface(a, b, k).normalised()
        if np.abs(surface.log_force - before).max() < 1e-9:
            no_trend = exposure * (deaths.sum(axis=1) / exposure.sum(axis=1))[:, None]
            fitted = exposure * np.exp(surface.log_force)
            return surface, 1 - _deviance(deaths, fitted) / _deviance(deaths, no_trend)
    raise InputError(
        Problem(
            tr("The Lee-Carter fit did not converge."),
            tr("Narrow --ages to those with more deaths."),
        )
    )


def _deviance(deaths: Floats, expected: Floats) -> float:
    return float(2 * np.sum(xlogy(deaths, deaths / expected) - deaths + expected))


def _random_walk(sex: str, steps: Floats) -> list[Estimate]:
    volatility = float(steps.std(ddof=1))
    return [
        Estimate(f"{sex}.drift", float(steps.mean()), volatility / len(steps) ** 0.5),
        Estimate(f"{sex}.volatility", volatility, volatility / (2 * (len(steps) - 1)) ** 0.5),
    ]


def _warnings(sex: str, surface: _Surface, steps: Floats) -> list[Note]:
    worsening = int(np.sum(surface.b * steps.mean() > 0))
    if not worsening:
        return []
    return [
        caution(
            tr(
                "Projected {sex} mortality rises without end at {worsening} of the fitted ages.",
                sex=SEX_NAMES[sex],
                worsening=worsening,
            )
        )
    ]
