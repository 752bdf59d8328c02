"""From a history of loans to their exposure: one record for each loan and year, or two
where a first death splits the year.

Time is in calendar months, as in the projection, so month ends and leap days need no rule of
their own. A loan is exposed for the whole of its first month and of the month of its exit. A month
that was only partly observed is left out, together with any exit in it.
"""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.fitting.loan_months import ExperienceBasis, LoanMonth, loan_months
from jutaek.fitting.notes import caution
from jutaek.messages import tr
from jutaek.models.assumptions.fits import Note
from jutaek.models.assumptions.termination import CAUSES
from jutaek.models.units import Ints, month_label, month_of

IN_FORCE = -1


@dataclass(frozen=True)
class Observation:
    as_of: date | None = None  # None: the end of the month of the history's latest date
    year_end: int = 12  # covariates are refreshed after this month, as in a review dated then
    couples_alive_at_start: bool = True  # or else when their observation began


def assumed_end(month: int) -> Note:
    last = month_label(month)
    return caution(
        tr("With no --as-of, loans in force are taken as observed to the end of {last}.", last=last)
    )


def observed_loans(history: pd.DataFrame, observation: Observation) -> pd.DataFrame:
    """The history with its dates as months, its first and last months of exposure, and `cause`."""
    start, exit_month = _months(history["start_date"]), _months(history["exit_date"])
    cause = pd.Categorical(history["exit_cause"].astype(object), CAUSES).codes
    deaths = {
        f"{life}death_month": _months(history[f"{life}death_date"]) for life in ("", "spouse_")
    }
    # The projection ends a loan at its last death, however long the estate then takes to settle.
    last_death = _last_death(history, *deaths.values())
    died_first = (last_death >= 0) & ((exit_month < 0) | (last_death <= exit_month))
    exit_month = np.where(died_first, last_death, exit_month)
    cause = np.where(died_first, CAUSES.index("death"), cause)
    if observation.as_of is None:
        end = int(max(start.max(), exit_month.max()))
    else:
        end = month_of(observation.as_of + timedelta(days=1)) - 1
    late = (history["observed_from"] > history["start_date"]).to_numpy()
    first_whole = _months(history["observed_from"]) + (history["observed_from"].dt.day > 1)
    first = np.where(late, first_whole, start)
    seen_to_exit = (exit_month >= first) & (exit_month <= end)
    return history.assign(
        **deaths,
        ended_by_last_death=died_first,
        start_month=start,
        birth_month=_months(history["birth_date"]),
        spouse_birth_month=_months(history["spouse_birth_date"]),
        alive_month=start if observation.couples_alive_at_start else first,
        first_month=first,
        last_month=np.where(exit_month >= 0, np.minimum(exit_month, end), end),
        cause=np.where(seen_to_exit, cause, IN_FORCE),
    )


def _last_death(history: pd.DataFrame, borrower: Ints, spouse: Ints) -> Ints:
    """The month by which all of a household are known to have died, or −1."""
    single = history["spouse_birth_date"].isna().to_numpy()
    both = np.where((borrower >= 0) & (spouse >= 0), np.maximum(borrower, spouse), -1)
    return np.where(single, borrower, both)


def _months(dates: pd.Series) -> Ints:
    """Calendar months, with −1 for no date."""
    months: Ints = (12 * dates.dt.year + dates.dt.month - 1).fillna(-1).to_numpy(dtype=np.int64)
    return months


def exposure_records(
    loans: pd.DataFrame, basis: ExperienceBasis, year_end: int = 12
) -> pd.DataFrame:
    """Records with the covariates of their first month, and these columns:

    year, cohort   the year in which the review year ends, and the loan's calendar year of start
    cause          the position in CAUSES of the exit that ended the record, or IN_FORCE
    months         the months exposed
    stays          the months survived, and `payoff_stays` those in which a payoff was allowed
    stay_odds      the life table's odds of death, summed over the months survived
    exit_odds      the same odds in the month of exit, and `exit_may_pay_off` for that month
    """
    first, last = loans["first_month"].to_numpy(), loans["last_month"].to_numpy()
    if not np.any(first <= last):
        message = tr("No loan was observed for a whole month.")
        raise InputError(Problem(message, tr("Check --as-of and observed_from.")))
    cause, cohort = loans["cause"].to_numpy(), loans["start_month"].to_numpy() // 12
    end = int(last.max())
    years, year = [], _YearlyExposure(len(loans))
    for current in loan_months(loans, basis, end):
        exposed = (first <= current.month) & (current.month <= last)
        _require_life_table(loans, current, exposed & ~np.isfinite(current.death_odds))
        label = (current.month + 12 - year_end) // 12
        if (widowed := year.household_changed(current) & exposed).any():
            closed = year.close(widowed) | {"year": label, "cohort": cohort[widowed]}
            years.append(pd.DataFrame(closed))
        year.add(current, exposed, np.where(last == current.month, cause, IN_FORCE))
        if current.month % 12 + 1 == year_end or current.month == end:
            records = pd.DataFrame(year.columns | {"year": label, "cohort": cohort})
            years.append(records[records["months"] > 0])
            year = _YearlyExposure(len(loans))
    return pd.concat(years, ignore_index=True)


class _YearlyExposure:
    """One record for every loan, filled in as the months pass."""

    def __init__(self, loans: int) -> None:
        sums = ("months", "stays", "payoff_stays", "stay_odds", "exit_odds", "exit_may_pay_off")
        self.columns = {name: np.zeros(loans) for name in sums}
        self.columns["cause"] = np.full(loans, IN_FORCE)

    def household_changed(self, current: LoanMonth) -> np.ndarray:
        couple = current.covariates["couple"]
        begun = self.columns["months"] > 0
        changed: np.ndarray = begun & (couple != self.columns.get("couple", couple))
        return changed

    def close(self, chosen: np.ndarray) -> dict[str, np.ndarray]:
        """Those loans' records so far. Each then starts a new one."""
        closed = {name: values[chosen] for name, values in self.columns.items()}
        for name, values in self.columns.items():
            values[chosen] = IN_FORCE if name == "cause" else 0
        return closed

    def add(self, current: LoanMonth, exposed: np.ndarray, cause: Ints) -> None:
        record = self.columns
        opens = exposed & (record["months"] == 0)
        for name, values in current.covariates.items():
            np.copyto(record.setdefault(name, np.zeros(len(values))), values, where=opens)
        exits = exposed & (cause != IN_FORCE)
        stays = exposed & ~exits
        record["months"] += exposed
        record["stays"] += stays
        record["payoff_stays"] += stays & current.may_pay_off
        record["stay_odds"] += np.where(stays, current.death_odds, 0)
        record["cause"][exits] = cause[exits]
        record["exit_odds"][exits] = current.death_odds[exits]
        record["exit_may_pay_off"][exits] = current.may_pay_off[exits]


def _require_life_table(loans: pd.DataFrame, current: LoanMonth, beyond: np.ndarray) -> None:
    if beyond.any():
        raise InputError(
            Problem(
                tr(
                    "In {month} the life table has no rate for the lives of {count:,} loans, of "
                    "which this is the first.",
                    month=month_label(current.month),
                    count=beyond.sum(),
                ),
                tr(
                    "Check the birth dates and for a missing exit, or give a table with these ages."
                ),
                row=int(loans["row"].to_numpy()[beyond][0]),
            )
        )
