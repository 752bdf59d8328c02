"""The engine beside lifelib, gaspatchio and the same model in NumPy, in loan-path-months a second.

Only live months count: those from a loan's first to the one in which its last life reaches the
limiting age. Reading files and compiling are left out of every timing here.
"""

import json
import subprocess
import time
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from benchmarks.measure import Setup, sample
from jutaek.inputs.config.load import load_review
from jutaek.models.spec import ValuationSpec
from jutaek.projection.book import Book
from jutaek.projection.execution.engine import Engine
from jutaek.projection.execution.workers import available_cores, start_workers
from jutaek.projection.scenarios.draws import Block
from tests import numpy_model

LIFELIB_SCENARIOS = (1000, 5000, 20_000)  # its best is taken
NUMPY_LOANS = (64, 256, 1024)  # likewise
GASPATCHIO_LOANS = (2000, 10_000, 50_000)  # likewise


@dataclass(frozen=True)
class Timed:
    label: str
    live_months: float
    seconds: float
    result: float

    @property
    def rate(self) -> float:
        return self.live_months / self.seconds

    def show(self) -> "Timed":
        figures = f"{self.seconds:7.1f} s {self.rate / 1e6:8.1f} million/s"
        print(f"{self.label:<52}{figures}   result {self.result:.10g}", flush=True)
        return self


def _spec(folder: Path, loans: int, programme: str = "khfc") -> ValuationSpec:
    settings = {"new_business": None, "stresses": None, "stochastic.representative_loans": None}
    return load_review(sample(folder, loans, programme), settings).spec


def _live_months(spec: ValuationSpec, book: Book) -> int:
    chunks = book.chunks(spec.basis.mortality.limiting_age)
    return sum(int(chunk.loans["last_month"].sum()) for chunk in chunks)


def _engine(
    spec: ValuationSpec, paths: int, loans: int | None = None, workers: int | None = None
) -> Timed:
    book = Book.of(spec.basis, spec.loans.head(loans or len(spec.loans)))
    with start_workers(workers) as threads:
        Engine(threads).project(spec.basis, Book.of(spec.basis, spec.loans.head(1)), 2)
        started = time.perf_counter()
        npv = Engine(threads).project(spec.basis, book, paths).npv.mean()
        seconds = time.perf_counter() - started
    label = f"{spec.basis.programme.name}, {len(book.loans):,} loans × {paths:,} paths"
    threads_used = f", {workers or available_cores()} thread(s)"
    return Timed(label + threads_used, _live_months(spec, book) * paths, seconds, npv).show()


def _numpy(spec: ValuationSpec, loans: int) -> Timed:
    """On loans of one age, so that it spends no time on months that are not live."""
    youngest = spec.loans[["birth_month", "spouse_birth_month"]].max(axis=1)
    table = spec.loans.iloc[np.argsort(youngest.to_numpy())[len(youngest) // 2 :][:loans]]
    started = time.perf_counter()
    npv = numpy_model.project(spec.basis, table, Block(0, 128))["npv"].sum(axis=0).mean()
    seconds = time.perf_counter() - started
    book = Book.of(spec.basis, table)
    with start_workers(1) as threads:
        compiled = Engine(threads).project(spec.basis, book, 128).npv.mean()
    label = f"NumPy, {loans:,} loans × 128 paths (off by {abs(npv / compiled - 1):.0e})"
    return Timed(label, _live_months(spec, book) * 128, seconds, npv).show()


def _lifelib(scenarios: int) -> Timed:
    import lifelib
    import modelx

    model = modelx.read_model(Path(lifelib.__file__).parent / "libraries/savings/CashValue_ME_EX4")
    model.Projection.scen_size = scenarios
    started = time.perf_counter()
    value = model.Projection.result_pv()["Net Cashflow"].mean()
    seconds = time.perf_counter() - started
    live_months = model.Projection.proj_len().sum()
    model.close()
    label = f"lifelib CashValue_ME_EX4, 9 points × {scenarios:,} scenarios"
    return Timed(label, live_months, seconds, value).show()


def _gaspatchio(python: str, loans: int) -> Timed:
    command = [python, str(Path(__file__).with_name("gaspatchio_loan.py")), str(loans)]
    printed = subprocess.run(command, stdout=subprocess.PIPE, check=True, encoding="utf-8").stdout
    label = f"gaspatchio, {loans:,} plain loans × 1 path"
    return Timed(label, **json.loads(printed.splitlines()[-1])).show()


def throughput(setup: Setup) -> None:
    national = _spec(setup.folder, setup.loans)
    khfc = _engine(national, 256, workers=setup.workers)
    one_thread = _engine(national, 128, workers=1)
    hecm = _engine(_spec(setup.folder, setup.loans, "hecm"), 256, workers=setup.workers)
    in_numpy = max(_numpy(national, loans).rate for loans in NUMPY_LOANS)
    print(
        f"KHFC is {khfc.rate / in_numpy:.0f}× NumPy, "
        f"or {one_thread.rate / in_numpy:.0f}× on one thread"
    )
    print(f"HECM runs at {hecm.rate / khfc.rate:.0%} of KHFC's throughput")
    if setup.gaspatchio:
        peer = max(_gaspatchio(setup.gaspatchio, loans).rate for loans in GASPATCHIO_LOANS)
        print(f"KHFC is {khfc.rate / peer:.0f}× gaspatchio, on all cores with a far simpler loan")
    else:
        print("gaspatchio is left out: name a Python that has it with --gaspatchio")
    if find_spec("lifelib") is None:
        print('lifelib is not installed, so it is left out: pip install ".[benchmark]"')
        return
    peer = max(_lifelib(scenarios).rate for scenarios in LIFELIB_SCENARIOS)
    print(
        f"KHFC is {khfc.rate / peer:.0f}× lifelib, which models another product and uses one thread"
    )


def scaling(setup: Setup) -> None:
    spec = _spec(setup.folder, 100_000)
    shuffled = ValuationSpec(spec.basis, spec.loans.sample(frac=1, random_state=1))
    demo = _engine(shuffled, 500, 10_000)
    more_loans, more_paths = _engine(shuffled, 500, 100_000), _engine(shuffled, 5000, 10_000)
    print(f"ten times the loans take {more_loans.seconds / demo.seconds:.1f} times as long")
    print(f"ten times the paths take {more_paths.seconds / demo.seconds:.1f} times as long")
