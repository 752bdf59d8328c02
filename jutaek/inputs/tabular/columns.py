"""What a table's columns are called and may hold, and finding them among a file's headers."""

from collections.abc import Sequence
from difflib import get_close_matches

from jutaek.errors import Problem, suggest
from jutaek.inputs.tabular.headers import Header, key
from jutaek.inputs.tabular.table import RawTable
from jutaek.models.columns import Column


def names_of(columns: Sequence[Column]) -> list[str]:
    return [name for column in columns for name in column.names]


def map_columns(table: RawTable, columns: Sequence[Column]) -> None:
    """Fill `table.mapping`: by the user's own mapping first, then by name."""
    _map_by_setting(table, columns)
    names = {key(n): c.name for c in columns if c.name not in table.source.columns for n in c.names}
    taken = set(table.mapping.values())
    for position, header in enumerate(table.headers):
        name = next((names[word] for word in header.keys if word in names), None)
        if name is None or position in taken:
            continue
        if name in table.mapping:
            table.problems.add(
                Problem(
                    f"Both {table.heading(name)} and {header.text} could be {name}.",
                    f'Rename one, or set columns = {{ {name} = "{header.text}" }}.',
                    row=table.reading.header_row,
                )
            )
        table.mapping.setdefault(name, position)
    table.problems.raise_any()


def _map_by_setting(table: RawTable, columns: Sequence[Column]) -> None:
    known = [column.name for column in columns]
    for name, wanted in table.source.columns.items():
        found = find_header(table.headers, wanted)
        if name not in known:
            message, cure = f"{name} is not a column of this table.", suggest(name, known)
        elif len(found) != 1:
            message = f"{'More than one' if found else 'No'} column is headed {wanted}."
            cure = "Rename one." if found else suggest(wanted, (h.text for h in table.headers))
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


def lookalike(table: RawTable, column: Column) -> str | None:
    """An unused header that may be a misspelling of `column`."""
    words = {word: header.text for header in unused_headers(table) for word in header.keys}
    near = (get_close_matches(key(name), words, n=1, cutoff=0.8) for name in column.names)
    return next((words[found[0]] for found in near if found), None)


def require(table: RawTable, columns: Sequence[Column], what: str) -> None:
    """Record the required columns that are absent, and warn of misspelt optional ones."""
    absent = [column for column in columns if column.name not in table.mapping]
    missing = [column for column in absent if column.required]
    if missing:
        names = ", ".join(c.name + (f" ({c.names[1]})" if c.names[1:] else "") for c in missing)
        example = lookalike(table, missing[0]) or "its header"
        others = ", ".join(header.text[:40] for header in unused_headers(table)[:20])
        cure = f'Add them, or map yours: columns = {{ {missing[0].name} = "{example}" }}.'
        cure += f" Headers not recognised: {others}." if others else ""
        message = f"{what} needs columns that are missing: {names}."
        table.problems.add(Problem(message, cure, row=table.reading.header_row))
    for column in absent:
        if not column.required and (near := lookalike(table, column)):
            table.warn(
                Problem(
                    f"The column {near} is not used, but looks like {column.name}.",
                    f'If it is, set columns = {{ {column.name} = "{near}" }}.',
                    korean=f"{near} 열은 쓰이지 않았으나 {column.name} 열의 오타로 보입니다.",
                )
            )
