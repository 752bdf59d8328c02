"""Time `jutaek fit terminations` on a synthetic history: python benchmarks/fit_terminations.py [N].

The command runs in a process of its own, from CSV to fitted file, so its peak memory is its own.
"""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from jutaek.inputs.fitted_models import read_fit
from jutaek.programmes.khfc.synthetic.loan_history import COEFFICIENTS, generate_history

COMMAND = (
    "fit terminations history.csv --as-of 2025-12-31 --prices prices.csv --rates rates.csv "
    "--improvement 0.02 --no-payoff-under-water --out fit.json"
)


def run(folder: Path) -> tuple[float, int]:
    """Seconds, and the most resident bytes seen at 20 ms intervals."""
    began, peak = time.perf_counter(), 0
    arguments = [sys.executable, "-m", "jutaek", *COMMAND.split()]
    process = psutil.Popen(arguments, cwd=folder, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.02)
    if process.returncode:
        sys.exit("The fit failed.")
    return time.perf_counter() - began, peak


def main(loans: int) -> None:
    history = generate_history(loans, seed=1, valuation_month=12 * 2025 + 11)
    tables = {
        "history": history.loans,
        "prices": history.house_prices,
        "rates": history.short_rates,
    }
    with TemporaryDirectory() as name:
        folder = Path(name)
        for stem, table in tables.items():
            table.to_csv(folder / f"{stem}.csv", index=False, encoding="utf-8")
        seconds, peak = run(folder)
        fit = read_fit(folder / "fit.json", "terminations")
    print(f"{loans:,} loans, {fit.diagnostics['observations']:,} loan-months")
    print(f"{seconds:.1f} s, peak {peak / 1e9:.2f} GB")
    for estimate in fit.estimates:
        cause, covariate = estimate.name.split(".")
        true = COEFFICIENTS[cause].get(covariate, 0.0)
        errors = (estimate.value - true) / estimate.standard_error
        print(f"{estimate.name:22}{estimate.value:8.3f}, true {true:5.1f}: {errors:+.1f} errors")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 150_000)
