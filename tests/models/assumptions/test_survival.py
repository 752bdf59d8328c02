import numpy as np
import pytest

from jutaek.models.assumptions.mortality import LifeTable, Mortality
from jutaek.models.assumptions.survival import (
    CohortSurvival,
    last_survivor,
    survival_curve,
    survival_to_end,
)


def test_the_curve_meets_the_table_at_whole_years_with_a_constant_force_between():
    curve = survival_curve(np.array([[0.19, 0.5], [0.0, 1.0]]))
    assert curve[0, [0, 6, 12, 24]] == pytest.approx([1, 0.9, 0.81, 0.405])
    assert curve[1].tolist() == [1] * 13 + [0] * 12


def test_survival_to_the_end_includes_the_month_it_starts_in():
    assert survival_to_end(np.array([0.5, 0.8, 0.9])) == pytest.approx([0.36, 0.72, 0.9])


def test_the_last_survivor_keeps_its_precision_at_great_ages():
    either = last_survivor(np.array([0.5, 1e-20]), np.array([0.2, 2e-20]))
    assert either == pytest.approx([0.6, 3e-20], rel=1e-14, abs=0)


def test_a_cohort_ages_on_its_birthday_and_improves_each_january():
    table = LifeTable(np.array([[0.1, 0.2], [0.3, 0.4]]))
    months = np.arange(12 * 2020 + 6, 12 * 2022 + 7)  # from birth to the second birthday
    cohort = CohortSurvival(Mortality(table, 2020, improvement=0.5), months)
    monthly = cohort.through(months, months[0], 1)
    assert 1 - monthly[::6] ** 12 == pytest.approx([0.3, 0.15, 0.2, 0.1, 1])
