"""The workbook's cell formats, each made once."""

from typing import Any

from jutaek.reports.document.colours import INK, NAVY

_RULE = {"bottom": 1, "bottom_color": "#dde2e8"}
_TRAITS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "font_color": NAVY},
    "subheading": {"bold": True, "font_size": 11, "font_color": NAVY},
    "body": {"text_wrap": True, "valign": "top"},
    "note": {"text_wrap": True, "valign": "top", "font_color": "#55606c", "font_size": 9},
    "muted": {"font_color": "#55606c", "font_size": 9},
    "banner": {"bold": True, "font_color": "#6b4500", "bg_color": "#fff1cc", "font_size": 9},
    "link": {"font_color": "#0b5cad", "underline": 1},
    "header": {
        "bold": True,
        "font_color": "#ffffff",
        "bg_color": NAVY,
        "text_wrap": True,
        "left": 1,
        "left_color": "#8fa3bd",
    },
    "cell": _RULE,
    "text": {"align": "left", "text_wrap": True},
    "indent": {"indent": 1},
    "figure": {"align": "right"},
    "shrink": {"shrink": True},  # a formula's figure may outgrow its column
    "strong": {"bold": True, "bg_color": "#eef2f6"},
    "total": {"bold": True, "bg_color": "#eef2f6", "top": 1},
    "input": {"font_color": "#0000ff"},
    "editable": {"bg_color": "#fffbe6"},
    "good": {"font_color": "#14683c"},
    "bad": {"bold": True, "font_color": "#b3261e"},
}


class Styles:
    def __init__(self, workbook: Any, font: str) -> None:
        self.font = font
        self.alarm = workbook.add_format({"font_color": "#b3261e", "bold": True})  # for a condition
        self._workbook = workbook
        self._made: dict[tuple[str, ...], Any] = {}

    def __call__(self, *traits: str, number_format: str = "General") -> Any:
        key = (number_format, *traits)
        if key not in self._made:
            plain = {"font_name": self.font, "font_size": 10, "font_color": INK}
            style = plain | {"valign": "vcenter", "num_format": number_format}
            for trait in filter(None, traits):
                style |= _TRAITS[trait]
            self._made[key] = self._workbook.add_format(style)
        return self._made[key]
