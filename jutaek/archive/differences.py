"""Where a rerun's results differ from stored ones.

What a later version has added is no difference: a key, or a row of a list whose rows have names.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from unicodedata import normalize

from jutaek.messages import tr

RELATIVE_TOLERANCE = 1e-9
_NOT_MONEY = re.compile(r"ratio|multiple|rate|chance|share|level|size|volatility|\.(pd|lgd|k)$")
# The keys that name a list's rows, in the order in which they are tried. Other lists, such as
# those by year, are matched by position and must keep their length.
_ROW_NAMES = (("name",), ("key",), ("book", "event"), ("book",))


@dataclass(frozen=True)
class Difference:
    # As in headline.npv, fiscal_years[2].cash or attribution.steps[interest].change. The second
    # row of one name is capital_standards[bis#2].
    path: str
    stored: Any
    rerun: Any  # None where it has gone

    def describe(self) -> str:
        return tr(
            "{path} was {stored}, and is now {rerun}",
            path=self.path,
            stored=str(self.stored)[:60],
            rerun=str(self.rerun)[:60],
        )


def differences(
    stored: dict[str, Any], rerun: dict[str, Any], exact: bool = False
) -> list[Difference]:
    """Unless it is to be `exact`, the comparison allows for rounding."""
    # An amount that is a small difference of large sums is only as exact as those sums.
    sums = sum(abs(value) for key, value in rerun["base"].items() if key.startswith("pv_"))
    rounding = 1e-12 * (sums + abs(rerun["base"]["capital_resources"]))

    def agree(old: Any, new: Any, keys: str) -> bool:
        if isinstance(old, str) and isinstance(new, str):  # copying may recompose a file's name
            return normalize("NFC", old) == normalize("NFC", new)
        if exact or not (isinstance(old, float) and isinstance(new, float)):
            return bool(old == new)
        floor = 1e-12 if _NOT_MONEY.search(keys) else rounding
        return math.isclose(old, new, rel_tol=RELATIVE_TOLERANCE, abs_tol=floor)

    return [
        Difference(path.lstrip("."), old, new)
        for path, keys, old, new in _pairs(_figures(stored), rerun, "", "")
        if not agree(old, new, keys)
    ]


def _figures(results: dict[str, Any]) -> dict[str, Any]:
    """Warnings are wording, and a self-check's gap is rounding noise. Both differ by version."""
    figures = {key: value for key, value in results.items() if key != "warnings"}
    with suppress(KeyError, TypeError):  # damaged checks stay as they are, and so differ
        figures["checks"] = [{k: row[k] for k in ("name", "passed")} for row in results["checks"]]
    return figures


def _pairs(old: Any, new: Any, path: str, keys: str) -> Iterator[tuple[str, str, Any, Any]]:
    """Each stored value with the rerun's.

    `keys` is the path without the rows' names, which say nothing of a figure's unit: the step
    sale_ratio is an amount of money.
    """
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            yield from _pairs(value, new.get(key), f"{path}.{key}", f"{keys}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and (rows := _matched_rows(old, new)):
        for label, (was, now) in rows.items():
            yield from _pairs(was, now, f"{path}[{label}]", keys)
    elif not (old == [] and isinstance(new, list) and _naming_keys(new)):
        yield path, keys, old, new


def _matched_rows(old: list[Any], new: list[Any]) -> dict[str, tuple[Any, Any]]:
    """Empty if the rows cannot be matched."""
    if names := _naming_keys(old + new):
        now = _by_name(new, names)
        return {label: (row, now.get(label)) for label, row in _by_name(old, names).items()}
    if len(old) != len(new):
        return {}
    return {str(position): pair for position, pair in enumerate(zip(old, new, strict=True))}


def _naming_keys(rows: list[Any]) -> tuple[str, ...]:
    for keys in _ROW_NAMES:
        if all(isinstance(row, dict) and set(keys) <= row.keys() for row in rows):
            return keys
    return ()


def _by_name(rows: list[dict[str, Any]], keys: tuple[str, ...]) -> dict[str, Any]:
    seen: Counter[str] = Counter()
    labelled = {}
    for row in rows:
        name = "/".join(str(row[key]) for key in keys)
        seen[name] += 1
        labelled[name if seen[name] == 1 else f"{name}#{seen[name]}"] = row
    return labelled
