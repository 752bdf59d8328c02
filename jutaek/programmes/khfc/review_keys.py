"""The keys that KHFC adds to the review file. docs/reference/review-file.md describes each."""

from typing import Annotated

from jutaek.inputs.config.fields import Flag, Number, Share, fraction
from jutaek.programmes.interface import ReviewKey

DIRECT_REPAYMENT_SHARE = ReviewKey(
    "recovery.direct_repayment_share",
    Share,
    default=0.0,
    step="direct_repayments",
    after_step="recovery_lags",
)
COFIX_SPREAD = ReviewKey(
    "economy.cofix_spread",
    Annotated[Number, fraction(-0.03, 0.03)],
    default=0.0,
    step="index_spread",
    after_step="short_rate",
    needs_column="rate_index",
)
RATE_RESETS = ReviewKey(
    "economy.rate_resets",
    Flag,
    default=False,
    step="rate_resets",
    after_step="short_rate",
    needs_column="rate_index",
)
REVIEW_KEYS = (DIRECT_REPAYMENT_SHARE, COFIX_SPREAD, RATE_RESETS)
