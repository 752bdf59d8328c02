"""The columns of a KHFC loan."""

from jutaek.models import loans as core
from jutaek.models.loans import LoanSchema, column, optional
from jutaek.programmes.khfc.pricing.products import PRODUCTS

_OTHER_PRODUCT_NAMES = {
    "fixed_term": ("확정기간혼합",),
    "preferential": ("우대", "우대지급", "우대혼합"),
}
_PRODUCT_SPELLINGS = {
    name: tuple(
        stem + ending
        for stem in (korean, *_OTHER_PRODUCT_NAMES.get(name, ()))
        for ending in ("", "방식", "형")
    )
    for name, korean in PRODUCTS.items()
}

PRODUCT = column(
    "product",
    "choice",
    "지급방식",
    "`fixed_term` needs `payment_years`",
    required=False,
    default="tenure",
    choices=_PRODUCT_SPELLINGS,
    broad_groups=True,
)
PREFERENTIAL_UPLIFT = optional(
    "preferential_uplift",
    "rate",
    "우대율",
    "0.12 for a payment 12% above the ordinary one; needed for `preferential`",
    default=0,
    maximum=0.5,
)

LOAN_SCHEMA = LoanSchema(
    (
        *(*core.BORROWERS, core.HOUSE_VALUE, core.BALANCE, core.PAYMENT, core.PLAN, core.MARGIN),
        *(core.ANNUAL_FEE_RATE, core.COUNT, core.REGION, PRODUCT, core.BOOST_YEARS),
        *(core.PAYMENT_YEARS, core.UNDRAWN_LINE, PREFERENTIAL_UPLIFT, core.SYNTHETIC),
        *(core.INITIAL_HOUSE_VALUE, core.UPFRONT_FEE, core.UPFRONT_FEE_RATE, core.INITIAL_DRAW),
        *(core.REFUND_YEARS, core.PAYMENT_UPLIFT),
    )
)
