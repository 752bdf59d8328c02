"""Keeps a file of personal data no more readable than the files that it came from.

This is for POSIX. Windows has no such modes: a new file there inherits its folder's access list.
"""

import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

OWNER_ONLY = 0o600
_HAS_MODES = os.name == "posix"
_GROUP, _OTHERS = 3, 0  # how far each class's bits are shifted in a mode
_READ, _ENTER = 0o4, 0o1


def make_private_folder(path: Path) -> None:
    """Nobody else can reach what is written in it, whatever each file's own mode."""
    # On Windows 0o700 would give an owner-only access list, which files keep when moved out.
    path.mkdir(0o700 if _HAS_MODES else 0o777, exist_ok=True)


def is_public(sources: Iterable[Path]) -> bool:
    """Whether every user of the machine can read them all."""
    return not _HAS_MODES or all(_readable_by(None, source) for source in sources)


def restrict(path: Path, sources: Iterable[Path]) -> None:
    """Take access away from whoever cannot read every source. None is ever added."""
    sources = list(sources)
    if is_public(sources):
        return
    allowed = 0o700
    with suppress(OSError):  # a source has gone, or we are not in its group
        group = next(each for each in sources if not is_public([each])).stat().st_gid
        if all(_readable_by(group, each) for each in sources) and not _has_access_list(path):
            os.chown(path, -1, group)
            allowed = 0o750
    with suppress(PermissionError):  # a FAT or SMB volume, whose mount sets every file's mode
        path.chmod(stat.S_IMODE(path.stat().st_mode) & allowed)


def _readable_by(group: int | None, source: Path) -> bool:
    """By every member of the group, or by everybody. A closed folder above it protects it too."""
    source = source.resolve()
    try:
        return _grants(source, _READ, group) and all(
            _grants(folder, _ENTER, group) for folder in source.parents
        )
    except OSError:
        return False


def _grants(path: Path, right: int, group: int | None) -> bool:
    found = path.stat()
    classes = (_GROUP,) if found.st_gid == group else (_GROUP, _OTHERS)
    return all(found.st_mode >> shift & right for shift in classes) and not _has_access_list(path)


def _has_access_list(path: Path) -> bool:
    """With a Linux ACL, a mode no longer says who may read."""
    names = getattr(os, "listxattr", lambda path: ())
    try:
        return "system.posix_acl_access" in names(path)
    except OSError:  # the file system keeps none
        return False
