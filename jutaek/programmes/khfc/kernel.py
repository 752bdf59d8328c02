"""KHFC's rules: a floating rate, and the guarantor repays the bank whenever a household leaves."""

from jutaek.programmes.khfc.review_keys import DIRECT_REPAYMENT_SHARE
from jutaek.projection.kernel.arithmetic import add, lesser, step
from jutaek.projection.kernel.definition import Kernel
from jutaek.projection.kernel.month import accrue, apply_decrements, decrement_rates
from jutaek.projection.kernel.records import NO_MONTH, Month, Record, Rules
from jutaek.projection.kernel.tally import EMPTY_TALLY, Tally, count, less_refunds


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
    margin, fee_rate_monthly = loan.margin, loan.fee_rate_monthly
    claimed_if_covered = 1 - rules.own[0]
    month, tally = NO_MONTH, EMPTY_TALLY
    for p in range(lanes):
        draw = state.undrawn_line[p] * draw_rate
        state.undrawn_line[p] -= draw
        advance = payment * state.scale[p] + draw
        loan_rate = market.short_rate[p] + margin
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


KERNEL = Kernel(run_month, own_rules=lambda basis: (basis.own[DIRECT_REPAYMENT_SHARE.key],))
