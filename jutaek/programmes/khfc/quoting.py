"""KHFC quotes from Python: the dated terms joined to the pricing models."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from jutaek.inputs.dated_terms import When, contract_month
from jutaek.models.contract.new_loan import Contract
from jutaek.models.pricing.equivalence import PricingBasis
from jutaek.programmes.khfc.pricing.eligibility import infer_product
from jutaek.programmes.khfc.pricing.explain import Explanation, explain
from jutaek.programmes.khfc.pricing.payment_grid import Offer, PaymentGrid
from jutaek.programmes.khfc.pricing.quote import Quote
from jutaek.programmes.khfc.pricing.tariff import Tariff, terms_basis
from jutaek.programmes.khfc.pricing.terms_reader import load_terms


def quote(
    contract: Contract,
    date: When = None,
    *,
    product: str | None = None,
    house_type: str = "general",
    basis: PricingBasis | None = None,
    terms: Path | None = None,
) -> Quote:
    """KHFC's payment on the terms of that date or, given a `basis`, the fair payment on it.

    `product` follows from the contract unless it is given. `terms` adds a file of eras and tables.
    `house_type` is general, senior_welfare (노인복지주택) or officetel (오피스텔).
    """
    return _offer(contract, date, product, house_type, basis, terms).quote(contract)


def payment_table(
    contract: Contract,
    ages: Sequence[int],
    house_values: Sequence[float],
    date: When = None,
    *,
    product: str | None = None,
    house_type: str = "general",
    basis: PricingBasis | None = None,
    terms: Path | None = None,
) -> PaymentGrid:
    """`quote` for that contract at each of the younger's ages and each house value."""
    return _offer(contract, date, product, house_type, basis, terms).grid(
        contract, ages, house_values
    )


def explain_payment(
    contract: Contract,
    unknown: str,
    basis: PricingBasis,
    date: When = None,
    *,
    product: str | None = None,
    house_type: str = "general",
    terms: Path | None = None,
) -> Explanation:
    """The value of one fee or assumption at which KHFC's payment is fair, tried at other ages."""
    return explain(
        _offer(contract, date, product, house_type, None, terms), contract, basis, unknown
    )


def pricing_basis(
    date: When = None, *, terms: Path | None = None, product: str = "tenure", **changes: Any
) -> PricingBasis:
    """That date's rate, growth and fees for a product, the 2024 life table, and any changes."""
    schedule = load_terms(terms)
    own = schedule.on(contract_month(date)).for_product(product)
    return replace(terms_basis(schedule, own), **changes)


def _offer(
    contract: Contract,
    date: When,
    product: str | None,
    house_type: str,
    basis: PricingBasis | None,
    terms: Path | None,
) -> Offer:
    tariff = Tariff(load_terms(terms))
    return Offer(
        tariff, contract_month(date), product or infer_product(contract), basis, house_type
    )
