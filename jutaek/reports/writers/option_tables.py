"""One loan's option values as JSON and as tables of text."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from math import isfinite

from jutaek.messages import tr
from jutaek.models.options.black_scholes import OptionValues
from jutaek.models.options.sensitivity import Sensitivity
from jutaek.models.options.single_loan import LoanOptions, TermValue

LABELS = {
    "loan_rate": tr("Loan rate"),
    "rate": tr("Risk-free rate"),
    "volatility": tr("Volatility"),
    "years": tr("Term in years"),
}
_OPTIONS = ("put", "call", "straddle")
_HEADERS = (tr("Strike"), tr("Put"), tr("Call"), tr("Straddle"))
_GREEKS = {
    "delta": tr("Delta"),
    "gamma": tr("Gamma"),
    "vega": tr("Vega"),
    "theta": tr("Theta"),
    "rho": tr("Rho"),
}
_TITLES = {
    "loan_rate": tr("By loan rate"),
    "rate": tr("By risk-free rate"),
    "volatility": tr("By volatility"),
    "years": tr("By term in years"),
}


@dataclass(frozen=True)
class TextTable:
    title: str
    headers: tuple[str, ...]
    rows: list[tuple[str, ...]]


def option_json(result: LoanOptions) -> dict[str, object]:
    document: dict[str, object] = {
        **_term_json(result.at_term),
        "greeks": {name: _values_json(values) for name, values in _greeks(result)},
        "sensitivities": {table.varied: _sensitivity_json(table) for table in result.sensitivities},
    }
    if result.lifetime:
        document["lifetime"] = _values_json(result.lifetime.weighted)
        document["at_life_expectancy"] = _term_json(result.lifetime.at_expectancy)
    return document


def option_tables(result: LoanOptions, with_sensitivities: bool) -> Iterator[TextTable]:
    # Papers work in millions and funds in won, so the decimals follow the size of the house.
    money = f",.{0 if result.basis.house_value >= 100_000 else 4}f"

    def term_row(label: str, value: TermValue) -> tuple[str, ...]:
        label = tr("{label}, {years:.4g} years", label=label, years=value.years)
        return (label, format(value.strike, money), *_cells(value.options, money))

    rows = []
    if not result.lifetime or result.at_term.years != result.lifetime.at_expectancy.years:
        rows.append(term_row(tr("Fixed term"), result.at_term))
    if result.lifetime:
        rows.append(term_row(tr("At life expectancy"), result.lifetime.at_expectancy))
        rows.append(
            (tr("Weighted over the lifetime"), "", *_cells(result.lifetime.weighted, money))
        )
    yield TextTable(tr("Option values"), ("", *_HEADERS), rows)

    formats = {"delta": ".4f", "gamma": ".4g"}
    yield TextTable(
        tr("Greeks at {years:.4g} years, per whole unit of each input", years=result.at_term.years),
        ("", *_HEADERS[1:]),
        [(_GREEKS[name], *_cells(v, formats.get(name, money))) for name, v in _greeks(result)],
    )
    if with_sensitivities:
        yield from (_sensitivity_table(table, money) for table in result.sensitivities)


def _greeks(result: LoanOptions) -> list[tuple[str, OptionValues]]:
    return [(field.name, getattr(result.greeks, field.name)) for field in fields(result.greeks)]


def _cells(values: OptionValues, spec: str) -> list[str]:
    return [format(float(getattr(values, name)), f"z{spec}") for name in _OPTIONS]


def _values_json(values: OptionValues) -> dict[str, float | None]:
    figures = {name: float(getattr(values, name)) + 0.0 for name in _OPTIONS}
    return {name: figure if isfinite(figure) else None for name, figure in figures.items()}


def _term_json(value: TermValue) -> dict[str, float | None]:
    return {"years": value.years, "strike": value.strike, **_values_json(value.options)}


def _points(table: Sensitivity) -> Iterator[tuple[float, float, OptionValues]]:
    columns = (table.points, table.strikes, table.options.put, table.options.call)
    for point, strike, put, call in zip(*columns, strict=True):
        yield float(point), float(strike), OptionValues(put, call)


def _sensitivity_json(table: Sensitivity) -> list[dict[str, float | None]]:
    return [
        {"value": point, "strike": strike, **_values_json(values)}
        for point, strike, values in _points(table)
    ]


def _sensitivity_table(table: Sensitivity, money: str) -> TextTable:
    spec = ".4g" if table.varied == "years" else ".3%"
    rows = [
        (
            format(point, spec) + (tr(" (base)") if point == table.base else ""),
            format(strike, money),
            *_cells(values, money),
        )
        for point, strike, values in _points(table)
    ]
    return TextTable(_TITLES[table.varied], (LABELS[table.varied], *_HEADERS), rows)
