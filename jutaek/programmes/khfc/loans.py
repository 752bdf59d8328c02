"""The columns of a KHFC loan."""

from jutaek.models import loans as core
from jutaek.models.loans import LoanSchema, column, derived, optional
from jutaek.programmes.khfc.pricing.products import PRODUCTS

_OTHER_PRODUCT_NAMES = {
    "fixed_term": ("확정기간혼합", "확정혼합"),
    "preferential": ("우대", "우대지급"),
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
    "0.12 for a payment 12% above the ordinary one; needed for the preferential products",
    default=0,
    maximum=0.5,
)
HOUSE_TYPE = optional(
    "house_type",
    "choice",
    "담보주택유형",
    "With the dated terms, it bears on `upfront_fee`",
    aliases=("주택유형",),
    choices={
        "general": ("일반주택", "아파트", "단독주택", "연립주택", "다세대주택", "다가구주택"),
        "senior_welfare": ("노인복지주택",),
        "officetel": ("오피스텔", "주거목적 오피스텔", "주거용 오피스텔"),
    },
    only="in_force",
    descriptive=True,
    in_average_loan="general",
    broad_groups=True,
)
# In the order of the terms' `margins`.
RATE_INDICES = {"cd": ("CD금리", "CD 91일", "CD 3개월"), "cofix": ("코픽스", "신규 COFIX")}
RATE_INDEX = optional(
    "rate_index",
    "choice",
    "금리유형",
    "With the dated terms, it gives `margin`. `economy.cofix_spread` and `rate_resets` need it",
    choices=RATE_INDICES,
    descriptive=True,
    in_average_loan="cd",
    broad_groups=True,
)
ON_COFIX = derived("on_cofix", "rate", "1 for a loan on COFIX, and otherwise 0", in_kernel=True)
INDEX_RESET_MONTHS = derived(
    "index_reset_months", "integer", "Between resets", in_kernel=True, in_average_loan=1
)

LOAN_SCHEMA = LoanSchema(
    (
        *(*core.BORROWERS, core.HOUSE_VALUE, core.BALANCE, core.PAYMENT, core.PLAN, core.MARGIN),
        *(core.ANNUAL_FEE_RATE, core.COUNT, core.REGION, PRODUCT, core.BOOST_YEARS),
        *(core.PAYMENT_YEARS, core.UNDRAWN_LINE, PREFERENTIAL_UPLIFT, core.SYNTHETIC),
        *(core.INITIAL_HOUSE_VALUE, core.UPFRONT_FEE, core.UPFRONT_FEE_RATE, core.INITIAL_DRAW),
        *(core.HOUSE_VALUE_DATE, HOUSE_TYPE, RATE_INDEX, *core.SERVICING, *core.RESIDENT_NUMBERS),
        *(core.LINE_WAIT_YEARS, core.REFUND_YEARS, core.FULL_REFUND_MONTHS, core.PAYMENT_UPLIFT),
        *(ON_COFIX, INDEX_RESET_MONTHS),
    )
)
