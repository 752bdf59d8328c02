"""HECM's rules: a growing line, capped rates, and FHA as both insurer and holder of notes."""

from jutaek.models.assumptions.basis import Basis
from jutaek.models.units import monthly_probability
from jutaek.programmes.hecm.review_keys import ASSIGNMENT_SHARE, DEFAULT_RATE
from jutaek.projection.kernel.arithmetic import greater, lesser, step
from jutaek.projection.kernel.definition import Kernel
from jutaek.projection.kernel.month import accrue, apply_decrements, decrement_rates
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
        rate = lesser(market.short_rate[p] + margin, lesser(state.note_rate[p] + cap, ceiling))
        state.note_rate[p] = greater(rate, greater(state.note_rate[p] - cap, floor))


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
    payment, draw_rate, depreciation_factor = (
        loan.first_payment * policy.payment,
        policy.draw,
        policy.depreciation_factor,
    )
    fee_rate_monthly, stated_max_claim = loan.fee_rate_monthly, loan.max_claim
    default_chance, assignment_share = rules.own
    month, tally = NO_MONTH, EMPTY_TALLY
    for p in range(lanes):
        draw = state.undrawn_line[p] * draw_rate
        line_growth = state.note_rate[p] * (1 / 12) + fee_rate_monthly
        state.undrawn_line[p] = (state.undrawn_line[p] - draw) * (1 + line_growth)
        advance = payment * state.scale[p] + draw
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
        claim = exits * (1 - assigned_share) * lesser(greater(balance - net_sale, 0.0), max_claim)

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


def _own_rules(basis: Basis) -> tuple[float, float]:
    default_chance = monthly_probability(float(basis.own[DEFAULT_RATE.key]))
    return default_chance, float(basis.own[ASSIGNMENT_SHARE.key])


KERNEL = Kernel(
    run_month, open_loan, close_year, ("note_rate", "assigned", "assignable"), _own_rules
)
