"""The value of being free to join 주택연금 at any time, and when joining is best."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.interpolate import RectBivariateSpline

from jutaek.markets.models.american import NEVER, Exercise, ExercisePaths, exercise
from jutaek.markets.models.joining_payoff import Offer, Outlook, payoffs
from jutaek.markets.models.sampling import antithetic_normals
from jutaek.models.assumptions.economy import MONTH, HousePrices
from jutaek.models.capital.risk_measures import standard_error
from jutaek.models.units import Floats, Ints

# A date's payoff is worked out on a grid of so many rates and house values, and interpolated.
RATE_NODES, HOUSE_NODES = 8, 24


@dataclass(frozen=True)
class Household:
    """One person, on a birthday."""

    age: int
    house_value: float
    alive: Floats  # survival month by month, from 1 down to 0


@dataclass(frozen=True)
class Simulation:
    paths: int  # for the valuation; as many again are drawn to fit the exercise rule
    seed: int
    months_between_dates: int


@dataclass(frozen=True)
class Joining:
    option_value: float
    standard_error: float | None
    monthly_payment_now: float | None  # None: the household cannot join yet
    value_of_joining_now: float | None
    value_of_waiting: float  # the option's value over the better of joining now and never joining
    join_now: bool
    best_fixed_age: int | None  # if the age had to be chosen today. None: no age gains
    best_fixed_value: float | None
    chance_of_joining: float  # while alive, under the fitted rule
    mean_age_at_joining: float | None
    by_age: pd.DataFrame


def value_joining(
    household: Household, offer: Offer, outlook: Outlook, simulation: Simulation
) -> Joining:
    months = np.flatnonzero(household.alive > 0)[:: simulation.months_between_dates]
    ages, alive = household.age + months // 12, household.alive[months]
    training, pricing = _exercise_paths(household, offer, outlook, simulation, months.tolist())
    chosen = exercise(training, pricing)
    by_age = _by_age(ages, alive, pricing, chosen)
    by_age.loc[by_age["age"] < offer.terms.minimum_age, "value_if_fixed"] = np.nan

    house = np.array([household.house_value])
    eligible = bool(offer.open_to(household.age, house)[0])
    now = float(pricing.payoff[0, 0]) if eligible else None
    value, best = float(chosen.values.mean()), by_age.loc[by_age["value_if_fixed"].idxmax()]
    gains, joined = best["value_if_fixed"] > 0, chosen.dates[chosen.dates != NEVER]
    join_now = bool((chosen.dates == 0).all())
    exact_ages = household.age + months * MONTH
    return Joining(
        option_value=value,
        standard_error=standard_error(chosen.values, antithetic=True),
        monthly_payment_now=float(offer.payments(household.age, house)[0]) if eligible else None,
        value_of_joining_now=now,
        value_of_waiting=0.0 if join_now else value - max(now or 0.0, 0.0),
        join_now=join_now,
        best_fixed_age=int(best["age"]) if gains else None,
        best_fixed_value=float(best["value_if_fixed"]) if gains else None,
        chance_of_joining=float(by_age["chance_of_joining"].sum()),
        mean_age_at_joining=(
            float(np.average(exact_ages[joined], weights=alive[joined])) if joined.size else None
        ),
        by_age=by_age,
    )


def _by_age(ages: Ints, alive: Floats, pricing: ExercisePaths, chosen: Exercise) -> pd.DataFrame:
    counts = np.bincount(chosen.dates[chosen.dates != NEVER], minlength=len(ages))
    dates = pd.DataFrame(
        {
            "age": ages,
            "alive": alive,
            "chance_of_joining": alive * counts / len(chosen.dates),
            "value_if_fixed": (pricing.payoff * pricing.discount).mean(axis=1),
        }
    )
    summary = {"alive": "first", "chance_of_joining": "sum", "value_if_fixed": "first"}
    return dates.groupby("age", as_index=False).agg(summary)


def _exercise_paths(
    household: Household, offer: Offer, outlook: Outlook, simulation: Simulation, months: list[int]
) -> list[ExercisePaths]:
    """Two independent sets of paths. Death ends the option, so survival is part of the discount."""
    drawn = [_economy(outlook, simulation, months, stream) for stream in (0, 2)]
    rates, growth, discount = (np.hstack(both) for both in zip(*drawn, strict=True))
    houses = household.house_value * growth
    discount *= household.alive[months, None]
    payoff = np.empty(rates.shape)
    for date, month in enumerate(months):
        age, alive = household.age + month // 12, household.alive[month:] / household.alive[month]
        payoff[date] = _payoff(offer, outlook, age, alive, rates[date], houses[date])
    halves = (np.hsplit(each, 2) for each in (payoff, discount, rates, np.log(houses)))
    return [
        ExercisePaths(paid, factor, tuple(states))
        for paid, factor, *states in zip(*halves, strict=True)
    ]


def _economy(
    outlook: Outlook, simulation: Simulation, months: list[int], stream: int
) -> tuple[Floats, Floats, Floats]:
    """The short rate, the house's growth and the household's discount, as [date, path]."""
    rate_shocks, own_shocks = (
        antithetic_normals(simulation.seed, stream + n, months[-1] + 1, simulation.paths)
        for n in (0, 1)
    )
    rates = outlook.rate_model.simulate(outlook.short_rate, rate_shocks)
    shocks = outlook.correlation * rate_shocks + np.sqrt(1 - outlook.correlation**2) * own_shocks
    log_growth = HousePrices(outlook.house_volatility).log_factor(shocks)
    years = np.array(months)[:, None] * MONTH

    def at_dates(by_month_end: Floats) -> Floats:
        return np.vstack([np.zeros(simulation.paths), by_month_end[np.array(months[1:], int) - 1]])

    growth = (1 + outlook.house_growth) ** years * np.exp(at_dates(log_growth))
    interest = at_dates(np.cumsum(rates, axis=0)) * MONTH
    return rates[months], growth, np.exp(-interest - outlook.liquidity_premium * years)


def _payoff(
    offer: Offer, outlook: Outlook, age: int, alive: Floats, rates: Floats, houses: Floats
) -> Floats:
    open_to = offer.open_to(age, houses)
    if not open_to.any():
        return open_to
    logs = np.log(houses)
    # The first node is the lowest path itself, so a date with no spread of paths is exact.
    rate_nodes = np.linspace(rates.min(), rates.max() + 1e-3, RATE_NODES)
    log_nodes = np.linspace(logs.min(), logs.max() + 1e-3, HOUSE_NODES)
    grid = payoffs(offer, outlook, age, alive, rate_nodes, np.exp(log_nodes))
    values: Floats = open_to * RectBivariateSpline(rate_nodes, log_nodes, grid).ev(rates, logs)
    return values
