"""A review's risk-transfer deals, valued on its own random paths."""

from collections.abc import Iterator

import numpy as np

from jutaek.errors import Problem
from jutaek.messages import tr
from jutaek.models.risk_transfer.deals import Deals, RiskTransfer, value_deals
from jutaek.models.risk_transfer.losses import FundDistribution, Losses
from jutaek.models.spec import ValuationSpec
from jutaek.projection.analyses.distribution import Distribution
from jutaek.projection.scenarios.horizon import Horizon, year_ends


def deals_beyond_horizon(spec: ValuationSpec, horizon: Horizon) -> Iterator[Problem]:
    deals, years = spec.risk_transfer, len(year_ends(spec.basis, horizon.months)) - 1
    if deals is None:
        return
    terms = {"survivor_bond.years": deals.bond and deals.bond.years}
    for key, term in (terms | {"tranche_years": deals.tranche_years}).items():
        if term and term > years:
            message = tr(
                "The deal outlasts the projection, which ends after {years} years.", years=years
            )
            yield Problem(
                message, tr("Give {years} or fewer.", years=years), key=f"risk_transfer.{key}"
            )


def value_risk_transfer(spec: ValuationSpec, deals: Deals, spread: Distribution) -> RiskTransfer:
    basis, ends = spec.basis, np.array(spread.year_ends)  # the first is the valuation date itself
    losses = Losses(
        years=basis.programme.fiscal_year(basis.valuation_month + ends[1:]),
        lengths=np.diff(ends) / 12,
        amounts=spread.yearly_losses[1:],
        discount=spread.yearly_discount[1:],
        antithetic=spread.antithetic,
    )
    values, npv = (spread.paths[name].to_numpy() for name in ("economic_value", "npv"))
    npv = basis.fund.npv_over_book(npv)
    fund = FundDistribution(values, npv, spec.capital.lifetime_level, spread.antithetic)
    return value_deals(deals, losses, fund)
