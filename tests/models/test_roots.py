from math import cos, pi

import pytest

from jutaek.models.roots import first_root


@pytest.mark.parametrize(("trials", "root"), [((0, 1, 2, 5), pi / 2), ((6, 5, 2, 0), 3 * pi / 2)])
def test_the_first_sign_change_in_the_order_of_the_trials_is_taken(trials, root):
    assert first_root(cos, trials, 1e-14) == pytest.approx(root, abs=1e-13)


def test_there_is_no_root_without_a_sign_change():
    assert first_root(cos, (0, 1, 6), 1e-14) is None
