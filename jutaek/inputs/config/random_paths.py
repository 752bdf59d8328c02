"""The [stochastic] section becomes the models that draw a review's paths."""

from dataclasses import replace

import numpy as np

from jutaek.errors import InputError, Problem, Problems
from jutaek.inputs.config import assumptions as sections
from jutaek.inputs.config.fields import FitFile
from jutaek.inputs.config.files import Files
from jutaek.inputs.market_data.supplied_paths import read_paths
from jutaek.messages import tr
from jutaek.models.assumptions import fits
from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.economy import Cir, HousePrices, Vasicek
from jutaek.models.assumptions.mortality import SEXES, LeeCarter
from jutaek.models.assumptions.regional_prices import RegionalPrices
from jutaek.models.assumptions.stochastic import Correlations, Departures, Stochastic
from jutaek.models.units import month_label


def _refuse(key: str, message: str, cure: str) -> InputError:
    return InputError(Problem(message, cure, key=f"stochastic.{key}"))


def build_stochastic(
    config: sections.StochasticSection, basis: Basis, files: Files, unstressed: Basis | None
) -> Stochastic:
    problems = Problems()
    with problems.gathering():
        house_price = _house_prices(config.house_price, files) if config.house_price else None
    with problems.gathering():
        short_rate = _short_rate(config.short_rate, basis, files) if config.short_rate else None
    with problems.gathering():
        mortality = _mortality(config.mortality, basis) if config.mortality else ()
    with problems.gathering():
        correlations = _correlations(config.correlations, files)
    problems.raise_any()
    regions = _regions(config, house_price, basis, files) if house_price else None
    model = Stochastic(
        paths=config.paths,
        seed=config.seed,
        house_price=house_price,
        region_correlation=1.0 if config.region_correlation is None else config.region_correlation,
        region_volatilities=tuple(sorted((config.region_volatilities or {}).items())),
        individual_house=config.individual_house_volatility,
        short_rate=short_rate,
        mortality=mortality,
        correlations=correlations,
        pathwise_discounting=config.pathwise_discounting,
        representative_loans=config.representative_loans,
        national_volatility=bool(config.house_price and config.house_price.fit and not regions),
        regions=regions,
    )
    if model.national_volatility and model.region_correlation == 0 and not files.in_stored_result:
        message = tr("Regions with nothing in common cannot make up the fitted national index.")
        cure = tr(
            "Give a correlation above 0, or state each region's volatility in place of the fit."
        )
        raise _refuse("region_correlation", message, cure)
    if unstressed and unstressed.stochastic:
        supplied = unstressed.stochastic.supplied
    else:
        supplied = _departures(config, replace(basis, stochastic=model), files)
    if supplied:
        _refuse_what_supplied_paths_replace(model, supplied)
    return replace(model, supplied=supplied)


def _refuse_what_supplied_paths_replace(model: Stochastic, supplied: Departures) -> None:
    for driver, paths, correlations in (
        ("short_rate", supplied.short_rate, ("house_rate", "rate_mortality")),
        ("house_price", supplied.log_house_price, ("house_rate", "house_mortality")),
    ):
        if paths is None:
            continue
        if getattr(model, driver):
            raise _refuse(
                driver, tr("The supplied paths already give this."), tr("Remove the model.")
            )
        for name in correlations:
            if getattr(model.correlations, name):
                message = tr("Nothing can be correlated with supplied paths.")
                raise _refuse(f"correlations.{name}", message, tr("Remove it."))


def _house_prices(config: sections.HousePriceSection, files: Files) -> HousePrices:
    values = config.model_dump(exclude_none=True, exclude={"model", "fit"})
    if config.fit:
        fit = files.fit("stochastic.house_price", config.fit, "house-prices")
        prices = replace(fits.house_prices(fit), **values)
    else:
        prices = HousePrices(**values)
    if prices.explosive:
        message = tr("This momentum and reversion make prices explosive.")
        raise _refuse("house_price", message, tr("Keep momentum between −1 and 1."))
    return prices


def _regions(
    config: sections.StochasticSection, prices: HousePrices, basis: Basis, files: Files
) -> RegionalPrices | None:
    name = config.house_price and config.house_price.fit
    fit = files.fit("stochastic.house_price", name, "house-prices") if name else None
    if not (indices := fits.regional_indices(fit) if fit else ()):
        if given := config.given("region_series", "regional_momentum"):
            cure = tr("Name a fit from `jutaek fit house-prices --regions`, or remove this.")
            raise _refuse(given[0], tr("This has no effect without a fit by region."), cure)
        return None
    if config.region_correlation is not None:
        raise _refuse(
            "region_correlation", tr("The fit by region already gives this."), tr("Remove it.")
        )
    fading = prices if prices.momentum and config.regional_momentum is not False else None
    if fading and (last := max(each.last_month for each in indices)) > basis.valuation_month:
        message = tr(
            "The fit's momentum is that of {month}, after the valuation date.",
            month=month_label(last),
        )
        cure = tr("Fit it to data up to the valuation date, or set this to false.")
        raise _refuse("regional_momentum", message, cure)
    return RegionalPrices(indices, tuple(sorted((config.region_series or {}).items())), fading)


def _short_rate(config: sections.ShortRateSection, basis: Basis, files: Files) -> Cir | Vasicek:
    values = config.model_dump(exclude_none=True, exclude={"model", "fit"})
    if config.fit:
        fit = files.fit("stochastic.short_rate", config.fit, "rates")
        model = replace(fits.short_rate(fit), **values)
    else:
        model = (Cir if config.model == "cir" else Vasicek)(**values)
    if isinstance(model, Cir) and (model.mean <= 0 or basis.economy.short_rate.rates[0] < 0):
        message = tr("CIR needs a mean above zero, and a starting rate that is not below zero.")
        raise _refuse("short_rate", message, tr('For negative rates, use model = "vasicek".'))
    return model


def _mortality(config: sections.RandomMortalitySection, basis: Basis) -> tuple[LeeCarter, ...]:
    if config.model == "uniform":
        return (LeeCarter(0, (1.0,), 0.0, config.volatility or 0.0),) * len(SEXES)
    if not basis.mortality.trend:
        cure = tr(
            'Name a fit in mortality.trend, or use {{ model = "uniform", volatility = 0.01 }}.'
        )
        raise _refuse("mortality", tr("Lee-Carter needs a fitted trend, for its b by age."), cure)
    values = config.model_dump(exclude_none=True, exclude={"model"})
    return tuple(replace(trend, **values) for trend in basis.mortality.trend)


def _correlations(config: sections.CorrelationsSection, files: Files) -> Correlations:
    house_rate = config.house_rate
    if isinstance(house_rate, FitFile):
        key = "stochastic.correlations.house_rate"
        house_rate = fits.correlation(files.fit(key, house_rate.fit, "correlation"))
    correlations = Correlations(house_rate, config.house_mortality, config.rate_mortality)
    if not correlations.possible:
        a, b = house_rate, config.house_mortality
        room = np.sqrt((1 - a**2) * (1 - b**2))
        cure = tr(
            "With the other two as they are, rate_mortality must lie between {lowest:.3f} and "
            "{highest:.3f}.",
            lowest=a * b - room,
            highest=a * b + room,
        )
        raise _refuse("correlations", tr("No three risks can be correlated like this."), cure)
    return correlations


def _departures(
    config: sections.StochasticSection, basis: Basis, files: Files
) -> Departures | None:
    if config.supplied_paths is None:
        return None
    supplied = files.read("stochastic.supplied_paths", read_paths, config.supplied_paths)
    rates, index = supplied.short_rate, supplied.house_index
    for values in (rates, index):
        if values is not None and values.shape[1] != config.paths:
            message = tr(
                "The supplied file holds {count} paths, not {stated}.",
                count=values.shape[1],
                stated=config.paths,
            )
            raise _refuse("paths", message, tr("Write paths = {count}.", count=values.shape[1]))
    calm = basis.without_shocks()  # those that the review states apply on top of supplied paths
    return Departures(
        None if rates is None else rates - calm.short_rates(len(rates))[:, None],
        None if index is None else np.log(index / calm.house_index(len(index))[1:, None]),
    )
