"""Charts of how one loan's options move with each input."""

from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.models.options.sensitivity import Sensitivity
from jutaek.reports.writers.atomic_write import write_atomically
from jutaek.reports.writers.option_tables import LABELS

_SIGNATURE = "jutaek option chart"  # in the file's metadata, so that a rerun knows its own work
_SIGNATURE_KEY = {".svg": "Creator", ".png": "Software"}


def write_chart(tables: Sequence[Sensitivity], path: Path) -> None:
    """Write an SVG or PNG file. Only an earlier chart of jutaek's is ever replaced."""
    suffix = path.suffix.lower()
    if suffix not in _SIGNATURE_KEY:
        raise InputError(Problem(tr("A chart's name must end in .svg or .png."), file=str(path)))
    picture = BytesIO()
    metadata = {_SIGNATURE_KEY[suffix]: _SIGNATURE}
    _figure(tables).savefig(picture, format=suffix[1:], dpi=150, metadata=metadata)
    write_atomically(path, picture.getvalue(), tr("a chart"), _is_signed)


def _is_signed(path: Path) -> bool:
    return _SIGNATURE.encode() in path.read_bytes()


def _figure(tables: Sequence[Sensitivity]) -> Figure:
    rows, columns = (2, 2) if len(tables) == 4 else (1, len(tables))
    figure = Figure(figsize=(4.6 * columns, 3.2 * rows + 0.6), layout="constrained")
    for position, table in enumerate(tables, start=1):
        _panel(figure.add_subplot(rows, columns, position), table)
    figure.suptitle("Option values, one input at a time")
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), frameon=False)
    return figure


def _panel(axes: Axes, table: Sensitivity) -> None:
    options = table.options
    axes.plot(table.points, options.put, "o-", color="#d55e00", markersize=4, label="Put")
    axes.plot(table.points, options.call, "s-", color="#0072b2", markersize=4, label="Call")
    axes.plot(table.points, options.straddle, "--", color="#333333", linewidth=1, label="Straddle")
    axes.axvline(table.base, color="#999999", linestyle=":", label="Base case")
    axes.set(xlabel=LABELS[table.varied], ylabel="Value")
    if table.varied != "years":
        axes.xaxis.set_major_formatter(PercentFormatter(xmax=1))
    axes.yaxis.set_major_formatter("{x:,.10g}")
    axes.grid(axis="y", color="#e6e6e6")
    axes.spines[["top", "right"]].set_visible(False)
