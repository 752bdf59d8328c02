"""Everything that a review finds, and the order in which it is worked out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from jutaek.errors import InputError
from jutaek.messages import tr
from jutaek.models.options.sensitivity import Sensitivity
from jutaek.models.risk_transfer.deals import RiskTransfer
from jutaek.models.spec import OptionMarket, ValuationSpec
from jutaek.projection.accounts.cash_flows import monthly_cash_flows, yearly_cash_flows
from jutaek.projection.accounts.fiscal_years import BookOutlook, outlooks
from jutaek.projection.accounts.measures import Valuation, judge_limits, ratio, value
from jutaek.projection.accounts.self_checks import Check, gap, require
from jutaek.projection.accounts.statements import statement_gaps
from jutaek.projection.analyses.accounting import AccountsReview, review_accounts
from jutaek.projection.analyses.analysis_of_change import (
    Attribution,
    ReviewPosition,
    analyse_change,
)
from jutaek.projection.analyses.average_loan import (
    AverageLoan,
    average_loan,
    average_loan_sensitivities,
)
from jutaek.projection.analyses.budget import yearly_injections
from jutaek.projection.analyses.capital_requirements import (
    CapitalRequirements,
    capital_requirements,
)
from jutaek.projection.analyses.distribution import Distribution, describe
from jutaek.projection.analyses.drivers import DriverPath, driver_paths
from jutaek.projection.analyses.loan_values import (
    Lifetimes,
    age_bands,
    implied_option_market,
    loan_table,
    totals_by,
)
from jutaek.projection.analyses.management_actions import ManagementActions, management_actions
from jutaek.projection.analyses.milestones import cash_needs, milestones
from jutaek.projection.analyses.parameter_ranges import parameter_ranges
from jutaek.projection.analyses.planned_effort import planned_effort
from jutaek.projection.analyses.reruns import Reruns
from jutaek.projection.analyses.risk_shares import risk_shares
from jutaek.projection.analyses.risk_transfer import deals_beyond_horizon, value_risk_transfer
from jutaek.projection.analyses.sampling_error import SamplingError, sampling_error
from jutaek.projection.analyses.sensitivities import sensitivities
from jutaek.projection.analyses.stress_tests import StressTests, reverse_stress, stress_tests
from jutaek.projection.analyses.what_if import WhatIfCase, what_if_cases
from jutaek.projection.book import Book
from jutaek.projection.execution.engine import Engine
from jutaek.projection.execution.memory import require_memory
from jutaek.projection.execution.projection import Projection
from jutaek.projection.scenarios.horizon import Horizon


@dataclass(frozen=True)
class Cutoff:
    """The headline, if each loan's flows stopped so many years after its start."""

    years: int
    economic_value: float
    left_out: float


@dataclass(frozen=True)
class ExposureRatio:
    """The insurance in force by one of the programme's `exposures`, in place of balances."""

    in_force: float
    capital_ratio: float | None


@dataclass(frozen=True)
class ValuationResults:
    """docs/reference/results.md describes each table. None is one that was not asked for."""

    base: Valuation
    headline: Valuation  # the mean over paths where there are any; otherwise the base case
    exposures: dict[str, ExposureRatio]
    limits: pd.DataFrame
    loans: pd.DataFrame
    cohorts: pd.DataFrame
    ages: pd.DataFrame
    groups: dict[str, pd.DataFrame]
    monthly_cash_flows: pd.DataFrame  # the loans in force, on the base case
    cash_flows: pd.DataFrame  # the same by fiscal year
    fiscal_years: pd.DataFrame  # on the headline basis, with new business if there is any
    closed_fiscal_years: pd.DataFrame
    new_business_npv: float | None
    cutoff: Cutoff | None
    milestones: pd.DataFrame
    cash_needs: pd.DataFrame
    accounts: AccountsReview
    standards: CapitalRequirements
    decisions: ManagementActions
    budget: pd.DataFrame
    what_if_cases: tuple[WhatIfCase, ...]
    distribution: Distribution | None
    representative: SamplingError | None
    stress_tests: StressTests | None
    sensitivities: pd.DataFrame | None
    risk_shares: pd.DataFrame | None
    parameter_ranges: pd.DataFrame | None
    drivers: tuple[DriverPath, ...]
    reverse_stress: pd.DataFrame | None
    option_market: OptionMarket
    average_loan: AverageLoan
    option_sensitivities: tuple[Sensitivity, ...]  # of the average loan
    risk_transfer: RiskTransfer | None
    attribution: Attribution | None
    checks: tuple[Check, ...]


def build_book(spec: ValuationSpec) -> tuple[Book, Horizon]:
    """The book and its horizon, once it is known that they fit in memory."""
    book = Book.of(spec.basis, spec.loans, spec.new_loans)
    settings = spec.fiscal
    horizon = Horizon.of(
        spec.basis, book, settings.years, settings.cutoff_years, settings.slow_sales_months
    )
    require_memory(spec.basis, book, spec.paths or 1, horizon)
    if problems := list(deals_beyond_horizon(spec, horizon)):
        raise InputError(*problems)
    return book, horizon


def run_valuation(
    spec: ValuationSpec,
    engine: Engine,
    previous: ReviewPosition | None = None,
    built: tuple[Book, Horizon] | None = None,
) -> ValuationResults:
    """`built` is what `build_book` gave, if it has been called already."""
    basis, analysis = spec.basis, spec.analysis
    book, horizon = built or build_book(spec)
    engine.workload.planned += planned_effort(spec, book, previous is not None)
    market = spec.options or implied_option_market(basis)
    lifetimes = Lifetimes.of(basis, book, market)
    base = engine.project_exactly(basis, book, None, horizon, tr("base case"), lifetimes)
    main = (
        engine.project(basis, book, spec.paths, horizon, tr("random paths")) if spec.paths else base
    )
    reruns = Reruns(engine.for_reruns, spec, book, base, main)
    headline = value(main, book.guarantee_balance)

    loans = loan_table(spec, base, main, lifetimes)
    cohorts = totals_by(loans, loans["cohort"])
    monthly = monthly_cash_flows(base)
    books = outlooks(main, base)
    checks = _checks(base, main, cohorts, books)
    this = ReviewPosition(spec, headline.economic_value)
    spread = describe(main, basis.stochastic, books) if basis.stochastic else None
    stressed = stress_tests(reruns) if spec.stresses else None
    moved = sensitivities(reruns) if analysis.sensitivities else None
    limits = judge_limits(headline, basis.programme, spec.capital)
    deals = spec.risk_transfer
    in_force = {each.name: float(loans[each.column].sum()) for each in basis.programme.exposures}
    return ValuationResults(
        base=value(base, book.guarantee_balance),
        headline=headline,
        exposures={
            name: ExposureRatio(total, ratio(headline.economic_value, total))
            for name, total in in_force.items()
        },
        limits=limits,
        loans=loans,
        cohorts=cohorts,
        ages=totals_by(loans, age_bands(loans)),
        groups={name: totals_by(loans, groups) for name, groups in spec.group_by.items()},
        monthly_cash_flows=monthly,
        cash_flows=yearly_cash_flows(basis, monthly),
        fiscal_years=books[0].table,
        closed_fiscal_years=books[-1].table,
        new_business_npv=float(main.new_business_npv.mean()) if book.has_new_business else None,
        cutoff=_cutoff(spec, loans, headline),
        milestones=milestones(spec, books),
        cash_needs=cash_needs(spec, books),
        accounts=review_accounts(spec, books),
        standards=capital_requirements(reruns, headline, loans),
        decisions=management_actions(reruns),
        budget=yearly_injections(books[0], limits),
        what_if_cases=what_if_cases(reruns, moved, stressed),
        distribution=spread,
        representative=sampling_error(reruns, stressed),
        stress_tests=stressed,
        sensitivities=moved,
        risk_shares=risk_shares(reruns) if analysis.risk_shares else None,
        parameter_ranges=parameter_ranges(reruns) if analysis.parameter_ranges else None,
        drivers=driver_paths(spec, book),
        reverse_stress=reverse_stress(reruns) if analysis.reverse_stress else None,
        option_market=market,
        average_loan=average_loan(basis, spec.loans),
        option_sensitivities=average_loan_sensitivities(basis, spec.loans, market),
        risk_transfer=value_risk_transfer(spec, deals, spread) if deals and spread else None,
        attribution=analyse_change(engine, previous, this) if previous else None,
        checks=checks,
    )


def _checks(
    base: Projection, main: Projection, cohorts: pd.DataFrame, books: Sequence[BookOutlook]
) -> tuple[Check, ...]:
    gaps = {name: max(found, main.gaps[name]) for name, found in base.gaps.items()}
    size = sum(float(values.mean()) for values in main.present_values.values())
    by_cohort = cohorts["mean_npv" if main.paths else "npv"].sum()
    gaps["cohorts_sum_to_total"] = gap(by_cohort, float(main.npv.mean()), size)
    gaps["fiscal_years_start_at_valuation"] = gap(
        books[0].table["economic_value"][0], main.economic_value, size + abs(main.economic_value)
    )
    for book in books:
        found = statement_gaps(book.table)
        gaps |= {name: float(np.maximum(gaps.get(name, 0.0), found[name])) for name in found}
    checks = [Check(name, found) for name, found in gaps.items()]
    require(checks)
    return tuple(checks)


def _cutoff(spec: ValuationSpec, loans: pd.DataFrame, headline: Valuation) -> Cutoff | None:
    if spec.fiscal.cutoff_years is None:
        return None
    within = float(loans[("mean_" if spec.paths else "") + "npv_within_cutoff"].sum())
    return Cutoff(
        spec.fiscal.cutoff_years, spec.basis.fund.economic_value(within), headline.npv - within
    )
