"""The strike of a new loan's options: what the borrower owes when the loan ends."""

from dataclasses import dataclass

import numpy as np

from jutaek.errors import InputError, Problem, suggest
from jutaek.messages import tr
from jutaek.models.bounds import require
from jutaek.models.contract.balance import balance_path
from jutaek.models.options.black_scholes import BOUNDS
from jutaek.models.units import Floats

STRIKE_METHODS = ("contract", "wang-kim")


@dataclass(frozen=True)
class LevelLoan:
    """A new loan with a level monthly payment. Loan rates are nominal, compounded monthly."""

    house_value: float
    payment: float
    upfront_fee_rate: float
    annual_fee_rate: float
    strike_method: str = "contract"

    def __post_init__(self) -> None:
        require(
            BOUNDS,
            house_value=self.house_value,
            payment=self.payment,
            upfront_fee_rate=self.upfront_fee_rate,
            annual_fee_rate=self.annual_fee_rate,
        )
        if self.strike_method not in STRIKE_METHODS:
            cure = suggest(self.strike_method, STRIKE_METHODS)
            raise InputError(Problem(tr("There is no such method."), cure, key="strike_method"))

    def strike(self, loan_rate: float, months: int) -> float:
        """The debt after a number of months."""
        return float(self.strikes(loan_rate, months)[-1]) if months else self._upfront_fee

    def strikes(self, loan_rate: float, months: int) -> Floats:
        """The debt at the end of months 1 … `months`."""
        require(BOUNDS, loan_rate=loan_rate, years=months / 12)
        payments = np.full(months, float(self.payment))
        if self.strike_method == "contract":
            return balance_path(self._upfront_fee, payments, self.annual_fee_rate, loan_rate)
        # Wang and Kim (2015) pay in arrears, and charge every year's fee on the final sum paid.
        paid = balance_path(0.0, payments, 0.0, loan_rate) / (1 + loan_rate / 12)
        upfront_fee = balance_path(self._upfront_fee, np.zeros(months), 0.0, loan_rate)
        annual_fees = self.annual_fee_rate * np.arange(1, months + 1) / 12 * paid
        strikes: Floats = paid + upfront_fee + annual_fees
        return strikes

    @property
    def _upfront_fee(self) -> float:
        return self.upfront_fee_rate * self.house_value
