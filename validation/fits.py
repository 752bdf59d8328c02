"""Backtests of the fitted models on years left out of the fit, each beside a naive forecast."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.stats import norm

from jutaek.errors import InputError
from jutaek.fitting.demand import estimate_demand
from jutaek.fitting.demand_drivers import Drivers, eligible_population
from jutaek.fitting.house_prices import fit_house_prices
from jutaek.fitting.mortality import fit_mortality
from jutaek.fitting.series import TimeSeries
from jutaek.inputs.market_data.life_tables import read_mortality_history
from jutaek.inputs.market_data.populations import read_population
from jutaek.inputs.market_data.series import SeriesKind, read_series
from jutaek.inputs.portfolio.new_business_volumes import read_counts
from jutaek.inputs.tabular.source import Source
from jutaek.models.assumptions.demand import Period
from jutaek.models.assumptions.fit_errors import house_price_errors
from jutaek.models.assumptions.fits import Fit, house_growth, house_prices, lee_carter
from jutaek.models.assumptions.mortality import SEXES, LifeTable, Mortality
from jutaek.models.assumptions.parameter_uncertainty import PARAMETERS
from validation import refit
from validation.markdown import table

HELD_OUT = 5  # periods of demand
FAN_YEARS = (1, 5, 10)
FIRST_FIT_YEARS = 15
PARAMETER_DRAWS = 2000
FAN_MODELS = {
    "Momentum": ("momentum", True),
    "Momentum, no reversion": ("momentum", False),
    "Naive: GBM": ("gbm", False),
}


def mortality_backtest(data: Path) -> tuple[LifeTable, LifeTable, LifeTable]:
    """The table of 2023, its forecast from a fit to 1990–2013, and the table of 2013."""
    history, _ = read_mortality_history(Source(path=data / refit.LIFE_TABLES))
    trends = lee_carter(fit_mortality(history, SEXES, range(55, 100), range(1990, 2014)))
    q = history.pivot(index=["year", "sex"], columns="age", values="q")
    then, now = (LifeTable(q.loc[year].loc[list(SEXES)].to_numpy()) for year in (2013, 2023))
    projected = Mortality(then, 2013, trend=tuple(trends[sex] for sex in SEXES))
    forecast = LifeTable(projected.death_rates(2023, 1)[0])
    return now.extended(110), forecast.extended(110), then.extended(110)


def _series(data: Path, files: Sequence[str], name: str | None, kind: SeriesKind) -> TimeSeries:
    series, _ = read_series([Source(path=data / file, series=name) for file in files], kind)
    return TimeSeries.dated(int(series.months[0]), series.step_months, series.values)


def _indices(data: Path) -> dict[str, TimeSeries]:
    return {
        "KB apartments": _series(data, [refit.KB], refit.KB_SERIES, "index"),
        "FHFA": _series(data, [refit.FHFA], None, "index"),
    }


def demand_cases(data: Path) -> dict[str, tuple[list[Period], Drivers]]:
    """The counts and drivers of the demos' fits."""
    korean, american = _indices(data).values()
    khfc = list(read_counts(Source(path=refit.PUBLISHED / "khfc_statistics.csv"))[0])
    khfc[0] = replace(khfc[0], first=12 * 2007 + 6)
    hecm = list(read_counts(Source(path=refit.PUBLISHED / "hecm_endorsements.csv"))[0])
    people, _ = read_population(Source(path=data / refit.POPULATION, units="thousands"))
    cd, gs1 = (
        _series(data, refit.CD, refit.CD_SERIES, "rate"),
        _series(data, [refit.GS1], None, "rate"),
    )
    return {
        "KHFC": (khfc, Drivers(eligible_population(people, 55), korean, cd)),
        "HECM": (hecm[:-1], Drivers(None, american, gs1, steps=(12 * 2017 + 9,))),
    }


def demand_backtest(periods: list[Period], drivers: Drivers) -> Iterator[list[object]]:
    """Rows of forecasts for the last periods, from a fit to those before."""
    past, future = periods[:-HELD_OUT], periods[-HELD_OUT:]
    observed = np.array([period.contracts for period in future])

    def row(name: str, forecast: np.ndarray, spread: np.ndarray | None = None) -> list[object]:
        misses = np.abs(np.log(observed / forecast))
        inside = "" if spread is None else f"{np.sum(misses <= np.log(spread))} of {HELD_OUT}"
        error = np.mean(np.abs(forecast / observed - 1))
        return [name, *(f"{count:,.0f}" for count in forecast), f"{error:.0%}", inside]

    yield ["Observed", *(f"{count:,.0f}" for count in observed), "", ""]
    regression = estimate_demand(past, drivers, "regression")
    yield row("Regression", *regression.predict(future, assumed=True))
    yield row("Regression, told the economy", *regression.predict(future))
    try:
        yield row("Take-up curve", *estimate_demand(past, drivers, "take-up").predict(future))
    except InputError:
        yield ["Take-up curve: refused, as demand fell", *[""] * (HELD_OUT + 2)]
    years = np.array([period.years for period in future])
    yield row("Naive: the last year again", past[-1].contracts / past[-1].years * years)


def december_fits(index: TimeSeries, model: str, reverting: bool) -> tuple[dict[int, Fit], int]:
    """The model as it would have been fitted each December, by month; and the fits refused."""
    found, refused = {}, 0
    first = (index.first // 12 + FIRST_FIT_YEARS) * 12 + 11
    for origin in range(first, index.last - 11, 12):
        try:
            found[origin] = fit_house_prices(index.between(index.first, origin), model, reverting)
        except InputError:
            refused += 1
    return found, refused


def fan_positions(
    index: TimeSeries, fits: dict[int, Fit], years: int, uncertain: bool
) -> np.ndarray:
    """For each December, the share of its fan that lay below the price `years` later.

    A fan starts on trend, from that December's price, as a review's does. Given its parameters a
    log price is normal, so with them `uncertain` it is a mixture of normals.
    """
    log_price = dict(zip(index.months.tolist(), np.log(index.values), strict=True))
    normals = np.random.default_rng(1).standard_normal((len(PARAMETERS), PARAMETER_DRAWS))
    positions = []
    for origin, fit in fits.items():
        if origin + 12 * years > index.last:
            continue
        prices, trend_error = house_prices(fit), 0.0
        if uncertain:
            errors = house_price_errors(fit)
            prices = errors.draw(normals).house_prices(prices)
            trend_error = errors.growth_error(prices)
        variance = prices.variance(12 * years)[-1] + (years * trend_error) ** 2
        median = years * np.log1p(house_growth(fit)) - variance / 2
        change = log_price[origin + 12 * years] - log_price[origin]
        positions.append(np.mean(norm.cdf(change, median, variance**0.5)))
    return np.array(positions)


def inside_fan(positions: np.ndarray) -> np.ndarray:
    return (positions >= 0.05) & (positions <= 0.95)


def _mortality_table(data: Path) -> str:
    tables, rows = mortality_backtest(data), []
    for sex in SEXES:
        observed, *forecasts = (each.life_expectancy(sex, 65) for each in tables)
        misses = [f"{years:.2f} ({years - observed:+.2f})" for years in forecasts]
        rows.append([sex.capitalize(), f"{observed:.2f}", *misses])
    return table(["", "Observed", "Lee-Carter", "Naive: no change since 2013"], rows)


def _demand_tables(data: Path) -> str:
    tables = []
    for name, (periods, drivers) in demand_cases(data).items():
        labels = [period.label for period in periods[-HELD_OUT:]]
        headers = [name, *labels, "Mean error", "Between low and high"]
        tables.append(table(headers, demand_backtest(periods, drivers)))
    return "\n\n".join(tables)


def _fan_table(data: Path) -> str:
    rows = []
    for name, index in _indices(data).items():
        for label, (model, reverting) in FAN_MODELS.items():
            fits, refused = december_fits(index, model, reverting)
            for parameters, uncertain in (("Known", False), ("Drawn", True)):
                found = [fan_positions(index, fits, years, uncertain) for years in FAN_YEARS]
                covered = map(inside_fan, found)
                shares = [f"{hits.sum()}/{len(hits)} ({hits.mean():.0%})" for hits in covered]
                below = int(np.sum(found[-1] < 0.05))
                rows.append([name, label, parameters, *shares, below, refused])
    horizons = [f"Year {years}" for years in FAN_YEARS]
    below_fan = f"Below it in year {FAN_YEARS[-1]}"
    return table(["Index", "Model", "Parameters", *horizons, below_fan, "Fits refused"], rows)


def section(data: Path) -> str:
    return f"""## Fitted models: backtests

Each model is fitted to earlier years and set against later ones. [Estimation](estimation.md) has
the methods.

### Mortality

Life expectancy at 65 in 2023. Lee-Carter is fitted to ages 55–99 in Statistics Korea's tables for
1990–2013, and projected from the observed 2013 rates. Kannisto closes every table at 110, and
deaths fall at mid-year.

{_mortality_table(data)}

### Demand

New contracts in the last {HELD_OUT} periods, which are left out of the fit. "Regression" assumes
past mean house growth and rates, as the paths do; the next row is told what they turned out to be.
The mean error is the mean of |forecast ÷ observed − 1|. Low to high should hold four years in five.
Korea's population is the UN's 2019 projection; US households are held at their last fitted count.

{_demand_tables(data)}

### House-price fans

How often the price lay inside the 5–95% fan, which should be 90%. Each December after the first
{FIRST_FIT_YEARS} years, the model is fitted to the index so far and projected at its own
`house_growth`. The longer windows overlap, so they amount to only a few independent trials. A
refused fit, as of an explosive process, draws no fan and is not counted. "Drawn" is with
[parameter uncertainty](random-paths.md#parameter-uncertainty), from each December's own fit.

{_fan_table(data)}
"""
