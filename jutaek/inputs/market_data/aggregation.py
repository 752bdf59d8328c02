"""Daily or weekly observations → one value a month."""

from datetime import date

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular.grid import Mask
from jutaek.inputs.tabular.table import RawTable
from jutaek.inputs.tabular.time_series import RawSeries
from jutaek.models.units import Floats

HOLIDAY_DAYS = 3  # a month's edge may lack this many days, beyond the usual spacing
LONGEST_CLOSURE = 11  # days between observations; Korea's markets shut for ten in October 2017


def to_months(
    table: RawTable, raw: RawSeries, positions: list[int], days: list[date], values: Floats
) -> tuple[Mask, Floats]:
    """Which of the rising `days` were used, and each month's mean or last value."""
    how = table.source.aggregate
    if how is None:
        message = f"{raw.name} is daily or weekly, and one value a month is needed."
        raise InputError(Problem(message, 'Set aggregate = "mean" or "last".'))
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
        raise InputError(Problem(f"{raw.name} covers no whole month.", "Supply a longer series."))
    table.note(
        f"Each month takes the {'mean' if how == 'mean' else 'last'} of its daily or weekly "
        "values. Days with no value, such as holidays, do not count.",
        f"일별·주별 값을 {'월평균' if how == 'mean' else '월말'} 값으로 바꾸었으며, "
        "휴일처럼 값이 없는 날은 제외했습니다.",
    )
    if names := ", ".join(map(str, sorted(set(partial)))):
        table.skip("part_month", raw.rows[positions][~kept])
        table.note(
            f"The file covers only part of {names}, which was left out.",
            f"일부 기간의 자료만 있는 달({names})은 제외했습니다.",
        )
    if steps.max() > spacing + LONGEST_CLOSURE:
        span = f"{days[steps.argmax()]} – {days[steps.argmax() + 1]}"
        message = f"{raw.name} has no value for longer than holidays explain: {span}."
        korean = f"{raw.name} 계열에 휴일로 보기에는 긴 공백이 있습니다: {span}."
        table.warn(Problem(message, "Check that no rows are missing.", korean=korean))
    return kept, pd.Series(values[kept]).groupby(months[kept]).agg(how).to_numpy()


def _is_cut(unobserved: Floats, spacing: float) -> bool:
    """Whether the first of these months lacks more days at its edge than a whole month would."""
    allowed = spacing + HOLIDAY_DAYS
    if spacing > 1 and len(unobserved) > 12:  # the other months show where the weeks fall
        allowed = min(allowed, unobserved[1:].max())
    return bool(unobserved[0] > allowed)
