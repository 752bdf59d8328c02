"""HECM's rules: a growing line, capped rates, and FHA as both insurer and holder of notes."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

from jutaek.models.assumptions.basis import Basis
from jutaek.models.units import monthly_probability
from jutaek.programmes.hecm.review_keys import ASSIGNMENT_SHARE, DEBENTURE_RATE, DEFAULT_RATE
from jutaek.projection.kernel.arithmetic import greater, lesser, step
from jutaek.projection.kernel.definition import Kernel
from jutaek.projection.kernel.month import (
    accrue,
    apply_decrements,
    decrement_rates,
    household_alive,
)
from jutaek.projection.kernel.records import NO_MONTH, Month, Record, Rules
from jutaek.projection.kernel.tally import EMPTY_TALLY, Tally, count

ASSIGNABLE_AT = 0.98  # of the maximum claim amount: 24 CFR 206.107


@step
def open_loan(loan: Record, state: Record, flows: Record, lanes: int) -> None:
    # A lender who has let the balance pass the maximum claim has already chosen to keep the loan.
    assignable = 0.0 if loan.balance > loan.max_claim else 1 - loan.assigned
    for p in range(lanes):
        state.note_rate[p] = loan.note_rate
        state.assigned[p] = loan.assigned
        state.assignable[p] = assignable
        state.set_aside[p] = loan.set_aside * state.scale[p]
        state.advancing[p] = 1.0


@step
def close_year(loan: Record, state: Record, flows: Record, lanes: int) -> None:
    max_claim = loan.max_claim
    for p in range(lanes):
        balance = state.in_force[p] * state.balance[p]
        flows.max_claim_in_force[p] += state.in_force[p] * max_claim * state.scale[p]
        flows.notes_in_force[p] += balance * state.assigned[p]
        flows.lender_held_in_force[p] += balance * (1 - state.assigned[p])


@step
def reset_rate(loan: Record, state: Record, market: Record, lanes: int) -> None:
    margin, cap = loan.margin, loan.periodic_cap
    floor, ceiling = loan.rate_floor, loan.rate_ceiling
    for p in range(lanes):
        indexed = greater(market.short_rate[p], 0.0) + margin  # never under zero: 24 CFR 206.21(b)
        rate = lesser(indexed, lesser(state.note_rate[p] + cap, ceiling))
        state.note_rate[p] = greater(rate, greater(state.note_rate[p] - cap, floor))


def _month_step(general: bool) -> Callable[..., tuple[Month, Tally]]:
    """Compiled twice, so that a loan which needs none of the `general` rules pays for none."""

    @step
    def month_step(
        loan: Record,
        state: Record,
        rates: Record,
        k: int,
        policy: Record,
        index: Record,
        market: Record,
        rules: Rules,
        flows: Record,
        lanes: int,
    ) -> tuple[Month, Tally]:
        payment = loan.first_payment * policy.payment
        if k < 12:
            payment = lesser(payment, loan.first_year_payment)
        draw_rate, depreciation_factor = policy.draw, policy.depreciation_factor
        fee_rate_monthly, stated_max_claim = loan.fee_rate_monthly, loan.max_claim
        set_aside_payment, max_mortgage = loan.set_aside_payment, loan.max_mortgage
        deferrable = loan.non_borrowing_spouse > 0
        default_chance, assignment_share, debenture_accrual, claims_wait = rules.own
        cap_accrual = 1.0 if loan.interest_within_claim_cap else debenture_accrual
        month, tally = NO_MONTH, EMPTY_TALLY
        for p in range(lanes):
            draw = state.undrawn_line[p] * draw_rate
            line_growth = state.note_rate[p] * (1 / 12) + fee_rate_monthly
            state.undrawn_line[p] = (state.undrawn_line[p] - draw) * (1 + line_growth)
            advance = payment * state.scale[p] + draw
            if general:
                charges = lesser(set_aside_payment * state.scale[p], state.set_aside[p])
                state.set_aside[p] = (state.set_aside[p] - charges) * (1 + line_growth)
                room = greater(max_mortgage * state.scale[p] - state.balance[p], 0.0)
                advance = lesser((advance + charges) * state.advancing[p], room)
                # Nothing is advanced while a spouse defers repayment: 24 CFR 206.61.
                borrower, alive = state.borrower_alive[p], household_alive(state, p)
                state.advancing[p] = borrower / alive if deferrable & (alive > 0) else 1.0
            fee, balance = accrue(state.balance[p], advance, fee_rate_monthly, state.note_rate[p])
            house = state.own_house[p] * index.level[p] * depreciation_factor
            net_sale, max_claim = rules.sale_ratio * house, stated_max_claim * state.scale[p]

            exit_rate, payoff_rate = decrement_rates(state, rates, rules, p, balance, house)
            exit_rate += (1 - exit_rate) * default_chance
            month = Month(state.balance[p], advance, fee, balance, house, exit_rate, payoff_rate)
            decrements = in_force, exits, payoffs, _ = apply_decrements(
                state, flows, p, month, net_sale
            )
            assigned_share = state.assigned[p]  # the share of these loans whose notes FHA holds

            # Loans that the lender still holds.
            premiums = in_force * (1 - assigned_share) * fee
            shortfall = greater(balance - net_sale, 0.0)
            if general:
                # Paid with interest once the house is sold, and booked now at what that is worth.
                delay = market.recovery_discount[p] / market.discount[p]
                owed = lesser(shortfall * debenture_accrual, max_claim * cap_accrual)
                owed *= delay if claims_wait else 1.0
            else:
                owed = lesser(shortfall, max_claim)
            claim = exits * (1 - assigned_share) * owed

            # Notes that FHA holds.
            note_advance = in_force * assigned_share * advance
            note_payoff = payoffs * assigned_share * balance
            recovery = exits * assigned_share * lesser(balance * rules.claim_accrual, net_sale)

            # Lenders choose once, at the end of the first month in which they may assign.
            choosing = state.assignable[p] * (balance >= ASSIGNABLE_AT * max_claim)
            assigning = choosing * assignment_share
            assignment_claim = state.in_force[p] * assigning * lesser(balance, max_claim)
            state.assignable[p] -= choosing
            state.assigned[p] = assigned_share + assigning

            flows.fees[p] += premiums
            flows.claims[p] += claim
            flows.assignment_claims[p] += assignment_claim
            flows.note_advances[p] += note_advance
            flows.note_payoffs[p] += note_payoff
            flows.recoverable[p] += recovery
            pv_premiums = premiums * market.opening_discount[p]
            net_claim = (
                note_advance * market.opening_discount[p]
                + (claim + assignment_claim - note_payoff) * market.discount[p]
                - recovery * market.recovery_discount[p]
            )
            tally = count(tally, month, decrements, market, p, pv_premiums, net_claim)
        return month, tally

    return month_step


plain_month, general_month = _month_step(False), _month_step(True)


@step
def run_month(
    loan: Record,
    state: Record,
    rates: Record,
    k: int,
    policy: Record,
    index: Record,
    market: Record,
    rules: Rules,
    flows: Record,
    lanes: int,
) -> tuple[Month, Tally]:
    """Returns the last path's month, and the tally of all of them."""
    if loan.reset_months > 0 and k % loan.reset_months == 0:
        reset_rate(loan, state, market, lanes)
    claims_wait = rules.own[3]
    if claims_wait or loan.non_borrowing_spouse or loan.set_aside or loan.max_mortgage < inf:
        return general_month(loan, state, rates, k, policy, index, market, rules, flows, lanes)
    return plain_month(loan, state, rates, k, policy, index, market, rules, flows, lanes)


def _own_rules(basis: Basis) -> tuple[float, float, float, bool]:
    default_chance = monthly_probability(float(basis.own[DEFAULT_RATE.key]))
    rate = float(basis.own[DEBENTURE_RATE.key])
    accrual = replace(basis.recovery, claim_interest=rate).claim_accrual
    return default_chance, float(basis.own[ASSIGNMENT_SHARE.key]), accrual, rate > 0


# `advancing` is the share of the loans in force whose borrower is alive as a month opens.
_STATE = ("note_rate", "assigned", "assignable", "set_aside", "advancing")
KERNEL = Kernel(run_month, open_loan, close_year, _STATE, _own_rules)
