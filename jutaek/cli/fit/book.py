"""The fits to a fund's own experience: its terminations, its borrowers' deaths, and demand."""

import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jutaek.cli.fit.files import (
    Files,
    Out,
    Prices,
    Publisher,
    Rates,
    SeriesNames,
    Years,
    parse_range,
    require_choice,
)
from jutaek.cli.output import JsonFlag
from jutaek.cli.read_flag import MAIN, Read
from jutaek.errors import InputError, Problem
from jutaek.messages import tr

if TYPE_CHECKING:
    import pandas as pd

    from jutaek.fitting.demand_drivers import Eligible
    from jutaek.models.assumptions.demand import Period
    from jutaek.models.assumptions.fits import Cell
    from jutaek.models.assumptions.mortality import Mortality

CovariateList = Annotated[
    str | None,
    typer.Option(
        metavar="NAME,...",
        help=tr(
            "From age, couple, duration, house_growth, equity and short_rate; or `intercept` for "
            "none of them; or `never` for a cause that the history does not record."
        ),
    ),
]
Future = Annotated[
    float | None, typer.Option(help=tr("A yearly fraction. Left out: the past mean."))
]
History = Annotated[
    Path, typer.Argument(help=tr("A history of loans, with exit dates and causes."))
]
AsOf = Annotated[
    datetime | None, typer.Option(formats=["%Y-%m-%d"], help=tr("The last day observed."))
]
LifeTableName = Annotated[str, typer.Option(help=tr("The review's life table."))]
TableYear = Annotated[int | None, typer.Option(min=1900, max=2200, help=tr("Its year."))]
Improvement = Annotated[float, typer.Option(help=tr("Its yearly improvement."))]
Trend = Annotated[Path | None, typer.Option(help=tr("Or its trend, from fit mortality."))]


def terminations(
    file: History,
    as_of: AsOf = None,
    prices: Prices = None,
    price_series: SeriesNames = None,
    rates: Rates = None,
    rate_series: SeriesNames = None,
    life_table: LifeTableName = "korea-2024",
    life_table_year: TableYear = None,
    improvement: Improvement = 0.0,
    trend: Trend = None,
    death: CovariateList = None,
    move_out: CovariateList = None,
    payoff: CovariateList = None,
    no_payoff_under_water: Annotated[
        bool, typer.Option("--no-payoff-under-water", help=tr("Give it if the review sets it."))
    ] = False,
    year_end: Annotated[int, typer.Option(min=1, max=12, help=tr("The review's month."))] = 12,
    couples_alive_at: Annotated[
        str, typer.Option(help=tr("When both are known alive: start, or observation."))
    ] = "start",
    against: Annotated[
        Path | None, typer.Option(help=tr("An earlier fit, to give the expected exits."))
    ] = None,
    least_exits: Annotated[int, typer.Option(min=1, help=tr("For each coefficient."))] = 10,
    read: Read = None,
    source: Publisher = "",
    out: Out = None,
    as_json: JsonFlag = False,
) -> None:
    """Competing risks of death, move-out and payoff, with actual against expected."""
    from jutaek.fitting.exposure import Observation
    from jutaek.fitting.loan_months import ExperienceBasis
    from jutaek.fitting.terminations import default_covariates, fit_terminations
    from jutaek.inputs.fitted_models import read_fit

    require_choice(couples_alive_at, ("start", "observation"), "--couples-alive-at")
    files = Files(read, MAIN, "prices", "rates", "life_table")
    history = _history(files, file)
    basis = ExperienceBasis(
        _mortality(files, life_table, life_table_year, improvement, trend),
        files.optional_series("prices", prices, price_series),
        files.optional_series("rates", rates, rate_series),
        no_payoff_under_water,
    )
    covariates = default_covariates(history, basis)
    for cause, names in {"death": death, "move_out": move_out, "payoff": payoff}.items():
        if names is not None:
            covariates[cause] = None if names == "never" else names.replace(",", " ").split()
    observation = Observation(as_of and as_of.date(), year_end, couples_alive_at == "start")
    earlier = read_fit(against, "terminations") if against else None
    fit = fit_terminations(history, basis, observation, covariates, earlier, least_exits)
    baseline = _baseline(life_table, basis.mortality, trend)
    baseline["expected_from"] = against.name if against else "this fit"
    files.deliver(replace(fit, settings={**fit.settings, **baseline}), source, out, as_json)


def mortality_factors(
    file: History,
    as_of: AsOf = None,
    life_table: LifeTableName = "korea-2024",
    life_table_year: TableYear = None,
    improvement: Improvement = 0.0,
    trend: Trend = None,
    age_bands: Annotated[
        str, typer.Option(metavar="AGE,...", help=tr("The ages at which a new band starts."))
    ] = "75,85",
    select_years: Annotated[
        int, typer.Option(min=0, max=30, help=tr("Policy years that have a factor of their own."))
    ] = 3,
    read: Read = None,
    source: Publisher = "",
    out: Out = None,
    as_json: JsonFlag = False,
) -> None:
    """Borrowers' deaths against the life table, by sex, age and duration, with credibility."""
    from jutaek.fitting.exposure import Observation
    from jutaek.fitting.mortality_factors import fit_mortality_factors

    ages = age_bands.replace(",", " ").split()
    if not all(re.fullmatch(r"[1-9]\d|1[01]\d", age) for age in ages):
        message = tr("{age_bands} is not a list of ages.", age_bands=age_bands)
        raise InputError(Problem(message, tr("Write it like 75,85."), key="--age-bands"))
    files = Files(read, MAIN, "life_table")
    history = _history(files, file)
    mortality = _mortality(files, life_table, life_table_year, improvement, trend)
    observation, starts = Observation(as_of and as_of.date()), sorted(set(map(int, ages)))
    fit = fit_mortality_factors(history, mortality, observation, starts, select_years)
    settings = _baseline(life_table, mortality, trend)
    files.deliver(replace(fit, settings=settings), source, out, as_json)


def _history(files: Files, path: Path) -> "pd.DataFrame":
    from jutaek.inputs.portfolio.loan_history import read_history

    with files.reading(MAIN):
        history, reading = read_history(files.source(MAIN, path))
    files.add(MAIN, reading, synthetic=bool(history["synthetic"].any()))
    return history


def _baseline(name: str, mortality: "Mortality", trend: Path | None) -> dict[str, "Cell"]:
    """The settings that say against what deaths were measured."""
    return {
        "life_table": Path(name).name,
        "table_year": mortality.table_year,
        "improvement": mortality.improvement,
        "trend": trend.name if trend else None,
    }


def _mortality(
    files: Files, name: str, year: int | None, improvement: float, trend: Path | None
) -> "Mortality":
    from jutaek.fitting.loan_months import LIMITING_AGE
    from jutaek.inputs.fitted_models import read_fit
    from jutaek.inputs.market_data.life_tables import BUILT_IN
    from jutaek.models.assumptions.fits import lee_carter
    from jutaek.models.assumptions.mortality import SEXES, Mortality

    if year is None and not (name in BUILT_IN and name[-4:].isdigit()):
        raise InputError(
            Problem(tr("The life table's year is needed."), tr("Give --life-table-year."))
        )
    if not -0.1 <= improvement <= 0.1 or (improvement and trend):
        cure = tr("Give a yearly fraction from -0.1 to 0.1, or --trend, but not both.")
        raise InputError(
            Problem(
                tr("{improvement} cannot be used.", improvement=improvement),
                cure,
                key="--improvement",
            )
        )
    year = year or int(name[-4:])
    table, reading = files.life_table("life_table", name, year)
    files.add("life_table", reading)
    trends = lee_carter(read_fit(trend, "mortality")) if trend else {}
    if len(trends) == 1:
        raise InputError(
            Problem(tr("The trend has one sex."), tr("Fit it without --sex."), str(trend))
        )
    by_sex = tuple(trends[sex] for sex in SEXES if trends)
    return Mortality(table.extended(LIMITING_AGE), year, improvement, by_sex)


def demand(
    file: Annotated[Path, typer.Argument(help=tr("New contracts by year, or a plan of them."))],
    model: Annotated[str, typer.Option(help=tr("regression, take-up or plan."))] = "regression",
    population: Annotated[Path | None, typer.Option(help=tr("People by year and age."))] = None,
    minimum_age: Annotated[
        int | None,
        typer.Option(help=tr("The youngest of them who count. Left out: KHFC's minimum.")),
    ] = None,
    prices: Prices = None,
    price_series: SeriesNames = None,
    rates: Rates = None,
    rate_series: SeriesNames = None,
    step: Annotated[
        list[str] | None,
        typer.Option(metavar="YYYY-MM", help=tr("A change of policy; repeatable.")),
    ] = None,
    trend: Annotated[bool, typer.Option(help=tr("Fit a trend, which stops with the data."))] = True,
    future_house_growth: Future = None,
    future_short_rate: Future = None,
    opened: Annotated[
        str | None,
        typer.Option(metavar="YYYY-MM", help=tr("The first month of a part first year.")),
    ] = None,
    mix: Annotated[Path | None, typer.Option(help=tr("A tape or history, for who signs."))] = None,
    years: Years = None,
    read: Read = None,
    source: Publisher = "",
    out: Out = None,
    as_json: JsonFlag = False,
) -> None:
    """Low, central and high paths of new contracts, and the mix of new borrowers."""
    from jutaek.fitting.demand import fit_demand, planned_demand
    from jutaek.fitting.demand_drivers import Drivers
    from jutaek.fitting.mix import with_mix
    from jutaek.inputs.portfolio.new_business_volumes import read_entrants, read_plan
    from jutaek.models.assumptions.fits import MODELS
    from jutaek.programmes.khfc.pricing.terms_reader import load_terms

    require_choice(model, MODELS["demand"], "--model")
    given: dict[str, object] = {"--prices": prices, "--rates": rates, "--step": step}
    given |= {"--price-series": price_series, "--rate-series": rate_series, "--no-trend": not trend}
    if model == "plan":
        given |= {"--population": population, "--years": years, "--opened": opened}
    for flag, value in given.items():
        unused = bool(value) and model != "regression"
        _refuse_unused(flag, unused, tr("--model {model} does not use it.", model=model))
    _refuse_unused("--future-house-growth", future_house_growth is not None and not prices)
    _refuse_unused("--future-short-rate", future_short_rate is not None and not rates)
    _refuse_unused(
        "--minimum-age", minimum_age is not None and not population, tr("It takes --population.")
    )
    if minimum_age is None:
        minimum_age = load_terms().eras[-1].minimum_age
    files = Files(read, MAIN, "population", "prices", "rates", "mix")
    if model == "plan":
        with files.reading(MAIN):
            plan, reading = read_plan(files.source(MAIN, file))
        files.add(MAIN, reading)
        fit = planned_demand(plan)
    else:
        periods = _periods(files, file, years, opened)
        drivers = Drivers(
            _eligible(files, population, minimum_age) if population else None,
            files.optional_series("prices", prices, price_series),
            files.optional_series("rates", rates, rate_series),
            tuple(_month(each, "--step") for each in step or ()),
            trend,
            future_house_growth,
            future_short_rate,
        )
        fit = fit_demand(periods, drivers, model)
        if population:
            fit = replace(fit, settings={**fit.settings, "minimum_age": minimum_age})
    if mix:
        with files.reading("mix"):
            loans, reading = read_entrants(files.source("mix", mix))
        files.add("mix", reading, synthetic=bool(loans["synthetic"].any()))
        fit = with_mix(fit, loans)
    files.deliver(fit, source, out, as_json)


def _refuse_unused(flag: str, unused: bool, reason: str = tr("Its series is not given.")) -> None:
    if unused:
        raise InputError(Problem(reason, tr("Leave it out."), key=flag))


def _periods(files: Files, path: Path, years: str | None, opened: str | None) -> list["Period"]:
    from jutaek.inputs.portfolio.new_business_volumes import read_counts

    with files.reading(MAIN):
        periods, synthetic, reading = read_counts(files.source(MAIN, path))
    files.add(MAIN, reading, synthetic=synthetic)
    if opened:
        first = _month(opened, "--opened")
        if not periods[0].first <= first <= periods[0].last:
            cure = tr("Give a month of the first period, {period}.", period=periods[0].label)
            raise InputError(
                Problem(
                    tr("{opened} does not fit the counts.", opened=opened), cure, key="--opened"
                )
            )
        periods = (replace(periods[0], first=first), *periods[1:])
    span = parse_range(years, "--years", "2009:2024") if years else range(10_000)
    chosen = [period for period in periods if int(period.middle) in span]
    if not chosen:
        cure = tr(
            "The counts run from {first} to {last}.",
            first=periods[0].label,
            last=periods[-1].label,
        )
        raise InputError(Problem(tr("No count falls in these years."), cure, key="--years"))
    return chosen


def _eligible(files: Files, path: Path, minimum_age: int) -> "Eligible":
    from jutaek.fitting.demand_drivers import eligible_population
    from jutaek.inputs.market_data.populations import read_population

    with files.reading("population"):
        people, reading = read_population(files.source("population", path))
    files.add("population", reading)
    return eligible_population(people, minimum_age)


def _month(text: str, flag: str) -> int:
    found = re.fullmatch(r"(\d{4})(?:-(0[1-9]|1[0-2]))?", text)
    if not found:
        raise InputError(
            Problem(tr("{text} is not a month.", text=text), tr("Write 2017-10."), key=flag)
        )
    return 12 * int(found[1]) + int(found[2] or 1) - 1
