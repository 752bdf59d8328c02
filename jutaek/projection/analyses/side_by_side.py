"""Two reviews' headline figures and assumptions, one beside the other."""

import pandas as pd

from jutaek.models.spec import ValuationSpec
from jutaek.projection.accounts.measures import ratio


def headline_figures(spec: ValuationSpec, economic_value: float) -> dict[str, float | None]:
    """As the review reported them."""
    fund, count = spec.basis.fund, spec.loans["count"]
    balance = float(count @ spec.loans["balance"])
    figures = {
        "loans_in_force": float(count.sum()),
        "guarantee_balance": balance,
        "capital_resources": fund.capital_resources,
        "npv": economic_value - fund.funds_held,
        "economic_value": economic_value,
        "capital_ratio": ratio(economic_value, balance),
    }
    if spec.basis.programme.legal_multiples:
        figures["operating_multiple"] = ratio(balance, fund.capital_resources)
        figures["strict_multiple"] = ratio(balance, fund.base_capital)
    return figures


def assumptions_compared(old: ValuationSpec, new: ValuationSpec) -> pd.DataFrame:
    """key, previous, current and changed. A value is None where that review leaves the key out."""
    rows = []
    for key in {**new.stated, **old.stated}:
        was, now = old.stated.get(key), new.stated.get(key)
        changed = not (was and now and was.content == now.content)
        rows.append((key, was and was.value, now and now.value, changed))
    return pd.DataFrame(rows, columns=["key", "previous", "current", "changed"], dtype=object)
