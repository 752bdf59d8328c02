"""The correlation between the monthly shocks to house prices and to the short rate."""

import numpy as np

from jutaek.errors import InputError, Problem
from jutaek.fitting.house_prices import PriceFit, estimate_prices
from jutaek.fitting.rates import estimate_rates
from jutaek.fitting.series import MIN_OBSERVATIONS, TimeSeries
from jutaek.messages import tr
from jutaek.models.assumptions.fits import Estimate, Fit
from jutaek.models.units import Floats, Ints


def fit_correlation(
    index: TimeSeries, rates: TimeSeries, price_model: str = "momentum", rate_model: str = "cir"
) -> Fit:
    """Fit each series over its whole length, then correlate their shocks where they overlap."""
    prices = estimate_prices(index, price_model)
    step = max(index.step, rates.step)
    price_ends, price_shocks = _over_periods(index, prices.shocks, step)
    rate_ends, rate_shocks = _over_periods(rates, estimate_rates(rates, rate_model).shocks, step)
    shared, in_prices, in_rates = np.intersect1d(price_ends, rate_ends, return_indices=True)
    if len(shared) < MIN_OBSERVATIONS:
        raise InputError(
            Problem(
                tr(
                    "The two series share {count} periods, too few for a correlation.",
                    count=len(shared),
                ),
                tr("Give series that overlap for at least {least}.", least=MIN_OBSERVATIONS),
            )
        )
    observed = float(np.corrcoef(price_shocks[in_prices], rate_shocks[in_rates])[0, 1])
    dilution = _aggregation_attenuation(prices, index.step)
    if abs(observed) >= dilution:
        message = tr(
            "The shocks have a correlation of {observed:.3f}: they move as one.", observed=observed
        )
        raise InputError(Problem(message, tr("Check that the two series are different ones.")))
    error = (1 - observed**2) / (len(shared) - 3) ** 0.5
    return Fit(
        "correlation",
        "shocks",
        (Estimate("correlation", observed / dilution, error / dilution),),
        TimeSeries(int(shared[0]), step, price_shocks[in_prices]).span(),
        {"price_model": price_model, "rate_model": rate_model},
    )


def _over_periods(series: TimeSeries, shocks: Floats, step: int) -> tuple[Ints, Floats]:
    """The last month of each whole period of `step` months, and the sum of its shocks."""
    count = step // series.step
    ends = series.months[count:]
    closes = ends % step == step - 1
    return ends[closes], np.convolve(shocks, np.ones(count), "valid")[closes]


def _aggregation_attenuation(prices: PriceFit, step: int) -> float:
    """The correlation of a period's forecast error with the sum of its monthly price shocks.

    Under momentum a quarter's early shocks weigh more than its late ones, so this is below 1.
    """
    impulse = np.zeros(step)
    impulse[0] = 1.0
    return float(prices.process.gap(impulse).sum() / (prices.innovation * step**0.5))
