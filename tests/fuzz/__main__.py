"""Fuzz the readers. Every input must end in a result or an InputError."""

import argparse
import faulthandler
from pathlib import Path

from tests.fuzz.runner import SHARES, Failure, Tally, fuzz, memory_cap


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("--inputs", type=int, default=20_000, help="how many, over all readers")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--reader", action="append", choices=SHARES, help="only this; repeatable")
    parser.add_argument("--out", type=Path, default=Path("build/fuzz"), help="for failing inputs")
    options = parser.parse_args(arguments)

    shares = {reader: SHARES[reader] for reader in options.reader or SHARES}
    whole = sum(shares.values())
    counts = {reader: -(-options.inputs * share // whole) for reader, share in shares.items()}
    print(f"{'Reader':16}{'inputs':>9}{'read':>9}{'refused':>9}{'failed':>9}{'CPU s':>9}")
    total = Tally("All")
    with memory_cap():
        for tally in fuzz(counts, options.seed):
            _print_row(tally)
            _save(tally.failures, options.out)
            total.outcomes += tally.outcomes
            total.seconds += tally.seconds
    _print_row(total)
    return 1 if total.outcomes["failed"] else 0


def _print_row(tally: Tally) -> None:
    counts = (tally.outcomes[each] for each in ("read", "refused", "failed"))
    figures = (tally.outcomes.total(), *counts, round(tally.seconds))
    print(f"{tally.reader:16}" + "".join(f"{figure:9,}" for figure in figures), flush=True)


def _save(failures: list[Failure], folder: Path) -> None:
    """Save every failing input with its traceback, and name one of each kind."""
    for failure in failures:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / failure.name).write_bytes(failure.data)
        trace = folder / f"{failure.name}.traceback"
        trace.write_text(failure.trace, encoding="utf-8", errors="backslashreplace")
    for (error, *places), failure in {each.kind: each for each in failures}.items():
        place = "".join(f" at {file}:{line}" for file, line in places)
        print(f"  {error.__name__}{place}: {folder / failure.name}", flush=True)


if __name__ == "__main__":
    faulthandler.enable()  # a crash inside a library then says where it was
    raise SystemExit(main())
