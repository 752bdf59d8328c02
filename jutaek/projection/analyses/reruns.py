"""Studies that rerun the book on the same random numbers: stresses, sensitivities and solvers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jutaek.models.assumptions.basis import Basis, RateShock
from jutaek.models.capital.risk_measures import standard_error
from jutaek.models.roots import first_root
from jutaek.models.spec import ValuationSpec
from jutaek.models.units import Floats
from jutaek.projection.accounts.fiscal_years import fiscal_years_of, lowest_cash
from jutaek.projection.accounts.measures import ratio
from jutaek.projection.book import Book
from jutaek.projection.execution.engine import Engine, Projection

POINT = 0.01


@dataclass(frozen=True)
class Reruns:
    """A change is measured on a subset of the paths, and added to the headline on all of them."""

    engine: Engine
    spec: ValuationSpec
    book: Book
    base: Projection
    headline: Projection

    def subset(self, wanted: int | None) -> int | None:
        return min(wanted, self.spec.paths) if wanted and self.spec.paths else None

    @property
    def analysis_paths(self) -> int | None:
        return self.subset(self.spec.analysis.paths)

    def unchanged(self, paths: int | None) -> Floats:
        return self.headline.economic_values[:paths] if paths else self.base.economic_values

    def change(self, basis: Basis, stage: str) -> float:
        paths = self.analysis_paths
        rerun = self.engine.project(basis, self.book.closed(), paths, stage=stage)
        return float(np.mean(rerun.economic_values - self.unchanged(paths)))

    def stresses(self) -> pd.DataFrame:
        paths = self.subset(self.spec.analysis.stress_paths or self.spec.paths)
        model = self.spec.basis.stochastic
        rows = []
        for stress in self.spec.stresses:
            stage = f"stress {stress.name}"
            rerun = self.engine.project(stress.basis, self.book.closed(), paths, stage=stage)
            changes = rerun.economic_values - self.unchanged(paths)
            value = self.headline.economic_value + float(changes.mean())
            lowest = lowest_cash(rerun, rerun.closed.mean["monthly_cash"])
            out = fiscal_years_of(rerun)[lowest < 0]
            rows.append(
                {
                    "name": stress.name,
                    "economic_value": value,
                    "change": float(changes.mean()),
                    "standard_error": standard_error(changes, model.antithetic) if model else None,
                    "capital_ratio": ratio(value, self.book.guarantee_balance),
                    "runs_out_year": out[0] if out.size else None,
                    "paths": paths,
                    **_what_moves(self.spec.basis, stress.basis),
                }
            )
        return pd.DataFrame(rows).astype({"runs_out_year": "Int64"})

    def sensitivities(self) -> pd.DataFrame:
        rows = [
            {
                "name": name,
                "step": step,
                "relative": relative,
                "down": self.change(moved(-step), f"sensitivity to {name}"),
                "up": self.change(moved(step), f"sensitivity to {name}"),
                "paths": self.analysis_paths,
            }
            for name, step, relative, moved in _bumps(self.spec.basis, self.analysis_paths)
        ]
        table = pd.DataFrame(rows)
        widest_first = (-(table["up"] - table["down"]).abs()).argsort(kind="stable")
        return table.iloc[widest_first].reset_index(drop=True)

    def risk_shares(self) -> pd.DataFrame:
        """Each driver's variance when it alone is random, against the variance with all of them."""
        basis = self.spec.basis
        assert basis.stochastic is not None
        paths = self.analysis_paths or self.spec.paths
        variances = {}
        for driver in basis.stochastic.drivers:
            alone = replace(basis, stochastic=basis.stochastic.only(driver))
            rerun = self.engine.project(alone, self.book.closed(), paths, stage=f"risk of {driver}")
            variances[driver] = float(rerun.economic_values.var())
        total = float(self.unchanged(paths).var()) if variances else 0.0
        rows = [(name, np.sqrt(each), ratio(each, total)) for name, each in variances.items()]
        rows.append(("interaction", np.nan, ratio(total - sum(variances.values()), total)))
        table = pd.DataFrame(rows, columns=["driver", "standard_deviation", "share"])
        return table.assign(paths=paths)

    def reverse_stress(self) -> pd.DataFrame:
        """The shock at which economic value is zero. It is negative if the value already is."""
        basis = self.spec.basis
        searches = {
            "house_price_fall": (with_house_fall, (0.15, 0.4, 0.7, 0.99), (-0.15, -0.5, -2), 5e-4),
            "rate_rise": (with_rate_rise, (0.01, 0.03, 0.08, 0.2), (-0.01, -0.03, -0.06), 1e-5),
        }
        rows = []
        for name, (shocked, worse, better, tolerance) in searches.items():

            def value(size: float, shocked: Callable[[Basis, float], Basis] = shocked) -> float:
                change = self.change(shocked(basis, size), "reverse stress") if size else 0.0
                return self.headline.economic_value + change

            trials = worse if self.headline.economic_value > 0 else better
            size = first_root(value, (0.0, *trials), tolerance)
            rows.append((name, size, trials[-1], self.analysis_paths))
        return pd.DataFrame(rows, columns=["name", "size", "searched_to", "paths"])


def with_house_fall(basis: Basis, fall: float) -> Basis:
    shock = (1 + basis.economy.house_price_shock) * (1 - fall) - 1
    return basis.changed("economy", house_price_shock=shock)


def with_rate_rise(basis: Basis, rise: float) -> Basis:
    """Loan rates rise. The discount curve and the fund's return stay where they were."""
    economy = basis.economy
    return basis.changed(
        "economy",
        rate_shock=RateShock(economy.rate_shock.size + rise),
        discount_rate=economy.discount_rate.shifted(economy.rate_shock.on_discounting),
    )


def _what_moves(base: Basis, stressed: Basis) -> dict[str, bool]:
    months = 1200
    discounting = not np.array_equal(base.discount(months), stressed.discount(months))
    returns = [
        None
        if b.fund.investment_return is None
        else b.fund.investment_return + b.economy.rate_shock.on_discounting
        for b in (base, stressed)
    ]
    return {
        "moves_rates": not np.array_equal(base.short_rates(months), stressed.short_rates(months)),
        "moves_discounting": discounting,
        "moves_fund_return": discounting if returns == [None, None] else returns[0] != returns[1],
    }


def _bumps(
    basis: Basis, paths: int | None
) -> Iterator[tuple[str, float, bool, Callable[[float], Basis]]]:
    """Each assumption's name, its step, whether that is relative, and the basis after a step."""

    def scaled(section: str, name: str) -> Callable[[float], Basis]:
        stated = getattr(getattr(basis, section), name)
        return lambda step: basis.changed(section, **{name: stated * (1 + step)})

    def shifted(name: str) -> Callable[[float], Basis]:
        stated = getattr(basis.economy, name)
        return lambda step: basis.changed("economy", **{name: stated.shifted(step)})

    yield "house_growth", POINT, False, shifted("house_growth")
    yield "short_rate", POINT, False, lambda step: with_rate_rise(basis, step)
    yield "discount_rate", POINT, False, shifted("discount_rate")
    yield "sale_ratio", 0.05, True, scaled("recovery", "sale_ratio")
    yield "mortality", 0.1, True, scaled("mortality", "force_multiplier")
    yield "payoffs", 0.25, True, scaled("termination", "payoff_multiplier")
    model = basis.stochastic
    if paths and model and model.house_price:
        prices, regions = model.house_price, model.region_volatilities

        def more_volatile(step: float) -> Basis:
            return basis.changed(
                "stochastic",
                house_price=replace(prices, volatility=prices.volatility * (1 + step)),
                region_volatilities=tuple((name, own * (1 + step)) for name, own in regions),
            )

        yield "house_volatility", 0.25, True, more_volatile
