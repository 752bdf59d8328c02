"""A review file as nested tables: overriding its keys, and checking it against a schema."""

import re
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from jutaek.errors import InputError, Problem, suggest
from jutaek.inputs.config.fields import InRange, Unit
from jutaek.inputs.library_messages import library_message
from jutaek.inputs.tabular import limits
from jutaek.inputs.toml_files import loads_within_limits
from jutaek.messages import tr

Document = dict[str, Any]
Model = TypeVar("Model", bound=BaseModel)

TO_FILL = "<fill in>"  # what `init` writes for a value that only the user knows

_WRONG_KIND = {
    "float": (
        tr("a number"),
        tr("Write it like 0.035 or 1_000: without quotes, commas or a % sign."),
    ),
    "int": (tr("a whole number"), tr("Write it without quotes or a decimal point.")),
    "bool": (tr("true or false"), tr("Write one of those, without quotes.")),
    "date": (tr("a date"), tr("Write it as 2025-12-31.")),
    "string": (tr("text"), tr("Write it in quotes.")),
    "path": (tr("a file's path"), tr("Write it in quotes.")),
    "list": (tr("a list"), tr("Write it in [ ].")),
    "dict": (tr("a table"), tr("Write it as {{ key = value }}.")),
    "model": (tr("a table"), tr("Write it as {{ key = value }}, or as a [section].")),
}


def require_known_format(document: Mapping[str, Any], newest: int) -> None:
    if type(document.get("format")) is int and document["format"] > newest:
        message = tr(
            "The file has format {version}; this jutaek reads up to {newest}.",
            version=document["format"],
            newest=newest,
        )
        raise InputError(Problem(message, tr("Upgrade jutaek."), key="format"))


def parse_setting(setting: str) -> tuple[str, Any]:
    """`--set a.b=VALUE`. The value is read as TOML, or else as plain text."""
    key, equals, text = setting.partition("=")
    if not equals or not key.strip():
        cure = tr("Write it as section.key=VALUE, such as economy.house_growth=0.01.")
        raise InputError(Problem(tr("{setting} sets nothing.", setting=setting), cure, key="--set"))
    try:
        return key.strip(), loads_within_limits(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return key.strip(), text.strip()


def with_settings(document: Document, settings: Mapping[str, Any]) -> Document:
    """A copy with each dotted key set. None removes the key."""
    limits.check_depth({**document, **settings})
    changed = deepcopy(document)
    for dotted, value in settings.items():
        *parents, name = dotted.split(".")
        if len(parents) >= limits.DEPTH:
            raise InputError(replace(limits.too_deep(), key=f"{dotted[:40]}…"))
        table = changed
        for parent in parents:
            table = table.setdefault(parent, {})
            if not isinstance(table, dict):
                message = tr(
                    "{parent} is a single value, so it has no key {name}.", parent=parent, name=name
                )
                raise InputError(
                    Problem(message, tr("Set {parent} as a whole.", parent=parent), key=dotted)
                )
        if value is not None:
            table[name] = deepcopy(value)
        elif name in table:
            del table[name]
        else:
            cure = suggest(name, table) if table else tr("Check the name of its section.")
            raise InputError(Problem(tr("There is no such key to remove."), cure, key=dotted))
    return changed


def value_at(document: Mapping[str, Any], dotted: str) -> Any:
    """None where the document leaves the key out."""
    value: Any = document
    for name in dotted.split("."):
        value = value.get(name) if isinstance(value, Mapping) else None
    return value


def keys_to_fill(table: Mapping[str, Any], prefix: str = "") -> list[str]:
    keys = []
    for key, value in table.items():
        if isinstance(value, dict):
            keys += keys_to_fill(value, f"{prefix}{key}.")
        elif value == TO_FILL:
            keys.append(f"{prefix}{key}")
    return keys


def leaves(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each dotted key with its value. A forecast, a curve or a file's settings is one value."""
    for key, value in table.items():
        if isinstance(value, dict) and value and not _is_one_value(value):
            yield from leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def overridden(base: Document, overrides: Mapping[str, Any]) -> Document:
    merged = dict(base)
    for key, value in overrides.items():
        nested = isinstance(value, dict) and isinstance(base.get(key), dict)
        whole = not nested or _is_one_value(value) or _is_one_value(base[key])
        merged[key] = value if whole else overridden(base[key], value)
    return merged


def _is_one_value(table: Mapping[str, Any]) -> bool:
    return "path" in table or any(str(key)[:1].isdigit() for key in table)


def validated(schema: type[Model], document: Mapping[str, Any]) -> Model:
    try:
        return schema.model_validate(document)
    except ValidationError as error:
        raise InputError(*(_problem(schema, found, document) for found in error.errors())) from None


def _problem(schema: type[BaseModel], error: ErrorDetails, document: Mapping[str, Any]) -> Problem:
    place = [part for part in error["loc"] if not str(part).startswith("[")]
    kind, context, value = error["type"], error.get("ctx", {}), error["input"]
    if kind == "jutaek":
        message, cure = context["text"], context["cure"]
        place += [context["key"]] if context["key"] else []
    elif kind == "missing":
        message, cure = tr("This key is missing."), tr("State it: it has no default.")
    elif kind == "extra_forbidden":
        message, cure = tr("Unknown key."), suggest(str(place[-1]), _keys_at(schema, place[:-1]))
    elif kind == "literal_error":
        choices = re.findall(r"'(.*?)'", context["expected"])
        message, cure = tr("{value} is not known.", value=value), suggest(str(value), choices)
    elif kind == "too_short":
        message, cure = tr("This is empty."), tr("Give at least one entry.")
    elif kind.split("_")[0] in _WRONG_KIND:
        wanted, cure = _WRONG_KIND[kind.split("_")[0]]
        message = tr("{value!r} is not {wanted}.", value=value, wanted=wanted)
    else:
        message, cure = library_message(error["msg"]) + ".", tr("Correct it.")
    return Problem(message, cure, key=_dotted(place, document))


def _dotted(place: list[int | str], value: Any) -> str:
    """A list's entries are counted from 1, in brackets. A year that is a table's key is not."""
    key = ""
    for part in place:
        if isinstance(part, int) and not (isinstance(value, Mapping) and part in value):
            key += f"[{part + 1}]"
            value = value[part] if isinstance(value, list) else value
        else:
            key += f".{part}"
            value = value.get(part) if isinstance(value, Mapping) else None
    return key.lstrip(".")


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from models_in(argument)


def _fields_at(
    schema: type[BaseModel], place: Sequence[int | str]
) -> tuple[list[FieldInfo], list[type[BaseModel]]]:
    """The last field on the way to `place`, and the sections that may stand there.

    An entry of a list or of a mapping is passed over. A key with several forms has several of each.
    """
    last: list[FieldInfo] = []
    models = [schema]
    for part in place:
        fields = [model.model_fields[str(part)] for model in models if part in model.model_fields]
        models = [inner for field in fields for inner in models_in(field.annotation)] or models
        last = fields or last
    return last, models


def _keys_at(schema: type[BaseModel], place: list[int | str]) -> list[str]:
    _, models = _fields_at(schema, place)
    return [each.alias or key for model in models for key, each in model.model_fields.items()]


def unit_of(schema: type[BaseModel], key: str) -> Unit:
    """The unit that the schema declares for a dotted key."""

    def units(annotation: Any) -> Iterator[Unit]:
        if isinstance(annotation, InRange) and annotation.unit != "plain":
            yield annotation.unit
        for argument in get_args(annotation):
            yield from units(argument)

    found, _ = _fields_at(schema, key.split("."))
    declared = (part for field in found for part in (field.annotation, *field.metadata))
    return next((unit for part in declared for unit in units(part)), "plain")


def line_of(text: str, key: str) -> int | None:
    """The line of a TOML text that states a dotted key, or the table that it should be in."""
    wanted, section = re.sub(r"\[\d+\]", "", key) + ".", ""
    best: tuple[int, int | None] = (0, None)
    for number, line in enumerate(text.splitlines(), start=1):
        if heading := re.match(r"\s*\[+([^\]=]+)\]", line):
            section = config = re.sub(r"[\s\"']", "", heading[1]) + "."
        elif assignment := re.match(r"\s*([\w.\"' -]+?)\s*=", line):
            config = section + re.sub(r"[\s\"']", "", assignment[1]) + "."
        else:
            continue
        if wanted.startswith(config) and len(config) > best[0]:
            best = (len(config), number)
    return best[1]
