"""The forms that each key of a review file may take, read off the schema.

The workbook form, the reference of the keys, amounts in words and the moving of paths all follow
from this, so a key that is added to the schema needs nothing more than its wording.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from jutaek.inputs.config.fields import AsList, Bilingual, InRange, NamesFile, Unit
from jutaek.inputs.config.programme_keys import with_programme_keys
from jutaek.inputs.config.schema import ReviewFile, StressSection
from jutaek.inputs.config.stresses import FIXED_IN_A_STRESS, StressedKeys
from jutaek.inputs.market_data.life_tables import BUILT_IN
from jutaek.inputs.tabular.source import Source
from jutaek.models.bounds import Bounds
from jutaek.programmes import programme_names

Place = tuple[str | int, ...]  # the way to a value: tables' keys, and lists' positions from 0
Kind = Literal["number", "whole", "flag", "date", "text", "any"]
_KINDS: dict[object, Kind] = {float: "number", int: "whole", bool: "flag", date: "date"}


@dataclass(frozen=True)
class Scalar:
    kind: Kind = "any"
    unit: Unit = "plain"
    counts: str = ""  # as `InRange.counts`
    bounds: Bounds | None = None
    choices: tuple[str, ...] = ()
    names_file: bool = False  # text here, other than a choice, is a path

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "whole")


@dataclass(frozen=True)
class Key:
    """Each form that the key may take is filled in. An unknown key has none."""

    scalar: Scalar | None = None
    item: "Key | None" = None  # as a list: each item
    entry: "Key | None" = None  # as a table by year, term or name: each value,
    entry_name: Scalar = Scalar("text")  # and what names it
    fields: Mapping[str, "Key"] = field(default_factory=dict)  # as a section
    settings: Mapping[str, "Key"] = field(default_factory=dict)  # as a file: `path`, `sheet`, …
    required: bool = False
    default: Any = None

    def below(self, part: str | int) -> "Key":
        if isinstance(part, int):
            return self.item or Key()
        return self.fields.get(part) or self.settings.get(part) or self.entry or Key()


def review_keys() -> Key:
    return _review_keys(with_programme_keys(ReviewFile), programme_names())


def key_at(place: Place) -> Key:
    if place[:1] == ("sources",) and place[2:3] == ("value",):  # a copy of the marked key's
        place = (*str(place[1]).split("."), *place[3:])
    key = review_keys()
    for part in place:
        key = key.below(part)
    return key


def scalar_at(place: Place) -> Scalar:
    return key_at(place).scalar or Scalar()


def dotted(place: Place) -> str:
    """As a `Problem` names a key. A list's items are counted from 1."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place)
    return "".join(parts).removeprefix(".")


def with_texts(value: Any, change: Callable[[Place, str], Any], place: Place = ()) -> Any:
    """A copy of a document, or of its value at `place`, with each text changed."""
    if isinstance(value, dict):
        return {name: with_texts(each, change, (*place, str(name))) for name, each in value.items()}
    if isinstance(value, list):
        return [with_texts(each, change, (*place, at)) for at, each in enumerate(value)]
    return change(place, value) if isinstance(value, str) else value


def named_keys(key: Key, place: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Key]]:
    """Every key within this one. `*` stands for a name of the user's, as of a tranche."""
    inner = {"*": key.entry} if key.entry and key.entry.fields else key.fields
    for name, each in inner.items():
        if name != "*":
            yield (*place, name), each
        yield from named_keys(each, (*place, name))


@cache
def _review_keys(schema: type[BaseModel], programmes: tuple[str, ...]) -> Key:
    fields = dict(_fields(schema))
    fields["programme"] = replace(fields["programme"], scalar=Scalar("text", choices=programmes))
    mortality = dict(fields["mortality"].fields)
    table = Scalar("text", choices=tuple(BUILT_IN), names_file=True)
    mortality["table"] = replace(mortality["table"], scalar=table)
    fields["mortality"] = replace(fields["mortality"], fields=mortality)
    overrides = {name: fields[name] for name in fields if name in StressedKeys.model_fields}
    random = {k: v for k, v in fields["stochastic"].fields.items() if k not in FIXED_IN_A_STRESS}
    stress = _fields(StressSection) | overrides | {"stochastic": Key(fields=random)}
    return Key(fields=fields | {"stresses": Key(entry=Key(fields=stress))})


def _fields(model: type[BaseModel]) -> dict[str, Key]:
    def described(info: FieldInfo) -> Key:
        default = info.default if type(info.default) in (bool, int, float) else None
        key = _key(info.annotation, tuple(info.metadata))
        return replace(key, required=info.is_required(), default=default)

    return {name: described(info) for name, info in model.model_fields.items()}


def _key(annotation: Any, marks: tuple[Any, ...] = ()) -> Key:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _key(arguments[0], (*marks, *arguments[1:]))
    if origin in (Union, UnionType):
        return _either([_key(each, marks) for each in arguments if each is not NoneType])
    if origin is Literal:
        return Key(Scalar("text", choices=arguments))
    if origin in (list, tuple):
        item = _key(arguments[0])
        return replace(item if AsList in marks else Key(), item=item)
    if origin is dict:
        return Key(entry=_key(arguments[1]), entry_name=_key(arguments[0]).scalar or Scalar())
    if annotation is Source:
        return Key(Scalar("text", names_file=True), settings=_fields(Source))
    if annotation is Bilingual:
        languages = Scalar("text", choices=tuple(Bilingual.model_fields))
        return Key(Scalar("text"), entry=Key(Scalar("text")), entry_name=languages)
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return Key(fields=_fields(annotation))
    if annotation in (str, Path):
        return Key(Scalar("text", names_file=annotation is Path or NamesFile in marks))
    scalar = Scalar(_KINDS.get(annotation, "any"))
    for mark in marks:
        if isinstance(mark, InRange):
            scalar = replace(scalar, unit=mark.unit, counts=mark.counts, bounds=mark.bounds)
    return Key(scalar)


def _either(forms: list[Key]) -> Key:
    """The first form's single value decides the kind: a rate, say, that may also be a file."""
    scalars = [form.scalar for form in forms if form.scalar]
    table = next((form for form in forms if form.entry), Key())
    scalar = scalars[0] if scalars else None
    return Key(
        scalar
        and replace(
            scalar,
            choices=tuple(choice for each in scalars for choice in each.choices),
            names_file=any(each.names_file for each in scalars),
        ),
        item=next((form.item for form in forms if form.item), None),
        entry=table.entry,
        entry_name=table.entry_name,
        fields={name: key for form in forms for name, key in form.fields.items()},
        settings={name: key for form in forms for name, key in form.settings.items()},
    )
