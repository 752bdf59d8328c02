"""Yang's (2011) tranches on crossover losses: each loses principal once those below are gone.

A tranche's principal earns the discount rate. On top of that the fund pays it a spread, at each
year's end, on the principal with which it began the year.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jutaek.errors import SelfCheckError
from jutaek.messages import tr
from jutaek.models.capital.risk_measures import standard_error
from jutaek.models.risk_transfer.losses import FundDistribution, Losses, Position, layer
from jutaek.models.units import Floats


@dataclass(frozen=True)
class LossTranche:
    """It bears the cumulative losses, not discounted, between two amounts."""

    name: str
    attachment: float
    detachment: float
    sold: bool = True
    spread: float | None = None  # None: the fair spread, with the loading
    loading: float = 0.0

    @property
    def face(self) -> float:
        return self.detachment - self.attachment


@dataclass(frozen=True)
class TrancheRisk:
    name: str
    attachment: float
    detachment: float
    face: float
    sold: bool
    expected_loss: float  # not discounted
    expected_loss_share: float  # of the face
    chance_of_loss: float
    chance_of_total_loss: float
    paths_with_loss: int
    fair_spread: float  # at which spreads are worth the expected loss: no risk premium
    fair_spread_standard_error: float | None
    spread: float | None  # what the fund pays. None: it keeps the tranche
    pv_losses: float
    pv_premiums: float


@dataclass(frozen=True)
class TranchesValue:
    years: int
    tranches: tuple[TrancheRisk, ...]
    pool_expected_loss: float
    outside_expected_loss: float  # below, between or above the tranches, so the fund's own
    after: Position


def allocate(tranches: Sequence[LossTranche], amounts: Floats) -> tuple[Floats, Floats]:
    """Each year's losses as [tranche, year, path], and the [year, path] that no tranche bears."""
    cumulative = np.cumsum(amounts, axis=0)

    def borne(bottom: float, top: float) -> Floats:
        return np.diff(layer(cumulative, bottom, top), axis=0, prepend=0.0)

    inside = np.array([borne(each.attachment, each.detachment) for each in tranches])
    bottoms = sorted([0.0, *(each.detachment for each in tranches)])
    tops = sorted([*(each.attachment for each in tranches), np.inf])
    outside = np.sum([borne(*gap) for gap in zip(bottoms, tops, strict=True)], axis=0)
    if not np.abs(inside.sum(axis=0) + outside - amounts).max() <= 1e-9 * cumulative.max():
        raise SelfCheckError(tr("The tranches' losses do not sum to the pool's."))
    return inside, outside


def value_tranches(
    tranches: Sequence[LossTranche], losses: Losses, fund: FundDistribution
) -> TranchesValue:
    inside, outside = allocate(tranches, losses.amounts)
    valued = [_value(each, lost, losses) for each, lost in zip(tranches, inside, strict=True)]
    return TranchesValue(
        years=len(losses.years),
        tranches=tuple(risk for risk, _ in valued),
        pool_expected_loss=float(losses.amounts.sum(axis=0).mean()),
        outside_expected_loss=float(outside.sum(axis=0).mean()),
        after=fund.position(np.sum([gain for _, gain in valued], axis=0)),
    )


def _value(tranche: LossTranche, lost: Floats, losses: Losses) -> tuple[TrancheRisk, Floats]:
    """Its figures, and the fund's gain from it on each path."""
    opening = tranche.face - (np.cumsum(lost, axis=0) - lost)
    annuity, protection = losses.annuity(opening), losses.present_value(lost)
    fair = float(protection.mean() / annuity.mean())
    spread = (1 + tranche.loading) * fair if tranche.spread is None else tranche.spread
    pool_loss = losses.amounts.sum(axis=0)
    hit, expected = pool_loss > tranche.attachment, float(lost.sum(axis=0).mean())
    risk = TrancheRisk(
        name=tranche.name,
        attachment=tranche.attachment,
        detachment=tranche.detachment,
        face=tranche.face,
        sold=tranche.sold,
        expected_loss=expected,
        expected_loss_share=expected / tranche.face,
        chance_of_loss=float(hit.mean()),
        chance_of_total_loss=float((pool_loss >= tranche.detachment).mean()),
        paths_with_loss=int(hit.sum()),
        fair_spread=fair,
        # The delta method, since the spread is a ratio of two means.
        fair_spread_standard_error=standard_error(
            (protection - fair * annuity) / annuity.mean(), losses.antithetic
        ),
        spread=spread if tranche.sold else None,
        pv_losses=float(protection.mean()),
        pv_premiums=tranche.sold * spread * float(annuity.mean()),
    )
    return risk, tranche.sold * (protection - spread * annuity)
