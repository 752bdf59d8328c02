"""What Excel cannot hold: some sheet names, and very long text."""

from dataclasses import replace

import openpyxl
import pytest

from jutaek.reports.document.context import context_of
from jutaek.reports.document.elements import section
from jutaek.reports.document.wording import Wording
from jutaek.reports.exhibits import compose, disclosures
from jutaek.reports.writers.excel import write_workbook


@pytest.mark.parametrize("title", ["Summary: 2025/26 [draft]?" * 2, "'", "History", "1.1 Method"])
def test_any_title_gives_a_valid_sheet_name(reported, tmp_path, title):
    results = reported("minimal").results
    wording = Wording("en", results.programme, context_of(results))
    wording.strings |= {"summary.title": title, "model.title": "Method", "model.sheet": "Method"}
    sections = (disclosures.method(results),)
    nothing = section("workings")
    document = replace(compose(results), sections=sections, workings=nothing, planning=nothing)
    assert write_workbook(document, wording, tmp_path / "book.xlsx", None) == []
    summary, method, _glossary = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert 0 < len(summary.title) <= 31 and summary.title not in ("History", method.title)
    assert method["A3"].hyperlink.location == f"'{summary.title}'!A1"


def test_text_past_the_cell_limit_is_marked_and_warned_of(cli, example, tmp_path, monkeypatch):
    monkeypatch.setattr("jutaek.reports.publish.write_pages", lambda *arguments: None)
    long = f"disclosures.purpose='{'word ' * 8000}'"
    outcome = cli("run", example, "--out", tmp_path / "out", "--set", long)
    assert "review.en.xlsx: Text is cut at Excel's limit of 32,767 characters" in outcome.err
    book = openpyxl.load_workbook(tmp_path / "out/review.en.xlsx", read_only=True)
    (sheet,) = (each for each in book if "Disclosures" in each.title)
    (text,) = (cell for row in sheet.values for cell in row if str(cell).startswith("word word"))
    book.close()
    assert 32_000 < len(text) <= 32_767 and text.endswith("limit for a cell]")
