"""The steps of a loan's month that every programme shares, as docs/method/model.md states them.

Each step works on one loan and all the paths `p` of a block. `loan` is what the tape says,
`state` what the loan carries between months, and `rates` this month's chances of exit.
A figure that is the same on all paths is read before the loop, or the loop would not vectorise.
"""

from math import sqrt

import numpy as np

from jutaek.models.assumptions.termination import AGE_CENTRE
from jutaek.models.units import Floats
from jutaek.projection.kernel.arithmetic import (
    SERIES_LIMIT,
    exp,
    greater,
    power_series,
    scaled_chance,
    step,
)
from jutaek.projection.kernel.records import Month, Record, Rules

DEATH, MOVE_OUT, PAYOFF = range(3)


@step
def enter(
    loan: Record,
    state: Record,
    previous_policy_month: Record,
    index: Record,
    flows: Record,
    lanes: int,
) -> None:
    """Open a loan. A future one is sized to the house prices that its path has reached."""
    new = loan.priced_index > 0
    for p in range(lanes):
        scale = index.level[p] / loan.priced_index if new else 1.0
        state.scale[p] = scale
        state.balance[p] = loan.balance * scale
        state.undrawn_line[p] = loan.undrawn_line * scale
        state.in_force[p] = loan.count
        state.borrower_alive[p] = 1.0
        state.spouse_alive[p] = loan.couple
        state.own_house[p] = loan.house_value / previous_policy_month.depreciation_factor
        state.log_own_house[p] = (
            -index.log[p] if new else loan.log_growth
        ) - previous_policy_month.log_depreciation_factor
        if new:
            flows.entrants[p] += loan.count
            flows.entrant_balance[p] += loan.count * state.balance[p]


@step
def pay_upfront_fee(
    loan: Record, state: Record, index: Record, market: Record, flows: Record, lanes: int
) -> float:
    """Returns its present value, summed over the paths."""
    value = 0.0
    for p in range(lanes):
        upfront_fee = loan.count * loan.upfront_fee * state.scale[p]
        flows.upfront_fees[p] += upfront_fee
        flows.entrant_house_value[p] += loan.count * loan.house_value * index.level[p]
        value += upfront_fee * market.opening_discount[p]
    return value


@step
def refresh_odds(
    loan: Record,
    state: Record,
    t: int,
    previous_policy_month: Record,
    index: Record,
    market: Record,
    rules: Rules,
    lanes: int,
) -> None:
    """Once a year: the odds of each cause, from where the loan stands as month t opens."""
    age = (t - max(loan.birth, loan.spouse_birth)) // 12
    duration = (t - loan.start) // 12
    depreciation_factor, log_depreciation_factor = (
        previous_policy_month.depreciation_factor,
        previous_policy_month.log_depreciation_factor,
    )
    for cause in range(DEATH if rules.fitted else PAYOFF, PAYOFF + 1):
        beta = rules.coefficients[cause]
        fixed = beta[0] + beta[1] * (age - AGE_CENTRE) / 10 + beta[2] * loan.couple
        fixed += beta[3] * duration / 10
        on_growth, on_equity, on_rate = beta[4], beta[5], beta[6]
        on_incentive = 1.0 if cause == PAYOFF else 0.0
        odds = (state.death_odds, state.move_odds, state.payoff_odds)[cause]
        for p in range(lanes):
            house = state.own_house[p] * index.level[p] * depreciation_factor
            growth = state.log_own_house[p] + index.log[p] + log_depreciation_factor
            equity = greater(1 - state.balance[p] / house, 0.0)
            odds[p] = exp(
                fixed
                + on_growth * growth
                + on_equity * equity
                + on_rate * market.short_rate[p]
                + on_incentive * market.rate_incentive[p]
            )
        if rules.couple_means_both_alive and loan.couple:
            allow_for_first_deaths(state, odds, exp(-beta[2]), cause, lanes)


@step
def allow_for_first_deaths(
    state: Record, odds: Floats, single_odds_ratio: float, cause: int, lanes: int
) -> None:
    """Weigh a couple's odds and a survivor's by the chance that both are alive, if either is.

    It is a survivor whose death ends a loan, so death takes the survivor's odds alone.
    """
    for p in range(lanes):
        both, either = state.borrower_alive[p] * state.spouse_alive[p], household_alive(state, p)
        share = both / either if (either > 0) & (cause != DEATH) else 0.0
        odds[p] *= share + (1 - share) * single_odds_ratio


@step
def apply_local_growth(state: Record, log_step: float, lanes: int) -> None:
    """The part of a house's move that its region and type add on every path."""
    factor = np.exp(log_step)
    for p in range(lanes):
        state.own_house[p] *= factor
        state.log_own_house[p] += log_step


@step
def apply_idiosyncratic_shock(state: Record, move: Record, lanes: int) -> None:
    """Once a year: the house moves away from its index."""
    for p in range(lanes):
        state.own_house[p] *= move.level[p]
        state.log_own_house[p] += move.log[p]


@step
def apply_scaled_shock(
    loan: Record,
    state: Record,
    move: Record,
    pooled_move: float,
    years: float,
    rules: Rules,
    lanes: int,
) -> None:
    """The same over any number of years, and for a row that may stand for n houses.

    Their moves would mostly cancel. The row's move keeps one house's variance, and so its effect on
    the mean loss. But only 1/n of that variance differs from path to path.
    """
    mean, own = rules.mean_log_shock, sqrt(years * (1 - loan.pooled_share))
    pooled = sqrt(years * loan.pooled_share)
    on_every_path = years * mean + pooled * (pooled_move - mean) - own * mean
    for p in range(lanes):
        log_move = on_every_path + own * move.log[p]
        state.own_house[p] *= exp(log_move)
        state.log_own_house[p] += log_move


@step
def close_year(
    loan: Record, state: Record, policy: Record, index: Record, flows: Record, lanes: int
) -> None:
    """What the accounts need of a loan that is in force as a fiscal year ends."""
    unearned_fee = loan.upfront_fee * policy.unearned
    depreciation_factor = policy.depreciation_factor
    for p in range(lanes):
        house = state.own_house[p] * index.level[p] * depreciation_factor
        flows.unearned_fees[p] += state.in_force[p] * state.scale[p] * unearned_fee
        flows.collateral[p] += state.in_force[p] * house


@step
def household_alive(state: Record, p: int) -> float:
    """L = 1 − (1 − x)(1 − y), multiplied out so that a tiny L keeps its digits."""
    x, y = state.borrower_alive[p], state.spouse_alive[p]
    alive: float = x + y - x * y
    return alive


@step
def scale_force(life: Record, factor: float, scaled: Record, lanes: int) -> Record:
    """Fills and returns `scaled`: the life's month with its force of mortality multiplied."""
    beyond_series = 0
    for p in range(lanes):
        beyond_series += greater(1 - life.chance[p], life.exit[p]) > SERIES_LIMIT
    if beyond_series:
        for p in range(lanes):
            scaled.chance[p] = life.chance[p] ** factor
            scaled.exit[p] = 1 - (1 - life.exit[p]) ** factor
    else:
        for p in range(lanes):
            scaled.chance[p] = 1 - scaled_chance(1 - life.chance[p], factor)
            scaled.exit[p] = scaled_chance(life.exit[p], factor)
    return scaled


@step
def age_one_life(state: Record, rates: Record, borrower: Record, lanes: int) -> None:
    """One life's chance of exit. It depends on age alone, so the survival table holds it."""
    for p in range(lanes):
        state.borrower_alive[p] *= borrower.chance[p]
        rates.exit[p] = borrower.exit[p]


@step
def age_couple(
    state: Record, rates: Record, borrower: Record, spouse: Record, rules: Rules, lanes: int
) -> None:
    """The chance of exit by death or a move: d = 1 − (L_t / L_{t−1})^move_out_factor."""
    beyond_series = 0
    for p in range(lanes):
        alive_before = household_alive(state, p)
        state.borrower_alive[p] *= borrower.chance[p]
        state.spouse_alive[p] *= spouse.chance[p]
        survival = household_alive(state, p) / alive_before
        rates.exit[p] = death = 1 - survival if alive_before > 0 else 1.0
        beyond_series += death > SERIES_LIMIT
    if beyond_series:
        for p in range(lanes):
            rates.exit[p] = 1 - (1 - rates.exit[p]) ** rules.move_out_factor
    else:
        for p in range(lanes):
            rates.exit[p] = power_series(rates.exit[p], rules.power_series)


@step
def payoff_probability(state: Record, curve_odds: float, lanes: int) -> None:
    """The chance w of a voluntary payoff, among those who have not left by death or a move."""
    for p in range(lanes):
        odds = curve_odds * state.payoff_odds[p]
        state.payoff[p] = odds / (1 + odds)


@step
def competing_risk_rates(state: Record, rates: Record, lanes: int) -> None:
    """A fitted model's multinomial logit. It takes `rates.exit` as the life table's deaths."""
    for p in range(lanes):
        survival = 1 - rates.exit[p]
        leaving = rates.exit[p] * state.death_odds[p] + survival * state.move_odds[p]
        rates.exit[p] = leaving / (leaving + survival / (1 - state.payoff[p]))
        rates.exit_if_no_payoff[p] = leaving / (leaving + survival)


@step
def accrue(
    balance: float, advance: float, fee_rate_monthly: float, loan_rate: float
) -> tuple[float, float]:
    """The fee and the new balance. Interest is charged on the advance and on the fee."""
    fee = (balance + advance) * fee_rate_monthly
    return fee, (balance + advance + fee) * (1 + loan_rate * (1 / 12))


@step
def decrement_rates(
    state: Record, rates: Record, rules: Rules, p: int, balance: float, house: float
) -> tuple[float, float]:
    """The chances of exit and of payoff, now that it is known whether the loan is under water."""
    barred = rules.no_payoff_under_water & (balance > house)
    exit_rate, exit_if_no_payoff, payoff = (
        rates.exit[p],
        rates.exit_if_no_payoff[p],
        state.payoff[p],
    )
    return (exit_if_no_payoff if barred & rules.fitted else exit_rate), (0.0 if barred else payoff)


@step
def apply_decrements(
    state: Record, flows: Record, p: int, month: Month, net_sale: float
) -> tuple[float, float, float, float]:
    """Close the month. Returns the loans that opened it, exits, payoffs and the shortfall."""
    in_force = state.in_force[p]
    exits = in_force * month.exit_rate
    payoffs = (in_force - exits) * month.payoff_rate
    shortfall = exits * greater(month.balance - net_sale, 0.0)
    state.in_force[p], state.balance[p] = in_force - exits - payoffs, month.balance

    flows.opening_count[p] += in_force
    flows.opening_balance[p] += in_force * month.opening_balance
    flows.shortfall[p] += shortfall
    return in_force, exits, payoffs, shortfall
