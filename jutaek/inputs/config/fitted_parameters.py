"""Which of a review's parameters are fitted, and so have a sampling distribution."""

from dataclasses import replace

from jutaek.inputs.config.assumptions import Assumptions
from jutaek.inputs.config.fields import FitFile, Section
from jutaek.inputs.config.files import Files
from jutaek.models.assumptions import fit_errors
from jutaek.models.assumptions.parameter_uncertainty import (
    GROWTH,
    MORTALITY_VOLATILITY,
    ParameterErrors,
)
from jutaek.models.assumptions.stochastic import Stochastic


def parameter_errors(config: Assumptions, model: Stochastic, files: Files) -> ParameterErrors:
    """A key given beside `fit` is stated, not fitted, and so has no error."""
    random = config.stochastic
    assert random is not None
    parts, stated = [], []
    houses = None
    if random.house_price and random.house_price.fit:
        houses = files.fit("stochastic.house_price", random.house_price.fit, "house-prices")
        parts.append(fit_errors.house_price_errors(houses))
        stated += _given("house_price", random.house_price)
    trend_fit = parts[0].trend_fit if parts else None
    if isinstance(growth := config.economy.house_growth, FitFile):
        fit = files.fit("economy.house_growth", growth.fit, "house-prices")
        if fit != houses:  # its error then owes nothing to the process that the paths follow
            own = fit_errors.house_price_errors(fit)
            parts.append(own.without(set(own.estimates) - {GROWTH}))
            parts[-1], trend_fit = replace(parts[-1], correlations={}), None
    if model.supplied and model.supplied.log_house_price is not None:
        stated.append(GROWTH)
    if random.short_rate and random.short_rate.fit:
        rates = files.fit("stochastic.short_rate", random.short_rate.fit, "rates")
        parts.append(fit_errors.short_rate_errors(rates))
        stated += _given("short_rate", random.short_rate)
    trends = [files.fit("mortality.trend", f, "mortality") for f in config.mortality.trend or ()]
    parts.append(fit_errors.mortality_errors(trends))
    if random.mortality is None or random.mortality.volatility is not None:
        stated.append(MORTALITY_VOLATILITY)
    correlation = None
    if isinstance(house_rate := random.correlations.house_rate, FitFile):
        fit = files.fit("stochastic.correlations.house_rate", house_rate.fit, "correlation")
        correlation = fit_errors.correlation_error(fit)
    return ParameterErrors(
        {name: each for part in parts for name, each in part.estimates.items()},
        {pair: each for part in parts for pair, each in part.correlations.items()},
        trend_fit,
        correlation,
    ).without(stated)


def _given(driver: str, section: Section) -> list[str]:
    return [f"{driver}.{key}" for key in section.model_dump(exclude_none=True)]
