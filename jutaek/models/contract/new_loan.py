"""A new loan and its own arithmetic: its advances, and the refund on early payoff."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from jutaek.errors import InputError, Problem, suggest
from jutaek.messages import tr
from jutaek.models.contract.plans import BOOST_YEARS, PLANS, payment_profile
from jutaek.models.ranges import out_of_range
from jutaek.models.units import Floats, Ints, monthly_probability

SEX_CODES = ("M", "F")  # in the order of a life table's sex axis


@dataclass(frozen=True)
class Contract:
    """Who borrows, on what house, and how they take the money. Ages are whole years at entry."""

    age: int
    house_value: float
    _: KW_ONLY
    sex: str = "F"
    spouse_age: int | None = None
    spouse_sex: str | None = None  # left out: the other sex
    plan: str = "level"
    boost_years: int = 0  # for the initial_boost plan
    payment_years: int = 0  # 0: for life
    initial_draw: float = 0.0  # a lump sum at entry
    line: float = 0.0  # set aside for later withdrawals; it does not grow
    draw_rate: float | None = None  # the share of the undrawn line that is taken in a year

    def __post_init__(self) -> None:
        if problems := [*out_of_range(vars(self)), *self._problems()]:
            raise InputError(*problems)

    def _problems(self) -> Iterator[Problem]:
        for key, sex in (("sex", self.sex), ("spouse_sex", self.spouse_sex)):
            if sex not in SEX_CODES and (sex is not None or key == "sex"):
                yield Problem(tr("{sex} is not a sex.", sex=sex), tr("Write M or F."), key=key)
        if self.spouse_sex and self.spouse_age is None:
            yield Problem(
                tr("The spouse has a sex but no age."), tr("Give both."), key="spouse_age"
            )
        if self.plan not in PLANS:
            yield Problem(
                tr("{plan} is not a plan.", plan=self.plan), suggest(self.plan, PLANS), key="plan"
            )
        if self.boost_years not in (BOOST_YEARS if self.plan == "initial_boost" else (0,)):
            cure = tr(
                "Give one of {boost_years} with the initial_boost plan, and none with another.",
                boost_years=BOOST_YEARS,
            )
            yield Problem(tr("The boost period does not suit the plan."), cure, key="boost_years")

    @property
    def lives(self) -> list[tuple[int, int]]:
        """Each life's place on a life table's sex axis, and its age."""
        own = SEX_CODES.index(self.sex)
        if self.spouse_age is None:
            return [(own, int(self.age))]
        other = SEX_CODES.index(self.spouse_sex) if self.spouse_sex else 1 - own
        return [(own, int(self.age)), (other, int(self.spouse_age))]

    @property
    def younger_age(self) -> int:
        return min(age for _, age in self.lives)

    def with_younger_age(self, age: int) -> "Contract":
        """The same contract, with both lives moved by the same number of years."""
        years = age - self.younger_age
        spouse_age = None if self.spouse_age is None else self.spouse_age + years
        return replace(self, age=self.age + years, spouse_age=spouse_age)

    def as_level(self) -> "Contract":
        """The same borrowers and house, with level payments for life and nothing drawn."""
        return replace(self, plan="level", boost_years=0, payment_years=0, initial_draw=0, line=0)

    def advances(self, first_payment: float, months: int) -> Floats:
        """The payment and the draw on the line in policy months 0 … months − 1."""
        if self.line and self.draw_rate is None:
            cure = tr("Give the share of the undrawn line that is taken in a year, such as 0.1.")
            raise InputError(
                Problem(tr("Pricing a line takes a draw rate."), cure, key="draw_rate")
            )
        profile = payment_profile(self.plan, months, self.boost_years, self.payment_years)
        return first_payment * profile + self.line * line_draws(self.draw_rate or 0.0, months)


def line_draws(draw_rate: float, months: int) -> Floats:
    """The share of the original line that is drawn in policy months 0 … months − 1."""
    monthly = monthly_probability(float(draw_rate))
    draws: Floats = monthly * (1 - monthly) ** np.arange(months, dtype=float)
    return draws


def unexpired_share(
    policy_month: int | Ints | Floats, years: float | Ints | Floats, full_months: int = 0
) -> Floats:
    """The share of a period from the loan's start that is left at the end of a policy month.

    It is whole for `full_months`, then falls in a line to zero, and is zero for a period of 0.
    That share of the upfront fee is still unearned under deferral, or is refunded on a payoff.
    """
    period = 12.0 * np.asarray(years)
    left = np.maximum(period - (np.asarray(policy_month) + 1), 0.0)  # the first month is month 0
    share: Floats = np.minimum(
        left / np.where(period > full_months, period - full_months, 1.0), 1.0
    )
    return share
