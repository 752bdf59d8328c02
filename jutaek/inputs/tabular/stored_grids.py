"""A file's cells, kept as Parquet in place of the file. They read back as the file itself did.

A snapshot keeps these where the file holds resident numbers. Each grid is found by the `sheet`
setting that chose it, and all else that the file held is left behind.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_type_hints

import pyarrow as pa
from pydantic import TypeAdapter

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular.grid import Grid
from jutaek.inputs.tabular.parquet_files import flat_table, refusing_damage
from jutaek.messages import tr

_MARK = b"jutaek.grids"
_WIDTHS = "widths"


def _details() -> dict[str, TypeAdapter[Any]]:
    """All of a grid that is not an array."""
    types = get_type_hints(Grid).items()
    return {name: TypeAdapter(each) for name, each in types if name not in ("columns", _WIDTHS)}


def write_grids(grids: Mapping[str | None, Grid], path: Path) -> None:
    """The grids stand one below another, and the file's metadata says where each begins."""
    from pyarrow import parquet

    tables, described = [], []
    for setting, grid in grids.items():
        columns = {str(number): cells for number, cells in enumerate(grid.columns, 1)}
        tables.append(pa.table(columns | ({} if grid.widths is None else {_WIDTHS: grid.widths})))
        details = {
            name: each.dump_python(getattr(grid, name), mode="json")
            for name, each in _details().items()
        }
        shape = {"height": grid.height, "width": len(grid.columns)}
        described.append({"setting": setting, **shape, "details": details})
    table = pa.concat_tables(tables, promote_options="default")
    with path.open("wb") as file:  # Arrow itself opens only paths that are UTF-8
        parquet.write_table(table.replace_schema_metadata({_MARK: json.dumps(described)}), file)


def stored_grid(data: bytes, sheet: str | None) -> Grid | None:
    """None for any other Parquet file."""
    from pyarrow import parquet

    with refusing_damage():
        metadata = parquet.read_schema(pa.BufferReader(data)).metadata or {}
    if _MARK not in metadata:
        return None
    with refusing_damage(KeyError, TypeError, AttributeError):  # the description may be damaged
        first = 0
        for each in json.loads(metadata[_MARK]):
            if each["setting"] == sheet:
                table, types = flat_table(data).slice(first, each["height"]), _details()
                columns = [table[str(n + 1)].combine_chunks() for n in range(each["width"])]
                details = {k: types[k].validate_python(v) for k, v in each["details"].items()}
                widths = table[_WIDTHS].to_numpy() if _WIDTHS in table.column_names else None
                return Grid(columns, **details, widths=widths)
            first += each["height"]
    message = tr("This masked copy holds only the sheets that its review read.")
    raise InputError(Problem(message, tr("Set sheet as that review did."), key="sheet"))
