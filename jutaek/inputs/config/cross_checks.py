"""Whether a basis can value these loans: checks that need the tape and the review file both."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jutaek.errors import Problem
from jutaek.inputs.config.assumptions import Assumptions
from jutaek.inputs.tabular.reading import list_rows, naming_rows
from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.fits import Fit, baseline_gap, mortality_factors
from jutaek.models.assumptions.mortality import SEX_NAMES, SEXES, Mortality, MortalityFactors
from jutaek.models.loans import BookKind, LoanSchema
from jutaek.models.units import Ints
from jutaek.programmes.interface import ReviewTerms

_BASELINE_TOLERANCE = 0.005  # above any difference that rounding a life table makes
_LASTING_GROWTH = 0.08  # assumed: a yearly rise or fall this large is seldom meant to last
_LIVES = (
    ("birth_month", "sex", "birth_date"),
    ("spouse_birth_month", "spouse_sex", "spouse_birth_date"),
)


@dataclass(frozen=True)
class Loans:
    """A table of loans, and the file that it came from, if any."""

    table: pd.DataFrame
    book: BookKind
    file: str = ""

    def completed(self, terms: ReviewTerms, schema: LoanSchema) -> "Loans":
        """With every column that the projection reads."""
        return replace(
            self, table=schema.conform(terms.with_derived_columns(self.table), self.book)
        )

    def rows(self, chosen: "pd.Series[bool] | np.ndarray") -> list[int]:
        return self.table["row"][chosen].tolist() if self.file else []

    def lives(self, basis: Basis) -> Iterator[tuple[str, Ints, "pd.Series[str]"]]:
        """For borrowers and then spouses: the column, age in the first month (−1: none), sex."""
        first = np.maximum(self.table["start_month"].to_numpy(), basis.valuation_month + 1)
        for birth, sex, column in _LIVES:
            born = self.table[birth].to_numpy()
            yield column, np.where(born >= 0, (first - born) // 12, -1), self.table[sex]


def counted(rows: list[int]) -> str:
    if not rows:
        return tr("New business")
    return tr("{count:,} loan(s), in row {rows}", count=len(rows), rows=list_rows(rows))


def faults(loans: Loans, basis: Basis, config: Assumptions) -> Iterator[Problem]:
    table = loans.table
    yield from _missing_rates(loans, basis)
    if config.servicing.draw_rate is None:
        yield from missing_draw_rate(loans)
    for key in basis.programme.review_keys:
        name = key.needs_column if basis.own.get(key.key) else ""
        if name and (rows := loans.rows(table[name].isna() | (table[name] == ""))):
            message = tr(
                "{loans}: this is not given, yet {key} turns on it.",
                loans=counted(rows),
                key=key.key,
            )
            cure = tr(
                "Give it for every loan, mapping any codes with `values`, or remove that key."
            )
            yield Problem(message, cure, file=loans.file, row=rows[0], column=name)
    if loans.book == "future":
        return
    refundable_until = table["start_month"] + 12 * table["refund_years"]
    needed = {
        "initial_house_value": (
            np.full(len(table), basis.termination.uses_house_growth),
            tr("payoffs respond to the growth of the house since the start"),
        ),
        "upfront_fee": (
            basis.termination.upfront_fee_refund & (refundable_until > basis.valuation_month + 1),
            tr("part of the upfront fee is refunded on payoff"),
        ),
    }
    for column, (applies, reason) in needed.items():
        if rows := loans.rows(applies & table[column].isna()):
            message = tr(
                "{loans}: this is not given, yet {reason}.", loans=counted(rows), reason=reason
            )
            cure = tr("Add it to the tape, or turn that feature off under [termination].")
            yield Problem(message, cure, file=loans.file, row=rows[0], column=column)


def missing_draw_rate(loans: Loans) -> Iterator[Problem]:
    """For a review that states none."""
    if "undrawn_line" in loans.table and (undrawn := loans.table["undrawn_line"] > 0).any():
        message = tr("{loans}: a line is still undrawn.", loans=counted(loans.rows(undrawn)))
        cure = tr("Under [servicing], give the share of it that is drawn in a year.")
        yield Problem(message, cure, key="servicing.draw_rate")


def _missing_rates(loans: Loans, basis: Basis) -> Iterator[Problem]:
    for column, ages, sexes in loans.lives(basis):
        for sex, code, rates in zip(SEXES, "MF", basis.mortality.table.q, strict=True):
            unknown = np.flatnonzero(np.isnan(rates))
            lacking = (ages >= 0) & (ages <= unknown.max(initial=-1)) & sexes.isin([code])
            if lacking.any():
                rows = loans.rows(lacking)
                age = int(unknown[unknown >= ages[lacking].min()][0])
                yield Problem(
                    tr(
                        "{loans}: the life table has no {sex} rate at age {age}.",
                        loans=counted(rows),
                        sex=SEX_NAMES[sex],
                        age=age,
                    ),
                    tr("Check the birth date, or use a life table that covers it."),
                    file=loans.file,
                    row=rows[0] if rows else None,
                    column=column if rows else "",
                )


def warnings(loans: Loans, basis: Basis) -> Iterator[Problem]:
    limit = basis.mortality.limiting_age
    (_, ages, _), (_, spouse_ages, _) = loans.lives(basis)
    alone = np.where(spouse_ages < 0, limit, spouse_ages)
    past = (ages >= limit) | (spouse_ages >= limit)
    all_past = (ages >= limit) & (alone >= limit)
    loan_ends = tr(
        "every borrower is at or past the limiting age of {limit}. The loan ends in month 1.",
        limit=limit,
    )
    life_ends = tr(
        "one of a couple is at or past the limiting age of {limit}. That life ends in month 1.",
        limit=limit,
    )
    for chosen, effect in ((all_past, loan_ends), (past & ~all_past, life_ends)):
        if rows := loans.rows(chosen):
            yield Problem(
                counted(rows) + ": " + effect,
                tr("Check the birth date, or raise mortality.limiting_age."),
                file=loans.file,
                row=rows[0],
            )


def terms_warnings(loans: Loans, terms: ReviewTerms) -> Iterator[Problem]:
    for warning, chosen in terms.departures(loans.table):
        if rows := loans.rows(chosen):
            yield replace(naming_rows(warning, rows), file=loans.file)


def forecast_warnings(basis: Basis, prefix: str = "") -> Iterator[Problem]:
    """A forecast that ends on a boom or a crash repeats it for ever."""
    forecast = basis.economy.house_growth
    if forecast.first_year is not None and abs(last := forecast.rates[-1]) >= _LASTING_GROWTH:
        yield Problem(
            tr("The forecast's last rate, {last:.1%}, holds in every later year.", last=last),
            tr("If it was meant for one year, add the next year with the long-run rate."),
            key=f"{prefix}economy.house_growth",
        )


def move_out_warnings(basis: Basis) -> Iterator[Problem]:
    if basis.termination.survival_power < 1:
        yield Problem(
            tr("Below 1, fewer loans end than households die."),
            tr("Give 1 for no moves. For longer lives, use mortality.force_multiplier."),
            key="termination.move_out_factor",
        )


def fit_warnings(fits: Mapping[str, Fit], basis: Basis) -> Iterator[Problem]:
    """A fitted model holds only on the basis on which it was fitted."""
    for key, fit in fits.items():
        if fit.synthetic:
            cure = tr("Fit it to real data before relying on the results.")
            yield Problem(tr("This was fitted to synthetic data."), cure, key=key)
    mortality = basis.mortality
    if basis.termination.fitted:
        yield from _baseline_warnings("termination.fit", fits["termination.fit"], mortality)
        if set(mortality.factors.by_duration) != {1.0}:
            yield Problem(
                tr("Deaths were fitted without these factors, which now apply on top of that fit."),
                tr("Remove them, and fit death on duration instead."),
                key="mortality.factors.duration",
            )
    elif (own := fits.get("mortality.factors")) and mortality.factors == mortality_factors(own):
        unadjusted = replace(mortality, factors=MortalityFactors())
        yield from _baseline_warnings("mortality.factors", own, unadjusted)


def _baseline_warnings(key: str, fit: Fit, mortality: Mortality) -> Iterator[Problem]:
    if (gap := baseline_gap(fit, mortality)) > _BASELINE_TOLERANCE:
        yield Problem(
            tr(
                "Deaths were fitted against a life table that differs from this review's by up "
                "to {gap:.1%}, so the fitted ratio of actual to expected deaths may not carry "
                "over.",
                gap=gap,
            ),
            tr(
                "Fit again with this review's life table and trend, and remove any "
                "force_multiplier."
            ),
            key=key,
        )
    elif _other_improvement(fit, mortality):
        yield Problem(
            tr(
                "Deaths were fitted with another improvement in mortality than this review's, so "
                "the fitted ratio of actual to expected deaths may not carry over."
            ),
            tr("Fit again with this review's --improvement or --trend."),
            key=key,
        )


def _other_improvement(fit: Fit, mortality: Mortality) -> bool:
    """Two bases can agree in the fit's last year, and differ in all the years before it."""
    if "improvement" not in fit.settings:
        return False
    if bool(fit.settings.get("trend")) != bool(mortality.trend):
        return True
    return not mortality.trend and fit.settings["improvement"] != mortality.improvement


def path_faults(basis: Basis, config: Assumptions, tables: list[pd.DataFrame]) -> Iterator[Problem]:
    model = basis.stochastic
    if model is None or config.stochastic is None:
        return
    if model.supplied and not config.stochastic.extend_supplied_paths:
        months = max(len(paths) for paths in vars(model.supplied).values() if paths is not None)
        youngest = max(t[["birth_month", "spouse_birth_month"]].max().max() for t in tables)
        needed = youngest + 12 * basis.mortality.limiting_age - basis.valuation_month
        if months < needed:
            yield Problem(
                tr(
                    "The supplied paths last {months} months, and the last loan may last {needed}.",
                    months=months,
                    needed=needed,
                ),
                tr(
                    "Supply longer paths, or set extend_supplied_paths = true to carry each on "
                    "in parallel with the base case."
                ),
                key="stochastic.supplied_paths",
            )
