"""Why loans end other than by the life table: moves and voluntary payoffs."""

from dataclasses import dataclass

import numpy as np

from jutaek.models.units import Floats, monthly_probability

CAUSES = ("death", "move_out", "payoff")

# What a cause's log-odds may depend on. A projection refreshes them once a year.
COVARIATES = (
    "intercept",
    "age",  # (the youngest borrower's age in whole years − AGE_CENTRE) / 10
    "couple",  # 1 for two lives
    "duration",  # whole policy years / 10
    "house_growth",  # ln(house value ÷ its value at the start of the loan)
    "equity",  # max(0, 1 − balance ÷ house value)
    "short_rate",  # a yearly fraction
)
AGE_CENTRE = 75


@dataclass(frozen=True)
class CompetingRisks:
    """A monthly multinomial logit against staying in force.

    The odds of a cause are exp(coefficients[cause] · covariates). Those of death are multiplied
    by the life table's odds d / (1 − d), where d = 1 − L_t / L_{t−1} for the household.
    """

    coefficients: Floats  # [CAUSES, COVARIATES]; 0 where a covariate is not used
    # If not, `couple` means two lives when the household was listed, and holds for life.
    couple_means_both_alive: bool = False


@dataclass(frozen=True)
class FlatPayoff:
    rate: float

    def monthly(self, policy_months: Floats) -> Floats:
        return np.full(len(policy_months), monthly_probability(self.rate))


@dataclass(frozen=True)
class RampPayoff:
    """PSA and PSK: the yearly rate climbs in a line to `rate` over `months`, then stays."""

    rate: float
    months: int

    def monthly(self, policy_months: Floats) -> Floats:
        return monthly_probability(self.rate * np.minimum((policy_months + 1) / self.months, 1))


@dataclass(frozen=True)
class SchwartzTorousPayoff:
    """The log-logistic hazard γρ(γt)^(ρ−1) / (1 + (γt)^ρ), with t in years."""

    gamma: float
    rho: float

    def monthly(self, policy_months: Floats) -> Floats:
        opening = 1 + (self.gamma * policy_months / 12) ** self.rho
        closing = 1 + (self.gamma * (policy_months + 1) / 12) ** self.rho
        ended: Floats = 1 - opening / closing
        return ended


@dataclass(frozen=True)
class RateIncentive:
    """Log-odds of payoff: scale × arctan(slope × (reference_rate − short rate))."""

    scale: float
    slope: float
    reference_rate: float

    def log_odds(self, short_rate: Floats) -> Floats:
        incentive: Floats = self.scale * np.arctan(self.slope * (self.reference_rate - short_rate))
        return incentive


@dataclass(frozen=True)
class PayoffResponse:
    """How the odds of payoff follow the path. At the two references, the curve's rate holds."""

    house_growth: float = 0.0
    equity: float = 0.0
    reference_growth: float = 0.0
    reference_equity: float = 0.0


PayoffCurve = FlatPayoff | RampPayoff | SchwartzTorousPayoff


@dataclass(frozen=True)
class Termination:
    """Either a fitted model, or a move-out factor with a payoff curve and its responses."""

    move_out_factor: float = 1.0
    payoff: PayoffCurve = FlatPayoff(0.0)
    response: PayoffResponse = PayoffResponse()
    rate_incentive: RateIncentive | None = None
    fitted: CompetingRisks | None = None
    payoff_multiplier: float = 1.0  # on the odds of payoff, whichever model gives them
    no_payoff_under_water: bool = False
    upfront_fee_refund: bool = False  # of part of it, on an early payoff

    @property
    def survival_power(self) -> float:
        """A fitted model counts moves for itself, so it takes the life table as it stands."""
        return 1.0 if self.fitted else float(self.move_out_factor)

    def coefficients(self) -> Floats:
        """[CAUSES, COVARIATES], with a payoff response written as the logit it amounts to."""
        if self.fitted is not None:
            return self.fitted.coefficients
        response = self.response
        payoff = {
            "intercept": -response.house_growth * response.reference_growth
            - response.equity * response.reference_equity,
            "house_growth": response.house_growth,
            "equity": response.equity,
        }
        coefficients = np.zeros((len(CAUSES), len(COVARIATES)))
        coefficients[CAUSES.index("payoff")] = [payoff.get(name, 0.0) for name in COVARIATES]
        return coefficients

    def payoff_odds(self, months: int) -> Floats:
        """The monthly odds of payoff in policy months 0 … months − 1, before any covariate."""
        if self.fitted is not None:
            return np.full(months, self.payoff_multiplier)
        chance = self.payoff.monthly(np.arange(months, dtype=float))
        return self.payoff_multiplier * chance / (1 - chance)

    @property
    def uses_house_growth(self) -> bool:
        return bool(self.coefficients()[:, COVARIATES.index("house_growth")].any())
