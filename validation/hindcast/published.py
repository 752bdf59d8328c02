"""KHFC's published statistics, and the months that each figure covers."""

from functools import cache

import pandas as pd

from jutaek.inputs.dated_terms import month
from validation import PUBLISHED

FILES = ("khfc_statistics.csv", "khfc_more_statistics.csv")


@cache
def _rows() -> pd.DataFrame:
    return pd.concat(pd.read_csv(PUBLISHED / name, encoding="utf-8") for name in FILES)


def statistic(measure: str) -> dict[str, float]:
    """One measure by period. The files overlap, and must agree where they do."""
    rows = _rows()
    found = rows.loc[rows["measure"] == measure, ["period", "value"]].drop_duplicates()
    if found.empty or not found["period"].is_unique:
        raise ValueError(f"{measure} is missing from {FILES}, or has two values for one period.")
    return dict(sorted(zip(found["period"], found["value"], strict=True)))


def span(period: str) -> tuple[int, int]:
    """The first and last month of 2021, 2021-09, 2021-01..09, 2016..2020 or 2007-07..2009-12."""
    first, _, last = period.partition("..")
    last = first[:5] + last if len(last) == 2 else last or first
    return month(f"{first}-01"[:7]), month(f"{last}-12"[:7])
