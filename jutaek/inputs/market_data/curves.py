"""Discount curves and year-by-year forecasts."""

import math
import re
from typing import Literal

import numpy as np

from jutaek.inputs.tabular.columns import map_columns, names_of
from jutaek.inputs.tabular.frames import typed_frame
from jutaek.inputs.tabular.grid import parse_distinct
from jutaek.inputs.tabular.layout import open_table
from jutaek.inputs.tabular.numbers import parse_number
from jutaek.inputs.tabular.reading import Reading
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.table import RawTable
from jutaek.models.columns import Column

TERM = Column(
    "term", "text", ("만기", "잔존만기", "기간", "term_years", "years", "maturity", "tenor")
)
SPOT_RATE = Column(
    "rate",
    "rate",
    ("현물이자율", "할인율", "금리", "이자율", "spot_rate", "spot", "discount_rate", "zero_rate"),
    minimum=-0.05,
    maximum=0.25,
)
YEAR = Column("year", "year", ("연도", "년도", "시점"))
FORECASTS = {
    "short_rate": Column("short_rate", "rate", ("단기금리", "금리"), minimum=-0.05, maximum=0.3),
    "house_growth": Column(
        "house_growth", "rate", ("주택가격상승률", "상승률"), minimum=-0.6, maximum=0.5
    ),
}
IN_MONTHS = r"개월|months?|mo|m"
LONGEST_TERM = 150


def read_curve(source: Source) -> tuple[dict[float, float], Reading]:
    """Term in years → yearly spot rate, by rising term. Terms may be 0.25, 3M, 6개월 or 10년."""
    with open_table(source, names_of([TERM, SPOT_RATE]), totals=True) as table:
        map_columns(table, [TERM, SPOT_RATE])
        frame = typed_frame(table, [TERM, SPOT_RATE], "A curve")
        monthly = bool(re.search("개월|month", table.heading("term"), re.I))
        years, index = parse_distinct(
            table.cells[table.mapping["term"]], lambda text: _years(table, text, monthly)
        )
        frame["term"] = np.array(years)[index]
        usable = frame["term"].between(0, LONGEST_TERM).to_numpy()
        table.refuse(
            ~usable & ~table.is_blank("term"),
            "term",
            lambda i: f'"{table.text("term", i)}" is not a term of 0 to {LONGEST_TERM} years.',
            "Write it in years, or as 3M, 6개월 or 10년.",
        )
        repeated = usable & frame["term"].duplicated().to_numpy()
        table.refuse(repeated, "term", "The term appears twice.", "Remove one of the rows.")
        curve = frame.set_index("term")["rate"].sort_index()
        return curve.to_dict(), table.finish({"terms": len(curve)})


def _years(table: RawTable, text: str, monthly: bool) -> float:
    found = re.fullmatch(
        rf"([\d.,]+(?:e[-+]\d+)?) ?(?:({IN_MONTHS})|(년|years?|yrs?|y))?", text, re.I
    )
    if not found:
        return math.nan
    per_year = 12 if found[2] or (monthly and not found[3]) else 1
    return parse_number(found[1], "number", table.decimal)[0] / per_year


def read_forecast(
    source: Source, name: Literal["short_rate", "house_growth"]
) -> tuple[dict[int, float], Reading]:
    """Calendar year → rate, from the column called `name`, or else rate or value."""
    columns = [YEAR, FORECASTS[name]]
    with open_table(source, [*names_of(columns), "rate", "value"], totals=True) as table:
        map_columns(table, columns)
        for position, header in enumerate(table.headers):
            if {"rate", "value", "값"} & set(header.keys):
                table.mapping.setdefault(name, position)
        frame = typed_frame(table, columns, "A forecast")
        table.problems.raise_any()
        years = frame["year"]
        repeated = years.duplicated().to_numpy()
        table.refuse(repeated, "year", "The year appears twice.", "Remove one of the rows.")
        table.refuse(
            (~(years + 1).isin(years) & (years < years.max())).to_numpy(),
            "year",
            lambda i: f"There is a gap after {years[i]}.",
            "Give every year from the first to the last.",
        )
        forecast = frame.set_index("year")[name].sort_index()
        return forecast.to_dict(), table.finish({"years": len(forecast)})
