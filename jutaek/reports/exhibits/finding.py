"""The overall finding and the limits behind it. reports/adequacy.py has the rules."""

from jutaek.reports.adequacy import Adequacy, JudgedLimit
from jutaek.reports.document.elements import (
    Column,
    Figure,
    Finding,
    Kind,
    Row,
    Table,
    Word,
    word,
)
from jutaek.reports.exhibits.common import MEASURES, verdict
from jutaek.reports.results import Results

_POINTS = ("limits", "duration", "margin", "assumptions", "change")
_TONES = {"breach": "bad", "deficit": "bad", "adequate": "good"}
_FINER = {Kind.MULTIPLE: Kind.FINE_MULTIPLE, Kind.PERCENT: Kind.RATE}


def build(adequacy: Adequacy) -> Finding:
    facts = {"authorities": {each.name: _authority(each) for each in adequacy.limits}}
    points = ((Word(f"finding.labels.{name}"), Word(f"finding.{name}", facts)) for name in _POINTS)
    return Finding(Word("finding.verdict", tone=_TONES.get(adequacy.verdict, "")), tuple(points))


def limits_table(results: Results, adequacy: Adequacy) -> Table:
    """The page lists first those that bind in law."""
    rows: list[Row] = []
    for limit, judged in zip(results.limits.itertuples(), adequacy.limits, strict=True):
        kind = MEASURES[limit.measure]
        value = getattr(results.headline, limit.measure)
        if limit.breached and value is not None and abs(value - limit.limit) < 0.03 * limit.limit:
            kind = _FINER[kind]  # rounded, it might seem to be just within its limit
        level = Word(f"bounds.{limit.measure}", {"limit": limit.limit})
        standing = Word(f"standings.{judged.standing}", {"authority": _authority(judged)})
        label = Word(f"limits.{limit.name}")
        rows.append((label, level, Figure(value, kind), _status(judged), standing))
    shown = (
        *(Column("limit"), Column("bound"), Column("actual", Kind.NUMBER), Column("status")),
        Column("standing", label=Word("standings.heading")),
    )
    order = sorted(range(len(rows)), key=lambda at: adequacy.limits[at].standing != "law")
    return Table(shown, tuple(rows), Word("summary.limits"), on_page=tuple(order))


def _authority(limit: JudgedLimit) -> Word:
    """The article behind a programme's own limit, where its wording gives one."""
    return Word(f"authorities.{limit.name}", otherwise="")


def _status(limit: JudgedLimit) -> Word:
    if limit.verdict == "undecided":
        return word("undecided")
    failed = "breached" if limit.standing == "law" else "not_met"
    return verdict(limit.verdict == "short", "met", failed)
