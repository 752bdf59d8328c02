import pandas as pd
import pytest

from validation import capital, options
from validation.__main__ import PAGE, all_cells, sections, write_page
from validation.cells import FOLDER, Cells
from validation.markdown import table


def needs_data(data):
    return f"## From {data.name}"


def test_table_sets_figures_to_the_right():
    assert table(("Name", "Value"), [("a|b", 1.5)]).splitlines() == [
        "| Name | Value |",
        "| --- | ---: |",
        r"| a\|b | 1.5 |",
    ]


def test_a_summary_counts_the_cells_and_lists_every_miss():
    rows = pd.DataFrame(
        {"case": "A", "age": [60, 70, 80], "published": 200, "computed": [201, 190, None]}
    )
    lines = Cells("x", rows.assign(tolerance=0.01, source="S"), True).summary().splitlines()
    assert "| A | 3 | 5.00% | 1.00% | 2 |" in lines
    assert lines[-2:] == [
        "- A (age 70): published 200, computed 190.",
        "- A (age 80): published 200, computed nan.",
    ]


def test_the_committed_cells_and_their_summaries_are_current(tmp_path):
    page, committed = PAGE.read_text(encoding="utf-8"), PAGE.with_name(FOLDER)
    for cells in all_cells():
        cells.write(tmp_path)
        assert cells.summary() in page, "Run `make validation`."
    assert {each.name for each in committed.iterdir()} == {each.name for each in tmp_path.iterdir()}
    for fresh in tmp_path.iterdir():
        both = (pd.read_csv(path, encoding="utf-8-sig") for path in (fresh, committed / fresh.name))
        pd.testing.assert_frame_equal(*both, rtol=1e-9, atol=2e-6)


def test_options_come_before_capital():
    found = sections()
    assert found.index(capital.section) == found.index(options.section) + 1


def test_the_page_holds_every_section(tmp_path):
    page = tmp_path / "page.md"
    write_page([options.section, capital.section, needs_data], tmp_path, page)
    text = page.read_text(encoding="utf-8")
    assert "(put, 5.57% for 22 years): published 6,516, computed 6,156." in text
    assert "- [Regulatory capital](#regulatory-capital)" in text
    assert text.endswith(f"## From {tmp_path.name}\n")


def test_without_the_public_files_nothing_is_written(tmp_path):
    with pytest.raises(SystemExit, match="public data files"):
        write_page([capital.section, needs_data], tmp_path / "absent", tmp_path / "page.md")
    assert not (tmp_path / "page.md").exists()
