"""Links within the manual, and the pages that the source names, lead somewhere."""

import re

from docs import glossary
from tests.conftest import ROOT

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("validation/**/*.md")]
SOURCES = [
    path
    for folder in ("jutaek", "validation", "benchmarks", "docs", ".ci")
    for path in (ROOT / folder).rglob("*")
    if path.suffix in {".py", ".toml", ".po", ".html", ".j2", ".md"}
]


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them from headings."""
    titles = re.findall(r"(?m)^#+ (.+)$", prose(page))
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def links(page):
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", prose(page)) if "://" not in link]


def resolves(link, start):
    name, _, anchor = link.partition("#")
    target = start.parent / name if name else start
    return target.exists() and (not anchor or anchor in anchors(target))


def test_every_link_and_anchor_resolves():
    found = [(page, link) for page in PAGES for link in links(page)]
    assert found
    assert [(page.name, link) for page, link in found if not resolves(link, page)] == []


def test_every_page_that_the_source_names_exists():
    found = [
        (path, name)
        for path in SOURCES
        for name in re.findall(r"\bdocs/[\w/-]+\.md(?:#[\w-]+)?", path.read_text(encoding="utf-8"))
    ]
    assert found
    assert [(path.name, name) for path, name in found if not resolves(name, ROOT / "docs")] == []


def test_the_glossary_has_the_reports_own_terms():
    page = glossary.PAGE.read_text(encoding="utf-8")
    assert "| 운용배수 | Operating multiple |" in page
    assert glossary.with_tables(page) == page, "Run `make docs`."


def test_each_korean_page_says_that_no_person_reviewed_it():
    pages = list((ROOT / "docs" / "ko").glob("*.md"))
    assert pages
    for page in pages:
        assert "사람의 검수를 거치지 않았습니다" in prose(page)[:300], page.name


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "README.md"
    listed = {index.parent / link.partition("#")[0] for link in links(index)}
    assert set(index.parent.rglob("*.md")) - listed == {index}
