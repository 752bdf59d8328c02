"""KHFC's rules: a floating rate, and the guarantor repays the bank whenever a household leaves."""

from jutaek.models.assumptions.basis import Basis
from jutaek.programmes.khfc.review_keys import COFIX_SPREAD, DIRECT_REPAYMENT_SHARE, RATE_RESETS
from jutaek.projection.kernel.arithmetic import add, lesser, step
from jutaek.projection.kernel.definition import Kernel
from jutaek.projection.kernel.month import accrue, apply_decrements, decrement_rates
from jutaek.projection.kernel.records import NO_MONTH, Month, Record, Rules
from jutaek.projection.kernel.tally import EMPTY_TALLY, Tally, count, less_refunds


@step
def reset_index(loan: Record, state: Record, k: int, market: Record, lanes: int) -> None:
    """No tape says what rate a loan now holds, so it takes its first month's until a reset."""
    if k % loan.index_reset_months == 0 or k == loan.first_month - loan.start:
        for p in range(lanes):
            state.index_rate[p] = market.short_rate[p]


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
    payment, draw_rate, depreciation_factor = (
        loan.first_payment * policy.payment,
        policy.draw,
        policy.depreciation_factor,
    )
    direct_repayment_share, cofix_spread, resets = rules.own
    if resets:
        reset_index(loan, state, k, market, lanes)
    # As weights, since a choice between the two rates would stop the loop from vectorising.
    holds, floats = (1.0, 0.0) if resets else (0.0, 1.0)
    margin, fee_rate_monthly = loan.margin + cofix_spread * loan.on_cofix, loan.fee_rate_monthly
    claimed_if_covered = 1 - direct_repayment_share
    month, tally = NO_MONTH, EMPTY_TALLY
    for p in range(lanes):
        draw = state.undrawn_line[p] * draw_rate
        state.undrawn_line[p] -= draw
        advance = payment * state.scale[p] + draw
        loan_rate = floats * market.short_rate[p] + holds * state.index_rate[p] + margin
        fee, balance = accrue(state.balance[p], advance, fee_rate_monthly, loan_rate)
        house = state.own_house[p] * index.level[p] * depreciation_factor
        net_sale = rules.sale_ratio * house

        exit_rate, payoff_rate = decrement_rates(state, rates, rules, p, balance, house)
        month = Month(state.balance[p], advance, fee, balance, house, exit_rate, payoff_rate)
        decrements = in_force, exits, payoffs, _ = apply_decrements(
            state, flows, p, month, net_sale
        )

        fees = in_force * fee
        # Where the house covers the debt, some heirs repay the bank and leave nothing to claim.
        claimed = exits * (claimed_if_covered if balance <= net_sale else 1.0)
        claim = claimed * balance
        recovery = claimed * lesser(balance * rules.claim_accrual, net_sale)

        flows.fees[p] += fees
        flows.claims[p] += claim
        flows.recoverable[p] += recovery
        rates.payoffs[p] = payoffs
        net_claim = claim * market.discount[p] - recovery * market.recovery_discount[p]
        tally = count(
            tally, month, decrements, market, p, fees * market.opening_discount[p], net_claim
        )

    refundable = policy.refund * loan.upfront_fee
    if refundable > 0:  # those who pay off early get part of their upfront fee back
        refunded = 0.0
        for p in range(lanes):
            refund = rates.payoffs[p] * refundable * state.scale[p]
            flows.refunds[p] += refund
            refunded = add(refunded, refund * market.discount[p])
        tally = less_refunds(tally, refunded)
    return month, tally


def _own_rules(basis: Basis) -> tuple[float, float, bool]:
    share, spread = (float(basis.own[each.key]) for each in (DIRECT_REPAYMENT_SHARE, COFIX_SPREAD))
    return share, spread, bool(basis.own[RATE_RESETS.key])


KERNEL = Kernel(run_month, state_fields=("index_rate",), own_rules=_own_rules)
