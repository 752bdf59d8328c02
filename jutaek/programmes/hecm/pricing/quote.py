"""A HECM quote: the principal limit, and how a payment option shares it out."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, fields

from jutaek.errors import InputError, Problem, suggest
from jutaek.messages import tr
from jutaek.models.contract.eras import STATUS_NAMES
from jutaek.models.ranges import AMOUNT, out_of_range
from jutaek.models.units import month_label
from jutaek.programmes.hecm.pricing.payment_options import (
    OPTIONS,
    Option,
    first_year_payment,
    level_payment,
    payment_months,
)
from jutaek.programmes.hecm.pricing.principal_limit_factors import EXPECTED_RATE, Factors
from jutaek.programmes.hecm.pricing.terms import CENT, HecmSchedule, HecmTerms

_AMOUNTS = (
    *("costs", "first_year_line", "set_aside", "set_aside_payment"),
    *("refinanced_claim", "refinanced_premium"),
)
# Each of these means nothing without the other.
_NEEDS = (
    ("non_borrowing_spouse", "spouse_age"),
    ("set_aside_payment", "set_aside"),
    ("refinanced_claim", "refinanced_premium"),
    ("refinanced_premium", "refinanced_claim"),
)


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
    line: float = 0.0  # kept beside a monthly payment
    non_borrowing_spouse: bool = False  # one under the minimum age is so in any case
    first_year_line: float | None = None  # elected to be available in the first year; None: all
    set_aside: float = 0.0  # of the principal limit, for property charges and servicing fees
    set_aside_payment: float = 0.0  # the property charges that it pays each month
    saver: bool = False
    refinanced_claim: float | None = None  # the maximum claim amount of the HECM that this repays
    refinanced_premium: float | None = None  # the initial premium that was paid on it

    def __post_init__(self) -> None:
        problems = [*out_of_range(vars(self))]
        problems += EXPECTED_RATE.problems("expected_rate", self.expected_rate)
        for key in _AMOUNTS:
            problems += AMOUNT.problems(key, getattr(self, key) or 0.0)
        given = {each.name for each in fields(self) if getattr(self, each.name) != each.default}
        for key, needed in _NEEDS:
            if key in given and needed not in given:
                message = tr("This is needed with {key}.", key=key.replace("_", " "))
                problems.append(Problem(message, tr("Give it."), key=needed))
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

    def borrowers_ages(self, minimum_age: int) -> list[int]:
        on_the_loan = self.ages[:1] if self.non_borrowing_spouse else self.ages
        if max(on_the_loan) < minimum_age:
            cure = tr(
                "A borrower must be {minimum_age}; only a spouse may be younger.",
                minimum_age=minimum_age,
            )
            raise InputError(
                Problem(tr("{age} is too young.", age=max(on_the_loan)), cure, key="age")
            )
        return [age for age in on_the_loan if age >= minimum_age]

    def _plan_problems(self) -> Iterator[Problem]:
        name = self.option
        if name not in OPTIONS:
            yield Problem(
                tr("{name} is not a HECM plan.", name=name), suggest(name, OPTIONS), key="plan"
            )
            return
        option = OPTIONS[name]
        needs = {"payment_years": option.for_a_term, "line": option.line and option.pays}
        for key, needed in needs.items():
            if needed and not getattr(self, key):
                yield Problem(tr("The {name} plan needs this.", name=name), tr("Give it."), key=key)
            if getattr(self, key) and not needed:
                yield Problem(
                    tr("The {name} plan does not take this.", name=name), tr("Drop one."), key=key
                )
        if self.first_year_line is not None and not option.line:
            yield Problem(
                tr("The {name} plan has no line.", name=name),
                tr("Drop one."),
                key="first_year_line",
            )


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
    net_principal_limit: float  # the loan limit less the costs and the set-aside
    first_year_limit: float  # the most that the first twelve months may advance, costs included
    initial_draw: float
    line: float
    monthly_payment: float
    payment_months: int  # over which the payment is worked out; a tenure payment outlasts them
    expected_rate: float
    annual_fee_rate: float
    notes: tuple[str, ...]
    first_year_payment: float = 0.0  # the monthly payment, as reduced to fit the first year's limit
    first_year_funds: float = 0.0  # made available in the first year, costs included
    set_aside: float = 0.0


def quote(
    loan: HecmLoan, schedule: HecmSchedule, month: int, factors: Factors, day: int | None = None
) -> HecmQuote:
    terms = schedule.on(month, day)
    terms = terms.as_saver() if loan.saver else terms
    borrowers, option = loan.borrowers_ages(terms.minimum_age), OPTIONS[loan.option]
    max_claim = min(loan.house_value, terms.claim_limit)
    factor = factors.factor(terms, min(loan.ages), loan.expected_rate)
    limit = factor * max_claim
    months = int(payment_months(min(borrowers), int(loan.payment_years)))

    def premium(rate: float) -> float:
        if loan.refinanced_claim is None or loan.refinanced_premium is None:
            return rate * max_claim
        old = (loan.refinanced_claim, loan.refinanced_premium)
        return float(terms.refinanced_fee(rate * max_claim, max_claim, *old))

    # With no costs given the premium is financed, so it is among the funds that set its own rate.
    for assumed_rate in (terms.upfront_fee_rate, terms.high_draw_fee_rate):
        costs = premium(assumed_rate) if loan.costs is None else loan.costs
        shares = _share_out(loan, terms, limit, costs, months)
        rate = float(terms.upfront_rate(limit, shares["first_year_funds"]))
        if rate == assumed_rate:
            break
    return HecmQuote(
        month=month_label(month),
        plan=loan.option,
        max_claim=max_claim,
        principal_limit_factor=factor,
        loan_limit=limit,
        costs=costs,
        upfront_fee=premium(rate),
        net_principal_limit=limit - costs - loan.set_aside,
        payment_months=months * option.pays,
        expected_rate=loan.expected_rate,
        annual_fee_rate=terms.annual_fee_rate,
        set_aside=loan.set_aside,
        notes=(
            factors.describe(terms, min(loan.ages), loan.expected_rate),
            _on_costs(loan.costs, premium(rate), costs),
            *_on_plan(loan, borrowers, shares),
            *_on_terms(loan, terms, schedule, month),
        ),
        **shares,
    )


def _share_out(
    loan: HecmLoan, terms: HecmTerms, limit: float, costs: float, months: int
) -> dict[str, float]:
    """What the plan makes of the principal limit, under the names of a quote's fields."""
    option = OPTIONS[loan.option]
    charges = min(12 * loan.set_aside_payment, loan.set_aside)
    obligations = costs + charges
    # 24 CFR 206.25(a): what is set aside for later years is not available in the first.
    first_year_limit = min(
        float(terms.first_year_limit(limit, obligations)), limit - loan.set_aside + charges
    )
    draw = loan.initial_draw
    if loan.option == "lump_sum" and not draw:
        draw = max(first_year_limit - obligations, 0.0)
    taken = {"costs": costs, "set_aside": loan.set_aside, "initial_draw": draw, "line": loan.line}
    left = _left(limit, taken)
    room = _left(
        first_year_limit - obligations, {"initial_draw": draw}, tr("the first year's limit")
    )

    rate = loan.expected_rate + terms.annual_fee_rate
    payment = float(level_payment(left, months, rate)) if option.pays else 0.0
    reduced = float(first_year_payment(payment, room))
    line = left if option.line and not option.pays else loan.line
    available = min(line, room - 12 * reduced)
    if loan.first_year_line is not None:
        _left(
            available, {"first_year_line": loan.first_year_line}, tr("the line in the first year")
        )
        available = loan.first_year_line
    return {
        "first_year_limit": first_year_limit,
        "initial_draw": draw,
        "line": line,
        "monthly_payment": payment,
        "first_year_payment": reduced,
        "first_year_funds": obligations + draw + 12 * reduced + available,
    }


def _left(limit: float, taken: dict[str, float], what: str = tr("the principal limit")) -> float:
    """What remains of a limit once each amount is taken in turn."""
    for key, amount in taken.items():
        if amount > limit + CENT:
            message = tr(
                "{amount:,.2f} is more than the {limit:,.2f} left of {what}.",
                amount=amount,
                limit=limit,
                what=what,
            )
            raise InputError(Problem(message, tr("Lower it."), key=key))
        limit = max(limit - amount, 0.0)
    return limit


def _on_plan(loan: HecmLoan, borrowers: list[int], shares: dict[str, float]) -> Iterator[str]:
    if len(borrowers) < len(loan.ages):
        yield (
            tr(
                "The spouse is not a borrower, and so counts for the factor alone. If the "
                "borrower dies first, repayment is deferred, but payments and draws stop."
            )
        )
    if shares["first_year_payment"] + CENT < shares["monthly_payment"]:
        yield (
            tr(
                "The first year's limit reduces its payments to {first_year_payment:,.2f}. The "
                "borrower may then ask for the plan to be worked out again.",
                first_year_payment=shares["first_year_payment"],
            )
        )
    if loan.saver:
        yield tr("A Saver loan had lower factors than a standard one, in a table of its own.")
    if loan.refinanced_claim is not None:
        yield tr("The upfront premium is net of the credit for the loan that is refinanced.")


def _on_costs(stated: float | None, premium: float, costs: float) -> str:
    if costs + CENT < premium:
        unfinanced = premium - costs
        return tr(
            "The costs fall short of the upfront premium, so {unfinanced:,.2f} is paid in cash.",
            unfinanced=unfinanced,
        )
    if stated is None:
        return tr("No costs were given, so the upfront premium alone is financed.")
    return tr(
        "The costs include the upfront premium, and {others:,.2f} besides.", others=costs - premium
    )


def _on_terms(
    loan: HecmLoan, terms: HecmTerms, schedule: HecmSchedule, month: int
) -> Iterator[str]:
    if month > schedule.last_known_month:
        yield tr(
            "The terms of {month} are carried forward.",
            month=month_label(schedule.last_known_month),
        )
    if loan.house_value > terms.claim_limit:
        status = STATUS_NAMES[terms.provenance["claim_limit"].status]
        yield tr(
            "The house counts up to the claim limit of {claim_limit:,.0f} ({status}).",
            claim_limit=terms.claim_limit,
            status=status,
        )
