"""What a table's columns are called and may hold, and finding them among a file's headers."""

from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher, get_close_matches

import pyarrow as pa

from jutaek.errors import Problem, suggest
from jutaek.inputs.tabular.grid import MISSING_MARKS, clean, parse_distinct
from jutaek.inputs.tabular.headers import Header, key
from jutaek.inputs.tabular.table import RawTable
from jutaek.messages import joined, tr
from jutaek.models.columns import Column

HEADERS_LISTED = 30


def names_of(columns: Sequence[Column]) -> list[str]:
    return [name for column in columns for name in (*column.names, *column.fallbacks)]


def map_columns(table: RawTable, columns: Sequence[Column]) -> None:
    """Fill `table.mapping`: by the user's own mapping first, then by name. Apply `values`."""
    _map_by_setting(table, columns)
    _check_ignored(table)
    names = {key(n): c.name for c in columns if c.name not in table.source.columns for n in c.names}
    taken = set(table.mapping.values()) | ignored_positions(table)
    for position, header in enumerate(table.headers):
        name = next((names[word] for word in header.keys if word in names), None)
        if name is None or position in taken:
            continue
        if name in table.mapping:
            table.problems.add(
                Problem(
                    tr(
                        "Both {one} and {other} could be {name}.",
                        one=table.heading(name),
                        other=header.text,
                        name=name,
                    ),
                    tr(
                        'Rename one, or set columns = {{ {name} = "{header}" }}.',
                        name=name,
                        header=header.text,
                    ),
                    row=table.reading.header_row,
                )
            )
        table.mapping.setdefault(name, position)
    for column in columns:
        found = (i for name in column.fallbacks for i in find_header(table.headers, name))
        for position in sorted(set(found) - taken - set(table.mapping.values())):
            table.mapping.setdefault(column.name, position)
    _recode(table, columns)
    table.problems.raise_any()


def ignored_positions(table: RawTable) -> set[int]:
    return {found for wanted in table.source.ignore for found in find_header(table.headers, wanted)}


def _check_ignored(table: RawTable) -> None:
    for wanted in table.source.ignore:
        found = find_header(table.headers, wanted)
        if not found:
            cure = tr("Remove it, or choose from: {headers}.", headers=_listed(table.headers))
            table.problems.add(
                Problem(tr("No column is headed {wanted}.", wanted=wanted), cure, key="ignore")
            )
        elif set(found) & set(table.mapping.values()):
            message = tr("{wanted} is both mapped and ignored.", wanted=wanted)
            table.problems.add(Problem(message, tr("Remove one of the two."), key="ignore"))


def _recode(table: RawTable, columns: Sequence[Column]) -> None:
    """Replace the user's codes in the cells themselves, so that every later check sees them."""
    known = {column.name: column for column in columns}
    for name, codes in table.source.values.items():
        if name not in table.mapping:
            message = tr("{name} is not a column of this table.", name=name)
            cure = suggest(name, known)
            if name in known:
                message = tr("No column is read as {name}.", name=name)
                cure = tr("Name its header under columns.")
            table.problems.add(Problem(message, cure, key=f"values.{name}"))
            continue
        choices = known[name].choices
        spellings = {key(s) for choice, others in choices.items() for s in ("", choice, *others)}
        for code, value in codes.items():
            if choices and key(value) not in spellings:
                message = tr("{value} is not a known {name}.", value=value, name=name)
                cure = tr("Use: {choices}.", choices=", ".join(choices))
                table.problems.add(Problem(message, cure, key=f"values.{name}.{code}"))
        position = table.mapping[name]
        texts, index = parse_distinct(table.cells[position], str)
        wanted = {_code(code): value for code, value in codes.items()}
        cells = pa.array([wanted.get(_code(text), text) for text in texts]).take(index)
        if list(table.mapping.values()).count(position) > 1:  # such as both status and exit_cause
            table.mapping[name] = len(table.cells)
            table.headers.append(table.headers[position])
            table.cells.append(cells)
        else:
            table.cells[position] = cells


def _code(text: str) -> str:
    """A code in any case. A workbook may hold the code 1 as 1.0."""
    return "" if text in MISSING_MARKS else clean(text).casefold().removesuffix(".0")


def _map_by_setting(table: RawTable, columns: Sequence[Column]) -> None:
    known = [column.name for column in columns]
    for name, wanted in table.source.columns.items():
        found = find_header(table.headers, wanted)
        if name not in known:
            message = tr("{name} is not a column of this table.", name=name)
            cure = suggest(name, known)
        elif not found:
            message = tr("No column is headed {wanted}.", wanted=wanted)
            cure = suggest(wanted, (h.text for h in table.headers))
        elif len(found) > 1:
            message, cure = (
                tr("More than one column is headed {wanted}.", wanted=wanted),
                tr("Rename one."),
            )
        else:
            table.mapping[name] = found[0]
            continue
        table.problems.add(Problem(message, cure, key=f"columns.{name}"))


def find_header(headers: Sequence[Header], wanted: str) -> list[int]:
    exact = [i for i, header in enumerate(headers) if header.text == wanted]
    return exact or [i for i, header in enumerate(headers) if key(wanted) in header.keys]


def unused_headers(table: RawTable) -> list[Header]:
    used = set(table.mapping.values())
    return [header for i, header in enumerate(table.headers) if header.parts and i not in used]


def _listed(headers: Sequence[Header]) -> str:
    return ", ".join(header.text[:40] for header in headers[:HEADERS_LISTED] if header.parts)


def _lookalike(table: RawTable, column: Column) -> tuple[str, bool]:
    """An unused header that is spelt like `column`, if any, and whether it is merely a slip."""
    ignored = [table.headers[position] for position in ignored_positions(table)]
    headers = (header for header in unused_headers(table) if header not in ignored)
    words = {word: header.text for header in headers for word in header.keys}
    for name in map(key, column.names):
        for word in get_close_matches(name, words, n=1, cutoff=0.8):
            return words[word], _is_slip(word, name)
    return "", False


def _is_slip(word: str, name: str) -> bool:
    """One letter wrong, or two swapped. One more letter, or one syllable of Hangul, can change
    the meaning: drawn and undrawn, 인출한도 and 미인출한도, 보증료 and 보증료율.
    """
    if not (word + name).isascii() or not (word + name).isalpha():
        return False
    shared = sum(block.size for block in SequenceMatcher(None, word, name).get_matching_blocks())
    return max(len(word), len(name)) - shared <= 1 and word[0] == name[0]


def require(
    table: RawTable, columns: Sequence[Column], what: str, hints: Mapping[str, str] | None = None
) -> bool:
    """Whether every required column is there. Records those that are not, and warns of misspelt
    optional ones.
    """
    absent = [column for column in columns if column.name not in table.mapping]
    missing = [column for column in absent if column.required]
    if missing:
        names = ", ".join(c.name + (f" ({c.names[1]})" if c.names[1:] else "") for c in missing)
        near, slip = _lookalike(table, missing[0])
        example = near if slip else tr("its header")
        cures: list[str] = [
            tr(
                'Add them, or map yours: columns = {{ {name} = "{example}" }}.',
                name=missing[0].name,
                example=example,
            )
        ]
        cures += [hints[c.name] for c in missing if hints and c.name in hints]
        if others := _listed(unused_headers(table)):
            cures.append(tr("Headers not recognised: {headers}.", headers=others))
        message = tr("{what} needs columns that are missing: {names}.", what=what, names=names)
        table.problems.add(Problem(message, joined(" ", cures), row=table.reading.header_row))
    for column in absent:
        near, slip = _lookalike(table, column)
        if near and not column.required:
            table.warn(_misspelt(near, column.name) if slip else _near_name(near))
    return not missing


def _misspelt(header: str, name: str) -> Problem:
    return Problem(
        tr("The column {header} is not used, but looks like {name}.", header=header, name=name),
        tr('If it is, set columns = {{ {name} = "{header}" }}.', name=name, header=header),
    )


def _near_name(header: str) -> Problem:
    return Problem(
        tr(
            "The column {header} is not used. Its name is near that of a column which the file "
            "lacks, but it may mean something else.",
            header=header,
        ),
        tr('See what the manual says of each column, or set ignore = ["{header}"].', header=header),
    )
