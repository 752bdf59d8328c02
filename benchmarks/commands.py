"""Whole commands: reading, projecting and writing every report."""

from pathlib import Path

from benchmarks.measure import Measured, jutaek, review, sample, without
from jutaek.inputs.config.load import load_review
from jutaek.projection.execution.engine import Engine
from jutaek.projection.execution.workers import start_workers
from jutaek.projection.valuation import build_book


def _show(label: str, run: Measured) -> None:
    value = run.results["headline"]["economic_value"]
    print(f"{label:<52}{run.seconds:7.1f} s {run.peak_gb:6.2f} GB   economic value {value:.6g}")


def start_up(folder: Path) -> None:
    quote = ("quote", "--age", 70, "--house-value", 300_000_000, "--date", "2026-03-01")
    for arguments in (("--help",), quote):
        seconds = min(jutaek(*arguments).seconds for _ in range(5))
        print(f"jutaek {arguments[0]:<45}{seconds:7.2f} s")


def demo(folder: Path) -> None:
    for programme in ("khfc", "hecm"):
        run = jutaek("demo", "--out", folder / programme, "--programme", programme, "--json")
        _show(f"demo, {programme}", run)


def deterministic(folder: Path) -> None:
    flags = without("stochastic", "stresses", "analysis", "new_business")
    small, large = (review(sample(folder, loans), *flags) for loans in (150_000, 1_500_000))
    _show("base case, 150,000 loans", small)
    _show("base case, 1,500,000 loans", large)
    print(f"ten times the loans take {large.seconds / small.seconds:.1f} times as long")


def stochastic(folder: Path) -> None:
    run = review(sample(folder, 150_000), *without("stresses", "analysis"), *_paths(1000))
    _show("150,000 loans × 1,000 paths, with new business", run)


def path_memory(folder: Path) -> None:
    path, off = sample(folder, 100), ("stresses", "analysis", "new_business")
    few, many = (review(path, *without(*off), *_paths(paths)) for paths in (2000, 42_000))
    _show("100 loans × 2,000 paths", few)
    _show("100 loans × 42,000 paths", many)
    spec = load_review(path, dict.fromkeys(off)).spec
    book, horizon = build_book(spec)
    with start_workers() as workers:
        one = Engine(workers).project(spec.basis, book, 1, horizon)
    kept = [*one.closed.by_path.values(), *one.present_values.values(), one.new_business_npv]
    added, own = (many.peak_gb - few.peak_gb) * 1e6 / 40_000, sum(x.nbytes for x in kept) / 1e3
    print(f"a path adds {added:.1f} kB to the peak, and its own results take {own:.1f} kB")


def _paths(paths: int) -> tuple[str, str]:
    return "--set", f"stochastic.paths={paths}"
