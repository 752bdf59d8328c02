"""Edits during a run, other systems' file names, power cuts, signals and unread output."""

import errno
import json
import os
import signal
import subprocess
import sys
import unicodedata
from hashlib import sha256
from pathlib import Path

import pytest

from jutaek import InputError, run_review, verify_result
from jutaek.archive import atomic_folder
from jutaek.review import check_review, run_checked
from tests.support import edit

posix_only = pytest.mark.skipif(os.name == "nt", reason="It needs POSIX signals, locks or devices")


@pytest.fixture
def no_reports(monkeypatch):
    monkeypatch.setattr("jutaek.review.write_reports", lambda *arguments: None)


def finish(checked, out, progress=lambda *_: None):
    return run_checked(checked, out, 1, None, progress)


def test_the_archive_holds_the_review_file_as_it_was_parsed(example, tmp_path, no_reports):
    parsed, checked = example.read_bytes(), check_review(example)
    edit(example, "house_growth = 0.01", "house_growth = 0.05")
    finish(checked, tmp_path / "out")
    assert (tmp_path / "out/snapshot/review.toml").read_bytes() == parsed
    manifest = json.loads((tmp_path / "out/manifest.json").read_bytes())
    assert manifest["inputs"]["review.toml"] == sha256(parsed).hexdigest()


def test_an_edit_that_is_undone_before_the_copy_is_still_seen(example, tmp_path):
    checked, table = check_review(example), example.with_name("life_table.csv")
    os.utime(table, ns=(0, table.stat().st_mtime_ns + 2_000_000_000))
    with pytest.raises(InputError, match="changed while the review was reading"):
        finish(checked, tmp_path / "out")


def test_reports_are_made_from_the_archived_templates(example, tmp_path):
    ours = example.parent / "ours" / "en" / "ours.toml"
    ours.parent.mkdir(parents=True)
    ours.write_text('report.title = "As checked"', encoding="utf-8")

    def meddle(*_):
        ours.write_text('report.title = "As edited"', encoding="utf-8")

    finish(check_review(example, {"reports.templates": "ours"}), tmp_path / "out", meddle)
    for name in ("review.en.html", "snapshot/templates/en/ours.toml"):
        assert "As checked" in (tmp_path / "out" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("stored_key", ["inputs/loans.csv", "inputs\\loans.csv"])
def test_a_backslash_path_verifies_whichever_system_stored_it(
    example, tmp_path, no_reports, stored_key
):
    """Release 0.1.0 listed the file by the first name on Windows, and by the second elsewhere."""
    (example.parent / "inputs").mkdir()
    example.with_name("loans.csv").rename(example.parent / "inputs" / "loans.csv")
    edit(example, '"loans.csv"', "'inputs\\loans.csv'")
    out = tmp_path / "out"
    run_review(example, out)
    index, manifest = (
        json.loads((out / n).read_bytes()) for n in ("snapshot/review.json", "manifest.json")
    )
    index["files"][stored_key] = index["files"].pop("inputs/loans.csv")
    (out / "snapshot/review.json").write_bytes(content := json.dumps(index).encode())
    manifest["outputs"]["snapshot/review.json"] = sha256(content).hexdigest()
    (out / "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")
    assert verify_result(out).identical


@pytest.mark.parametrize(("written", "copied"), [("NFC", "NFD"), ("NFD", "NFC")])
def test_hangul_names_recomposed_in_copying_still_verify(
    example, tmp_path, no_reports, written, copied
):
    name, out = unicodedata.normalize(written, "대출명세.csv"), tmp_path / "out"
    example.with_name("loans.csv").rename(example.with_name(name))
    edit(example, "loans.csv", name)
    run_review(example, out)
    (copy,) = out.glob(f"snapshot/files/*/{name}")
    copy.rename(copy.with_name(unicodedata.normalize(copied, name)))
    assert verify_result(out).identical
    run_review(example, out)
    assert len(list(copy.parent.iterdir())) == 1


def test_everything_is_on_the_disk_before_the_swap_depends_on_it(
    example, tmp_path, monkeypatch, no_reports
):
    out, events = tmp_path / "out", []
    run_review(example, out)
    move, unlink = atomic_folder._move, Path.unlink
    monkeypatch.setattr(atomic_folder, "sync", lambda path: events.append(("sync", path)))
    monkeypatch.setattr(
        atomic_folder, "_move", lambda a, b: (events.append(("move", a)), move(a, b))
    )
    monkeypatch.setattr(
        Path, "unlink", lambda p, **k: (events.append(("unlink", p)), unlink(p, **k))
    )
    run_review(example, out)
    moves = [i for i, (kind, _) in enumerate(events) if kind == "move"]
    staged = {path for kind, path in events if kind == "move" and ".jutaek" in path.parts}
    first = {path for _, path in events[: moves[0]]}
    assert len(staged) > 5
    assert first >= staged | {out / ".jutaek" / "journal.draft", out / ".jutaek"}
    committed = events.index(("unlink", out / ".jutaek" / "journal.json"))
    assert {out, out / "snapshot"} <= {path for _, path in events[moves[-1] + 1 : committed]}


@posix_only
def test_a_request_to_stop_during_the_swap_lets_it_finish(
    cli, example, tmp_path, monkeypatch, no_reports
):
    commit = atomic_folder.Folder.commit

    def commit_and_be_stopped(folder):
        commit(folder)
        os.kill(os.getpid(), signal.SIGTERM)

    monkeypatch.setattr(atomic_folder.Folder, "commit", commit_and_be_stopped)
    outcome = cli("run", example, "--out", tmp_path / "out")
    assert (outcome.status, "unchanged" in outcome.err) == (0, False)


class Full:
    def write(self, text):
        raise OSError(errno.ENOSPC, "No space left on device")

    flush = fileno = lambda self: self.write("")
    isatty = staticmethod(lambda: False)


@pytest.mark.parametrize("stream", [Full(), None], ids=["full", "closed"])
def test_output_that_is_lost_does_not_fail_a_run(
    cli, example, tmp_path, monkeypatch, no_reports, stream
):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        patch.setattr(sys, "stderr", stream)
        run = cli("run", example, "--out", tmp_path / "out")
        quote = cli("quote", "--age", 70, "--house-value", 3e8)
    assert (run.status, quote.status) == (0, 2)
    assert verify_result(tmp_path / "out").identical


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="There is no full device")
def test_a_full_output_is_a_clear_error_to_the_very_end_of_the_process():
    with Path("/dev/full").open("wb") as full:
        done = subprocess.run(
            [sys.executable, "-m", "jutaek", "--version"],
            stdout=full,
            stderr=subprocess.PIPE,
            check=False,
        )
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)


@posix_only
@pytest.mark.parametrize("library", ["typer", "numpy"])
def test_ctrl_c_during_an_import_prints_no_traceback(example, library):
    script = f"""
import os, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
class Interrupter:
    def find_spec(self, name, *_):
        if name == {library!r}:
            try:
                os.kill(os.getpid(), signal.SIGINT)
            except KeyboardInterrupt as error:
                raise ImportError("initialization failed") from error  # as compiled modules do
sys.meta_path.insert(0, Interrupter())
from jutaek.cli import main
sys.exit(main(["check", {str(example)!r}]))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (130, b"Stopped. Any earlier result is unchanged.\n")


def test_a_system_error_in_the_projection_is_not_called_a_failure_to_write(
    example, tmp_path, monkeypatch
):
    def fail(*_):
        raise OSError(errno.ENOMEM, "Cannot allocate memory")

    monkeypatch.setattr("jutaek.review.run_valuation", fail)
    with pytest.raises(InputError, match=r"stopped the projection.*Cannot allocate"):
        run_review(example, tmp_path / "out")


def test_a_csv_file_in_the_way_is_refused_before_the_run(example, tmp_path):
    table = tmp_path / "out" / "csv" / "ko" / "summary.csv"
    table.parent.mkdir(parents=True)
    table.write_text("mine", encoding="utf-8")
    stages = []
    with pytest.raises(InputError, match="left alone"):
        finish(
            check_review(example, {"reports.csv": True}),
            tmp_path / "out",
            lambda *a: stages.append(a),
        )
    assert stages == []


@pytest.mark.parametrize(
    "fault", [OSError(errno.ENOLCK, "No locks available"), NotImplementedError()]
)
def test_a_file_system_without_locks_is_named(example, tmp_path, monkeypatch, fault):
    def fail(*_, **__):
        raise fault

    monkeypatch.setattr(atomic_folder.FileLock, "acquire", fail)
    with pytest.raises(InputError, match=r"no locks.*local disk"):
        run_review(example, tmp_path / "out")
