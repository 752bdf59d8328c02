"""A HECM quote: the principal limit, and how a payment option shares it out."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass

from jutaek.errors import InputError, Problem, suggest
from jutaek.models.ranges import AMOUNT, out_of_range
from jutaek.models.units import month_label
from jutaek.programmes.hecm.pricing.payment_options import (
    OPTIONS,
    Option,
    level_payment,
    payment_months,
)
from jutaek.programmes.hecm.pricing.principal_limit_factors import EXPECTED_RATE, Factors
from jutaek.programmes.hecm.pricing.terms import CENT, HecmSchedule


@dataclass(frozen=True)
class HecmLoan:
    """Who borrows, on what house, and how they take the money. Ages are at the nearest birthday."""

    age: int
    house_value: float
    expected_rate: float  # nominal, without the annual premium
    _: KW_ONLY
    spouse_age: int | None = None
    costs: float | None = None  # all that is financed at closing, the upfront premium included
    plan: str | None = None  # one of OPTIONS; left out, it follows from the term and the line
    payment_years: int = 0
    initial_draw: float = 0.0  # cash at closing
    line: float = 0.0  # set aside beside a monthly payment

    def __post_init__(self) -> None:
        problems = [*out_of_range(vars(self))]
        problems += EXPECTED_RATE.problems("expected_rate", self.expected_rate)
        problems += AMOUNT.problems("costs", self.costs or 0.0)
        if problems := problems or list(self._plan_problems()):
            raise InputError(*problems)

    @property
    def option(self) -> str:
        if self.plan is not None:
            return self.plan
        implied = Option(pays=True, for_a_term=self.payment_years > 0, line=self.line > 0)
        return next(name for name, option in OPTIONS.items() if option == implied)

    @property
    def ages(self) -> tuple[int, ...]:
        return (int(self.age),) + (() if self.spouse_age is None else (int(self.spouse_age),))

    def _plan_problems(self) -> Iterator[Problem]:
        name = self.option
        if name not in OPTIONS:
            yield Problem(f"{name} is not a HECM plan.", suggest(name, OPTIONS), key="plan")
            return
        option = OPTIONS[name]
        needs = {"payment_years": option.for_a_term, "line": option.line and option.pays}
        for key, needed in needs.items():
            if needed and not getattr(self, key):
                yield Problem(f"The {name} plan needs this.", "Give it.", key=key)
            if getattr(self, key) and not needed:
                yield Problem(f"The {name} plan does not take this.", "Drop one.", key=key)


@dataclass(frozen=True)
class HecmQuote:
    """In dollars, at closing."""

    month: str
    plan: str
    max_claim: float
    principal_limit_factor: float
    loan_limit: float  # the principal limit
    costs: float
    upfront_fee: float  # the upfront premium, which is part of the costs
    net_principal_limit: float  # the loan limit less the costs
    first_year_limit: float  # the most that the first twelve months may advance, costs included
    initial_draw: float
    line: float
    monthly_payment: float
    payment_months: int  # over which the payment is worked out; a tenure payment outlasts them
    expected_rate: float
    annual_fee_rate: float
    notes: tuple[str, ...]


def quote(loan: HecmLoan, schedule: HecmSchedule, month: int, factors: Factors) -> HecmQuote:
    terms = schedule.on(month)
    if max(loan.ages) < terms.minimum_age:
        cure = f"A borrower must be {terms.minimum_age}; only a spouse may be younger."
        raise InputError(Problem(f"{max(loan.ages)} is too young.", cure, key="age"))
    age, option = min(loan.ages), OPTIONS[loan.option]
    max_claim = min(loan.house_value, terms.claim_limit)
    factor = factors.factor(terms, age, loan.expected_rate)
    limit = factor * max_claim
    costs = terms.upfront_fee_rate * max_claim if loan.costs is None else loan.costs
    first_year_limit = float(terms.first_year_limit(limit, costs))
    draw = loan.initial_draw
    if loan.option == "lump_sum" and not draw:
        draw = max(first_year_limit - costs, 0.0)
    left = _left(limit, {"costs": costs, "initial_draw": draw, "line": loan.line})

    months = payment_months(age, int(loan.payment_years))
    rate = loan.expected_rate + terms.annual_fee_rate
    payment = float(level_payment(left, months, rate)) if option.pays else 0.0
    first_year = costs + draw + 12 * payment
    if first_year > first_year_limit + CENT:
        raise InputError(_too_much_at_first(first_year, first_year_limit, loan))
    upfront_fee = float(terms.upfront_rate(limit, first_year)) * max_claim
    return HecmQuote(
        month=month_label(month),
        plan=loan.option,
        max_claim=max_claim,
        principal_limit_factor=factor,
        loan_limit=limit,
        costs=costs,
        upfront_fee=upfront_fee,
        net_principal_limit=limit - costs,
        first_year_limit=first_year_limit,
        initial_draw=draw,
        line=left if option.line and not option.pays else loan.line,
        monthly_payment=payment,
        payment_months=int(months) * option.pays,
        expected_rate=loan.expected_rate,
        annual_fee_rate=terms.annual_fee_rate,
        notes=(
            factors.describe(terms, age, loan.expected_rate),
            _on_costs(loan.costs, upfront_fee, costs),
            *_on_terms(loan, schedule, month),
        ),
    )


def _left(limit: float, taken: dict[str, float]) -> float:
    """What remains of the principal limit once each amount is taken in turn."""
    for key, amount in taken.items():
        if amount > limit + CENT:
            message = f"{amount:,.2f} is more than the {limit:,.2f} left of the principal limit."
            raise InputError(Problem(message, "Lower it.", key=key))
        limit = max(limit - amount, 0.0)
    return limit


def _too_much_at_first(advances: float, limit: float, loan: HecmLoan) -> Problem:
    return Problem(
        f"With the costs, the first year would advance {advances:,.2f}. The limit is {limit:,.2f}.",
        "Draw less, pay for longer, or set more aside as a line.",
        key="initial_draw" if loan.initial_draw else "payment_years" if loan.payment_years else "",
    )


def _on_costs(stated: float | None, premium: float, costs: float) -> str:
    if costs + CENT < premium:
        unfinanced = premium - costs
        return f"The costs fall short of the upfront premium, so {unfinanced:,.2f} is paid in cash."
    if stated is None:
        return "No costs were given, so the upfront premium alone is financed."
    return f"The costs include the upfront premium, and {costs - premium:,.2f} besides."


def _on_terms(loan: HecmLoan, schedule: HecmSchedule, month: int) -> Iterator[str]:
    terms = schedule.on(month)
    if month > schedule.last_known_month:
        yield f"The terms of {month_label(schedule.last_known_month)} are carried forward."
    if loan.house_value > terms.claim_limit:
        status = terms.provenance["claim_limit"].status
        yield f"The house counts up to the claim limit of {terms.claim_limit:,.0f} ({status})."
