"""KHFC's dated terms, as a review uses them."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import ClassVar

import numpy as np
import pandas as pd

from jutaek.errors import Problem
from jutaek.inputs.config.files import Files
from jutaek.inputs.config.schema import Header, NewBusinessSection
from jutaek.inputs.tabular.grid import Mask
from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.demand import Demand
from jutaek.models.contract.borrower_sampling import POINTS_PER_YEAR, POINTS_SEED
from jutaek.models.contract.new_loan import Contract
from jutaek.models.units import Floats, Ints
from jutaek.programmes.interface import ReviewTerms
from jutaek.programmes.khfc.loans import RATE_INDICES
from jutaek.programmes.khfc.new_business.borrowers import BorrowerMix, term_by_loan
from jutaek.programmes.khfc.new_business.fitted_mix import mix_like
from jutaek.programmes.khfc.new_business.history_reader import load_history
from jutaek.programmes.khfc.new_business.model_points import new_loans, with_derived_columns
from jutaek.programmes.khfc.pricing.actuarial_multiple import actuarial_multiple
from jutaek.programmes.khfc.pricing.products import HOUSE_TYPES, PREFERENTIAL, REPAYMENT
from jutaek.programmes.khfc.pricing.tariff import Tariff, terms_basis
from jutaek.programmes.khfc.pricing.terms_reader import load_terms


def _younger_ages(months: Ints, loans: pd.DataFrame) -> Floats:
    born = loans[["birth_month", "spouse_birth_month"]].max(axis=1).to_numpy()
    ages: Floats = (months - born) // 12
    return ages


class KhfcReviewTerms(ReviewTerms):
    fillable: ClassVar[Mapping[str, str]] = {
        "annual_fee_rate": tr("a start date within the terms"),
        "upfront_fee": tr("initial_house_value, and a start date within the terms"),
        "margin": tr("rate_index, and a start date within the terms"),
        "preferential_uplift": tr("a start date within the terms"),
    }

    def __init__(self, config: Header, files: Files) -> None:
        extra = config.portfolio.terms
        self.schedule = load_terms(
            files.path(extra, "portfolio.terms") if extra else None, files.built_in
        )
        self._files = files
        self._one_contract_a_year: dict[Hashable, pd.DataFrame] = {}

    def from_terms(self, column: str, loans: pd.DataFrame) -> Floats:
        schedule, start = self.schedule, loans["start_month"].to_numpy()
        months = np.maximum(start, schedule.first_month)
        if column == "margin":
            values = self._margins(months, loans["rate_index"], loans["product"])
        elif column == "preferential_uplift":
            values = self._uplifts(months, loans)
        elif column == "upfront_fee":
            dearest = self._dearest_houses(months, loans)
            counted = np.minimum(loans["initial_house_value"].to_numpy(), dearest)
            values = counted * term_by_loan(schedule, months, "upfront_fee_rate", loans["product"])
        else:
            values = term_by_loan(schedule, months, column, loans["product"])
        return np.where(start < schedule.first_month, np.nan, values)

    def _margins(self, months: Ints, indices: pd.Series, products: pd.Series) -> Floats:
        """A loan on an index that came after its start has that index's first margin."""
        margins = np.full(len(months), np.nan)
        repays = products.isin(REPAYMENT).to_numpy()
        for number, name in enumerate(RATE_INDICES):
            eras = [era for era in self.schedule.eras if len(era.margins) > number]
            for era in eras:
                begun = (months >= era.first_month) | (era is eras[0])
                rows = begun & (indices == name).to_numpy()
                margins[rows] = era.margins[number]
                margins[rows & repays] = era.for_product("mortgage_repayment").margins[number]
        return margins

    def _dearest_houses(self, months: Ints, loans: pd.DataFrame) -> Floats:
        """The most that a house counts for in each loan's fee.

        At the minimum age the ceiling binds before the cap does, so a younger spouse adds nothing.
        """
        limit = cache(Tariff(self.schedule).limit)
        minimum = term_by_loan(self.schedule, months, "minimum_age")
        ages = np.maximum(_younger_ages(months, loans), minimum)
        types = loans.get("house_type", pd.Series("general", loans.index)).astype(object)
        types = types.where(types.isin(HOUSE_TYPES), "general")
        starts = zip(months.tolist(), ages.astype(int).tolist(), types, strict=True)
        return np.array([limit(*start).dearest_house for start in starts])

    def _uplifts(self, months: Ints, loans: pd.DataFrame) -> Floats:
        """A loan's tier follows its house at the start, or else today's."""
        houses = loans["initial_house_value"].fillna(loans["house_value"]).to_numpy()
        starts = pd.DataFrame({"month": months, "age": _younger_ages(months, loans)})
        tariff, uplifts = Tariff(self.schedule), np.zeros(len(loans))
        raised = starts[loans["product"].isin(PREFERENTIAL).to_numpy()]
        for (month, age), rows in raised.groupby(["month", "age"]).groups.items():
            uplifts[rows] = tariff.preferential_uplifts(int(month), int(age), houses[rows])
        return uplifts

    def doubts(self, column: str, loans: pd.DataFrame) -> Iterator[tuple[Problem, Mask]]:
        if column == "preferential_uplift":
            warning = Problem(
                tr("The uplift is that of the nearest published table, so it is an estimate."),
                tr("If you have {column} for these loans, give it on the tape.", column=column),
                column=column,
            )
            yield warning, loans["product"].isin(PREFERENTIAL).to_numpy()

    def with_derived_columns(self, loans: pd.DataFrame) -> pd.DataFrame:
        return with_derived_columns(self.schedule, loans)

    def borrower_mix(self, demand: Demand | None, basis: Basis) -> BorrowerMix:
        mix = load_history(self._files.built_in).mix_at(basis.valuation_month)
        return mix_like(mix, demand.mix) if demand and demand.mix else mix

    def model_points(
        self, section: NewBusinessSection, demand: Demand, basis: Basis
    ) -> pd.DataFrame:
        """A stress of demand changes only the counts, so the same points are priced once."""
        month, years = basis.valuation_month, tuple(y for y, n in demand.contracts.items() if n > 0)
        index = basis.house_index(12 * (max(demand.contracts) + 1) - month)
        points, grow_limits = section.points_per_year or POINTS_PER_YEAR, bool(section.grow_limits)
        key = (month, years, demand.mix, index.tobytes(), points, grow_limits)
        if key not in self._one_contract_a_year:
            mix, ones = self.borrower_mix(demand, basis), dict.fromkeys(years, 1.0)
            self._one_contract_a_year[key] = new_loans(
                self.schedule, mix, ones, month, index, points, POINTS_SEED, grow_limits=grow_limits
            )
        loans = self._one_contract_a_year[key].copy()
        loans["count"] *= (loans["start_month"] // 12).map(demand.contracts)
        estimated = loans.pop("priced_on").isin(["carried_forward", "repriced"])
        return loans.assign(price_is_estimate=estimated)

    def actuarial_multiple(self, basis: Basis) -> Callable[[int], float] | None:
        """For a woman alone, as KHFC's own tables began."""
        if basis.valuation_month < self.schedule.first_month:
            return None
        on_terms = terms_basis(self.schedule, self.schedule.on(basis.valuation_month))
        pricing = replace(on_terms, move_out_factor=basis.termination.move_out_factor)
        return lambda age: actuarial_multiple(pricing, Contract(age, 1.0))
