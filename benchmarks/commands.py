"""Whole commands: reading, projecting and writing every report."""

from benchmarks.measure import (
    Measured,
    Setup,
    compile_kernel,
    judge,
    jutaek,
    review,
    sample,
    with_keys,
    without,
)
from jutaek.inputs.config.load import load_review
from jutaek.projection.execution.engine import Engine
from jutaek.projection.execution.workers import start_workers
from jutaek.projection.valuation import build_book

MOST_GB, MOST_OF_RELEASE, AIM_OF_RELEASE = 2.0, 0.5, 0.25


def _show(label: str, run: Measured) -> None:
    value = run.results["headline"]["economic_value"]
    figures = f"{run.seconds:7.1f} s {run.cpu_seconds:7.1f} CPU s {run.peak_gb:5.2f} GB"
    print(f"{label:<60}{figures}   economic value {value:.6g}", flush=True)


def _described(name: str, run: Measured) -> str:
    results = run.results
    paths = results["stochastic"], results["stresses"][0], results["sensitivities"][0]
    counts = " / ".join(f"{each['paths']:,}" for each in paths)
    return f"{name}, {results['loans_in_force']:,.0f} loans, {counts} paths"


def national(setup: Setup) -> None:
    """The sample review with new business and every study, against the release's own sample."""
    print("paths are those of the headline / the stresses / the other studies")
    counts = ("paths", "stress_paths", "parameter_paths")
    studies = {f"analysis.{name}": setup.study_paths for name in counts}
    keys = with_keys({"stochastic.paths": setup.paths, **studies})
    compile_kernel(setup.folder, "khfc")
    run = review(sample(setup.folder, setup.loans), *keys, *setup.worker_flags)
    _show(_described("this version", run), run)
    for warning in run.results["warnings"]:
        print(f"warning: {warning}")
    judge("peak memory, GB", run.peak_gb, MOST_GB)
    if setup.release:
        compile_kernel(setup.folder, "khfc", setup.release)
        path = sample(setup.folder, setup.loans, release=setup.release)
        before = review(path, *setup.worker_flags, release=setup.release)
        _show(_described("the release", before), before)
        judge("time ÷ the release's", run.seconds / before.seconds, MOST_OF_RELEASE)
        judge("the same, against the aim", run.seconds / before.seconds, AIM_OF_RELEASE)


def start_up(setup: Setup) -> None:
    quote = ("quote", "--age", 70, "--house-value", 300_000_000, "--date", "2026-03-01")
    for arguments in (("--help",), quote):
        seconds = min(jutaek(*arguments).seconds for _ in range(5))
        print(f"jutaek {arguments[0]:<45}{seconds:7.2f} s")


def demo(setup: Setup) -> None:
    def run(name: str, programme: str, release: str | None) -> float:
        compile_kernel(setup.folder, programme, release)
        flags = ("--out", setup.folder / f"{name} {programme}", "--programme", programme)
        found = jutaek("demo", *flags, "--json", *setup.worker_flags, release=release)
        _show(_described(f"{programme}, {name}", found), found)
        return found.seconds

    for programme in ("khfc", "hecm"):
        seconds = run("this version", programme, None)
        if setup.release:
            before = run("the release", programme, setup.release)
            judge(f"{programme}, time ÷ the release's", seconds / before, 1.0)


def deterministic(setup: Setup) -> None:
    flags = (*without("stochastic", "stresses", "analysis", "new_business"), *setup.worker_flags)
    sizes = setup.loans, 10 * setup.loans
    small, large = runs = [review(sample(setup.folder, loans), *flags) for loans in sizes]
    for loans, run in zip(sizes, runs, strict=True):
        _show(f"base case, {loans:,} loans", run)
    print(f"ten times the loans take {large.seconds / small.seconds:.1f} times as long")


def path_memory(setup: Setup) -> None:
    path, off = sample(setup.folder, 100), ("stresses", "analysis", "new_business")
    few, many = (
        review(path, *without(*off), *with_keys({"stochastic.paths": paths}))
        for paths in (2000, 42_000)
    )
    _show("100 loans × 2,000 paths", few)
    _show("100 loans × 42,000 paths", many)
    spec = load_review(path, dict.fromkeys(off)).spec
    book, horizon = build_book(spec)
    with start_workers() as workers:
        one = Engine(workers).project(spec.basis, book, 1, horizon)
    kept = [*one.closed.by_path.values(), *one.present_values.values(), one.new_business_npv]
    added, own = (many.peak_gb - few.peak_gb) * 1e6 / 40_000, sum(x.nbytes for x in kept) / 1e3
    print(f"a path adds {added:.1f} kB to the peak, and its own results take {own:.1f} kB")
