"""Whole tables of quotes, by age and house value."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from jutaek.errors import InputError, Problem, Problems
from jutaek.messages import tr
from jutaek.models.contract.new_loan import Contract
from jutaek.models.pricing.equivalence import PricingBasis
from jutaek.programmes.khfc.pricing.quote import Quote, age_note, fair_quote, tariff_quote
from jutaek.programmes.khfc.pricing.tariff import Tariff


@dataclass(frozen=True)
class PaymentGrid:
    ages: tuple[int, ...]
    house_values: tuple[float, ...]
    quotes: tuple[tuple[Quote, ...], ...]  # [age][house value]
    age_notes: tuple[str, ...]  # how each row was filled
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Offer:
    """One product in one month: at KHFC's payments, or at the fair ones on `basis`."""

    tariff: Tariff
    month: int
    product: str
    basis: PricingBasis | None = None
    house_type: str = "general"

    def quote(self, contract: Contract) -> Quote:
        if self.basis is None:
            return tariff_quote(self.tariff, self.month, contract, self.product, self.house_type)
        if self.house_type != "general":
            message = tr("A fair payment follows its basis, whatever the type of house.")
            cure = tr("Drop it, and state that type's house growth or sale ratio in the basis.")
            raise InputError(Problem(message, cure, key="house_type"))
        return fair_quote(self.tariff, self.month, contract, self.product, self.basis)

    def grid(
        self, contract: Contract, ages: Sequence[int], house_values: Sequence[float]
    ) -> PaymentGrid:
        """`contract` at each age and house value. A spouse keeps the same gap in age."""
        if not len(ages) or not len(house_values):
            raise InputError(Problem(tr("The table is empty."), tr("Give ages and house values.")))
        problems = Problems()
        rows = []
        for age in ages:
            with problems.gathering():
                aged = contract.with_younger_age(age)
                rows.append(tuple(self.quote(replace(aged, house_value=h)) for h in house_values))
        problems.raise_any()
        return PaymentGrid(
            ages=tuple(ages),
            house_values=tuple(house_values),
            quotes=tuple(rows),
            age_notes=tuple(
                "" if self.basis else age_note(self.tariff, self.month, age, self.house_type)
                for age in ages
            ),
            notes=tuple(n for n in rows[0][0].notes if all(n in q.notes for r in rows for q in r)),
        )
