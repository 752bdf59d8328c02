"""Why economic value moved between two reviews: a walk of reruns, one change at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass, replace
from math import isclose

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.curves import Forecast
from jutaek.models.assumptions.stochastic import Departures
from jutaek.models.spec import ValuationSpec
from jutaek.models.units import Floats
from jutaek.programmes import all_programmes
from jutaek.projection.analyses.expected_change import expected_change
from jutaek.projection.analyses.experience import Experience, Valuer, Year, split_experience
from jutaek.projection.analyses.side_by_side import assumptions_compared, headline_figures
from jutaek.projection.analyses.tape_reconciliation import Reconciliation, reconcile
from jutaek.projection.book import Book
from jutaek.projection.execution.engine import Engine
from jutaek.projection.execution.projection import Projection
from jutaek.projection.kernel.records import VALUES
from jutaek.projection.representative import CHECKED_PATHS, is_sampled

_NPV = VALUES.index("npv")
_CAPITAL = (
    *("base_capital", "retained_earnings", "provisions", "unearned_fees"),
    *("recoveries_outstanding", "assigned_notes"),
)
_PAYOFFS = ("payoff", "response", "rate_incentive", "payoff_multiplier", "no_payoff_under_water")
_REPLACED_BY_A_FIT = ("move_out_factor", "payoff", "response")
_HOUSES = (
    *("house_price", "national_volatility", "region_correlation", "region_volatilities"),
    *("regions", "individual_house"),
)

# Each step's name, its section of the basis, and the fields that it changes. This is their order.
_CORE_STEPS = (
    ("life_table", "mortality", ("table", "table_year", "force_multiplier")),
    ("mortality_factors", "mortality", ("factors",)),
    ("mortality_trend", "mortality", ("improvement", "trend")),
    ("termination_model", "termination", ("fitted",)),
    ("move_outs", "termination", ("move_out_factor",)),
    ("payoffs", "termination", _PAYOFFS),
    ("fee_refund", "termination", ("upfront_fee_refund",)),
    ("draws", "servicing", ("draw_rate",)),
    ("short_rate", "economy", ("short_rate", "rate_shock")),
    ("house_growth", "economy", ("house_growth", "house_price_shock")),
    ("regional_growth", "economy", ("region_growth_spreads", "region_price_shocks")),
    ("house_type_growth", "economy", ("house_type_growth_spreads",)),
    ("depreciation", "economy", ("depreciation", "depreciation_after_years")),
    ("discount_rate", "economy", ("discount_rate",)),
    ("sale_ratio", "recovery", ("sale_ratio",)),
    ("claim_interest", "recovery", ("claim_interest",)),
    ("recovery_lags", "recovery", ("lags",)),
    ("contributions", "fund", ("lender_contribution_rate",)),
    ("expenses", "fund", ("expense_rate", "expense_per_loan")),
    ("house_price_model", "stochastic", _HOUSES),
    ("short_rate_model", "stochastic", ("short_rate", "pathwise_discounting")),
    ("mortality_model", "stochastic", ("mortality",)),
    ("correlations", "stochastic", ("correlations",)),
    ("parameter_uncertainty", "stochastic", ("parameter_errors",)),
    ("random_paths", "stochastic", ("paths", "seed", "supplied", "representative_loans")),
)


def assumption_steps() -> Iterator[tuple[str, str, tuple[str, ...]]]:
    """The core's steps, with those of the programmes' own keys. Every review lists them all."""
    own = {key.step: key for each in all_programmes() for key in each.review_keys if key.step}
    for step in _CORE_STEPS:
        yield step
        yield from (
            (key.step, "own", (key.key,)) for key in own.values() if key.after_step == step[0]
        )


@dataclass(frozen=True)
class ReviewPosition:
    """One of the two reviews that are compared."""

    spec: ValuationSpec
    economic_value: float  # as it was reported


@dataclass(frozen=True)
class Attribution:
    currency: str
    opening_month: int
    closing_month: int
    opening_value: float
    closing_value: float
    steps: pd.DataFrame  # name, change: every step in its order, with "residual" last
    experience: Experience  # that step, by source
    tapes: Reconciliation
    headline: pd.DataFrame  # name, previous, current
    assumptions: pd.DataFrame  # key, previous, current, changed

    @property
    def total_change(self) -> float:
        return self.closing_value - self.opening_value


def require_comparable(old: ValuationSpec, new: ValuationSpec) -> None:
    if old.basis.programme != new.basis.programme:
        names = {"old": old.basis.programme.name, "new": new.basis.programme.name}
        message = tr("The reviews are of {old} and {new}.", **names)
        raise InputError(Problem(message, tr("Compare two of one programme.")))
    if old.basis.valuation_month > new.basis.valuation_month:
        raise InputError(
            Problem(tr("The old review has the later date."), tr("Name the earlier first."))
        )


def analyse_change(engine: Engine, old: ReviewPosition, new: ReviewPosition) -> Attribution:
    require_comparable(old.spec, new.spec)
    tapes = reconcile(old.spec, new.spec)
    changes, experience = _walk(engine, old, new, tapes)
    changes["residual"] = new.economic_value - old.economic_value - sum(changes.values())
    steps = pd.DataFrame({"name": list(changes), "change": list(changes.values())})
    was, now = (headline_figures(each.spec, each.economic_value) for each in (old, new))
    return Attribution(
        currency=old.spec.basis.programme.currency,
        opening_month=old.spec.basis.valuation_month,
        closing_month=new.spec.basis.valuation_month,
        opening_value=old.economic_value,
        closing_value=new.economic_value,
        steps=steps,
        experience=experience,
        tapes=tapes,
        headline=pd.DataFrame({"previous": was, "current": now}).reset_index(names="name"),
        assumptions=assumptions_compared(old.spec, new.spec),
    )


def _walk(
    engine: Engine, old: ReviewPosition, new: ReviewPosition, tapes: Reconciliation
) -> tuple[dict[str, float], Experience]:
    before, after, loans = old.spec.basis, new.spec.basis, new.spec.loans
    book = Book.of(after, loans)

    def run(basis: Basis, book: Book, stage: str) -> Projection:
        paths = basis.stochastic.paths if basis.stochastic else None
        return engine.for_reruns.project(
            basis, book, paths, stage=tr("change: {stage}", stage=stage)
        )

    old_book = run(before, Book.of(before, old.spec.loans), tr("the old review"))
    opening = old_book.economic_value

    elapsed = after.valuation_month - before.valuation_month
    interest = opening * (1 / float(before.discount(elapsed)[-1]) - 1)
    capital = {name: getattr(after.fund, name) for name in _CAPITAL}
    basis = _rolled_forward(before, elapsed).changed("fund", **capital)
    basis = basis.changed("mortality", table=basis.mortality.table.filled(after.mortality.table))
    new_book = run(basis, book, tr("the new tape"))
    value, npv = new_book.economic_value, new_book.loan_values[:, _NPV]
    written = (loans["start_month"] > before.valuation_month).to_numpy()
    upfront_fees = (loans["count"] * loans["upfront_fee"])[written].sum()
    new_business = float(npv[written].sum() + upfront_fees)
    expected = expected_change(old_book.existing, elapsed)
    paid_in = _capital_paid_in(before, after, expected.contributions, loans[written])
    foreseen = interest + expected.recoveries_owed + expected.return_spread
    changes = {
        "restatement": opening - old.economic_value,
        "interest": interest,
        "return_spread": expected.return_spread,
        "recoveries_owed": expected.recoveries_owed,
        "experience": value - opening - foreseen - new_business - paid_in,
        "new_business": new_business,
        "capital_paid_in": paid_in,
    }

    year = Year(old.spec, new.spec, tapes, expected, opening + foreseen, npv, changes["experience"])
    experience = split_experience(year, _valuer(engine, basis, book), is_sampled(basis, book))

    for name, section, names in assumption_steps():
        changed = _with_assumption(basis, after, name, section, names)
        previous = value
        if not _same(changed, basis):
            basis, value = changed, run(changed, book, name).economic_value
        changes[name] = value - previous

    # The new review is rerun by itself, so that a fault in the steps above stays in the residual.
    arrived = isclose(value, new.economic_value, rel_tol=1e-12)
    closing = (
        new.economic_value if arrived else run(after, book, tr("the new review")).economic_value
    )
    changes["closing_restatement"] = new.economic_value - closing
    return changes, experience


def _valuer(engine: Engine, basis: Basis, book: Book) -> Valuer:
    """Representative loans would give each stage an error of its own, which could drown a part.

    Where a review uses them, every loan is valued on the checked paths instead.
    """
    paths = None
    if basis.stochastic:
        paths = basis.stochastic.paths
        paths = min(paths, CHECKED_PATHS) if is_sampled(basis, book) else paths
        basis = basis.changed("stochastic", representative_loans=None)

    def value(loans: pd.DataFrame, stage: str) -> Floats:
        run = engine.for_reruns.project(
            basis, Book.of(basis, loans), paths, stage=tr("change: {stage}", stage=stage)
        )
        return run.loan_values[:, _NPV]

    return value


def _capital_paid_in(
    before: Basis, after: Basis, expected_contributions: float, written: pd.DataFrame
) -> float:
    """As the new review states it, or else the rise in base capital beyond lenders' contributions.

    `written` are the loans that started between the two. Their balances are taken to have grown in
    a line from their upfront fees.
    """
    if after.valuation_month > before.valuation_month and after.fund.capital_paid_in is not None:
        return after.fund.capital_paid_in
    months = after.valuation_month - written["start_month"] + 1
    mean_balance = (written["upfront_fee"].fillna(0.0) + written["balance"]) / 2
    on_new_loans = before.fund.contributions(float((written["count"] * months) @ mean_balance))
    rise = after.fund.base_capital - before.fund.base_capital
    # A fund whose base capital rose by less than that does not book contributions there.
    return rise - min(max(rise, 0.0), expected_contributions + on_new_loans)


def _with_assumption(
    basis: Basis, after: Basis, step: str, section: str, names: tuple[str, ...]
) -> Basis:
    """`basis` with one step's assumptions taken from `after`.

    Where one assumption replaces another, as a fitted model does a payoff rate, both change here.
    """
    if section == "own":
        return replace(
            basis, own={**basis.own, **{n: after.own[n] for n in names if n in after.own}}
        )
    old, new = basis.stochastic, after.stochastic
    if section == "stochastic" and not (old and new and bool(old.supplied) == bool(new.supplied)):
        return replace(basis, stochastic=new) if step == "random_paths" else basis
    if step == "termination_model" and (basis.termination.fitted or after.termination.fitted):
        names += _REPLACED_BY_A_FIT
    changed = basis.changed(section, **{n: getattr(getattr(after, section), n) for n in names})
    if old and new and changed.mortality.trend != basis.mortality.trend:
        # A Lee-Carter fit gives the trend and its randomness together.
        changed = changed.changed("stochastic", mortality=new.mortality)
    return changed if step == "random_paths" else _on_same_supplied_paths(changed, basis)


def _on_same_supplied_paths(changed: Basis, basis: Basis) -> Basis:
    """Supplied paths are stored as distances from the base case. Keep them still as it moves."""
    if basis.stochastic is None or basis.stochastic.supplied is None:
        return changed
    rates, houses = basis.stochastic.supplied.short_rate, basis.stochastic.supplied.log_house_price
    old, new = basis.without_shocks(), changed.without_shocks()
    if rates is not None:
        rates = rates + (old.short_rates(len(rates)) - new.short_rates(len(rates)))[:, None]
    if houses is not None:
        moved = old.house_index(len(houses)) / new.house_index(len(houses))
        houses = houses + np.log(moved[1:, None])
    return changed.changed("stochastic", supplied=Departures(rates, houses))


def _rolled_forward(basis: Basis, months: int) -> Basis:
    """The old assumptions, as the old review expected them to stand some months later."""
    if months == 0:
        return basis
    economy = basis.economy
    short_rate, curve = economy.short_rate, economy.discount_rate
    if short_rate.first_year is None and basis.stochastic and basis.stochastic.short_rate:
        expected = basis.stochastic.short_rate.expected(short_rate.rates[0], months + 1)
        short_rate = Forecast((float(expected[-1]),))
    if len(curve.rates) > 1:
        curve = replace(curve, elapsed_months=months)
    later = replace(basis, valuation_month=basis.valuation_month + months)
    return later.changed(
        "economy",
        short_rate=short_rate,
        discount_rate=curve,
        house_price_shock=0.0,
        region_price_shocks=(),
    )


def _same(a: object, b: object) -> bool:
    if is_dataclass(a) and type(a) is type(b):
        return all(_same(getattr(a, field.name), getattr(b, field.name)) for field in fields(a))
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
        return np.array_equal(a, b, equal_nan=True)
    return not isinstance(a, np.ndarray) and not isinstance(b, np.ndarray) and a == b
