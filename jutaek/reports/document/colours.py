"""The charts' colours, after Okabe and Ito's set for colour-blind readers."""

from collections.abc import Iterable
from itertools import cycle

from jutaek.models.cash_flows import INCOME, OUTGO, CashLine
from jutaek.reports.document.elements import Chart

INK, NAVY, BLUE, ORANGE, GREY = "#1c2530", "#17365d", "#0072b2", "#d55e00", "#7a8591"
LEVELS = ("#c98a00", ORANGE, "#8b1a1a")
BANDS = ("#cfe2f1", "#8dbbdd")  # outer, inner
_IN_TURN = (
    BLUE,
    ORANGE,
    GREY,
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#e69f00",
    "#7b3294",
    "#8c510a",
    "#a6c84c",
    "#f4a3a3",
    NAVY,
)
_OF_SIGN = {  # income is cool and outgo is warm
    INCOME: (NAVY, BLUE, "#009e73", "#8dc8ec", "#66c2a5"),
    OUTGO: (ORANGE, "#f0b95e", "#cc79a7", GREY),
}
_OF_SERIES = {
    "put": ORANGE,
    "call": BLUE,
    "paths": BANDS[1],
    "closed": "#009e73",
    "down": "#56a5dc",
    "up": NAVY,
}


def cash_line_colours(lines: Iterable[CashLine]) -> tuple[str, ...]:
    palettes = {sign: cycle(palette) for sign, palette in _OF_SIGN.items()}
    return tuple(next(palettes[line.sign]) for line in lines)


def colour_of(chart: Chart, position: int) -> str:
    if chart.colours:
        return chart.colours[position]
    return _OF_SERIES.get(chart.series[position], _IN_TURN[position % len(_IN_TURN)])


def by_side(value: float | None, reference: float = 0.0) -> str:
    """Below the reference is adverse. Less than one won or dollar from it is no change."""
    gap = (value or 0.0) - reference
    return GREY if abs(gap) < 1 else ORANGE if gap < 0 else BLUE
