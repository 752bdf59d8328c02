"""`jutaek fit terminations` and `jutaek fit demand`: the fits to a fund's own experience."""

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

if TYPE_CHECKING:
    from jutaek.fitting.demand_drivers import Eligible
    from jutaek.models.assumptions.demand import Period
    from jutaek.models.assumptions.mortality import Mortality

CovariateList = Annotated[
    str | None,
    typer.Option(
        metavar="NAME,...",
        help="From age, couple, duration, house_growth, equity and short_rate; or `intercept` "
        "for none of them; or `never` for a cause that the history does not record.",
    ),
]
Future = Annotated[float | None, typer.Option(help="A yearly fraction. Left out: the past mean.")]


def terminations(
    file: Annotated[Path, typer.Argument(help="A history of loans, with exit dates and causes.")],
    as_of: Annotated[
        datetime | None, typer.Option(formats=["%Y-%m-%d"], help="The last day observed.")
    ] = None,
    prices: Prices = None,
    price_series: SeriesNames = None,
    rates: Rates = None,
    rate_series: SeriesNames = None,
    life_table: Annotated[str, typer.Option(help="The review's life table.")] = "korea-2024",
    life_table_year: Annotated[
        int | None, typer.Option(min=1900, max=2200, help="Its year.")
    ] = None,
    improvement: Annotated[float, typer.Option(help="Its yearly improvement.")] = 0.0,
    trend: Annotated[Path | None, typer.Option(help="Or its trend, from fit mortality.")] = None,
    death: CovariateList = None,
    move_out: CovariateList = None,
    payoff: CovariateList = None,
    no_payoff_under_water: Annotated[
        bool, typer.Option("--no-payoff-under-water", help="Give it if the review sets it.")
    ] = False,
    year_end: Annotated[int, typer.Option(min=1, max=12, help="The review's month.")] = 12,
    couples_alive_at: Annotated[
        str, typer.Option(help="When both are known alive: start, or observation.")
    ] = "start",
    against: Annotated[
        Path | None, typer.Option(help="An earlier fit, to give the expected exits.")
    ] = None,
    least_exits: Annotated[int, typer.Option(min=1, help="For each coefficient.")] = 10,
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
    from jutaek.inputs.portfolio.loan_history import read_history

    require_choice(couples_alive_at, ("start", "observation"), "--couples-alive-at")
    files = Files(read, MAIN, "prices", "rates", "life_table")
    with files.reading(MAIN):
        history, reading = read_history(files.source(MAIN, file))
    files.add(MAIN, reading, synthetic=bool(history["synthetic"].any()))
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
    baseline: dict[str, str | float | None] = {
        "life_table": Path(life_table).name,
        "table_year": basis.mortality.table_year,
        "improvement": improvement,
        "trend": trend.name if trend else None,
        "expected_from": against.name if against else "this fit",
    }
    files.deliver(replace(fit, settings={**fit.settings, **baseline}), source, out, as_json)


def _mortality(
    files: Files, name: str, year: int | None, improvement: float, trend: Path | None
) -> "Mortality":
    from jutaek.fitting.loan_months import LIMITING_AGE
    from jutaek.inputs.fitted_models import read_fit
    from jutaek.inputs.market_data.life_tables import BUILT_IN
    from jutaek.models.assumptions.fits import lee_carter
    from jutaek.models.assumptions.mortality import SEXES, Mortality

    if year is None and not (name in BUILT_IN and name[-4:].isdigit()):
        raise InputError(Problem("The life table's year is needed.", "Give --life-table-year."))
    if not -0.1 <= improvement <= 0.1 or (improvement and trend):
        cure = "Give a yearly fraction from -0.1 to 0.1, or --trend, but not both."
        raise InputError(Problem(f"{improvement} cannot be used.", cure, key="--improvement"))
    year = year or int(name[-4:])
    table, reading = files.life_table("life_table", name, year)
    files.add("life_table", reading)
    trends = lee_carter(read_fit(trend, "mortality")) if trend else {}
    if len(trends) == 1:
        raise InputError(Problem("The trend has one sex.", "Fit it without --sex.", str(trend)))
    by_sex = tuple(trends[sex] for sex in SEXES if trends)
    return Mortality(table.extended(LIMITING_AGE), year, improvement, by_sex)


def demand(
    file: Annotated[Path, typer.Argument(help="New contracts by year, or a plan of them.")],
    model: Annotated[str, typer.Option(help="regression, take-up or plan.")] = "regression",
    population: Annotated[Path | None, typer.Option(help="People by year and age.")] = None,
    minimum_age: Annotated[
        int | None, typer.Option(help="The youngest of them who count. Left out: KHFC's minimum.")
    ] = None,
    prices: Prices = None,
    price_series: SeriesNames = None,
    rates: Rates = None,
    rate_series: SeriesNames = None,
    step: Annotated[
        list[str] | None, typer.Option(metavar="YYYY-MM", help="A change of policy; repeatable.")
    ] = None,
    trend: Annotated[bool, typer.Option(help="Fit a trend, which stops with the data.")] = True,
    future_house_growth: Future = None,
    future_short_rate: Future = None,
    opened: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="The first month of a part first year.")
    ] = None,
    mix: Annotated[Path | None, typer.Option(help="A tape or history, for who signs.")] = None,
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
        _refuse_unused(flag, unused, f"--model {model} does not use it.")
    _refuse_unused("--future-house-growth", future_house_growth is not None and not prices)
    _refuse_unused("--future-short-rate", future_short_rate is not None and not rates)
    _refuse_unused(
        "--minimum-age", minimum_age is not None and not population, "It takes --population."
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


def _refuse_unused(flag: str, unused: bool, reason: str = "Its series is not given.") -> None:
    if unused:
        raise InputError(Problem(reason, "Leave it out.", key=flag))


def _periods(files: Files, path: Path, years: str | None, opened: str | None) -> list["Period"]:
    from jutaek.inputs.portfolio.new_business_volumes import read_counts

    with files.reading(MAIN):
        periods, synthetic, reading = read_counts(files.source(MAIN, path))
    files.add(MAIN, reading, synthetic=synthetic)
    if opened:
        first = _month(opened, "--opened")
        if not periods[0].first <= first <= periods[0].last:
            cure = f"Give a month of the first period, {periods[0].label}."
            raise InputError(Problem(f"{opened} does not fit the counts.", cure, key="--opened"))
        periods = (replace(periods[0], first=first), *periods[1:])
    span = parse_range(years, "--years", "2009:2024") if years else range(10_000)
    chosen = [period for period in periods if int(period.middle) in span]
    if not chosen:
        cure = f"The counts run from {periods[0].label} to {periods[-1].label}."
        raise InputError(Problem("No count falls in these years.", cure, key="--years"))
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
        raise InputError(Problem(f"{text} is not a month.", "Write 2017-10.", key=flag))
    return 12 * int(found[1]) + int(found[2] or 1) - 1
