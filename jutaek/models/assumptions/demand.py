"""New business: how many contracts a year, and who signs them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields

import numpy as np

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.models.assumptions.fits import Fit, impossible
from jutaek.models.assumptions.mortality import SEXES
from jutaek.models.units import Floats, month_label

PATHS = ("low", "central", "high")


@dataclass(frozen=True)
class Period:
    """The contracts signed from calendar month `first` to `last`, both included."""

    first: int
    last: int
    contracts: float
    eligible: float | None = None  # people or households that could have signed

    @property
    def years(self) -> float:
        return (self.last - self.first + 1) / 12

    @property
    def middle(self) -> float:
        """As a date in years: 2020.5 for the calendar year 2020."""
        return self.first / 12 + self.years / 2

    @property
    def label(self) -> str:
        if self.first % 12 == 0 and self.years == 1:
            return str(self.first // 12)
        return f"{month_label(self.first)}..{month_label(self.last)}"


@dataclass(frozen=True)
class Segment:
    """A kind of new borrower. Ages are whole years at entry."""

    sex: str  # one of SEXES
    age: int
    spouse_sex: str | None  # None for one life
    spouse_age: int | None
    house_value: float  # the segment's mean, at the prices of the data
    share: float


MIX_COLUMNS = tuple(column.name for column in fields(Segment))


@dataclass(frozen=True)
class DemandPaths:
    """New contracts in each whole calendar year of `years`."""

    years: tuple[int, ...]
    low: Floats
    central: Floats
    high: Floats
    mix: tuple[Segment, ...] = ()  # empty if the fit was given no loans


@dataclass(frozen=True)
class Demand:
    """The new business that one review assumes."""

    contracts: Mapping[int, float]  # by calendar year
    mix: tuple[Segment, ...]  # empty: the programme's own


def demand_paths(fit: Fit, years: Iterable[int]) -> DemandPaths:
    """The paths in the calendar `years`. After the fit's last year, each stays level."""
    wanted = tuple(years)
    table = fit.table("paths")
    known = table.numbers("year")
    if np.any(np.diff(known) != 1):
        raise impossible("tables.paths", tr("The years must be consecutive."))
    if wanted and min(wanted) < known[0]:
        raise InputError(
            Problem(
                tr(
                    "The demand paths begin in {first:.0f}, but {wanted} is needed.",
                    first=known[0],
                    wanted=min(wanted),
                ),
                tr(
                    "Fit demand again from counts or a plan that include {wanted}.",
                    wanted=min(wanted),
                ),
            )
        )
    low, central, high = (table.numbers(path) for path in PATHS)
    if not np.all((low >= 0) & (low <= central) & (central <= high)):
        raise impossible("tables.paths", tr("Each year needs 0 ≤ low ≤ central ≤ high."))
    low, central, high = (np.interp(wanted, known, path) for path in (low, central, high))
    return DemandPaths(wanted, low, central, high, borrower_mix(fit))


def borrower_mix(fit: Fit) -> tuple[Segment, ...]:
    if not fit.has_table("mix"):
        return ()
    table = fit.table("mix")
    shares, houses = table.numbers("share"), table.numbers("house_value")
    if shares.min() < 0 or abs(shares.sum() - 1) > 1e-4 or houses.min() <= 0:
        raise impossible("tables.mix", tr("Shares must sum to 1, and house values be positive."))
    lives = zip(*(table.column(name) for name in MIX_COLUMNS[:4]), strict=True)
    segments = []
    for (sex, age, spouse_sex, spouse_age), house, share in zip(lives, houses, shares, strict=True):
        single = spouse_sex is None and spouse_age is None
        spouse = (None, None) if single else _life(spouse_sex, spouse_age)
        weight = float(share / shares.sum())
        segments.append(Segment(*_life(sex, age), spouse[0], spouse[1], float(house), weight))
    return tuple(segments)


def _life(sex: object, age: object) -> tuple[str, int]:
    if sex not in SEXES or not isinstance(age, int) or not 0 < age < 120:
        raise impossible(
            "tables.mix", tr("{sex}, aged {age}, is not a sex and a whole age.", sex=sex, age=age)
        )
    return str(sex), age


def household_of(segment: Segment) -> str:
    return "couple" if segment.spouse_sex else {"male": "man", "female": "woman"}[segment.sex]
