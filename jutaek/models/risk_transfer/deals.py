"""A review's risk-transfer deals. They cover the same losses, so each is valued on its own."""

from dataclasses import dataclass

from jutaek.models.risk_transfer.loss_tranches import LossTranche, TranchesValue, value_tranches
from jutaek.models.risk_transfer.losses import FundDistribution, Losses, Position
from jutaek.models.risk_transfer.survivor_bond import BondValue, SurvivorBond, value_bond


@dataclass(frozen=True)
class Deals:
    pool: float  # the amount of which the deals' sizes were given as shares
    bond: SurvivorBond | None
    tranches: tuple[LossTranche, ...]
    tranche_years: int | None  # None: until every loan has ended


@dataclass(frozen=True)
class RiskTransfer:
    """Its fields are the keys of `risk_transfer` in results.json."""

    pool: float
    level: float  # of VaR and lifetime capital
    paths_in_tail: float
    before: Position
    survivor_bond: BondValue | None
    loss_tranches: TranchesValue | None


def value_deals(deals: Deals, losses: Losses, fund: FundDistribution) -> RiskTransfer:
    covered = losses.first(deals.tranche_years)
    return RiskTransfer(
        pool=deals.pool,
        level=fund.level,
        paths_in_tail=round(len(fund.npv) * (1 - fund.level), 6),
        before=fund.position(),
        survivor_bond=value_bond(deals.bond, losses, fund) if deals.bond else None,
        loss_tranches=value_tranches(deals.tranches, covered, fund) if deals.tranches else None,
    )
