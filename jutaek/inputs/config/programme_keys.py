"""The keys that programmes add to the review file.

The schema takes those of every programme, so that another programme's key is refused as having no
effect, and not as a misspelling.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any

from pydantic import create_model

from jutaek.errors import Problem
from jutaek.inputs.config.document import Model, models_in
from jutaek.messages import tr
from jutaek.programmes import all_programmes
from jutaek.programmes.interface import Programme, ReviewKey


def every_key() -> list[ReviewKey]:
    keys = {each.key: each for programme in all_programmes() for each in programme.review_keys}
    return list(keys.values())


def with_programme_keys(schema: type[Model]) -> type[Model]:
    extended: type[Model] = _extended(schema, all_programmes())
    return extended


@cache
def _extended(schema: Any, programmes: tuple[Programme, ...]) -> Any:
    sections: dict[str, Any] = {}
    for name, field in schema.model_fields.items():
        if section := _section(name, next(models_in(field.annotation), None), programmes):
            default = field.default and (... if field.is_required() else section())
            sections[name] = (section | None if default is None else section, default)
    return create_model(schema.__name__, __base__=schema, **sections)


@cache  # so that a stress's sections are of the same classes as the review's, and compare equal
def _section(name: str, base: Any, programmes: tuple[Programme, ...]) -> Any:
    added: dict[str, Any] = {
        each.key.removeprefix(f"{name}."): (each.annotation | None, None)
        for programme in programmes
        for each in programme.review_keys
        if each.key.startswith(f"{name}.")
    }
    return create_model(base.__name__, __base__=base, **added) if added else None


def key_faults(config: object, programme: Programme) -> Iterator[Problem]:
    """The programme's own keys that are missing, and other programmes' keys that are given."""
    own = {each.key: each for each in programme.review_keys}
    for each in every_key():
        given = each.value_in(config) is not None
        if given and each.key not in own:
            yield no_effect(each.key, programme)
        elif not given and each.key in own and own[each.key].required:
            yield Problem(
                tr("A {programme} review needs this key.", programme=programme.name),
                tr("State it."),
                key=each.key,
            )


def no_effect(key: str, programme: Programme) -> Problem:
    return Problem(
        tr("This has no effect on {programme}.", programme=programme.name),
        tr("Remove it."),
        key=key,
    )
