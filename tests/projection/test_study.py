"""A study's shortcuts, against running each case by itself on all its loans."""

import numpy as np
import pytest

from jutaek.projection.accounts.running_total import running_total
from jutaek.projection.analyses.reruns import with_house_fall, with_rate_rise
from jutaek.projection.analyses.study import Study, matched
from jutaek.projection.book import Book
from jutaek.projection.execution.run import Run
from jutaek.projection.kernel.compilation import compiled_kernel
from jutaek.projection.representative import study_size
from jutaek.sample import write_sample
from tests.support import QUICK, spec_of

PATHS = 384


@pytest.fixture(scope="module")
def headline(tmp_path_factory, engine):
    review = write_sample(tmp_path_factory.mktemp("study"), "khfc", 1200, seed=5)
    spec = spec_of(review, QUICK | {"stochastic.representative_loans": 600, "new_business": None})
    return engine.project(spec.basis, Book.of(spec.basis, spec.loans), PATHS)


@pytest.mark.parametrize("kind", ["sample", "pooled"])
def test_a_subsample_follows_the_representative_loans(headline, engine, kind):
    book, basis = getattr(headline.sampling, kind), headline.basis
    assert study_size(len(book.loans), PATHS) == 250
    bases = [basis, with_house_fall(basis, 0.2), with_rate_rise(basis, -0.01)]
    exact = [engine.project(each, book, PATHS).economic_values for each in bases]
    found = Study(engine, headline, book, PATHS).values([(each, "") for each in bases])
    for estimate, true in zip(found, exact, strict=True):
        assert estimate.std() == pytest.approx(true.std(), rel=0.01)
        change = (true - exact[0]).mean()
        assert (estimate - found[0]).mean() == pytest.approx(change, rel=0.01)


def test_runs_give_the_same_figures_together_as_alone_and_without_the_fund(headline, engine):
    book, basis = headline.sampling.sample.where(np.arange(600) % 20 == 0), headline.basis
    cases = [(basis, 130), (with_house_fall(basis, 0.2), None), (with_rate_rise(basis, 0.01), 3)]
    together = engine.project_each([Run.for_value(each, book, n, "") for each, n in cases])
    for found, (each, paths) in zip(together, cases, strict=True):
        assert found.npv.tolist() == engine.project(each, book, paths).npv.tolist()


def test_the_base_case_and_the_paths_share_one_compiled_kernel(headline, engine):
    engine.project(headline.basis, headline.sampling.sample)
    assert len(compiled_kernel(headline.basis.programme).signatures) == 1


def test_a_running_total_is_numpys_and_leaves_its_input_alone():
    amounts = np.random.default_rng(0).normal(size=(30, 5))[::-1, 1:]
    before = amounts.copy()
    assert np.array_equal(running_total(amounts), np.cumsum(before, axis=0))
    assert np.array_equal(amounts, before)


def test_matching_undoes_a_shift_and_a_stretch_and_leaves_a_constant_alone():
    true = np.random.default_rng(0).normal(size=50)
    assert matched(3 + 1.2 * true, true[:10]) == pytest.approx(true)
    assert matched(np.full(50, 0.1), np.full(10, 0.3)) == pytest.approx(np.full(50, 0.3))


def test_few_paths_or_few_loans_take_no_subsample():
    assert [study_size(2000, paths) for paths in (None, 128, 1000)] == [2000, 2000, 250]
    assert study_size(260, 1000) == 260
