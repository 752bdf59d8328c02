"""The ranges within which a formula's arguments make sense."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from jutaek.errors import InputError, Problem
from jutaek.messages import tr


@dataclass(frozen=True)
class Bounds:
    lowest: float = 0.0
    highest: float = np.inf
    fraction: bool = False  # so a value that is too large may be a percentage
    positive: bool = False  # zero itself is refused
    whole: bool = False

    def problems(self, name: str, value: ArrayLike) -> Iterator[Problem]:
        try:
            values = np.asarray(value, dtype=float)
        except OverflowError:  # a whole number of more than 308 digits
            yield Problem(tr("The number has far too many digits."), tr("Correct it."), key=name)
            return
        above = values > 0 if self.positive else values >= self.lowest
        wrong = values[~(np.isfinite(values) & above & (values <= self.highest))]
        if wrong.size:
            first = float(wrong[0])
            message = tr(
                "It must be a number {allowed}, not {value:g}.",
                allowed=self._allowed(),
                value=first,
            )
            yield Problem(message, self._cure(first), key=name)
        elif self.whole and (broken := values[values % 1 > 0]).size:
            yield Problem(
                tr("{value:g} is not a whole number.", value=broken[0]), tr("Round it."), key=name
            )

    def _allowed(self) -> str:
        lower = tr("above 0") if self.positive else tr("of at least {lowest:g}", lowest=self.lowest)
        return (
            lower
            if self.highest == np.inf
            else tr("{lower} and at most {highest:g}", lower=lower, highest=self.highest)
        )

    def _cure(self, value: float) -> str:
        if self.fraction and value and self.lowest <= value / 100 <= self.highest:
            return tr(
                "Give a fraction: for {percent:g}%, write {fraction:g}.",
                percent=value,
                fraction=value / 100,
            )
        return ""


def outside(bounds: Mapping[str, Bounds], values: Mapping[str, Any]) -> Iterator[Problem]:
    """A problem for each value outside the bounds of its name. None means that it was not given."""
    for name, value in values.items():
        if value is not None:
            yield from bounds[name].problems(name, value)


def require(bounds: Mapping[str, Bounds], **values: ArrayLike | None) -> None:
    if problems := list(outside(bounds, values)):
        raise InputError(*problems)
