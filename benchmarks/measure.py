"""Running the command in a process of its own, to see its time and its peak memory."""

import json
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import psutil


@dataclass(frozen=True)
class Setup:
    """A scratch folder, and the command line's options."""

    folder: Path
    release: str | None = None
    gaspatchio: str | None = None
    loans: int = 150_000
    paths: int = 10_000
    study_paths: int = 1000
    accuracy_loans: int = 40_000
    workers: int | None = None

    @property
    def worker_flags(self) -> tuple[object, ...]:
        return ("--workers", self.workers) if self.workers else ()


@dataclass(frozen=True)
class Measured:
    seconds: float
    cpu_seconds: float
    peak_gb: float
    printed: str

    @property
    def results(self) -> Any:
        return json.loads(self.printed)


def jutaek(*arguments: object, release: str | None = None) -> Measured:
    """Run this checkout's command, or else `release`."""
    command = [release] if release else [sys.executable, "-m", "jutaek"]
    with TemporaryFile() as out, TemporaryFile() as log:
        started, peak, cpu_seconds = time.perf_counter(), 0, 0.0
        process = psutil.Popen([*command, *map(str, arguments)], stdout=out, stderr=log)
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, process.memory_info().rss)
                cpu_seconds = sum(process.cpu_times()[:2])
            with suppress(subprocess.TimeoutExpired, psutil.TimeoutExpired):
                process.wait(0.02)
        seconds = time.perf_counter() - started
        for file in (out, log):
            file.seek(0)
        if process.returncode:
            raise RuntimeError(log.read().decode("utf-8"))
        return Measured(seconds, cpu_seconds, peak / 1e9, out.read().decode("utf-8"))


def sample(folder: Path, loans: int, programme: str = "khfc", release: str | None = None) -> Path:
    """The review file of a sample with that many loans, written once."""
    place = folder / f"{'release-' * bool(release)}{programme}-{loans}"
    if not place.exists():
        jutaek("init", place, "--loans", loans, "--programme", programme, release=release)
    return place / "review.toml"


def review(path: Path, *flags: object, release: str | None = None) -> Measured:
    return jutaek("run", path, "--out", path.parent / "results", "--json", *flags, release=release)


def compile_kernel(folder: Path, programme: str, release: str | None = None) -> None:
    """The first run after installing compiles the kernel. That is kept out of every timing."""
    path = sample(folder, 20, programme, release)
    if not (path.parent / "results").exists():
        off = without("stochastic", "stresses", "analysis", "new_business")
        review(path, *off, release=release)


def without(*sections: str) -> list[str]:
    return [word for section in sections for word in ("--unset", section)]


def with_keys(keys: dict[str, int]) -> list[str]:
    return [word for key, value in keys.items() for word in ("--set", f"{key}={value}")]


def judge(label: str, found: float, bound: float, form: str = ".2f") -> None:
    verdict = "met" if abs(found) <= bound else "NOT MET"
    print(f"{label:<60}{found:>9{form}}   bound {bound:{form}}   {verdict}", flush=True)
