"""A whole programme, defined outside the package: an invented fixed-rate lifetime mortgage.

The borrower takes one lump sum. The guarantor charges a fee on the balance, pays the lender any
shortfall on the sale of the house, and may pay a fixed sum towards the cost of that sale.
"""

from jutaek.inputs.config.fields import Amount
from jutaek.inputs.portfolio.tape_checks import TapeChecks
from jutaek.models import loans as core
from jutaek.models.cash_flows import OUTGO, STANDARD_LINES, CashLine
from jutaek.programmes.interface import Programme, ReviewKey
from jutaek.projection.kernel.arithmetic import greater, step
from jutaek.projection.kernel.definition import Kernel
from jutaek.projection.kernel.month import accrue, apply_decrements, decrement_rates
from jutaek.projection.kernel.records import NO_MONTH, Month
from jutaek.projection.kernel.tally import EMPTY_TALLY, count
from jutaek.reports.document.audit_formulas import OPENING_IN_FORCE, AuditColumn, AuditFormulas
from jutaek.reports.document.elements import Kind

FIXED_RATE = core.column("fixed_rate", "rate", "고정금리", minimum=0, maximum=0.2, in_kernel=True)
SALE_COSTS = CashLine("sale_costs", OUTGO, "Costs of sale", "매각비용")
COST_PER_SALE = ReviewKey("recovery.cost_per_sale", Amount, required=True)


@step
def run_month(loan, state, rates, k, policy, index, market, rules, flows, lanes):
    (cost_per_sale,) = rules.own
    month, tally = NO_MONTH, EMPTY_TALLY
    for p in range(lanes):
        fee, balance = accrue(state.balance[p], 0.0, loan.fee_rate_monthly, loan.fixed_rate)
        house = state.own_house[p] * index.level[p] * policy.depreciation_factor
        net_sale = rules.sale_ratio * house
        exit_rate, payoff_rate = decrement_rates(state, rates, rules, p, balance, house)
        month = Month(state.balance[p], 0.0, fee, balance, house, exit_rate, payoff_rate)
        decrements = in_force, exits, _, _ = apply_decrements(state, flows, p, month, net_sale)

        claim, costs = exits * greater(balance - net_sale, 0.0), exits * cost_per_sale
        flows.fees[p] += in_force * fee
        flows.claims[p] += claim
        flows.sale_costs[p] += costs
        pv_fees = in_force * fee * market.opening_discount[p]
        tally = count(
            tally, month, decrements, market, p, pv_fees, (claim + costs) * market.discount[p]
        )
    return month, tally


class LifetimeMortgage(Programme):
    name = "lifetime"
    currency = "GBP"
    year_end = 3
    cash_lines = (*STANDARD_LINES, SALE_COSTS)
    loan_schema = core.LoanSchema(
        (
            *(*core.BORROWERS, core.HOUSE_VALUE, core.BALANCE, core.ANNUAL_FEE_RATE, FIXED_RATE),
            *(core.COUNT, core.UPFRONT_FEE_RATE, core.INITIAL_DRAW),
        )
    )
    tape_checks = TapeChecks()
    review_keys = (COST_PER_SALE,)
    kernel = Kernel(run_month, own_rules=lambda basis: (float(basis.own[COST_PER_SALE.key]),))
    audit_formulas = AuditFormulas(
        loan_rate=AuditColumn("loan_rate", Kind.RATE, "loan_fixed_rate"),
        flows=(
            AuditColumn("fees", Kind.AMOUNT, OPENING_IN_FORCE + "*{fee}"),
            AuditColumn(
                "claims", Kind.AMOUNT, "{exits}*MAX({balance}-loan_sale_ratio*{house_value},0)"
            ),
            AuditColumn("sale_costs", Kind.AMOUNT, "{exits}*loan_cost_per_sale"),
            AuditColumn("recoverable", Kind.AMOUNT, "0"),
        ),
        loan_constants={"fixed_rate": (Kind.RATE, 0.0)},
    )
