"""Everything that `jutaek mbs` finds about a deal."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jutaek.errors import Problem, Problems, suggest
from jutaek.markets.models.deal import SENIOR, Deal
from jutaek.markets.models.mbs_prices import Adjustment, DealProjection, Paths, implied_adjustment
from jutaek.markets.models.prepayment import HIGHEST_CPR
from jutaek.markets.models.waterfall import Payments
from jutaek.messages import tr
from jutaek.models.bounds import Bounds
from jutaek.models.capital.risk_measures import standard_error
from jutaek.models.units import Floats

RATE_SHIFT = 0.0025  # for effective duration and convexity
PRICES = Bounds(5, 1000)
YIELDS = Bounds(-0.05, 0.5, fraction=True)


@dataclass(frozen=True)
class TrancheValue:
    name: str
    face: float
    coupon: float  # of several tranches, the mean by face
    principal_paid: float
    interest_paid: float
    wal: float | None  # in years. None: no principal is ever paid
    price: float
    standard_error: float | None
    effective_duration: float | None
    effective_convexity: float | None
    price_at_yield: float | None


@dataclass(frozen=True)
class Implied:
    """The spread, or else the prepayment adjustment, that alone explains a quoted price."""

    name: str
    price: float
    spread: float
    adjustment: Adjustment


@dataclass(frozen=True)
class StructureGap:
    """The senior tranches together, in both structures, on one pool and the same paths."""

    prepayment_adjustment: float
    pass_through_price: float
    pay_through_price: float
    price_gap_bp: float  # pass-through less pay-through, in basis points of face
    standard_error_bp: float | None
    spread_gap_bp: float  # the further spread that takes the first price to the second


@dataclass(frozen=True)
class Study:
    deal: Deal
    tranches: tuple[TrancheValue, ...]
    senior: TrancheValue
    pool_wal: float | None
    implied: tuple[Implied, ...]
    gap: StructureGap
    cash_flows: pd.DataFrame  # the means over paths, by month
    interest: Floats  # the same, as [tranche, month]
    principal: Floats
    largest_imbalance: float
    chance_of_advance: float
    warnings: tuple[str, ...]


def study(deal: Deal, quotes: Mapping[str, float], flat_yield: float | None = None) -> Study:
    """`quotes` gives market prices by the name of a tranche, or SENIOR."""
    _check(deal, quotes, flat_yield)
    paths = Paths.draw(deal)
    names = [*(tranche.name for tranche in deal.tranches), SENIOR]
    down, up = (_prices(deal, paths.shifted(by), names) for by in (-RATE_SHIFT, RATE_SHIFT))
    run = DealProjection.of(deal, paths)
    paid = run.payments
    *tranches, senior = (_value(run, name, down[name], up[name], flat_yield) for name in names)
    implied = {
        name: Implied(
            name,
            price,
            run.holding(name).spread_at(price),
            implied_adjustment(deal, paths, name, price),
        )
        for name, price in quotes.items()
    }
    found = implied[SENIOR].adjustment.value if SENIOR in implied else None
    return Study(
        deal=deal,
        tranches=tuple(tranches),
        senior=senior,
        pool_wal=average_life((paid.pool.scheduled + paid.pool.prepaid).mean(axis=1)),
        implied=tuple(implied.values()),
        gap=structure_gap(deal if found is None else deal.adjusted(found), paths),
        cash_flows=_cash_flows(paid),
        interest=paid.interest.mean(axis=2),
        principal=paid.principal.mean(axis=2),
        largest_imbalance=paid.check(deal.pool_balance),
        chance_of_advance=float(_owes_guarantor(deal, paid.account.min(axis=0)).mean()),
        warnings=tuple(_warnings(deal, paid, tranches)),
    )


def average_life(principal: Floats) -> float | None:
    """In years, from the principal paid at the end of each month."""
    years = np.arange(1, len(principal) + 1) / 12
    return float(np.average(years, weights=principal)) if principal.any() else None


def structure_gap(deal: Deal, paths: Paths) -> StructureGap:
    held = {
        each.structure: DealProjection.of(each, paths).holding(SENIOR)
        for each in (deal, deal.other_structure())
    }
    spread = deal.market.spread
    passed, paid = held["pass_through"].prices(spread), held["pay_through"].prices(spread)
    return StructureGap(
        prepayment_adjustment=deal.prepayment.adjustment,
        pass_through_price=float(passed.mean()),
        pay_through_price=float(paid.mean()),
        price_gap_bp=100 * float((passed - paid).mean()),
        standard_error_bp=standard_error(100 * (passed - paid), antithetic=True),
        spread_gap_bp=1e4 * (held["pass_through"].spread_at(float(paid.mean())) - spread),
    )


def quote_faults(deal: Deal, name: str, price: float, key: str) -> Iterator[Problem]:
    if not deal.members(name):
        cure = suggest(name, [SENIOR, *(tranche.name for tranche in deal.tranches)])
        yield Problem(tr("There is no tranche {name}.", name=name), cure, key=key)
    for problem in PRICES.problems(key, price):
        yield replace(problem, cure=tr("Give it per 100 of face."))


def _check(deal: Deal, quotes: Mapping[str, float], flat_yield: float | None) -> None:
    problems = Problems()
    for name, price in quotes.items():
        problems.add(*quote_faults(deal, name, price, "price"))
    if flat_yield is not None:
        problems.add(*YIELDS.problems("yield", flat_yield))
    problems.raise_any()


def _prices(deal: Deal, paths: Paths, names: list[str]) -> dict[str, float]:
    run = DealProjection.of(deal, paths)
    return {name: run.holding(name).price(deal.market.spread) for name in names}


def _value(
    run: DealProjection, name: str, down: float, up: float, flat_yield: float | None
) -> TrancheValue:
    deal, holding = run.deal, run.holding(name)
    places = deal.members(name)
    principal = np.sum([run.payments.principal[i].mean(axis=1) for i in places], axis=0)
    prices = holding.prices(deal.market.spread)
    price = float(prices.mean())
    return TrancheValue(
        name=name,
        face=holding.face,
        coupon=sum(
            deal.tranches[i].coupon * (deal.tranches[i].face / holding.face) for i in places
        ),
        principal_paid=float(principal.sum()),
        interest_paid=sum(float(run.payments.interest[i].mean(axis=1).sum()) for i in places),
        wal=average_life(principal),
        price=price,
        standard_error=standard_error(prices, antithetic=True),
        effective_duration=(down - up) / (2 * RATE_SHIFT * price) if price else None,
        effective_convexity=(down + up - 2 * price) / (RATE_SHIFT**2 * price) if price else None,
        price_at_yield=(
            None if flat_yield is None else holding.price_at_yield(flat_yield, deal.payment_months)
        ),
    )


def _cash_flows(paid: Payments) -> pd.DataFrame:
    lines = {
        "pool_interest": paid.pool.interest,
        "scheduled_principal": paid.pool.scheduled,
        "prepaid_principal": paid.pool.prepaid,
        "account_interest": paid.earned,
        "guarantor_advances": paid.advanced,
        "servicing": paid.pool.servicing,
        "tranche_interest": paid.interest.sum(axis=0),
        "tranche_principal": paid.principal.sum(axis=0),
        "residual": paid.residual,
        "added_to_account": paid.saved,
        "cash_in": paid.cash_in,
        "cash_out": paid.cash_out,
        "pool_balance": paid.pool.balance,
        "account_balance": np.maximum(paid.account, 0),
    }
    means = {name: flows.mean(axis=1) for name, flows in lines.items()}
    return pd.DataFrame({"month": np.arange(1, len(paid.account) + 1), **means})


def _owes_guarantor(deal: Deal, account: Floats) -> Floats:
    return (account < -1e-9 * deal.pool_balance).astype(float)


def _warnings(deal: Deal, paid: Payments, tranches: list[TrancheValue]) -> Iterator[str]:
    if share := _owes_guarantor(deal, paid.account[-1]).mean():
        yield (
            tr(
                "On {share:.1%} of paths the pool never repays the guarantor's advances. The "
                "senior prices rest on the guarantee.",
                share=share,
            )
        )
    for tranche in tranches:
        if (lost := 1 - tranche.principal_paid / tranche.face) > 1e-9:
            yield tr(
                "Tranche {name} loses {lost:.2%} of its principal, on average.",
                name=tranche.name,
                lost=lost,
            )
    if paid.pool.bounded.any():
        opening = paid.pool.balance + paid.pool.scheduled + paid.pool.prepaid
        yield (
            tr(
                "The regression gives a yearly rate outside 0 to {highest_cpr:.0%} in {share:.1%} "
                "of months, by balance. It is held at the bound there.",
                highest_cpr=HIGHEST_CPR,
                share=paid.pool.bounded.sum() / opening.sum(),
            )
        )
