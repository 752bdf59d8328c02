"""KHFC's terms and published payment tables, by contract date."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from jutaek.errors import InputError, Problem, suggest
from jutaek.models.assumptions.mortality import LifeTable
from jutaek.models.bounds import Bounds
from jutaek.models.contract.eras import Provenance, era_on
from jutaek.models.ranges import AGE, AMOUNT, PRICE, RANGES, RATE, SHARE
from jutaek.models.units import Floats, Ints

TERM_RANGES = RANGES | {
    "minimum_age": AGE,
    "oldest_priced_age": Bounds(60, 99, whole=True),
    "house_ceiling": PRICE,
    "loan_cap": PRICE,
    "preferential_ceiling": AMOUNT,
    "margins": RATE,
    "withdrawal_share": SHARE,
    "repayment_share": SHARE,
}


@dataclass(frozen=True)
class KhfcTerms:
    """What a contract gets, from `first_month` until the next era."""

    first_month: int
    upfront_fee_rate: float  # on the house value that counts
    annual_fee_rate: float  # on the balance
    loan_cap: float  # the largest loan limit (대출한도)
    minimum_age: int  # of the older of a couple
    oldest_priced_age: int  # anyone older is paid as at this age
    house_ceiling: float  # a house counts up to this value
    ceiling_on_market_value: bool  # true: a dearer house is refused
    refund_years: int  # how long part of the upfront fee is refunded on payoff
    pricing_rate: float  # 연금산정이자율: nominal, compounded monthly
    house_growth: float
    withdrawal_share: float  # of the loan limit less the upfront fee
    repayment_share: float  # the same, where the draw repays a mortgage
    preferential_ceiling: float  # 우대형 is for houses worth less
    margins: tuple[float, ...]  # over the short rate, one for each index on offer
    plans: tuple[str, ...]
    products: tuple[str, ...]
    provenance: Mapping[str, Provenance]  # for each field above but the first


@dataclass(frozen=True, eq=False)
class PaymentTable:
    """Published level payments[age, house value], by the younger borrower's age."""

    name: str
    product: str  # tenure or preferential
    first_month: int
    last_month: int
    ages: Ints
    house_values: Floats
    payments: Floats
    provenance: Provenance
    house_type: str = "general"

    def months_from(self, month: int) -> int:
        """0 while the table is in force."""
        return max(self.first_month - month, month - self.last_month, 0)

    def covers(self, age: int) -> bool:
        return bool(self.ages[0] <= age <= self.ages[-1])

    def nearest_age(self, age: int) -> int:
        """The nearest age that the table covers."""
        return int(np.clip(age, self.ages[0], self.ages[-1]))

    @property
    def rates(self) -> Floats:
        """Each row's payment per won of house. The cap and rounding down only lower a cell."""
        rates: Floats = (self.payments / self.house_values).max(axis=1)
        return rates

    def rate(self, age: int) -> float:
        """The payment per won of house: log-linear between rows, and flat outside them."""
        return float(np.exp(np.interp(age, self.ages, np.log(self.rates))))


@dataclass(frozen=True, eq=False)
class KhfcSchedule:
    """Every era and table, each in order of its first month."""

    eras: tuple[KhfcTerms, ...]
    tables: tuple[PaymentTable, ...]
    life_table: LifeTable  # prices the ages and dates that no table covers
    # From `jutaek reprice`. They set the payment alone, and no estimate or uplift rests on them.
    proposals: tuple[PaymentTable, ...] = ()

    @property
    def first_month(self) -> int:
        return self.eras[0].first_month

    @property
    def last_known_month(self) -> int:
        """After this month, the latest terms and table are carried forward."""
        return max(self.eras[-1].first_month, *(table.last_month for table in self.tables))

    def on(self, month: int) -> KhfcTerms:
        return era_on(self.eras, month)

    def proposal_on(self, month: int, house_type: str) -> PaymentTable | None:
        """The latest to have begun. After its term, a table published since takes its place."""
        begun = [t for t in self.proposals if t.house_type == house_type and t.first_month <= month]
        if not begun:
            return None
        latest = begun[-1]
        since = (latest.first_month < t.first_month <= month for t in self.tables_of("tenure"))
        return None if latest.months_from(month) and any(since) else latest

    def tables_of(self, product: str, house_type: str = "general") -> list[PaymentTable]:
        return [t for t in self.tables if (t.product, t.house_type) == (product, house_type)]

    def nearest_table(
        self, month: int, product: str = "tenure", house_type: str = "general"
    ) -> PaymentTable:
        """The table in force (the latest, if several are), or else the nearest in time."""
        tables = self.tables_of(product, house_type)
        if not tables:
            known = dict.fromkeys(table.house_type for table in self.tables)
            message = f"{house_type} is not a house type with a payment table."
            raise InputError(Problem(message, suggest(house_type, known), key="house_type"))
        return min(reversed(tables), key=lambda table: table.months_from(month))
