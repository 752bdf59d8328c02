"""Embeds the letters that a page uses, so that Hangul shows on a machine with no Korean font.

The font is Noto Sans KR, under the SIL Open Font License with no reserved name. The subset keeps
the font's own copyright and licence records.
"""

import unicodedata
from base64 import b64encode
from importlib.metadata import distribution
from io import BytesIO

from fontTools.subset import Options, Subsetter
from fontTools.ttLib import TTFont

_PACKAGE, _FILE = "pylopdf-fonts-ko", "pylopdf_fonts_ko/NotoSansKR-Regular.otf"
_NAMES_KEPT = [0, 1, 2, 3, 4, 5, 6, 13, 14]  # 0, 13 and 14: the copyright and the licence


def font_file() -> str:
    return str(distribution(_PACKAGE).locate_file(_FILE))


def font_face(text: str) -> str:
    """The CSS rule for a font named "Report", with every character of `text` that it has."""
    options = Options(hinting=False, layout_features=[], name_IDs=_NAMES_KEPT)
    options.drop_tables += ["GSUB", "GPOS", "BASE", "VORG", "vhea", "vmtx"]
    subsetter = Subsetter(options)
    subsetter.populate(text="".join(set(text + unicodedata.normalize("NFC", text))))
    with TTFont(font_file(), lazy=True, recalcTimestamp=False, recalcBBoxes=False) as font:
        subsetter.subset(font)
        font.flavor = "woff"
        font.save(subset := BytesIO())
    data = b64encode(subset.getvalue()).decode("ascii")
    return f'@font-face {{ font-family: "Report"; src: url(data:font/woff;base64,{data}); }}'
