"""Values that were stated one by one, put together as nested tables and lists."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from jutaek.errors import Problem, Problems
from jutaek.inputs.config.document import Document
from jutaek.inputs.config.keys import Place, dotted, key_at
from jutaek.inputs.config.workbook.sheets import Address
from jutaek.messages import tr


@dataclass(frozen=True)
class Stated:
    place: Place
    value: Any  # {} says only that there is a table here, which other rows may fill
    address: Address
    is_setting: bool = False  # of the file that another row names


@dataclass(frozen=True)
class _Branch:
    first: Stated
    parts: dict[str | int, "_Branch | Stated"]


def assembled(stated: Sequence[Stated], problems: Problems) -> Document:
    root: dict[str | int, _Branch | Stated] = {}
    with_settings = {
        each.place[:length]
        for each in stated
        for length in range(len(each.place) + 1)
        if each.is_setting and key_at(each.place[:length]).settings
    }
    for each in stated:
        if each.place in with_settings and isinstance(each.value, str):
            each = replace(each, place=(*each.place, "path"))
        if other := _insert(root, each):
            problems.add(_stated_twice(each, other))
    return {str(name): _plain(each, (name,), problems) for name, each in root.items()}


def _insert(parts: dict[str | int, _Branch | Stated], new: Stated) -> Stated | None:
    """Returns the earlier value that stands in its way, if one does."""
    opens_table = new.value == {}
    for name in new.place if opens_table else new.place[:-1]:
        node = parts.setdefault(name, _Branch(new, {}))
        if isinstance(node, Stated):
            return node
        parts = node.parts
    if opens_table:
        return None
    node = parts.setdefault(new.place[-1], new)
    return None if node is new else node if isinstance(node, Stated) else node.first


def _stated_twice(new: Stated, other: Stated) -> Problem:
    message = tr("This is also given in {cell}.", cell=str(other.address))
    cure = tr("Keep one of the two, and clear the other.")
    return new.address.problem(message, cure, dotted(min(new.place, other.place, key=len)))


def _plain(node: _Branch | Stated, place: Place, problems: Problems) -> Any:
    if isinstance(node, Stated):
        return node.value
    values = {name: _plain(each, (*place, name), problems) for name, each in node.parts.items()}
    if not any(isinstance(name, int) for name in values):
        return values
    if missing := [at for at in range(len(values)) if at not in values]:
        message = tr("The list has no item {position}.", position=missing[0] + 1)
        cure = tr("Number its rows 1, 2, 3 and so on, with none left out.")
        problems.add(node.first.address.problem(message, cure, dotted(place)))
        return []
    return [values[at] for at in range(len(values))]
