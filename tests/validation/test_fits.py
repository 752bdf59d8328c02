import json

import numpy as np
import pytest
from scipy.stats import norm

from jutaek.fitting.house_prices import fit_house_prices
from jutaek.fitting.series import TimeSeries
from jutaek.inputs.fitted_models import DEMO_FITS
from validation import fits, refit


def test_lee_carter_against_2023(public_data):
    def expectancy(table):
        """The reference figures take a constant force within each year of age."""
        q = table.q[1, 65:]
        return np.sum(np.r_[1, np.cumprod(1 - q)[:-1]] * q / -np.log1p(-q))

    observed, forecast, _ = map(expectancy, fits.mortality_backtest(public_data))
    assert (forecast, observed) == pytest.approx((23.64, 23.54), abs=0.005)


def test_fans_cover_nine_in_ten_where_the_model_is_true():
    changes = np.random.default_rng(1).normal(0.01, 0.03, 400)
    index = TimeSeries(2, 3, np.exp(changes.cumsum()))
    found, refused = fits.december_fits(index, "gbm", False)
    covered = fits.inside_fan(fits.fan_positions(index, found, 1, uncertain=False))
    assert (len(covered), refused) == (84, 0)
    assert np.mean(covered) == pytest.approx(0.9, abs=0.07)


def test_only_drawn_parameters_cover_a_horizon_longer_than_the_history():
    """After 15 years of a true model, the trend's error triples the variance at 30 years."""
    inside = []
    for changes in np.random.default_rng(2).normal(0.01, 0.03, (300, 181)):
        index = TimeSeries(2, 3, np.exp(changes.cumsum()))
        origin = int(index.months[60])
        found = {origin: fit_house_prices(index.between(index.first, origin), "gbm")}
        inside.append([fits.inside_fan(fits.fan_positions(index, found, 30, u)) for u in (0, 1)])
    known, drawn = np.mean(inside, axis=0).ravel()
    assert known == pytest.approx(2 * norm.cdf(norm.ppf(0.95) / 3**0.5) - 1, abs=0.08)
    assert drawn == pytest.approx(0.9, abs=0.05)


def test_the_demo_fits_are_what_the_public_files_give(public_data, tmp_path):
    refit.refit(public_data, tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {p.name for p in DEMO_FITS.glob("*.json")}
    for path in tmp_path.iterdir():
        fresh, kept = (json.loads(p.read_bytes()) for p in (path, DEMO_FITS / path.name))
        assert fresh["data"] == kept["data"]
        values = [{e["name"]: e["value"] for e in fit["estimates"]} for fit in (fresh, kept)]
        assert values[0] == pytest.approx(values[1], rel=1e-3)
