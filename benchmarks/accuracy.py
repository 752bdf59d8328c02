"""Each programme's sample on representative loans, against its whole book on the same paths."""

from benchmarks.measure import Setup, judge, sample
from jutaek import run_review
from jutaek.inputs.config.load import load_review
from jutaek.models.spec import ValuationSpec
from jutaek.projection.analyses.study import Study
from jutaek.projection.execution.engine import Engine
from jutaek.projection.execution.workers import start_workers
from jutaek.projection.valuation import build_book

# Shares of the guarantee balance.
MEAN_BOUND, TAIL_BOUND, STRESS_BOUND = 0.0005, 0.0025, 0.0005
STRESS_BOUND_OF_CHANGE = 0.01


def accuracy(setup: Setup) -> None:
    for programme in ("khfc", "hecm"):
        _compare(setup, programme)


def _compare(setup: Setup, programme: str) -> None:
    path = sample(setup.folder, setup.accuracy_loans, programme)
    # Economic value is of the loans in force, so new business and its stresses cannot move it.
    stresses = load_review(path, None).spec.stresses
    on_demand = (f"stresses.{each.name}" for each in stresses if each.new_loans is not None)
    settings: dict[str, object] = dict.fromkeys(("new_business", "analysis", *on_demand))
    settings |= {"stochastic.paths": setup.study_paths, "analysis.paths": 2}
    estimate, exact = (
        run_review(path, settings=settings | extra, workers=setup.workers).to_dict()
        for extra in ({}, {"stochastic.representative_loans": None})
    )
    balance, stated = exact["base"]["guarantee_balance"], estimate["stochastic"]["representative"]
    if stated is None:
        print(f"{programme}: the book is no larger than its sample, so it ran exactly")
        return
    print(
        f"{programme}: {stated['loans']:,} of {setup.accuracy_loans:,} loans on "
        f"{setup.study_paths:,} paths. Errors are shares of the guarantee balance. It states "
        f"{stated['mean_error'] / balance:.3%} for the mean and "
        f"{stated['path_error'] / balance:.3%} for a path"
    )
    found, true = (each["stochastic"]["economic_value"] for each in (estimate, exact))
    judge("  mean", (found["mean"] - true["mean"]) / balance, MEAN_BOUND, ".3%")
    found, true = (next(t for t in each["tails"] if t["level"] == 0.99) for each in (found, true))
    for key, label in (("tail_mean", "mean of the worst 1%"), ("percentile", "1st percentile")):
        judge(f"  {label}", (found[key] - true[key]) / balance, TAIL_BOUND, ".3%")
    as_studies = _stresses_as_a_study(load_review(path, settings).spec, setup)
    for found, true, study in zip(estimate["stresses"], exact["stresses"], as_studies, strict=True):
        change = true["change"] / balance
        bound = max(STRESS_BOUND, STRESS_BOUND_OF_CHANGE * abs(change))
        label = f"  stress {true['name']}, a change of {change:+.2%}"
        judge(label, found["change"] / balance - change, bound, ".3%")
        judge("    as the other studies measure it", study / balance - change, bound, ".3%")


def _stresses_as_a_study(spec: ValuationSpec, setup: Setup) -> list[float]:
    """Sensitivities and solvers use a subsample. The stresses' exact changes show what it costs."""
    book, _ = build_book(spec)
    with start_workers(setup.workers) as workers:
        engine = Engine(workers, keep_paths=False)
        headline = engine.project(spec.basis, book, spec.paths)
        study = Study(engine, headline, headline.sampling.sample, spec.paths)
        return [each.mean() for each in study.changes([(s.basis, "") for s in spec.stresses])]
