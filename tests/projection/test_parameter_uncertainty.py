"""Each path's own parameters, against the standard errors in the fitted files."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from jutaek import InputError, run_review
from jutaek.fitting.house_prices import fit_house_prices
from jutaek.fitting.rates import fit_rates
from jutaek.fitting.series import TimeSeries
from jutaek.inputs.config.load import load_review
from jutaek.inputs.fitted_models import DEMO_FITS, read_fit
from jutaek.models.assumptions import fits
from jutaek.models.assumptions.economy import HousePrices, Vasicek
from jutaek.models.assumptions.fit_errors import house_price_errors
from jutaek.models.assumptions.parameter_uncertainty import PARAMETERS, ParameterErrors, Uncertain
from jutaek.models.capital.risk_measures import standard_error
from jutaek.projection.scenarios.draws import blocks, draw, log_force_gap
from tests.support import EXAMPLE, spec_of

RELEASE_FITS = EXAMPLE.parents[1] / "stored" / "release-0.1.0" / "fits"
GBM = RELEASE_FITS / "house-prices-gbm.json"
HOUSES, RATES, DEATHS = (
    DEMO_FITS / f"korea-{name}.json" for name in ("house-prices", "rates", "mortality")
)
TREND = {"mortality.improvement": None, "mortality.trend": str(DEATHS)}
FITTED = {
    "house_price": {"fit": str(HOUSES)},
    "short_rate": {"fit": str(RATES)},
    "mortality": {"model": "lee_carter"},
}


def settings(others=(), **random):
    return {"stochastic": {"paths": 8, "seed": 5, "parameter_uncertainty": True} | random} | dict(
        others
    )


def drawn(stated, months, paths=4096):
    basis = spec_of(EXAMPLE, stated).basis
    return basis, [draw(basis, block, months, ("",)) for block in blocks(paths)]


def joined(draws, field):
    return np.concatenate([getattr(each, field) for each in draws], axis=-1)


def near(values, expected):
    return abs(values.mean() - expected) < 3 * standard_error(values, antithetic=True)


def test_a_trends_error_adds_variance_with_the_square_of_time_and_keeps_the_mean():
    fit = read_fit(GBM, "house-prices")
    volatility, trend = fit.estimate("volatility"), fit.estimate("log_growth")
    _, draws = drawn(settings(house_price={"fit": str(GBM)}), 480)
    gaps = joined(draws, "log_house")[-1, 0]
    lognormal = np.exp(2 * (volatility.standard_error / volatility.value) ** 2)
    variance = lognormal * (40 * volatility.value**2 + (40 * trend.standard_error) ** 2)
    assert near((gaps - gaps.mean()) ** 2, variance)
    assert near(np.exp(gaps), 1)


def test_the_mean_price_is_the_base_cases_under_uncertain_reversion():
    _, draws = drawn(settings(house_price={"fit": str(HOUSES)}), 360)
    assert near(np.exp(joined(draws, "log_house")[-1, 0]), 1)


def test_fitted_growth_is_drawn_with_no_model_of_prices():
    growth = {"economy.house_growth": {"fit": str(HOUSES)}}
    basis, draws = drawn(settings(growth), 120)
    error = read_fit(HOUSES, "house-prices").estimate("log_growth").standard_error
    assert basis.stochastic.drivers == ("house_price",)
    gaps = joined(draws, "log_house")[-1, 0]
    assert near((gaps - gaps.mean()) ** 2, (10 * error) ** 2)


@pytest.mark.parametrize("path", [HOUSES, DEMO_FITS / "us-house-prices.json", GBM])
def test_the_closed_form_of_a_trends_error_matches_the_likelihoods(path):
    fit = read_fit(path, "house-prices")
    found = house_price_errors(fit).trend_fit
    error = fit.estimate("log_growth").standard_error
    assert found.process.trend_error(found.months) == pytest.approx(error, rel=0.02)


def test_draws_have_the_fits_errors_and_correlations_and_keep_their_bounds():
    fit = read_fit(DEMO_FITS / "us-house-prices.json", "house-prices")
    normals = np.random.default_rng(1).standard_normal((len(PARAMETERS), 40_000))
    errors = house_price_errors(fit)
    prices = errors.draw(normals).house_prices(fits.house_prices(fit))
    for name in ("volatility", "momentum"):
        estimate, values = fit.estimate(name), getattr(prices, name)
        assert np.median(values) == pytest.approx(estimate.value, rel=0.003)
        assert values.std() == pytest.approx(estimate.standard_error, rel=0.03)
    stored = fit.table("error_correlations").rows[0]
    assert stored[:2] == ("volatility", "momentum")
    assert np.corrcoef(prices.volatility, prices.momentum)[0, 1] == pytest.approx(
        stored[2], abs=0.02
    )
    reversion = fit.estimate("reversion")
    at_zero = norm.cdf(-reversion.value / reversion.standard_error)
    assert np.mean(prices.reversion == 0) == pytest.approx(at_zero, abs=0.01)
    assert errors.estimates["house_price.reversion"][0].share_at_floor == pytest.approx(at_zero)


def test_no_draw_is_explosive_however_wide_the_errors():
    wide = {
        "house_price.momentum": (Uncertain(0.2, 0.9, "fisher"),),
        "house_price.reversion": (Uncertain(0.5, 1.0, floor=0.0),),
    }
    normals = np.random.default_rng(2).standard_normal((len(PARAMETERS), 500))
    prices = ParameterErrors(wide).draw(normals).house_prices(HousePrices(0.1, 0.2, 0.5))
    pairs = zip(prices.momentum, prices.reversion, strict=True)
    assert not any(HousePrices(0.1, *pair).explosive for pair in pairs)


def test_a_process_of_arrays_is_each_paths_own_process():
    shocks = np.random.default_rng(3).standard_normal((50, 2))
    values = np.array([[0.02, 0.05], [0.7, 0.1], [0.0, 0.01]])
    together = HousePrices(*values).log_factor(shocks)
    for path in (0, 1):
        alone = HousePrices(*values[:, path]).log_factor(shocks[:, path])
        assert together[:, path] == pytest.approx(alone)


def test_stored_correlations_are_those_of_repeated_fits():
    generator = np.random.default_rng(4)
    start = 0.15  # far from the mean, which ties the two estimates together
    paths = Vasicek(0.4, 0.03, 0.005).simulate(start, generator.standard_normal((120, 150)))
    found = [fit_rates(TimeSeries(0, 1, rates), "vasicek") for rates in paths.T]
    estimates = [[fit.value(name) for fit in found] for name in ("speed", "mean")]
    stored = np.mean([fit.table("error_correlations").rows[0][2] for fit in found])
    assert stored == pytest.approx(np.corrcoef(estimates)[0, 1], abs=0.1) and stored > 0.5


def test_a_fit_with_no_reversion_draws_none():
    gaps = HousePrices(0.02, 0.6).gap(np.random.default_rng(5).standard_normal(200))
    fit = fit_house_prices(TimeSeries(0, 1, np.exp(gaps)), reverting=False)
    assert set(house_price_errors(fit).estimates) == {
        f"house_price.{name}" for name in ("growth", "volatility", "momentum")
    }


def test_cir_stays_above_zero_and_paths_centre_on_a_forecast():
    rates = {"fit": str(DEMO_FITS / "us-rates.json")}
    basis, draws = drawn(settings(short_rate=rates), 360, 1024)
    assert (joined(draws, "short_rate") + basis.short_rates(360)[:, None]).min() >= -1e-15
    forecast = {"economy.short_rate": {"2026": 0.09, "2027": 0.03}}
    _, draws = drawn(settings(forecast, short_rate=rates), 360)
    assert near(joined(draws, "short_rate")[-1], 0)


def test_a_drawn_drift_is_the_life_table_projected_on_that_drift():
    basis, (draws,) = drawn(settings(TREND), 240, 2)
    drifts = draws.parameters.values["mortality.drift"][:, 0]
    trend = tuple(replace(t, drift=d) for t, d in zip(basis.mortality.trend, drifts, strict=True))
    own, base = (
        np.log1p(-each.death_rates(2026, 20)[:, :, 80])
        for each in (replace(basis.mortality, trend=trend), basis.mortality)
    )
    assert log_force_gap(basis, draws, slice(80, 81))[:, :, 0, 0] == pytest.approx(
        np.log(own / base)
    )
    assert not np.allclose(own, base)


def test_a_key_beside_a_fit_is_stated_and_not_drawn():
    random = {
        "house_price": {"fit": str(HOUSES), "reversion": 0},
        "short_rate": {"fit": str(RATES), "mean": 0.03},
        "mortality": {"model": "lee_carter", "volatility": 1},
    }
    errors = spec_of(EXAMPLE, settings(TREND, **random)).basis.stochastic.parameter_errors
    stated = {"house_price.reversion", "short_rate.mean", "mortality.volatility"}
    assert set(errors.estimates) == set(PARAMETERS) - stated


def test_a_path_does_not_depend_on_the_number_of_paths():
    few, many = (
        run_review(EXAMPLE, settings=settings(TREND, **FITTED, paths=paths)).distribution.paths
        for paths in (5, 130)
    )
    assert many["npv"][:5].tolist() == pytest.approx(few["npv"].tolist(), rel=1e-12)


def test_with_nothing_fitted_the_key_changes_nothing_and_says_so():
    gbm = {"model": "gbm", "volatility": 0.1}
    on, off = (
        run_review(EXAMPLE, settings=settings(house_price=gbm, parameter_uncertainty=flag))
        for flag in (True, False)
    )
    assert on.distribution.paths.equals(off.distribution.paths)
    assert [each.key for each in on.warnings] == ["stochastic.parameter_uncertainty"]


def test_a_file_of_the_first_release_has_independent_errors():
    fit = read_fit(RELEASE_FITS / "house-prices-momentum.json", "house-prices")
    assert np.array_equal(house_price_errors(fit).matrix, np.eye(len(PARAMETERS)))


@pytest.mark.parametrize("row", [["volatility", "momentum", 1.2], ["volatility", "speed", 0.1]])
def test_impossible_correlations_are_refused(tmp_path, row):
    document = json.loads(HOUSES.read_bytes())
    document["tables"][-1]["rows"][0] = row
    (tmp_path / "fit.json").write_text(json.dumps(document), encoding="utf-8")
    with pytest.raises(InputError, match="error_correlations"):
        load_review(EXAMPLE, settings(house_price={"fit": str(tmp_path / "fit.json")}))
