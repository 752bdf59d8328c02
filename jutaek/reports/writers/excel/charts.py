"""Excel's own charts, drawn from the cells of their sheet."""

from collections.abc import Sequence
from typing import Any

from jutaek.reports.document import colours
from jutaek.reports.document.elements import Chart, Kind, Shape, number
from jutaek.reports.document.notation import ticks
from jutaek.reports.writers.excel.sheet import ROW, Sheet
from jutaek.reports.writers.excel.tables import Placed, heading_of

Options = dict[str, Any]
_TYPES = {
    Shape.LINES: {"type": "scatter", "subtype": "straight"},
    Shape.FAN: {"type": "scatter", "subtype": "straight"},
    Shape.COLUMNS: {"type": "column", "subtype": "stacked"},
    Shape.BARS: {"type": "bar"},
    Shape.WATERFALL: {"type": "bar", "subtype": "stacked"},
}
_FAN = (colours.BANDS[1], colours.BLUE, colours.NAVY, colours.BLUE, colours.BANDS[1])
_WIDTH, _PIXELS_PER_CHARACTER = 660, 7
_ROWS, _SHORT_LEGEND = 15, 6  # a chart's height, and the entries for which that has room


def rows_for(chart: Chart) -> int:
    """A long legend must not squeeze the plot."""
    return _ROWS + max(len((*chart.series, *chart.lines, *chart.levels)) - _SHORT_LEGEND, 0)


def add_charts(
    sheet: Sheet, charts: Sequence[Chart], tables: Sequence[Placed], rows: Sequence[int]
) -> None:
    for chart, row in zip(charts, rows, strict=True):
        drawn = _Drawn(sheet, chart, tables[chart.table]).native()
        options = {
            "description": sheet.book.translate(chart.title),
            "x_offset": 8 * bool(chart.beside),
            "y_offset": 4,
            "object_position": 2,
        }
        sheet.cells.insert_chart(row, chart.beside, drawn, options)


class _Drawn:
    def __init__(self, sheet: Sheet, chart: Chart, placed: Placed) -> None:
        self._sheet, self._chart, self._placed = sheet, chart, placed
        self._font = {"name": sheet.book.styles.font, "size": 9, "bold": False}

    def native(self) -> Any:
        chart, book = self._chart, self._sheet.book
        native = book.workbook.add_chart(_TYPES[chart.shape])
        series = chart.series[1:] if chart.shape is Shape.WATERFALL else chart.series
        for at, name in enumerate(series):
            native.add_series(self._series(name) | self._look(name, at))
        over = native
        if chart.lines and chart.shape is Shape.COLUMNS:
            native.combine(over := book.workbook.add_chart({"type": "line"}))
        for name in chart.lines:
            over.add_series(self._series(name) | {"line": {"color": colours.INK, "width": 1.75}})
        for name, colour in zip(chart.levels[::-1], colours.LEVELS[::-1], strict=False):
            dashed = {"color": colour, "width": 1, "dash_type": "dash"}
            over.add_series(self._series(name) | {"line": dashed})

        alone = len((*series, *chart.lines, *chart.levels)) == 1 or chart.shape is Shape.WATERFALL
        title_font = self._font | {"size": 11, "bold": True}
        native.set_title({"name": book.translate(chart.title).lstrip("="), "name_font": title_font})
        native.set_legend({"none": alone, "position": "bottom", "font": self._font})
        across, up = self._across(), self._up()
        sideways = chart.shape in (Shape.BARS, Shape.WATERFALL)
        native.set_x_axis(up if sideways else across)
        native.set_y_axis({**across, "name": None, "reverse": True} if sideways else up)
        room = _PIXELS_PER_CHARACTER * sum(
            self._sheet.widths[chart.beside : self._sheet.printout.columns]
        )
        native.set_size({"width": min(room, _WIDTH), "height": rows_for(chart) * ROW * 4 / 3})
        native.set_chartarea({"border": {"color": "#dde2e8"}})
        return native

    def _series(self, name: str) -> Options:
        placed, sheet = self._placed, self._sheet.name
        first = placed.first_row + self._chart.first_row
        last = placed.first_row + len(placed.table.rows) - 1
        x, y = placed.table.position(self._chart.x), placed.table.position(name)
        return {
            "name": self._sheet.book.translate(placed.table.columns[y].heading).lstrip("="),
            "categories": [sheet, first, x, last, x],
            "values": [sheet, first, y, last, y],
        }

    def _look(self, name: str, at: int) -> Options:
        chart, table = self._chart, self._placed.table
        colour = _FAN[at] if chart.shape is Shape.FAN else colours.colour_of(chart, at)
        if chart.shape in (Shape.LINES, Shape.FAN):
            return {"line": {"color": colour, "width": 1 if chart.shape is Shape.FAN else 2}}
        if chart.shape is Shape.WATERFALL and at == 0:
            return {"fill": {"none": True}, "gap": 40}
        look: Options = {"fill": {"color": colour}, "gap": 40, "overlap": 100}
        signs = chart.shape is Shape.WATERFALL or len(chart.series) == 1
        if signs and table.columns[table.position(name)].kind is Kind.MONEY:
            fills = (
                colours.NAVY
                if row in table.strong
                else colours.by_side(number(cell), chart.reference)
                for row, cell in enumerate(table.cells(chart.series[0]))
            )
            look["points"] = [{"fill": {"color": fill}} for fill in fills]
        return look

    def _axis(self, name: str) -> Options:
        table, translate = self._placed.table, self._sheet.book.translate
        column = table.columns[table.position(name)]
        formats = {Kind.WHOLE: "0", Kind.PERCENT: "0%", Kind.RATE: "0.0%"}
        return {
            "name": heading_of(translate, column, self._placed.unit).replace("\n", " ").lstrip("="),
            "name_font": self._font,
            "num_font": self._font,
            "num_format": translate.notation.excel_signed(formats.get(column.kind, "General")),
            "label_position": "low",
            "line": {"color": colours.GREY},
            "major_gridlines": {"visible": False},
        }

    def _across(self) -> Options:
        chart, table = self._chart, self._placed.table
        axis = self._axis(chart.x)
        places = [x for x in map(number, table.cells(chart.x)[chart.first_row :]) if x is not None]
        if chart.shape in (Shape.LINES, Shape.FAN) and len(places) > 1:
            is_whole = table.columns[table.position(chart.x)].kind is Kind.WHOLE
            ends = places if is_whole else ticks(min(places), max(places), 8)
            axis |= {"min": min(ends), "max": max(ends)}  # Excel counts its ticks from an end
        if chart.shape is Shape.COLUMNS:
            axis["interval_unit"] = axis["interval_tick"] = len(places) // 12 + 1
            if table.columns[table.position(chart.x)].kind is Kind.MONEY:
                axis["num_format"] = self._sheet.book.translate.notation.excel_signed("#,##0.0")
        return axis

    def _up(self) -> Options:
        chart, table = self._chart, self._placed.table
        name = chart.series[0]
        kind = table.columns[table.position(name)].kind
        axis = self._axis(name) | {
            "name": self._placed.unit.name if kind is Kind.MONEY else None,
            "major_gridlines": {"visible": True, "line": {"color": "#e6eaee"}},
            "line": {"none": True},
        }
        if kind is Kind.MULTIPLE:
            axis["num_format"] = f'0"{self._sheet.book.translate.notation.times}"'
        size = self._placed.unit.size if kind is Kind.MONEY else 1
        figures = [number(cell) or 0.0 for each in chart.series for cell in table.cells(each)]
        if kind in (Kind.MONEY, Kind.COUNT) and max(map(abs, figures)) >= 500 * size:
            axis["num_format"] = self._sheet.book.translate.notation.excel_signed("#,##0")
        low, high = min(0.0, *figures), max(figures)
        shown = max(low, chart.floor or low), min(high, chart.ceiling or high)
        if chart.beside:  # its lines may go anywhere, and one that has no value leaves the axis
            ends = ticks((chart.floor or 0.0) * (kind is Kind.PERCENT), chart.ceiling or high, 6)
            axis |= {"min": ends[0], "max": ends[-1]}
        elif shown != (low, high):
            ends = ticks(min(shown), max(shown), 6)
            axis |= {"max": ends[-1]} if shown[1] < high else {}
            axis |= {"min": ends[0]} if shown[0] > low else {}
        if chart.shape in (Shape.BARS, Shape.WATERFALL):
            axis["label_position"] = "high"  # the rows run downwards, so this is the foot
        return axis
