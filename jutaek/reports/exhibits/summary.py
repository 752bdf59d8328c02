"""The first page: the finding, the headline figures, each limit, and what must not be missed."""

from collections.abc import Iterator

from jutaek.inputs.config.fields import FitFile
from jutaek.reports.adequacy import assess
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
from jutaek.reports.exhibits import finding, opinion
from jutaek.reports.exhibits.assumptions import label_of
from jutaek.reports.exhibits.common import MEASURES, exposure_figures, funds_held, measure_label
from jutaek.reports.exhibits.fits import notes_of
from jutaek.reports.results import Results

_IN_CAPITAL = ("base_capital", "retained_earnings")
_CAUTIONS = ("no_paths", "thin_tail", "cash", "cash_basis", "cover", "stated", "warnings")


def build(results: Results) -> Summary:
    adequacy = assess(results)
    return Summary(
        finding=finding.build(adequacy),
        sign_off=opinion.build(results),
        cards=tuple(_cards(results)),
        figures=_figures(results),
        limits=finding.limits_table(results, adequacy),
        cautions=tuple(_cautions(results)),
    )


def measures(results: Results) -> dict[str, Kind]:
    multiples = has_multiples(results)
    return {name: kind for name, kind in MEASURES.items() if multiples or kind is not Kind.MULTIPLE}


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
        yield Card(measure_label(name), figure, Word(f"cards.{name}"), name == "strict_multiple")


def _figures(results: Results) -> Table:
    fund = results.review.spec.basis.fund
    bases = ("mean", "base_case") if results.distribution else ("base_case",)
    rows: list[Row] = []
    for name, kind in measures(results).items():
        if name == "npv":  # with these, the rows from capital resources add up to economic value
            for item, sign in funds_held(results).items():
                if item not in _IN_CAPITAL and (amount := sign * getattr(fund, item)):
                    label = word(item) if sign > 0 else Word(f"summary.less_{item}")
                    rows.append((label, *[Figure(amount, kind)] * len(bases)))
        elif name == "economic_value":
            strong = (len(rows),)
        mean = [Figure(getattr(results.headline, name), kind)] if results.distribution else []
        rows.append((measure_label(name), *mean, Figure(getattr(results.base, name), kind)))
    shown = (Column("item"), *(Column(name, Kind.MONEY) for name in bases))
    return Table(shown, tuple(rows), Word("summary.figures"), strong=strong)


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
