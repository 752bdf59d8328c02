"""The operating multiple (운용배수) that a fairly priced loan implies."""

import numpy as np

from jutaek.models.contract.new_loan import Contract
from jutaek.models.pricing.annuity import annuity_due
from jutaek.models.pricing.equivalence import PricingBasis, fair_payment, guarantee_value
from jutaek.programmes.khfc.pricing.terms import LIMIT_AGE


def actuarial_multiple(basis: PricingBasis, contract: Contract) -> float:
    """(Loan limit − upfront fee) ÷ expected fees, at the fair payment and ignoring the cap.

    Reconstructed from Song's figures, since that paper gives no formula.
    """
    level = contract.as_level()
    payment = fair_payment(basis, level)
    value = guarantee_value(basis, level, payment)
    payments = np.full(12 * (LIMIT_AGE - level.younger_age), payment)
    net_limit = annuity_due(payments, basis.pricing_rate + basis.annual_fee_rate)
    return net_limit / (value.upfront_fee + value.annual_fees)
