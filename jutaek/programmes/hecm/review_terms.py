"""HECM's dated terms, as a review uses them."""

from dataclasses import replace

import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.inputs.config.files import Files
from jutaek.inputs.config.programmes.interface import POINTS_PER_YEAR, POINTS_SEED, Demand
from jutaek.inputs.config.schema import NewBusinessSection, ReviewFile
from jutaek.models.assumptions.basis import Basis
from jutaek.models.contract.borrower_sampling import stratified_uniforms
from jutaek.programmes.hecm.new_business.history_reader import load_history
from jutaek.programmes.hecm.new_business.model_points import Lending, mix_like, new_loans
from jutaek.programmes.hecm.pricing.factor_table import read_limit_factors
from jutaek.programmes.hecm.pricing.principal_limit_factors import (
    EXPECTED_RATE,
    Factors,
    SolvedFactors,
    TableFactors,
)
from jutaek.programmes.hecm.pricing.terms_reader import load_terms
from jutaek.programmes.hecm.tape import for_projection

# The review's key for each argument that pricing may refuse.
_KEYS = {
    "age": "new_business.limit_factors",
    "expected_rate": "new_business.expected_rate",
    "demand": "new_business.demand",
    "date": "valuation_date",
}


class HecmReviewTerms:
    def __init__(self, config: ReviewFile, files: Files) -> None:
        if "payment_plan" in config.portfolio.group_by:
            message = "On a HECM tape this column is read as payment_option."
            raise InputError(Problem(message, "Group by that name.", key="portfolio.group_by"))
        extra = config.portfolio.terms
        self._schedule = load_terms(
            files.path(extra, "portfolio.terms") if extra else None, files.built_in
        )
        self._files = files

    def applied_to(self, loans: pd.DataFrame) -> pd.DataFrame:
        return for_projection(loans)

    def new_loans(self, config: NewBusinessSection, demand: Demand, basis: Basis) -> pd.DataFrame:
        rate, key = config.expected_rate, _KEYS["expected_rate"]
        if rate is None:
            cure = "Give the ten-year rate plus the margin, such as 0.065."
            raise InputError(Problem("New HECM loans are priced at this rate.", cure, key=key))
        if problems := list(EXPECTED_RATE.problems(key, rate)):
            raise InputError(*problems)
        mix = replace(
            load_history(self._files.built_in).mix_at(basis.valuation_month), expected_rate=rate
        )
        mix = mix_like(mix, demand.mix) if demand.mix else mix
        lending = Lending(self._schedule, self._factors(config), mix, bool(config.grow_limits))
        points = stratified_uniforms(config.points_per_year or POINTS_PER_YEAR, POINTS_SEED)
        try:
            return new_loans(lending, demand.contracts, basis, points)
        except InputError as error:
            placed = (replace(p, key=_KEYS.get(p.key, "new_business")) for p in error.problems)
            raise InputError(*placed) from None

    def pricing(self, basis: Basis) -> None:
        """HECM is not managed by an operating multiple."""

    def _factors(self, config: NewBusinessSection) -> Factors:
        if config.limit_factors is None:
            return SolvedFactors(self._schedule.life_table)
        key = "new_business.limit_factors"
        return TableFactors(self._files.read(key, read_limit_factors, config.limit_factors))
