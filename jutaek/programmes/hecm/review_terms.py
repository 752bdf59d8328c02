"""HECM's dated terms, as a review uses them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import permutations
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.inputs.config.files import Files
from jutaek.inputs.config.schema import Header, NewBusinessSection
from jutaek.inputs.tabular.grid import Mask
from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.demand import Demand
from jutaek.models.columns import NO_MONTH
from jutaek.models.contract.borrower_sampling import (
    POINTS_PER_YEAR,
    POINTS_SEED,
    stratified_uniforms,
)
from jutaek.models.units import Floats
from jutaek.programmes.hecm.loans import with_derived_columns
from jutaek.programmes.hecm.new_business.history_reader import load_history
from jutaek.programmes.hecm.new_business.model_points import Lending, mix_like, new_loans
from jutaek.programmes.hecm.pricing.factor_table import read_limit_factors
from jutaek.programmes.hecm.pricing.principal_limit_factors import (
    Factors,
    SolvedFactors,
    TableFactors,
)
from jutaek.programmes.hecm.pricing.terms_reader import load_terms
from jutaek.programmes.hecm.review_keys import (
    EXPECTED_RATE,
    LIMIT_FACTORS,
    MIX_KEYS,
    REFINANCE_SHARE,
    REFINANCED_CLAIM_RATIO,
)
from jutaek.programmes.interface import ReviewKey, ReviewTerms

# The review's key for each argument that pricing may refuse.
_KEYS = {
    "age": LIMIT_FACTORS.key,
    "expected_rate": EXPECTED_RATE.key,
    "demand": "new_business.demand",
    "refinanced_claim": REFINANCE_SHARE.key,
    "date": "valuation_date",
}


class HecmReviewTerms(ReviewTerms):
    fillable: ClassVar[Mapping[str, str]] = {
        "annual_fee_rate": tr("a start date within the terms"),
        "upfront_fee": tr(
            "a start date at which the premium did not depend on the first year's draw"
        ),
        "rate_floor": tr(
            "a rate_ceiling, which is taken to be the first rate plus the lifetime cap"
        ),
    }

    def __init__(self, config: Header, files: Files) -> None:
        if "payment_plan" in config.portfolio.group_by:
            message = tr("On a HECM tape this column is read as payment_option.")
            raise InputError(Problem(message, tr("Group by that name."), key="portfolio.group_by"))
        extra = config.portfolio.terms
        self._schedule = load_terms(
            files.path(extra, "portfolio.terms") if extra else None, files.built_in
        )
        self._files = files

    def _term(self, name: str, months: pd.Series) -> Floats:
        """NaN before the programme began."""
        values = np.array([np.nan, *(getattr(era, name) for era in self._schedule.eras)])
        return values[self._schedule.eras_begun(months.to_numpy())]

    def from_terms(self, column: str, loans: pd.DataFrame) -> Floats:
        def term(name: str) -> Floats:
            return self._term(name, _dated(loans, "case_number_month"))

        if column == "annual_fee_rate":
            return term(column)
        if column == "rate_floor":
            annual = loans["rate_type"] == "annual"
            cap = np.where(annual, term("annual_lifetime_cap"), term("monthly_lifetime_cap"))
            floor = (loans["rate_ceiling"] - 2 * cap).clip(lower=0.0).round(10)
            return np.where(loans["rate_type"] == "fixed", 0.0, floor)
        rate, saver_rate = term("upfront_fee_rate"), term("saver_fee_rate")
        standard = np.where(rate == term("high_draw_fee_rate"), rate, np.nan)
        saver = np.where(saver_rate > 0, saver_rate, np.nan)
        fee: Floats = np.where(loans["saver"], saver, standard) * loans["max_claim"].to_numpy()
        return fee

    def doubts(self, column: str, loans: pd.DataFrame) -> Iterator[tuple[Problem, Mask]]:
        if column == "upfront_fee" and not loans["saver"].any():
            standard = Problem(
                tr(
                    "The standard premium was filled in, though Saver loans were on offer at the "
                    "time."
                ),
                tr("Mark those in a column saver, or give their upfront_fee."),
                column=column,
            )
            yield standard, self._term("saver_fee_rate", _dated(loans, "case_number_month")) > 0

    def departures(self, loans: pd.DataFrame) -> Iterator[tuple[Problem, Mask]]:
        months = _dated(loans, "case_number_month")
        above = Problem(
            tr("The maximum claim amount is above the national limit of the loan's date."),
            tr("Check the date, and that this is not the appraised value."),
            column="max_claim",
        )
        # A loan that closes as the limit changes may have either.
        limit = np.fmax(*(self._term("claim_limit", m) for m in (months, loans["start_month"])))
        known = months <= self._schedule.last_known_month
        yield above, (known & (loans["max_claim"] > limit)).to_numpy()
        other_fund = Problem(
            tr(
                "Loans endorsed before 2008-10 belong to the General Insurance Fund (24 CFR "
                "206.102), yet they are valued with the Mutual Mortgage Insurance Fund's."
            ),
            tr(
                "Review them on a tape of their own. If one was endorsed later, give "
                "endorsement_date."
            ),
            column="start_date",
        )
        yield other_fund, self._term("in_mutual_fund", _dated(loans, "endorsement_month")) == 0

    def with_derived_columns(self, loans: pd.DataFrame) -> pd.DataFrame:
        within = self._term("interest_within_claim_cap", _dated(loans, "case_number_month")) == 1
        loans = loans.assign(interest_within_claim_cap=within.astype(np.int64))
        if "upfront_fee_rate" in loans and "high_draw_premium" not in loans:
            loans = loans.assign(high_draw_premium=False)  # a file's new loans state their own
        return with_derived_columns(loans)

    def model_points(
        self, section: NewBusinessSection, demand: Demand, basis: Basis
    ) -> pd.DataFrame:
        """Every key is read from `section`, which a stress may have changed."""
        history = load_history(self._files.built_in)
        mix = replace(history.mix_at(basis.valuation_month), saver_share=0.0, **_stated(section))
        mix = mix_like(mix, demand.mix) if demand.mix else mix
        lending = Lending(self._schedule, self._factors(section), mix, bool(section.grow_limits))
        points = stratified_uniforms(section.points_per_year or POINTS_PER_YEAR, POINTS_SEED)
        try:
            loans = new_loans(lending, demand.contracts, basis, points)
        except InputError as error:
            placed = (replace(p, key=_KEYS.get(p.key, "new_business")) for p in error.problems)
            raise InputError(*placed) from None
        return loans.drop(columns=["initial_principal_limit", "saver"])

    def _factors(self, section: NewBusinessSection) -> Factors:
        if (source := getattr(section, _name(LIMIT_FACTORS))) is None:
            return SolvedFactors(self._schedule.life_table)
        return TableFactors(self._files.read(LIMIT_FACTORS.key, read_limit_factors, source))


def _dated(loans: pd.DataFrame, column: str) -> pd.Series:
    """That month where the loan gives it, and otherwise its start."""
    start = loans["start_month"]
    return loans[column].where(loans[column] != NO_MONTH, start) if column in loans else start


def _name(key: ReviewKey) -> str:
    return key.key.removeprefix("new_business.")


def _stated(section: NewBusinessSection) -> dict[str, Any]:
    """The fields of the mix that the review gives."""
    given = {key: x for key in MIX_KEYS if (x := getattr(section, _name(key))) is not None}
    if EXPECTED_RATE not in given:
        cure = tr("Give the ten-year rate plus the margin, such as 0.065.")
        message = tr("New HECM loans are priced at this rate.")
        raise InputError(Problem(message, cure, key=EXPECTED_RATE.key))
    for key, other in permutations((REFINANCE_SHARE, REFINANCED_CLAIM_RATIO)):
        if other in given and key not in given:
            raise InputError(
                Problem(
                    tr("This is needed with {key}.", key=other.key), tr("Give it."), key=key.key
                )
            )
    return {_name(key): value for key, value in given.items()}
