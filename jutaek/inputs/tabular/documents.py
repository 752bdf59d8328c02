"""JSON, laid out as a grid so that the same rules read it."""

import json
from typing import Any

from jutaek.errors import InputError, Problem
from jutaek.inputs.library_messages import library_message
from jutaek.inputs.tabular import limits
from jutaek.inputs.tabular.grid import Grid, columns_of
from jutaek.messages import tr


def read_json(utf8: bytes, encoding: str) -> Grid:
    """An ECOS API reply, HUD's factors by age, or any list of flat records."""
    limits.check(len(utf8), limits.DOCUMENT_BYTES, tr("bytes"))
    try:
        document = json.loads(utf8, object_pairs_hook=_refuse_duplicate_keys)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        message = tr("This is not valid JSON ({reason}).", reason=library_message(error))
        raise InputError(Problem(message, tr("Download it again."))) from None
    rows = [["" if cell is None else str(cell) for cell in row] for row in _json_rows(document)]
    try:
        columns = columns_of(rows)
    except UnicodeEncodeError as error:  # JSON can escape half of a surrogate pair
        message = tr(
            "The JSON holds {code!a}, which is only half a character.",
            code=error.object[error.start],
        )
        raise InputError(Problem(message, tr("Download it again."))) from None
    return Grid(columns, "json", encoding, warnings=_truncation_warnings(document))


def _truncation_warnings(document: Any) -> tuple[Problem, ...]:
    """ECOS answers a page at a time."""
    match document:
        case {"StatisticSearch": {"list_total_count": int(total), "row": rows}} if total > len(
            rows
        ):
            message = tr(
                "The reply holds {count:,} of the {total:,} rows that ECOS found.",
                count=len(rows),
                total=total,
            )
            return (Problem(message, tr("Ask for the rest, and name both files.")),)
    return ()


def _refuse_duplicate_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise InputError(Problem(tr("The key appears twice."), tr("Keep one."), key=key))
        members[key] = value
    return members


def _json_rows(document: Any) -> list[list[Any]]:
    match document:
        case {"RESULT": {"MESSAGE": reply}}:
            message = tr("This is an ECOS error reply: {reply}", reply=reply)
            raise InputError(Problem(message, tr("Ask ECOS again.")))
        case {"StatisticSearch": {"row": list(records)}}:
            return _json_rows(records)
        case {"ratesPct": list(rates), "byAge": dict(ages)} if all(
            isinstance(factors, list) for factors in ages.values()
        ):
            header = ["age", *(f"{rate}%" for rate in rates)]
            return [header, *([age, *factors] for age, factors in ages.items())]
        case [_, *_] if all(isinstance(record, dict) for record in document):
            names = list(dict.fromkeys(name for record in document for name in record))
            limits.check_shape(len(document), len(names))
            return [names, *([record.get(name) for name in names] for record in document)]
    raise InputError(
        Problem(
            tr("The JSON holds no table that jutaek knows."),
            tr("Supply an ECOS StatisticSearch reply, a list of records, or a CSV."),
        )
    )
