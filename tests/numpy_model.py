"""docs/method/model.md in plain NumPy, over arrays [loan, path]: the yardstick for the kernel.

It shares nothing with the engine but the basis and the random paths. It covers KHFC's rules.
"""

import numpy as np
import pandas as pd

from jutaek.projection.scenarios.discounting import pathwise_factors
from jutaek.projection.scenarios.draws import draw

STEPS = {
    "level": lambda k, boost: np.ones(k.shape),
    "increasing": lambda k, boost: np.where((k > 0) & (k % 12 == 0), 1.03, 1),
    "decreasing": lambda k, boost: np.where((k > 0) & (k % 12 == 0), 0.97, 1),
    "front_loaded": lambda k, boost: np.where(k == 120, 0.7, 1),
    "step_up": lambda k, boost: np.where((k > 0) & (k % 36 == 0), 1.045, 1),
    "initial_boost": lambda k, boost: np.where(k == 12 * boost, 0.7, 1),
}
LINES = ("upfront_fees", "fees", "contributions", "recoveries", "claims", "refunds", "expenses")


def splitmix(keys, year):
    z = keys + np.full(keys.shape, year + 1, np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


def project(basis, loans, block):
    """Each cash line's present value, and the expected loss, as arrays [loan, path]."""

    def column(name):
        return loans[name].to_numpy(float)[:, None]

    now, limit = basis.valuation_month, basis.mortality.limiting_age
    termination, recovery, fund = basis.termination, basis.recovery, basis.fund
    births = loans[["birth_month", "spouse_birth_month"]].to_numpy()
    youngest = births.max(axis=1)[:, None]
    start = loans["start_month"].to_numpy()[:, None]
    entry = np.maximum(start - now, 1)
    last = int(np.maximum(youngest + 12 * limit - now, entry).max())
    months = last + recovery.longest_lag
    region, regions = pd.factorize(loans["region"])
    draws = draw(basis, block, months, tuple(regions))
    region = region if draws.log_house.shape[1] > 1 else 0 * region

    base_rates = basis.short_rates(months)[:, None]
    rates = base_rates + draws.short_rate
    discount = basis.discount(months)[:, None] * np.ones(block.lanes)
    if block.number is not None and basis.stochastic.pathwise_discounting:
        discount[1:] *= pathwise_factors(basis, draws.short_rate)
    base_index = basis.house_index(months)
    gaps = np.exp(np.concatenate([0 * draws.log_house[:1], draws.log_house]))
    survival = monthly_survival(basis, draws.mortality, draws.parameters)
    sexes = [loans[name].isin(["F"]).to_numpy(int) for name in ("sex", "spouse_sex")]
    keys = pd.util.hash_array(loans["loan_id"].to_numpy(object), categorize=False)
    mean_lag = sum(lag.months * lag.share for lag in recovery.lags)
    plans = loans["payment_plan"].to_numpy(str)

    shape = (len(loans), block.lanes)
    is_new = "balance" not in loans
    count, house_value, couple = column("count"), column("house_value"), births[:, 1:] >= 0
    scale = gaps[entry[:, 0] - 1, region] if is_new else np.ones(shape)
    initial_house = house_value * base_index[entry - 1] * scale
    if is_new:
        upfront_fee = column("upfront_fee_rate") * initial_house
        balance = upfront_fee + column("initial_draw") * scale
    else:
        upfront_fee, initial_house = (
            np.nan_to_num(column("upfront_fee")),
            column("initial_house_value"),
        )
        balance = column("balance") * scale
    payment, line = column("monthly_payment") * scale, column("undrawn_line") * scale
    margin, fee_rate, boost = column("margin"), column("annual_fee_rate"), column("boost_years")
    on_cofix = loans[["rate_index"]].isin(["cofix"]).to_numpy()
    cofix_spread, index_rate = basis.own["economy.cofix_spread"], np.zeros(shape)
    reset_months = np.where(on_cofix, 6, 3) if basis.own["economy.rate_resets"] else 1
    term, refund_months = 12 * column("payment_years"), 12 * column("refund_years")
    in_force, own_house = count * np.ones(shape), house_value * np.ones(shape)
    if not is_new and len(shocks := draws.log_idiosyncratic_shocks):
        valued, mean = column("house_value_month"), draws.log_pooled_shocks.mean()
        past = np.where(valued < 0, 0, np.maximum(now - valued, 0) / 12)
        picked = shocks[splitmix(keys, -1) % np.uint64(len(shocks))]
        own_house = own_house * np.exp(np.sqrt(past) * (picked - mean) + past * mean)
    economy = basis.economy
    spread = np.array([[dict(economy.region_growth_spreads).get(r, 0.0)] for r in loans["region"]])
    types = ["general"] * len(loans) if is_new else loans["house_type"]
    spread += [[dict(economy.house_type_growth_spreads).get(each, 0.0)] for each in types]
    if not is_new:
        own_house *= [[1 + dict(economy.region_price_shocks).get(r, 0)] for r in loans["region"]]
    x, y, odds = np.ones(shape), couple * np.ones(shape), np.ones((3, *shape))
    values = {name: np.zeros(shape) for name in (*LINES, "expected_loss")}
    curve = termination.payoff_odds(last + now - int(start.min()) + 1)

    for t in range(1, last + 1):
        k, live = now + t - start, t >= entry
        if is_new:
            values["upfront_fees"] += (t == entry) * count * upfront_fee * discount[t - 1]
        refresh = (t == entry) | (t % 12 == 1)
        if refresh.any():
            house = own_house * base_index[t - 1] * gaps[t - 1, region]
            covariates = [
                1,
                ((now + t - youngest) // 12 - 75) / 10,
                couple,
                k // 12 / 10,
                np.nan_to_num(np.log(house / initial_house)),
                np.maximum(1 - balance / house, 0),
                rates[t - 1],
            ]
            for cause, betas in enumerate(termination.coefficients()):
                logit = sum(beta * value for beta, value in zip(betas, covariates, strict=True))
                if cause == 2 and (rule := termination.rate_incentive):
                    saving = rule.reference_rate - rates[t - 1]
                    logit = logit + rule.scale * np.arctan(rule.slope * saving)
                if termination.fitted and termination.fitted.couple_means_both_alive:
                    both = x * y / np.maximum(x + y - x * y, 1e-300) * (cause > 0)
                    as_one_life = logit - betas[2] * couple
                    logit = np.log(both * np.exp(logit) + (1 - both) * np.exp(as_one_life))
                odds[cause] = np.where(refresh, np.exp(logit), odds[cause])
        if t % 12 == 7 and len(draws.log_idiosyncratic_shocks):
            picked = splitmix(keys, t // 12) % np.uint64(len(draws.log_idiosyncratic_shocks))
            own_house = own_house * np.exp(draws.log_idiosyncratic_shocks[picked] * live)
        wearing = live & (k >= 12 * basis.economy.depreciation_after_years)
        own_house = own_house * (1 - basis.economy.depreciation) ** (wearing / 12)
        growth = (base_index[t] / base_index[t - 1]) ** 12
        own_house = own_house * ((growth + spread) / growth) ** (live / 12)
        house = own_house * base_index[t] * gaps[t, region]

        step = np.ones(k.shape)
        for plan, rule in STEPS.items():
            step = np.where(live & (plans == plan)[:, None], rule(k, boost), step)
        payment = payment * step
        draw_rate = np.take(basis.servicing.draw_rate, k // 12, mode="clip")
        may_draw = live & (k >= 12 * column("line_wait_years"))
        drawn = line * (may_draw * (1 - (1 - draw_rate) ** (1 / 12)))
        line = line - drawn
        advance = payment * ((term == 0) | (k < term)) + drawn
        fee = (balance + advance) * fee_rate / 12
        resets = (t == entry) | (k % reset_months == 0)
        index_rate = np.where(resets, rates[t - 1] + cofix_spread * on_cofix, index_rate)
        closing = (balance + advance + fee) * (1 + (index_rate + margin) / 12)

        year = (now + t) // 12 - (now + 1) // 12
        ages = np.clip((now + t - births) // 12, 0, limit)
        alive_before = x + y - x * y
        select = np.take(basis.mortality.factors.by_duration, k // 12, mode="clip")
        x = x * np.where(live, survival[year, sexes[0], ages[:, 0]] ** select, 1)
        y = y * np.where(live & couple, survival[year, sexes[1], ages[:, 1]] ** select, 1)
        staying = np.divide(x + y - x * y, alive_before, np.zeros(shape), where=alive_before > 0)
        payoff_odds = odds[2] * curve[np.maximum(k, 0)]
        if termination.no_payoff_under_water:
            payoff_odds = np.where(closing > house, 0, payoff_odds)
        w = payoff_odds / (1 + payoff_odds)
        if termination.fitted:
            leaving = (1 - staying) * odds[0] + staying * odds[1]
            d = leaving / (leaving + staying * (1 + payoff_odds))
        else:
            d = 1 - staying**termination.move_out_factor

        active = in_force * live
        exits, sale = active * d, recovery.sale_ratio * house
        recovered = np.minimum(closing * (1 + recovery.claim_interest) ** (mean_lag / 12), sale)
        lagged = sum(lag.share * discount[t + lag.months] for lag in recovery.lags)
        costs = balance * fund.expense_rate + fund.expense_per_loan
        values["fees"] += active * fee * discount[t - 1]
        values["contributions"] += (
            active * balance * (fund.lender_contribution_rate / 12 * discount[t - 1])
        )
        claimed = exits * (1 - basis.own["recovery.direct_repayment_share"] * (closing <= sale))
        values["claims"] += claimed * closing * discount[t]
        values["recoveries"] += claimed * recovered * lagged
        values["expenses"] += active * costs * (discount[t] / 12)
        values["expected_loss"] += exits * np.maximum(closing - sale, 0) * discount[t]
        if termination.upfront_fee_refund:
            falling = np.maximum(refund_months - column("full_refund_months"), 1)
            share = np.clip((refund_months - k - 1) / falling, 0, 1)
            values["refunds"] += active * (1 - d) * w * share * upfront_fee * discount[t]
        in_force = np.where(live, in_force * (1 - d) * (1 - w), in_force)
        balance = np.where(live, closing, balance)
    income = sum(values[name] for name in LINES[:4])
    return values | {"npv": income - sum(values[name] for name in LINES[4:])}


def monthly_survival(basis, walk, parameters=None):
    """[calendar year, sex, age, path], with 0 at the limiting age."""
    mortality = basis.mortality
    limit = mortality.limiting_age
    elapsed = (basis.valuation_month + 1) // 12 + np.arange(len(walk)) - mortality.table_year
    survival = np.zeros((len(walk), 2, limit + 1, walk.shape[1]))
    drawn = parameters.values if parameters else {}
    for sex in range(2):
        q = np.minimum(mortality.table.q[sex] * (1 - mortality.improvement) ** elapsed[:, None], 1)
        change = np.zeros((len(walk), limit, walk.shape[1]))
        if mortality.trend:
            trend = mortality.trend[sex]
            drift = drawn["mortality.drift"][sex] if "mortality.drift" in drawn else trend.drift
            change += (trend.sensitivity(limit) * elapsed[:, None])[:, :, None] * drift
        if basis.stochastic and basis.stochastic.mortality:
            trend = basis.stochastic.mortality[sex]
            volatility = drawn.get("mortality.volatility", [trend.volatility] * 2)[sex]
            change += trend.sensitivity(limit)[:, None] * volatility * walk[:, None]
        power = mortality.force_multiplier * np.exp(change) / 12
        bands = mortality.factors.by_age[sex]
        own = [max((b for b in bands if b[0] <= age), default=bands[0])[1] for age in range(limit)]
        power = power * np.array(own)[:, None]
        survival[:, sex, :limit] = (1 - q[:, :, None]) ** power
    return survival
