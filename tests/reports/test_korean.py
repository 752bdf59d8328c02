"""The Korean reports hold no English, and one way of writing figures."""

import re
from html import unescape
from zipfile import ZipFile

import pytest

from jutaek.inputs.tabular.units import parse_unit
from jutaek.programmes import all_programmes
from jutaek.reports.document.context import context_of
from jutaek.reports.document.wording import Wording
from jutaek.reports.exhibits import compose
from jutaek.reports.exhibits.assumptions import label_of
from jutaek.reports.exhibits.loans import loan_listing
from jutaek.reports.writers.csv_files import write_csv_files

# What Korean documents also write in Latin letters.
BODIES = {"FHA", "FHFA", "HUD", "HECM", "KB", "UN", "jutaek"}
SERIES = {"CD", "COFIX", "ECOS", "FRED", "GS", "USSTHPI", "CC", "BY", "IGO"}  # and a licence
MEASURES = {"VaR", "CTE", "PD", "LGD", "BIS", "ASOP", "CIR"}
FORMATS = {"CSV", "HTML", "UTF", "SHA"}
BORROWED = re.compile(r"K-function|\(Shapley value\)")  # KHFC's own paper writes the first so
# What a reader must type or find as it stands: files, hashes, commands, keys and made-up loan ids.
VERBATIM = re.compile(
    r"[\w.-]+\.(csv|json|xlsx?|toml|docx|html)|[0-9a-f]{64}|jutaek \w+( --[\w-]+)*"
    r"|\b[a-z_]+(\.[a-z_]+)+|[a-z_]+(?= 키)|SYN-\d+",
    re.ASCII,
)


def office_text(path):
    """Cells, sheet names, charts, paragraphs, headers and footers."""
    with ZipFile(path) as file:
        xml = "".join(file.read(name).decode() for name in file.namelist() if name.endswith(".xml"))
    found = re.findall(r'<(?:[aw]:)?t(?: [^>]*)?>([^<]*)<|<sheet name="([^"]*)"', xml)
    return unescape("\n".join(map("".join, found)))


def korean_outputs(report, folder):
    results = report.results
    translate = Wording("ko", results.programme, context_of(results))
    write_csv_files(compose(results), translate, folder / "csv", loan_listing(results))
    yield "page", report.text("ko")
    yield "workbook", office_text(report.workbook("ko"))
    yield "brief", office_text(report.folder / "brief.ko.docx")
    for path in (folder / "csv").iterdir():
        yield path.name, path.read_text(encoding="utf-8-sig")


@pytest.mark.parametrize("case", ["khfc", "hecm", "fitted"])
def test_no_english_leaks(reported, case, tmp_path):
    report = reported(case)
    readings = report.results.review.files.readings.values()
    headers = {header for each in readings for header in each.columns.values()}
    own = {name.strip() for header in headers for name in header.split(",")}  # the user's text
    leaks, unsettled = {}, {}
    for name, text in korean_outputs(report, tmp_path):
        text = re.sub(
            r"\(([a-z_, ]+)\)", lambda m: m[0] * (set(m[1].split(", ")) - own != set()), text
        )
        words = set(re.findall("[A-Za-z]{2,}", VERBATIM.sub("", BORROWED.sub("", text))))
        leaks |= dict.fromkeys(words - BODIES - SERIES - MEASURES - FORMATS, name)
        # A particle that was not chosen, or a minus sign where the rest have △.
        found = re.findall(r".{0,9}(?:은\(는|이\(가|을\(를|과\(와|\(으\)로|(?<!e)−\d)", text)
        unsettled |= dict.fromkeys(found, name)
    assert leaks == {}
    assert unsettled == {}


def test_the_sign_of_a_negative_figure_is_explained(reported):
    report = reported("minimal")
    files = (report.workbook("ko"), report.folder / "brief.ko.docx")
    assert all("△는 음수" in text for text in (report.text("ko"), *map(office_text, files)))
    assert "△" not in report.text("en")


@pytest.mark.parametrize("programme", all_programmes(), ids=lambda each: each.name)
def test_every_column_and_code_of_a_tape_has_a_korean_name(programme):
    strings = Wording("ko", programme, {}).strings
    columns = programme.loan_schema.in_files
    keys = [f"fields.{column.name}" for column in columns]
    keys += [f"values.{c.name}.{code}" for c in columns if not c.extract_only for code in c.choices]
    assert [key for key in keys if not re.search("[가-힣]", strings.get(key, ""))] == []


def test_a_key_that_ends_in_a_code_names_it_in_korean(reported):
    translate = Wording("ko", reported("khfc").results.programme, {})
    assert translate(label_of("economy.house_type_growth_spreads.officetel")).endswith("오피스텔")
    assert translate(label_of("economy.region_price_shocks.Jeju City")).endswith(": Jeju City")


def test_a_files_units_are_in_korean(reported):
    translate = Wording("ko", reported("khfc").results.programme, {})
    said = [
        translate.word("reading.unit", name="balance", label="보증잔액", unit=parse_unit(unit).name)
        for unit in ("천원", "백만 달러", "억원", "%")
    ]
    assert said == ["보증잔액: 천원", "보증잔액: 백만달러", "보증잔액: 억원", "보증잔액: %"]
