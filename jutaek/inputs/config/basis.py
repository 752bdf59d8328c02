"""The assumption sections of a review file, and the files that they name, become a Basis."""

from dataclasses import dataclass, replace

import numpy as np

from jutaek.errors import InputError, Problem, Problems
from jutaek.inputs.config import assumptions as sections
from jutaek.inputs.config.fields import FitFile
from jutaek.inputs.config.files import Files
from jutaek.inputs.config.random_paths import build_stochastic
from jutaek.inputs.market_data.curves import read_curve, read_forecast
from jutaek.inputs.market_data.life_tables import read_life_table
from jutaek.inputs.tabular.source import Source
from jutaek.models.assumptions import fits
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
from jutaek.models.assumptions.mortality import SEXES, LeeCarter, LifeTable, Mortality
from jutaek.models.assumptions.termination import (
    FlatPayoff,
    PayoffCurve,
    PayoffResponse,
    RampPayoff,
    RateIncentive,
    SchwartzTorousPayoff,
    Termination,
)
from jutaek.models.programmes import Programme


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
        with problems.gathering():
            self._check_programme_keys(config)
        problems.raise_any()
        total = sum(lag.share for lag in config.recovery.lags)  # 1, to six places
        lags = tuple(Lag(lag.months, lag.share / total) for lag in config.recovery.lags)
        basis = Basis(
            self.programme,
            self.valuation_month,
            mortality,
            termination,
            economy,
            Recovery(config.recovery.sale_ratio, config.recovery.claim_interest, lags),
            fund,
            Servicing(
                tuple(config.servicing.draw_rate or [0.0]), config.servicing.assignment_share or 0.0
            ),
        )
        if config.stochastic is None:
            return basis
        random = build_stochastic(config.stochastic, basis, self.files, unstressed)
        return replace(basis, stochastic=random)

    def mortality(self, config: sections.MortalitySection) -> Mortality:
        q = np.full((len(SEXES), config.limiting_age), np.nan)
        for source in config.table:
            table = self.files.read("mortality.table", read_life_table, source, config.table_year)
            try:
                rates = table.extended(config.limiting_age).q
            except InputError as error:
                raise InputError(replace(error.problems[0], key="mortality.limiting_age")) from None
            if np.any(~np.isnan(q) & ~np.isnan(rates)):
                cure = "Name one table for both sexes, or one for each."
                message = "Two tables give rates for the same sex."
                raise InputError(Problem(message, cure, key="mortality.table"))
            q = np.fmax(q, rates)
        return Mortality(
            LifeTable(q),
            config.table_year,
            config.improvement or 0.0,
            self._trend(config.trend) if config.trend else (),
            config.force_multiplier,
        )

    def _trend(self, names: list[str]) -> tuple[LeeCarter, ...]:
        key = "mortality.trend"
        found = [
            pair
            for name in names
            for pair in fits.lee_carter(self.files.fit(key, name, "mortality")).items()
        ]
        if sorted(sex for sex, _ in found) != sorted(SEXES):
            message = f"This gives a trend for {', '.join(sex for sex, _ in found)}."
            cure = "Name one fit of both sexes (leave out --sex), or a list of one for each."
            raise InputError(Problem(message, cure, key=key))
        return tuple(dict(found)[sex] for sex in SEXES)

    def _termination(self, config: sections.TerminationSection) -> Termination:
        response, incentive = config.payoff_response, config.rate_incentive
        fitted = None
        if config.fit:
            fit = self.files.fit("termination.fit", config.fit, "terminations")
            fitted = fits.competing_risks(fit)
            if fit.settings.get("no_payoff_under_water") and not config.no_payoff_under_water:
                message = "The fitted model assumes that no loan under water is paid off."
                key = "termination.no_payoff_under_water"
                raise InputError(Problem(message, "Set this to true.", key=key))
        return Termination(
            move_out_factor=config.move_out_factor or 1.0,
            payoff=_payoff_curve(config),
            response=PayoffResponse(**dict(response or {})),
            rate_incentive=RateIncentive(**dict(incentive)) if incentive else None,
            fitted=fitted,
            payoff_multiplier=config.payoff_multiplier,
            no_payoff_under_water=config.no_payoff_under_water,
            upfront_fee_refund=config.upfront_fee_refund,
            default_rate=config.default_rate or 0.0,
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
        return Economy(
            short_rate,
            house_growth,
            curve,
            config.house_price_shock,
            RateShock(**dict(config.rate_shock or {})),
            config.depreciation,
            config.depreciation_after_years,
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
            cure = f"Give every calendar year from {first}. The last one given holds thereafter."
            raise InputError(Problem(f"There is no rate for {', '.join(missing)}.", cure, key=key))
        return Forecast(tuple(config[year] for year in years), first)

    def _curve(self, config: float | dict[float, float] | Source) -> Curve:
        if isinstance(config, Source):
            config = self.files.read("economy.discount_rate", read_curve, config)
        if not isinstance(config, dict):
            return Curve((config,))
        terms = tuple(sorted(config))
        return Curve(tuple(config[term] for term in terms), terms)

    def _fund(self, config: sections.FundSection) -> Fund:
        first = self.programme.fiscal_year(self.valuation_month + 1)
        if past := [str(year) for year in config.injections if year < first]:
            message = f"Fiscal year {', '.join(past)} is over by the valuation date."
            cure = "Count that money in base_capital, and list only planned injections here."
            raise InputError(Problem(message, cure, key="fund.injections"))
        injections = tuple(sorted(config.injections.items()))
        return Fund(**config.model_dump(exclude={"injections"}), injections=injections)

    def _check_programme_keys(self, config: sections.Assumptions) -> None:
        """Assignment and default exist only where cover stops at a maximum claim amount."""
        values = {
            "servicing.assignment_share": config.servicing.assignment_share,
            "termination.default_rate": config.termination.default_rate,
        }
        name, needed = self.programme.name, self.programme.has_max_claim
        problems = Problems()
        for key, value in values.items():
            if needed and value is None:
                problems.add(Problem(f"A {name} review needs this key.", "State it.", key=key))
            if not needed and value is not None:
                problems.add(Problem(f"This has no effect on {name}.", "Remove it.", key=key))
        if config.termination.upfront_fee_refund and "refunds" not in self.programme.cash_lines:
            key = "termination.upfront_fee_refund"
            problems.add(Problem(f"This has no effect on {name}.", "Remove it.", key=key))
        problems.raise_any()


def _payoff_curve(config: sections.TerminationSection) -> PayoffCurve:
    if config.payoff_curve is None:
        return FlatPayoff(config.voluntary_rate or 0.0)
    values = config.payoff_curve.model_dump(exclude_none=True)
    return (RampPayoff if values.pop("model") == "ramp" else SchwartzTorousPayoff)(**values)
