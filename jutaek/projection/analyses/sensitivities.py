"""How economic value moves with each assumption."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import pandas as pd

from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis
from jutaek.projection.analyses.reruns import Reruns, with_rate_rise

POINT = 0.01


def sensitivities(reruns: Reruns) -> pd.DataFrame:
    bumps = list(_bumps(reruns.spec.basis, reruns.analysis_paths))
    changes = reruns.changes(
        [
            (moved(sign * step), tr("sensitivity to {name}", name=name))
            for name, step, _, moved in bumps
            for sign in (-1, 1)
        ]
    )
    table = pd.DataFrame([each[:3] for each in bumps], columns=["name", "step", "relative"])
    table = table.assign(down=changes[::2], up=changes[1::2], paths=reruns.analysis_paths)
    widest_first = (-(table["up"] - table["down"]).abs()).argsort(kind="stable")
    return table.iloc[widest_first].reset_index(drop=True)


def _bumps(
    basis: Basis, paths: int | None
) -> Iterator[tuple[str, float, bool, Callable[[float], Basis]]]:
    """Each assumption's name, its step, whether that is relative, and the basis after a step."""

    def scaled(section: str, name: str) -> Callable[[float], Basis]:
        stated = getattr(getattr(basis, section), name)
        return lambda step: basis.changed(section, **{name: stated * (1 + step)})

    def shifted(name: str) -> Callable[[float], Basis]:
        stated = getattr(basis.economy, name)
        return lambda step: basis.changed("economy", **{name: stated.shifted(step)})

    yield "house_growth", POINT, False, shifted("house_growth")
    yield "short_rate", POINT, False, lambda step: with_rate_rise(basis, step)
    yield "discount_rate", POINT, False, shifted("discount_rate")
    yield "sale_ratio", 0.05, True, scaled("recovery", "sale_ratio")
    yield "mortality", 0.1, True, scaled("mortality", "force_multiplier")
    yield "payoffs", 0.25, True, scaled("termination", "payoff_multiplier")
    model = basis.stochastic
    if paths and model and model.house_price:
        prices, regions = model.house_price, model.region_volatilities

        def more_volatile(step: float) -> Basis:
            return basis.changed(
                "stochastic",
                house_price=replace(prices, volatility=prices.volatility * (1 + step)),
                region_volatilities=tuple((name, own * (1 + step)) for name, own in regions),
            )

        yield "house_volatility", 0.25, True, more_volatile
