"""Each driver as it is projected, since a starting value alone says little of the years after."""

from jutaek.projection.analyses.distribution import FAN_PERCENTILES
from jutaek.projection.analyses.drivers import DriverPath
from jutaek.reports.document.elements import (
    Chart,
    Column,
    Exhibit,
    Figure,
    Kind,
    Row,
    Shape,
    Table,
    Word,
    tabulate,
    word,
)
from jutaek.reports.results import Results

_SHOWN_YEARS = 30  # ahead, or the end of the long view if that is sooner
_BANDS = tuple(f"p{p}" for p in FAN_PERCENTILES)


def drivers_exhibit(results: Results) -> Exhibit:
    drivers = results.drivers
    year = min(_SHOWN_YEARS, results.review.spec.fiscal.years)
    headings = {"start": Kind.RATE, "long_run": Kind.RATE, "base": Kind.PERCENT}
    if any("mean" in each.years for each in drivers):
        headings |= dict.fromkeys(("p5", "p95"), Kind.PERCENT)
    shown = tuple(
        Column(name, kind, Word(f"projected.{name}", {"year": year}))
        for name, kind in headings.items()
    )
    rows = tuple(_row(each, year)[: 1 + len(shown)] for each in drivers)
    tables = (Table((Column("driver"), *shown), rows), *map(_by_year, drivers))
    charts = tuple(_chart(each, place) for place, each in enumerate(drivers, start=1))
    return Exhibit("projected", tables, charts)


def _title(driver: DriverPath) -> Word:
    return Word(f"projected.names.{driver.name}", {"age": driver.age})


def _kind(driver: DriverPath) -> Kind:
    return Kind.RATE if driver.name == "short_rate" else Kind.PERCENT


def _row(driver: DriverPath, year: int) -> Row:
    then = driver.years.iloc[year]
    levels = (Figure(then.get(name), _kind(driver)) for name in ("base", "p5", "p95"))
    return (_title(driver), driver.start, driver.long_run, *levels)


def _by_year(driver: DriverPath) -> Table:
    labels = {"base": word("base_case"), "mean": word("mean_alone")}
    labels |= {f"p{p}": word("nth_percentile", n=p) for p in FAN_PERCENTILES}
    shown = (Column(n, _kind(driver), label) for n, label in labels.items() if n in driver.years)
    years = Column("years_ahead", Kind.WHOLE)
    return tabulate(driver.years, (years, *shown), title=_title(driver), on_page=())


def _chart(driver: DriverPath, table: int) -> Chart:
    if "mean" in driver.years:
        return Chart(_title(driver), Shape.FAN, "years_ahead", _BANDS, table, ("base",), small=True)
    return Chart(_title(driver), Shape.LINES, "years_ahead", ("base",), table, small=True)
