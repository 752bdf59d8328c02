import numpy as np
import pytest

from jutaek.errors import InputError
from jutaek.fitting.demand import estimate_demand, fit_demand
from jutaek.fitting.demand_drivers import Drivers, Eligible
from jutaek.fitting.series import TimeSeries
from jutaek.models.assumptions.demand import Period, demand_paths

YEARS = np.arange(1990, 2020)
PEOPLE = Eligible(np.array([1990.5, 2050.5]), np.array([1e6, 1e6 * 1.01**60]))


def people(years):
    return 1e6 * 1.01 ** (years - 1990)


def periods(counts):
    return [Period(12 * y, 12 * y + 11, float(n)) for y, n in zip(YEARS, counts, strict=False)]


def noisy(random, mean, dispersion=0.01):
    return random.poisson(mean * random.gamma(1 / dispersion, dispersion, len(mean)))


def covered(found, name, true):
    estimates = [fit.estimate(name) for fit in found]
    return sum(abs(e.value - true) < 2.06 * e.standard_error for e in estimates)


def test_regression_recovers_its_coefficients():
    random = np.random.default_rng(1)
    growth, rate = random.normal(0.03, 0.05, 30), random.uniform(0.01, 0.06, 30)
    # growth[i] is that of the year before YEARS[i].
    index = np.repeat(np.cumprod(np.r_[1, 1 + growth]), 12)
    prices, rates = TimeSeries(12 * 1988, 1, index), TimeSeries(12 * 1990, 1, np.repeat(rate, 12))
    step = np.select([YEARS > 2005, YEARS == 2005], [1, 0.25])
    mean = people(YEARS) * np.exp(
        -6 + 0.3 * np.log(YEARS - 1989) + 2 * growth - 8 * rate + 0.4 * step
    )
    drivers = Drivers(PEOPLE, prices, rates, steps=(12 * 2005 + 9,))
    found = [fit_demand(periods(noisy(random, mean)), drivers) for _ in range(30)]
    truth = {"intercept": -6, "trend": 0.3, "house_growth": 2, "short_rate": -8}
    for name, true in (truth | {"step_2005-10": 0.4}).items():
        assert covered(found, name, true) >= 25, name
    assert np.mean([fit.diagnostics["dispersion"] for fit in found]) == pytest.approx(0.01, 0.15)
    assert found[0].settings["future_short_rate"] == pytest.approx(rate.mean())


def test_take_up_recovers_its_curve():
    random = np.random.default_rng(2)
    mean = people(YEARS) * 0.002 / (1 + np.exp(-0.4 * (YEARS + 0.5 - 2000)))
    drivers = Drivers(PEOPLE)
    found = [fit_demand(periods(noisy(random, mean)), drivers, "take-up") for _ in range(20)]
    for name, true in {"ceiling": 0.002, "speed": 0.4, "midpoint": 2000}.items():
        assert covered(found, name, true) >= 17, name


def test_low_to_high_holds_four_years_in_five():
    random, inside = np.random.default_rng(3), []
    for _ in range(60):
        counts = periods(noisy(random, 0.001 * people(YEARS), 0.04))
        model = estimate_demand(counts[:15], Drivers(PEOPLE, trend=False), "regression")
        central, spread = model.predict(counts[15:])
        observed = np.array([period.contracts for period in counts[15:]])
        inside += list((central / spread < observed) & (observed < central * spread))
    assert np.mean(inside) == pytest.approx(0.8, abs=0.05)


def test_a_part_year_counts_for_its_months():
    counts = [*periods([1200] * 8), Period(12 * 1998, 12 * 1998 + 2, 300)]
    paths = demand_paths(fit_demand(counts, Drivers()), range(1999, 2099))
    assert paths.central == pytest.approx(np.full(100, 1200))


def test_the_trend_stops_and_demand_then_follows_the_population_to_its_end():
    fit = fit_demand(periods(100 * 1.2 ** np.arange(30)), Drivers(PEOPLE))
    paths = demand_paths(fit, [2020, 2050, 2120])
    assert paths.central[1:] / paths.central[0] == pytest.approx([1.01**30] * 2, 1e-4)
    with pytest.raises(InputError, match="begin in 1990"):
        demand_paths(fit, [1989])


@pytest.mark.parametrize(
    ("counts", "drivers", "model", "message"),
    [
        ([5, 6, 7], Drivers(), "regression", "too few"),
        ([0] * 12, Drivers(), "regression", "too few"),
        (range(10, 22), Drivers(steps=(12 * 2030,)), "regression", "both sides"),
        ([*range(10, 20), 0, 0], Drivers(steps=(12 * 2000,)), "regression", "no contracts"),
        (100 * 1.3 ** np.arange(12), Drivers(), "take-up", "level off"),
        (9000 * 0.9 ** np.arange(12), Drivers(), "take-up", "level off"),
        ([5] * 12, Drivers(Eligible(PEOPLE.dates + 5, PEOPLE.people)), "regression", "1995"),
    ],
)
def test_refusals(counts, drivers, model, message):
    with pytest.raises(InputError, match=message):
        fit_demand(periods(counts), drivers, model)


def test_a_future_outside_the_data_is_refused():
    rates = TimeSeries(12 * 1990, 1, 0.03 + 0.01 * np.sin(np.arange(360) / 20))
    with pytest.raises(InputError, match="outside what the fitted years saw"):
        fit_demand(periods(range(100, 130)), Drivers(rates=rates, future_short_rate=3.0))


def test_a_population_of_one_year_scales_take_up_and_leaves_the_paths():
    past = periods(noisy(np.random.default_rng(3), np.linspace(1000, 3000, 30)))
    plain = fit_demand(past, Drivers())
    fit = fit_demand(past, Drivers(Eligible(np.array([2005.5]), np.array([2e6]))))
    shift = plain.estimate("intercept").value - fit.estimate("intercept").value
    assert shift == pytest.approx(np.log(2e6))
    assert fit.table("paths").numbers("central") == pytest.approx(
        plain.table("paths").numbers("central"), abs=0.11
    )
    assert any("for 2005 alone" in note.english for note in fit.notes)
