import numpy as np
import pytest

from jutaek.errors import InputError
from jutaek.models.capital.basel import ASSET_CLASSES, bis_multiple, k_function
from validation.capital import basel_cells, song_multiples


def test_songs_multiples():
    assert [round(computed, 1) for *_, computed in song_multiples()] == [19.0, 15.4]


def test_conversion_factor():
    assert bis_multiple(0.08, 1, conversion_factor=0.5) == pytest.approx(25)


def test_every_basel_cell():
    cells = [cell for column in basel_cells().values() for cell in column]
    assert len(cells) == 152
    assert [cell for cell in cells if not cell.gap <= 0.01] == []


@pytest.mark.parametrize("asset_class", ASSET_CLASSES)
@pytest.mark.parametrize(("pd", "lgd"), [(0, 0.45), (1, 0.45), (0.01, 0)])
def test_a_certain_loss_needs_no_capital(asset_class, pd, lgd):
    capital = k_function(pd, lgd, asset_class)
    assert (capital.k, capital.multiple, capital.expected_loss) == (0, None, pd * lgd)


@pytest.mark.parametrize("asset_class", ASSET_CLASSES)
def test_capital_is_positive_and_below_the_loss_given_default(asset_class):
    for pd, lgd in np.random.default_rng(3).uniform(0.0001, 0.9999, (50, 2)):
        assert 0 < k_function(pd, lgd, asset_class).k < lgd


def test_maturity():
    # At a PD of 1% the slope b is 0.137486 and the published weight at 2.5 years is 92.32%.
    for years in (1, 5):
        weight = k_function(0.01, 0.45, "corporate", years).risk_weight
        assert weight == pytest.approx(0.9232 * (1 + (years - 2.5) * 0.137486), abs=1e-4)


@pytest.mark.parametrize(("sales", "weight"), [(1, 0.7240), (500, 0.9232), (None, 0.9232)])
def test_sme_relief_stops_at_5_and_50_million(sales, weight):
    capital = k_function(0.01, 0.45, "corporate", sales=sales)
    assert capital.risk_weight == pytest.approx(weight, abs=1e-4)


def test_the_pole_of_the_maturity_adjustment_is_refused():
    with pytest.raises(InputError, match="breaks down"):
        k_function(0.000003, 0.45, "corporate")
