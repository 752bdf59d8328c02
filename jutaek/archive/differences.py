"""Where a rerun's results differ from stored ones by more than rounding."""

import math
import re
from collections.abc import Iterator
from typing import Any

RELATIVE_TOLERANCE = 1e-9
_NOT_MONEY = re.compile(r"ratio|multiple|rate|chance|share|level|size|volatility|\.(pd|lgd|k)$")
_NOT_FIGURES = ("warnings", "checks")  # wording and rounding noise, which may differ by version


def differences(stored: dict[str, Any], rerun: dict[str, Any]) -> list[str]:
    """Keys that a later version has added are no difference."""
    # An amount that is a small difference of large sums is only as exact as those sums.
    sums = sum(abs(value) for key, value in rerun["base"].items() if key.startswith("pv_"))
    rounding = 1e-12 * (sums + abs(rerun["base"]["capital_resources"]))
    kept = {key: value for key, value in stored.items() if key not in _NOT_FIGURES}
    return list(_compare(kept, rerun, "", rounding))


def _compare(old: Any, new: Any, place: str, rounding: float) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            yield from _compare(value, new.get(key), f"{place}.{key}".lstrip("."), rounding)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for position, pair in enumerate(zip(old, new, strict=True)):
            yield from _compare(*pair, f"{place}[{position}]", rounding)
    elif isinstance(old, float) and isinstance(new, float):
        floor = 1e-12 if _NOT_MONEY.search(place) else rounding
        if not math.isclose(old, new, rel_tol=RELATIVE_TOLERANCE, abs_tol=floor):
            yield f"{place} was {old!r}, and is now {new!r}"
    elif old != new:
        yield f"{place} was {str(old)[:60]}, and is now {str(new)[:60]}"
