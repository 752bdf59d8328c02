"""A mortgage-backed security: its pool, its tranches, and the market in which it is valued."""

from dataclasses import dataclass, replace

from jutaek.markets.models.pool import Loans
from jutaek.markets.models.prepayment import Prepayment
from jutaek.models.assumptions.economy import Cir, Vasicek

SENIOR = "senior"  # the name of the senior tranches taken together


@dataclass(frozen=True)
class Tranche:
    name: str
    face: float
    coupon: float  # senior: paid on each payment date. Subordinate: simple, paid with the principal
    maturity_months: int
    lock_out_months: int | None = None  # pay-through: the first call. None: never callable
    subordinate: bool = False


@dataclass(frozen=True)
class Calls:
    """When the issuer of a pay-through deal spends its cash on calling tranches at par."""

    rule: str  # with_cash: always. when_cheaper: only while the coupon is above the short rate
    reserve_months: int  # cash is kept for bullets that mature this soon


@dataclass(frozen=True)
class Market:
    """The short rate is continuously compounded, and its model is taken as risk-neutral."""

    short_rate: float
    model: Cir | Vasicek | None  # None: it stays flat
    spread: float
    paths: int
    seed: int


@dataclass(frozen=True)
class Deal:
    name: str
    pool: tuple[Loans, ...]
    prepayment: Prepayment
    tranches: tuple[Tranche, ...]  # in the order in which they are repaid
    payment_months: int
    calls: Calls | None  # None: a pass-through
    market: Market

    @property
    def structure(self) -> str:
        return "pay_through" if self.calls else "pass_through"

    @property
    def pool_balance(self) -> float:
        return sum(loans.balance for loans in self.pool)

    @property
    def months(self) -> int:
        last_collection = max(loans.remaining_months for loans in self.pool)
        return max(last_collection, *(tranche.maturity_months for tranche in self.tranches))

    def members(self, name: str) -> list[int]:
        """The places of the tranches that a name stands for."""
        return [
            place
            for place, tranche in enumerate(self.tranches)
            if tranche.name == name or (name == SENIOR and not tranche.subordinate)
        ]

    def adjusted(self, adjustment: float) -> "Deal":
        return replace(self, prepayment=replace(self.prepayment, adjustment=adjustment))

    def other_structure(self) -> "Deal":
        """The same pool and tranches in the other structure.

        A pass-through states no calls, so its counterpart calls any tranche when that is cheaper.
        """
        if self.calls:
            return replace(self, calls=None)
        unlocked = tuple(replace(tranche, lock_out_months=0) for tranche in self.tranches)
        return replace(self, tranches=unlocked, calls=Calls("when_cheaper", reserve_months=0))
