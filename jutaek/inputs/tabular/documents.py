"""JSON, laid out as a grid so that the same rules read it."""

import json
from typing import Any

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular import limits
from jutaek.inputs.tabular.grid import Grid, columns_of


def read_json(utf8: bytes, encoding: str) -> Grid:
    """An ECOS API reply, HUD's factors by age, or any list of flat records."""
    limits.check(len(utf8), limits.DOCUMENT_BYTES, "bytes")
    try:
        document = json.loads(utf8, object_pairs_hook=_refuse_duplicate_keys)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(
            Problem(f"This is not valid JSON ({error}).", "Download it again.")
        ) from None
    rows = [["" if cell is None else str(cell) for cell in row] for row in _json_rows(document)]
    try:
        columns = columns_of(rows)
    except UnicodeEncodeError as error:  # JSON can escape half of a surrogate pair
        message = f"The JSON holds {error.object[error.start]!a}, which is only half a character."
        raise InputError(Problem(message, "Download it again.")) from None
    return Grid(columns, "json", encoding, warnings=_truncation_warnings(document))


def _truncation_warnings(document: Any) -> tuple[Problem, ...]:
    """ECOS answers a page at a time."""
    match document:
        case {"StatisticSearch": {"list_total_count": int(total), "row": rows}} if total > len(
            rows
        ):
            message = f"The reply holds {len(rows):,} of the {total:,} rows that ECOS found."
            korean = f"ECOS 조회 결과 {total:,}건 중 {len(rows):,}건만 들어 있습니다."
            return (Problem(message, "Ask for the rest, and name both files.", korean=korean),)
    return ()


def _refuse_duplicate_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise InputError(Problem("The key appears twice.", "Keep one.", key=key))
        members[key] = value
    return members


def _json_rows(document: Any) -> list[list[Any]]:
    match document:
        case {"RESULT": {"MESSAGE": message}}:
            raise InputError(Problem(f"This is an ECOS error reply: {message}", "Ask ECOS again."))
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
            "The JSON holds no table that jutaek knows.",
            "Supply an ECOS StatisticSearch reply, a list of records, or a CSV.",
        )
    )
