"""The registry of guarantee programmes. `interface.Programme` says what each must provide.

Every package in this folder is a programme, whose module `programme` defines `PROGRAMME`. It is
imported when it is first asked for, so that listing the names stays quick.
"""

from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from jutaek.programmes.interface import Programme

_BUILT_IN = tuple(module.name for module in iter_modules(__path__) if module.ispkg)
_registered: dict[str, "Programme"] = {}


def register(programme: "Programme") -> None:
    """Let review files name a programme that is defined outside this package."""
    if programme.name in programme_names():
        raise ValueError(f"There is already a programme named {programme.name}.")
    _registered[programme.name] = programme


def programme_names() -> tuple[str, ...]:
    return (*_BUILT_IN, *_registered)


def programme_named(name: str) -> "Programme":
    if name not in _BUILT_IN:
        return _registered[name]
    programme: Programme = import_module(f"{__name__}.{name}.programme").PROGRAMME
    return programme


def all_programmes() -> tuple["Programme", ...]:
    return tuple(map(programme_named, programme_names()))
