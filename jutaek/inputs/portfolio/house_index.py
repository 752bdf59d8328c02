"""Brings a house value that is known only at the start date up to the valuation date."""

import numpy as np
import pandas as pd

from jutaek.errors import Problem, suggest
from jutaek.inputs.market_data.series import Series, read_series_table
from jutaek.inputs.tabular.grid import Mask
from jutaek.inputs.tabular.reading import Reading
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.table import RawTable
from jutaek.messages import tr
from jutaek.models.columns import NO_MONTH
from jutaek.models.region_names import matching_series
from jutaek.models.units import month_label

PUBLICATION_LAG = 3  # months by which an index may end before the valuation date


def fill_house_values(
    table: RawTable, loans: pd.DataFrame, index: Source | None, valuation_month: int
) -> tuple[Reading, ...]:
    """Fill each blank `house_value` of `loans`. Returns the index's reading, if it was needed."""
    blank = table.is_blank("house_value")
    unknown = blank & table.is_blank("initial_house_value")
    table.refuse(
        unknown, "house_value", tr("The value is missing."), tr("Give it, or initial_house_value.")
    )
    wanted = blank & ~unknown & (loans["start_month"].to_numpy() != NO_MONTH)
    if not wanted.any():
        return ()
    if index is None:
        message = tr("The house's value is known only at the start date.")
        cure = tr("Give house_value at the valuation date, or name a price series as house_index.")
        table.refuse(wanted, "house_value", message, cure)
        return ()
    series, reading = read_series_table(index, "index")
    for region in loans["region"][wanted].unique():
        rows = wanted & (loans["region"] == region).to_numpy()
        if found := _series_for(region, series, index):
            _index(table, loans, rows, found, valuation_month)
        else:
            message = tr(
                '{file} has no unbroken series for the region "{region}".',
                file=index.path.name,
                region=region,
            )
            cure = tr(
                "{hint} Or set series, to use one for every loan.", hint=suggest(region, series)
            )
            table.refuse(rows, "region", message, cure)
    undated = wanted & (loans.get("house_value_month", NO_MONTH) == NO_MONTH)
    loans["house_value_month"] = np.where(
        undated, loans["start_month"], loans.get("house_value_month", NO_MONTH)
    )
    by = index.path.name + (f" ({next(iter(series))})" if len(series) == 1 else "")
    table.note(
        tr(
            "{count:,} house values were indexed from the start date by {index}.",
            count=wanted.sum(),
            index=by,
        )
    )
    return (reading,)


def warn_of_later_valuations(table: RawTable, loans: pd.DataFrame, valuation_month: int) -> None:
    if "house_value_date" in table.mapping:
        later = Problem(
            tr("The house was valued after the valuation date, so it is given no past drift."),
            tr("Check that house_value is at the prices of the valuation date."),
            column="house_value_date",
        )
        table.warn(later, (loans["house_value_month"] > valuation_month).to_numpy())


def _series_for(region: str, series: dict[str, Series], index: Source) -> Series | None:
    if len(series) == 1:
        return next(iter(series.values()))
    # KB's file has a stray 제주도 of one month beside the region's real series, 제주.
    name = matching_series(region, [each for each in series if len(series[each].values) > 1])
    return series[name] if name else None


def _index(table: RawTable, loans: pd.DataFrame, rows: Mask, series: Series, month: int) -> None:
    start = loans["start_month"].to_numpy()
    first, last = int(series.months[0]), int(series.months[-1])
    span = tr(
        "The index {name} runs from {first} to {last}",
        name=series.name,
        first=month_label(first),
        last=month_label(last),
    )
    cure = tr("Supply a longer series, or give house_value.")
    early = rows & (start <= first - series.step_months)
    table.refuse(
        early, "house_value", tr("{span}, and the loan started before it.", span=span), cure
    )
    if month - last > max(PUBLICATION_LAG, series.step_months - 1):
        message = tr(
            "The index ends in {month}, which is short of the valuation date.",
            month=month_label(last),
        )
        if Problem(message, cure) not in table.problems.found:  # regions usually end together
            table.problems.add(Problem(message, cure))
    elif month > last:
        table.warn(Problem(tr("{span}; prices are held level after that.", span=span), cure))
    logs = np.log(series.values)
    growth = np.interp(month, series.months, logs) - np.interp(start[rows], series.months, logs)
    loans.loc[rows, "house_value"] = loans["initial_house_value"][rows] * np.exp(growth)
