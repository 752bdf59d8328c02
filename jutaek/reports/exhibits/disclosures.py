"""The method in brief, and the disclosures, which are the review file's own words or nothing."""

from jutaek.reports.document.elements import Column, Exhibit, Section, Table, Word, section
from jutaek.reports.exhibits import glossary
from jutaek.reports.results import Results

_TOPICS = ("business", "projection", "exits", "claims", "value", "ratios", "paths", "omissions")
_COLUMNS = (Column("topic"), Column("statement"))


def method(results: Results) -> Section:
    rows = tuple((Word(f"model.topics.{name}"), Word(f"model.{name}")) for name in _TOPICS)
    return section("method", Exhibit("model", (Table(_COLUMNS, rows),)), glossary.build(results))


def build(results: Results) -> Section:
    rows = tuple(
        (Word(f"statements.topics.{name}"), text or Word("statements.missing"))
        for name, text in results.review.config.disclosures
    )
    return section("disclosures", Exhibit("statements", (Table(_COLUMNS, rows),)))
