"""Year-by-year forecasts of the short rate and of house-price growth."""

from typing import Literal

from jutaek.inputs.tabular.columns import map_columns, names_of
from jutaek.inputs.tabular.frames import typed_frame
from jutaek.inputs.tabular.layout import open_table
from jutaek.inputs.tabular.reading import Reading
from jutaek.inputs.tabular.source import Source
from jutaek.messages import tr
from jutaek.models.columns import Column

YEAR = Column("year", "year", ("연도", "년도", "시점"))
FORECASTS = {
    "short_rate": Column("short_rate", "rate", ("단기금리", "금리"), minimum=-0.05, maximum=0.3),
    "house_growth": Column(
        "house_growth", "rate", ("주택가격상승률", "상승률"), minimum=-0.6, maximum=0.5
    ),
}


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
        frame = typed_frame(table, columns, tr("A forecast"))
        table.problems.raise_any()
        years = frame["year"]
        repeated = years.duplicated().to_numpy()
        table.refuse(repeated, "year", tr("The year appears twice."), tr("Remove one of the rows."))
        table.refuse(
            (~(years + 1).isin(years) & (years < years.max())).to_numpy(),
            "year",
            lambda i: tr("There is a gap after {year}.", year=years[i]),
            tr("Give every year from the first to the last."),
        )
        forecast = frame.set_index("year")[name].sort_index()
        return forecast.to_dict(), table.finish({"years": len(forecast)}, frame["row"])
