"""Charts as geometry for the page's SVG.

Every place is a percentage of the plot, so a chart stretches to a phone or a sheet of A4 while
its text keeps its size. A picture of a fixed shape would shrink its text with it.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from jutaek.models.units import Floats
from jutaek.reports.document import colours
from jutaek.reports.document.elements import Chart, Kind, Shape, Table, number
from jutaek.reports.document.notation import Unit, ticks
from jutaek.reports.document.wording import Wording


@dataclass(frozen=True)
class Axis:
    low: float
    high: float

    def at(self, value: float) -> float:
        return round(float(100 * (value - self.low) / (self.high - self.low)), 2)

    def down(self, value: float) -> float:
        """SVG measures from the top. A figure far off the plot need only be well clear of it."""
        return round(min(max(100 - self.at(value), -1e4), 1e4), 2)


@dataclass(frozen=True)
class Mark:
    path: str
    colour: str
    style: str  # line, level or area


@dataclass(frozen=True)
class Bar:
    left: float
    width: float
    colour: str


@dataclass
class Drawing:
    title: str
    unit: str = ""
    x_label: str = ""
    legend: list[tuple[str, str, str]] = field(default_factory=list)  # text, colour, style
    x_ticks: list[tuple[float, str]] = field(default_factory=list)
    y_ticks: list[tuple[float, str]] = field(default_factory=list)
    zero: float | None = None
    reference: float | None = None
    marks: list[Mark] = field(default_factory=list)
    flags: list[tuple[float, str]] = field(default_factory=list)
    rows: list[tuple[str, list[Bar], list[str]]] = field(default_factory=list)  # of a bar chart


def draw(translate: Wording, chart: Chart, tables: Sequence[Table]) -> Drawing:
    table, sideways = tables[chart.table], chart.shape in (Shape.BARS, Shape.WATERFALL)
    unit = translate.notation.unit_of(
        table if chart.unit_table is None else tables[chart.unit_table]
    )
    values = {
        name: np.array([number(cell) for cell in table.cells(name)[chart.first_row :]], float)
        for name in (chart.x, *chart.series, *chart.lines, *chart.levels)
    }
    return (_sideways if sideways else _upright)(translate, chart, table, values, unit)


def _scale(
    translate: Wording, kind: Kind, marks: Sequence[float], unit: Unit
) -> tuple[str, Callable[[float], str]]:
    """An axis's unit, and how its ticks are written."""
    name, size, ending = "", 1.0, ""
    if kind is Kind.MONEY:
        name, size = unit.name, unit.size
    elif kind in (Kind.PERCENT, Kind.RATE):
        size, ending = 0.01, "%"
    elif kind is Kind.MULTIPLE:
        ending = translate.notation.times
    elif kind is Kind.WHOLE:
        return "", lambda value: f"{value:.0f}"
    decimals = max(-math.floor(math.log10((marks[1] - marks[0]) / size) + 1e-9), 0)
    return name, lambda value: translate.notation.digits(value / size, decimals) + ending


def _upright(
    translate: Wording, chart: Chart, table: Table, values: dict[str, Floats], unit: Unit
) -> Drawing:
    column = {each.name: each for each in table.columns}
    xs = values[chart.x]
    stacked = chart.shape is Shape.COLUMNS
    series = np.array([values[name] for name in chart.series])
    extents = [series.clip(min=0).sum(0), series.clip(max=0).sum(0)] if stacked else list(series)
    shown = np.concatenate([[0.0], *extents, *(values[n] for n in (*chart.lines, *chart.levels))])
    shown = shown[np.isfinite(shown)].clip(chart.floor or -np.inf, chart.ceiling or np.inf)
    whole = column[chart.series[0]].kind in (Kind.COUNT, Kind.MONEY)
    y_ticks = ticks(shown.min(), max(shown.max(), shown.min() + 5 * whole), 5 if chart.small else 6)
    y = Axis(y_ticks[0], y_ticks[-1])

    gap = float(np.diff(xs).min()) if len(xs) > 1 else 1.0
    margin = gap * 0.6 if stacked or len(xs) == 1 else 0.0
    places = [*xs, *(place for _, place in chart.marks)]
    x = Axis(min(places) - margin, max(places) + margin)
    x_kind = column[chart.x].kind
    most = 4 if x_kind is Kind.MONEY else 5 if chart.small else 6  # amounts are long to write
    x_ticks = ticks(x.low, max(x.high, x.low + 6 * (x_kind is Kind.WHOLE)), most)

    y_unit, y_text = _scale(translate, column[chart.series[0]].kind, y_ticks, unit)
    x_unit, x_text = _scale(translate, x_kind, x_ticks, unit)
    x_label = translate(column[chart.x].heading) + (f" ({x_unit})" if x_unit else "")
    drawing = Drawing(
        translate(chart.title), y_unit, "" if x_label == translate(chart.title) else x_label
    )
    drawing.y_ticks = [(y.down(tick), y_text(tick)) for tick in y_ticks]
    drawing.x_ticks = [(x.at(tick), x_text(tick)) for tick in x_ticks if 0 <= x.at(tick) <= 100]
    drawing.zero = y.down(0.0)
    drawing.flags = sorted((x.at(place), translate(label)) for label, place in chart.marks)

    def add(label: str, path: str, colour: str, style: str) -> None:
        drawing.marks.append(Mark(path, colour, style))
        drawing.legend.append((label, colour, style))

    labels = {name: translate(column[name].heading) for name in values}
    lines = dict.fromkeys(chart.lines, colours.INK)
    if chart.shape is Shape.FAN:
        for outside, name in enumerate(("outer_band", "inner_band")):
            low, high = series[outside], series[-1 - outside]
            outline = _line(x, y, np.append(xs, xs[::-1]), np.append(low, high[::-1]))
            add(translate.word(f"words.{name}"), outline + "Z", colours.BANDS[outside], "area")
    elif stacked and len(series) == 1 and column[chart.series[0]].kind is Kind.MONEY:
        for sign, part in ((1, series[0].clip(min=0)), (-1, series[0].clip(max=0))):
            (path,) = _columns(x, y, xs, part[None], gap)
            drawing.marks.append(Mark(path, colours.by_side(sign), "area"))
    elif stacked:
        for at, path in enumerate(_columns(x, y, xs, series, gap)):
            add(labels[chart.series[at]], path, colours.colour_of(chart, at), "area")
    else:
        lines = {name: colours.colour_of(chart, at) for at, name in enumerate(chart.series)} | lines
    for name, colour in lines.items():
        add(labels[name], _line(x, y, xs, values[name]), colour, "line")
    for name, colour in zip(chart.levels[::-1], colours.LEVELS[::-1], strict=False):
        level = translate.notation.written(values[name][0], column[name].kind)
        add(f"{labels[name]} {level}", _line(x, y, xs, values[name]), colour, "level")
    return drawing


def _line(x: Axis, y: Axis, xs: Floats, ys: Floats) -> str:
    """It breaks where there is no value."""
    steps, pen = [], "M"
    for across, up in zip(xs.tolist(), ys.tolist(), strict=True):
        if math.isfinite(up):
            steps.append(f"{pen}{x.at(across):g} {y.down(up):g}" + "h0" * (pen == "M"))
        pen = "L" if math.isfinite(up) else "M"
    return "".join(steps)


def _columns(x: Axis, y: Axis, xs: Floats, series: Floats, gap: float) -> Iterator[str]:
    """A path for each series. What is positive is stacked upwards, and the rest downwards."""
    above, below = np.zeros((2, len(xs)))
    for heights in series:
        starts = np.where(heights < 0, below, above)
        yield "".join(
            f"M{x.at(at - 0.42 * gap):g} {y.down(start):g}H{x.at(at + 0.42 * gap):g}"
            f"V{y.down(start + height):g}H{x.at(at - 0.42 * gap):g}Z"
            for at, start, height in zip(xs, starts, heights, strict=True)
            if height
        )
        above, below = above + heights.clip(min=0), below + heights.clip(max=0)


def _sideways(
    translate: Wording, chart: Chart, table: Table, values: dict[str, Floats], unit: Unit
) -> Drawing:
    series = np.array([values[name] for name in chart.series])
    starts, ends = np.zeros(series.shape), series
    if chart.shape is Shape.WATERFALL:
        series, (offset, above, below) = series[:1], series[1:]
        starts, ends = (offset + below)[None], (offset + above)[None]
    low, high = min(starts.min(), ends.min(), 0.0), max(starts.max(), ends.max(), 0.0)
    x = Axis(low, max(high, low + 1))
    drawing = Drawing(translate(chart.title), unit.name, zero=x.at(0.0))
    drawing.reference = x.at(chart.reference) if chart.reference else None
    if len(series) > 1:
        for at, name in enumerate(chart.series):
            label = translate(table.columns[table.position(name)].heading)
            drawing.legend.append((label, colours.colour_of(chart, at), "area"))
    for row, cell in enumerate(table.cells(chart.x)):
        bars = []
        for at, amount in enumerate(series[:, row]):
            by_side = colours.by_side(amount, chart.reference)
            colour = drawing.legend[at][1] if drawing.legend else by_side
            left, right = sorted((x.at(starts[at, row]), x.at(ends[at, row])))
            total = row in table.strong
            bars.append(Bar(left, round(right - left, 2), colours.NAVY if total else colour))
        drawing.rows.append(
            (translate.cell(cell), bars, [unit.bare(each) for each in series[:, row]])
        )
    return drawing
