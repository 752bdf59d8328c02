"""The labels by which a file stacks several series, countries or variants in one table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from jutaek.inputs.tabular.grid import parse_distinct
from jutaek.inputs.tabular.headers import choose, spelling_key
from jutaek.inputs.tabular.table import RawTable
from jutaek.messages import tr


def label_text(table: RawTable, position: int, merged: bool) -> pd.Series:
    """A column as tidy text. A label `merged` down several rows is in the first of them only."""
    texts, index = parse_distinct(table.cells[position], str)
    labels = pd.Series(np.array(texts, dtype=object)[index])
    return labels.mask(labels == "").ffill().fillna("") if merged else labels


def series_labels(table: RawTable, position: int, merged: bool) -> pd.Series:
    """Like `label_text`, but a label that is spelt several ways takes its first spelling."""
    labels = label_text(table, position, merged)
    first: dict[str, str] = {}
    spellings = {label: first.setdefault(spelling_key(label), label) for label in labels.unique()}
    written = pd.Series([text for text in table.cells[position].unique().to_pylist() if text])
    keys = written.map(spelling_key)
    if respelt := ", ".join(first[each] for each in keys[keys.duplicated()].unique()[:5]):
        table.note(
            tr(
                "Labels that differ only in spacing, case or punctuation were read as one: "
                "{labels}.",
                labels=respelt,
            ),
            code="respelt_labels",
        )
    return labels.map(spellings)


def chosen_series(table: RawTable, positions: Sequence[int]) -> tuple[str, pd.Series | bool]:
    """The name that the `series` setting picks from these columns of labels, and its rows."""
    texts = [series_labels(table, i, merged=True) for i in positions]
    words = [t for t in texts if not t.str.fullmatch(r"[-\d.,]*").all()]
    if not words:
        return "", True
    names = pd.Series(map(" / ".join, zip(*words, strict=True)))
    name = choose(names.unique().tolist(), table.source.series, "series")
    table.note(tr("Series {name}.", name=name))
    table.skip("other_series", table.rows[names != name])
    return name, names == name
