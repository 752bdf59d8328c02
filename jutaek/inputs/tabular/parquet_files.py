"""Parquet, laid out as a grid. A small file can hold a vast table, so it is measured first."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular import limits
from jutaek.inputs.tabular.grid import Grid, trimmed
from jutaek.messages import tr


def read_parquet(data: bytes) -> Grid:
    """Row 1 is the header, as it would be in a CSV of the same table."""
    with refusing_damage():
        table = flat_table(data)
        columns = [
            pa.concat_arrays([pa.array([name]), trimmed(cells.cast(pa.string()).fill_null(""))])
            for name, cells in zip(table.column_names, table.columns, strict=True)
            if not name.startswith("__index_level_")
        ]
    return Grid(columns, "parquet")


@contextmanager
def refusing_damage(*others: type[Exception]) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, *others) as error:
        message = tr("The Parquet file cannot be read ({reason}).", reason=str(error))
        raise InputError(Problem(message, tr("Export it again."))) from None


def flat_table(data: bytes) -> Any:
    """The columns that hold no lists or records, if they are within the limits."""
    from pyarrow import parquet

    file = parquet.ParquetFile(pa.BufferReader(data))
    meta = file.metadata
    limits.check_shape(meta.num_rows, meta.num_columns)
    unzipped = sum(meta.row_group(i).total_byte_size for i in range(meta.num_row_groups))
    limits.check(unzipped, limits.UNZIPPED_BYTES, tr("bytes when unzipped"))
    nested = {each.name for each in file.schema_arrow if _is_nested(each.type)}
    names = dict.fromkeys(name for name in file.schema_arrow.names if name not in nested)
    text = 0
    for number, column in enumerate(file.schema):
        for size in _text_sizes(data, file, number) if column.path in names else ():
            text += size
            limits.check(text, limits.UNZIPPED_BYTES, tr("bytes of text"))
    table = file.read(columns=list(names))
    table.validate(full=True)  # reading does not check that text is UTF-8
    return table


def _is_nested(kind: Any) -> bool:
    return bool(pa.types.is_nested(getattr(kind, "storage_type", kind)))


def _text_sizes(data: bytes, file: Any, number: int) -> Iterator[int]:
    """A column's bytes, a piece at a time. The metadata counts a repeated text only once."""
    from pyarrow import parquet

    meta, column = file.metadata, file.schema.column(number)
    if column.physical_type == "FIXED_LEN_BYTE_ARRAY":
        yield column.length * meta.num_rows
    if column.physical_type != "BYTE_ARRAY" or not meta.num_rows:
        return
    chunks = [meta.row_group(i).column(number) for i in range(meta.num_row_groups)]
    longest = max([1, *(chunk.total_uncompressed_size for chunk in chunks)])  # of any one text
    if any(name.startswith("DELTA") for chunk in chunks for name in chunk.encodings):
        rows = max(1, min(meta.num_rows, limits.UNZIPPED_BYTES // longest))
    else:  # as a dictionary, which those encodings do not allow, each text is held once
        file = parquet.ParquetFile(pa.BufferReader(data), read_dictionary=[column.path])
        rows = meta.num_rows
    for group in range(meta.num_row_groups):
        for batch in file.iter_batches(rows, [group], [column.path], use_threads=False):
            yield from map(_bytes_in, batch.columns)


def _bytes_in(cells: Any) -> int:
    if not pa.types.is_dictionary(cells.type):
        return int(cells.nbytes)
    return int(pc.sum(pc.binary_length(cells.dictionary).take(cells.indices)).as_py() or 0)
