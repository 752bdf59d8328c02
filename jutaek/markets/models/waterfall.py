"""Where a pool's cash goes each month.

Collections wait in an account that earns the short rate. On a payment date it pays senior
interest, senior principal, and then the subordinate tranche. The guarantor advances what the
senior tranches lack, and is repaid first, with interest at the short rate. Once no tranche is
left, the issuer takes the rest.
"""

from dataclasses import dataclass

import numpy as np

from jutaek.errors import SelfCheckError
from jutaek.markets.models.deal import Calls, Deal
from jutaek.markets.models.pool import Collections
from jutaek.messages import tr
from jutaek.models.assumptions.economy import MONTH
from jutaek.models.units import Floats

ROUNDING_SHARE = (
    1e-12  # of the pool: a tranche's balance below this is rounding error, and is paid off
)


@dataclass(frozen=True)
class Payments:
    """Arrays are [month, path]; `interest` and `principal` are [tranche, month, path]."""

    pool: Collections
    interest: Floats
    principal: Floats
    earned: Floats  # on the account; negative while the guarantor is owed
    residual: Floats
    account: Floats  # after the month's payments. Below zero, it is owed to the guarantor

    @property
    def cash_in(self) -> Floats:
        """From borrowers, the account's interest, and the guarantor's advances less repayments."""
        pool = self.pool
        return pool.interest + pool.scheduled + pool.prepaid + self.earned + self.advanced

    @property
    def cash_out(self) -> Floats:
        investors: Floats = self.interest.sum(axis=0) + self.principal.sum(axis=0)
        return self.pool.servicing + investors + self.residual + self.saved

    @property
    def advanced(self) -> Floats:
        return np.diff(np.maximum(-self.account, 0), axis=0, prepend=0.0)

    @property
    def saved(self) -> Floats:
        return np.diff(np.maximum(self.account, 0), axis=0, prepend=0.0)

    def check(self, pool_balance: float) -> float:
        """The largest gap between cash in and out, in any month on any path."""
        gap = float(np.abs(self.cash_in - self.cash_out).max())
        if not gap <= 1e-9 * max(pool_balance, float(np.abs(self.account).max())):
            raise SelfCheckError(tr("A deal's cash in and cash out differ by {gap:g}.", gap=gap))
        return gap


def distribute(deal: Deal, pool: Collections, rates: Floats) -> Payments:
    by_tranche = (len(deal.tranches), *rates.shape)
    paid = Payments(
        pool, np.zeros(by_tranche), np.zeros(by_tranche), *(np.zeros(rates.shape) for _ in range(3))
    )
    trust = _Trust(deal, paid)
    for t, rate in enumerate(rates):
        trust.receive(t, rate)
        if (t + 1) % deal.payment_months == 0:
            trust.pay_coupons_and_maturities(t)
            if deal.calls:
                trust.call(t, rate, deal.calls)
            else:
                trust.pass_principal_through(t)
            trust.redeem_subordinate(t)
        trust.release(t)
    return paid


class _Trust:
    """The account and the tranches' balances on each path. Row t is month t + 1."""

    def __init__(self, deal: Deal, paid: Payments) -> None:
        self.deal, self.paid = deal, paid
        paths = paid.account.shape[1]
        self.seniors = [(i, each) for i, each in enumerate(deal.tranches) if not each.subordinate]
        self.owed = np.array([np.full(paths, tranche.face) for tranche in deal.tranches])
        self.cash = np.zeros(paths)
        self.unpassed = np.zeros(paths)  # principal collected, less that paid to the tranches

    def receive(self, t: int, rate: Floats) -> None:
        pool = self.paid.pool
        principal = pool.scheduled[t] + pool.prepaid[t]
        self.paid.earned[t] = self.cash * np.expm1(rate * MONTH)
        self.cash += self.paid.earned[t] + pool.interest[t] - pool.servicing[t] + principal
        self.unpassed += principal

    def pay_coupons_and_maturities(self, t: int) -> None:
        for i, tranche in self.seniors:
            coupon = self.owed[i] * tranche.coupon * self.deal.payment_months / 12
            self._pay_interest(i, t, coupon)
            if t + 1 == tranche.maturity_months:
                self._repay(i, t, self.owed[i])

    def pass_principal_through(self, t: int) -> None:
        for i, _ in self.seniors:
            self._repay(i, t, self.unpassed)

    def call(self, t: int, rate: Floats, calls: Calls) -> None:
        reserved = np.zeros(len(rate))
        for i, tranche in self.seniors:
            if tranche.lock_out_months is not None and t + 1 >= tranche.lock_out_months:
                wanted = calls.rule == "with_cash" or tranche.coupon > rate
                self._repay(i, t, (self.cash - reserved) * wanted)
            if tranche.maturity_months <= t + 1 + calls.reserve_months:
                reserved += self.owed[i]

    def redeem_subordinate(self, t: int) -> None:
        """It has no guarantee: what cash has not paid by its maturity is lost."""
        for i, tranche in enumerate(self.deal.tranches):
            if tranche.subordinate:
                accrued = tranche.coupon * (t + 1) / 12
                its_turn = ~self.owed[:i].any(axis=0)
                redeemed = self._repay(i, t, its_turn * self.cash / (1 + accrued))
                self._pay_interest(i, t, redeemed * accrued)
                if t + 1 == tranche.maturity_months:
                    self.owed[i] = 0.0

    def release(self, t: int) -> None:
        self.paid.residual[t] = np.maximum(self.cash, 0) * ~self.owed.any(axis=0)
        self.cash -= self.paid.residual[t]
        self.paid.account[t] = self.cash

    def _pay_interest(self, i: int, t: int, amount: Floats) -> None:
        self.paid.interest[i, t] = amount
        self.cash -= amount

    def _repay(self, i: int, t: int, available: Floats) -> Floats:
        in_full = available >= self.owed[i] - ROUNDING_SHARE * self.deal.pool_balance
        amount: Floats = np.where(in_full, self.owed[i], np.maximum(available, 0))
        self.paid.principal[i, t] += amount
        self.owed[i] -= amount
        self.cash -= amount
        self.unpassed -= amount
        return amount
