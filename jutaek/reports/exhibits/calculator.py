"""Works out the workbook's formulas, so that each cell stores what its own formula gives.

The formulas are this package's own constants, in the part of Excel's syntax that Python shares.
No text of a user's ever comes here.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from jutaek.models.units import Floats
from jutaek.reports.document.audit_formulas import AuditColumn

_FUNCTIONS = {
    "__builtins__": {},
    "IF": lambda test, then, otherwise: then if test else otherwise,
    "OR": lambda *tests: any(tests),
    "MIN": min,
    "MAX": max,
    "N": float,
    "INDEX": lambda values, position: values[int(position) - 1],
    "MATCH": lambda wanted, values, exactly: 1 + np.argmax(values == wanted),
    "MOD": lambda value, divisor: value % divisor,
    "SUMIF": lambda keys, wanted, values: values @ (keys[:, None] == wanted),
    "SUMPRODUCT": np.dot,
}


def evaluate(formula: str, names: Mapping[str, Any]) -> Any:
    with np.errstate(divide="ignore", invalid="ignore"):  # IF works out both of its branches
        return eval(formula.replace("^", "**"), _FUNCTIONS, names)


def calculate(
    rules: Sequence[AuditColumn], constants: Mapping[str, Any], inputs: pd.DataFrame
) -> pd.DataFrame:
    """Every column, for month 0 and each month of `inputs`."""
    given = ["month", "policy_month", *(rule.name for rule in rules if not rule.formula)]
    values = {rule.name: np.zeros(len(inputs) + 1) for rule in rules}
    values |= {name: np.append(0.0, inputs[name].to_numpy(float)) for name in given}
    for rule in rules:
        if rule.opening:
            values[rule.name][0] = evaluate(rule.opening, constants)
    formulas = {rule.name: rule.formula for rule in rules if rule.formula}
    _fill(values, formulas, constants, range(1, len(inputs) + 1), "audit_")
    return pd.DataFrame(values)


def work_down(
    formulas: Mapping[str, str],
    openings: Mapping[str, str],
    given: pd.DataFrame,
    names: Mapping[str, Any],
) -> pd.DataFrame:
    """`given`, and a column for each formula. `openings` replace some of those in the first row."""
    values = {str(name): given[name].to_numpy(float) for name in given}
    values |= {name: np.zeros(len(given)) for name in formulas}
    _fill(values, {**formulas, **openings}, names, range(1), "column_")
    _fill(values, formulas, names, range(1, len(given)), "column_")
    return pd.DataFrame(values)


def _fill(
    values: Mapping[str, Floats],
    formulas: Mapping[str, str],
    constants: Mapping[str, Any],
    rows: range,
    prefix: str,
) -> None:
    """Row by row, and left to right. A formula knows a whole column by its name after `prefix`."""
    cells = {name: f"{prefix}{name}[t]" for name in values}
    above = {name: f"{prefix}{name}[t-1]" for name in values}
    program = "\n".join(
        f"{cells[name]} = {formula.format(**cells, above=above).replace('^', '**')}"
        for name, formula in formulas.items()
    )
    row = compile(program, "<formulas>", "exec")
    names: dict[str, Any] = {prefix + name: column for name, column in values.items()}
    names |= constants
    with np.errstate(divide="ignore", invalid="ignore"):
        for names["t"] in rows:
            exec(row, _FUNCTIONS, names)
