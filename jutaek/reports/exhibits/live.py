"""The workbook's own model of the base case: a few inputs, over the monthly cash flows."""

import numpy as np

from jutaek.projection.analyses.audit_inputs import spot_rates
from jutaek.reports.document.elements import (
    Column,
    Exhibit,
    Figure,
    Kind,
    Row,
    Table,
    Word,
    tabulate,
    word,
)
from jutaek.reports.exhibits.common import funds_held, quotient, shown_lines, signed
from jutaek.reports.exhibits.summary import measures
from jutaek.reports.results import Results


def build(results: Results) -> list[Exhibit]:
    facts = {"flat": _is_flat(results)}
    return [
        Exhibit("live", (_inputs(results), _figures(results)), facts=facts),
        Exhibit("monthly", (_monthly(results),), facts=facts),
    ]


def _is_flat(results: Results) -> bool:
    return len(results.review.spec.basis.economy.discount_rate.rates) == 1


def _beside_review(label: Word, figure: Figure) -> Row:
    return label, figure, Figure(figure.value, figure.kind, name=f"reviewed_{figure.name}")


def _table(rows: list[Row], title: str, strong: tuple[int, ...] = ()) -> Table:
    shown = (
        Column("item"),
        Column("value", Kind.NUMBER, range_name=f"{title}_now"),
        Column("as_reviewed", Kind.NUMBER, range_name=f"{title}_as_reviewed"),
    )
    return Table(shown, tuple(rows), Word(f"live.{title}"), strong=strong)


def _inputs(results: Results) -> Table:
    basis = results.review.spec.basis
    rates = {"discount_rate": basis.economy.discount_rate.rates[0]} if _is_flat(results) else {}
    rates["discount_shift"] = basis.economy.rate_shock.on_discounting
    inputs = {name: (rate, Kind.RATE) for name, rate in rates.items()}
    inputs |= {name: (getattr(basis.fund, name), Kind.AMOUNT) for name in funds_held(results)}
    rows = [
        _beside_review(word(name), Figure(value, kind, name=name, is_input=True))
        for name, (value, kind) in inputs.items()
    ]
    return _table(rows, "inputs")


def _figures(results: Results) -> Table:
    base, lines, rows = results.base, shown_lines(results), []
    for line in lines:
        factor = "opening_discount" if results.programme.line(line).at_start else "discount"
        value = results.programme.line(line).sign * base.present_values[line] + 0.0
        formula = f"SUMPRODUCT(monthly_{line},monthly_{factor})"
        figure = Figure(value, Kind.AMOUNT, formula, f"base_pv_{line}")
        rows.append(_beside_review(word("pv_of", line=word(line)), figure))
    formulas = {
        "npv": f"SUM({{0}}:{{{len(lines) - 1}}})",
        "capital_resources": "base_capital+retained_earnings",
        "economic_value": "base_npv"
        + "".join("+-"[sign < 0] + name for name, sign in funds_held(results).items()),
        "guarantee_balance": "",
        "capital_ratio": quotient("base_economic_value", "base_guarantee_balance"),
        "operating_multiple": quotient("base_guarantee_balance", "base_capital_resources"),
        "strict_multiple": quotient("base_guarantee_balance", "base_capital"),
    }
    kinds = measures(results)
    for name in filter(kinds.__contains__, formulas):
        kind = Kind.AMOUNT if kinds[name] is Kind.MONEY else kinds[name]
        figure = Figure(getattr(base, name), kind, formulas[name], f"base_{name}")
        rows.append(_beside_review(word(name), figure))
    return _table(rows, "figures", strong=(len(lines), len(lines) + 2))


def _monthly(results: Results) -> Table:
    flows, lines = signed(results, results.monthly_cash_flows), shown_lines(results)
    frame = flows.assign(
        net_cash_flow=flows[lines].sum(axis=1),
        spot_rate=spot_rates(results.review.spec.basis, flows["month"]),
        opening_discount=[
            Figure(1.0, Kind.FACTOR, "1"),
            *np.asarray(flows["discount"])[:-1].tolist(),
        ],
    )
    flat = _is_flat(results)

    def ranged(name: str, kind: Kind, formula: str = "") -> Column:
        return Column(name, kind, formula=formula, range_name=f"monthly_{name}")

    shown = (
        Column("month", Kind.WHOLE),
        Column("date"),
        ranged("year", Kind.WHOLE),
        *(ranged(line, Kind.AMOUNT) for line in lines),
        Column("net_cash_flow", Kind.AMOUNT, formula=f"SUM({{{lines[0]}}}:{{{lines[-1]}}})"),
        Column("spot_rate", Kind.RATE, formula="discount_rate" * flat, is_input=not flat),
        ranged("opening_discount", Kind.FACTOR, "{above[discount]}"),
        ranged("discount", Kind.FACTOR, "(1+{spot_rate}+discount_shift)^(-{month}/12)"),
    )
    return tabulate(frame, shown)
