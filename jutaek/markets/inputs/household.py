"""What the flags of `jutaek household join` mean together."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from jutaek.errors import Problem, Problems
from jutaek.inputs.dated_terms import contract_month
from jutaek.inputs.fitted_models import DEMO_FITS, read_fit
from jutaek.markets.models.joining import Household, Simulation
from jutaek.markets.models.joining_payoff import Offer, Outlook
from jutaek.messages import joined, tr
from jutaek.models.assumptions import fits
from jutaek.models.assumptions.economy import Cir
from jutaek.models.assumptions.mortality import LifeTable
from jutaek.models.bounds import Bounds, require
from jutaek.models.contract.new_loan import Contract
from jutaek.models.pricing.equivalence import household_survival
from jutaek.models.units import month_label
from jutaek.programmes.khfc.pricing.eligibility import SMALLEST_HOUSE
from jutaek.programmes.khfc.pricing.tariff import Tariff, terms_basis
from jutaek.programmes.khfc.pricing.terms_reader import load_terms

LIMITING_AGE = 110  # assumed, as for `jutaek option`
BOUNDS = {
    "age": Bounds(40, 100),
    "house_value": Bounds(SMALLEST_HOUSE, 1e12),
    "short_rate": Bounds(0, 0.3, fraction=True),
    "house_growth": Bounds(-0.15, 0.15, fraction=True),
    "house_volatility": Bounds(0, 0.4, fraction=True),
    "liquidity_premium": Bounds(0, 0.2, fraction=True),
    "correlation": Bounds(-1, 1),
    "rate_speed": Bounds(0, 10, positive=True),
    "rate_mean": Bounds(0, 0.3, fraction=True, positive=True),
    "rate_volatility": Bounds(0, 0.3, fraction=True),
    "margin": Bounds(0, 0.1, fraction=True),
    "paths": Bounds(500, 30_000),
    "seed": Bounds(0, 1e18),
}


@dataclass(frozen=True)
class JoinFlags:
    age: int
    house_value: float
    short_rate: float
    house_growth: float
    house_volatility: float
    liquidity_premium: float
    sex: str
    life_table: str
    date: str | None
    terms: Path | None
    margin: float | None
    rate_speed: float | None
    rate_mean: float | None
    rate_volatility: float | None
    correlation: float
    dates_per_year: int
    paths: int
    seed: int


@dataclass(frozen=True)
class JoiningCase:
    household: Household
    offer: Offer
    outlook: Outlook
    simulation: Simulation
    basis: tuple[str, ...]  # each assumption, in a sentence


def read_case(flags: JoinFlags, read_life_table: Callable[[], LifeTable]) -> JoiningCase:
    problems = Problems()
    with problems.gathering():
        require(BOUNDS, **{key: value for key, value in asdict(flags).items() if key in BOUNDS})
    if flags.dates_per_year not in (1, 2, 3, 4, 6, 12):
        cure = tr("Give 1, 2, 3, 4, 6 or 12.")
        problems.add(
            Problem(
                tr("It cannot be {value}.", value=flags.dates_per_year),
                cure,
                key="dates_per_year",
            )
        )
    with problems.gathering():
        Contract(70, 1.0, sex=flags.sex)  # checks the sex alone: the rest have narrower bounds here
    with problems.gathering():
        schedule, month = load_terms(flags.terms), contract_month(flags.date)
        terms = schedule.on(month)
    with problems.gathering():
        table = read_life_table()
    problems.raise_any()

    lives = replace(terms_basis(schedule, terms), life_table=table, limiting_age=LIMITING_AGE)
    alive = household_survival(lives, Contract(flags.age, flags.house_value, sex=flags.sex))
    margin = terms.margins[0] if flags.margin is None else flags.margin
    offer = Offer(Tariff(schedule), month, margin)
    outlook = Outlook(
        short_rate=flags.short_rate,
        rate_model=_rate_model(flags),
        house_growth=flags.house_growth,
        house_volatility=flags.house_volatility,
        correlation=flags.correlation,
        liquidity_premium=flags.liquidity_premium,
    )
    return JoiningCase(
        Household(flags.age, flags.house_value, alive),
        offer,
        outlook,
        Simulation(flags.paths, flags.seed, 12 // flags.dates_per_year),
        tuple(_basis(flags, offer, outlook.rate_model)),
    )


def _stated_rates(flags: JoinFlags) -> dict[str, float]:
    given = {
        "speed": flags.rate_speed,
        "mean": flags.rate_mean,
        "volatility": flags.rate_volatility,
    }
    return {name: value for name, value in given.items() if value is not None}


def _rate_model(flags: JoinFlags) -> Cir:
    fitted = fits.short_rate(read_fit(DEMO_FITS / "korea-rates.json", "rates"))
    return Cir(**asdict(fitted) | _stated_rates(flags))


def _basis(flags: JoinFlags, offer: Offer, rates: Cir) -> Iterator[str]:
    yield (
        tr(
            "Payoff (assumed): the present value of the payments for life, less that of the "
            "smaller of the balance and the house at death, discounted at the short rate plus "
            "{liquidity_premium:.2%}.",
            liquidity_premium=flags.liquidity_premium,
        )
    )
    yield (
        tr(
            "Terms: those of {month}, assumed never to change, with a margin of {margin:.2%}.",
            month=month_label(offer.month),
            margin=offer.margin,
        )
        + " "
        + offer.tariff.origin(offer.month).description
    )
    stated = _stated_rates(flags)
    parameters = joined(
        ", ",
        (
            tr("{name} {value:.4g} (as given)", name=name, value=value)
            if name in stated
            else tr("{name} {value:.4g} (fitted to the CD rate)", name=name, value=value)
            for name, value in asdict(rates).items()
        ),
    )
    yield tr(
        "Rates: CIR from {short_rate:.2%}, with {parameters}.",
        short_rate=flags.short_rate,
        parameters=parameters,
    )
    yield (
        tr(
            "House (as given): GBM, with growth of {house_growth:.2%}, volatility of "
            "{house_volatility:.2%} and a correlation with rates of {correlation:g}.",
            house_growth=flags.house_growth,
            house_volatility=flags.house_volatility,
            correlation=flags.correlation,
        )
    )
    person = tr("woman") if flags.sex == "F" else tr("man")
    yield (
        tr(
            "Life: one {person}, on {life_table} to age {limiting_age}, with no improvement, "
            "move-outs or payoffs (assumed).",
            person=person,
            life_table=flags.life_table,
            limiting_age=LIMITING_AGE,
        )
    )
