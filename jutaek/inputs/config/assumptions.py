"""The sections of a review file that state its basis: see docs/reference/review-file.md."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from jutaek.inputs.config.fields import (
    Amount,
    AmountOrFromTape,
    AsList,
    Correlation,
    FactorByAge,
    FileName,
    Filled,
    FittedCorrelation,
    Flag,
    GrowthForecast,
    InRange,
    Money,
    Multiplier,
    Number,
    Rate,
    RateCurve,
    RateForecast,
    Section,
    Share,
    Volatility,
    Whole,
    Year,
    fraction,
    refusal,
    within,
)
from jutaek.inputs.tabular.source import Source
from jutaek.messages import tr
from jutaek.models.assumptions.accounts import ProvisionMethod
from jutaek.models.ranges import RANGES

Positive = Annotated[Number, within(0, 100, positive=True)]
Coefficient = Annotated[Number, within(-10, 10)]
YearlyChance = Annotated[Number, fraction(0, 0.9)]
PriceShock = Annotated[Number, fraction(-0.99, 2)]
GrowthSpread = Annotated[Number, fraction(-0.1, 0.1)]
SmallRate = Annotated[Number, fraction(0, 0.04)]


def _not_zero(years: Any) -> Any:
    if years == 0:
        cure = tr(
            "Give the years over which a fee is earned, or leave the key out to earn it at once."
        )
        raise refusal(tr("A deferral period of zero defers nothing."), cure)
    return years


class MortalityFactorsSection(Section):
    fit: FileName | None = None
    male: FactorByAge | None = None
    female: FactorByAge | None = None
    duration: Annotated[list[Multiplier], Filled] | None = None

    @model_validator(mode="after")
    def _stated_or_fitted(self) -> Self:
        if self.fit:
            self.forbids(tr("beside a fit"), "male", "female", "duration")
        return self


class MortalitySection(Section):
    table: Annotated[list[Source], AsList, Filled]  # several, where each holds one sex
    table_year: Annotated[Whole, within(1900, 2300, counts="year")]
    limiting_age: Annotated[Whole, InRange(RANGES["limiting_age"], "plain", "age")]
    improvement: Annotated[Number, fraction(-0.05, 0.09)] | None = None
    trend: Annotated[list[FileName], AsList, Filled] | None = None
    force_multiplier: Multiplier = 1.0
    factors: MortalityFactorsSection = MortalityFactorsSection()

    @model_validator(mode="after")
    def _one_trend(self) -> Self:
        return self.one_of("improvement", "trend")


class PayoffCurveSection(Section):
    model: Literal["ramp", "schwartz_torous"]
    rate: YearlyChance | None = None
    months: Annotated[Whole, within(1, 600, counts="months")] | None = None
    gamma: Annotated[Number, within(0, 10, positive=True)] | None = None
    rho: Annotated[Number, within(0, 10, positive=True)] | None = None

    @model_validator(mode="after")
    def _own_keys(self) -> Self:
        keys = {"ramp": ("rate", "months"), "schwartz_torous": ("gamma", "rho")}
        self.needs(tr("The {model} curve", model=self.model), *keys.pop(self.model))
        self.forbids(tr("on the {model} curve", model=self.model), *keys.popitem()[1])
        return self


class PayoffResponseSection(Section):
    house_growth: Coefficient = 0.0
    equity: Coefficient = 0.0
    reference_growth: Annotated[Number, fraction(-2, 2, unit="plain")] = 0.0
    reference_equity: Share = 0.0


class RateIncentiveSection(Section):
    scale: Coefficient
    slope: Annotated[Number, within(0, 10_000)]
    reference_rate: Rate


class TerminationSection(Section):
    move_out_factor: Annotated[Number, InRange(RANGES["move_out_factor"], "plain")] | None = None
    voluntary_rate: YearlyChance | None = None
    payoff_curve: PayoffCurveSection | None = None
    fit: FileName | None = None
    payoff_response: PayoffResponseSection | None = None
    rate_incentive: RateIncentiveSection | None = None
    payoff_multiplier: Annotated[Number, within(0, 20)] = 1.0
    no_payoff_under_water: Flag = False
    upfront_fee_refund: Flag = False

    @model_validator(mode="after")
    def _one_model(self) -> Self:
        self.one_of("voluntary_rate", "payoff_curve", "fit")
        if self.fit:
            self.forbids(tr("beside a fitted model"), "move_out_factor", "payoff_response")
            return self
        return self.one_of("move_out_factor", "fit")


class RateShockSection(Section):
    size: Annotated[Number, fraction(-0.2, 0.2)]
    moves_discounting: Flag


class EconomySection(Section):
    short_rate: RateForecast
    house_growth: GrowthForecast
    discount_rate: RateCurve
    house_price_shock: PriceShock = 0.0
    region_growth_spreads: dict[str, GrowthSpread] = Field(default_factory=dict)
    house_type_growth_spreads: dict[str, GrowthSpread] = Field(default_factory=dict)
    region_price_shocks: dict[str, PriceShock] = Field(default_factory=dict)
    rate_shock: RateShockSection | None = None
    depreciation: Annotated[Number, fraction(0, 0.09)] = 0.0
    depreciation_after_years: Annotated[Whole, within(0, 100, counts="years")] = 0


class LagSection(Section):
    months: Annotated[Whole, within(0, 240, counts="months")]
    share: Share


class RecoverySection(Section):
    sale_ratio: Annotated[Number, fraction(0, 1.5)]
    claim_interest: Annotated[Number, fraction(0, 0.3)]
    lags: Annotated[list[LagSection], Filled]

    @field_validator("lags")
    @classmethod
    def _whole(cls, lags: list[LagSection]) -> list[LagSection]:
        total = sum(lag.share for lag in lags)
        if abs(total - 1) > 1.1e-6:
            cure = tr("Make them sum to 1. For thirds, write 0.333333 and 0.666667.")
            raise refusal(tr("The shares sum to {total:.7g}, not 1.", total=total), cure)
        return lags


class FundSection(Section):
    base_capital: Money
    retained_earnings: Money
    lender_contribution_rate: SmallRate
    expense_rate: SmallRate
    expense_per_loan: Amount
    provisions: Amount = 0.0
    unearned_fees: AmountOrFromTape | None = None
    recoveries_outstanding: Amount = 0.0
    assigned_notes: Amount | None = None
    investment_return: Rate | None = None
    injections: dict[Year, Money] = Field(default_factory=dict)
    capital_paid_in: Money | None = None  # since the previous review
    investment_income: Money | None = None  # likewise


class ProvisionSection(Section):
    method: ProvisionMethod
    rate: Annotated[Number, fraction(0, 0.5)] | None = None

    @model_validator(mode="after")
    def _own_keys(self) -> Self:
        if self.method == "rate":
            self.needs(tr("The rate method"), "rate")
        else:
            self.forbids(tr("on the {method} method", method=self.method), "rate")
        return self


class AccountsSection(Section):
    deferral_years: (
        Annotated[Number, BeforeValidator(_not_zero), within(1, 100, counts="years")] | None
    ) = None
    provision: ProvisionSection | None = None
    government_covers_losses: Flag = False


class ServicingSection(Section):
    draw_rate: Annotated[list[Share], AsList, Filled] | None = None


class HousePriceSection(Section):
    """A key given beside `fit` replaces that estimate, so that a stress can change one."""

    model: Literal["gbm", "momentum"] | None = None
    fit: FileName | None = None
    volatility: Volatility | None = None
    momentum: Correlation | None = None
    reversion: Annotated[Number, within(0, 1)] | None = None

    @model_validator(mode="after")
    def _own_keys(self) -> Self:
        self.one_of("model", "fit")
        if self.model:
            self.needs(tr("The {model} model", model=self.model), "volatility")
        if self.model == "momentum":
            self.needs(tr("The momentum model"), "momentum", "reversion")
        if self.model == "gbm":
            self.forbids(tr("on the gbm model"), "momentum", "reversion")
        return self


class ShortRateSection(Section):
    model: Literal["cir", "vasicek"] | None = None
    fit: FileName | None = None
    speed: Positive | None = None
    mean: Rate | None = None
    volatility: Volatility | None = None

    @model_validator(mode="after")
    def _own_keys(self) -> Self:
        self.one_of("model", "fit")
        if self.model:
            self.needs(tr("The {model} model", model=self.model), "speed", "mean", "volatility")
        return self


class RandomMortalitySection(Section):
    model: Literal["lee_carter", "uniform"]
    volatility: Annotated[Number, within(0, 10)] | None = None

    @model_validator(mode="after")
    def _own_keys(self) -> Self:
        if self.model == "uniform":
            self.needs(tr("The uniform model"), "volatility")
            if (self.volatility or 0) > 0.2:
                cure = tr("Give the yearly deviation of log death rates, such as 0.01.")
                raise refusal(tr("This is above 0.2."), cure, key="volatility")
        return self


class CorrelationsSection(Section):
    house_rate: FittedCorrelation = 0.0
    house_mortality: Correlation = 0.0
    rate_mortality: Correlation = 0.0


class StochasticSection(Section):
    paths: Annotated[Whole, within(1)]
    seed: Annotated[Whole, within(0)]
    representative_loans: Annotated[Whole, within(10, counts="loans")] | None = None
    house_price: HousePriceSection | None = None
    region_correlation: Annotated[Number, fraction(0, 1, unit="plain")] | None = None
    region_volatilities: dict[str, Volatility] | None = None
    region_series: dict[str, str] | None = None
    regional_momentum: Flag | None = None
    individual_house_volatility: Volatility = 0.0
    short_rate: ShortRateSection | None = None
    mortality: RandomMortalitySection | None = None
    correlations: CorrelationsSection = CorrelationsSection()
    parameter_uncertainty: Flag = False
    pathwise_discounting: Flag = False
    supplied_paths: Source | None = None
    extend_supplied_paths: Flag = False

    @model_validator(mode="after")
    def _regions_need_a_model(self) -> Self:
        if self.house_price is None:
            reason = tr("without house_price")
            self.forbids(reason, "region_correlation", "region_volatilities")
            self.forbids(reason, "region_series", "regional_momentum")
        return self


class Assumptions(Section):
    """All that a stress may override, besides new business."""

    mortality: MortalitySection
    termination: TerminationSection
    economy: EconomySection
    recovery: RecoverySection
    fund: FundSection
    accounts: AccountsSection = AccountsSection()
    servicing: ServicingSection = ServicingSection()
    stochastic: StochasticSection | None = None
