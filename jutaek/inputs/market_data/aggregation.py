"""Daily or weekly observations → one value a month."""

from datetime import date

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular.grid import Mask
from jutaek.inputs.tabular.table import RawTable
from jutaek.inputs.tabular.time_series import RawSeries
from jutaek.messages import tr
from jutaek.models.units import Floats

HOLIDAY_DAYS = 3  # a month's edge may lack this many days, beyond the usual spacing
LONGEST_CLOSURE = 11  # days between observations; Korea's markets shut for ten in October 2017
SUMMARIES = {"mean": tr("mean"), "last": tr("last")}


def to_months(
    table: RawTable, raw: RawSeries, positions: list[int], days: list[date], values: Floats
) -> tuple[Mask, Floats]:
    """Which of the rising `days` were used, and each month's mean or last value."""
    how = table.source.aggregate
    if how is None:
        message = tr("{name} is daily or weekly, and one value a month is needed.", name=raw.name)
        raise InputError(Problem(message, tr('Set aggregate = "mean" or "last".')))
    dates = pd.DatetimeIndex(days)
    months = dates.to_period("M")
    steps = np.diff(dates).astype("timedelta64[D]").astype(int)
    spacing = float(np.median(steps))
    by_month = pd.DataFrame({"before": dates.day - 1, "after": dates.days_in_month - dates.day})
    unobserved = by_month.groupby(months).min()  # days at each month's start and end
    partial = [months[-1]] * _is_cut(unobserved["after"].to_numpy()[::-1], spacing)
    if how == "mean":
        partial += [months[0]] * _is_cut(unobserved["before"].to_numpy(), spacing)
    kept: Mask = ~months.isin(partial)
    if not kept.any():
        message = tr("{name} covers no whole month.", name=raw.name)
        raise InputError(Problem(message, tr("Supply a longer series.")))
    table.note(
        tr(
            "Each month takes the {summary} of its daily or weekly values. Days with no value, "
            "such as holidays, do not count.",
            summary=SUMMARIES[how],
        )
    )
    if names := ", ".join(map(str, sorted(set(partial)))):
        table.skip("part_month", raw.rows[positions][~kept])
        table.note(tr("The file covers only part of {months}, which was left out.", months=names))
    if steps.max() > spacing + LONGEST_CLOSURE:
        span = f"{days[steps.argmax()]} – {days[steps.argmax() + 1]}"
        message = tr(
            "{name} has no value for longer than holidays explain: {span}.",
            name=raw.name,
            span=span,
        )
        table.warn(Problem(message, tr("Check that no rows are missing.")))
    return kept, pd.Series(values[kept]).groupby(months[kept]).agg(how).to_numpy()


def _is_cut(unobserved: Floats, spacing: float) -> bool:
    """Whether the first of these months lacks more days at its edge than a whole month would."""
    allowed = spacing + HOLIDAY_DAYS
    if spacing > 1 and len(unobserved) > 12:  # the other months show where the weeks fall
        allowed = min(allowed, unobserved[1:].max())
    return bool(unobserved[0] > allowed)
