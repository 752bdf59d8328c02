"""The keys that HECM adds to the review file. docs/reference/review-file.md describes each."""

from typing import Annotated

from jutaek.inputs.config.fields import InRange, Number, Share, fraction, within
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
DEBENTURE_RATE = ReviewKey(
    "recovery.debenture_rate",
    Annotated[Number, fraction(0, 0.25, positive=True)],
    default=0.0,  # a lender's claim is then paid at the exit
    step="debenture_interest",
    after_step="recovery_lags",
)
LIMIT_FACTORS = ReviewKey("new_business.limit_factors", Source)
EXPECTED_RATE = ReviewKey(
    "new_business.expected_rate", Annotated[Number, InRange(principal_limit_factors.EXPECTED_RATE)]
)
NON_BORROWING_SHARE = ReviewKey("new_business.non_borrowing_share", Share)
MAX_MORTGAGE_RATIO = ReviewKey("new_business.max_mortgage_ratio", Annotated[Number, within(1, 10)])
REFINANCE_SHARE = ReviewKey("new_business.refinance_share", Share)
REFINANCED_CLAIM_RATIO = ReviewKey("new_business.refinanced_claim_ratio", Share)
# Each sets the field of its name in the mix of new borrowers.
MIX_KEYS = (
    *(EXPECTED_RATE, NON_BORROWING_SHARE, MAX_MORTGAGE_RATIO),
    *(REFINANCE_SHARE, REFINANCED_CLAIM_RATIO),
)
