"""How fast a pool's borrowers repay early. Arrays are [month, path] unless they say otherwise."""

from dataclasses import dataclass, replace

import numpy as np

from jutaek.models.assumptions.economy import MONTH, Cir, Vasicek
from jutaek.models.assumptions.termination import RampPayoff, RateIncentive, SchwartzTorousPayoff
from jutaek.models.units import Floats, monthly_probability

PSA = RampPayoff(rate=0.06, months=30)
HIGHEST_CPR = 0.99


@dataclass(frozen=True)
class Shocks:
    baseline: Floats
    gdp: Floats


@dataclass(frozen=True)
class Arctangent:
    """scale × arctan(slope × (incentive + shift))."""

    scale: float
    slope: float
    shift: float


@dataclass(frozen=True)
class Effects:
    """The coefficients of f(β, X). The incentive is the loans' rate less that of a new mortgage."""

    incentive: float = 0.0
    arctangent: Arctangent | None = None
    age: float = 0.0  # in years
    age_squared: float = 0.0
    age_cubed: float = 0.0
    balance_ratio: float = 0.0  # the balance ÷ that at the start of the valuation
    moving_season: float = 0.0
    house_growth: float = 0.0
    delinquency: float = 0.0


@dataclass(frozen=True)
class Conditions:
    """The covariates that are the same on every path."""

    mortgage_margin: float = 0.0  # a new mortgage costs the short rate plus this
    house_growth: float = 0.0
    delinquency_rate: float = 0.0
    first_month: int = 1  # of the year, in which the first collection falls
    moving_months: tuple[int, ...] = ()


@dataclass(frozen=True)
class Regression:
    """The yearly prepayment rate is the intercept plus the effects."""

    intercept: float


@dataclass(frozen=True)
class Kau:
    """dp₀ = speed (θ(t) − p₀) dt + volatility √p₀ dW. θ climbs to `mean` over `months` of age."""

    start: float
    speed: float
    mean: float
    volatility: float
    months: int = 1

    def hazard(self, ages: Floats, shocks: Shocks) -> Floats:
        means = self.mean * np.minimum((ages + 1) / self.months, 1)
        hazard = np.full(shocks.baseline.shape, self.start)
        for t, mean in enumerate(means[:-1]):
            step = Cir(self.speed, mean, self.volatility).stepper()
            hazard[t + 1] = step(hazard[t], shocks.baseline[t])
        return hazard


@dataclass(frozen=True)
class Gdp:
    """GDP growth w, which lowers the log baseline's mean by `effect` × w."""

    effect: float
    start: float
    process: Vasicek


@dataclass(frozen=True)
class KolbeZagst:
    """The hazard is exp(p₀), where dp₀ = speed (mean − effect × w − p₀) dt + volatility dW."""

    start: float
    speed: float
    mean: float
    volatility: float
    gdp: Gdp | None = None

    def hazard(self, ages: Floats, shocks: Shocks) -> Floats:
        process = Vasicek(self.speed, self.mean, self.volatility)
        log_hazard = process.simulate(self.start, shocks.baseline)
        if self.gdp:
            # The equation is linear, so GDP's part is added on: it follows w at the same speed.
            growth = self.gdp.process.simulate(self.gdp.start, shocks.gdp)
            followed, weight = np.zeros(growth.shape[1]), -np.expm1(-self.speed * MONTH)
            for t in range(1, len(ages)):
                followed += weight * (growth[t - 1] - followed)
                log_hazard[t] -= self.gdp.effect * followed
        return np.exp(log_hazard)


Baseline = RampPayoff | SchwartzTorousPayoff | Regression | Kau | KolbeZagst


@dataclass(frozen=True)
class Prepayment:
    """A hazard of baseline × exp(effects), or else a regression.

    `adjustment` makes it risk-neutral. For a random baseline it is λ in dW = dW̃ + λ dt. Other
    models have no shock to shift, so there it multiplies the hazard by exp(adjustment).
    """

    baseline: Baseline
    effects: Effects = Effects()
    conditions: Conditions = Conditions()
    adjustment: float = 0.0

    @property
    def is_random(self) -> bool:
        return isinstance(self.baseline, Kau | KolbeZagst)

    def speeds(self, loan_rate: float, ages: Floats, rates: Floats, shocks: Shocks) -> "Speeds":
        """For loans whose ages, in whole months at the start of each month, are `ages`."""
        effects = self._effects(loan_rate, ages, rates)
        multiple = 1.0 if self.is_random else float(np.exp(self.adjustment))
        if isinstance(self.baseline, Regression):
            yearly = self.baseline.intercept + effects
            return Speeds(None, yearly, self.effects.balance_ratio, multiple)
        if isinstance(self.baseline, Kau | KolbeZagst):
            shifted = replace(shocks, baseline=shocks.baseline + self.adjustment * MONTH**0.5)
            hazard = self.baseline.hazard(ages, shifted)
        else:
            hazard = -12 * np.log1p(-self.baseline.monthly(ages))[:, None]
        return Speeds(hazard, effects, self.effects.balance_ratio, multiple)

    def _effects(self, loan_rate: float, ages: Floats, rates: Floats) -> Floats:
        beta, given, years = self.effects, self.conditions, ages / 12
        calendar = (given.first_month - 1 + np.arange(len(ages))) % 12 + 1
        by_month = (
            beta.age * years
            + beta.age_squared * years**2
            + beta.age_cubed * years**3
            + beta.moving_season * np.isin(calendar, given.moving_months)
            + beta.house_growth * given.house_growth
            + beta.delinquency * given.delinquency_rate
        )
        break_even = loan_rate - given.mortgage_margin  # the short rate that gives no incentive
        total: Floats = by_month[:, None] + beta.incentive * (break_even - rates)
        if curve := beta.arctangent:
            total += RateIncentive(curve.scale, curve.slope, break_even + curve.shift).log_odds(
                rates
            )
        return total


@dataclass(frozen=True)
class Speeds:
    """All of a model but the balance ratio, which is known only as the pool runs off."""

    baseline_hazard: Floats | None  # yearly. None: `effects` is a regression's yearly rate
    effects: Floats
    on_balance_ratio: float
    multiple: float

    def monthly(self, t: int, balance_ratio: Floats) -> tuple[Floats, Floats]:
        """The share that prepays (SMM), and 1 where a regression had to be held within bounds."""
        effects = self.effects[t] + self.on_balance_ratio * balance_ratio
        if self.baseline_hazard is None:
            yearly = np.clip(effects, 0, HIGHEST_CPR)
            share = monthly_probability(1 - (1 - yearly) ** self.multiple)
            return share, (yearly != effects).astype(float)
        # At exp(50) everyone has prepaid, and no larger figure can then overflow.
        hazard = self.multiple * self.baseline_hazard[t] * np.exp(np.minimum(effects, 50))
        return -np.expm1(-hazard * MONTH), np.zeros(len(effects))
