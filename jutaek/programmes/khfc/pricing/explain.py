"""Which fee or assumption explains a published payment, and how well it explains the rest."""

from dataclasses import dataclass, replace

from jutaek.models.contract.new_loan import Contract
from jutaek.models.pricing.equivalence import PricingBasis, fair_payment, solve_basis
from jutaek.programmes.khfc.pricing.payment_grid import Offer

AGES = (60, 65, 70, 75, 80)  # the rows that every published table has
HOUSE_VALUE = 100_000_000


@dataclass(frozen=True)
class AgeFit:
    """Level payments for a house of 100m won, by the younger's age."""

    age: int
    khfc_payment: float
    fair_payment: float


@dataclass(frozen=True)
class Explanation:
    basis: PricingBasis  # on which KHFC's payment is fair
    ages: tuple[AgeFit, ...]


def explain(offer: Offer, contract: Contract, basis: PricingBasis, unknown: str) -> Explanation:
    quote = offer.quote(contract)
    counted = replace(contract, house_value=quote.counted_house_value)
    solved = solve_basis(basis, counted, quote.monthly_payment, unknown)
    level = replace(contract.as_level(), house_value=HOUSE_VALUE)
    fits = (
        AgeFit(
            age,
            offer.tariff.limit(offer.month, age, offer.house_type).rate * HOUSE_VALUE,
            fair_payment(solved, level.with_younger_age(age)),
        )
        for age in AGES
    )
    return Explanation(solved, tuple(fits))
