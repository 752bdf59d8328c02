"""Pricing by the equivalence principle (수지상등): a fair loan's fees just meet its losses."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from jutaek.errors import InputError, Problem, suggest
from jutaek.messages import tr
from jutaek.models.assumptions.mortality import SEX_NAMES, SEXES, LifeTable
from jutaek.models.assumptions.survival import last_survivor, survival_curve
from jutaek.models.bounds import require
from jutaek.models.contract.balance import balance_path
from jutaek.models.contract.new_loan import Contract, unexpired_share
from jutaek.models.options.black import put_and_call
from jutaek.models.pricing.annuity import annuity_due
from jutaek.models.ranges import RANGES, out_of_range
from jutaek.models.roots import find_root
from jutaek.models.units import Floats, monthly_probability

SOLVABLE = ("upfront_fee_rate", "annual_fee_rate", "house_growth", "sale_ratio")


@dataclass(frozen=True)
class PricingBasis:
    """Every convention of the price. The pricing and discount rates are nominal, monthly."""

    life_table: LifeTable = field(repr=False)
    _: KW_ONLY
    pricing_rate: float  # the balance accrues at this rate
    house_growth: float  # of the mean price
    upfront_fee_rate: float
    annual_fee_rate: float
    discount_rate: float | None = None  # left out: the pricing rate
    house_volatility: float = 0.0  # above 0, prices are lognormal
    sale_ratio: float = 1.0
    move_out_factor: float = 1.0  # the power to which the household's survival is raised
    limiting_age: int = 100
    improvement: float = 0.0  # the fall in death rates in each policy year
    voluntary_rate: float = 0.0  # payoffs in full, with no claim
    refund_years: int = 0  # above 0, a payoff brings a refund of part of the upfront fee
    full_refund_months: int = 0  # for so long the refund is the whole fee

    def __post_init__(self) -> None:
        if problems := list(out_of_range(vars(self))):
            raise InputError(*problems)


@dataclass(frozen=True)
class GuaranteeValue:
    """Expected present values at entry, to the guarantor."""

    upfront_fee: float
    annual_fees: float
    losses: float
    refunds: float

    @property
    def npv(self) -> float:
        return self.upfront_fee + self.annual_fees - self.losses - self.refunds


def guarantee_value(basis: PricingBasis, contract: Contract, payment: float) -> GuaranteeValue:
    """The guarantee of a new loan whose first monthly payment is `payment`."""
    return _value(basis, contract, payment, household_survival(basis, contract))


def _value(
    basis: PricingBasis, contract: Contract, payment: float, alive: Floats
) -> GuaranteeValue:
    """`alive` is the `household_survival`, which a search for an amount works out only once."""
    staying = alive**basis.move_out_factor
    months = len(staying) - 1
    k = np.arange(months)
    payoff = monthly_probability(float(basis.voluntary_rate))
    not_paid_off = (1 - payoff) ** k
    in_force = staying[:-1] * not_paid_off  # at the start of each month
    exits = -np.diff(staying) * not_paid_off
    payoffs = staying[1:] * not_paid_off * payoff

    upfront_fee = basis.upfront_fee_rate * contract.house_value
    opening = upfront_fee + contract.initial_draw
    advances = contract.advances(payment, months)
    balance = balance_path(opening, advances, basis.annual_fee_rate, basis.pricing_rate)
    fees = (np.append(opening, balance[:-1]) + advances) * basis.annual_fee_rate / 12

    years = (k + 1) / 12
    sale = basis.sale_ratio * contract.house_value * (1 + basis.house_growth) ** years
    shortfall = expected_crossover_loss(balance, sale, basis.house_volatility * np.sqrt(years))
    refunds = upfront_fee * unexpired_share(k, basis.refund_years, basis.full_refund_months)

    rate = basis.pricing_rate if basis.discount_rate is None else basis.discount_rate
    return GuaranteeValue(
        upfront_fee=upfront_fee,
        annual_fees=annuity_due(in_force * fees, rate),
        losses=annuity_due(exits * shortfall, rate) / (1 + rate / 12),
        refunds=annuity_due(payoffs * refunds, rate) / (1 + rate / 12),
    )


def household_survival(basis: PricingBasis, contract: Contract) -> Floats:
    """L_0 … L_n, the chance that any borrower is alive. L_n is 0."""
    limiting_age = int(basis.limiting_age)
    if contract.younger_age >= limiting_age:
        message = tr("Nobody reaches {age} on this basis.", age=contract.younger_age)
        raise InputError(
            Problem(
                message,
                tr("Give an age below {age}.", age=limiting_age),
                key="age",
            )
        )
    table = basis.life_table.extended(limiting_age)
    any_alive = np.zeros(12 * (limiting_age - contract.younger_age) + 2)
    for sex, age in contract.lives:
        q = table.q[sex, age:]
        if np.isnan(q).any():
            missing = age + int(np.argmax(np.isnan(q)))
            message = tr(
                "The life table has no {sex} rate at age {age}.",
                sex=SEX_NAMES[SEXES[sex]],
                age=missing,
            )
            raise InputError(Problem(message, tr("Use a table that has one."), key="life_table"))
        q = np.minimum(q * (1 - basis.improvement) ** np.arange(len(q)), 1.0)
        alive = survival_curve(q)
        any_alive[: len(alive)] = last_survivor(any_alive[: len(alive)], alive)
    return any_alive


def expected_crossover_loss(balance: Floats, mean_sale: Floats, deviation: Floats) -> Floats:
    """E[max(balance − sale, 0)], where ln(sale) is normal with that standard deviation."""
    return put_and_call(mean_sale, balance, deviation)[0]


def fair_payment(basis: PricingBasis, contract: Contract) -> float:
    """The first monthly payment at which the guarantee has an NPV of zero. No cap applies."""
    house = contract.house_value
    failure = Problem(
        tr("No monthly payment makes this loan fair on this basis."),
        tr("Lower the draw or the line, or check the fees and the house's growth."),
    )
    alive = household_survival(basis, contract)
    return _break_even(
        lambda x: _value(basis, contract, x, alive).npv, 1e-9 * house, house, failure
    )


def fair_draw(basis: PricingBasis, contract: Contract) -> float:
    """The fair lump sum at entry of a loan with no payments, net of the upfront fee.

    A principal limit factor is (this + the upfront fee) ÷ house value.
    """
    alive = household_survival(basis, contract)

    def npv(draw: float) -> float:
        return _value(basis, replace(contract, initial_draw=draw), 0.0, alive).npv

    house = contract.house_value
    failure = Problem(tr("No lump sum makes this loan fair on this basis."), tr("Check the fees."))
    return _break_even(npv, 1e-9 * house, 10 * house, failure)


def solve_basis(
    basis: PricingBasis, contract: Contract, payment: float, unknown: str
) -> PricingBasis:
    """The basis on which `payment` is fair, found by moving one of SOLVABLE."""
    if unknown not in SOLVABLE:
        message = tr("{unknown} cannot be solved for.", unknown=unknown)
        raise InputError(Problem(message, suggest(unknown, SOLVABLE), key="solve"))
    require(RANGES, payment=payment)

    def moved(value: float) -> PricingBasis:
        change: dict[str, Any] = {unknown: value}
        return replace(basis, **change)

    low, high = RANGES[unknown].lowest, RANGES[unknown].highest
    failure = Problem(
        tr(
            "No {unknown} from {low:g} to {high:g} makes a payment of {payment:,.0f} fair.",
            unknown=unknown,
            low=low,
            high=high,
            payment=payment,
        ),
        tr("Solve for another assumption, or change the rest of the basis."),
        key="solve",
    )
    return moved(
        _break_even(lambda x: guarantee_value(moved(x), contract, payment).npv, low, high, failure)
    )


def _break_even(npv: Callable[[float], float], low: float, high: float, failure: Problem) -> float:
    """Where the NPV is zero, to the precision of a float."""
    npv = cache(npv)
    # A zero at either end is no answer: with no fees, every small payment has an NPV of zero.
    if npv(low) * npv(high) >= 0:
        raise InputError(failure)
    return find_root(npv, low, high, tolerance=1e-17 * (high - low))
