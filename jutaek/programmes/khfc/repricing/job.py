"""`jutaek reprice`, from a review file to its figures."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.inputs.config.load import LoadedReview, load_review
from jutaek.inputs.config.new_business import read_demand
from jutaek.inputs.dated_terms import month
from jutaek.inputs.toml_files import read_toml
from jutaek.messages import tr
from jutaek.models.bounds import Bounds, require
from jutaek.models.units import month_label
from jutaek.programmes.khfc.pricing.tariff import Tariff
from jutaek.programmes.khfc.pricing.terms import KhfcTerms
from jutaek.programmes.khfc.programme import PROGRAMME
from jutaek.programmes.khfc.repricing.cohort import Cohort
from jutaek.programmes.khfc.repricing.fund_effect import FundEffect, fund_effect
from jutaek.programmes.khfc.repricing.solution import Rule, Solution, solve
from jutaek.programmes.khfc.repricing.terms_writer import terms_text
from jutaek.programmes.khfc.review_terms import KhfcReviewTerms
from jutaek.projection.analyses.break_even import TRIAL_SCALES
from jutaek.projection.execution.engine import Engine

MARCH = 2  # as a remainder of months; KHFC's tables start in February or March
BOUNDS = {
    "margin": Bounds(-1, 1, fraction=True),
    "max_change": Bounds(0, 0.5, fraction=True),
    "years": Bounds(1, 100, whole=True),
}


@dataclass(frozen=True)
class Repricing:
    review: LoadedReview
    rule: Rule
    terms_in_force: KhfcTerms
    new_terms: KhfcTerms
    current_origin: str  # where the payments in force come from, as a sentence
    solution: Solution
    unsolved: tuple[Problem, ...]  # where no payment earns the margin
    terms_file: str | None  # its text; None if anything is unsolved
    effect: FundEffect | None  # None without that file, or without new business to price


def reprice(
    engine: Engine,
    path: Path,
    settings: Mapping[str, Any],
    start: str | None = None,
    margin: float = 0.0,
    max_change: float | None = None,
    years: int = 1,
) -> Repricing:
    require(BOUNDS, margin=margin, max_change=max_change, years=years)
    review = load_review(path, settings)
    basis, section = review.spec.basis, review.config.new_business
    if basis.programme != PROGRAMME:
        message = tr("{name} has no table of payments to reprice.", name=basis.programme.name)
        raise InputError(
            Problem(message, tr("Give a khfc review."), file=str(path), key="programme")
        )
    terms = KhfcReviewTerms(review.config, review.files)
    terms.schedule.on(basis.valuation_month)  # refuses a date before the programme
    rule = Rule(_first_month(start, basis.valuation_month), margin, max_change, years)
    on_terms = section is not None and not section.loans
    demand = (
        read_demand(section, basis, review.spec.fiscal, review.files)
        if section and on_terms
        else None
    )
    mix, grow_limits = terms.borrower_mix(demand, basis), bool(section and section.grow_limits)
    solution = solve(
        Cohort(engine, basis, terms.schedule, mix, grow_limits, rule.first_month), rule
    )

    unsolved = tuple(_unsolved(solution.tables, rule))
    text, effect = None, None
    if not unsolved:
        own = review.config.portfolio.terms
        own_terms = read_toml(review.files.path(own, "portfolio.terms")) if own else {}
        text = terms_text(solution.tables, rule.first_month, _source(review, rule), own_terms)
        if on_terms and review.spec.new_loans is not None:
            effect = fund_effect(engine, review, text, rule.first_month)
    in_force, new = (terms.schedule.on(each) for each in (basis.valuation_month, rule.first_month))
    origin = Tariff(terms.schedule).origin(basis.valuation_month).description
    return Repricing(review, rule, in_force, new, origin, solution, unsolved, text, effect)


def _first_month(start: str | None, valuation_month: int) -> int:
    if start is None:
        return valuation_month + 1 + (MARCH - valuation_month - 1) % 12
    try:
        first = month(start)
    except InputError as error:
        raise InputError(replace(error.problems[0], key="--from")) from None
    if not valuation_month < first <= valuation_month + 24:
        earliest, latest = month_label(valuation_month + 1), month_label(valuation_month + 24)
        message = tr("{start} is not in the two years after the valuation date.", start=start)
        raise InputError(
            Problem(
                message,
                tr("Give a month from {earliest} to {latest}.", earliest=earliest, latest=latest),
                key="--from",
            )
        )
    return first


def _source(review: LoadedReview, rule: Rule) -> str:
    cap = "" if rule.max_change is None else f", changing by at most {rule.max_change:.1%} a year"
    kind = "synthetic review" if review.synthetic else "review"
    date = review.config.valuation_date
    return f"Solved on the {kind} at {date} for a margin of {rule.margin:.1%} of fees{cap}"


def _unsolved(tables: pd.DataFrame, rule: Rule) -> Iterator[Problem]:
    """One problem for each house type, which names the first year that it fails in."""
    aim = (
        tr("earns a margin of {margin:.1%}", margin=rule.margin)
        if rule.margin
        else tr("breaks even")
    )
    low, high = TRIAL_SCALES[-1], TRIAL_SCALES[0]
    for house_type, rows in tables[tables["priced"] & tables["new_payment"].isna()].groupby(
        "house_type"
    ):
        year = rows["year"].min()
        ages = ", ".join(map(str, rows["age"][rows["year"] == year]))
        yield Problem(
            tr(
                "No payment from {low:g} to {high:g} times the one in force {aim} for "
                "{house_type} houses from {month}, at ages {ages}.",
                low=low,
                high=high,
                aim=aim,
                house_type=house_type,
                month=month_label(rule.first_month + 12 * year),
                ages=ages,
            ),
            tr(
                "Check the margin, expenses and house growth, or try other fees in portfolio.terms."
            ),
        )
