"""The new tables, and why the first differs from the one in force."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.curves import Curve, Forecast
from jutaek.models.assumptions.mortality import Mortality
from jutaek.models.units import Floats, Ints
from jutaek.programmes.khfc.pricing.products import HOUSE_TYPES
from jutaek.programmes.khfc.pricing.tariff import Tariff
from jutaek.programmes.khfc.pricing.terms import KhfcSchedule
from jutaek.programmes.khfc.repricing.cohort import HOUSE_VALUE, Cohort

SOLVED_EVERY = 5  # years, where several years' tables are wanted
LIFE_TABLE_YEAR = 2024  # of the schedule's own life table
STEPS = ("house_growth", "rates", "longevity", "fees", "margin", "other", "cap")
POINTS_FOR_CHANGES = 128  # differences need fewer than the table itself


@dataclass(frozen=True)
class Rule:
    first_month: int
    margin: float = 0.0  # NPV ÷ the present value of fees
    max_change: float | None = None  # of a payment, from one year's table to the next
    years: int = 1


@dataclass(frozen=True)
class Solution:
    """Payments are level, for life, on a house of HOUSE_VALUE. NaN is where none will do.

    `tables` has year (0, 1, …), house_type, age, current_payment (the year before's),
    required_payment, new_payment, capped, and priced (false: it follows the general house's).
    """

    tables: pd.DataFrame
    margins: pd.DataFrame  # of the first year's priced rows: current_margin and new_margin
    changes: pd.DataFrame  # of the first table for general houses: age, and STEPS in won


def solve(cohort: Cohort, rule: Rule) -> Solution:
    terms = cohort.schedule.on(rule.first_month)
    ages = np.arange(terms.minimum_age, terms.oldest_priced_age + 1)
    tariff, valuation_month = Tariff(cohort.schedule), cohort.basis.valuation_month
    current = {
        name: HOUSE_VALUE
        * np.array([tariff.limit(valuation_month, a, name).rate for a in ages.tolist()])
        for name in HOUSE_TYPES
    }
    general = _required_by_year(cohort, rule, ages, current["general"])
    tables, margins = [], []
    for name, in_force in current.items():
        own = replace(cohort, house_type=name)
        priced = is_priced(cohort.basis, name)
        required = general * in_force / current["general"]
        if priced and name != "general":
            required = _required_by_year(own, rule, ages, in_force)
        table = _within_cap(ages, in_force, required, rule.max_change)
        tables.append(table.assign(house_type=name, priced=priced))
        if priced:
            margins.append(_margins(own, table[table["year"] == 0]))
    first = tables[0][tables[0]["year"] == 0]
    return Solution(
        pd.concat(tables, ignore_index=True), pd.concat(margins), _changes(cohort, rule, first)
    )


def is_priced(basis: Basis, house_type: str) -> bool:
    """A basis that does not tell a type from a general house would erase the gap between them."""
    return house_type in ("general", *dict(basis.economy.house_type_growth_spreads))


def _required_by_year(cohort: Cohort, rule: Rule, ages: Ints, start: Floats) -> Floats:
    """By [year, age]. Years between those that are solved are log-linear."""
    knots = np.unique([*range(0, rule.years, SOLVED_EVERY), rule.years - 1])
    solved = [
        replace(cohort, first_month=month).required_payments(
            ages,
            start,
            rule.margin,
            tr("{house_type} houses, {year}", house_type=cohort.house_type, year=month // 12),
        )
        for month in (rule.first_month + 12 * knots).tolist()
    ]
    by_age = [np.interp(np.arange(rule.years), knots, logs) for logs in np.log(solved).T]
    required: Floats = np.exp(by_age).T
    return required


def _within_cap(ages: Ints, current: Floats, required: Floats, cap: float | None) -> pd.DataFrame:
    years = []
    for year, wanted in enumerate(required):
        new = wanted if cap is None else np.clip(wanted, current * (1 - cap), current * (1 + cap))
        figures = {
            "current_payment": current,
            "required_payment": wanted,
            "new_payment": new.round(),
        }
        capped = (new != wanted) & ~np.isnan(wanted)
        years.append(pd.DataFrame({"year": year, "age": ages, **figures, "capped": capped}))
        current = new.round()
    return pd.concat(years, ignore_index=True)


def _margins(cohort: Cohort, table: pd.DataFrame) -> pd.DataFrame:
    """Measured at every age, so they also show what the spline between solved ages costs."""
    found = table[["age"]].assign(
        house_type=cohort.house_type, current_margin=np.nan, new_margin=np.nan
    )
    for name in ("current", "new"):
        rows = table.dropna(subset=f"{name}_payment")
        if len(rows):
            ages, payments = rows["age"].to_numpy(), rows[f"{name}_payment"].to_numpy()
            found.loc[rows.index, f"{name}_margin"] = cohort.margins(ages, payments, "margins")
    return found


def _changes(cohort: Cohort, rule: Rule, table: pd.DataFrame) -> pd.DataFrame:
    """From the payment in force to the new one, with one assumption replaced at each step."""
    ages, current, required = (
        table[name].to_numpy() for name in ("age", "current_payment", "required_payment")
    )
    if np.isnan(required).all():
        return pd.DataFrame({"age": ages, **dict.fromkeys(STEPS, np.nan)})
    cohort = replace(cohort, points=POINTS_FOR_CHANGES)
    (_, on_terms), *steps = _from_terms_to_review(cohort)
    payments = [on_terms.required_payments(ages, current, 0.0, tr("the terms' basis"))]
    payments += [each.required_payments(ages, current, 0.0, step) for step, each in steps]
    with_margin = (
        cohort.required_payments(ages, current, rule.margin, tr("margin"))
        if rule.margin
        else payments[-1]
    )
    names = [*(step for step, _ in steps), "margin"]
    changes = pd.DataFrame(np.diff([*payments, with_margin], axis=0).T, columns=names)
    other = required - current - changes.sum(axis=1, skipna=False)
    cap = np.where(table["capped"], table["new_payment"] - required, 0.0)
    return changes.assign(other=other, cap=cap).assign(age=ages)[["age", *STEPS]]


def _from_terms_to_review(cohort: Cohort) -> Iterator[tuple[str, Cohort]]:
    """First on what is known of the basis of the table in force, and last on the review's own."""
    review, schedule = cohort.basis, cohort.schedule
    eras = tuple(era for era in schedule.eras if era.first_month <= review.valuation_month)
    old = (
        cohort if eras == schedule.eras else replace(cohort, schedule=replace(schedule, eras=eras))
    )
    basis = _with_terms_mortality(review, schedule)
    on_old_rates = _with_terms_rates(basis, schedule)
    growth = Forecast((schedule.on(review.valuation_month).house_growth,))
    on_terms = on_old_rates.changed(
        "economy", house_growth=growth, region_growth_spreads=(), house_type_growth_spreads=()
    )
    yield "terms", replace(old, basis=on_terms)
    yield "house_growth", replace(old, basis=on_old_rates)
    yield "rates", replace(old, basis=basis)
    yield "longevity", old
    yield "fees", cohort


def _with_terms_mortality(basis: Basis, schedule: KhfcSchedule) -> Basis:
    table = schedule.life_table.extended(basis.mortality.limiting_age)
    return replace(basis, mortality=Mortality(table, LIFE_TABLE_YEAR))


def _with_terms_rates(basis: Basis, schedule: KhfcSchedule) -> Basis:
    """The pricing rate is both the loans' rate, margin included, and the discount rate."""
    terms = schedule.on(basis.valuation_month)
    short_rate = terms.pricing_rate - float(np.mean(terms.margins))
    return basis.changed(
        "economy",
        short_rate=Forecast((short_rate,), first_year=basis.valuation_month // 12),
        discount_rate=Curve(((1 + terms.pricing_rate / 12) ** 12 - 1,)),
    )
