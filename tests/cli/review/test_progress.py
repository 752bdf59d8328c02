"""One bar for the whole review."""

import io

import rich.progress
from rich.console import Console

from jutaek import run_review
from jutaek.cli.review.progress import ReviewBar
from tests.support import QUICK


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
