"""The two-page brief in Word."""

import json
import re
import shutil
import subprocess
import time
from dataclasses import replace
from io import BytesIO
from zipfile import ZipFile

import docx
import numpy as np
import pytest
from PIL import Image

from jutaek.reports.document.context import context_of
from jutaek.reports.document.wording import Wording
from jutaek.reports.exhibits import compose
from jutaek.reports.writers.html.charts import Drawing, Mark
from jutaek.reports.writers.word import write_brief
from jutaek.reports.writers.word.chart import line_chart


def brief_of(report, language):
    return report.folder / f"brief.{language}.docx"


@pytest.mark.parametrize("language", ["ko", "en"])
def test_the_finding_is_the_reports_word_for_word(any_report, language):
    file = docx.Document(brief_of(any_report, language))
    said = [p for p in file.paragraphs if p.style.name in ("Verdict", "List Bullet")]
    page = any_report.text(language)
    assert said[0].style.name == "Verdict" and len(said) >= 5
    assert [p.text for p in said if " ".join(p.runs[-1].text.split()) not in page] == []
    assert len(file.inline_shapes) == 1


def test_the_headline_table_has_the_worked_examples_figures(reported):
    report = reported("minimal")
    expected = json.loads(report.review.with_name("expected.json").read_text(encoding="utf-8"))
    table = docx.Document(brief_of(report, "ko")).tables[0]
    cells = {row.cells[0].text: row.cells[1].text for row in table.rows}
    assert cells["경제적 가치"] == f"△{-expected['economic_value'] / 1e8:.2f}"
    assert cells["운용배수"] == f"{expected['operating_multiple']:.1f}배"


def test_the_headline_tables_rows_add_up_to_economic_value(any_report):
    rows = docx.Document(brief_of(any_report, "en")).tables[0].rows
    labels = [row.cells[0].text for row in rows]
    added = rows[labels.index("Capital resources") : labels.index("Economic value") + 1]
    *parts, value = (float(r.cells[1].text.replace(",", "").replace("−", "-")) for r in added)
    assert sum(parts) == pytest.approx(value, abs=0.002 * sum(map(abs, parts)))


@pytest.mark.parametrize(("case", "marked"), [("khfc", True), ("minimal", False)])
def test_each_page_says_if_it_is_a_draft_and_if_the_loans_are_synthetic(reported, case, marked):
    header = docx.Document(brief_of(reported(case), "ko")).sections[0].header
    assert ("합성 자료" in header.paragraphs[0].text) is marked
    assert "초안" in header.paragraphs[0].text


def test_a_signed_review_is_no_draft(reported, tmp_path):
    results = reported("minimal").results
    unsigned = compose(results)
    sign_off = replace(unsigned.summary.sign_off, is_draft=False)
    signed = replace(unsigned, summary=replace(unsigned.summary, sign_off=sign_off))
    translate = Wording("ko", results.programme, context_of(results) | {"signed": True})
    write_brief(signed, translate, tmp_path / "signed.docx")
    with ZipFile(tmp_path / "signed.docx") as file:
        assert not any("초안".encode() in file.read(name) for name in file.namelist())


def test_it_is_a4_in_korean_and_names_nobody(reported):
    path = brief_of(reported("khfc"), "ko")
    page = docx.Document(path).sections[0]
    assert (round(page.page_width.mm), round(page.page_height.mm)) == (210, 297)
    with ZipFile(path) as file:
        styles, about = (file.read(n).decode() for n in ("word/styles.xml", "docProps/core.xml"))
    assert 'w:eastAsia="맑은 고딕"' in styles and 'w:eastAsia="ko-KR"' in styles
    assert set(re.findall(r"<\w+:(\w+)", about)) == {"coreProperties", "title", "language"}


def test_the_same_figures_give_the_same_bytes_on_another_day(reported, tmp_path, monkeypatch):
    report, tomorrow = reported("hecm"), time.time() + 86_400
    results = report.results
    monkeypatch.setattr(time, "time", lambda: tomorrow)
    translate = Wording("ko", results.programme, context_of(results))
    write_brief(compose(results), translate, tmp_path / "again.docx")
    assert (tmp_path / "again.docx").read_bytes() == brief_of(report, "ko").read_bytes()


def test_a_long_name_with_a_control_character_is_written(reported, tmp_path):
    results, name = reported("minimal").results, "Our\x07 <fund> " * 40
    context = context_of(results)
    context["disclosures"] |= {"fund_name": name}
    write_brief(compose(results), Wording("en", results.programme, context), tmp_path / "a.docx")
    assert docx.Document(tmp_path / "a.docx").paragraphs[0].text.count("Our\ufffd <fund>") == 40


def test_the_charts_line_breaks_at_a_gap_and_stops_at_the_plots_edge():
    line, level = Mark("M0 50h0L40 50M60 50h0L100 -900", "#ff0000", "line"), "#0000ff"
    marks = [line, Mark("M0 0h0L100 0", level, "level"), Mark("M0 100h0L100 100", level, "level")]
    picture = line_chart(Drawing("", marks=marks, legend=[("", "#000000", "line")]))
    pixels = np.array(Image.open(BytesIO(picture))).astype(int)
    rows, across = np.nonzero(pixels[..., 0] - pixels[..., 2] > 128)
    edges, span = np.nonzero(pixels[..., 2] - pixels[..., 0] > 128)
    places = (across - span.min()) / np.ptp(span)
    assert not ((places > 0.42) & (places < 0.58)).any() and (places > 0.6).any()
    assert rows.min() == pytest.approx(edges.min(), abs=1)
    assert rows[places < 0.4].mean() == pytest.approx((edges.min() + edges.max()) / 2, abs=2)


def test_libreoffice_prints_two_pages_at_most(reported, program, tmp_path):
    writer, names = program("lowriter"), []
    for case in ("khfc", "hecm"):
        for language in ("ko", "en"):
            names.append(
                shutil.copy(
                    brief_of(reported(case), language), tmp_path / f"{case}-{language}.docx"
                )
            )
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "pdf", "--outdir", tmp_path]
    subprocess.run([writer, profile, *convert, *names], check=True, timeout=600)
    pages = [len(re.findall(rb"/Type ?/Page\b", n.with_suffix(".pdf").read_bytes())) for n in names]
    assert set(pages) <= {1, 2}
