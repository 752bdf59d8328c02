"""A comparison too long for the page: every cell goes to a CSV file, and the page sums it up."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from validation.markdown import table

FOLDER = "validation"  # beside the page
_FIGURES = ["published", "computed", "tolerance", "source"]


@dataclass(frozen=True)
class Cells:
    """`rows` has `case`, by which the summary groups them; any columns that name a cell within its
    case; and `published`, `computed`, `tolerance` and `source`, the last to credit the publisher.
    """

    name: str
    rows: pd.DataFrame
    relative: bool  # whether gaps and tolerances are shares of the published figure

    def compared(self) -> pd.DataFrame:
        difference = self.rows["computed"] - self.rows["published"]
        gap = difference / self.rows["published"] if self.relative else difference
        # A cell that could not be computed has no gap, and so is a miss.
        rows = self.rows.assign(gap=gap, met=gap.abs() <= self.rows["tolerance"])
        return rows[[*self._names(), "published", "computed", "gap", "tolerance", "met", "source"]]

    def write(self, folder: Path) -> None:
        """Rounded, so that another processor's last digits do not change the file. Excel needs the
        byte-order mark to show Hangul.
        """
        rows = self.compared()
        rows[["computed", "gap"]] = rows[["computed", "gap"]].round(6) + 0
        folder.mkdir(exist_ok=True)
        rows.to_csv(
            folder / f"{self.name}.csv",
            index=False,
            float_format="%.10g",
            encoding="utf-8-sig",
            lineterminator="\n",
        )

    def summary(self) -> str:
        rows = self.compared()
        cases = [
            (
                case,
                len(own),
                self._size(own["gap"].abs().max()),
                self._size(own["tolerance"].max()),
                (~own["met"]).sum(),
            )
            for case, own in rows.groupby("case", sort=False)
        ]
        misses = [self._miss(row) for _, row in rows[~rows["met"]].iterrows()]
        link = f"[{self.name}.csv]({FOLDER}/{self.name}.csv) has all {len(rows)} cells."
        parts = (
            table(("Case", "Cells", "Worst gap", "Tolerance", "Misses"), cases),
            f"{link} {'The misses are:' if misses else 'None is a miss.'}",
            "\n".join(misses),
        )
        return "\n\n".join(filter(None, parts))

    def _names(self) -> list[str]:
        return list(self.rows.columns.difference(_FIGURES, sort=False))

    def _size(self, gap: float) -> str:
        return f"{gap:.2%}" if self.relative else f"{gap:,.4f}".rstrip("0").rstrip(".")

    def _miss(self, row: pd.Series) -> str:
        words = (
            row[name] if isinstance(row[name], str) else f"{name.replace('_', ' ')} {row[name]:,}"
            for name in self._names()[1:]
        )
        where = ", ".join(words)
        published, computed = (
            f"{figure:,.0f}" if abs(figure) >= 10 else f"{figure:.4g}"
            for figure in (row["published"], row["computed"])
        )
        return f"- {row['case']} ({where}): published {published}, computed {computed}."
