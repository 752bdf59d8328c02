import pytest

from jutaek.models.options.strikes import LevelLoan


@pytest.mark.parametrize(("method", "strike"), [("contract", 459_092), ("wang-kim", 471_987)])
def test_wang_and_kims_base_case(method, strike):
    loan = LevelLoan(300_000, 822, 0.02, 0.005, method)
    assert loan.strike(0.0527, 264) == pytest.approx(strike, abs=0.5)
    assert loan.strike(0.0527, 0) == 6000


def test_wang_and_kims_strike_without_interest():
    loan = LevelLoan(1000, 10, 0.02, 0.005, "wang-kim")
    assert loan.strike(0, 24) == pytest.approx(240 + 20 + 0.005 * 2 * 240)


def test_the_three_parts_of_wang_and_kims_strike():
    def strike(payment, upfront, annual):
        return LevelLoan(300_000, payment, upfront, annual, "wang-kim").strike(0.0527, 264)

    payments = strike(822, 0, 0)
    parts = payments, strike(0, 0.02, 0), strike(822, 0, 0.005) - payments
    assert parts == pytest.approx((408_025, 19_080, 44_883), abs=1)
