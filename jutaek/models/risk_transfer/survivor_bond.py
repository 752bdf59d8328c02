"""The survivor bond of Wang et al. (2008): losses are paid out of investors' coupons.

The face is held in a bond with no risk, and is repaid in full. The fund pays the rest of the
coupon as its premium, and each year takes back the losses between an attachment level and a cap.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from jutaek.models.capital.risk_measures import standard_error
from jutaek.models.risk_transfer.losses import FundDistribution, Losses, Position, layer
from jutaek.models.roots import find_root
from jutaek.models.units import Floats


@dataclass(frozen=True)
class SurvivorBond:
    """Levels are amounts for a whole year."""

    face: float
    years: int
    cap: float
    attachment: tuple[float, ...] = ()  # for each year. The last holds from then on
    attachment_multiple: float | None = None  # or so many times that year's mean loss
    coupon: float | None = None  # None: the one that the loading gives
    loading: float = 0.0  # on the expected payouts

    def levels(self, losses: Losses) -> tuple[Floats, Floats]:
        """Each year's attachment and cap. A part of a year has that part of each."""
        if self.attachment_multiple is not None:
            attachment = self.attachment_multiple * losses.amounts.mean(axis=1)
        else:
            places = np.minimum(np.arange(len(losses.years)), len(self.attachment) - 1)
            attachment = np.array(self.attachment)[places] * losses.lengths
        return attachment, self.cap * losses.lengths


@dataclass(frozen=True)
class BondValue:
    face: float
    years: int
    risk_free_coupon: float
    fair_coupon: float  # at which expected payments are worth the face: no risk premium
    coupon: float
    coupon_stated: bool
    loading: float
    price: float  # the expected payments at that coupon, per 100 of face
    price_standard_error: float | None
    pv_payouts: float
    pv_premiums: float
    chance_of_payout: float  # in any year
    chance_coupon_runs_out: float  # in any year, leaving part of the layer unpaid
    by_year: pd.DataFrame
    after: Position


def value_bond(bond: SurvivorBond, all_losses: Losses, fund: FundDistribution) -> BondValue:
    losses = all_losses.first(bond.years)
    attachment, cap = bond.levels(losses)
    claimed = layer(losses.amounts, attachment[:, None], cap[:, None])
    annuity = losses.annuity(bond.face)
    risk_free = float(bond.face * (1 - losses.discount[-1].mean()) / annuity.mean())

    def payouts(coupon: float) -> Floats:
        return np.minimum(claimed, max(coupon, 0.0) * bond.face * losses.lengths[:, None])

    def par_coupon(loading: float) -> float:
        def surplus(coupon: float) -> float:
            cost = (1 + loading) * losses.present_value(payouts(coupon)).mean()
            return float(coupon - risk_free - cost / annuity.mean())

        enough = (1 + loading) * losses.present_value(claimed).mean() / annuity.mean()
        return find_root(surplus, risk_free, risk_free + enough + 0.01, tolerance=1e-15)

    coupon = par_coupon(bond.loading) if bond.coupon is None else bond.coupon
    paid = payouts(coupon)
    recovered, premiums = losses.present_value(paid), (coupon - risk_free) * annuity
    prices = 100 * ((coupon * annuity - recovered) / bond.face + losses.discount[-1])
    by_year = {
        "year": losses.years,
        "mean_loss": losses.amounts.mean(axis=1),
        "attachment": attachment,
        "cap": cap,
        "mean_payout": paid.mean(axis=1),
        "chance_of_payout": (paid > 0).mean(axis=1),
        "mean_coupon": coupon * bond.face * losses.lengths - paid.mean(axis=1),
    }
    return BondValue(
        face=bond.face,
        years=bond.years,
        risk_free_coupon=risk_free,
        fair_coupon=par_coupon(0.0),
        coupon=coupon,
        coupon_stated=bond.coupon is not None,
        loading=bond.loading,
        price=float(prices.mean()),
        price_standard_error=standard_error(prices, losses.antithetic),
        pv_payouts=float(recovered.mean()),
        pv_premiums=float(premiums.mean()),
        chance_of_payout=float((paid > 0).any(axis=0).mean()),
        chance_coupon_runs_out=float((paid < claimed).any(axis=0).mean()),
        by_year=pd.DataFrame(by_year),
        after=fund.position(recovered - premiums),
    )
