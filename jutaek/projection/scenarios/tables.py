"""A basis and a block of paths become the tables that the kernel looks up."""

from dataclasses import dataclass

import numpy as np

from jutaek.models.assumptions.basis import Basis
from jutaek.models.contract.new_loan import unexpired_share
from jutaek.models.contract.plans import payment_profile
from jutaek.models.units import Floats, monthly_probability
from jutaek.projection.book import Book
from jutaek.projection.kernel import records
from jutaek.projection.kernel.arithmetic import power_coefficients
from jutaek.projection.kernel.records import Records, Rules, Scenario, blank
from jutaek.projection.scenarios.discounting import pathwise_factors
from jutaek.projection.scenarios.draws import Block, Draws, draw, log_force_gap
from jutaek.projection.scenarios.horizon import Horizon, year_ends
from jutaek.projection.scenarios.local_growth import local_growth

_NO_CUTOFF = 1_000_000
_YEARS_AT_ONCE = 8  # of the survival table, which leaves out ages that no one then has


@dataclass(frozen=True)
class MarketPaths:
    """One block's paths, [month from 0, path]."""

    discount: Floats  # the value at the valuation date of 1 paid at the month's end
    recovery_discount: Floats  # the same for 1 that is recovered over the lags from that month
    per_balance: Floats  # the value of the month's contributions less expenses, on a balance of 1
    per_loan: Floats  # and of its expenses on one loan, which is negative
    risk_factors: Floats  # [year end, path, factor]: where each path stands at the time

    def during(self, months: slice) -> "MarketPaths":
        monthly = (self.discount, self.recovery_discount, self.per_balance, self.per_loan)
        discount, recovery_discount, per_balance, per_loan = (each[months] for each in monthly)
        return MarketPaths(discount, recovery_discount, per_balance, per_loan, self.risk_factors)


def build(basis: Basis, book: Book, horizon: Horizon, block: Block) -> tuple[Scenario, MarketPaths]:
    months, lanes = horizon.months, block.lanes
    draws = draw(basis, block, months, book.regions)
    base_rates = basis.short_rates(months)[:, None]
    rates = base_rates + draws.short_rate
    discount = np.repeat(basis.discount(months)[:, None], lanes, axis=1)
    if block.number is not None and basis.stochastic and basis.stochastic.pathwise_discounting:
        discount[1:] *= pathwise_factors(basis, draws.short_rate)
    recovery_discount = np.zeros(discount.shape)
    for lag in basis.recovery.lags:
        recovery_discount[: months + 1 - lag.months] += lag.share * discount[lag.months :]

    market = blank(records.MARKET, months + 1)
    market["short_rate"][1:, :lanes] = rates
    market["opening_discount"][1:, :lanes] = discount[:-1]
    market["discount"][:, :lanes] = discount
    market["recovery_discount"][:, :lanes] = recovery_discount
    contribution, expense = basis.fund.contributions(1.0), basis.fund.expenses(0.0, 1.0)
    market["per_balance"][1:, :lanes] = contribution * discount[:-1] - expense * discount[1:]
    market["per_loan"][:, :lanes] = -basis.fund.expenses(1.0, 0.0) * discount
    if basis.termination.rate_incentive:
        market["rate_incentive"][1:, :lanes] = basis.termination.rate_incentive.log_odds(rates)

    scenario = Scenario(
        lanes=lanes,
        rules=_rules(basis, horizon, draws),
        policy=_policy_months(basis, book, months),
        market=market,
        houses=_houses(basis, draws),
        survival=_survival(basis, book, draws),
        idiosyncratic_shocks=_index(draws.log_idiosyncratic_shocks),
        pooled_shocks=draws.log_pooled_shocks.copy(),  # a read-only array would compile anew
        local_growth=local_growth(basis, book.regions, months),
    )
    per_balance, per_loan = (market[name][:, :lanes].copy() for name in ("per_balance", "per_loan"))
    factors = _risk_factors(basis, draws)
    return scenario, MarketPaths(discount, recovery_discount, per_balance, per_loan, factors)


def _risk_factors(basis: Basis, draws: Draws) -> Floats:
    """The short rate, mortality and the last quarter's house growth, against the base case's."""
    ends = year_ends(basis, len(draws.short_rate))[1:]
    houses = np.pad(draws.log_house.mean(axis=1), ((3, 0), (0, 0)))
    calendar_year = ((basis.valuation_month + 1) % 12 + ends - 1) // 12
    factors = (
        draws.short_rate[ends - 1],
        draws.mortality[calendar_year],
        houses[ends + 2] - houses[ends - 1],
    )
    return np.pad(np.stack(factors, axis=-1), ((1, 0), (0, 0), (0, 0)))


def _rules(basis: Basis, horizon: Horizon, draws: Draws) -> Rules:
    termination, shocks = basis.termination, draws.log_pooled_shocks
    return Rules(
        sale_ratio=float(basis.recovery.sale_ratio),
        claim_accrual=basis.recovery.claim_accrual,
        move_out_factor=termination.survival_power,
        power_series=power_coefficients(termination.survival_power),
        coefficients=tuple(map(tuple, termination.coefficients().astype(float))),
        fitted=termination.fitted is not None,
        couple_means_both_alive=bool(
            termination.fitted and termination.fitted.couple_means_both_alive
        ),
        no_payoff_under_water=termination.no_payoff_under_water,
        first_calendar_month=(basis.valuation_month + 1) % 12,
        first_year_end=int(year_ends(basis, 12)[1]),
        cutoff_months=12 * (horizon.cutoff_years or _NO_CUTOFF),
        mean_log_shock=float(shocks.mean()) if len(shocks) else 0.0,
        own=basis.programme.kernel.own_rules(basis),
    )


def _policy_months(basis: Basis, book: Book, months: int) -> Records:
    count = months + 1 - int(book.loans["start"].min(initial=0))
    k = np.arange(count)
    table = blank(records.POLICY_MONTH, len(book.schedules), count + 1)
    table["depreciation_factor"] = np.concatenate([[1.0], basis.economy.depreciation_factor(count)])
    table["log_depreciation_factor"] = np.log(table["depreciation_factor"])
    table["payoff_odds"][:, 1:] = basis.termination.payoff_odds(count)
    table["mortality_factor"][:, 1:] = basis.mortality.factors.in_policy_months(k)
    table["unearned"][:, 1:] = unexpired_share(k, basis.accounts.deferral_years)
    draw_rates = np.array(basis.servicing.draw_rate)
    table["draw"][:, 1:] = monthly_probability(draw_rates[np.minimum(k // 12, len(draw_rates) - 1)])
    for row, schedule in enumerate(book.schedules):
        plan, boost_years, payment_years, refund_years, full_months, line_wait_years = schedule
        table["draw"][row, : 12 * line_wait_years + 1] = 0.0
        table["payment"][row, 1:] = payment_profile(plan, count, boost_years, payment_years)
        if basis.termination.upfront_fee_refund:
            table["refund"][row, 1:] = unexpired_share(k, refund_years, full_months)
    return table


def _index(logs: Floats) -> Records:
    index = blank(records.INDEX, *logs.shape[:-1])
    index["log"][..., : logs.shape[-1]] = logs
    index["level"][..., : logs.shape[-1]] = np.exp(logs)
    return index


def _houses(basis: Basis, draws: Draws) -> Records:
    """[month, region]. Where regions share one index there is one, which all loans read."""
    months, regions, lanes = draws.log_house.shape
    houses = blank(records.INDEX, months + 1, regions)
    logs = houses["log"][..., :lanes]  # filled in place, as many regions make this table large
    logs[1:] = draws.log_house
    logs += np.log(basis.house_index(months))[:, None, None]
    np.exp(logs, out=houses["level"][..., :lanes])
    return houses


def _survival(basis: Basis, book: Book, draws: Draws) -> Records:
    """The chance of living through a month, by [calendar year, sex, age]; 0 at the limiting age."""
    mortality, (years, lanes) = basis.mortality, draws.mortality.shape
    limit = mortality.limiting_age
    first_year = (basis.valuation_month + 1) // 12
    with np.errstate(divide="ignore"):
        central = np.log1p(-mortality.death_rates(first_year, years)[..., None]) / 12
    table = blank(records.SURVIVAL, years, 2, limit + 1)
    for first in range(0, years, _YEARS_AT_ONCE):
        span = slice(first, first + _YEARS_AT_ONCE)
        ages = slice(_youngest_age(basis, book, span), limit)
        log_chance = central[span, :, ages] * np.exp(log_force_gap(basis, draws, ages, span))
        table["chance"][span, :, ages, :lanes] = np.exp(log_chance)
        exits = -np.expm1(basis.termination.survival_power * log_chance)
        table["exit"][span, :, ages, :lanes] = exits
    table["exit"][:, :, limit] = 1.0
    return table


def _youngest_age(basis: Basis, book: Book, years: slice) -> int:
    """Of any life in force in those calendar years, counted from month 1's."""
    january = 1 - (basis.valuation_month + 1) % 12
    start, stop = (january + 12 * year for year in (years.start, years.stop))
    entries = book.loans["first_month"]
    births = np.maximum(book.loans["birth"], book.loans["spouse_birth"])
    ages = (np.maximum(entries, start) - births) // 12
    return int(ages.min(initial=basis.mortality.limiting_age, where=entries < stop))
