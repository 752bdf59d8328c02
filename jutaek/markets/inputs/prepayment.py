"""The [prepayment] section of a deal file."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from jutaek.inputs.config.fields import (
    Filled,
    Growth,
    Number,
    Rate,
    Section,
    Share,
    Whole,
    fraction,
    refusal,
    within,
)
from jutaek.markets.models import prepayment as models
from jutaek.markets.models.prepayment import HIGHEST_CPR, PSA
from jutaek.messages import tr
from jutaek.models.assumptions.economy import Vasicek
from jutaek.models.assumptions.termination import RampPayoff, SchwartzTorousPayoff

Positive = Annotated[Number, within(0, 10, positive=True)]
Coefficient = Annotated[Number, within(-1000, 1000)]
CalendarMonth = Annotated[Whole, within(1, 12)]

_PROCESS = ("start", "speed", "mean", "volatility")
# By model: the keys that it needs, and those that it may have.
_KEYS = {
    "psa": (("multiple",), ()),
    "psk": (("rate", "months"), ("multiple",)),
    "regression": (("intercept",), ()),
    "schwartz_torous": (("gamma", "rho"), ()),
    "kau": (_PROCESS, ("months",)),
    "kolbe_zagst": (_PROCESS, ("gdp",)),
}
# By condition: the effects that read it.
_READ_BY = {
    "mortgage_margin": ("incentive", "arctangent"),
    "house_growth": ("house_growth",),
    "delinquency_rate": ("delinquency",),
    "first_month": ("moving_season",),
    "moving_months": ("moving_season",),
}


class ArctangentSection(Section):
    scale: Annotated[Number, within(-10, 10)]
    slope: Annotated[Number, within(0, 10_000)]
    shift: Annotated[Number, fraction(-0.1, 0.1)]


class EffectsSection(Section):
    incentive: Coefficient | None = None
    arctangent: ArctangentSection | None = None
    age: Coefficient | None = None
    age_squared: Coefficient | None = None
    age_cubed: Coefficient | None = None
    balance_ratio: Coefficient | None = None
    moving_season: Coefficient | None = None
    house_growth: Coefficient | None = None
    delinquency: Coefficient | None = None

    def build(self) -> models.Effects:
        curve = models.Arctangent(**dict(self.arctangent)) if self.arctangent else None
        linear = self.model_dump(exclude_none=True, exclude={"arctangent"})
        return models.Effects(arctangent=curve, **linear)


class GdpSection(Section):
    effect: Annotated[Number, within(-100, 100)]
    start: Growth
    speed: Positive
    mean: Growth
    volatility: Annotated[Number, fraction(0, 0.2)]

    def build(self) -> models.Gdp:
        return models.Gdp(self.effect, self.start, Vasicek(self.speed, self.mean, self.volatility))


class PrepaymentSection(Section):
    model: Literal["psa", "psk", "regression", "schwartz_torous", "kau", "kolbe_zagst"]
    multiple: Annotated[Number, fraction(0, 16.5)] | None = None
    rate: Annotated[Number, fraction(0, HIGHEST_CPR)] | None = None
    months: Annotated[Whole, within(1, 600)] | None = None
    intercept: Annotated[Number, fraction(-1, 1)] | None = None
    gamma: Positive | None = None
    rho: Positive | None = None
    start: Annotated[Number, within(-10, 3)] | None = None
    speed: Positive | None = None
    mean: Annotated[Number, within(-10, 3)] | None = None
    volatility: Annotated[Number, fraction(0, 3)] | None = None
    gdp: GdpSection | None = None
    effects: EffectsSection = EffectsSection()
    mortgage_margin: Rate | None = None
    house_growth: Growth | None = None
    delinquency_rate: Share | None = None
    first_month: CalendarMonth | None = None
    moving_months: Annotated[list[CalendarMonth], Filled] | None = None
    adjustment: Annotated[Number, within(-5, 5)] = 0.0

    @model_validator(mode="after")
    def _own_keys(self) -> Self:
        needed, allowed = _KEYS[self.model]
        every = dict.fromkeys(key for keys in _KEYS.values() for key in keys[0] + keys[1])
        self.needs(tr("The {model} model", model=self.model), *needed)
        self.forbids(
            tr("on the {model} model", model=self.model),
            *(k for k in every if k not in needed + allowed),
        )
        for condition, effects in _READ_BY.items():
            if used := self.effects.given(*effects):
                self.needs(tr("The {effect} effect", effect=used[0]), condition)
            else:
                self.forbids(tr("without effects.{effect}", effect=effects[0]), condition)
        return self

    @model_validator(mode="after")
    def _possible_speeds(self) -> Self:
        if (peak := (self.rate or 0) * (self.multiple or 0)) > HIGHEST_CPR:
            message = tr("The ramp would reach {peak:.0%} a year.", peak=peak)
            raise refusal(message, tr("Lower it: 1.5 means 150% of the ramp."), key="multiple")
        if self.model == "kau" and not ((self.mean or 0) > 0 and (self.start or 0) >= 0):
            message = tr(
                "Kau's baseline needs a mean above zero, and a start that is not below zero."
            )
            raise refusal(message, tr("Give yearly hazards, not their logarithms."), key="mean")
        return self

    def build(self) -> models.Prepayment:
        given = self.model_dump(exclude_none=True, include=set(_READ_BY))
        given["moving_months"] = tuple(self.moving_months or ())
        conditions = models.Conditions(**given)
        return models.Prepayment(
            self._baseline(), self.effects.build(), conditions, self.adjustment
        )

    def _baseline(self) -> models.Baseline:
        needed, allowed = _KEYS[self.model]
        values = self.model_dump(exclude_none=True, include={*needed, *allowed} - {"gdp"})
        match self.model:
            case "psa" | "psk":
                multiple = values.pop("multiple", 1.0)
                ramp = RampPayoff(**values) if values else PSA
                return RampPayoff(multiple * ramp.rate, ramp.months)
            case "regression":
                return models.Regression(**values)
            case "schwartz_torous":
                return SchwartzTorousPayoff(**values)
            case "kau":
                return models.Kau(**values)
        return models.KolbeZagst(**values, gdp=self.gdp.build() if self.gdp else None)
