"""The page's drawing of a line chart as a picture. Pillow loads far sooner than Matplotlib."""

import re
from io import BytesIO

from PIL import Image, ImageDraw, ImageFont

from jutaek.reports.document.colours import GREY, INK
from jutaek.reports.writers.html.charts import Drawing, Mark
from jutaek.reports.writers.html.font import font_file

# In pixels, at 400 to the inch. Pillow's lines are jagged, so the picture is then halved.
_WIDTH, _HEIGHT, _TEXT, _GAP = 2680, 1090, 48, 24
_LEFT, _RIGHT, _TOP, _BOTTOM = 190, 2620, 40, 920
_LINE, _LEVEL, _DASH, _KEY = 10, 6, 26, 78
_LEGEND_ROW, _GRID = 66, "#e1e6eb"


def line_chart(drawing: Drawing) -> bytes:
    """A PNG file."""
    font = ImageFont.truetype(font_file(), _TEXT, layout_engine=ImageFont.Layout.BASIC)
    keys = _legend_places([font.getlength(label) for label, *_ in drawing.legend])
    image = Image.new("RGB", (_WIDTH, keys[-1][1] + _LEGEND_ROW // 2), "white")
    image.paste(_plot(drawing), (_LEFT, _TOP))
    pen = ImageDraw.Draw(image)
    for place, text in drawing.y_ticks:
        pen.text((_LEFT - _GAP, _TOP + (_BOTTOM - _TOP) * place / 100), text, INK, font, "rm")
    for place, text in drawing.x_ticks:
        x = _LEFT + (_RIGHT - _LEFT) * place / 100
        pen.line([(x, _BOTTOM), (x, _BOTTOM + _GAP // 2)], GREY, 3)
        pen.text((x, _BOTTOM + 1.4 * _GAP), text, INK, font, "mt")
    pen.text(((_LEFT + _RIGHT) / 2, _BOTTOM + 2 * _GAP + _TEXT), drawing.x_label, INK, font, "mt")
    for (x, y), (label, colour, style) in zip(keys, drawing.legend, strict=True):
        _stroke(pen, [(x, y), (x + _KEY, y)], colour, style)
        pen.text((x + _KEY + _GAP, y), label, INK, font, "lm")
    image.reduce(2).save(content := BytesIO(), "PNG", compress_level=3)
    return content.getvalue()


def _legend_places(lengths: list[float]) -> list[tuple[int, int]]:
    """From left to right, on as many rows as it takes."""
    places, x, y = [], _LEFT, _HEIGHT + _GAP
    for length in lengths:
        if x > _LEFT and x + _KEY + _GAP + length > _WIDTH:
            x, y = _LEFT, y + _LEGEND_ROW
        places.append((x, y))
        x += _KEY + 4 * _GAP + round(length)
    return places


def _plot(drawing: Drawing) -> Image.Image:
    """A picture of its own, so that a line which leaves it is cut off."""
    width, height = _RIGHT - _LEFT, _BOTTOM - _TOP
    plot = Image.new("RGB", (width + 1, height + 2), "white")
    pen = ImageDraw.Draw(plot)
    for place, _ in drawing.y_ticks:
        y = height * place / 100
        pen.line([(0, y), (width, y)], GREY if place == drawing.zero else _GRID, 3)
    for mark in drawing.marks:
        for stretch in _stretches(mark):
            points = [(width * x / 100, height * y / 100) for x, y in stretch]
            _stroke(pen, points, mark.colour, mark.style)
    return plot


def _stretches(mark: Mark) -> list[list[tuple[float, float]]]:
    """The points of an SVG path, which starts afresh at each M."""
    parts = (re.findall(r"(-?[\d.]+) (-?[\d.]+)", part) for part in mark.path.split("M")[1:])
    return [[(float(x), float(y)) for x, y in points] for points in parts]


def _stroke(
    pen: ImageDraw.ImageDraw, points: list[tuple[float, float]], colour: str, style: str
) -> None:
    (left, y), (right, _) = points[0], points[-1]
    if style == "level":
        for x in range(round(left), round(right), 2 * _DASH):
            pen.line([(x, y), (min(x + _DASH, right), y)], colour, _LEVEL)
    elif len(points) == 1:
        pen.ellipse((left - _LINE, y - _LINE, left + _LINE, y + _LINE), colour)
    else:
        pen.line(points, colour, _LINE, joint="curve")
