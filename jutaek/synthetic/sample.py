"""The inputs of a programme's sample review. Its review file is synthetic/review.toml there."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from jutaek.models.units import three_digits


@dataclass(frozen=True)
class Sample:
    tables: Mapping[str, pd.DataFrame]  # by file name
    fits: tuple[str, ...]  # files among the built-in fits
    figures: Mapping[str, object]  # what the review file's template needs


def rounded(amount: float) -> str:
    """To three significant digits, as TOML writes a large number."""
    return f"{three_digits(amount):_.0f}"
