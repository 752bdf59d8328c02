"""The gaps below are findings, not targets. If one moves, explain it and rewrite the page."""

import tomllib
from dataclasses import asdict

import numpy as np
import pytest

from jutaek.sample import write_sample
from validation.hindcast import estimation
from validation.hindcast.book import load_past, monthly_flows
from validation.hindcast.comparisons import Hindcast
from validation.hindcast.estimation import LINE_OF, Behaviour, estimate
from validation.hindcast.published import span

# Computed against published, in percent.
COUNT_GAPS = {
    "terminations_voluntary": {
        **{"2014": 23.4, "2016": -0.9, "2017": -3.7, "2018": -12.6, "2018-01..09": -9.6},
        **{"2019": 10.4, "2020": -34.7, "2021": -46.3, "2021-01..09": -49.1, "2022": 18.3},
    },
    "terminations_death_and_withdrawn": {
        **{"2016": -24.0, "2017": 9.1, "2018": 9.1, "2019": 4.2},
        **{"2020": 5.6, "2021": 9.1, "2021-01..09": 5.0, "2022": 3.8},
    },
    "terminations_death": {"2022": 15.0},
    "terminations_all": {
        **{"2017": -0.2, "2018": -6.9, "2019": 8.4, "2020": -25.2, "2021": -35.4},
        **{"2021-01..06": -40.2, "2022": 13.0, "2022-01..06": -2.9, "2023-01..06": 31.2},
    },
    "in_force": {
        **{"2021-09": 4.8, "2021-12": 4.3, "2022-09": 3.9, "2022-12": 3.2},
        **{"2023-06": 1.3, "2023-09": 2.1},
    },
}
PAYMENT_GAPS = {  # as cash, and with fees and interest
    "2007-07..2009-12": (-41.0, -21.8),
    "2021-01..09": (-15.4, -0.1),
    "2022-01..06": (-16.2, 5.8),
    "2022-01..09": (-19.1, 2.1),
    "2023-01..06": (-30.1, -7.0),
    "2023-01..09": (-28.1, -4.1),
}
BAND = 0.5  # percentage points


@pytest.fixture(scope="module")
def past(public_data):
    return load_past(public_data)


@pytest.fixture(scope="module")
def fit(past):
    return estimate(past, Behaviour())


@pytest.fixture(scope="module")
def hindcast(past, fit):
    return Hindcast(past, fit.behaviour)


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    review = write_sample(tmp_path_factory.mktemp("hindcast") / "sample", "khfc", 1, 1)
    return tomllib.loads(review.read_text(encoding="utf-8"))


def test_periods_cover_their_months():
    january = 12 * 2021
    assert span("2021") == (january, january + 11)
    assert span("2021-09") == (january + 8, january + 8)
    assert span("2021-01..09") == (january, january + 8)
    assert span("2020..2021") == (january - 12, january + 11)
    assert span("2020-07..2021-06") == (january - 6, january + 5)


def test_the_book_has_the_published_contracts_and_means(past, hindcast):
    flows = hindcast.flows()
    assert flows.over("2007-07..2016-12", "entrants") == pytest.approx(39_429)
    assert flows.over("2022", "entrants") == pytest.approx(14_580)
    for period, house in (("2007-07..2019-12", 297e6), ("2020", 377e6)):
        mean = flows.over(period, "entrant_house_value") / flows.over(period, "entrants")
        assert mean == pytest.approx(house)
    for period, payment in (("2007..2014", 980_000), ("2021", 1_513_000)):
        loans = past.loans[past.loans["start_month"].between(*span(period))]
        mean = np.average(loans["monthly_payment"], weights=loans["count"])
        assert mean == pytest.approx(payment)


def test_each_gap_in_the_counts(hindcast):
    counts = hindcast.counts()
    gaps = 100 * (counts["computed"] / counts["published"] - 1)
    known = {(name, at): gap for name, each in COUNT_GAPS.items() for at, gap in each.items()}
    assert gaps.to_dict() == pytest.approx(known, abs=BAND)


def test_each_gap_in_the_payments(hindcast):
    paid = hindcast.payments()
    for position, column in enumerate(("cash", "with_charges")):
        gaps = 100 * (paid[column] / paid["published"] - 1)
        known = {period: pair[position] for period, pair in PAYMENT_GAPS.items()}
        assert gaps.to_dict() == pytest.approx(known, abs=BAND)


def test_the_multiple_under_each_deferral(hindcast):
    multiples = hindcast.multiples()
    assert multiples[2015].to_dict() == pytest.approx(
        {0: 6.02, 15: 12.04, 20: 12.78, 28: 13.48}, abs=0.05
    )
    assert multiples[2016].to_dict() == pytest.approx(
        {0: 6.47, 15: 12.61, 20: 13.39, 28: 14.15}, abs=0.05
    )


def test_the_fit_recovers_the_behaviour_that_made_its_counts(past, monkeypatch):
    true = Behaviour(force_multiplier=0.6, voluntary_rate=0.05, house_growth=3.0)
    flows = monthly_flows(true.applied_to(past.basis), past.book(2019), 2019)
    made = [(line, y, round(flows.over(y, line), 1)) for line, y, _ in estimation.fitted_counts()]
    monkeypatch.setattr(estimation, "fitted_counts", lambda: made)
    found = estimate(past, Behaviour(), tuple(LINE_OF)).behaviour
    assert asdict(found) == pytest.approx(asdict(true), rel=0.01)


def test_the_fit_sees_no_count_after_2019():
    years = sorted(int(year) for _, year, _ in estimation.fitted_counts())
    assert years == [2014, 2016, 2016, 2017, 2017, 2018, 2018, 2019, 2019]


def test_the_response_to_growth_is_not_identified(past):
    free = estimate(past, Behaviour(), tuple(LINE_OF))
    found = free.behaviour.house_growth, free.standard_errors["house_growth"]
    assert found == pytest.approx((9.1, 6.5), abs=0.2)


def test_the_sample_uses_the_estimates(sample, fit):
    termination, sources = sample["termination"], sample["sources"]
    stated = {
        "force_multiplier": sample["mortality"]["force_multiplier"],
        "move_out_factor": termination["move_out_factor"],
        "voluntary_rate": termination["voluntary_rate"],
        **termination["payoff_response"],
    }
    assert stated == {name: float(f"{x:.2g}") for name, x in asdict(fit.behaviour).items()}
    errors = {
        "mortality.force_multiplier": f"{fit.standard_errors['force_multiplier']:.2f}",
        "termination.voluntary_rate": f"{100 * fit.standard_errors['voluntary_rate']:.2f}",
    }
    for key, error in errors.items():
        assert sources[key]["status"] == "fitted"
        assert all(error in sources[key]["note"][language] for language in ("en", "ko"))


@pytest.mark.parametrize("stress", ["longer_lives", "combined"])
def test_the_samples_longer_lives_are_a_fifth_off_its_own_death_rates(sample, stress):
    stressed = sample["stresses"][stress]["mortality"]["force_multiplier"]
    assert stressed == pytest.approx(0.8 * sample["mortality"]["force_multiplier"])
