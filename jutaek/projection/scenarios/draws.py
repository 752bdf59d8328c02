"""Random departures from the base case, one block of paths at a time.

Each block and each driver has a stream of its own, drawn month by month. A path is therefore the
same whatever the number of paths, the horizon, the stress, or the order in which blocks are run.
"""

from dataclasses import dataclass, replace
from zlib import crc32

import numpy as np
from scipy.special import ndtri

from jutaek.models.antithetic import antithetic_pairs
from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.economy import Cir
from jutaek.models.assumptions.mortality import LeeCarter
from jutaek.models.assumptions.parameter_uncertainty import (
    DRIFT,
    MORTALITY_VOLATILITY,
    PARAMETERS,
    DrawnParameters,
)
from jutaek.models.assumptions.stochastic import Stochastic
from jutaek.models.units import Floats
from jutaek.projection.kernel.records import LANES
from jutaek.projection.scenarios.cache import LruCache

IDIOSYNCRATIC_DRAWS = 1024
_HOUSE, _RATE, _MORTALITY, _IDIOSYNCRATIC, _REGION = range(5)  # streams
_PARAMETERS = 100
_REGIONS_AT_ONCE = 16  # which bounds the memory for working copies


@dataclass(frozen=True)
class Block:
    """Paths LANES × number onwards, or the base case alone."""

    number: int | None = None
    lanes: int = 1


def blocks(paths: int | None) -> list[Block]:
    if paths is None:
        return [Block()]
    return [Block(first // LANES, min(LANES, paths - first)) for first in range(0, paths, LANES)]


@dataclass(frozen=True)
class Draws:
    short_rate: Floats  # [month from 1, path], added to the base case's
    log_house: Floats  # [month from 1, region, path], ln(index ÷ the base case's)
    mortality: Floats  # [calendar year from month 1's, path], a standard random walk
    log_idiosyncratic_shocks: Floats  # [draw, path]
    log_pooled_shocks: Floats  # [draw]: the same moves, in one order for every block
    parameters: DrawnParameters | None = None  # None: every path takes the estimates


_REUSED_BLOCKS = 8  # studies rerun the first paths, and seldom more than a thousand
_RECENT: LruCache[Draws] = LruCache(most_bytes=200_000_000)


def draw(basis: Basis, block: Block, months: int, regions: tuple[str, ...]) -> Draws:
    """Reruns share what is returned, so it cannot be written to."""
    december = 11 - (basis.valuation_month + 1) % 12  # the first, counting month 1 as 0
    years = len(range(december, months + 11, 12))
    model = basis.stochastic
    if block.number is None or model is None:
        shapes = ((months, 1), (months, 1, 1), (years, 1), (0, 1), (0,))
        rates, houses, mortality, own_moves, pooled_moves = map(np.zeros, shapes)
        return Draws(rates, houses, mortality, own_moves, pooled_moves)

    start = starting_rate(basis)
    has_forecast = basis.economy.short_rate.first_year is not None
    key = (model, block.number, block.lanes, december, start, has_forecast, regions)
    draws = _RECENT.get(key)
    if draws is None or len(draws.short_rate) < months:
        draws = _draw(*key, months)
        arrays = [each for each in vars(draws).values() if isinstance(each, np.ndarray)]
        for each in arrays:
            each.flags.writeable = False
        if block.number < _REUSED_BLOCKS:
            _RECENT.put(key, draws, sum(each.nbytes for each in arrays))
    return replace(
        draws,
        short_rate=draws.short_rate[:months],
        log_house=draws.log_house[:months],
        mortality=draws.mortality[:years],
    )


def _draw(
    model: Stochastic,
    block: int,
    lanes: int,
    december: int,
    start_rate: float,
    has_forecast: bool,
    regions: tuple[str, ...],
    months: int,
) -> Draws:
    """It takes no `Basis`, because its arguments are the key under which its result is reused."""
    year_ends = np.arange(december, months + 11, 12)
    streams = _Streams(model, block, lanes)
    # Mortality moves once in each calendar year, so the last year is drawn whole.
    drawn = int(year_ends[-1]) + 1
    independent = np.stack([streams.normals(drawn, key) for key in (_HOUSE, _RATE, _MORTALITY)])
    house_shocks, rate_shocks, mortality_shocks = np.einsum(
        "ij,jtp->itp", model.correlations.mixing(), independent
    )
    errors = model.parameter_errors
    parameters = errors.draw(streams.normals(len(PARAMETERS), _PARAMETERS)) if errors else None
    if parameters and model.house_price:
        model = replace(model, house_price=parameters.house_prices(model.house_price))
    rates = _rate_gap(model, start_rate, rate_shocks[:months], parameters, has_forecast)
    houses = _house_gaps(model, streams, house_shocks[:months], regions)
    if parameters:
        houses += parameters.log_trend(model.house_price, months)[:, None]
    if model.supplied:
        paths = slice(LANES * block, LANES * block + lanes)
        if model.supplied.short_rate is not None:
            rates = held(model.supplied.short_rate[:, paths], months)
        if model.supplied.log_house_price is not None:
            houses = held(model.supplied.log_house_price[:, paths], months)[:, None]
    own_moves, pooled_moves = _idiosyncratic_shocks(model.individual_house, streams)
    return Draws(
        short_rate=rates,
        log_house=houses,
        mortality=np.cumsum(mortality_shocks, axis=0)[year_ends] / np.sqrt(12),
        log_idiosyncratic_shocks=own_moves,
        log_pooled_shocks=pooled_moves,
        parameters=parameters,
    )


def log_force_gap(basis: Basis, draws: Draws, ages: slice, years: slice = slice(None)) -> Floats:
    """ln(force of mortality ÷ the base case's), to broadcast to [calendar year, sex, age, path]."""
    mortality, parameters = basis.mortality, draws.parameters

    def by_age(trends: tuple[LeeCarter, ...]) -> Floats:
        return np.array([each.sensitivity(mortality.limiting_age)[ages, None] for each in trends])

    gap: Floats = np.zeros((1, 1, 1, 1))
    if trends := basis.stochastic.mortality if basis.stochastic else ():
        volatility = np.array([[each.volatility] for each in trends])
        if parameters:
            volatility = volatility * parameters.multiple(MORTALITY_VOLATILITY)
        gap = by_age(trends) * volatility[:, None] * draws.mortality[years, None, None]
    if parameters and mortality.trend:
        # The drift runs from the life table's own year, and so does its error.
        first = (basis.valuation_month + 1) // 12 - mortality.table_year
        elapsed = first + np.arange(len(draws.mortality))[years, None, None, None]
        gap = gap + by_age(mortality.trend) * parameters.departure(DRIFT)[:, None] * elapsed
    return gap


@dataclass(frozen=True)
class _Streams:
    model: Stochastic
    block: int
    lanes: int

    def generator(self, *key: int) -> np.random.Generator:
        seed = np.random.SeedSequence(self.model.seed, spawn_key=(self.block, *key))
        return np.random.Generator(np.random.PCG64(seed))

    @property
    def width(self) -> int:
        return LANES // 2 if self.model.antithetic else LANES

    def as_paths(self, shocks: Floats) -> Floats:
        if self.model.antithetic:
            shocks = antithetic_pairs(shocks)
        return shocks[:, : self.lanes]

    def normals(self, months: int, *key: int) -> Floats:
        return self.as_paths(self.generator(*key).standard_normal((months, self.width)))


def held(supplied: Floats, months: int) -> Floats:
    """Past their last month, supplied paths keep their last distance from the base case."""
    return supplied[np.minimum(np.arange(months), len(supplied) - 1)]


def starting_rate(basis: Basis) -> float:
    start = float(basis.economy.short_rate.monthly(basis.valuation_month, 1)[0])
    # A review may not start CIR below zero, but `compare` pairs an old model with a new rate.
    is_cir = basis.stochastic and isinstance(basis.stochastic.short_rate, Cir)
    return max(start, 0.0) if is_cir else start


def central_rates(model: Stochastic, start: float, months: int, has_forecast: bool) -> Floats:
    """What a simulated rate is measured from. With a forecast, paths must centre on it."""
    assert model.short_rate is not None
    if model.parameter_errors and has_forecast:
        return model.parameter_errors.mean_short_rate(model.short_rate, start, months)
    return model.short_rate.expected(start, months)


def _rate_gap(
    model: Stochastic,
    start: float,
    shocks: Floats,
    parameters: DrawnParameters | None,
    has_forecast: bool,
) -> Floats:
    if model.short_rate is None:
        return np.zeros(shocks.shape)
    expected = central_rates(model, start, len(shocks), has_forecast)
    process = parameters.short_rate(model.short_rate) if parameters else model.short_rate
    return process.simulate(start, shocks) - expected[:, None]


def _house_gaps(
    model: Stochastic, streams: _Streams, national: Floats, regions: tuple[str, ...]
) -> Floats:
    prices = model.house_price
    if prices is None:
        return np.zeros((len(national), 1, streams.lanes))
    if not model.by_region:
        return prices.log_factor(national)[:, None]
    # The process is linear in its shocks, so regions are stepped together at a volatility of 1.
    unit, months = replace(prices, volatility=1.0), len(national)
    half_variance = unit.variance(months).reshape(months, 1, -1) / 2
    gaps = np.empty((months, len(regions), streams.lanes))
    for first in range(0, len(regions), _REGIONS_AT_ONCE):
        batch = gaps[:, first : first + _REGIONS_AT_ONCE]
        volatilities = np.empty(batch.shape[1:])
        for place, region in enumerate(regions[first : first + _REGIONS_AT_ONCE]):
            volatilities[place], common = model.region_risk(region)
            local = streams.normals(months, _REGION, crc32(region.encode("utf-8")))
            batch[:, place] = common * national + np.sqrt(1 - common**2) * local
        batch[:] = volatilities * (unit.gap(batch) - volatilities * half_variance)
    return gaps


def _idiosyncratic_shocks(volatility: float, streams: _Streams) -> tuple[Floats, Floats]:
    """The yearly moves from which each house picks one: by path, and for pooled rows.

    Every path holds the same quantiles of the normal distribution in an order of its own. So the
    moves have exactly the mean and variance asked for, and add no risk common to all houses.
    """
    if volatility == 0:
        return np.zeros((0, streams.lanes)), np.zeros(0)
    quantiles = ndtri((np.arange(IDIOSYNCRATIC_DRAWS) + 0.5) / IDIOSYNCRATIC_DRAWS)
    moves = volatility * quantiles / quantiles.std()
    ordered = np.repeat(moves[:, None], streams.width, axis=1)
    shuffled = streams.as_paths(streams.generator(_IDIOSYNCRATIC).permuted(ordered, axis=0))
    pooled = np.random.default_rng(streams.model.seed).permutation(moves)
    convexity = float(np.log(np.mean(np.exp(moves))))
    return shuffled - convexity, pooled - convexity
