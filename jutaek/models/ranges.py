"""The values that each contract term and pricing assumption may take, wherever it is given."""

from collections.abc import Iterator, Mapping
from typing import Any

from jutaek.errors import Problem
from jutaek.models.bounds import Bounds, outside

AGE = Bounds(0, 120, whole=True)
AMOUNT = Bounds(0, 1e15)
PRICE = Bounds(0, 1e15, positive=True)
RATE = Bounds(0, 0.25, fraction=True)
SHARE = Bounds(0, 1, fraction=True)
YEARS = Bounds(0, 60, whole=True)

RANGES = {
    "age": AGE,
    "spouse_age": AGE,
    "limiting_age": Bounds(60, 130, whole=True),
    "boost_years": YEARS,
    "payment_years": YEARS,
    "refund_years": YEARS,
    "full_refund_months": Bounds(0, 11, whole=True),
    "house_value": PRICE,
    "payment": PRICE,
    "initial_draw": AMOUNT,
    "line": AMOUNT,
    "pricing_rate": RATE,
    "upfront_fee_rate": RATE,
    "annual_fee_rate": RATE,
    "discount_rate": Bounds(-0.05, 0.25, fraction=True),
    "house_growth": Bounds(-0.25, 0.25, fraction=True),
    "improvement": Bounds(-0.1, 0.1, fraction=True),
    "house_volatility": SHARE,
    "voluntary_rate": SHARE,
    "draw_rate": SHARE,
    "sale_ratio": Bounds(0.01, 3, fraction=True),
    "move_out_factor": Bounds(0, 5, positive=True),
}


def out_of_range(
    values: Mapping[str, Any], ranges: Mapping[str, Bounds] = RANGES
) -> Iterator[Problem]:
    """The problems of those values that have a range."""
    return outside(ranges, {key: value for key, value in values.items() if key in ranges})
