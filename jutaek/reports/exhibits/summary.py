"""The first screen: the headline figures, each limit, and what a reader must not miss."""

from collections.abc import Iterator

from jutaek.inputs.config.fields import FitFile
from jutaek.projection.accounts.measures import Valuation
from jutaek.reports.document.context import has_multiples
from jutaek.reports.document.elements import (
    Card,
    Column,
    Figure,
    Kind,
    Row,
    Summary,
    Table,
    Text,
    Word,
    word,
)
from jutaek.reports.exhibits.assumptions import label_of
from jutaek.reports.exhibits.common import exposure_figures, verdict
from jutaek.reports.exhibits.fits import notes_of
from jutaek.reports.results import Results

MEASURES = {
    "guarantee_balance": Kind.MONEY,
    "capital_resources": Kind.MONEY,
    "npv": Kind.MONEY,
    "economic_value": Kind.MONEY,
    "capital_ratio": Kind.PERCENT,
    "operating_multiple": Kind.MULTIPLE,
    "strict_multiple": Kind.MULTIPLE,
}
_FINER = {Kind.MULTIPLE: Kind.FINE_MULTIPLE, Kind.PERCENT: Kind.RATE}
_CAUTIONS = (
    "stress",
    "standards",
    "no_paths",
    "thin_tail",
    "cash",
    "cash_basis",
    "cover",
    "stated",
    "warnings",
)


def build(results: Results) -> Summary:
    return Summary(
        tuple(_cards(results)), _figures(results), _limits(results), tuple(_cautions(results))
    )


def measures(results: Results) -> dict[str, Kind]:
    multiples = has_multiples(results)
    return {name: kind for name, kind in MEASURES.items() if multiples or kind is not Kind.MULTIPLE}


def _live(valuation: Valuation, name: str) -> Figure:
    """A base-case figure, which follows the workbook's inputs."""
    kind = MEASURES[name]
    formula = f"base_{name}" + ("/{unit}" if kind is Kind.MONEY else "")
    return Figure(getattr(valuation, name), kind, formula)


def _cards(results: Results) -> Iterator[Card]:
    headline = results.headline
    figures = {
        name: Figure(getattr(headline, name), kind)
        for name, kind in measures(results).items()
        if name == "economic_value" or kind is not Kind.MONEY
    }
    if results.exposures:
        figures["guarantee_balance"] = Figure(headline.guarantee_balance, Kind.MONEY)
        figures |= exposure_figures(results)
    for name, figure in figures.items():
        yield Card(word(name), figure, Word(f"cards.{name}"))


def _figures(results: Results) -> Table:
    rows: list[Row] = []
    for name, kind in measures(results).items():
        mean = [Figure(getattr(results.headline, name), kind)] if results.distribution else []
        rows.append((word(name), *mean, _live(results.base, name)))
    bases = ("mean", "base_case") if results.distribution else ("base_case",)
    shown = (Column("item"), *(Column(name, Kind.MONEY) for name in bases))
    strong = (list(MEASURES).index("economic_value"),)
    return Table(shown, tuple(rows), Word("summary.figures"), strong=strong)


def _limits(results: Results) -> Table:
    rows = []
    for limit in results.limits.itertuples():
        kind = MEASURES[limit.measure]
        value = getattr(results.headline, limit.measure)
        if limit.breached and value is not None and abs(value - limit.limit) < 0.03 * limit.limit:
            kind = _FINER[kind]  # rounded, it might seem to be just within its limit
        level = Word(f"bounds.{limit.measure}", {"limit": limit.limit})
        status = verdict(limit.breached, "met", "breached")
        rows.append((Word(f"limits.{limit.name}"), level, Figure(value, kind), status))
    shown = (Column("limit"), Column("bound"), Column("actual", Kind.NUMBER), Column("status"))
    return Table(shown, tuple(rows), Word("summary.limits"))


def _label_of(key: str) -> Word:
    section, _, name = key.partition(".")
    return Word(f"statements.topics.{name}") if section == "disclosures" else label_of(key)


def _cautions(results: Results) -> Iterator[Text]:
    """Each is worded so that it is blank where it does not apply."""
    if keys := results.review.from_sample:
        yield Word("cautions.sample", {"labels": [_label_of(key) for key in keys]})
    yield Word("cautions.unsettled")
    fits = results.review.files.fits
    is_fitted = isinstance(results.review.config.economy.house_growth, FitFile)  # not in a stress
    if is_fitted and (growth := fits.get("economy.house_growth")):
        yield Word("cautions.fitted_growth", {"growth": growth.value("house_growth")})
    yield from (Word(f"cautions.{name}") for name in _CAUTIONS)
    if noted := sum(len(notes_of(fit)) for fit in fits.values()):
        yield Word("cautions.fits", {"count": noted})
