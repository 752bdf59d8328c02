"""The what-if sheet: one of the engine's cases, with the injections that its reader types.

Its formulas add those to the case, and close the books as `close_books` does.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from jutaek.projection.accounts.measures import ratios
from jutaek.projection.analyses.what_if import WhatIfCase
from jutaek.reports.document.context import has_multiples
from jutaek.reports.document.elements import (
    Cell,
    Chart,
    Column,
    Exhibit,
    Figure,
    Kind,
    LiveText,
    Row,
    Table,
    Text,
    Word,
    listing,
    number,
    tabulate,
    word,
)
from jutaek.reports.document.notation import NO_VALUE
from jutaek.reports.exhibits import against_limits, budget
from jutaek.reports.exhibits.calculator import evaluate, work_down
from jutaek.reports.exhibits.common import measure_label, quotient
from jutaek.reports.results import Results

UNKNOWN = "?"  # stands for every figure while an input is at fault
_BESIDE = 5  # the sheet's columns that the picks take. The chart stands to their right
_TYPED = "N(INDEX(typed_injections,{position}))"
_OFF_THE_CHART = 3  # times the end of its axis
_LEAST_RATIO = 0.1  # an axis of capital ratios reaches so far on either side of zero

Names = Mapping[str, Any]  # what each of the workbook's names holds before anything is changed


def build(results: Results) -> tuple[Exhibit, Exhibit]:
    """The sheet itself, and the one that holds the cases."""
    cases, data = results.what_if_cases, _case_years(results.what_if_cases)
    look_ups = _look_ups(results)
    names: dict[str, Any] = {f"case_{name}": data[name].to_numpy() for name in data}
    names |= {name: figure.value for name, figure in look_ups.items()}
    names["typed_injections"] = np.zeros(len(results.fiscal_years))
    events = _events(results)
    workings, chart = _workings(results, events, names)
    names |= {c.range_name: np.array(workings.cells(c.name)) for c in workings.columns}
    helpers = [(Word(f"what_if.look_ups.{name}"), each) for name, each in look_ups.items()]
    tables = (
        _picks(results),
        _first_years(results, events, names),
        _years(results, names),
        _with_openings(workings),
        listing(helpers, Kind.WHOLE, on_page=(), spans=(_BESIDE - 1, 1)),
    )
    scale = budget.scale_of(results)
    facts = {"has_steps": any(case.kind == "house_growth" for case in cases)}
    return (
        Exhibit("what_if", tuple(replace(t, scale=scale) for t in tables), (chart,), facts),
        Exhibit("cases", (*_lists(results), replace(_data(data), scale=scale))),
    )


def _case_years(cases: Sequence[WhatIfCase]) -> pd.DataFrame:
    return pd.concat(
        years.assign(number=number, volume=volume, position=years.index + 1)
        for number, case in enumerate(cases, start=1)
        for volume, years in case.years.items()
    )


def _column(name: str, kind: Kind, **options: Any) -> Column:
    return Column(name, kind, Word(f"what_if.columns.{name}"), **options)


def _data(data: pd.DataFrame) -> Table:
    money = ("guarantee_balance", "cash", "capital_resources", "base_capital", "economic_value")
    shown = (
        _column("number", Kind.WHOLE),
        _column("volume", Kind.PERCENT),
        _column("position", Kind.WHOLE),
        *(Column(name, Kind.MONEY, range_name=f"case_{name}") for name in money),
        _column("lowest_cash", Kind.MONEY, range_name="case_lowest_cash"),
        _column("accumulation", Kind.FACTOR, range_name="case_accumulation"),
    )
    return tabulate(data, shown, title=Word("cases.years"))


def _case_labels(results: Results) -> list[Word]:
    """Each begins with its number, so no two are alike, whatever the stresses are called."""
    stated = results.review.config.stresses
    labels = []
    for at, case in enumerate(results.what_if_cases, start=1):
        which = stated[str(case.which)].label or case.which if case.kind == "stress" else case.which
        labels.append(Word(f"what_if.cases.{case.kind}", {"number": at, "which": which}))
    return labels


def _volume_labels(results: Results) -> list[Word]:
    return [Word("what_if.volume", {"volume": each}) for each in results.what_if_cases[0].years]


def _accuracy(results: Results, case: WhatIfCase) -> Word:
    facts = {
        "kind": case.kind,
        "paths": case.paths,
        "all_paths": case.paths == results.review.spec.paths,
        "sampled": results.representative is not None,
        "random_return": case.has_random_return,
    }
    return Word("what_if.accuracy", facts)


def _lists(results: Results) -> tuple[Table, Table]:
    labelled = zip(_case_labels(results), results.what_if_cases, strict=True)
    cases = tuple(
        (label, number, int(case.government_covers_losses), _accuracy(results, case))
        for number, (label, case) in enumerate(labelled, start=1)
    )
    of_cases = (
        _column("case", Kind.TEXT, range_name="case_labels"),
        _column("number", Kind.WHOLE, range_name="case_numbers"),
        _column("covered", Kind.WHOLE, range_name="case_covered"),
        _column("accuracy", Kind.TEXT, range_name="case_accuracy"),
    )
    volumes = tuple((label, number) for number, label in enumerate(_volume_labels(results), 1))
    of_volumes = (
        _column("volume", Kind.TEXT, range_name="volume_labels"),
        _column("number", Kind.WHOLE, range_name="volume_numbers"),
    )
    return Table(of_cases, cases, spans=(3, 1, 1, 5)), Table(of_volumes, volumes, spans=(3, 1))


def _look_ups(results: Results) -> dict[str, Figure]:
    """MATCH would read a * or a ? in a label as a wildcard, so SUMPRODUCT finds the picks."""
    first = results.what_if_cases[0]
    volumes, years = len(first.years), len(results.fiscal_years)
    numbers_only = "COUNT(typed_injections)=COUNTA(typed_injections)"
    checks = f'case_number>0,volume_number>0,{numbers_only},COUNTIF(typed_injections,"<0")=0'
    found = {
        "case_number": (1, "SUMPRODUCT((case_labels=picked_case)*case_numbers)"),
        "volume_number": (1, "SUMPRODUCT((volume_labels=picked_volume)*volume_numbers)"),
        "inputs_sound": (1, f"IF(AND({checks}),1,0)"),
        "rows_before": (0, f"inputs_sound*((case_number-1)*{volumes}+volume_number-1)*{years}"),
        "losses_covered": (
            first.government_covers_losses,
            "INDEX(case_covered,MAX(case_number,1))",
        ),
    }
    return {
        n: Figure(float(value), Kind.WHOLE, formula, n) for n, (value, formula) in found.items()
    }


def _picks(results: Results) -> Table:
    def pick(name: str, labels: Sequence[Text]) -> Row:
        cell = LiveText(None, Kind.TEXT, "", f"picked_{name}", True, labels[0], f"{name}_labels")
        return Word(f"what_if.columns.{name}"), replace(cell, options=tuple(labels))

    texts = [_accuracy(results, case) for case in results.what_if_cases]
    formula = "IF(inputs_sound>0,INDEX(case_accuracy,case_number),{options[0]})"
    options = (Word("what_if.at_fault", tone="bad"), *texts)
    accuracy = LiveText(None, Kind.TEXT, formula, "what_if_accuracy", False, texts[0], "", options)
    rows = (
        pick("case", _case_labels(results)),
        pick("volume", _volume_labels(results)),
        (Word("what_if.columns.accuracy"), accuracy),
    )
    shown = (Column("item"), _column("pick", Kind.TEXT))
    return Table(shown, rows, spans=(1, _BESIDE - 1))


def _events(results: Results) -> dict[str, tuple[Word, str]]:
    """Each event's label, and the condition in which it holds in a row of the workings."""
    events = {}
    for each in results.limits.itertuples():
        if each.measure == "operating_multiple":
            above = f"{{guarantee_balance}}>{float(each.limit)}*{{capital_resources}}"
            label, holds = f"events.{each.name}", f"OR({above},{{capital_resources}}<=0)"
        else:
            label = f"what_if.events.{each.name}"
            holds = f"{{economic_value}}<{float(each.limit):.12f}*{{guarantee_balance}}"
        events[f"fails_{each.name}"] = Word(label), holds
    events["runs_out"] = Word("events.runs_out"), "OR({cash}<0,{lowest_cash}<0)"
    if _any_cover(results):
        events["is_covered"] = Word("events.government_cover"), "{government_cover}>0"
    return events


def _any_cover(results: Results) -> bool:
    return any(case.government_covers_losses for case in results.what_if_cases)


def _of_case(name: str) -> str:
    return f"INDEX(case_{name},rows_before+{{position}})"


def _grown(name: str) -> str:
    return f"{{above[{name}]}}*{{accumulation}}/{{above[accumulation]}}"


_RULES = {
    "accumulation": _of_case("accumulation"),
    "paid_in": "{above[paid_in]}+" + _TYPED,
    "injections_held": f"{_grown('injections_held')}+{_TYPED}",
    "base_capital": _of_case("base_capital") + "+{paid_in}",
    "deficit": f"{{base_capital}}-{_of_case('capital_resources')}-{{injections_held}}",
    "cover_held": f"losses_covered*MAX({_grown('cover_held')},{{deficit}})",
    "government_cover": f"{{cover_held}}-{_grown('cover_held')}",
    **{
        name: _of_case(name) + "+{injections_held}+{cover_held}"
        for name in ("cash", "capital_resources", "economic_value")
    },
    "lowest_cash": _of_case("lowest_cash")
    + "+({above[injections_held]}+{above[cover_held]})/{above[accumulation]}",
    "guarantee_balance": _of_case("guarantee_balance"),
}
# At the valuation date there is no row above, and the government is not called on.
_OPENINGS = {
    **dict.fromkeys(("paid_in", "injections_held"), _TYPED),
    **dict.fromkeys(("cover_held", "government_cover"), "0"),
    "lowest_cash": "{cash}",
}
_OWN_LABELS = ("paid_in", "injections_held", "deficit", "cover_held", "lowest_cash")


def _workings(
    results: Results, events: Mapping[str, tuple[Word, str]], names: Names
) -> tuple[Table, Chart]:
    """They also hold the chart's lines."""
    measure = "operating_multiple" if has_multiples(results) else "capital_ratio"
    reviewed = {"reviewed": (word("as_reviewed"), results.fiscal_years[measure])}
    lines, chart = against_limits.charted(results, reviewed)
    if measure == "capital_ratio":
        chart = _fitted_to_cases(chart, results.what_if_cases)
    year, comparator, *levels = lines.columns
    shown = [_column("position", Kind.WHOLE), year]
    for name, rule in _RULES.items():
        if name == "accumulation":
            shown.append(_column(name, Kind.FACTOR, formula=rule))
        else:
            make = _column if name in _OWN_LABELS else Column
            shown.append(make(name, Kind.MONEY, formula=rule))
    shown += [Column(n, Kind.WHOLE, label, f"IF({x},1,0)") for n, (label, x) in events.items()]
    shown += [
        _column("picked", comparator.kind, formula=_line(measure, chart)),
        comparator,
        *levels,
    ]

    given = pd.DataFrame({each.name: lines.cells(each.name) for each in lines.columns})
    formulas = {column.name: column.formula for column in shown if column.formula}
    frame = work_down(formulas, _OPENINGS, given.assign(position=given.index + 1), names)
    ranged = (replace(column, range_name=f"what_if_{column.name}") for column in shown)
    table = tabulate(frame, ranged, title=Word("what_if.workings"), on_page=())
    return table, replace(chart, table=3, series=("picked",), lines=("reviewed",), beside=_BESIDE)


def _fitted_to_cases(chart: Chart, cases: Sequence[WhatIfCase]) -> Chart:
    """The axis cannot follow the picks, so it spans the capital ratios that they give."""
    years = pd.concat(case.years[1.0] for case in cases)
    found = ratios(years["economic_value"].to_numpy(), years["guarantee_balance"].to_numpy())
    low, high = np.nanmin([*found, -_LEAST_RATIO]), np.nanmax([*found, _LEAST_RATIO])
    return replace(
        chart, floor=max(low, chart.floor or low), ceiling=min(high, chart.ceiling or high)
    )


def _line(measure: str, chart: Chart) -> str:
    """A chart would draw a dash as zero, so a ratio with no value goes past the axis's end."""
    top, bottom = (_OFF_THE_CHART * (end or 0.0) for end in (chart.ceiling, chart.floor))
    above, below = ("{guarantee_balance}", "{capital_resources}")
    if measure == "capital_ratio":
        above, below = "{economic_value}", "{guarantee_balance}"
    beyond = f"IF({above}<0,{bottom:g},{top:g})"
    within = f"MAX({bottom:g},MIN({top:g},{above}/{below}))"
    return f"IF(inputs_sound>0,IF({below}>0,{within},{beyond}),{top:g})"


def _with_openings(workings: Table) -> Table:
    first = (
        Figure(number(value), column.kind, _OPENINGS[column.name])
        if column.name in _OPENINGS
        else value
        for column, value in zip(workings.columns, workings.rows[0], strict=True)
    )
    return replace(workings, rows=(tuple(first), *workings.rows[1:]))


def _shown(formula: str, kind: Kind, names: Names, name: str = "") -> Figure:
    value = evaluate(formula, names)
    guarded = f'IF(inputs_sound>0,{formula},"{UNKNOWN}")'
    return Figure(None if value == NO_VALUE else float(value), kind, guarded, name)


def _verdict(position: str, options: Sequence[Word], names: Names) -> LiveText:
    """`position` is the formula of the option that holds, from 0."""
    listed = ",".join(f"{{options[{at}]}}" for at in range(len(options)))
    formula = f'IF(inputs_sound>0,CHOOSE(1+{position},{listed}),"{UNKNOWN}")'
    text = options[int(evaluate(position, names))]
    return LiveText(None, Kind.TEXT, formula, text=text, options=tuple(options))


def _first_years(results: Results, events: Mapping[str, tuple[Word, str]], names: Names) -> Table:
    rows: list[Row] = []
    for name, (label, _) in events.items():
        first = f"INDEX(what_if_year,MATCH(1,what_if_{name},0))"
        formula = f'IF(MAX(what_if_{name})>0,{first},"{NO_VALUE}")'
        year = _shown(formula, Kind.WHOLE, names, f"first_year_{name}")
        rows.append((label, year, Figure(year.value, Kind.WHOLE)))
    shown = (
        _column("first_year", Kind.TEXT),
        _column("picked", Kind.WHOLE),
        Column("as_reviewed", Kind.WHOLE),
    )
    return Table(shown, tuple(rows), spans=(_BESIDE - 2, 1, 1))


def _years(results: Results, names: Names) -> Table:
    money = ["cash", "capital_resources", "guarantee_balance", "economic_value"]
    money[:0] = ["government_cover"] * _any_cover(results)
    quotients = {"capital_ratio": (Kind.RATE, "economic_value", "guarantee_balance")}
    if has_multiples(results):
        quotients["operating_multiple"] = (Kind.MULTIPLE, "guarantee_balance", "capital_resources")
        quotients["strict_multiple"] = (Kind.MULTIPLE, "guarantee_balance", "base_capital")
    verdicts = _verdicts(results)

    def row(position: int, date: str) -> Row:
        def at(name: str) -> str:
            return f"INDEX(what_if_{name},{position})"

        cells: list[Cell] = [date, Figure(None, Kind.MONEY, is_input=True)]
        cells += (_shown(at(name), Kind.MONEY, names) for name in money)
        cells += (_shown(quotient(at(a), at(b)), kind, names) for kind, a, b in quotients.values())
        cells += (_verdict("+".join(map(at, of)), said, names) for of, said in verdicts.values())
        return tuple(cells)

    figures = (
        *(Column(name, Kind.MONEY) for name in money),
        *(Column(name, kind, measure_label(name)) for name, (kind, *_) in quotients.items()),
        *(_column(name, Kind.TEXT) for name in verdicts),
    )
    shown = (
        Column("date", label=word("year_end")),
        _column("injection", Kind.MONEY, range_name="typed_injections"),
        *(replace(column, range_name=f"shown_{column.name}") for column in figures),
    )
    rows = tuple(row(n, date) for n, date in enumerate(results.fiscal_years["date"], start=1))
    return Table(shown, rows, Word("what_if.by_year"))


def _verdicts(results: Results) -> dict[str, tuple[list[str], list[Word]]]:
    """For each column, the events that it counts and what it says at each count."""

    def said(name: str, tone: str = "bad", **facts: float) -> Word:
        return Word(f"what_if.verdicts.{name}", facts, tone=tone)

    limits, found = results.limits.sort_values("limit"), {}
    multiples = limits[limits["measure"] == "operating_multiple"]
    if len(multiples):
        passed = [said("above", limit=limit) for limit in multiples["limit"]]
        events = [f"fails_{name}" for name in multiples["name"]]
        found["multiple_verdict"] = events, [said("within", ""), *passed]
    if "capital_ratio" in set(limits["name"]):
        found["ratio_verdict"] = ["fails_capital_ratio"], [said("met", ""), said("below")]
    return found | {"cash_verdict": (["runs_out"], [said("lasts", ""), said("runs_out")])}
