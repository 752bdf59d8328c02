"""Economic value by component and by cohort, and the cash flows behind it."""

import pandas as pd

from jutaek.projection.accounts.measures import Valuation, ratio
from jutaek.reports.document.colours import cash_line_colours
from jutaek.reports.document.elements import (
    Cell,
    Chart,
    Column,
    Exhibit,
    Figure,
    Kind,
    Section,
    Shape,
    Table,
    Word,
    columns,
    section,
    tabulate,
    total_of,
    word,
)
from jutaek.reports.exhibits.common import (
    COHORT,
    funds_held,
    on_headline,
    quotient,
    ratio_column,
    rows_on_page,
    shown_lines,
    signed,
    with_ratios,
)
from jutaek.reports.exhibits.small_groups import in_bands
from jutaek.reports.results import Results


def build(results: Results) -> Section:
    return section("value", _components(results), _cohorts(results), _cash_flows(results))


def _components(results: Results) -> Exhibit:
    sides = {"mean": results.headline} if results.distribution else {}
    sides["base_case"] = results.base
    figures = [_build_up(results, each) for each in sides.values()]
    names = list(figures[0])
    rows = tuple((word(n), *(side[n] for side in figures)) for n in names)
    strong = tuple(names.index(name) for name in ("npv", "economic_value", "capital_ratio"))
    shown = (Column("item"), *columns(Kind.MONEY, *sides))
    values = results.distribution.paths["economic_value"] if results.distribution else None
    below = None if values is None else float((values < results.base.economic_value).mean())
    return Exhibit("components", (Table(shown, rows, strong=strong),), facts={"below_base": below})


def _build_up(results: Results, valuation: Valuation) -> dict[str, Cell]:
    """One column, from the present values down to the capital ratio."""
    fund, lines = results.review.spec.basis.fund, shown_lines(results)
    cells: dict[str, Cell] = {}

    def given(name: str, value: float) -> None:
        cells[name] = Figure(value + 0.0, Kind.MONEY)

    def at(name: str) -> str:
        return f"{{{list(cells).index(name)}}}"

    for line in lines:
        given(line, results.programme.line(line).sign * valuation.present_values[line])
    cells["npv"] = Figure(valuation.npv, Kind.MONEY, f"SUM({at(lines[0])}:{at(lines[-1])})")
    for name, sign in funds_held(results).items():
        given(name, sign * getattr(fund, name))
    summed = f"SUM({at('npv')}:{at(list(cells)[-1])})"
    cells["economic_value"] = Figure(valuation.economic_value, Kind.MONEY, summed)
    given("guarantee_balance", valuation.guarantee_balance)
    divided = quotient(at("economic_value"), at("guarantee_balance"))
    cells["capital_ratio"] = Figure(valuation.capital_ratio, Kind.PERCENT, divided)
    for name, exposure in results.exposures.items():
        cells[f"{name}_in_force"] = Figure(exposure.in_force, Kind.MONEY)
        divided = quotient(at("economic_value"), at(f"{name}_in_force"))
        on_exposure = ratio(valuation.economic_value, exposure.in_force)
        cells[f"{name}_ratio"] = Figure(on_exposure, Kind.PERCENT, divided)
    return cells


def _cohorts(results: Results) -> Exhibit:
    npv = on_headline(results, "npv")
    collected = ["upfront_fees_paid"] if "upfront_fees_paid" in results.cohorts else []
    shown = (
        COHORT,
        Column("count", Kind.COUNT),
        Column("guarantee_balance", Kind.MONEY),
        on_headline(results, "pv_fees"),
        on_headline(results, "pv_net_claims"),
        npv,
        ratio_column("npv_to_balance", Kind.PERCENT, npv.name, "guarantee_balance"),
        *[Column("npv", Kind.MONEY, word("base_case_npv"))] * bool(results.distribution),
        *columns(Kind.MONEY, *collected),
    )

    def table(rows: pd.DataFrame) -> Table:
        rows, total = with_ratios(rows, shown, npv_to_balance=(npv.name, "guarantee_balance"))
        return tabulate(rows, shown, total=total, deciding=(npv.name, "npv_to_balance", "count"))

    whole = in_bands(results.cohorts, table)
    tables = [whole]
    if isinstance(whole.on_page, Table):  # a chart is copied out alone, so it shows the bands too
        bands = zip(*map(whole.on_page.cells, ("group", npv.name)), strict=True)
        tables.append(Table((COHORT, npv), tuple(bands), word("chart_data"), on_page=()))
    # A band has a label, and no place on an axis of years.
    shape = Shape.BARS if isinstance(tables[-1].rows[0][0], str) else Shape.COLUMNS
    chart = Chart(Word("cohorts.chart"), shape, "group", (npv.name,), len(tables) - 1, unit_table=0)
    facts = {"negative": int((results.cohorts[npv.name] < 0).sum()), "collected": bool(collected)}
    return Exhibit("cohorts", tuple(tables), (chart,), facts)


def _cash_flows(results: Results) -> Exhibit:
    flows, lines = signed(results, results.cash_flows), shown_lines(results)
    shown = (
        Column("year", Kind.WHOLE),
        *(
            Column(
                line, Kind.MONEY, formula=f"SUMIF(monthly_year,{{year}},monthly_{line})/{{unit}}"
            )
            for line in lines
        ),
        Column("net_cash_flow", Kind.MONEY, formula=f"SUM({{{lines[0]}}}:{{{lines[-1]}}})"),
    )
    table = tabulate(
        flows,
        shown,
        total=total_of(flows, shown),
        on_page=rows_on_page(len(flows)),
        deciding=("net_cash_flow",),
    )
    gross = Chart(
        Word("cash_flows.chart"),
        Shape.COLUMNS,
        "year",
        tuple(lines),
        lines=("net_cash_flow",),
        colours=cash_line_colours(map(results.programme.line, lines)),
    )
    return Exhibit("cash_flows", (table,), (gross,))
