import numpy as np
import pytest
from scipy.linalg import toeplitz

from jutaek.errors import InputError
from jutaek.fitting.correlation import fit_correlation
from jutaek.fitting.house_prices import fit_house_prices
from jutaek.fitting.rates import fit_rates
from jutaek.fitting.series import TimeSeries
from jutaek.models.assumptions import fits
from jutaek.models.assumptions.economy import Cir, HousePrices, Vasicek

START = 12 * 1950
MOMENTUM = HousePrices(0.02, 0.7, 0.01)


def sampled(monthly, step):
    return TimeSeries.dated(START, step, monthly[step - 1 :: step])


def index(process, shocks, step=1):
    return sampled(np.exp(0.03 * np.arange(len(shocks)) / 12 + process.gap(shocks)), step)


def shocks(months, paths, seed=1):
    return np.random.default_rng(seed).standard_normal((months, paths))


def assert_covered(found, truth, at_least):
    """Each true value lies in its own 95% interval in at least so many of the fits."""
    for name, true in truth.items():
        estimates = [fit.estimate(name) for fit in found]
        covered = sum(abs(e.value - true) < 1.96 * e.standard_error for e in estimates)
        assert covered >= at_least, name
        scatter = np.std([e.value for e in estimates], ddof=1)
        assert np.median([e.standard_error for e in estimates]) < 2 * scatter, name


def test_gbm_is_the_plain_moments_and_its_growth_is_that_of_the_mean():
    series = index(HousePrices(0.2), shocks(120, 1)[:, 0], step=3)
    changes = np.diff(np.log(series.values))
    fit = fit_house_prices(series, "gbm")
    volatility = 2 * changes.std(ddof=1)
    assert fits.house_prices(fit).volatility == pytest.approx(volatility)
    assert fits.house_growth(fit) == pytest.approx(np.expm1(4 * changes.mean() + volatility**2 / 2))
    assert fit.diagnostics["first"] == "1950-03"


def test_gbm_recovers_its_parameters():
    found = [fit_house_prices(index(HousePrices(0.1), z), "gbm") for z in shocks(120, 40).T]
    assert_covered(found, {"volatility": 0.1, "house_growth": np.expm1(0.035)}, 34)


@pytest.mark.parametrize(("step", "months"), [(1, 240), (3, 600)])
def test_momentum_recovers_monthly_parameters(step, months):
    found = [fit_house_prices(index(MOMENTUM, z, step)) for z in shocks(months, 30).T]
    truth = {"volatility": 0.02, "momentum": 0.7, "reversion": 0.01, "log_growth": 0.03}
    assert_covered(found, truth, 24)


@pytest.mark.parametrize("step", [1, 3])
@pytest.mark.parametrize("reverting", [True, False])
def test_the_likelihood_is_that_of_the_whole_covariance_matrix(step, reverting):
    series = index(MOMENTUM, shocks(360, 1)[:, 0], step)
    fit = fit_house_prices(series, reverting=reverting)
    impulse = np.r_[1.0, np.zeros(20_000)]
    response = np.r_[np.zeros(step), fits.house_prices(fit).gap(impulse)]
    weights = response[step:] - response[:-step]  # of each past shock, in one change
    changes = np.diff(np.log(series.values)) - fit.value("log_growth") * step / 12
    count = len(changes)
    by_lag = [(weights[k:] * weights[: len(weights) - k]).sum() for k in step * np.arange(count)]
    covariance = toeplitz(by_lag) * (count - 1) / count  # the volatility is the unbiased one
    squares = changes @ np.linalg.solve(covariance, changes)
    expected = -(squares + np.linalg.slogdet(2 * np.pi * covariance)[1]) / 2
    assert fit.diagnostics["log_likelihood"] == pytest.approx(expected, abs=1e-6)


def test_momentum_without_reversion():
    series = index(HousePrices(0.02, 0.7), shocks(240, 1)[:, 0])
    fit = fit_house_prices(series, reverting=False)
    changes = np.diff(np.log(series.values))
    assert fit.value("reversion") == 0
    assert fit.value("momentum") == pytest.approx(np.polyfit(changes[:-1], changes[1:], 1)[0], 0.02)


@pytest.mark.parametrize("step", [1, 3])
@pytest.mark.parametrize("process", [Cir(0.5, 0.04, 0.08), Vasicek(0.5, 0.04, 0.01)])
def test_rates_recover_their_parameters(process, step):
    model = type(process).__name__.lower()
    paths = process.simulate(0.04, shocks(1200, 40))
    found = [fit_rates(sampled(path, step), model) for path in paths.T]
    assert_covered(found, vars(process), 34)
    assert type(fits.short_rate(found[0])) is type(process)


@pytest.mark.parametrize(("price_step", "rate_step"), [(1, 1), (3, 1), (1, 3)])
def test_correlation_is_recovered_at_either_frequency(price_step, rate_step):
    found = []
    for seed in range(5):
        a, b = shocks(301, 2, seed).T
        # A month's shock moves the rate that holds at its end, which opens the next month.
        rates = Cir(0.5, 0.04, 0.08).simulate(0.04, (-0.6 * a + 0.8 * b)[:, None])[1:, 0]
        found.append(
            fit_correlation(index(MOMENTUM, a[:-1], price_step), sampled(rates, rate_step))
        )
    assert_covered(found, {"correlation": -0.6}, 4)


def test_explosive_processes_are_refused():
    z = shocks(200, 1)[:, 0]
    with pytest.raises(InputError, match="explosive"):
        fit_house_prices(index(HousePrices(0.01, 0.5, -0.02), z))
    with pytest.raises(InputError, match="explosive"):
        fit_rates(sampled(0.01 * 1.01 ** np.arange(200) + 1e-5 * z, 1))


def test_unusable_series_are_refused():
    rates = Vasicek(0.5, 0.0, 0.01).simulate(0.0, shocks(300, 1))[:, 0]
    with pytest.raises(InputError, match="vasicek"):
        fit_rates(sampled(rates, 1), "cir")
    with pytest.raises(InputError, match="too few"):
        fit_rates(sampled(rates[:10], 1), "vasicek")
    with pytest.raises(InputError, match="never changes"):
        fit_house_prices(sampled(np.ones(100), 1))
    with pytest.raises(InputError, match="share 0 periods"):
        fit_correlation(index(MOMENTUM, rates), TimeSeries(12 * 2000, 1, rates), "gbm", "vasicek")
