"""How houses of one region and type part from the national index, before any random shock."""

import numpy as np

from jutaek.models.assumptions.basis import Basis
from jutaek.models.units import Floats


def local_growth(basis: Basis, regions: tuple[str, ...], months: int) -> Floats:
    """Each month's change in ln(price ÷ the national index), [month from 0, region, house type].

    Month 0 holds a region's price shock. The array is empty where no house has a path of its own.
    """
    economy, fitted = basis.economy, basis.stochastic.regions if basis.stochastic else None
    by_region, by_type = economy.region_growth_spreads, economy.house_type_growth_spreads
    if not (by_region or by_type or economy.region_price_shocks or (fitted and fitted.fading)):
        return np.zeros((0, 0, 0))
    types = basis.programme.loan_schema.house_types or ("",)
    spreads = _by_name(by_region, regions)[:, None] + _by_name(by_type, types)
    growth = economy.house_growth.monthly(basis.valuation_month, months)
    steps = np.zeros((months + 1, *spreads.shape))
    steps[0] = np.log1p(_by_name(economy.region_price_shocks, regions))[:, None]
    steps[1:] = np.log1p(spreads / (1 + growth[:, None, None])) / 12
    if fitted:
        gaps = fitted.momentum_gap(regions, basis.valuation_month, float(growth[0]), months)
        steps[1:] += np.diff(gaps, axis=0, prepend=0.0)[:, :, None]
    return steps


def _by_name(stated: tuple[tuple[str, float], ...], names: tuple[str, ...]) -> Floats:
    values = dict(stated)
    return np.array([values.get(name, 0.0) for name in names])
