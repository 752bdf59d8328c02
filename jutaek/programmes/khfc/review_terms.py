"""KHFC's dated terms, as a review uses them."""

from dataclasses import replace

import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.inputs.config.files import Files
from jutaek.inputs.config.programmes.interface import POINTS_PER_YEAR, POINTS_SEED, Demand
from jutaek.inputs.config.schema import NewBusinessSection, ReviewFile
from jutaek.models.assumptions.basis import Basis
from jutaek.models.pricing.equivalence import PricingBasis
from jutaek.programmes.khfc.new_business.borrowers import term_by_loan
from jutaek.programmes.khfc.new_business.fitted_mix import mix_like
from jutaek.programmes.khfc.new_business.history_reader import load_history
from jutaek.programmes.khfc.new_business.model_points import new_loans
from jutaek.programmes.khfc.pricing.tariff import terms_basis
from jutaek.programmes.khfc.pricing.terms_reader import load_terms


class KhfcReviewTerms:
    def __init__(self, config: ReviewFile, files: Files) -> None:
        extra = config.portfolio.terms
        self._schedule = load_terms(
            files.path(extra, "portfolio.terms") if extra else None, files.built_in
        )
        self._files = files

    def applied_to(self, loans: pd.DataFrame) -> pd.DataFrame:
        starts = loans["start_month"].clip(lower=self._schedule.first_month).to_numpy()
        return loans.assign(refund_years=term_by_loan(self._schedule, starts, "refund_years"))

    def new_loans(self, config: NewBusinessSection, demand: Demand, basis: Basis) -> pd.DataFrame:
        for key in config.given("limit_factors", "expected_rate"):
            message = "This has no effect on khfc."
            raise InputError(Problem(message, "Remove it.", key=f"new_business.{key}"))
        mix = load_history(self._files.built_in).mix_at(basis.valuation_month)
        months = 12 * (max(demand.contracts) + 1) - basis.valuation_month
        return new_loans(
            self._schedule,
            mix_like(mix, demand.mix) if demand.mix else mix,
            demand.contracts,
            basis.valuation_month,
            basis.house_index(months),
            config.points_per_year or POINTS_PER_YEAR,
            POINTS_SEED,
            grow_limits=bool(config.grow_limits),
        )

    def pricing(self, basis: Basis) -> PricingBasis | None:
        if basis.valuation_month < self._schedule.first_month:
            return None
        on_terms = terms_basis(self._schedule, self._schedule.on(basis.valuation_month))
        return replace(on_terms, move_out_factor=basis.termination.move_out_factor)
