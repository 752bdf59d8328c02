"""What a budget would have to find, by year. The columns overlap, so nothing adds across them."""

from dataclasses import dataclass

from jutaek.models.units import Floats
from jutaek.reports.document.elements import Column, Exhibit, Kind, Row, Table, Word
from jutaek.reports.exhibits.common import books_of
from jutaek.reports.results import Results

_SPANS = (2, 4, 1, 1, 1)


@dataclass(frozen=True)
class _Line:
    name: str
    label: Word
    basis: Word
    amounts: Floats  # by fiscal year, in that year's money
    present_value: float


def scale_of(results: Results) -> float:
    """It sets one unit for this sheet and the what-if sheet, so an amount can be copied across."""
    return results.headline.guarantee_balance or 1.0


def build(results: Results) -> Exhibit:
    years = results.fiscal_years["year"][1:].tolist()
    lines, span = _lines(results), min(results.review.spec.fiscal.exhibit_years, len(years))
    scale = scale_of(results)

    overview: list[Row] = [
        (line.label, line.basis, line.amounts[0], line.amounts[:span].sum(), line.present_value)
        for line in lines
    ]
    if (subsidy := results.decisions.subsidy) is not None:
        in_force = (Word(f"budget.{part}.in_force") for part in ("lines", "bases"))
        overview.insert(0, (*in_force, None, None, subsidy["subsidy"][0]))
    headings = (
        Column("item"),
        Column("basis", label=Word("budget.basis")),
        Column("first_year", Kind.MONEY, str(years[0])),
        Column("first_years", Kind.MONEY, Word("budget.sum", {"years": years[:span]})),
        Column("present_value", Kind.MONEY, Word("budget.present_value", {"years": years})),
    )

    shown = [Column("year", Kind.WHOLE), *(Column(x.name, Kind.MONEY, x.label) for x in lines)]
    by_year = [years, *(line.amounts.tolist() for line in lines)]
    if (calls := results.accounts.cover_by_year) is not None:
        shown.append(Column("chance", Kind.PERCENT, Word("government_cover.columns.chance")))
        by_year.append(calls["chance"].head(len(years)).tolist())
    tables = (
        Table(headings, tuple(overview), Word("budget.overview"), spans=_SPANS, scale=scale),
        Table(tuple(shown), tuple(zip(*by_year, strict=True)), Word("budget.by_year"), scale=scale),
    )
    return Exhibit("budget", tables, facts={"view": next(iter(books_of(results)))})


def _lines(results: Results) -> list[_Line]:
    years, accounts = results.fiscal_years[1:], results.accounts
    discount = results.budget["discount"].head(len(years)).to_numpy()

    def line(kind: str, amounts: Floats, target: str = "", value: float | None = None) -> _Line:
        facts = {"target": target, "random_return": results.what_if_cases[0].has_random_return}
        label, basis = (Word(f"budget.{part}.{kind}", facts) for part in ("lines", "bases"))
        value = float(amounts @ discount) if value is None else value
        return _Line(f"{kind}_{target}", label, basis, amounts, value)

    lines = []
    if (subsidy := results.decisions.subsidy) is not None and subsidy["loans"][1:].any():
        lines.append(line("subsidy", subsidy["subsidy"][1:].to_numpy()))
    if years["injections"].any():
        lines.append(line("planned", years["injections"].to_numpy()))
    for target, needs in results.budget.groupby("target", sort=False):
        lines.append(line("injection", needs["injection"].to_numpy(), str(target)))
    if accounts.government_cover is not None:
        lines.append(line("cover", years["government_cover"].to_numpy()))
        if accounts.cover_by_year is not None:
            # Each path discounts its own calls. Both tables begin with the book of `fiscal_years`.
            value = accounts.government_cover["mean_present_value"][0]
            amounts = accounts.cover_by_year["mean"].head(len(years)).to_numpy()
            lines.append(line("expected_cover", amounts, value=value))
    return lines
