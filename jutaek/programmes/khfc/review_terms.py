"""KHFC's dated terms, as a review uses them."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from jutaek.inputs.config.files import Files
from jutaek.inputs.config.schema import NewBusinessSection, ReviewFile
from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.demand import Demand
from jutaek.models.contract.borrower_sampling import POINTS_PER_YEAR, POINTS_SEED
from jutaek.models.contract.new_loan import Contract
from jutaek.programmes.interface import ReviewTerms
from jutaek.programmes.khfc.new_business.borrowers import term_by_loan
from jutaek.programmes.khfc.new_business.fitted_mix import mix_like
from jutaek.programmes.khfc.new_business.history_reader import load_history
from jutaek.programmes.khfc.new_business.model_points import new_loans
from jutaek.programmes.khfc.pricing.actuarial_multiple import actuarial_multiple
from jutaek.programmes.khfc.pricing.tariff import terms_basis
from jutaek.programmes.khfc.pricing.terms_reader import load_terms


class KhfcReviewTerms(ReviewTerms):
    def __init__(self, config: ReviewFile, files: Files) -> None:
        extra = config.portfolio.terms
        self._schedule = load_terms(
            files.path(extra, "portfolio.terms") if extra else None, files.built_in
        )
        self._files = files

    def with_derived_columns(self, loans: pd.DataFrame) -> pd.DataFrame:
        starts = loans["start_month"].clip(lower=self._schedule.first_month).to_numpy()
        return loans.assign(
            refund_years=term_by_loan(self._schedule, starts, "refund_years"),
            payment_uplift=loans["preferential_uplift"],
        )

    def model_points(
        self, section: NewBusinessSection, demand: Demand, basis: Basis
    ) -> pd.DataFrame:
        mix = load_history(self._files.built_in).mix_at(basis.valuation_month)
        months = 12 * (max(demand.contracts) + 1) - basis.valuation_month
        loans = new_loans(
            self._schedule,
            mix_like(mix, demand.mix) if demand.mix else mix,
            demand.contracts,
            basis.valuation_month,
            basis.house_index(months),
            section.points_per_year or POINTS_PER_YEAR,
            POINTS_SEED,
            grow_limits=bool(section.grow_limits),
        )
        estimated = loans.pop("priced_on").isin(["carried_forward", "repriced"])
        return loans.assign(price_is_estimate=estimated)

    def actuarial_multiple(self, basis: Basis) -> Callable[[int], float] | None:
        """For a woman alone, as KHFC's own tables began."""
        if basis.valuation_month < self._schedule.first_month:
            return None
        on_terms = terms_basis(self._schedule, self._schedule.on(basis.valuation_month))
        pricing = replace(on_terms, move_out_factor=basis.termination.move_out_factor)
        return lambda age: actuarial_multiple(pricing, Contract(age, 1.0))
