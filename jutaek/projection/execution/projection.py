"""What a projection gives: the base case, or many paths, gathered block by block."""

from dataclasses import dataclass, field

import numpy as np

from jutaek.models.assumptions.basis import Basis
from jutaek.models.cash_flows import net_of
from jutaek.models.units import Floats
from jutaek.projection.accounts.ledger import Ledger
from jutaek.projection.book import Book
from jutaek.projection.execution.block import BlockResult
from jutaek.projection.execution.outlook import FundOutlook
from jutaek.projection.scenarios.horizon import Horizon


@dataclass(frozen=True)
class Sampling:
    """The representative loans on which a projection ran, and how the whole book differed."""

    sample: Book  # each row drifts as one house, which is right for means alone
    pooled: Book  # each row drifts as the houses that it stands for
    whole_book_values: Floats  # economic value on each checked path
    correction: float  # what the whole book added to the sample's mean
    path_errors: Floats  # on each checked path: the corrected value less the whole book's


@dataclass
class Projection:
    """Arrays by path have one path in the base case. All else is the mean over paths."""

    basis: Basis
    horizon: Horizon
    paths: int | None  # None: the base case
    year_ends: list[int]
    existing: Ledger  # the existing book's mean monthly flows, as one path
    closed: FundOutlook
    open: FundOutlook  # the same object as `closed`, where there is no new business
    present_values: dict[str, Floats] = field(default_factory=dict)  # existing book, by path
    new_business_npv: Floats = field(default_factory=lambda: np.zeros(0))  # by path
    loan_values: Floats = field(default_factory=lambda: np.zeros(()))  # [loan, VALUES]
    cohort_values: dict[int, float] = field(default_factory=dict)  # new loans' NPV, by year
    gaps: dict[str, float] = field(default_factory=dict)
    sampling: Sampling | None = None  # None: every loan ran on every path

    @property
    def npv(self) -> Floats:
        return net_of(self.basis.programme.cash_lines, self.present_values)

    @property
    def economic_values(self) -> Floats:
        values: Floats = self.basis.fund.economic_value(self.npv)
        return values

    @property
    def economic_value(self) -> float:
        return float(self.economic_values.mean())

    def add(self, block: BlockResult) -> None:
        paths, done = self.paths or 1, len(self.new_business_npv)
        lanes = slice(done, done + len(block.new_business_npv))
        for name, values in block.present_values.items():
            self.present_values.setdefault(name, np.zeros(paths))[lanes] = values
        self.new_business_npv = np.append(self.new_business_npv, block.new_business_npv)
        self.loan_values = self.loan_values + block.loan_values / paths
        share = len(block.new_business_npv) / paths
        self.existing.add(share * block.existing.flows, share * block.existing.movements)
        for year, value in block.cohort_values.items():
            self.cohort_values[year] = self.cohort_values.get(year, 0.0) + value / paths
        self.closed.add(block.closed, block.risk_factors, lanes, paths)
        if self.open is not self.closed:
            self.open.add(block.open, block.risk_factors, lanes, paths)
        for name, found in block.gaps.items():
            self.gaps[name] = float(np.maximum(self.gaps.get(name, 0.0), found))
