"""What the fits need of a monthly or quarterly series."""

from dataclasses import dataclass

import numpy as np

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.models.assumptions.fits import Cell, FitTable
from jutaek.models.units import Floats, Ints, month_label

MIN_OBSERVATIONS = 24
HORIZON_YEARS = (1, 2, 5, 10, 30, 50)


@dataclass(frozen=True)
class TimeSeries:
    """Values `step` months apart, with no gap. A quarter's value belongs to its last month."""

    first: int
    step: int
    values: Floats

    @classmethod
    def dated(cls, month: int, step: int, values: Floats) -> "TimeSeries":
        """From any month of the first period: FRED dates a quarter by its first day."""
        return cls(month // step * step + step - 1, step, values)

    @property
    def months(self) -> Ints:
        return self.first + self.step * np.arange(len(self.values))

    @property
    def last(self) -> int:
        return self.first + self.step * (len(self.values) - 1)

    def between(self, first: int, last: int) -> "TimeSeries":
        inside = (self.months >= first) & (self.months <= last)
        if not inside.any():
            raise self._uncovered(tr("series"), first, last, tr("Choose a period inside it."))
        return TimeSeries(int(self.months[inside][0]), self.step, self.values[inside])

    def at(self, months: Ints, what: str, cure: str) -> Floats:
        """The value in any months that the series covers, in a line between quarters."""
        first, last = int(months.min()), int(months.max())
        if first <= self.first - self.step or last > self.last:
            raise self._uncovered(what, first, last, cure)
        return np.interp(months, self.months, self.values)

    def _uncovered(self, what: str, first: int, last: int, cure: str) -> InputError:
        return InputError(
            Problem(
                tr(
                    "The {what} runs from {start} to {end}, but {first} to {last} is needed.",
                    what=what,
                    start=month_label(self.first),
                    end=month_label(self.last),
                    first=month_label(first),
                    last=month_label(last),
                ),
                cure,
            )
        )

    def span(self) -> dict[str, Cell]:
        return {
            "observations": len(self.values),
            "first": month_label(self.first),
            "last": month_label(self.last),
            "step_months": self.step,
        }

    def require_length(self, observations: int = MIN_OBSERVATIONS) -> None:
        if len(self.values) < observations:
            raise InputError(
                Problem(
                    tr("{count} observations are too few for this model.", count=len(self.values)),
                    tr(
                        "Give at least {observations}; several files of one series can be joined.",
                        observations=observations,
                    ),
                )
            )
        if np.ptp(self.values) == 0:
            raise InputError(Problem(tr("The series never changes."), tr("Check --series.")))


def deviation_table(levels: Floats, step: int, variance: Floats) -> FitTable:
    """The deviation of overlapping changes over each horizon, beside the model's.

    `variance[m − 1]` is the model's variance over m months. A horizon longer than a third of
    the data has no observed figure.
    """
    rows = []
    for years in HORIZON_YEARS:
        lag = 12 * years // step
        seen = 3 * lag <= len(levels)
        observed = float(np.std(levels[lag:] - levels[:-lag], ddof=1)) if seen else None
        rows.append((years, observed, float(np.sqrt(variance[12 * years - 1]))))
    return FitTable("deviation_by_horizon", ("years", "observed", "model"), tuple(rows))


def autocorrelation(shocks: Floats) -> float:
    return float(np.corrcoef(shocks[1:], shocks[:-1])[0, 1])


def volatility_error(volatility: float, shocks: Floats) -> float:
    """The standard error of a volatility, allowing for the fat tails of unit-variance shocks."""
    return float(volatility * np.std(shocks**2, ddof=1) / (2 * np.sqrt(len(shocks))))
