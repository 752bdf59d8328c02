import numpy as np
import pytest

from jutaek.models.options.sensitivity import OptionBasis, sensitivities
from validation.options import WANG_KIM, WANG_KIM_LOAN


def test_every_table_passes_through_the_published_base_case_and_slopes_the_right_way():
    tables = sensitivities(WANG_KIM, WANG_KIM_LOAN.strike)
    slopes = {"loan_rate": 1, "rate": -1, "volatility": 1, "years": 1}
    assert [table.varied for table in tables] == list(slopes)
    for table in tables:
        assert table.options.put[table.points == table.base] == pytest.approx([3616], abs=1)
        assert (slopes[table.varied] * np.diff(table.options.put) > 0).all()


def test_a_fixed_strike_has_no_loan_rate_table_and_no_grid_goes_negative():
    tables = sensitivities(OptionBasis(100, years=1, rate=0.03, volatility=0), 90.0)
    assert [table.varied for table in tables] == ["rate", "volatility", "years"]
    assert all((table.points >= 0).all() and (table.strikes == 90).all() for table in tables)
