"""Units, as headers, (단위: 천원) lines and the `units` setting write them."""

import re
from dataclasses import dataclass

from jutaek.messages import tr

MULTIPLES = {
    **{"": 1.0, "백": 1e2, "천": 1e3, "만": 1e4, "십만": 1e5, "백만": 1e6, "천만": 1e7, "억": 1e8},
    **{"십억": 1e9, "10억": 1e9, "조": 1e12, "1000": 1e3, "000": 1e3, "k": 1e3},
    **{"thousand": 1e3, "million": 1e6, "mn": 1e6, "billion": 1e9, "bn": 1e9},
}
SIZES = {
    1e2: tr("hundreds"),
    1e3: tr("thousands"),
    1e4: tr("ten thousands"),
    1e5: tr("hundred thousands"),
    1e6: tr("millions"),
    1e7: tr("ten millions"),
    1e8: tr("hundred millions"),
    1e9: tr("billions"),
    1e12: tr("trillions"),
}
BASES = {
    **dict.fromkeys(("원", "won", "krw", "₩"), ("money", tr("won"))),
    **dict.fromkeys(("달러", "불", "dollar", "usd", "us$", "$"), ("money", tr("dollars"))),
    **dict.fromkeys(("명", "인", "person", "people"), ("count", tr("persons"))),
    **dict.fromkeys(("건", "호", "가구", "contract", "loan", "one"), ("count", "")),
    "": ("any", ""),
}
TRAILING_BRACKETS = r"[(\[]([^:()\[\]]+)[)\]]$"  # as in 보증 현황 (천원)
UNIT_LINE = re.compile(
    r"(?:단위|\bunits?)\s*[:=]\s*([^)\]]+)|\b(in (?:thousands|[mb]illions))", re.I
)


@dataclass(frozen=True)
class Unit:
    kind: str  # money, rate or count; "any" for a bare multiple such as thousands
    scale: float
    name: str

    def fits(self, kind: str) -> bool:
        return self.kind == kind or (self.kind == "any" and kind in ("money", "count"))


PERCENT = Unit("rate", 0.01, tr("percent"))
FRACTION = Unit("rate", 1.0, tr("fractions"))
RATE_UNITS = {
    **dict.fromkeys(("%", "연%", "%p", "%pa", "percent", "pct", "퍼센트", "연리%"), PERCENT),
    **dict.fromkeys(("percentperannum", "percentperyear", "%peryear", "%/년"), PERCENT),
    **dict.fromkeys(
        ("per100000", "십만명당", "10만명당", "인구10만명당"), Unit("rate", 1e-5, tr("per 100,000"))
    ),
    **dict.fromkeys(("bp", "basispoint"), Unit("rate", 1e-4, tr("basis points"))),
    **dict.fromkeys(
        ("‰", "permille", "per1000", "천분율", "천명당"), Unit("rate", 1e-3, tr("per mille"))
    ),
    **dict.fromkeys(("fraction", "decimal", "소수"), FRACTION),
}


def parse_unit(text: str) -> Unit | None:
    word = re.sub(
        r"^(단위|units?)\s*:?|\b(in|of)\b|s\b|(?<=0)s|[\s,.'()\[\]_]|(?<=percent):",
        "",
        text.casefold(),
    )
    if text.casefold().strip("() ") == "us$":
        word = "$"
    if word in RATE_UNITS:
        return RATE_UNITS[word]
    for base, (kind, name) in BASES.items():
        for multiple in (word.removesuffix(base), word.removeprefix(base)):
            if word and len(multiple) + len(base) == len(word) and multiple in MULTIPLES:
                scale = MULTIPLES[multiple]
                return Unit(kind, scale, _name(SIZES.get(scale, ""), name))
    return None


def _name(size: str, base: str) -> str:
    if size and base:
        return tr("{size} of {base}", size=size, base=base)
    return size or base or tr("ones")


def stated_units(lines: list[str]) -> list[Unit]:
    """The units that titles and footnotes give for the whole table."""
    statements = [found[1] or found[2] for line in lines for found in UNIT_LINE.finditer(line)]
    statements += [inner for line in lines for inner in re.findall(TRAILING_BRACKETS, line)]
    units: list[Unit | None] = []
    for statement in statements:
        for part in re.split(r",(?!000)|[/;·]", statement):
            whole = parse_unit(part)
            units += [whole] if whole else map(parse_unit, re.findall(r"[^\s:]*[원%명]", part))
    return [unit for unit in dict.fromkeys(units) if unit]


def unrecognised_scale(lines: list[str]) -> str | None:
    """A statement of units that scales the figures in a way that was not understood."""
    found = (match[0] for line in lines for match in UNIT_LINE.finditer(line))
    scaling = (text for text in found if re.search("[백천만억조]|000|thous|illion", text, re.I))
    return next((text for text in scaling if all(u.scale <= 1 for u in stated_units([text]))), None)
