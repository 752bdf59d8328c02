"""A result folder changes whole or not at all, and other people's files are never touched."""

import errno
import json
import subprocess
import sys

import pytest

from jutaek import InputError
from jutaek.archive import atomic_folder as folders
from jutaek.archive.atomic_folder import WORK, recover_interrupted_write, staged_folder
from jutaek.archive.layout import write_json

RECORD = "manifest.json"
OLD = {"a.txt": "old a", "sub/b.txt": "old b", "gone/c.txt": "old c"}
NEW = {"a.txt": "new a", "sub/b.txt": "new b", "d.xlsx": "new d"}


def write(path, files):
    with staged_folder(path, RECORD) as folder:
        for name, text in files.items():
            (folder.staging / name).parent.mkdir(exist_ok=True)
            (folder.staging / name).write_text(text, encoding="utf-8")
        write_json(folder.staging / RECORD, {"format": 1, "outputs": folder.staged_hashes()})
        folder.commit()


def contents(path):
    files = (each for each in path.rglob("*") if each.is_file() and WORK not in each.parts)
    return {each.relative_to(path).as_posix(): each.read_text(encoding="utf-8") for each in files}


@pytest.fixture
def out(tmp_path):
    write(tmp_path, OLD)
    (tmp_path / "sub" / "notes.txt").write_text("mine", encoding="utf-8")
    return tmp_path


def test_a_new_result_replaces_the_old_and_leaves_the_rest(out):
    write(out, NEW)
    found = contents(out)
    del found[RECORD]
    assert found == NEW | {"sub/notes.txt": "mine"}
    assert not (out / "gone").exists()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("d.xlsx", "not jutaek's"),
        ("a.txt", "has changed since"),
        (RECORD, "cannot be read"),
        ("~$d.xlsx", "workbook is open"),
    ],
)
def test_a_file_that_is_not_as_jutaek_left_it_stops_the_run(out, name, message):
    (out / name).write_text("my own work", encoding="utf-8")
    before = contents(out)
    with pytest.raises(InputError, match=message):
        write(out, NEW)
    assert contents(out) == before


def test_an_edited_file_that_is_no_longer_written_is_kept(out):
    (out / "gone" / "c.txt").write_text("edited", encoding="utf-8")
    write(out, NEW)
    assert contents(out)["gone/c.txt"] == "edited"


def test_a_record_cannot_name_a_file_outside_its_folder(out):
    record = json.loads((out / RECORD).read_text(encoding="utf-8"))
    record["outputs"]["../a.txt"] = record["outputs"]["a.txt"]
    write_json(out / RECORD, record)
    with pytest.raises(InputError, match="damaged"):
        write(out, NEW)


@pytest.mark.parametrize("failing_move", range(8))
@pytest.mark.parametrize("fault", [PermissionError(errno.EACCES, "in use"), KeyboardInterrupt()])
def test_a_swap_that_fails_at_any_point_is_undone(out, monkeypatch, failing_move, fault):
    before, moves, sound = contents(out), iter(range(100)), folders._move

    def move(source, target):
        if next(moves) == failing_move:
            raise fault
        sound(source, target)

    monkeypatch.setattr(folders, "_move", move)
    with pytest.raises((InputError, KeyboardInterrupt)):
        write(out, NEW)
    assert contents(out) == before


def test_a_process_killed_in_mid_swap_is_undone_by_the_next_reader(out):
    before = contents(out)
    script = f"""
import os, pathlib
from jutaek.archive import atomic_folder as folder
sound, moves = folder._move, iter(range(100))
folder._move = lambda *paths: os._exit(9) if next(moves) == 5 else sound(*paths)
with folder.staged_folder(pathlib.Path({str(out)!r}), {RECORD!r}) as staged:
    for name in ("a.txt", "d.xlsx", {RECORD!r}):
        (staged.staging / name).write_text("new")
    staged.commit()
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 9
    assert contents(out) != before
    recover_interrupted_write(out, RECORD)
    assert contents(out) == before


def test_a_full_disk_is_a_clear_error(out):
    before = contents(out)
    with (
        pytest.raises(InputError, match=r"No space left.*Free some disk"),
        staged_folder(out, RECORD),
    ):
        raise OSError(errno.ENOSPC, "No space left on device")
    assert contents(out) == before


def test_two_runs_cannot_share_a_folder(out):
    with staged_folder(out, RECORD), pytest.raises(InputError, match="Another run"):
        write(out, NEW)
