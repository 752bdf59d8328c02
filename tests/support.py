"""Small pieces that many tests share."""

from pathlib import Path

import pandas as pd

from jutaek.inputs.config.load import load_review

EXAMPLE = Path(__file__).parent / "worked_example" / "review.toml"

# Settings that make the sample quick: no reruns, few paths and few new loans.
QUICK = {
    "stresses": None,
    "analysis": None,
    "stochastic.paths": 6,
    "new_business.points_per_year": 4,
    "fiscal.years": 12,
}


def spec_of(path, settings=None):
    return load_review(path, settings).spec


def tape_of(review):
    return pd.read_csv(review.with_name("loans.csv"), dtype={"loan_id": str})


def write_tape(review, tape, name="loans.csv"):
    tape.to_csv(review.with_name(name), index=False, encoding="utf-8")


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")
