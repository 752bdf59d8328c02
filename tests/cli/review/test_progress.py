"""One bar for the whole review."""

import io
from dataclasses import replace

import pytest
import rich.progress
from rich.console import Console

from jutaek import run_review
from jutaek.cli.review.progress import ReviewBar
from jutaek.projection.execution.workload import Workload
from jutaek.projection.valuation import run_valuation
from tests.support import QUICK, spec_of


def test_the_bar_only_moves_forward_through_every_stage(sample, monkeypatch):
    monkeypatch.setattr("jutaek.projection.execution.workload._REPORTS", 1)
    bar = rich.progress.Progress(console=Console(file=io.StringIO()))
    seen = []

    class Watched(ReviewBar):
        def overall(self, share):
            super().overall(share)
            seen.append((bar.tasks[0].description, bar.tasks[0].percentage))

    settings = QUICK | {"analysis.sensitivities": True, "analysis.paths": 2}
    run_review(sample, settings=settings, progress=Watched(bar, bar.add_task("", total=None)))
    stages, percentages = zip(*seen, strict=True)
    assert {"base case", "random paths", "sensitivity to mortality"} <= set(stages)
    assert list(percentages) == sorted(percentages)
    assert percentages[stages.index("sensitivity to house_growth")] < 60
    assert 80 < percentages[-1] < 100


def test_the_plan_of_a_review_with_every_study_is_near_the_work_done(sample, engine):
    settings = {key: value for key, value in QUICK.items() if key not in ("analysis", "stresses")}
    counts = {f"analysis.{name}": 2 for name in ("paths", "stress_paths", "parameter_paths")}
    spec = spec_of(sample, settings | counts | {"stochastic.representative_loans": 60})
    run_valuation(spec, replace(engine, workload=(workload := Workload())))
    assert workload.done == pytest.approx(workload.planned, rel=0.15)
