"""The order in which loans and months are visited."""

from collections.abc import Callable

import numpy as np

from jutaek.models.units import Floats
from jutaek.projection.kernel import month, tally
from jutaek.projection.kernel.arithmetic import compiled, step
from jutaek.projection.kernel.records import Month, Records, Scenario, Workspace
from jutaek.projection.kernel.tally import Tally

PAST = -1  # the year whose draw gives all of a house's drift before the valuation date


@compiled(inline="always")
def roll_forward(
    open_loan: Callable[..., None],
    run_month: Callable[..., tuple[Month, Tally]],
    close_year: Callable[..., None],
    loans: Records,
    scenario: Scenario,
    out: Workspace,
) -> None:
    """Project `loans` under one programme's `Kernel`.

    A tile of loans, as many as there are `states`, goes through one month at a time. That
    month's flows and market then stay in the processor's nearest cache for the whole tile.
    """
    lanes, rules, policies, markets, houses, survival, shocks, pooled_shocks, local = scenario
    opening, flows, movements, states, decrement_rates, lives, values, history = out
    rates = decrement_rates[0]
    oldest = survival.shape[2] - 1  # the limiting age, at which no one survives
    for tile in range(0, len(loans), len(states)):
        tile_end = min(tile + len(states), len(loans))
        for t in range(opening + 1, opening + len(flows)):
            market, flow, movement = markets[t], flows[t - opening], movements[t - opening]
            year, month_of_year = divmod(t - 1, 12)
            calendar_year = (rules.first_calendar_month + t - 1) // 12
            ends_fiscal_year = month_of_year == rules.first_year_end - 1
            for row in range(tile, tile_end):
                loan, state = loans[row], states[row - tile]
                if t < loan.first_month or t > loan.last_month:
                    continue
                k = t - loan.start
                region = loan.region if houses.shape[1] > 1 else 0
                previous_policy_month, policy = (
                    policies[loan.schedule, k],
                    policies[loan.schedule, k + 1],
                )

                refresh = month_of_year == 0 or t == loan.first_month
                if refresh:
                    index = houses[t - 1, region]
                    if t == loan.first_month:
                        month.enter(loan, state, previous_policy_month, index, flow, lanes)
                        open_loan(loan, state, flow, lanes)
                        if loan.priced_index > 0:
                            paid = month.pay_upfront_fee(loan, state, index, market, flow, lanes)
                            tally.post_fees(values[row], paid, True)
                        else:  # in force at the valuation date, which is month 0
                            if len(local):
                                jump = local[0, loan.region, loan.house_type]
                                month.apply_local_growth(state, jump, lanes)
                            month.close_year(
                                loan, state, previous_policy_month, index, flows[0], lanes
                            )
                            close_year(loan, state, flows[0], lanes)
                        if loan.years_since_valued > 0 and len(shocks):
                            number = shock_number(loan.key, PAST, len(shocks))
                            move, pooled = shocks[number], pooled_shocks[number]
                            month.apply_scaled_shock(
                                loan, state, move, pooled, loan.years_since_valued, rules, lanes
                            )
                    month.refresh_odds(
                        loan, state, t, previous_policy_month, index, market, rules, lanes
                    )
                if refresh or policy.payoff_odds != previous_policy_month.payoff_odds:
                    month.payoff_probability(state, policy.payoff_odds, lanes)
                if len(local):
                    month.apply_local_growth(state, local[t, loan.region, loan.house_type], lanes)
                if month_of_year == 6 and len(shocks):  # at mid-year, so variance is unbiased
                    number = shock_number(loan.key, year, len(shocks))
                    if loan.pooled_share > 0:
                        move, pooled = shocks[number], pooled_shocks[number]
                        month.apply_scaled_shock(loan, state, move, pooled, 1.0, rules, lanes)
                    else:
                        month.apply_idiosyncratic_shock(state, shocks[number], lanes)

                borrower = survival[calendar_year, loan.sex, min(years(t - loan.birth), oldest)]
                factor = policy.mortality_factor
                if factor != 1:
                    borrower = month.scale_force(borrower, factor, lives[0], lanes)
                if loan.couple:
                    spouse_age = min(years(t - loan.spouse_birth), oldest)
                    spouse = survival[calendar_year, loan.spouse_sex, spouse_age]
                    if factor != 1:
                        spouse = month.scale_force(spouse, factor, lives[1], lanes)
                    month.age_couple(state, rates, borrower, spouse, rules, lanes)
                else:
                    month.age_one_life(state, rates, borrower, lanes)
                if rules.fitted:
                    month.competing_risk_rates(state, rates, lanes)

                in_force, index = state.in_force[0], houses[t, region]
                month_end, summed = run_month(
                    loan, state, rates, k, policy, index, market, rules, flow, lanes
                )
                tally.post(summed, movement, values[row], k < rules.cutoff_months)
                if ends_fiscal_year:
                    month.close_year(loan, state, policy, index, flow, lanes)
                    close_year(loan, state, flow, lanes)
                if history.size:
                    record_history(
                        history, row, t, month_end, month.household_alive(state, 0), in_force
                    )


@step
def years(months: int) -> int:
    """Whole years in a span that is never negative, which makes the division cheap."""
    return int(np.int64(np.uint64(months) // np.uint64(12)))


@step
def record_history(
    history: Floats, row: int, t: int, month_end: Month, alive: float, in_force: float
) -> None:
    """One path's month, in the order of HISTORY or FULL_HISTORY."""
    history[row, 0, t] = month_end.balance
    history[row, 1, t] = month_end.house
    history[row, 2, t] = alive
    history[row, 3, t] = in_force * month_end.exit_rate
    if history.shape[1] > 4:
        history[row, 4, t] = month_end.opening_balance
        history[row, 5, t] = month_end.advance
        history[row, 6, t] = month_end.fee
        history[row, 7, t] = month_end.exit_rate
        history[row, 8, t] = month_end.payoff_rate


@step
def shock_number(key: int, year: int, draws: int) -> int:
    """The draw that a loan takes in a year: a SplitMix64 hash, so it needs no generator state."""
    z = np.uint64(key) + np.uint64(year + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int((z ^ (z >> np.uint64(31))) % np.uint64(draws))
