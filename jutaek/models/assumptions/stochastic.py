"""Which risks are random, and how they move together."""

from dataclasses import dataclass, replace
from math import sqrt

import numpy as np

from jutaek.models.assumptions.economy import Cir, HousePrices, Vasicek
from jutaek.models.assumptions.mortality import LeeCarter
from jutaek.models.assumptions.parameter_uncertainty import ParameterErrors, driver_of
from jutaek.models.assumptions.regional_prices import RegionalPrices
from jutaek.models.units import Floats

DRIVERS = ("house_price", "short_rate", "mortality", "individual_house")


@dataclass(frozen=True)
class Correlations:
    """Between the monthly shocks. A positive mortality shock raises death rates."""

    house_rate: float = 0.0
    house_mortality: float = 0.0
    rate_mortality: float = 0.0

    @property
    def matrix(self) -> Floats:
        """Over house prices, the short rate and mortality, in that order."""
        return np.array(
            [
                [1.0, self.house_rate, self.house_mortality],
                [self.house_rate, 1.0, self.rate_mortality],
                [self.house_mortality, self.rate_mortality, 1.0],
            ]
        )

    @property
    def possible(self) -> bool:
        return bool(np.linalg.eigvalsh(self.matrix)[0] > -1e-12)

    def mixing(self) -> Floats:
        """The matrix's symmetric square root, which exists for a correlation of ±1 too."""
        values, vectors = np.linalg.eigh(self.matrix)
        root: Floats = (vectors * np.sqrt(np.abs(values))) @ vectors.T
        return root


@dataclass(frozen=True, eq=False)  # hashed by identity, since arrays have no hash
class Departures:
    """Paths from an outside forecaster, as their distance from the review's own base case.

    Kept so, they move with a stress as the built-in models' paths do. Arrays are [month, path].
    """

    short_rate: Floats | None
    log_house_price: Floats | None


@dataclass(frozen=True)
class Stochastic:
    paths: int
    seed: int
    house_price: HousePrices | None = None
    region_correlation: float = 1.0  # between the shocks of any two regions
    region_volatilities: tuple[tuple[str, float], ...] = ()  # where a region has its own
    individual_house: float = 0.0  # the yearly volatility of a house around its index
    short_rate: Cir | Vasicek | None = None
    mortality: tuple[LeeCarter, ...] = ()  # one for each sex; b and volatility are what is used
    correlations: Correlations = Correlations()
    pathwise_discounting: bool = False
    supplied: Departures | None = None
    representative_loans: int | None = None  # None: every loan runs on every path
    parameter_errors: ParameterErrors | None = None  # None: every path takes the estimates
    national_volatility: bool = False  # `house_price`'s is the national index's, not a region's
    regions: RegionalPrices | None = None  # with these, `house_price` is their mean process

    @property
    def antithetic(self) -> bool:
        """Whether paths 2i and 2i + 1 mirror each other. Supplied paths are independent."""
        return self.supplied is None

    @property
    def by_region(self) -> bool:
        return self.region_correlation < 1 or bool(self.region_volatilities or self.regions)

    @property
    def typical_region_volatility(self) -> float:
        """That of a region which has none of its own."""
        assert self.house_price is not None
        diluted = self.national_volatility and self.region_correlation > 0
        return self.house_price.volatility / (sqrt(self.region_correlation) if diluted else 1.0)

    def region_risk(self, region: str) -> tuple[float, float]:
        """A region's volatility, and the correlation of its shocks with the national ones.

        The national index is what regions have in common. Where `house_price` is that index's, a
        region's own risk comes on top of it, and a loan with no region follows the index itself.
        """
        assert self.house_price is not None
        stated, common = dict(self.region_volatilities), sqrt(self.region_correlation)
        if self.regions:
            # Only the analysis of change meets a region that the fit lacks, on a later tape.
            index = self.regions.find(region)
            fitted = self.house_price.volatility * (index.relative_volatility if index else 1.0)
            return stated.get(region, fitted), index.loading if index else self.regions.mean_loading
        if self.national_volatility and not region and region not in stated:
            return self.house_price.volatility, 1.0
        return stated.get(region, self.typical_region_volatility), common

    @property
    def drivers(self) -> tuple[str, ...]:
        """The DRIVERS that are random."""
        supplied = self.supplied or Departures(None, None)
        house = max(
            [self.house_price.volatility if self.house_price else 0.0]
            + [volatility for _, volatility in self.region_volatilities]
        )
        random = (
            house > 0 or supplied.log_house_price is not None,
            bool(self.short_rate and self.short_rate.volatility) or supplied.short_rate is not None,
            any(trend.volatility for trend in self.mortality),
            self.individual_house > 0,
        )
        errors = self.parameter_errors or ParameterErrors()
        drawn = set(map(driver_of, errors.estimates))
        return tuple(name for name, on in zip(DRIVERS, random, strict=True) if on or name in drawn)

    def only(self, *drivers: str) -> "Stochastic":
        """The same random numbers, with every other driver held at the base case."""
        quiet = self
        if self.parameter_errors:
            quiet = replace(quiet, parameter_errors=self.parameter_errors.of_drivers(drivers))
        if "house_price" not in drivers:
            quiet = replace(quiet, house_price=None, region_volatilities=())
        if "short_rate" not in drivers and self.short_rate:
            quiet = replace(quiet, short_rate=replace(self.short_rate, volatility=0.0))
        if "mortality" not in drivers:
            quiet = replace(quiet, mortality=())
        if "individual_house" not in drivers:
            quiet = replace(quiet, individual_house=0.0)
        if self.supplied:
            kept = Departures(
                self.supplied.short_rate if "short_rate" in drivers else None,
                self.supplied.log_house_price if "house_price" in drivers else None,
            )
            quiet = replace(quiet, supplied=kept)
        return quiet
