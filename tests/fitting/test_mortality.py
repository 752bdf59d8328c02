import numpy as np
import pandas as pd
import pytest

from jutaek.errors import InputError
from jutaek.fitting.mortality import fit_mortality
from jutaek.models.assumptions.fits import lee_carter
from jutaek.models.assumptions.mortality import LifeTable, Mortality

AGES, YEARS = range(60, 80), range(1980, 2020)
B = np.linspace(1.5, 0.5, 20) / 20
DRIFT, VOLATILITY = -0.5, 0.3


def history(random, volatility=VOLATILITY, exposure=None):
    k = np.cumsum(random.normal(DRIFT, volatility, len(YEARS)))
    force = np.exp(-10 + 0.1 * np.array(AGES)[:, None] + np.outer(B, k)).ravel()
    rows = pd.MultiIndex.from_product([AGES, YEARS], names=["age", "year"]).to_frame(index=False)
    rows = rows.assign(sex="female", q=1 - np.exp(-force))
    if exposure:
        rows = rows.assign(exposure=exposure, deaths=random.poisson(exposure * force))
    return rows


@pytest.mark.parametrize(("exposure", "method"), [(None, "svd"), (1e6, "poisson")])
def test_intervals_cover_the_true_trend(exposure, method):
    random = np.random.default_rng(1)
    histories = [history(random, exposure=exposure) for _ in range(40)]
    fits = [fit_mortality(rows, ("female",), AGES, YEARS) for rows in histories]
    assert fits[0].settings["method"] == method
    assert lee_carter(fits[0])["female"].b == pytest.approx(B, abs=0.001)
    for name, true in {"drift": DRIFT, "volatility": VOLATILITY}.items():
        estimates = [fit.estimate(f"female.{name}") for fit in fits]
        assert sum(abs(e.value - true) < 1.96 * e.standard_error for e in estimates) >= 34


def test_the_fitted_trend_projects_one_observed_year_onto_another():
    rows = history(np.random.default_rng(1), volatility=0)
    trend = lee_carter(fit_mortality(rows, ("female",), AGES, YEARS))["female"]
    q = np.zeros((2, 80))
    q[:, 60:] = rows.query("year == 2000")["q"]
    projected = Mortality(LifeTable(q), 2000, trend=(trend, trend)).death_rates(2015, 1)
    assert projected[0, 1, 60:] == pytest.approx(rows.query("year == 2015")["q"].to_numpy())


def test_likelihood_copes_with_cells_that_have_no_deaths():
    rows = history(np.random.default_rng(2), exposure=500)
    assert (rows["deaths"] == 0).any()
    drift = fit_mortality(rows, ("female",), AGES, YEARS).estimate("female.drift")
    assert abs(drift.value - DRIFT) < 2 * drift.standard_error


@pytest.mark.parametrize(
    ("spoil", "years", "message"),
    [
        (lambda rows: rows, range(1980, 1985), "too few"),
        (lambda rows: rows.query("year != 1990"), YEARS, "of 60 in 1990"),
        (lambda rows: rows.assign(q=rows["q"].mask(rows["age"] == 79, 1.0)), YEARS, "0 or 1"),
        (lambda rows: rows.assign(q=0.01), YEARS, "no trend"),
    ],
)
def test_refusals(spoil, years, message):
    with pytest.raises(InputError, match=message):
        fit_mortality(spoil(history(np.random.default_rng(1))), ("female",), AGES, years)
