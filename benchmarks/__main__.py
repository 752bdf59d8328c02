"""python -m benchmarks [PART …]. Leave the machine idle: most figures are ratios of times."""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.accuracy import accuracy
from benchmarks.commands import demo, deterministic, national, path_memory, start_up
from benchmarks.measure import Setup
from benchmarks.throughput import scaling, throughput

USUAL = (national, accuracy, demo)
OTHERS = (throughput, scaling, path_memory, deterministic, start_up)
PARTS = {part.__name__: part for part in (*USUAL, *OTHERS)}
SIZES = {
    "loans": "in the national book",
    "paths": "of the national review",
    "study_paths": "of its studies, and of `accuracy`",
    "accuracy_loans": "in each book that `accuracy` runs whole under every stress",
    "workers": "threads; the default is one for each core",
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument(
    "parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; the default is the first three"
)
parser.add_argument("--release", metavar="COMMAND", help="an earlier `jutaek`, to compare with")
parser.add_argument("--gaspatchio", metavar="PYTHON", help="a Python that has gaspatchio")
for size, meaning in SIZES.items():
    flag, default = "--" + size.replace("_", "-"), getattr(Setup, size)
    parser.add_argument(flag, type=int, default=default, metavar="N", help=meaning)
options = vars(parser.parse_args())
chosen = options.pop("parts") or [part.__name__ for part in USUAL]
if unknown := set(chosen) - set(PARTS):
    parser.error(f"there is no part named {', '.join(unknown)}")
with TemporaryDirectory() as scratch:
    for name in chosen:
        print(f"\n{name}", flush=True)
        PARTS[name](Setup(Path(scratch), **options))
