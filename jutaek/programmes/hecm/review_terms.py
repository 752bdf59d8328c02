"""HECM's dated terms, as a review uses them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.inputs.config.files import Files
from jutaek.inputs.config.schema import Header, NewBusinessSection
from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.demand import Demand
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
from jutaek.programmes.hecm.review_keys import EXPECTED_RATE, LIMIT_FACTORS
from jutaek.programmes.interface import ReviewTerms

# The review's key for each argument that pricing may refuse.
_KEYS = {
    "age": LIMIT_FACTORS.key,
    "expected_rate": EXPECTED_RATE.key,
    "demand": "new_business.demand",
    "date": "valuation_date",
}


class HecmReviewTerms(ReviewTerms):
    fillable: ClassVar[Mapping[str, str]] = {
        "annual_fee_rate": "a start date within the terms",
        "upfront_fee": "a start date at which the premium did not depend on the first year's draw",
    }

    def __init__(self, config: Header, files: Files) -> None:
        if "payment_plan" in config.portfolio.group_by:
            message = "On a HECM tape this column is read as payment_option."
            raise InputError(Problem(message, "Group by that name.", key="portfolio.group_by"))
        extra = config.portfolio.terms
        self._schedule = load_terms(
            files.path(extra, "portfolio.terms") if extra else None, files.built_in
        )
        self._files = files
        self._expected_rate = EXPECTED_RATE.value_in(config)
        self._limit_factors = LIMIT_FACTORS.value_in(config)

    def from_terms(self, column: str, loans: pd.DataFrame) -> Floats:
        begun = self._schedule.eras_begun(loans["start_month"].to_numpy())

        def term(name: str) -> Floats:
            return np.array([np.nan, *(getattr(era, name) for era in self._schedule.eras)])[begun]

        if column == "annual_fee_rate":
            return term(column)
        rate = term("upfront_fee_rate")
        return np.where(rate == term("high_draw_fee_rate"), rate * loans["max_claim"], np.nan)

    def with_derived_columns(self, loans: pd.DataFrame) -> pd.DataFrame:
        return with_derived_columns(loans)

    def model_points(
        self, section: NewBusinessSection, demand: Demand, basis: Basis
    ) -> pd.DataFrame:
        rate, key = self._expected_rate, EXPECTED_RATE.key
        if rate is None:
            cure = "Give the ten-year rate plus the margin, such as 0.065."
            raise InputError(Problem("New HECM loans are priced at this rate.", cure, key=key))
        history = load_history(self._files.built_in)
        mix = replace(history.mix_at(basis.valuation_month), expected_rate=rate)
        mix = mix_like(mix, demand.mix) if demand.mix else mix
        lending = Lending(self._schedule, self._factors(), mix, bool(section.grow_limits))
        points = stratified_uniforms(section.points_per_year or POINTS_PER_YEAR, POINTS_SEED)
        try:
            loans = new_loans(lending, demand.contracts, basis, points)
        except InputError as error:
            placed = (replace(p, key=_KEYS.get(p.key, "new_business")) for p in error.problems)
            raise InputError(*placed) from None
        return loans.drop(columns="initial_principal_limit")

    def _factors(self) -> Factors:
        if self._limit_factors is None:
            return SolvedFactors(self._schedule.life_table)
        return TableFactors(
            self._files.read(LIMIT_FACTORS.key, read_limit_factors, self._limit_factors)
        )
