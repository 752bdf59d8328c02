"""Who can read the files that hold personal data, and where they are written."""

import os
import stat
import tempfile
from pathlib import Path

import pytest
import xlsxwriter

from jutaek import permissions, run_review
from jutaek.reports.publish import write_reports
from tests.support import tape_of, write_tape

posix = pytest.mark.skipif(os.name != "posix", reason="Windows has no modes")
LISTED = {"reports": {"loan_sheet": True, "csv": True}}


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.fixture
def open_folders(tmp_path, monkeypatch):
    """pytest's own folders are private. Here they count as open, and files start readable."""
    grants, above = permissions._grants, {tmp_path.resolve(), *tmp_path.resolve().parents}
    monkeypatch.setattr(permissions, "_grants", lambda p, *rest: p in above or grants(p, *rest))
    before = os.umask(0o022)
    yield
    os.umask(before)


@posix
@pytest.mark.parametrize(
    ("folder", "file", "expected"),
    [
        (0o755, 0o644, 0o644),
        (0o755, 0o640, 0o640),
        (0o755, 0o600, 0o600),
        (0o755, 0o604, 0o600),
        (0o700, 0o644, 0o600),
        (0o750, 0o644, 0o640),
    ],
)
def test_a_copy_follows_its_source_and_its_folder(tmp_path, open_folders, folder, file, expected):
    (tmp_path / "in").mkdir(folder)
    (tmp_path / "in/tape").touch(file)
    (tmp_path / "copy").touch()
    permissions.restrict(tmp_path / "copy", [tmp_path / "in/tape"])
    assert mode(tmp_path / "copy") == expected


@posix
def test_a_private_tape_stays_private_all_the_way(
    cli, example, tmp_path, open_folders, monkeypatch
):
    tape, old, new = example.with_name("loans.csv"), tmp_path / "old", tmp_path / "new"
    example.parent.chmod(0o755)
    example.with_name("life_table.csv").chmod(0o644)
    tape.chmod(0o600)
    monkeypatch.setattr("jutaek.reports.writers.html.font_face", lambda text: "")  # it is slow
    staging_modes = []

    def watched(results, folder, *templates):
        staging_modes.append(mode(folder))
        return write_reports(results, folder, *templates) if results.attribution else []

    monkeypatch.setattr("jutaek.review.write_reports", watched)
    run_review(example, old)
    write_tape(example, tape_of(example).assign(주민등록번호="481102-2345678").iloc[:1])
    run_review(example, new, settings=LISTED | {"previous": str(old)})
    assert cli("compare", old, new, "--loans", tmp_path / "fates.csv").status == 0

    assert staging_modes == [0o700, 0o700]
    private = [*new.glob("snapshot/**/loans.csv*"), *new.glob("*.xlsx"), *new.glob("csv/*/*")]
    private += [new / "loans.parquet", new / "results.json", new / "manifest.json"]
    assert {"loans.csv", "loans.csv.masked.parquet", "review.en.xlsx"} <= {p.name for p in private}
    assert {mode(path) for path in (*private, tmp_path / "fates.csv")} == {0o600}
    public = [
        new / "review.en.html",
        new / "brief.ko.docx",
        *new.glob("snapshot/**/life_table.csv"),
    ]
    assert [mode(path) for path in public] == [0o644] * 4


@posix
def test_next_years_review_keeps_a_private_file_private(cli, example, tmp_path, monkeypatch):
    monkeypatch.setattr("jutaek.review.write_reports", lambda *arguments: [])
    example.with_name("life_table.csv").chmod(0o600)
    run_review(example, tmp_path / "old")
    assert cli("init", tmp_path / "next", "--previous", tmp_path / "old").status == 0
    assert [mode(path) for path in (tmp_path / "next").rglob("life_table.csv")] == [0o600]


def test_a_stopped_run_leaves_no_rows_in_the_temporary_folder(example, tmp_path, monkeypatch):
    def holding_loans(folder):
        return [p for p in Path(folder).rglob("*") if p.is_file() and b"A-001" in p.read_bytes()]

    def stop(workbook):
        for sheet in workbook.worksheets():
            sheet.row_data_fh.close()
        at_the_stop.extend(holding_loans(tempfile.gettempdir()))
        raise KeyboardInterrupt

    at_the_stop = []
    (tmp_path / "temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    monkeypatch.setattr("jutaek.reports.writers.excel._STREAM_FROM", 1)
    monkeypatch.setattr("jutaek.reports.publish.write_pages", lambda *arguments: None)
    monkeypatch.setattr(xlsxwriter.Workbook, "close", stop)
    with pytest.raises(KeyboardInterrupt):
        run_review(example, tmp_path / "out", settings={"reports.loan_sheet": True})
    assert at_the_stop == holding_loans(tmp_path / "out") == []


@pytest.mark.parametrize(("count", "warns"), [(1, True), (10, False)])
def test_a_run_warns_when_its_figures_identify(cli, example, tmp_path, monkeypatch, count, warns):
    monkeypatch.setattr("jutaek.review.write_reports", lambda *arguments: [])
    write_tape(example, tape_of(example).assign(count=count))
    outcome = cli("run", example, "--out", tmp_path / "out")
    assert outcome.status == 0
    assert ("identify a borrower: see cohorts" in outcome.err) == warns
