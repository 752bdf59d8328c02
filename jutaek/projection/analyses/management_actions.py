"""What it would take: the injection or the fee that meets a target, and the cost of a subsidy."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from jutaek.messages import tr
from jutaek.models.roots import first_root
from jutaek.projection.accounts.fiscal_years import (
    fiscal_table,
    fiscal_years_of,
    table_without_cover,
)
from jutaek.projection.accounts.measures import multiple_limits
from jutaek.projection.analyses.reruns import Reruns
from jutaek.projection.book import EXISTING, Book
from jutaek.projection.execution.engine import Engine
from jutaek.projection.execution.projection import Projection
from jutaek.projection.execution.run import Run
from jutaek.projection.representative import (
    CHECKED_PATHS,
    choose,
    is_sampled,
    sample_sizes,
    study_size,
    subsample,
)
from jutaek.projection.scenarios.horizon import Horizon

_FEE_RISES = (0.0, 0.005, 0.015, 0.04)  # tried in turn, on the yearly rate
_FEE_TOLERANCE = 1e-6
_SUBSIDY_LINES = ["loans_in_force", "new_loans", "advances", "new_book_value"]


@dataclass(frozen=True)
class ManagementActions:
    injections: pd.DataFrame
    fees: pd.DataFrame | None  # None: no new business
    subsidy: pd.DataFrame | None  # None: no loan has a `payment_uplift`


def management_actions(reruns: Reruns) -> ManagementActions:
    outlook = table_without_cover(reruns.headline).head(reruns.spec.fiscal.years + 1)
    return ManagementActions(_injections(reruns, outlook), _fees(reruns, outlook), _subsidy(reruns))


def _injections(reruns: Reruns, outlook: pd.DataFrame) -> pd.DataFrame:
    """What, paid in now and earning the fund's return, holds each target until a given year."""
    spec, mean = reruns.spec, reruns.headline.open.mean
    rows_kept = len(outlook)
    balance = outlook["guarantee_balance"]
    needs = {
        name: (balance / level - outlook["capital_resources"]) / mean["accumulation"][:rows_kept]
        for name, level in multiple_limits(spec.basis.programme, spec.capital).items()
    }
    grown = (mean["discounted_accumulation"] / mean["discount"])[:rows_kept]
    if minimum := spec.capital.minimum_capital_ratio:
        needs["capital_ratio"] = (minimum * balance - outlook["economic_value"]) / grown
    needs["economic_value"] = -outlook["economic_value"] / grown
    spans = sorted({0, min(spec.fiscal.exhibit_years, spec.fiscal.years), spec.fiscal.years})
    rows = [
        (name, outlook["year"][span], max(need[: span + 1].max(), 0.0))
        for name, need in needs.items()
        for span in spans
    ]
    return pd.DataFrame(rows, columns=["target", "until_year", "injection"])


def _fees(reruns: Reruns, outlook: pd.DataFrame) -> pd.DataFrame | None:
    """The change in the annual fee on the exhibit years' new loans, their payments unchanged."""
    spec, span = reruns.spec, min(reruns.spec.fiscal.exhibit_years, reruns.spec.fiscal.years)
    year, paths = outlook["year"][span], reruns.analysis_paths
    new, sample = (
        book.where((book.segments != EXISTING) & (book.segments <= year))
        for book in (reruns.book, reruns.book_for_means(paths))
    )
    if not new.loans["count"].any():
        return None
    rates = 12 * new.loans["fee_rate_monthly"]
    horizon = Horizon.of(spec.basis, new, span)
    discount = reruns.headline.open.mean["discount"][: span + 1]

    def standing(table: pd.DataFrame) -> np.ndarray:
        value = table["new_book_value"][: span + 1] @ discount
        return np.array([value, table["economic_value"][span], table["guarantee_balance"][span]])

    @cache
    def rerun(rise: float) -> np.ndarray:
        run = Run(spec.basis, _dearer(new, rise), paths, horizon, tr("annual fee"))
        parts = _in_parts(reruns.engine, run, _dearer(sample, rise))
        return sum(
            (sign * standing(table_without_cover(each)) for sign, each in parts), np.zeros(3)
        )

    # Each target is a weighted sum of the three figures in `standing`, which is to reach zero.
    targets = {"new_business_breaks_even": (1.0, 0.0, 0.0)}
    if minimum := spec.capital.minimum_capital_ratio:
        targets["capital_ratio"] = (0.0, 1.0, -minimum)
    current = float(np.average(rates, weights=new.loans["count"]))
    rows, ceiling = [], spec.basis.programme.fee_ceiling
    for name, weights in targets.items():

        def margin(rise: float, weights: tuple[float, ...] = weights) -> float:
            return float((standing(outlook) + rerun(rise) - rerun(0.0)) @ weights)

        met = margin(0.0) >= 0
        trials = (0.0, -float(rates.min())) if met else _FEE_RISES
        rise = first_root(margin, trials, _FEE_TOLERANCE)
        # Every loan's fee moves alike, so the dearest passes the ceiling first.
        dearest = float(rates.max()) + (trials[-1] if rise is None else rise)
        rows.append(
            {
                "target": name,
                "until_year": year,
                "met_now": met,
                "annual_fee_rate": current,
                "required_fee_rate": None if rise is None else current + rise,
                "searched_to": current + trials[-1],
                "ceiling": ceiling and ceiling.rate,
                "ceiling_source": ceiling and ceiling.source,
                "past_ceiling": ceiling is not None and dearest > ceiling.rate,
                "paths": paths,
            }
        )
    return pd.DataFrame(rows)


def _in_parts(engine: Engine, run: Run, sample: Book) -> Iterator[tuple[int, Projection]]:
    """Projections with signs, whose means add up to an estimate of `run`'s.

    Where it saves work, the run's book takes the checked paths, and `sample` gives what the others
    add to them.
    """
    parts = [(1, run)]
    if run.paths and run.paths > CHECKED_PATHS and 2 * len(sample.loans) < len(run.book.loans):
        checked = replace(run, paths=CHECKED_PATHS)
        parts = [(1, checked), (1, replace(run, book=sample)), (-1, replace(checked, book=sample))]
    signs, runs = zip(*parts, strict=True)
    return zip(signs, engine.project_each(runs), strict=True)


def _dearer(book: Book, rise: float) -> Book:
    return book.with_values(fee_rate_monthly=book.loans["fee_rate_monthly"] + rise / 12)


def _without_uplift(book: Book) -> Book:
    loans = book.loans
    return book.with_values(first_payment=loans["first_payment"] / (1 + loans["payment_uplift"]))


def _subsidy(reruns: Reruns) -> pd.DataFrame | None:
    """What payments above the priced ones cost the guarantor.

    The first row is for the loans in force, from now on. Each other is for that year's new loans.
    """
    spec = reruns.spec
    uplifted = reruns.book.loans["payment_uplift"] > 0
    book = reruns.book.where(uplifted)
    if len(book.loans) == 0:
        return None
    horizon = Horizon.of(spec.basis, book, spec.fiscal.years)
    paths = reruns.analysis_paths or spec.paths
    fewer = book
    if is_sampled(spec.basis, book):  # the review's own sample has too few of these loans
        values = reruns.headline.loan_values[np.sort(reruns.book.rows[uplifted])]
        rows = study_size(sample_sizes(spec.basis, book)[0], paths)
        fewer = subsample(spec.basis, book, values, rows)
        new = book.where(book.segments != EXISTING)  # each year is shown, so all of them run
        book = choose(spec.basis, book.closed(), values).book.followed_by(new)

    def by_year(run: Projection) -> pd.DataFrame:
        table = fiscal_table(run, open_book=True)
        table.loc[0, "new_book_value"] = run.npv.mean()
        return table[_SUBSIDY_LINES].head(spec.fiscal.years + 1)

    def estimate(whole: Book, sample: Book) -> pd.DataFrame:
        run = Run(spec.basis, whole, paths, horizon, tr("subsidy"))
        first, *rest = (
            sign * by_year(each) for sign, each in _in_parts(reruns.engine, run, sample)
        )
        return sum(rest, first)

    paid, ordinary = estimate(book, fewer), estimate(*map(_without_uplift, (book, fewer)))
    return pd.DataFrame(
        {
            "year": fiscal_years_of(reruns.headline)[: len(paid)],
            "loans": [paid["loans_in_force"][0], *paid["new_loans"][1:]],
            "extra_payments": paid["advances"] - ordinary["advances"],
            "subsidy": ordinary["new_book_value"] - paid["new_book_value"],
            "paths": paths,
        }
    )
