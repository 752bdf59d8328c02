"""Sampling intervals hold the true figure nine times in ten, on distributions with closed forms."""

import numpy as np
import pytest
from scipy.stats import norm

from jutaek.models.antithetic import antithetic_pairs
from jutaek.models.capital.risk_measures import (
    mean_interval,
    quantile_interval,
    tail_mean_interval,
)

SEEDS = 500  # so a coverage of 90% has a standard error of 1.3 points

# Each is a value as a function of a normal shock, its quantile, and its mean below that quantile.
NORMAL = (lambda z: z, norm.ppf, lambda p: -norm.pdf(norm.ppf(p)) / p)
LOGNORMAL_LOSS = (
    lambda z: -np.exp(z / 2),
    lambda p: -np.exp(norm.isf(p) / 2),
    lambda p: -np.exp(1 / 8) * norm.cdf(0.5 - norm.isf(p)) / p,
)
SAME_ON_BOTH = (  # of a mirrored pair, so that the second path adds nothing
    lambda z: -np.abs(z),
    lambda p: norm.ppf(p / 2),
    lambda p: -2 * norm.pdf(norm.ppf(p / 2)) / p,
)


def coverage(interval, value_of, truth, paths, antithetic):
    shocks = np.random.default_rng(1).standard_normal((SEEDS, paths // (1 + antithetic)))
    samples = value_of(antithetic_pairs(shocks) if antithetic else shocks)
    return np.mean([low <= truth <= high for low, high in map(interval, samples)])


@pytest.mark.parametrize("antithetic", [False, True])
@pytest.mark.parametrize("distribution", [NORMAL, LOGNORMAL_LOSS, SAME_ON_BOTH])
@pytest.mark.parametrize(("paths", "share"), [(2000, 0.005), (400, 0.05), (200, 0.25)])
def test_percentiles_and_tail_means_are_covered(distribution, antithetic, paths, share):
    value_of, quantile, tail = distribution
    for interval, truth in (
        (lambda values: quantile_interval(values, share, antithetic), quantile(share)),
        (lambda values: tail_mean_interval(values, 1 - share, antithetic), tail(share)),
    ):
        assert 0.85 <= coverage(interval, value_of, truth, paths, antithetic) <= 0.95


@pytest.mark.parametrize("distribution", [NORMAL, LOGNORMAL_LOSS])
def test_a_tail_of_one_path_is_extrapolated(distribution):
    value_of, quantile, tail = distribution
    for interval, truth in (
        (lambda values: quantile_interval(values, 0.005, True), quantile(0.005)),
        (lambda values: tail_mean_interval(values, 0.995, True), tail(0.005)),
    ):
        assert 0.85 <= coverage(interval, value_of, truth, 200, True) <= 0.96


def test_an_upper_percentile_and_the_mean_are_covered():
    value_of, quantile, _ = LOGNORMAL_LOSS
    for interval, truth in (
        (lambda values: quantile_interval(values, 0.95, True), quantile(0.95)),
        (lambda values: mean_interval(values, True), -np.exp(1 / 8)),
    ):
        assert 0.85 <= coverage(interval, value_of, truth, 400, True) <= 0.95


def test_paths_that_are_alike_leave_no_doubt_and_a_handful_no_interval():
    alike = np.full(1000, 3.0)
    assert quantile_interval(alike, 0.005, True) == (3, 3)
    assert tail_mean_interval(alike, 0.95, True) == pytest.approx((3, 3))
    assert quantile_interval(np.arange(6.0), 0.5, True) is None
    assert tail_mean_interval(np.arange(6.0), 0.95, True) is None
