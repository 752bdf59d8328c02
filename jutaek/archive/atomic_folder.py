"""Changing the files in a user's folder all at once or not at all, and touching only our own.

New files are written to a staging folder. A journal then names the files to be swapped, the old
ones are set aside and the new ones moved in. Whoever next finds a journal undoes that swap.
Each of these steps is on the disk before the next begins.
"""

import errno
import json
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from jutaek.archive.manifest import output_hashes
from jutaek.durability import sync
from jutaek.errors import InputError, Problem
from jutaek.inputs.config.files import sha256_of
from jutaek.inputs.library_messages import library_message
from jutaek.inputs.tabular.source import respelt
from jutaek.messages import tr
from jutaek.permissions import make_private_folder

WORK = ".jutaek"
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP)


@dataclass(frozen=True)
class Folder:
    path: Path
    record: str  # the file that lists, with their hashes, the files that jutaek wrote here

    @property
    def staging(self) -> Path:
        return self.path / WORK / "new"

    @property
    def _set_aside(self) -> Path:
        return self.path / WORK / "old"

    @property
    def _journal(self) -> Path:
        return self.path / WORK / "journal.json"

    def staged_hashes(self) -> dict[str, str]:
        return {name: sha256_of(self.staging / name) for name in self.staged()}

    def staged(self) -> list[str]:
        files = (path for path in self.staging.rglob("*") if path.is_file())
        return sorted(path.relative_to(self.staging).as_posix() for path in files)

    def present(self, pattern: re.Pattern[str]) -> list[str]:
        """The files already here, at most two folders down, whose names match."""
        names = (path.relative_to(self.path).as_posix() for path in self.path.glob("*/*/*"))
        return sorted(filter(pattern.fullmatch, names))

    def require_free(self, names: Iterable[str]) -> list[str]:
        """Refuse to go on if any of these would replace another's file. Returns our own files."""
        ours, edited = self._ours()
        problems = []
        for name in names:
            target = self.path / name
            if name not in ours and (target.exists() or target.is_symlink()):
                message = (
                    tr("This has changed since jutaek wrote it, so it is left alone.")
                    if name in edited
                    else tr("This is not jutaek's, so it is left alone.")
                )
                cure = tr("Move or rename it, or choose another folder.")
                problems.append(Problem(message, cure, file=str(target)))
            for lock in (f"~${target.name}", f".~lock.{target.name}#"):
                if target.suffix == ".xlsx" and target.with_name(lock).exists():
                    cure = tr(
                        "Close it. If it is not open, delete the leftover file {lock}.", lock=lock
                    )
                    problems.append(Problem(tr("The workbook is open."), cure, file=str(target)))
        if problems:
            raise InputError(*problems)
        return ours

    def _ours(self) -> tuple[list[str], set[str]]:
        """The recorded files that are as jutaek left them, and those that are not."""
        if not (self.path / self.record).exists():
            return [], set()
        try:
            hashes = output_hashes(self.path / self.record)
        except InputError as error:
            (found,) = error.problems
            cure = (
                tr("Upgrade jutaek.") if "Upgrade" in found.cure else tr("Choose another folder.")
            )
            raise InputError(Problem(found.message, cure, file=found.file)) from None
        digests = {respelt(self.path / name): digest for name, digest in hashes.items()}
        present = {p.relative_to(self.path).as_posix(): p for p in digests if p.is_file()}
        same = [name for name, path in present.items() if sha256_of(path) == digests[path]]
        return [self.record, *same], set(present) - set(same)

    def commit(self) -> None:
        """Replace the files that jutaek wrote before with the staged ones, the record last."""
        new = sorted(self.staged(), key=lambda name: name == self.record)
        old = self.require_free(new)
        draft = self._journal.with_suffix(".draft")
        draft.write_text(json.dumps({"old": old, "new": new}), encoding="utf-8")
        for path in (draft, *(self.staging / name for name in new)):
            sync(path)
        _sync_folders(new, self.staging)
        draft.replace(self._journal)
        sync(self._journal.parent)
        for name in old:
            _move(self.path / name, self._set_aside / name)
        _sync_folders(old, self._set_aside, self.path)
        for name in new:
            _move(self.staging / name, self.path / name)
        _sync_folders(new, self.path, self.staging)
        self._journal.unlink()
        with suppress(OSError):  # the new result stands, whatever happens now
            sync(self._journal.parent)
        for name in set(old) - set(new):
            for parent in Path(name).parents[:-1]:
                with suppress(OSError):  # it is not empty
                    (self.path / parent).rmdir()

    def restore(self) -> None:
        """Undo a swap that was cut short. Cut short itself, it can be done again."""
        if self._journal.exists():
            journal = json.loads(self._journal.read_text(encoding="utf-8"))
            for name in journal["new"]:
                if not (self.staging / name).exists() and (self.path / name).exists():
                    _move(self.path / name, self.staging / name)
            for name in reversed(journal["old"]):
                if (self._set_aside / name).exists():
                    _move(self._set_aside / name, self.path / name)
            _sync_folders(journal["old"], self.path)
            self._journal.unlink()
            sync(self._journal.parent)
        for leftover in (self.staging, self._set_aside):
            shutil.rmtree(leftover, ignore_errors=True)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _sync_folders(names: Iterable[str], *roots: Path) -> None:
    for parent in sorted({parent for name in names for parent in Path(name).parents}):
        for folder in (root / parent for root in roots):
            if folder.is_dir():
                sync(folder)


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    lock = FileLock(path / WORK / "lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        cure = tr("Wait for it to end, or choose another folder.")
        raise InputError(
            Problem(tr("Another run is writing here."), cure, file=str(path))
        ) from None
    except (OSError, NotImplementedError) as error:
        if isinstance(error, OSError) and error.errno not in _NO_LOCKS:
            raise
        message = tr("This file system has no locks, so two runs could not be kept apart.")
        cure = tr("Write to a local disk, and copy the folder afterwards.")
        raise InputError(Problem(message, cure, file=str(path))) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def staged_folder(path: Path, record: str) -> Iterator[Folder]:
    """Hold a folder against other runs. Unless `commit` is called, it is left as it was."""
    folder = Folder(path, record)
    try:
        (path / WORK).mkdir(parents=True, exist_ok=True)
        with _locked(path):
            folder.restore()
            try:
                make_private_folder(folder.staging)
                yield folder
            finally:
                folder.restore()
    except OSError as error:
        raise InputError(_write_problem(path, error)) from None


def _write_problem(path: Path, error: OSError) -> Problem:
    cure = tr("Free some disk space, or choose another folder.")
    if isinstance(error, PermissionError):
        cure = tr(
            "Close the file if a program such as Excel has it open, and check your permissions."
        )
    if isinstance(error, FileExistsError | NotADirectoryError):
        cure = tr("A file stands where a folder is needed. Move it, or choose another folder.")
    named = Path(error.filename) if error.filename else path
    place = path if WORK in named.parts else named
    message = tr(
        "Writing failed: {reason}. What was here before is unchanged.",
        reason=library_message(error.strerror or error),
    )
    return Problem(message, cure, file=str(place))


def recover_interrupted_write(path: Path, record: str) -> None:
    """Before a folder is read: finish putting it back, if a run was killed while swapping files."""
    cut_short = False
    with suppress(OSError):  # reading the folder will say what is wrong with it
        cut_short = (path / WORK / "journal.json").exists()
    if cut_short:
        with staged_folder(path, record):
            pass
