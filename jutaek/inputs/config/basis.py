"""The assumption sections of a review file, and the files that they name, become a Basis."""

from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np

from jutaek.errors import InputError, Problem, Problems
from jutaek.inputs.config import assumptions as sections
from jutaek.inputs.config.fields import FitFile, Section
from jutaek.inputs.config.files import Files
from jutaek.inputs.config.fitted_parameters import parameter_errors
from jutaek.inputs.config.programme_keys import key_faults, no_effect
from jutaek.inputs.config.random_paths import build_stochastic
from jutaek.inputs.market_data.curves import read_curve
from jutaek.inputs.market_data.forecasts import read_forecast
from jutaek.inputs.market_data.life_tables import read_life_table
from jutaek.inputs.tabular.source import Source
from jutaek.messages import joined, tr
from jutaek.models.assumptions import fits
from jutaek.models.assumptions.accounts import Accounts
from jutaek.models.assumptions.basis import (
    Basis,
    Economy,
    Fund,
    Lag,
    RateShock,
    Recovery,
    Servicing,
)
from jutaek.models.assumptions.curves import Curve, Forecast
from jutaek.models.assumptions.mortality import (
    SEX_NAMES,
    SEXES,
    LeeCarter,
    LifeTable,
    Mortality,
    MortalityFactors,
)
from jutaek.models.assumptions.termination import (
    FlatPayoff,
    PayoffCurve,
    PayoffResponse,
    RampPayoff,
    RateIncentive,
    SchwartzTorousPayoff,
    Termination,
)
from jutaek.models.cash_flows import REFUNDS
from jutaek.programmes.interface import Programme

SECTIONS = tuple(sections.Assumptions.model_fields)
Built = TypeVar("Built", Economy, Fund, Recovery, Termination)


@dataclass(frozen=True)
class BasisBuilder:
    programme: Programme
    valuation_month: int
    files: Files

    def build(self, config: sections.Assumptions, unstressed: Basis | None = None) -> Basis:
        problems = Problems()
        with problems.gathering():
            mortality = self.mortality(config.mortality)
        with problems.gathering():
            termination = self._termination(config.termination)
        with problems.gathering():
            economy = self._economy(config.economy)
        with problems.gathering():
            fund = self._fund(config.fund)
        if config.mortality.factors.fit and config.termination.fit:
            message = tr("termination.fit already measures deaths against the table.")
            problems.add(
                Problem(message, tr("Keep one of the two fits."), key="mortality.factors.fit")
            )
        problems.add(*key_faults(config, self.programme))
        if config.termination.upfront_fee_refund and REFUNDS not in self.programme.cash_lines:
            problems.add(no_effect("termination.upfront_fee_refund", self.programme))
        if config.fund.assigned_notes is not None and self.programme.notes is None:
            problems.add(no_effect("fund.assigned_notes", self.programme))
        problems.raise_any()
        own = (each for each in self.programme.review_keys if each.key.split(".")[0] in SECTIONS)
        basis = Basis(
            self.programme,
            self.valuation_month,
            mortality,
            termination,
            economy,
            _recovery(config.recovery),
            fund,
            Servicing(tuple(config.servicing.draw_rate or [0.0])),
            accounts=_accounts(config.accounts),
            own={each.key: each.value_or_default(config) for each in own},
        )
        if config.stochastic is None:
            return basis
        random = build_stochastic(config.stochastic, basis, self.files, unstressed)
        if config.stochastic.parameter_uncertainty:
            random = replace(random, parameter_errors=parameter_errors(config, random, self.files))
        return replace(basis, stochastic=random)

    def mortality(self, config: sections.MortalitySection) -> Mortality:
        q = np.full((len(SEXES), config.limiting_age), np.nan)
        for source in config.table:
            table = self.files.read(
                "mortality.table",
                read_life_table,
                source,
                config.table_year,
                self.files.in_stored_result,
            )
            try:
                rates = table.extended(config.limiting_age).q
            except InputError as error:
                raise InputError(replace(error.problems[0], key="mortality.limiting_age")) from None
            if np.any(~np.isnan(q) & ~np.isnan(rates)):
                cure = tr("Name one table for both sexes, or one for each.")
                message = tr("Two tables give rates for the same sex.")
                raise InputError(Problem(message, cure, key="mortality.table"))
            q = np.fmax(q, rates)
        return Mortality(
            LifeTable(q),
            config.table_year,
            config.improvement or 0.0,
            self._trend(config.trend) if config.trend else (),
            config.force_multiplier,
            self._factors(config.factors),
        )

    def _factors(self, config: sections.MortalityFactorsSection) -> MortalityFactors:
        if config.fit:
            fit = self.files.fit("mortality.factors", config.fit, "mortality-factors")
            return fits.mortality_factors(fit)
        by_age = (
            tuple(sorted(each.items())) if isinstance(each, dict) else ((0, each or 1.0),)
            for each in (config.male, config.female)
        )
        return MortalityFactors(tuple(by_age), tuple(config.duration or [1.0]))

    def _trend(self, names: list[str]) -> tuple[LeeCarter, ...]:
        key = "mortality.trend"
        found = [
            pair
            for name in names
            for pair in fits.lee_carter(self.files.fit(key, name, "mortality")).items()
        ]
        if sorted(sex for sex, _ in found) != sorted(SEXES):
            sexes = joined(", ", (SEX_NAMES[sex] for sex, _ in found))
            message = tr("This gives a trend for {sexes}.", sexes=sexes)
            cure = tr("Name one fit of both sexes (leave out --sex), or a list of one for each.")
            raise InputError(Problem(message, cure, key=key))
        return tuple(dict(found)[sex] for sex in SEXES)

    def _termination(self, config: sections.TerminationSection) -> Termination:
        response, incentive = config.payoff_response, config.rate_incentive
        fitted = None
        if config.fit:
            fit = self.files.fit("termination.fit", config.fit, "terminations")
            fitted = fits.competing_risks(fit)
            if fit.settings.get("no_payoff_under_water") and not config.no_payoff_under_water:
                message = tr("The fitted model assumes that no loan under water is paid off.")
                key = "termination.no_payoff_under_water"
                raise InputError(Problem(message, tr("Set this to true."), key=key))
        return _built(
            Termination,
            config,
            move_out_factor=config.move_out_factor or 1.0,
            payoff=_payoff_curve(config),
            response=PayoffResponse(**dict(response or {})),
            rate_incentive=RateIncentive(**dict(incentive)) if incentive else None,
            fitted=fitted,
        )

    def _economy(self, config: sections.EconomySection) -> Economy:
        problems = Problems()
        with problems.gathering():
            short_rate = self._forecast("short_rate", config.short_rate)
        with problems.gathering():
            house_growth = self._forecast("house_growth", config.house_growth)
        with problems.gathering():
            curve = self._curve(config.discount_rate)
        problems.raise_any()
        return _built(
            Economy,
            config,
            short_rate=short_rate,
            house_growth=house_growth,
            discount_rate=curve,
            rate_shock=RateShock(**dict(config.rate_shock or {})),
            region_growth_spreads=tuple(sorted(config.region_growth_spreads.items())),
            house_type_growth_spreads=tuple(sorted(config.house_type_growth_spreads.items())),
            region_price_shocks=tuple(sorted(config.region_price_shocks.items())),
        )

    def _forecast(self, name: str, config: float | dict[int, float] | Source | FitFile) -> Forecast:
        key = f"economy.{name}"
        if isinstance(config, FitFile):
            config = fits.house_growth(self.files.fit(key, config.fit, "house-prices"))
        if isinstance(config, Source):
            config = self.files.read(key, read_forecast, config, name)
        if not isinstance(config, dict):
            return Forecast((config,))
        first = (self.valuation_month + 1) // 12
        years = range(first, max(first, *config) + 1)
        if missing := [str(year) for year in years if year not in config]:
            cure = tr(
                "Give every calendar year from {first}. The last one given holds thereafter.",
                first=first,
            )
            message = tr("There is no rate for {years}.", years=", ".join(missing))
            raise InputError(Problem(message, cure, key=key))
        return Forecast(tuple(config[year] for year in years), first)

    def _curve(self, config: float | dict[float, float] | Source) -> Curve:
        if isinstance(config, Source):
            config = self.files.read(
                "economy.discount_rate", read_curve, config, self.valuation_month
            )
        if not isinstance(config, dict):
            return Curve((config,))
        terms = tuple(sorted(config))
        return Curve(tuple(config[term] for term in terms), terms)

    def _fund(self, config: sections.FundSection) -> Fund:
        first = self.programme.fiscal_year(self.valuation_month + 1)
        if past := [str(year) for year in config.injections if year < first]:
            message = tr(
                "Fiscal year {years} is over by the valuation date.", years=", ".join(past)
            )
            cure = tr("Count that money in base_capital, and list only planned injections here.")
            raise InputError(Problem(message, cure, key="fund.injections"))
        # "from_tape" is worked out once the tape has been read.
        unearned_fees = config.unearned_fees if isinstance(config.unearned_fees, float) else 0.0
        injections = tuple(sorted(config.injections.items()))
        return _built(Fund, config, injections=injections, unearned_fees=unearned_fees)


def _payoff_curve(config: sections.TerminationSection) -> PayoffCurve:
    if config.payoff_curve is None:
        return FlatPayoff(config.voluntary_rate or 0.0)
    values = config.payoff_curve.model_dump(exclude_none=True)
    return (RampPayoff if values.pop("model") == "ramp" else SchwartzTorousPayoff)(**values)


def _accounts(config: sections.AccountsSection) -> Accounts:
    provision = config.provision
    return Accounts(
        deferral_years=config.deferral_years or 0.0,
        provision_method=provision.method if provision else None,
        provision_rate=(provision.rate or 0.0) if provision else 0.0,
        government_covers_losses=config.government_covers_losses,
    )


def _recovery(config: sections.RecoverySection) -> Recovery:
    total = sum(lag.share for lag in config.lags)  # 1, to six places
    lags = tuple(Lag(lag.months, lag.share / total) for lag in config.lags)
    return _built(Recovery, config, lags=lags)


def _built(kind: type[Built], config: Section, **converted: Any) -> Built:
    """A dataclass whose fields are the section's keys of the same names, or else `converted`."""
    plain = (each.name for each in fields(kind) if each.name not in converted)
    return kind(**{name: getattr(config, name) for name in plain}, **converted)
