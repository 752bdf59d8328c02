"""Song's BIS multiples, and the Basel Committee's illustrative risk weights."""

import csv
from dataclasses import dataclass

import pandas as pd

from jutaek.models.capital.basel import bis_multiple, k_function
from validation import PUBLISHED
from validation.cells import Cells
from validation.markdown import table

BASEL = "Basel Committee on Banking Supervision, Basel II, Annex 5"
BASEL_TOLERANCE = 0.01  # the last printed digit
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


def _cell(exposure: Exposure, default_rate: float, published: float) -> Cell:
    capital = k_function(default_rate, exposure.lgd, exposure.asset_class, sales=exposure.sales)
    return Cell(default_rate, published, 100 * capital.risk_weight)


def cells() -> Cells:
    rows = [
        (f"{exposure.name}, LGD {exposure.lgd:.0%}", cell.pd, cell.published, cell.computed)
        for exposure, column in basel_cells().items()
        for cell in column
    ]
    frame = pd.DataFrame(rows, columns=["case", "pd", "published", "computed"])
    credited = frame.assign(tolerance=BASEL_TOLERANCE, source=BASEL)
    return Cells("basel_risk_weights", credited, relative=False)


def section() -> str:
    multiples = table(
        ("Capital ratio", "Published", "Computed"),
        [(f"{ratio:.1%}", printed, f"{ours:.2f}") for ratio, printed, ours in song_multiples()],
    )
    return f"""## Regulatory capital

### BIS multiples

Song's multiples, at a risk weight of 50% and a credit conversion factor of 100%.

{multiples}

### The K-function

Risk weights in percent, against Annex 5 of Basel II, at a maturity of 2.5 years and with no 1.06
scaling. The corporate has sales of 50 million euros, and the SME of 5. No input is fitted.

{cells().summary()}"""
