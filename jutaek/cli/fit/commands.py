"""`jutaek fit`: estimate a review's assumptions from data."""

from pathlib import Path
from typing import Annotated

import typer

from jutaek.cli.fit.book import demand, mortality_factors, terminations
from jutaek.cli.fit.files import (
    Files,
    Out,
    Publisher,
    SeriesNames,
    Years,
    in_years,
    parse_range,
    require_choice,
)
from jutaek.cli.output import JsonFlag
from jutaek.cli.read_flag import MAIN, Read
from jutaek.errors import InputError, Problem
from jutaek.messages import tr

SeriesFiles = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help=tr("Files of one series."))
]
PRICE_MODEL_HELP = tr("momentum, or gbm for the plain moments of log changes.")


def register(app: typer.Typer) -> None:
    fit = typer.Typer(no_args_is_help=True, help=tr("Fit a review's assumptions to data."))
    for command in (
        mortality,
        mortality_factors,
        house_prices,
        rates,
        correlation,
        terminations,
        demand,
    ):
        fit.command()(command)
    app.add_typer(fit, name="fit")


def mortality(
    file: Annotated[
        Path, typer.Argument(help=tr("Life tables, or deaths and exposures, by year."))
    ],
    sex: Annotated[str | None, typer.Option(help=tr("M or F. Left out: each in the file."))] = None,
    ages: Annotated[str, typer.Option(metavar="FIRST:LAST", help=tr("The ages to fit."))] = "55:99",
    years: Years = None,
    read: Read = None,
    source: Publisher = "",
    out: Out = None,
    as_json: JsonFlag = False,
    exposures: Annotated[
        Path | None,
        typer.Option(help=tr("Exposures, in a file of their own. FILE then holds deaths.")),
    ] = None,
) -> None:
    """Lee-Carter's trend in mortality, with b summing to 1."""
    from jutaek.fitting.mortality import fit_mortality
    from jutaek.inputs.market_data.life_tables import (
        read_deaths_and_exposures,
        read_mortality_history,
    )
    from jutaek.models.assumptions.mortality import SEXES

    code = {"MALE": "M", "FEMALE": "F", "남": "M", "여": "F"}.get((sex or "").upper(), sex)
    if code is not None:
        require_choice(code.upper(), ("M", "F"), "--sex")
    chosen = SEXES["MF".index(code.upper())] if code else None
    fitted_ages = parse_range(ages, "--ages", "55:99")
    files = Files(read, MAIN, "exposures")
    own = files.source(MAIN, file, sex=chosen)
    if exposures is None:
        with files.reading(MAIN):
            history, reading = read_mortality_history(own)
    else:
        with files.reading(MAIN, others={exposures.name: "exposures"}):
            exposed = files.source("exposures", exposures, sex=chosen)
            history, (reading, second) = read_deaths_and_exposures(own, exposed)
    files.add(MAIN, reading)
    if exposures is not None:
        files.add("exposures", second)
    years = years or f"{history['year'].min()}:{history['year'].max()}"
    sexes = (chosen,) if chosen else tuple(s for s in SEXES if s in set(history["sex"]))
    fit = fit_mortality(history, sexes, fitted_ages, parse_range(years, "--years", "1990:2013"))
    files.deliver(fit, source, out, as_json)


def house_prices(
    paths: SeriesFiles,
    series: SeriesNames = None,
    model: Annotated[str, typer.Option(help=PRICE_MODEL_HELP)] = "momentum",
    reversion: Annotated[bool, typer.Option(help=tr("Let momentum revert to the trend."))] = True,
    years: Years = None,
    read: Read = None,
    source: Publisher = "",
    out: Out = None,
    as_json: JsonFlag = False,
    regions: Annotated[
        bool,
        typer.Option("--regions", help=tr("Fit the file's series together, or each --series.")),
    ] = False,
) -> None:
    """Growth and volatility of house prices, from a monthly or quarterly index."""
    from jutaek.fitting.house_prices import fit_house_prices
    from jutaek.fitting.regional_prices import fit_regional_prices
    from jutaek.models.assumptions.fits import MODELS

    require_choice(model, MODELS["house-prices"], "--model")
    files = Files(read, MAIN)
    if regions:
        fit = fit_regional_prices(files.regional_indices(paths, series, years), model, reversion)
    else:
        index = in_years(files.series(MAIN, paths, series, "index"), years)
        fit = fit_house_prices(index, model, reversion)
    files.deliver(fit, source, out, as_json)


def rates(
    paths: SeriesFiles,
    series: SeriesNames = None,
    model: Annotated[
        str, typer.Option(help=tr("cir, vasicek, or gbm for the plain moments of log changes."))
    ] = "cir",
    years: Years = None,
    read: Read = None,
    source: Publisher = "",
    out: Out = None,
    as_json: JsonFlag = False,
) -> None:
    """A mean-reverting short rate, from a monthly or quarterly series."""
    from jutaek.fitting.rates import fit_rates
    from jutaek.models.assumptions.fits import MODELS

    require_choice(model, (*MODELS["rates"], "gbm"), "--model")
    if model == "gbm" and out:
        message = tr("A review cannot use a rate that never reverts, so this fit is not kept.")
        raise InputError(Problem(message, tr("Leave it out, or fit cir or vasicek."), key="--out"))
    files = Files(read, MAIN)
    observed = in_years(files.series(MAIN, paths, series, "rate"), years)
    files.deliver(fit_rates(observed, model), source, out, as_json)


def correlation(
    prices: Annotated[list[Path], typer.Option(help=tr("A house-price index; repeat to join."))],
    rates: Annotated[list[Path], typer.Option(help=tr("A short rate; repeat to join."))],
    price_series: SeriesNames = None,
    rate_series: SeriesNames = None,
    price_model: Annotated[str, typer.Option(help=PRICE_MODEL_HELP)] = "momentum",
    rate_model: Annotated[str, typer.Option(help=tr("cir or vasicek."))] = "cir",
    years: Years = None,
    read: Read = None,
    source: Publisher = "",
    out: Out = None,
    as_json: JsonFlag = False,
) -> None:
    """The correlation of the monthly shocks to house prices and the short rate."""
    from jutaek.fitting.correlation import fit_correlation
    from jutaek.models.assumptions.fits import MODELS

    require_choice(price_model, MODELS["house-prices"], "--price-model")
    require_choice(rate_model, MODELS["rates"], "--rate-model")
    files = Files(read, "prices", "rates")
    index = in_years(files.series("prices", prices, price_series, "index"), years)
    observed = in_years(files.series("rates", rates, rate_series, "rate"), years)
    files.deliver(fit_correlation(index, observed, price_model, rate_model), source, out, as_json)
