"""The keys that HECM adds to the review file. docs/hecm.md describes each."""

from typing import Annotated

from jutaek.inputs.config.fields import InRange, Number, Share, fraction
from jutaek.inputs.tabular.source import Source
from jutaek.programmes.hecm.pricing import principal_limit_factors
from jutaek.programmes.interface import ReviewKey

DEFAULT_RATE = ReviewKey(
    "termination.default_rate",
    Annotated[Number, fraction(0, 0.3)],
    required=True,
    step="defaults",
    after_step="move_outs",
)
ASSIGNMENT_SHARE = ReviewKey(
    "servicing.assignment_share", Share, required=True, step="assignments", after_step="draws"
)
LIMIT_FACTORS = ReviewKey("new_business.limit_factors", Source)
EXPECTED_RATE = ReviewKey(
    "new_business.expected_rate", Annotated[Number, InRange(principal_limit_factors.EXPECTED_RATE)]
)
