"""Fills what a loan system leaves out because the terms of the start date fix it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from jutaek.errors import Problem
from jutaek.inputs.tabular.table import RawTable
from jutaek.messages import tr
from jutaek.models.columns import NO_MONTH, Column
from jutaek.programmes.interface import ReviewTerms

FILL_KEY = "portfolio.fill_from_terms"


def fill_from_terms(
    table: RawTable, loans: pd.DataFrame, columns: Sequence[Column], terms: ReviewTerms
) -> dict[str, float]:
    """Fill the blanks of `columns` in `loans`. Returns for how many loans each was filled."""
    dated = ((loans["start_month"] != NO_MONTH) & (loans["birth_month"] != NO_MONTH)).to_numpy()
    count = loans["count"].to_numpy() if "count" in loans else np.ones(len(loans))
    filled = {}
    for column in columns:
        name, blank = column.name, table.is_blank(column.name) & dated
        values = np.full(len(loans), np.nan)
        if blank.any():
            values[blank] = terms.from_terms(name, loans[blank])
        found = ~np.isnan(values)
        # A loan without its dates is refused for that, so its blank draws no second error.
        loans[name] = np.where(found | ~dated, values, loans[name])
        changed = found & (values != column.default)
        filled[name] = float(count[changed].sum())
        message = tr("The dated terms cannot supply {name} for these loans.", name=name)
        cure = tr(
            "They need {needed}. Give that, or {name} itself.",
            needed=terms.fillable[name],
            name=name,
        )
        if column.required:
            table.refuse(blank & ~found, name, message, cure)
        else:
            table.warn(Problem(message, cure, column=name), blank & ~found)
        for doubt, rows in terms.doubts(name, loans):
            table.warn(doubt, changed & rows)
    return filled
