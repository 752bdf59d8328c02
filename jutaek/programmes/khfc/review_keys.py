"""The keys that KHFC adds to the review file. docs/review-file.md describes each."""

from jutaek.inputs.config.fields import Share
from jutaek.programmes.interface import ReviewKey

DIRECT_REPAYMENT_SHARE = ReviewKey(
    "recovery.direct_repayment_share",
    Share,
    default=0.0,
    step="direct_repayments",
    after_step="recovery_lags",
)
