"""Each driver as the review projects it: its base case, its long-run level and its fan."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.mortality import force_of_mortality
from jutaek.models.spec import ValuationSpec
from jutaek.models.units import Floats, Ints
from jutaek.projection.analyses.distribution import FAN_PERCENTILES
from jutaek.projection.book import Book
from jutaek.projection.scenarios.draws import Draws, blocks, draw, log_force_gap
from jutaek.projection.scenarios.local_growth import local_growth

MORTALITY_AGE = 80
MOST_PATHS = 1024  # a fan is for the eye, and drawing paths again takes time


@dataclass(frozen=True)
class DriverPath:
    """Its fields are the keys of `drivers[]`. Indices are 1 at the valuation date."""

    name: str
    start: float | None  # the short rate, or an index's yearly growth, at first
    long_run: float | None  # what that tends to
    paths: int | None  # on which the fan was measured. None: there is none, or it is exact
    years: pd.DataFrame  # years_ahead and base; if the driver is random, mean and p5 … p95
    age: int | None = None  # for mortality


def driver_paths(spec: ValuationSpec, book: Book) -> tuple[DriverPath, ...]:
    basis, years = spec.basis, np.arange(spec.fiscal.years + 1)
    random = basis.stochastic.drivers if basis.stochastic else ()
    months = 12 * spec.fiscal.years + 1
    paths = spec.first_paths(MOST_PATHS) if random else None
    age = min(MORTALITY_AGE, basis.mortality.limiting_age - 1)
    weights = _region_weights(basis, book, years)
    found = [
        _by_year(basis, draw(basis, block, months, book.regions), years, weights, age)
        for block in blocks(paths)
    ]
    base = _by_year(basis, draw(basis, blocks(None)[0], months, ()), years, weights, age)
    drivers = []
    for name, start, long_run in _levels(basis, base, weights.sum(axis=1)):
        table = pd.DataFrame({"years_ahead": years, "base": base[name][:, 0]})
        if name in random:
            values = np.hstack([each[name] for each in found])
            table = _with_fan(table, values.mean(1), np.percentile(values, FAN_PERCENTILES, axis=1))
        count, at_age = paths if name in random else None, age if name == "mortality" else None
        drivers.append(DriverPath(name, start, long_run, count, table, at_age))
    if basis.stochastic and "individual_house" in random:
        drivers.append(_individual_house(basis.stochastic.individual_house, years))
    return tuple(drivers)


def _region_weights(basis: Basis, book: Book, years: Ints) -> Floats:
    """[years ahead, region]: its share of the houses' value, grown by its gain on the nation's."""
    loans = book.loans[: book.existing_count]
    steps = local_growth(basis, book.regions, 12 * years[-1])
    values = np.zeros((len(book.regions), len(basis.programme.loan_schema.house_types) or 1))
    np.add.at(values, (loans["region"], loans["house_type"]), loans["count"] * loans["house_value"])
    shares = values / values.sum() if values.any() else np.full(values.shape, 1 / values.size)
    gains = np.exp(steps.cumsum(axis=0)[12 * years]) if steps.size else np.ones((len(years), 1, 1))
    weights: Floats = (shares * gains).sum(axis=2)
    return weights


def _by_year(
    basis: Basis, draws: Draws, years: Ints, region_weights: Floats, age: int
) -> dict[str, Floats]:
    """[years ahead, path]. Mortality is the force at `age`, over the sexes that the table has."""
    months = 12 * years
    regions = np.exp(np.pad(draws.log_house, ((1, 0), (0, 0), (0, 0)))[months])
    houses = (region_weights[:, :, None] * regions).sum(axis=1)
    q = basis.mortality.death_rates((basis.valuation_month + 1) // 12, len(years))[:, :, age]
    with np.errstate(divide="ignore", invalid="ignore"):  # q may be 0 or 1
        force = np.nan_to_num(force_of_mortality(q), nan=0.0, posinf=0.0)[:, :, None]
        moved = force * np.exp(log_force_gap(basis, draws, slice(age, age + 1))[:, :, 0])
        mortality = moved.sum(axis=1) / force[0].sum()
    return {
        "house_price": basis.house_index(months[-1])[months, None] * houses,
        "short_rate": basis.short_rates(months[-1] + 1)[months, None] + draws.short_rate[months],
        "mortality": mortality,
    }


def _levels(
    basis: Basis, base: dict[str, Floats], local_gain: Floats
) -> Iterator[tuple[str, float, float]]:
    """Each driver's name, its yearly rate at first, and that in the long run."""
    houses, force = base["house_price"][:, 0], base["mortality"][:, 0]
    lasting = (1 + basis.economy.house_growth.rates[-1]) * local_gain[-1] / local_gain[-2]
    yield "house_price", float(houses[1] / houses[0] - 1), float(lasting - 1)
    yield "short_rate", float(base["short_rate"][0, 0]), basis.long_run_short_rate
    if force.min() > 0:  # a table may give that age no deaths, or nothing but deaths
        yield "mortality", float(force[1] / force[0] - 1), float(force[-1] / force[-2] - 1)


def _individual_house(volatility: float, years: Ints) -> DriverPath:
    """Against its index, a house is lognormal with a mean of 1."""
    deviation, ones = volatility * np.sqrt(years), np.ones(len(years))
    bands = np.exp(np.outer(ndtri(np.array(FAN_PERCENTILES) / 100), deviation) - deviation**2 / 2)
    table = _with_fan(pd.DataFrame({"years_ahead": years, "base": ones}), ones, bands)
    return DriverPath("individual_house", None, None, None, table)


def _with_fan(table: pd.DataFrame, mean: Floats, bands: Floats) -> pd.DataFrame:
    named = {f"p{p}": band for p, band in zip(FAN_PERCENTILES, bands, strict=True)}
    return table.assign(mean=mean, **named)
