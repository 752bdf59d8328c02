"""The actuary's opinion and the sign-off. Every word in them is a person's, or they are blank."""

from jutaek.reports.document.elements import Column, SignOff, Table, Text, Word
from jutaek.reports.results import Results
from jutaek.reports.signing import figures_code, signed_opinion


def build(results: Results) -> SignOff:
    opinion = signed_opinion(results)
    entries: dict[str, Text] = dict.fromkeys(("text", "actuary", "qualification", "date"), "")
    if opinion:
        entries = {
            "text": opinion.text,
            "actuary": opinion.actuary,
            "qualification": opinion.qualification or "",
            "date": opinion.date.isoformat(),
        }
    entries |= {"signature": "", "figures": figures_code(results)}
    rows = tuple((Word(f"opinion.rows.{name}"), text) for name, text in entries.items())
    return SignOff(Table((Column("topic"), Column("statement")), rows), is_draft=opinion is None)
