"""Song's BIS multiples, and the Basel Committee's illustrative risk weights."""

import csv
from dataclasses import dataclass

from jutaek.models.capital.basel import bis_multiple, k_function
from validation import PUBLISHED
from validation.markdown import table

SONG_RISK_WEIGHT = 0.5
SONG_MULTIPLES = {0.105: 19.0, 0.13: 15.4}  # by capital ratio


@dataclass(frozen=True)
class Exposure:
    name: str
    asset_class: str
    lgd: float
    sales: float | None = None


# By the column of the published table.
EXPOSURES = {
    "corp_lgd45_sales50": Exposure("Corporate", "corporate", 0.45, sales=50),
    "sme_lgd45_sales5": Exposure("SME", "corporate", 0.45, sales=5),
    "mortgage_lgd45": Exposure("Mortgage", "mortgage", 0.45),
    "mortgage_lgd25": Exposure("Mortgage", "mortgage", 0.25),
    "other_retail_lgd45": Exposure("Other retail", "other-retail", 0.45),
    "other_retail_lgd85": Exposure("Other retail", "other-retail", 0.85),
    "qrre_lgd45": Exposure("Revolving", "revolving", 0.45),
    "qrre_lgd85": Exposure("Revolving", "revolving", 0.85),
}


@dataclass(frozen=True)
class Cell:
    """A risk weight, in percent."""

    pd: float
    published: float
    computed: float

    @property
    def gap(self) -> float:
        return abs(self.computed - self.published)


def song_multiples() -> list[tuple[float, float, float]]:
    """(capital ratio, published multiple, computed multiple)."""
    return [
        (ratio, published, bis_multiple(ratio, SONG_RISK_WEIGHT))
        for ratio, published in SONG_MULTIPLES.items()
    ]


def basel_cells() -> dict[Exposure, list[Cell]]:
    with (PUBLISHED / "basel_irb_risk_weights.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    return {
        exposure: [_cell(exposure, float(row["pd_pct"]) / 100, float(row[column])) for row in rows]
        for column, exposure in EXPOSURES.items()
    }


def _cell(exposure: Exposure, pd: float, published: float) -> Cell:
    capital = k_function(pd, exposure.lgd, exposure.asset_class, sales=exposure.sales)
    return Cell(pd, published, 100 * capital.risk_weight)


def section() -> str:
    multiples = table(
        ("Capital ratio", "Published", "Computed"),
        [(f"{ratio:.1%}", printed, f"{ours:.2f}") for ratio, printed, ours in song_multiples()],
    )
    columns = basel_cells()
    names = [f"{exposure.name}, LGD {exposure.lgd:.0%}" for exposure in columns]
    summary = table(
        ("Exposure", "Cells", "Largest gap"),
        [
            (name, len(cells), f"{max(cell.gap for cell in cells):.4f}")
            for name, cells in zip(names, columns.values(), strict=True)
        ],
    )
    detail = table(
        ("PD", *names),
        [
            (f"{row[0].pd:.2%}", *(f"{cell.published:.2f} / {cell.computed:.2f}" for cell in row))
            for row in zip(*columns.values(), strict=True)
        ],
    )
    return f"""## Regulatory capital

### BIS multiples

Song's multiples, at a risk weight of 50% and a credit conversion factor of 100%.

{multiples}

### The K-function

Risk weights in percent, against Annex 5 of Basel II, at a maturity of 2.5 years and with no 1.06
scaling. The corporate has sales of 50 million euros, and the SME of 5. No input is fitted.

{summary}

<details><summary>All {sum(map(len, columns.values()))} cells, published / computed</summary>

{detail}

</details>"""
