"""Works out the auditor's formulas, so that each cell stores what its own formula gives.

The formulas are this package's own constants, in the part of Excel's syntax that Python shares.
No text of a user's ever comes here.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from jutaek.reports.document.audit_formulas import AuditColumn

_FUNCTIONS = {
    "__builtins__": {},
    "IF": lambda test, then, otherwise: then if test else otherwise,
    "MIN": min,
    "MAX": max,
    "MOD": lambda value, divisor: value % divisor,
    "SUMIF": lambda keys, wanted, values: values @ (keys[:, None] == wanted),
    "SUMPRODUCT": np.dot,
}


def evaluate(formula: str, names: Mapping[str, Any]) -> float:
    return float(eval(formula.replace("^", "**"), _FUNCTIONS, names))


def calculate(
    rules: Sequence[AuditColumn], constants: Mapping[str, Any], inputs: pd.DataFrame
) -> pd.DataFrame:
    """Every column, for month 0 and each month of `inputs`."""
    given = ["month", "policy_month", *(rule.name for rule in rules if not rule.formula)]
    values = {rule.name: np.zeros(len(inputs) + 1) for rule in rules}
    values |= {name: np.append(0.0, inputs[name].to_numpy(float)) for name in given}
    cells = {name: f"audit_{name}[t]" for name in values}
    above = {name: f"audit_{name}[t-1]" for name in values}
    program = "\n".join(
        f"{cells[rule.name]} = {rule.formula.format(**cells, above=above).replace('^', '**')}"
        for rule in rules
        if rule.formula
    )
    month = compile(program, "<audit rules>", "exec")
    names: dict[str, Any] = {f"audit_{name}": column for name, column in values.items()}
    names |= constants
    for rule in rules:
        if rule.opening:
            values[rule.name][0] = evaluate(rule.opening, constants)
    with np.errstate(divide="ignore", invalid="ignore"):  # IF works out both of its branches
        for names["t"] in range(1, len(inputs) + 1):
            exec(month, _FUNCTIONS, names)
    return pd.DataFrame(values)
