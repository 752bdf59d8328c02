"""The auditor's sheets: one loan of the tape, rebuilt month by month in formulas."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.termination import FlatPayoff
from jutaek.projection.analyses.audit_inputs import local_steps, monthly_inputs
from jutaek.projection.analyses.trace import Trace, trace
from jutaek.reports.document.audit_formulas import CLAIM_ACCRUAL, AuditColumn, Case, audit_columns
from jutaek.reports.document.elements import (
    Cell,
    Column,
    Exhibit,
    Figure,
    Kind,
    Row,
    Table,
    Word,
    columns,
    listing,
    word,
)
from jutaek.reports.exhibits.calculator import calculate, evaluate
from jutaek.reports.results import Results

# The loan's own constants, each with what stands for it where the tape gives none.
_OF_LOAN = {
    "count": (Kind.NUMBER, 1.0),
    **dict.fromkeys(("balance", "house_value", "monthly_payment"), (Kind.AMOUNT, 0.0)),
    **dict.fromkeys(("undrawn_line", "upfront_fee"), (Kind.AMOUNT, 0.0)),
    **dict.fromkeys(("margin", "annual_fee_rate"), (Kind.RATE, 0.0)),
}
_OF_BASIS = {
    "economy.house_price_shock": Kind.RATE,
    "economy.depreciation": Kind.RATE,
    "economy.depreciation_after_years": Kind.NUMBER,
    "termination.move_out_factor": Kind.NUMBER,
    "termination.no_payoff_under_water": Kind.NUMBER,
    "recovery.sale_ratio": Kind.PERCENT,
    "recovery.claim_interest": Kind.RATE,
    "fund.lender_contribution_rate": Kind.RATE,
    "fund.expense_rate": Kind.RATE,
    "fund.expense_per_loan": Kind.AMOUNT,
}
Constants = dict[str, tuple[Word, Figure]]


def build(results: Results) -> list[Exhibit]:
    spec = results.review.spec
    return rebuild(spec.basis, sample_loan(spec.loans), results.review.config.reports.loan_sheet)


def rebuild(basis: Basis, row: pd.DataFrame, shows_id: bool) -> list[Exhibit]:
    """The sheets for one row of the tape."""
    termination, traced = basis.termination, trace(basis, row)
    responds = termination.coefficients().any() or termination.rate_incentive is not None
    flat = isinstance(termination.payoff, FlatPayoff) and termination.payoff_multiplier == 1
    case = Case(
        couple=bool(traced.loan["spouse_birth_month"] >= 0),
        exits_given=termination.fitted is not None,
        payoffs_given=bool(responds) or not flat,
    )
    steps = audit_columns(case, basis.programme.audit_formulas)
    constants = _constants(basis, traced.loan, steps)
    inputs = monthly_inputs(basis, traced)
    months = calculate(steps, _values(basis, constants), inputs)
    facts = vars(case) | {
        "loan_id": str(traced.loan["loan_id"]) if shows_id else None,
        "row": traced.loan["row"],
    }
    given = listing(list(constants.values()), Kind.NUMBER, title=Word("audit.inputs"))
    return [
        Exhibit("audit", (_comparison(basis, traced, months), given, _lags(basis)), facts=facts),
        Exhibit("audit_months", (_months(basis, case, steps, inputs, months),), facts=facts),
    ]


def sample_loan(loans: pd.DataFrame) -> pd.DataFrame:
    """The row with the median balance, whatever the order of the tape."""
    counted = loans[loans["count"] > 0] if loans["count"].any() else loans
    median = counted["balance"].quantile(0.5, interpolation="higher")
    return counted[counted["balance"] == median].sort_values("loan_id").head(1)


def _constants(basis: Basis, loan: pd.Series, steps: Sequence[AuditColumn]) -> Constants:
    """Those that the formulas use, by the names that they use."""
    found: Constants = {}

    def add(name: str, label: Word, value: float, kind: Kind, formula: str = "") -> None:
        found[f"loan_{name}"] = label, Figure(value, kind, formula, f"loan_{name}", not formula)

    for name, (kind, absent) in {
        **_OF_LOAN,
        **basis.programme.audit_formulas.loan_constants,
    }.items():
        value = absent if pd.isna(loan[name]) else float(loan[name])
        add(name, Word(f"fields.{name}"), value if math.isfinite(value) else absent, kind)
    for key, kind in _OF_BASIS.items():
        part, name = key.split(".")
        add(name, Word(f"keys.{key}"), float(getattr(getattr(basis, part), name)), kind)
    if regional := float(local_steps(basis, loan, 1)[0]):
        shock = (1 + basis.economy.house_price_shock) * math.exp(regional) - 1
        add("house_price_shock", Word("keys.economy.house_price_shock"), shock, Kind.RATE)
    for key, value in basis.own.items():
        if isinstance(value, int | float):
            kind = Kind.NUMBER if isinstance(value, bool) else Kind.RATE
            add(key.partition(".")[2], Word(f"keys.{key}"), float(value), kind)
    if isinstance(payoff := basis.termination.payoff, FlatPayoff):
        add("voluntary_rate", Word("keys.termination.voluntary_rate"), payoff.rate, Kind.RATE)
    add(
        "discount_shift", word("discount_shift"), basis.economy.rate_shock.on_discounting, Kind.RATE
    )
    value = float(evaluate(CLAIM_ACCRUAL, _values(basis, found)))
    add("claim_accrual", Word("audit.claim_accrual"), value, Kind.FACTOR, CLAIM_ACCRUAL)
    formulas = (CLAIM_ACCRUAL, *(f"{rule.formula} {rule.opening}" for rule in steps))
    used = re.findall(r"\w+", " ".join(formulas))
    return {name: each for name, each in found.items() if name in used}


def _values(basis: Basis, constants: Constants) -> dict[str, Any]:
    lags = basis.recovery.lags
    return {name: figure.value for name, (_, figure) in constants.items()} | {
        "loan_lags": np.array([lag.months for lag in lags]),
        "loan_lag_shares": np.array([lag.share for lag in lags]),
    }


def _lags(basis: Basis) -> Table:
    shown = (
        Column("months", Kind.WHOLE, Word("audit.lag"), range_name="loan_lags", is_input=True),
        Column(
            "share", Kind.RATE, Word("audit.share"), range_name="loan_lag_shares", is_input=True
        ),
    )
    rows = tuple((lag.months, lag.share) for lag in basis.recovery.lags)
    return Table(shown, rows, Word("keys.recovery.lags"))


def _comparison(basis: Basis, traced: Trace, months: pd.DataFrame) -> Table:
    rows: list[Row] = []
    total = 0.0
    for line in filter(months.__contains__, traced.present_values):
        sign = basis.programme.line(line).sign
        factor = "opening_discount" if basis.programme.line(line).at_start else "discount"
        rebuilt = sign * float((months[line] * months[factor]).sum()) + 0.0
        formula = f"{'-' * (sign < 0)}SUMPRODUCT(audit_{line},audit_{factor})"
        engine = sign * traced.present_values[line] + 0.0
        label = word("pv_of", line=word(line))
        rows.append((label, Figure(rebuilt, Kind.AMOUNT, formula), engine, rebuilt - engine))
        total += rebuilt
    npv = Figure(total, Kind.AMOUNT, f"SUM({{0}}:{{{len(rows) - 1}}})", "audit_npv")
    rows.append((word("npv"), npv, traced.npv, total - traced.npv))
    shown = (
        Column("item"),
        *columns(Kind.AMOUNT, "rebuilt", "engine"),
        Column("difference", Kind.AMOUNT, formula="{rebuilt}-{engine}"),
    )
    return Table(shown, tuple(rows), strong=(len(rows) - 1,))


def _months(
    basis: Basis,
    case: Case,
    steps: Sequence[AuditColumn],
    inputs: pd.DataFrame,
    months: pd.DataFrame,
) -> Table:
    """Month 0 is the valuation date, from which the loan starts."""
    ages = ("age", "spouse_age")[: 1 + case.couple]
    labels = (
        Column("month", Kind.WHOLE, range_name="audit_month"),
        Column("date"),
        *columns(Kind.WHOLE, "policy_month", *ages),
    )
    shown = tuple(
        Column(
            rule.name,
            rule.kind,
            word(rule.name)
            if rule.name in basis.programme.line_names
            else Word(f"audit.columns.{rule.name}"),
            rule.formula,
            f"audit_{rule.name}",
            is_input=not rule.formula,
        )
        for rule in steps
    )
    opening: list[Cell] = [
        Figure(months[rule.name][0], rule.kind, rule.opening) if rule.opening else None
        for rule in steps
    ]
    dated = inputs[[column.name for column in labels]].to_numpy(object).tolist()
    figures = months[[rule.name for rule in steps]].to_numpy()[1:].tolist()
    rows = [(*when, *row) for when, row in zip(dated, figures, strict=True)]
    return Table((*labels, *shown), ((0, *[None] * (len(labels) - 1), *opening), *rows))
