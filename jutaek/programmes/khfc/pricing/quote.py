"""One loan's quote: its payment, limit and fee, and how they were reached."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.models.bounds import Bounds, require
from jutaek.models.contract.new_loan import Contract, unexpired_share
from jutaek.models.contract.plans import PLANS
from jutaek.models.pricing.equivalence import (
    PricingBasis,
    fair_payment,
    guarantee_value,
    solve_basis,
)
from jutaek.models.units import month_label
from jutaek.programmes.khfc.pricing.eligibility import check_eligible
from jutaek.programmes.khfc.pricing.loan_limit import LoanLimit
from jutaek.programmes.khfc.pricing.products import PREFERENTIAL, REPAYMENT
from jutaek.programmes.khfc.pricing.tariff import Tariff, terms_basis
from jutaek.programmes.khfc.pricing.terms import LIMIT_AGE


@dataclass(frozen=True)
class Quote:
    """Amounts are in won."""

    month: str  # YYYY-MM
    product: str
    plan: str
    monthly_payment: float  # the first
    loan_limit: float
    capped: bool  # whether the loan cap or the house ceiling leaves part of the house out
    counted_house_value: float
    upfront_fee: float
    upfront_fee_rate: float  # on the counted house value
    annual_fee_rate: float
    pricing_rate: float
    refund_years: int
    max_withdrawal: float
    preferential_uplift: float  # 0.12: 12% above the ordinary payment
    subsidy: float  # the present value at entry of what that uplift costs the guarantor
    method: (
        str  # table, anchored, interpolated, repriced, carried_forward, house_type_ratio or fair
    )
    table: str | None  # the published table in force, if the quote follows one
    estimate: bool
    notes: tuple[str, ...]
    house_type: str = "general"
    compulsory_line: float = 0.0  # of a fixed-term loan, usable only after its term
    full_refund_months: int = 0

    @property
    def label(self) -> str:
        return offer_label(self.product, self.plan, self.house_type)

    def refund(self, payoff_month: int) -> float:
        """What comes back of the upfront fee on a payoff in the loan's month 1, 2, …"""
        require({"payoff_month": Bounds(1, 1200)}, payoff_month=payoff_month)
        share = unexpired_share(payoff_month - 1, self.refund_years, self.full_refund_months)
        return self.upfront_fee * float(share)


def offer_label(product: str, plan: str, house_type: str) -> str:
    return f"{product}, {plan}" + f", {house_type}" * (house_type != "general")


def tariff_quote(
    tariff: Tariff, month: int, contract: Contract, product: str, house_type: str = "general"
) -> Quote:
    """What KHFC pays: from the table in force, or else an estimate."""
    terms = tariff.schedule.on(month)
    check_eligible(terms, month, contract, product)
    limit = tariff.limit(month, contract.younger_age, house_type)
    level = float(tariff.level_payments(month, limit, np.array([contract.house_value]))[0])
    ratio = limit.plan_ratio(contract.plan, contract.boost_years, contract.payment_years)
    uplift = _uplift(tariff, month, contract, product)
    compulsory = limit.compulsory_share if contract.payment_years else 0.0
    payment = (
        level * ratio * max(1 - _drawn_share(limit, contract, product, uplift) - compulsory, 0)
    )
    origin = tariff.origin(month, house_type)
    in_force = origin.method == "table"
    quote = replace(
        _quote(month, limit, contract, product, payment, uplift),
        compulsory_line=compulsory * limit.net_share * float(limit.counted(contract.house_value)),
        method=origin.method,
        table=origin.table.name if in_force else None,
        # KHFC's rules for a fixed term, and for repaying a mortgage, are only partly known.
        estimate=not (in_force and origin.table.covers(contract.younger_age))
        or bool(contract.payment_years)
        or product in REPAYMENT,
    )
    notes = (origin.description, *_tariff_notes(tariff, month, contract, house_type), *quote.notes)
    quote = replace(quote, notes=notes)
    if product not in PREFERENTIAL:
        return quote
    return _with_subsidy(quote, tariff, month, contract, _explaining_basis(tariff, limit))


def fair_quote(
    tariff: Tariff, month: int, contract: Contract, product: str, basis: PricingBasis
) -> Quote:
    """The fair payment on `basis`, within the eligibility, cap and ceiling of that month."""
    terms = replace(
        tariff.schedule.on(month),
        pricing_rate=basis.pricing_rate,
        upfront_fee_rate=basis.upfront_fee_rate,
        annual_fee_rate=basis.annual_fee_rate,
        refund_years=basis.refund_years,
        full_refund_months=basis.full_refund_months,
        repayment_upfront_fee_rate=None,
        repayment_annual_fee_rate=None,
    )
    check_eligible(terms, month, contract, product)
    if contract.younger_age >= LIMIT_AGE:
        message = tr(
            "The loan limit runs to age {limit_age}, so there is none at this age.",
            limit_age=LIMIT_AGE,
        )
        raise InputError(Problem(message, tr("Give an age below {age}.", age=LIMIT_AGE), key="age"))
    rate = fair_payment(basis, contract.as_level()) / contract.house_value
    limit = LoanLimit(terms, contract.younger_age, rate)
    uplift = _uplift(tariff, month, contract, product)
    _drawn_share(limit, contract, product, uplift)
    counted = replace(_before(uplift, contract), house_value=limit.counted(contract.house_value))
    is_level = counted == counted.as_level()
    payment = rate * counted.house_value if is_level else fair_payment(basis, counted)
    quote = _quote(month, limit, contract, product, payment, uplift)
    note: str = tr(
        "The fair payment by the equivalence principle on the stated basis: not KHFC's offer."
    )
    if contract.payment_years and terms.compulsory_line_share:
        note += " " + tr("It sets no compulsory line aside.")
    quote = replace(quote, notes=(note, *quote.notes))
    if product not in PREFERENTIAL:
        return quote
    return _with_subsidy(quote, tariff, month, contract, basis)


def _uplift(tariff: Tariff, month: int, contract: Contract, product: str) -> float:
    if product not in PREFERENTIAL:
        return 0.0
    age = min(contract.younger_age, tariff.schedule.on(month).oldest_priced_age)
    return float(tariff.preferential_uplifts(month, age, np.array([contract.house_value]))[0])


def _before(uplift: float, contract: Contract) -> Contract:
    """The ordinary loan that takes the same share of its limit as this one does of the raised."""
    draw, line = (amount / (1 + uplift) for amount in (contract.initial_draw, contract.line))
    return replace(contract, initial_draw=draw, line=line)


def _quote(
    month: int, limit: LoanLimit, contract: Contract, product: str, payment: float, uplift: float
) -> Quote:
    """`payment` and `limit` are the ordinary ones, and `uplift` raises both."""
    terms, counted = limit.terms.for_product(product), float(limit.counted(contract.house_value))
    net_share = limit.net_share * (1 + uplift)
    return Quote(
        month=month_label(month),
        product=product,
        plan=contract.plan,
        monthly_payment=payment * (1 + uplift),
        loan_limit=min(
            round(counted * (terms.upfront_fee_rate + net_share), 2), float(terms.loan_cap)
        ),
        capped=counted < contract.house_value,
        counted_house_value=counted,
        upfront_fee=counted * terms.upfront_fee_rate,
        upfront_fee_rate=terms.upfront_fee_rate,
        annual_fee_rate=terms.annual_fee_rate,
        pricing_rate=terms.pricing_rate,
        refund_years=terms.refund_years,
        max_withdrawal=counted * net_share * terms.withdrawal_share,
        preferential_uplift=uplift,
        subsidy=0.0,
        method="fair",
        table=None,
        estimate=True,
        notes=tuple(_limit_notes(limit, contract, product)),
        house_type=limit.house_type,
        full_refund_months=terms.full_refund_months,
    )


def _drawn_share(limit: LoanLimit, contract: Contract, product: str, uplift: float) -> float:
    """The share of (limit − upfront fee) that is drawn or set aside, if the product allows it."""
    net_limit = float(limit.counted(contract.house_value)) * limit.net_share * (1 + uplift)
    largest = net_limit * limit.terms.for_product(product).withdrawal_share
    reserved = contract.initial_draw + contract.line
    if reserved > largest + 0.5:  # the largest, rounded to the won, is allowed
        message = tr(
            "The draw and the line come to {reserved:,.0f} won, more than {product} allows.",
            reserved=reserved,
            product=product,
        )
        key = "initial_draw" if contract.initial_draw else "line"
        raise InputError(
            Problem(message, tr("Take {largest:,.0f} or less.", largest=largest), key=key)
        )
    smallest = net_limit * limit.terms.repayment_smallest_share
    if product in REPAYMENT and 0 < smallest >= reserved:
        message = tr(
            "{product} takes a draw of more than {smallest:,.0f} won.",
            product=product,
            smallest=smallest,
        )
        cure = tr("Draw more, or choose a mixed product for this amount.")
        raise InputError(Problem(message, cure, key="initial_draw"))
    return min(reserved / net_limit, 1.0)


def _explaining_basis(tariff: Tariff, limit: LoanLimit) -> PricingBasis:
    """The terms' own basis, at the sale ratio that makes the ordinary payment fair for a woman."""
    basis = terms_basis(tariff.schedule, limit.terms)
    return solve_basis(basis, Contract(limit.age, 1.0), limit.rate, "sale_ratio")


def _with_subsidy(
    quote: Quote, tariff: Tariff, month: int, contract: Contract, basis: PricingBasis
) -> Quote:
    """우대형 pays more than is fair. The subsidy is the NPV that the guarantor gives up."""
    age = min(contract.younger_age, tariff.schedule.on(month).oldest_priced_age)
    tiers = tariff.schedule.preferential_tiers(month)
    table = [tier for tier in tiers if tier.from_house_value <= contract.house_value][-1]
    priced = replace(contract, house_value=quote.counted_house_value)
    notes = [
        tr(
            "The uplift is that of {name}, for a house of {house_value:,.0f} won. The basic "
            "pension (기초연금), which this product requires, is not checked.",
            name=table.name,
            house_value=table.house_values[0],
        )
    ]
    if quote.method != "fair":
        # KHFC's payment turns on one age, whatever the household. It does not say when a line is
        # drawn, and its limit treats one as drawn at once.
        priced = replace(priced, age=age, sex="F", spouse_age=None, spouse_sex=None)
        if priced.draw_rate is None:
            priced = replace(priced, draw_rate=1.0)
        notes.append(
            tr(
                "The subsidy is an estimate, on the terms' rate and growth, the 2024 female life "
                "table and the sale ratio ({sale_ratio:.3f}) that makes the ordinary payment fair.",
                sale_ratio=basis.sale_ratio,
            )
        )
    payment, uplift = quote.monthly_payment, quote.preferential_uplift
    ordinary = guarantee_value(basis, _before(uplift, priced), payment / (1 + uplift))
    raised = guarantee_value(basis, priced, payment)
    has_age = age in table.ages if table.from_house_value else table.covers(age)
    published = table.months_from(month) == 0 and has_age
    listed = published and quote.house_type == "general"
    listed = listed and contract.house_value == float(table.house_values[0])
    return replace(
        quote,
        subsidy=ordinary.npv - raised.npv,
        estimate=quote.estimate or not listed,
        notes=(*quote.notes, *notes),
    )


def age_note(tariff: Tariff, month: int, age: int, house_type: str) -> str:
    """How an age that is no row of the table was filled; empty where it is one."""
    origin, oldest = tariff.origin(month, house_type), tariff.schedule.on(month).oldest_priced_age
    table = origin.table
    if age > oldest:
        return tr(
            "Estimate: age {age} is paid as age {oldest}, the oldest that is priced.",
            age=age,
            oldest=oldest,
        )
    if age in table.ages:
        return ""
    if not table.covers(age) and house_type != "general":
        return tr(
            "Estimate: age {age} is outside the rows of {name}. The log of its ratio to a general "
            "house is taken in proportion to the years left to age {limit_age}.",
            age=age,
            name=table.name,
            limit_age=LIMIT_AGE,
        )
    if not table.covers(age):
        other = tariff.age_shape(table, age)
        payments = (
            tr("the payments in {name}", name=other.name)
            if other
            else tr("a woman's fair payments")
        )
        return tr(
            "Estimate: age {age} is outside the rows of {name}. Its nearest row is moved by the "
            "ratio of {payments} at the two ages.",
            age=age,
            name=table.name,
            payments=payments,
        )
    below, above = table.ages[table.ages < age][-1], table.ages[table.ages > age][0]
    return tr(
        "Age {age} is interpolated log-linearly between ages {below} and {above} of {name}.",
        age=age,
        below=below,
        above=above,
        name=table.name,
    )


def _tariff_notes(tariff: Tariff, month: int, contract: Contract, house_type: str) -> Iterator[str]:
    if contract.spouse_age is not None:
        yield tr(
            "A couple is paid by the younger's age, {age}.",
            age=contract.younger_age,
        )
    if note := age_note(tariff, month, contract.younger_age, house_type):
        yield note
    if contract != contract.as_level():
        yield (
            tr(
                "The payments and any draw or line have the present value of the level payments, "
                "to age {limit_age} at the pricing rate plus the annual fee.",
                limit_age=LIMIT_AGE,
            )
        )
    if contract.payment_years:
        if share := tariff.schedule.on(month).compulsory_line_share:
            yield tr(
                "{share:.0%} of the limit is a compulsory line, usable only after the term.",
                share=share,
            )
        yield tr("Estimate: that rule misses the two published fixed-term payments by up to 2.2%.")


def _limit_notes(limit: LoanLimit, contract: Contract, product: str) -> Iterator[str]:
    terms, rule = limit.terms, PLANS[contract.plan]
    if rule.step != 1:
        first = (rule.first_step or 12 * contract.boost_years) // 12
        again = (
            tr(", and again every {interval} months", interval=rule.interval)
            if rule.interval
            else ""
        )
        yield tr(
            "{plan}: the payment is multiplied by {step} after year {first}{again}.",
            plan=rule.korean,
            step=rule.step,
            first=first,
            again=again,
        )
    if contract.house_value > limit.dearest_house:
        by_ceiling = limit.dearest_house == terms.house_ceiling
        reason = (
            tr("the ceiling")
            if by_ceiling
            else tr("where the limit meets its cap of {loan_cap:,.0f}", loan_cap=terms.loan_cap)
        )
        yield tr(
            "The house counts up to {dearest_house:,.0f} won, {reason}.",
            dearest_house=limit.dearest_house,
            reason=reason,
        )
    if contract.house_value > (assessed := terms.assessed_ceiling or terms.house_ceiling):
        yield tr(
            "Its assessed value (공시가격) must be within {assessed:,.0f} won.", assessed=assessed
        )
    if product in REPAYMENT:
        yield (
            tr(
                "The draw is over {least:.0%} and at most {most:.0%} of the limit less the fee, "
                "which is assumed to be the ordinary loan's. The loan rate is {cut:g} point lower.",
                least=terms.repayment_smallest_share,
                most=terms.repayment_share,
                cut=100 * terms.repayment_margin_cut,
            )
        )
