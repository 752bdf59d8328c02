"""The guarantor's cash-flow lines. A programme lists those that it has, and may declare more.

The ledger, the present values, the fiscal years, results.json and the reports all follow from that
list. The kernel gives each line a field of its name in `flows`, for `run_month` to add to.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from jutaek.models.units import Floats

INCOME, OUTGO = 1, -1


@dataclass(frozen=True)
class CashLine:
    name: str
    sign: int  # INCOME or OUTGO
    english: str
    korean: str
    at_start: bool = False  # of its month; otherwise at the end
    in_kernel: bool = True  # False: the ledger works it out from the book's totals


UPFRONT_FEES = CashLine("upfront_fees", INCOME, "Upfront fees", "초기보증료", at_start=True)
FEES = CashLine("fees", INCOME, "Annual fees", "연보증료", at_start=True)
CONTRIBUTIONS = CashLine(
    "contributions",
    INCOME,
    "Lender contributions",
    "금융기관출연금",
    at_start=True,
    in_kernel=False,
)
RECOVERIES = CashLine("recoveries", INCOME, "Recoveries", "회수금", in_kernel=False)
CLAIMS = CashLine("claims", OUTGO, "Claims", "대위변제")
EXPENSES = CashLine("expenses", OUTGO, "Expenses", "운영비", in_kernel=False)
REFUNDS = CashLine(
    "refunds", OUTGO, "Fee refunds", "보증료 환급"
)  # of the upfront fee, on an early payoff

# Every programme has at least these.
STANDARD_LINES = (UPFRONT_FEES, FEES, CONTRIBUTIONS, RECOVERIES, CLAIMS, EXPENSES)


def net_of(lines: Iterable[CashLine], amounts: Mapping[str, Floats]) -> Floats:
    """Income less outgo. `amounts` are positive, by each line's name."""
    net: Floats = np.sum([line.sign * amounts[line.name] for line in lines], axis=0)
    return net
