"""Headers: their names in any case or spacing, their units, and choosing among names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular.grid import clean
from jutaek.inputs.tabular.units import Unit, parse_unit
from jutaek.messages import joined, tr

BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
SUFFIX = re.compile(r"(?:[\s_:,]+(?:in )?([^\s_:,]+)|(?<![\d ])(%))$")
# Brackets that only hint at a format. Any other, as in 주택가격(가입시), is part of the name.
HINT = re.compile(r"[ymd\-./]{4,}|세|년|개월|years?|months?|m/f|남/여|y/n|x|필수|선택", re.I)
CHOICES_LISTED = 30
CHOSEN_BY = {"series": tr("series"), "sheet": tr("sheet")}  # what each setting picks


def key(text: str) -> str:
    """A name without its case, spacing or punctuation."""
    return re.sub(r"[\W_]", "", clean(text).casefold())


def spelling_key(label: str) -> str:
    """Like `key`, but it keeps the marks that tell AA- from AA+, and 1.5 from 15."""
    text = re.sub(r"[\s_()\[\]\"'’]", "", clean(label).casefold())
    return re.sub(r"(?<=[^\W\d])[-.,·/](?=\w)|(?<=\d)[-.,·/](?=[^\W\d])|\.$", "", text)


def split_unit(text: str) -> tuple[str, Unit | None]:
    """주택가격(만원) → 주택가격 and its unit."""
    unit = None
    for found in BRACKETS.finditer(text):
        inner = parse_unit(found[1])
        if inner or HINT.fullmatch(found[1].strip()):
            text, unit = text.replace(found[0], " "), inner or unit
    if unit is None and (whole := parse_unit(text)) and whole.kind in ("money", "rate"):
        return "", whole
    suffix = SUFFIX.search(text)
    if unit is None and suffix:
        last = parse_unit(suffix[1] or suffix[2])
        if last and last.kind != "count":
            return text[: suffix.start()], last
    return text.strip(), unit


@dataclass(frozen=True)
class Header:
    """One column's heading: a part from each header row, from the top down."""

    parts: tuple[str, ...]

    @property
    def text(self) -> str:
        return " ".join(self.parts)

    @cached_property
    def unit(self) -> Unit | None:
        return next(filter(None, (split_unit(part)[1] for part in reversed(self.parts))), None)

    @cached_property
    def keys(self) -> list[str]:
        """What it may be called, the fullest first: 배우자 over 성별 is 배우자성별 before 성별."""
        names = [name for part in self.parts if (name := key(split_unit(part)[0]))]
        outer = [name.removesuffix("정보") for name in names[:-1]]
        found = [key(self.text), "".join(outer + names[-1:]), "".join(reversed(names))]
        return [name for name in dict.fromkeys([*found, *reversed(names)]) if name]


def choose(names: Sequence[str], wanted: str | None, setting: str) -> str:
    """The name that `wanted` is, or else the only one that contains it."""
    found = list(names)
    if wanted is not None:
        word, parts = key(wanted), set(map(key, wanted.split(" / ")))
        found = (
            [name for name in names if clean(name) == clean(wanted)]
            or [name for name in names if word in (key(name), key(re.sub(r"\[.*?\]", "", name)))]
            or [name for name in names if parts <= set(map(key, name.split(" / ")))]
            or [name for name in names if word in key(name)]
        )
    if len(found) == 1:
        return found[0]
    what = CHOSEN_BY[setting]
    if wanted is None:
        message = tr("The file offers {count} choices of {what}.", count=len(names), what=what)
    elif found:
        message = tr("More than one {what} is called {wanted}.", what=what, wanted=wanted)
    else:
        message = tr("No {what} is called {wanted}.", what=what, wanted=wanted)
    near = get_close_matches(wanted or "", names, n=3)
    choices = found or list(dict.fromkeys([*near, *names]))
    listed = choices[:CHOICES_LISTED]
    if rest := choices[CHOICES_LISTED:]:
        listed.append(tr("and {count} more", count=len(rest)))
    cure = tr("Set {setting} to one of: {choices}.", setting=setting, choices=joined("; ", listed))
    raise InputError(Problem(message, cure))
