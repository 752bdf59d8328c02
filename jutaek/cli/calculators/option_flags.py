"""What the flags of `jutaek option` mean together."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace

import numpy as np

from jutaek.cli.output import warn
from jutaek.cli.read_flag import own_life_table
from jutaek.errors import Problem, Problems
from jutaek.messages import joined, tr
from jutaek.models.assumptions.mortality import SEX_NAMES, SEXES
from jutaek.models.bounds import require
from jutaek.models.contract.new_loan import Contract
from jutaek.models.options.black_scholes import BOUNDS
from jutaek.models.options.sensitivity import OptionBasis
from jutaek.models.options.single_loan import LoanOptions, expected_years, value_options
from jutaek.models.options.strikes import LevelLoan
from jutaek.models.pricing.equivalence import PricingBasis, household_survival
from jutaek.models.units import Floats
from jutaek.programmes.hecm.pricing.terms_reader import load_terms as load_hecm_terms
from jutaek.programmes.khfc.pricing.terms_reader import (
    LARGEST_PAYMENT,
    SMALLEST_PAYMENT,
    load_terms,
)

LIFE_TABLE = "korea-2024"
LIMITING_AGE = 110  # assumed: pricing's 100 would cut off the years in which the put is dearest
YOUNGEST_SPOUSE = 18  # assumed, to catch a slip of the keyboard
_LOAN = ("payment", "loan_rate", "upfront_fee_rate", "annual_fee_rate")


@dataclass(frozen=True)
class MarketFlags:
    house_value: float
    years: float | None
    rate: float
    volatility: float
    rental_yield: float


@dataclass(frozen=True)
class StrikeFlags:
    strike: float | None
    payment: float | None
    loan_rate: float | None
    upfront_fee_rate: float | None
    annual_fee_rate: float | None
    strike_method: str | None

    def problems(self) -> Iterator[Problem]:
        missing = [key for key in _LOAN if getattr(self, key) is None]
        if self.strike is not None:
            for key in _given(self)[1:]:
                yield Problem(
                    tr("It has no effect on a given --strike."), tr("Leave one out."), key=key
                )
        elif len(missing) == len(_LOAN):
            yield Problem(
                tr("It is missing."),
                tr("Give it, or --payment, --loan-rate, --upfront-fee-rate and --annual-fee-rate."),
                key="strike",
            )
        else:
            for key in missing:
                yield Problem(
                    tr("It is missing."),
                    tr(
                        "The strike takes --payment, --loan-rate, --upfront-fee-rate and "
                        "--annual-fee-rate."
                    ),
                    key=key,
                )


@dataclass(frozen=True)
class HouseholdFlags:
    age: int | None
    sex: str | None
    spouse_age: int | None
    spouse_sex: str | None
    life_table: str | None
    life_table_year: int | None
    read: list[str] | None
    limiting_age: int | None

    def problems(self) -> Iterator[Problem]:
        if self.age is None:
            for key in _given(self):
                yield Problem(tr("It has no effect without --age."), tr("Give both."), key=key)
            return
        if max(self.age, self.spouse_age or 0) < (youngest := _minimum_age()):
            cure = tr(
                "The borrower, or the older of a couple, must be {youngest} or over.",
                youngest=youngest,
            )
            yield Problem(tr("No programme lends at {age}.", age=self.age), cure, key="age")
        for key, age in (("age", self.age), ("spouse_age", self.spouse_age)):
            if self.spouse_age is not None and age is not None and age < YOUNGEST_SPOUSE:
                yield Problem(
                    tr("{age} is too young for a spouse.", age=age), tr("Check the age."), key=key
                )


def value_flags(
    market: MarketFlags, debt: StrikeFlags, household: HouseholdFlags
) -> tuple[LoanOptions, str]:
    """The options, and a sentence on how the strike and the lifetime were found."""
    _check(market, debt, household)
    basis = OptionBasis(**asdict(market) | {"years": market.years or 0.0})
    if debt.strike is not None:
        return value_options(basis, debt.strike), tr("The strike is as given, at every term.")

    payment, loan_rate, upfront_fee_rate, annual_fee_rate = (getattr(debt, key) for key in _LOAN)
    if payment and not SMALLEST_PAYMENT < payment / market.house_value < LARGEST_PAYMENT:
        share = f"{100 * payment / market.house_value:.3g}%"
        warn(
            [
                tr(
                    "The payment is {share} of the house a month. Give both in the same unit.",
                    share=share,
                )
            ]
        )
    method = "contract" if debt.strike_method is None else debt.strike_method
    loan = LevelLoan(market.house_value, payment, upfront_fee_rate, annual_fee_rate, method)
    note: str = tr("The strike is by the {method} method.", method=method)
    exits = None
    basis = replace(basis, loan_rate=loan_rate, years=_whole_months(basis.years))
    if household.age is not None:
        exits, lives = _exits(household.age, household)
        note += " " + lives
        if market.years is None:
            basis = replace(basis, years=expected_years(exits))
    return value_options(basis, loan, exits), note


def _check(market: MarketFlags, debt: StrikeFlags, household: HouseholdFlags) -> None:
    problems = Problems()
    with problems.gathering():
        amounts = {key: getattr(debt, key) for key in ("strike", *_LOAN)}
        require(BOUNDS, **asdict(market), **amounts)
    problems.add(*debt.problems(), *household.problems())
    if market.years is None and household.age is None:
        problems.add(Problem(tr("It is missing."), tr("Give the term, or --age."), key="years"))
    if debt.strike is not None and household.age is not None:
        message = tr(
            "A lifetime value takes the debt in every month, which one --strike cannot give."
        )
        problems.add(
            Problem(
                message,
                tr("Give --payment, --loan-rate, --upfront-fee-rate and --annual-fee-rate."),
                key="age",
            )
        )
    problems.raise_any()


def _given(flags: StrikeFlags | HouseholdFlags) -> list[str]:
    return [key for key, value in asdict(flags).items() if value is not None]


def _whole_months(years: float) -> float:
    months = round(12 * years)
    if abs(12 * years - months) > 0.01:
        warn(
            [
                tr(
                    "A loan runs for whole months, so {years:g} years is taken as {months} months.",
                    years=years,
                    months=months,
                )
            ]
        )
    return months / 12


def _exits(age: int, flags: HouseholdFlags) -> tuple[Floats, str]:
    """The chance that the last borrower dies in each month, and a sentence on its basis."""
    name = LIFE_TABLE if flags.life_table is None else flags.life_table
    limiting_age = LIMITING_AGE if flags.limiting_age is None else flags.limiting_age
    # Survival reads only the lives and the table, so the house and the rates are placeholders.
    sex = "F" if flags.sex is None else flags.sex
    household = Contract(age, 1, sex=sex, spouse_age=flags.spouse_age, spouse_sex=flags.spouse_sex)
    mortality = PricingBasis(
        own_life_table(name, flags.life_table_year, flags.read),
        limiting_age=limiting_age,
        pricing_rate=0,
        house_growth=0,
        upfront_fee_rate=0,
        annual_fee_rate=0,
    )
    lives = joined(
        tr(" and "),
        (
            tr("a {sex} of {age}", sex=SEX_NAMES[SEXES[axis]], age=years)
            for axis, years in household.lives
        ),
    )
    note = tr(
        "The lifetime is that of {lives}, on {name} to age {limiting_age}, with no improvement, "
        "move-outs or payoffs.",
        lives=lives,
        name=name,
        limiting_age=limiting_age,
    )
    return -np.diff(household_survival(mortality, household)), note


def _minimum_age() -> int:
    """The lowest that either programme has had."""
    return min(era.minimum_age for load in (load_terms, load_hecm_terms) for era in load().eras)
