"""KHFC's terms and published payment tables, by contract date."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from jutaek.errors import InputError, Problem, suggest
from jutaek.messages import tr
from jutaek.models.assumptions.mortality import LifeTable
from jutaek.models.bounds import Bounds
from jutaek.models.contract.eras import Provenance, era_on
from jutaek.models.ranges import AGE, AMOUNT, PRICE, RANGES, RATE, SHARE
from jutaek.models.units import Floats, Ints, month_label
from jutaek.programmes.interface import FeeCeiling
from jutaek.programmes.khfc.pricing.products import PREFERENTIAL, REPAYMENT

FEE_CEILING = FeeCeiling(0.02, "KHFC Act §43의8")  # on the upfront fee too
LIMIT_AGE = 101  # the loan limit counts the payments made before this age
TERM_RANGES = RANGES | {
    "minimum_age": AGE,
    "oldest_priced_age": Bounds(60, 99, whole=True),
    "house_ceiling": PRICE,
    "loan_cap": PRICE,
    "preferential_ceiling": AMOUNT,
    "margins": RATE,
    "withdrawal_share": SHARE,
    "repayment_share": SHARE,
    **dict.fromkeys(("cd_reset_months", "cofix_reset_months"), Bounds(1, 60, whole=True)),
    "assessed_ceiling": PRICE,
    "repricing_month": Bounds(1, 12, whole=True),
    "compulsory_line_share": Bounds(0, 0.25),
    "repayment_upfront_fee_rate": RANGES["upfront_fee_rate"],
    "repayment_annual_fee_rate": RANGES["annual_fee_rate"],
    "repayment_margin_cut": Bounds(0, 0.02),
    "repayment_smallest_share": SHARE,
    "preferential_withdrawal_share": SHARE,
}


@dataclass(frozen=True)
class KhfcTerms:
    """What a contract gets, from `first_month` until the next era."""

    first_month: int
    upfront_fee_rate: float  # on the house value that counts
    annual_fee_rate: float  # on the balance
    loan_cap: float  # the largest loan limit (대출한도)
    minimum_age: int  # of the older of a couple, unless both_must_be_of_age
    oldest_priced_age: int  # anyone older is paid as at this age
    house_ceiling: float  # a house counts up to this value
    ceiling_on_market_value: bool  # true: a dearer house is refused
    refund_years: int  # how long part of the upfront fee is refunded on payoff
    pricing_rate: float  # 연금산정이자율: nominal, compounded monthly
    house_growth: float
    withdrawal_share: float  # of the loan limit less the upfront fee
    repayment_share: float  # the same, where the draw repays a mortgage
    preferential_ceiling: float  # 우대형 is for houses worth less
    margins: tuple[float, ...]  # over the short rate, one for each index on offer: CD, then COFIX
    plans: tuple[str, ...]
    products: tuple[str, ...]
    provenance: Mapping[str, Provenance]  # for each term that an entry states
    # A stored result's terms may state none of the rest, so each default means "no such rule".
    both_must_be_of_age: bool = False
    cd_reset_months: int = 1  # between resets of the loan rate, under economy.rate_resets
    cofix_reset_months: int = 1
    assessed_ceiling: float | None = None  # on 공시가격, for eligibility; None: house_ceiling
    repricing_month: int | None = None  # the calendar month in which a year's table begins
    full_refund_months: int = 0  # the refund is whole for so long, and then falls in a line
    fixed_terms: tuple[tuple[int, int, int], ...] = ()  # years, youngest age and oldest age
    compulsory_line_share: float = 0.0  # of a fixed-term loan's limit, kept until the term ends
    repayment_upfront_fee_rate: float | None = None  # 대출상환's own; None: the ordinary one
    repayment_annual_fee_rate: float | None = None
    repayment_margin_cut: float = 0.0
    repayment_smallest_share: float = 0.0  # its draw must be more than this share
    preferential_withdrawal_share: float | None = None  # of the raised limit less the fee

    def for_product(self, product: str) -> "KhfcTerms":
        """These terms, with a product's own fees, margins and largest draw in the usual fields."""
        own: dict[str, Any] = {}
        if product in REPAYMENT:
            own = {
                "upfront_fee_rate": self.repayment_upfront_fee_rate,
                "annual_fee_rate": self.repayment_annual_fee_rate,
                "margins": tuple(round(m - self.repayment_margin_cut, 12) for m in self.margins),
                "withdrawal_share": self.repayment_share,
            }
        elif product in PREFERENTIAL:
            own = {"withdrawal_share": self.preferential_withdrawal_share}
        return replace(self, **{name: value for name, value in own.items() if value is not None})

    def fixed_term_ages(self, years: int) -> range:
        """The younger's ages at which that term is on offer."""
        if not self.fixed_terms:
            return range(LIMIT_AGE)
        ages = (range(low, high + 1) for term, low, high in self.fixed_terms if term == years)
        return next(ages, range(0))


@dataclass(frozen=True, eq=False)
class InForce:
    first_month: int
    last_month: int

    def months_from(self, month: int) -> int:
        """0 while it is in force."""
        return max(self.first_month - month, month - self.last_month, 0)

    @property
    def period(self) -> str:
        return tr(
            "{first} to {last}",
            first=month_label(self.first_month),
            last=month_label(self.last_month),
        )


@dataclass(frozen=True, eq=False)
class Anchors(InForce):
    """Single published payments of a year whose whole table is not known."""

    ages: Ints  # rising
    rates: Floats  # the level payment per won of house
    provenance: Provenance


@dataclass(frozen=True, eq=False)
class PaymentTable(InForce):
    """Published level payments[age, house value], by the younger borrower's age."""

    name: str
    product: str  # tenure or preferential
    ages: Ints
    house_values: Floats
    payments: Floats
    provenance: Provenance
    house_type: str = "general"
    from_house_value: float = 0.0  # above 0: a preferential tier for houses worth this or more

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
    anchors: tuple[Anchors, ...] = ()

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
        """Without the upper tiers of a preferential table."""
        wanted = (product, house_type, 0.0)
        return [t for t in self.tables if (t.product, t.house_type, t.from_house_value) == wanted]

    def preferential_tiers(self, month: int) -> list[PaymentTable]:
        """The preferential table that sets the uplift, and its tiers for ever dearer houses."""
        first = self.nearest_table(month, "preferential")
        if self.on(month).repricing_month and first.first_month > month:  # a step, not a slide
            begun = [t for t in self.tables_of("preferential") if t.first_month <= month]
            first = begun[-1] if begun else first
        tiers = {
            table.from_house_value: table
            for table in self.tables
            if table.from_house_value
            and first.first_month <= table.first_month <= max(month, first.first_month)
        }
        return [first, *(tiers[value] for value in sorted(tiers))]

    def nearest_table(
        self, month: int, product: str = "tenure", house_type: str = "general"
    ) -> PaymentTable:
        """The table in force (the latest, if several are), or else the nearest in time."""
        tables = self.tables_of(product, house_type)
        if not tables:
            known = dict.fromkeys(table.house_type for table in self.tables)
            message = tr(
                "{house_type} is not a house type with a payment table.", house_type=house_type
            )
            raise InputError(Problem(message, suggest(house_type, known), key="house_type"))
        return min(reversed(tables), key=lambda table: table.months_from(month))
