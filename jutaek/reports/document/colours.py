"""The charts' colours, after Okabe and Ito's set for colour-blind readers."""

INK, NAVY, BLUE, ORANGE, GREY = "#1c2530", "#17365d", "#0072b2", "#d55e00", "#7a8591"
LEVELS = ("#c98a00", ORANGE, "#8b1a1a")
BANDS = ("#cfe2f1", "#8dbbdd")  # outer, inner
_IN_TURN = (BLUE, ORANGE, GREY, "#009e73", "#cc79a7")
_OF_SERIES = {  # income is cool and outgo is warm, in every chart
    "upfront_fees": NAVY,
    "fees": BLUE,
    "contributions": "#009e73",
    "recoveries": "#8dc8ec",
    "note_payoffs": "#66c2a5",
    "claims": ORANGE,
    "assignment_claims": "#f0b95e",
    "note_advances": "#cc79a7",
    "refunds": "#cc79a7",
    "expenses": GREY,
    "put": ORANGE,
    "call": BLUE,
    "paths": BANDS[1],
    "closed": "#009e73",
    "down": "#56a5dc",
    "up": NAVY,
}


def colour_of(series: str, position: int) -> str:
    return _OF_SERIES.get(series, _IN_TURN[position % len(_IN_TURN)])


def by_sign(value: float | None) -> str:
    return ORANGE if value and value < 0 else BLUE
