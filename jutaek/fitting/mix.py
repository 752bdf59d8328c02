"""The mix of new borrowers, from the latest loans of a tape or a history."""

from dataclasses import replace

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.models.assumptions.demand import MIX_COLUMNS, borrower_mix
from jutaek.models.assumptions.fits import Cell, Fit, FitTable
from jutaek.models.assumptions.mortality import SEXES
from jutaek.models.units import month_label

RECENT_MONTHS = 36
AGE_BAND = 5


def with_mix(fit: Fit, loans: pd.DataFrame) -> Fit:
    """Add one segment for each kind of household and five-year band of the younger's age."""
    loans = loans[loans["count"] > 0]
    if loans.empty:
        raise InputError(
            Problem(tr("Every row has a count of 0."), tr("Give some loans."), key="--mix")
        )
    last = int(loans["start_month"].max())
    recent = loans[loans["start_month"] > last - RECENT_MONTHS]
    couple = recent["spouse_sex"].isin(["M", "F"])
    lives = recent.assign(
        age=(recent["start_month"] - recent["birth_month"]) // 12,
        spouse_age=((recent["start_month"] - recent["spouse_birth_month"]) // 12).where(couple),
        spouse_sex=recent["spouse_sex"].astype(object).where(couple, ""),
    )
    band = np.fmin(lives["age"], lives["spouse_age"]) // AGE_BAND
    groups = lives.groupby(["sex", "spouse_sex", band], observed=True)
    rows = tuple(_segment(group, lives["count"].sum()) for _, group in groups)
    period = f"{month_label(int(recent['start_month'].min()))}..{month_label(last)}"
    mixed = replace(
        fit,
        tables=(*fit.tables, FitTable("mix", MIX_COLUMNS, rows)),
        diagnostics={**fit.diagnostics, "mix_loans": len(recent), "mix_period": period},
    )
    borrower_mix(mixed)  # refuses impossible ages now, not when a review reads the file
    return mixed


def _segment(group: pd.DataFrame, total: float) -> tuple[Cell, ...]:
    def mean(column: str) -> float:
        return float(np.average(group[column], weights=group["count"]))

    def life(prefix: str) -> tuple[Cell, Cell]:
        sex = group[f"{prefix}sex"].iloc[0]
        return (SEXES["MF".index(sex)], round(mean(f"{prefix}age"))) if sex else (None, None)

    return (*life(""), *life("spouse_"), mean("house_value"), float(group["count"].sum() / total))
