"""A review's results, less all that rests on a few loans or may quote one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.inputs.config.load import LoadedReview
from jutaek.inputs.tabular.reading import Reading
from jutaek.messages import tr, translated
from jutaek.models.assumptions.fits import Fit, Note
from jutaek.projection.analyses.analysis_of_change import Attribution
from jutaek.projection.analyses.loan_values import age_bands, totals_by
from jutaek.projection.analyses.portfolio_profile import CROSSOVER_YEARS
from jutaek.reports.document.elements import Word
from jutaek.reports.exhibits.portfolio import GROUPS_ON_PAGE, identifies_borrowers
from jutaek.reports.exhibits.small_groups import SMALLEST_GROUP, is_small
from jutaek.reports.export.differencing import OTHERS, PublishedTables, Rows
from jutaek.reports.results import Results

JOINED = Word("export.others")  # stands for the value of the groups that are joined
_EXITS = ("deaths_and_moves", "payoffs", "unexplained_exits", "terminations")
# A fit with any other table may have been made from the fund's own loans.
_TABLES_OF_PUBLIC_SERIES = {
    *(
        "deviation_by_horizon",
        "fitted_by_year",
        "k_by_year",
        "b_by_age",
        "paths",
        "error_correlations",
        "regions",
    ),
}


@dataclass(frozen=True)
class Protected:
    """`results` still holds the loans and the tapes. `contents` takes only sums from those."""

    results: Results
    crossovers_shown: list[bool]  # whether each of CROSSOVER_YEARS may show its balance
    warnings: tuple[Problem, ...]  # of what could not be protected


def protect(results: Results) -> Protected:
    """Tables are admitted in order of importance, so the cohorts keep the most detail."""
    loans, spec = results.loans, results.review.spec
    if (count := loans["count"].sum()) < SMALLEST_GROUP:
        message = tr(
            "The book has {count:g} loan(s), so even its totals are a small group's.", count=count
        )
        raise InputError(
            Problem(
                message,
                tr(
                    "Export a review of {count} loans or more.",
                    count=SMALLEST_GROUP,
                ),
            )
        )
    published = PublishedTables(loans["count"].to_numpy(float))
    # An exposure that only some loans have splits the book in two, and would split every group.
    split = [
        e for e in results.programme.exposures if (loans[e.column][loans["count"] > 0] == 0).any()
    ]
    hidden = [e for e in split if not published.admit((loans[e.column] > 0).to_numpy(np.int64))]
    exposures = {n: v for n, v in results.exposures.items() if n not in [e.name for e in hidden]}
    blank = {each.column: np.nan for each in hidden}
    loans = loans.drop(columns=[e.column for e in split])
    cohorts = _banded(loans, loans["cohort"], published)
    ages = _banded(loans, age_bands(loans), published)
    months = loans["crossover_month"].to_numpy(float, na_value=np.inf)
    bands = published.in_bands(np.searchsorted(12 * np.array(CROSSOVER_YEARS), months))
    groups = {
        name: _grouped(loans, values, published)
        for name, values in spec.group_by.items()
        if not identifies_borrowers(results, name)
    }
    protected = replace(
        results,
        exposures=exposures,
        fiscal_years=results.fiscal_years.assign(**blank),
        closed_fiscal_years=results.closed_fiscal_years.assign(**blank),
        cohorts=cohorts,
        ages=ages,
        groups=groups,
        attribution=results.attribution and _attribution(results.attribution),
        review=_review(results.review),
    )
    shown = [_ends_a_band(at, bands) for at in range(len(CROSSOVER_YEARS))]
    return Protected(protected, shown, tuple(_unprotected(results)))


def _unprotected(results: Results) -> Iterator[Problem]:
    """The fund's accounts are shown whole, since economic value could not be followed otherwise."""
    spec, notes = results.review.spec, results.programme.notes
    if notes and spec.basis.fund.assigned_notes:
        held = spec.loans["count"][notes.of_one_loan(spec.loans) > 0].sum()
        if is_small(held):
            message = tr(
                "The export shows this figure, which rests on {count:g} loan(s).", count=held
            )
            yield Problem(message, tr("Judge whether it may be sent."), key="fund.assigned_notes")


def _banded(loans: pd.DataFrame, keys: pd.Series, published: PublishedTables) -> pd.DataFrame:
    """`group` is a band's first key, and `last` its last."""
    firsts = keys.map(published.in_bands(keys.to_numpy(np.int64)))
    return totals_by(loans, firsts).assign(last=keys.groupby(firsts).max().to_numpy())


def _grouped(loans: pd.DataFrame, values: pd.Series, published: PublishedTables) -> pd.DataFrame:
    codes, names = pd.factorize(values.astype(object), use_na_sentinel=False)
    rows: Rows = published.with_others(codes, GROUPS_ON_PAGE - 1)
    table = totals_by(loans, pd.Series(rows))
    return table.assign(group=[JOINED if at == OTHERS else names[at] for at in table["group"]])


def _ends_a_band(key: int, bands: dict[int, int]) -> bool:
    """Whether a running total up to this key takes in whole bands only."""
    within = {band for each, band in bands.items() if each <= key}
    return not any(band in within for each, band in bands.items() if each > key)


def _attribution(walk: Attribution) -> Attribution:
    """A step or a part that a few loans caused is joined to one that the whole book caused."""
    rows, fates = walk.tapes.loans, walk.tapes.totals().set_index("name")
    steps, parts = walk.steps.set_index("name")["change"], walk.experience.parts
    # Exits are set against those expected of the whole book, which hides any one loan's part.
    of_exits = parts["name"].isin(_EXITS)
    unexplained = parts["actual"][parts["name"] == "unexplained_exits"].sum()
    in_other = (*fates["loans"][["new", "appeared"]], rows["loans"] @ rows["changed_birth_date"])
    joined = of_exits & any(map(is_small, (abs(unexplained), *in_other)))
    if is_small(fates["loans"]["continued"]):
        joined = parts["name"] != "investment_return"
    other, new_business = parts["name"] == "other", 0.0
    if is_small(fates["loans"]["new"]):
        new_business = steps["new_business"]
        steps = steps.mask(steps.index == "experience", steps + new_business).drop("new_business")
        steps = steps.rename({"experience": "experience_and_new_business"})
    # Last year's balance, with interest and advances, gives that of the loans that continued, and
    # this year's then gives the new ones'. Only the unknown balance of many exits prevents that.
    if (rows["previous_loans"] - rows["loans"]).clip(lower=0).sum() < SMALLEST_GROUP:
        accrued = parts["name"].isin(["interest_accrued", "draws"])
        parts = parts.assign(**{side: parts[side].mask(accrued) for side in ("actual", "expected")})
    change = parts["change"].mask(other, parts["change"][joined | other].sum() + new_business)
    return replace(
        walk,
        steps=steps.reset_index(),
        experience=replace(walk.experience, parts=parts.assign(change=change)[other | ~joined]),
        headline=_side_by_side(walk),
    )


def _side_by_side(walk: Attribution) -> pd.DataFrame:
    """Two tapes of one date, as when a review is corrected, may differ in a few loans alone."""
    rows, headline = walk.tapes.loans, walk.headline
    differing = rows[rows["balance"] != rows["previous_balance"]]
    count = differing[["loans", "previous_loans"]].max(axis=1).sum()
    if not (is_small(count) or is_small(rows["previous_loans"].sum())):
        return headline
    kept = headline["name"].isin(["loans_in_force", "economic_value"])
    return headline.assign(previous=headline["previous"].where(kept))


def _review(review: LoadedReview) -> LoadedReview:
    files = review.files
    readings = {key: _reading(each) for key, each in files.readings.items()}
    fits = {key: _fit(each) for key, each in files.fits.items()}
    return replace(
        review,
        files=replace(files, readings=readings, fits=fits),
        warnings=tuple(map(_withheld, review.warnings)),
    )


def _reading(reading: Reading) -> Reading:
    """Control totals count closed loans too, and the rest may quote a row or a cell."""
    return replace(reading, control_totals={}, skipped=(), notes=(), unused_columns=())


def _fit(fit: Fit) -> Fit:
    if all(table.name in _TABLES_OF_PUBLIC_SERIES for table in fit.tables):
        return fit
    public = tuple(table for table in fit.tables if table.name in _TABLES_OF_PUBLIC_SERIES)
    message = tr("The fit's notes, and its tables that may rest on a few loans, are withheld.")
    note = Note(message, translated(message, "ko"))
    return replace(fit, tables=public, notes=(note,))


def _withheld(warning: Problem) -> Problem:
    return Problem(
        tr("The text of this warning is withheld, since it may quote a loan."),
        file=PureWindowsPath(warning.file).name,  # it splits at either kind of slash
        key=warning.key,
    )
