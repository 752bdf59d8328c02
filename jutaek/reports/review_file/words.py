"""What a review file's keys are called, and what they mean, in one language.

A label is the reports' own where they have one. The rest is in templates/review_file, and for a
programme's keys in its wording/review_file.
"""

import math
from collections.abc import Sequence
from pathlib import Path

from jutaek.inputs.config.keys import Key, Place, Scalar, key_at
from jutaek.inputs.config.programme_keys import every_key
from jutaek.inputs.config.workbook.cells import FLAGS
from jutaek.inputs.config.workbook.layout import ANY_NAME, labelled, pair_of
from jutaek.programmes.interface import Programme
from jutaek.reports.document.wording import Wording, strings_in

WORDING = Path(__file__).parents[2] / "templates" / "review_file"


class KeyWords:
    def __init__(self, language: str, programme: Programme) -> None:
        self.language, self.programme = language, programme
        self._reports = Wording(language, programme, {})
        self._own: dict[str, str] = {}
        for folder in (WORDING, programme.folder / "wording" / "review_file"):
            if (path := folder / f"{language}.toml").is_file():
                self._own |= strings_in(path)
        self._programme_keys = {each.key: each for each in programme.review_keys}
        self._others = {each.key for each in every_key()} - self._programme_keys.keys()

    def __getitem__(self, name: str) -> str:
        return self._own[name]

    def guide(self) -> list[tuple[str, str]]:
        """How to use the workbook, by topic."""
        topics = (name for name in self._own if name.startswith("guide."))
        return [(name.removeprefix("guide."), self[name]) for name in topics]

    def applies(self, place: Place) -> bool:
        """False of another programme's key."""
        return _name(place) not in self._others

    def is_required(self, place: Place) -> bool:
        """Whether a review must state it. A key of an optional section is not."""
        if own := self._programme_keys.get(_name(place)):
            return own.required
        keys = [key_at(place[: at + 1]) for at in range(len(place))]
        return all(key.required for key in keys) and not any(key.scalar for key in keys[:-1])

    def label(self, place: Place) -> str:
        """Empty for a key that has none."""
        name = _name(place)
        if f"labels.{name}" in self._own:
            return self[f"labels.{name}"]
        if f"keys.{name}" in self._reports.strings:
            return self._reports.word(f"keys.{name}")
        if place[-1:] == ("fit",) and (fitted := self.label(place[:-1])):
            return self["words.fit_of"].format(label=fitted)
        return ""

    def meaning(self, place: Place) -> str:
        return self._own.get(f"help.{_name(place)}", "")

    def help(self, place: Place) -> str:
        """The meaning, and what the schema adds to it."""
        facts = {
            "entry": self.entry(place),
            "range": self.range(place),
            "default": self.default(place),
        }
        said = (self[f"words.{name}"].format(fact) for name, fact in facts.items() if fact)
        return " ".join(filter(None, (self.meaning(place), *said)))

    def unit(self, place: Place) -> str:
        scalar = single_value(key_at(place))
        if scalar.unit == "money":
            return self._own.get(f"units.{self.programme.currency}", self.programme.currency)
        kind = "file" if scalar.names_file and not scalar.is_numeric else scalar.kind
        name = scalar.counts or (kind if scalar.unit == "plain" else scalar.unit)
        return self._own.get(f"units.{name}", "")

    def entry(self, place: Place) -> str:
        """What tells the rows of a key apart, if it may have several."""
        key = key_at(place)
        if ANY_NAME in place and place[0] not in ("stresses", "sources"):  # which have columns
            return self["entries.name"]
        if key.item and (pair := pair_of(key)):
            return self[f"entries.{single_value(key.item.fields[pair[0]]).counts}"]
        if key.entry and not (key.entry.fields or key.entry_name.choices):
            return self[f"entries.{key.entry_name.counts or 'name'}"]
        return self["entries.position"] if key.item else ""

    def range(self, place: Place) -> str:
        scalar = single_value(key_at(place))
        if not (bounds := scalar.bounds) or bounds.lowest <= -1e18:
            return ""
        lowest, highest = (_figure(x, scalar) for x in (bounds.lowest, bounds.highest))
        form = ("above" if bounds.positive else "from") + "_to" * (bounds.highest < 1e18)
        return self[f"words.{form}"].format(lowest=lowest, highest=highest)

    def default(self, place: Place) -> str:
        if place[:1] == ("stresses",):  # what a stress leaves out stays as the review has it
            return ""
        own = self._programme_keys.get(_name(place))
        value = own.default if own else key_at(place).default
        if isinstance(value, bool):
            return FLAGS[self.language][value]
        scalar = single_value(key_at(place))
        # A default outside the range only stands for the feature being off.
        if value is None or (scalar.bounds and any(scalar.bounds.problems("", value))):
            return ""
        return _figure(value, scalar)

    def choice(self, code: str, place: Place) -> str:
        """As a drop-down list shows it."""
        return labelled(self.choice_label(code, place), code)

    def choice_label(self, code: str, place: Place) -> str:
        for name in (f"choices.{_name(place)}.{code}", f"choices.{code}"):
            if name in self._own:
                return self[name]
        keys = (f"values.settings.{code}", f"statuses.{code}")
        return next((self._reports.word(key) for key in keys if key in self._reports.strings), "")

    def choices(self, scalar: Scalar, place: Place) -> Sequence[str]:
        if scalar.kind == "flag":
            return FLAGS[self.language][::-1]
        return [self.choice(code, place) for code in scalar.choices if code.strip()]


def single_value(key: Key) -> Scalar:
    """What stands in a key's value column, whether the key is one value, a list or a table."""
    if key.item and (pair := pair_of(key)):
        return single_value(key.item.fields[pair[1]])
    inner = key.item or key.entry
    return key.scalar or (single_value(inner) if inner else Scalar())


def _name(place: Place) -> str:
    """Under which a key's words are kept. A file's setting has the same wherever the file is."""
    if place and key_at(place[:-1]).settings and place[-1] in key_at(place[:-1]).settings:
        return f"file.{place[-1]}"
    if place[:1] == ("stresses",) and len(place) > 2:
        place = ("stresses", ANY_NAME, "label") if place[2] == "label" else place[2:]
    return ".".join(map(str, place))


def _figure(value: float, scalar: Scalar) -> str:
    if math.isinf(value):
        return ""
    text = f"{100 * value:.10g}%" if scalar.unit == "rate" else f"{value:,.10g}"
    return text.replace("-", "−").replace(",", "" if scalar.counts == "year" else ",")
