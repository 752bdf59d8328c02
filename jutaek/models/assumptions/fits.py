"""A model fitted to data, in one shape for every kind, and the models that it stands for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from jutaek.errors import InputError, Problem, suggest
from jutaek.messages import tr
from jutaek.models.assumptions.economy import Cir, HousePrices, Vasicek
from jutaek.models.assumptions.mortality import (
    SEX_NAMES,
    SEXES,
    LeeCarter,
    Mortality,
    MortalityFactors,
)
from jutaek.models.assumptions.regional_prices import RegionalIndex
from jutaek.models.assumptions.termination import CAUSES, COVARIATES, CompetingRisks
from jutaek.models.units import Floats

FORMAT = 1

# Each kind is named after its command: `jutaek fit KIND`.
MODELS = {
    "mortality": ("lee-carter",),
    "mortality-factors": ("credibility",),
    "house-prices": ("momentum", "gbm"),
    "rates": ("cir", "vasicek"),
    "correlation": ("shocks",),
    "terminations": ("multinomial-logit",),
    "demand": ("regression", "take-up", "plan"),
}

BASELINE_AGES = (65, 75, 85, 95)
BOTH_ALIVE = "couple_means_both_alive"  # a setting of a termination fit

Cell = bool | int | float | str | None


@dataclass(frozen=True)
class Estimate:
    name: str
    value: float
    standard_error: float | None = None


@dataclass(frozen=True)
class DataFile:
    name: str  # without its folder
    sha256: str
    series: str = ""


@dataclass(frozen=True)
class Note:
    """A caution that belongs beside the estimates wherever they are shown."""

    english: str
    korean: str


@dataclass(frozen=True)
class FitTable:
    """A small exhibit. Its first column, or first few, label the rows."""

    name: str
    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]

    def column(self, name: str) -> tuple[Cell, ...]:
        if name not in self.columns:
            raise impossible(
                f"tables.{self.name}", tr("The table has no column {name}.", name=name)
            )
        return tuple(row[self.columns.index(name)] for row in self.rows)

    def numbers(self, name: str) -> Floats:
        cells = self.column(name)
        if not cells or any(type(cell) not in (int, float) for cell in cells):
            raise impossible(
                f"tables.{self.name}", tr("Column {name} must hold numbers.", name=name)
            )
        return np.array(cells, dtype=float)


@dataclass(frozen=True)
class Fit:
    kind: str
    model: str
    estimates: tuple[Estimate, ...]
    diagnostics: Mapping[str, Cell] = field(default_factory=dict)
    settings: Mapping[str, Cell] = field(default_factory=dict)  # what was chosen, not estimated
    notes: tuple[Note, ...] = ()
    tables: tuple[FitTable, ...] = ()
    data: tuple[DataFile, ...] = ()
    source: str = ""  # who published the data
    synthetic: bool = False

    def estimate(self, name: str) -> Estimate:
        for estimate in self.estimates:
            if estimate.name == name:
                return estimate
        raise impossible("estimates", tr("There is no estimate of {name}.", name=name))

    def value(self, name: str, low: float = -np.inf, high: float = np.inf) -> float:
        value = self.estimate(name).value
        if not low <= value <= high:
            message = tr(
                "{value:g} is impossible: it must lie between {low:g} and {high:g}.",
                value=value,
                low=low,
                high=high,
            )
            raise impossible(f"estimates.{name}", message)
        return value

    def has_table(self, name: str) -> bool:
        return any(table.name == name for table in self.tables)

    def table(self, name: str) -> FitTable:
        for table in self.tables:
            if table.name == name:
                return table
        raise impossible("tables", tr("There is no table named {name}.", name=name))


def impossible(key: str, message: str) -> InputError:
    """The error for a fitted file that no fit could have written."""
    return InputError(Problem(message, tr("Make the file again with `jutaek fit`."), key=key))


def lee_carter(fit: Fit) -> dict[str, LeeCarter]:
    """The trend of each sex in the fit, keyed as in SEXES."""
    table = fit.table("b_by_age")
    ages = table.numbers("age")
    if not np.array_equal(ages, int(ages[0]) + np.arange(len(ages))) or ages[0] < 0:
        raise impossible("tables.b_by_age", tr("The ages must be whole and consecutive."))
    sexes = [sex for sex in SEXES if sex in table.columns]
    if not sexes:
        raise impossible("tables.b_by_age", tr("The table has no column for either sex."))
    trends = {}
    for sex in sexes:
        b = table.numbers(sex)
        if abs(b.sum() - 1) > 1e-4:
            raise impossible(
                "tables.b_by_age",
                tr("b for {sex} sums to {total:.4f}, not 1.", sex=SEX_NAMES[sex], total=b.sum()),
            )
        # With Σb = 1, a move of one per age would change mortality e-fold in a year.
        drift = fit.value(f"{sex}.drift", -len(b), len(b))
        volatility = fit.value(f"{sex}.volatility", 0, len(b))
        trends[sex] = LeeCarter(int(ages[0]), tuple(b.tolist()), drift, volatility)
    return trends


def mortality_factors(fit: Fit) -> MortalityFactors:
    """They hold only on the fit's own mortality: see `baseline_gap`."""
    by_age, by_duration = fit.table("factors_by_age"), fit.table("factors_by_duration")
    for table in (by_age, by_duration):
        if not np.all((table.numbers("factor") > 0) & (table.numbers("factor") <= 100)):
            raise impossible(f"tables.{table.name}", tr("A factor is out of range."))
    rows = list(
        zip(by_age.column("sex"), by_age.numbers("age"), by_age.numbers("factor"), strict=True)
    )
    bands = tuple(
        tuple(sorted((int(age), float(factor)) for own, age, factor in rows if own == sex))
        for sex in SEXES
    )
    if not all(bands) or by_age.numbers("age").min() < 0:
        raise impossible(
            "tables.factors_by_age", tr("Each sex needs a factor, from an age of 0 or more.")
        )
    if not np.array_equal(by_duration.numbers("duration"), np.arange(len(by_duration.rows))):
        raise impossible("tables.factors_by_duration", tr("The durations must count up from 0."))
    return MortalityFactors(bands, tuple(by_duration.numbers("factor").tolist()))


def short_rate(fit: Fit) -> Cir | Vasicek:
    tiny = 1e-9
    speed, volatility = fit.value("speed", tiny, 100), fit.value("volatility", 0, 1)
    if fit.model == "cir":
        return Cir(speed, fit.value("mean", tiny, 1), volatility)
    return Vasicek(speed, fit.value("mean", -1, 1), volatility)


def house_prices(fit: Fit) -> HousePrices:
    volatility = fit.value("volatility", 0, 1)
    if fit.model == "gbm":
        return HousePrices(volatility)
    prices = HousePrices(volatility, fit.value("momentum"), fit.value("reversion"))
    if prices.explosive:
        raise impossible("estimates", tr("This momentum and reversion make prices explosive."))
    return prices


def regional_indices(fit: Fit) -> tuple[RegionalIndex, ...]:
    """Those of a house-price fit by region, and none for a fit of one index."""
    if not fit.has_table("regions"):
        return ()
    table = fit.table("regions")
    volatility, loading, change = map(table.numbers, ("volatility", "loading", "last_change"))
    ends = [re.fullmatch(r"(\d{4})-(0[1-9]|1[0-2])", str(cell)) for cell in table.column("last")]
    in_range = (volatility >= 0) & (volatility <= 1) & (abs(loading) <= 1) & (abs(change) <= 1)
    if not (in_range.all() and all(ends)):
        raise impossible(
            "tables.regions", tr("A volatility, loading, change or date is out of range.")
        )
    columns = (
        map(str, table.column("region")),
        (volatility / fit.value("volatility", 1e-9, 1)).tolist(),
        loading.tolist(),
        (12 * int(end[1]) + int(end[2]) - 1 for end in ends if end),
        change.tolist(),
    )
    return tuple(map(RegionalIndex, *columns))


def house_growth(fit: Fit) -> float:
    """The yearly growth of the mean price, which is what a review's `house_growth` means."""
    return fit.value("house_growth", -0.5, 1)


def correlation(fit: Fit) -> float:
    """The correlation of one month's shocks to house prices and to the short rate."""
    return fit.value("correlation", -1, 1)


def competing_risks(fit: Fit) -> CompetingRisks:
    """Estimates are named cause.covariate.

    They hold only on the fit's own mortality (see `baseline_gap`) and its setting of
    `no_payoff_under_water`.
    """
    names = [f"{cause}.{covariate}" for cause in CAUSES for covariate in COVARIATES]
    coefficients = np.zeros(len(names))
    for cause in CAUSES:
        fit.value(f"{cause}.intercept", -50, 50)  # left out, it would mean even odds each month
    for estimate in fit.estimates:
        if estimate.name not in names:
            message = (
                tr("{name} is no coefficient.", name=estimate.name)
                + " "
                + suggest(estimate.name, names)
            )
            raise impossible("estimates", message)
        coefficients[names.index(estimate.name)] = fit.value(estimate.name, -1000, 1000)
    both_alive = fit.settings.get(BOTH_ALIVE) is True
    return CompetingRisks(coefficients.reshape(len(CAUSES), len(COVARIATES)), both_alive)


def baseline_table(mortality: Mortality, year: int) -> FitTable:
    """A few death rates of one year, by which a fit's baseline can be recognised."""
    q = mortality.death_rates(year, 1)[0]
    rows = tuple(
        (year, sex, age, float(q[position, age]))
        for position, sex in enumerate(SEXES)
        for age in BASELINE_AGES
        if age < mortality.limiting_age and q[position, age] > 0
    )
    return FitTable("baseline", ("year", "sex", "age", "q"), rows)


def baseline_rates(fit: Fit) -> Floats:
    table = fit.table("baseline")
    years, q = table.numbers("year"), table.numbers("q")
    if not np.all((q > 0) & (q <= 1) & (years >= 1900) & (years <= 2200)):
        raise impossible("tables.baseline", tr("A death rate or its year is out of range."))
    return q


def baseline_gap(fit: Fit, mortality: Mortality) -> float:
    """How far `mortality` is from a fit's baseline: 0.1 for 10% at the worst age."""
    fitted = fit.table("baseline")
    given = baseline_table(mortality, int(fitted.numbers("year")[0]))
    rates = dict(zip((row[:3] for row in given.rows), given.numbers("q"), strict=True))
    pairs = zip(fitted.rows, baseline_rates(fit), strict=True)
    gaps = [abs(rates[row[:3]] / q - 1) for row, q in pairs if row[:3] in rates]
    return float(max(gaps, default=np.inf))
