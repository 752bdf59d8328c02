"""What a user's file of KHFC's terms and payment tables may hold."""

from collections.abc import Collection
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from jutaek.errors import suggest
from jutaek.inputs.config.fields import Filled, Flag, Number, Section, refusal
from jutaek.inputs.terms_file import DatedEntry, Month, headed
from jutaek.models.contract.plans import PLANS
from jutaek.models.ranges import PRICE, out_of_range
from jutaek.programmes.khfc.pricing.products import PRODUCTS
from jutaek.programmes.khfc.pricing.terms import TERM_RANGES
from jutaek.programmes.khfc.pricing.terms_reader import LARGEST_PAYMENT, SMALLEST_PAYMENT

TABLE_AGES = range(40, 100)  # those that the built-in life table can price


def _not_blank(text: str) -> str:
    if not text.strip():
        raise refusal("This is blank.", "Write its text in the quotes.")
    return text


def _on_offer(known: Collection[str]) -> AfterValidator:
    """For a list of names. The first known one must be among them."""

    def check(names: list[str]) -> list[str]:
        for name in names:
            if name not in known:
                raise refusal(f"{name} is not known.", suggest(name, known))
        if (standard := next(iter(known))) not in names:
            raise refusal(f"The others are priced from {standard}.", "Add it to the list.")
        return names

    return AfterValidator(check)


def _table_age(age: str) -> str:
    if age not in map(str, TABLE_AGES):
        message = f"{age} is not an age from {TABLE_AGES[0]} to {TABLE_AGES[-1]}."
        raise refusal(message, "Name each row by its age.")
    return age


Label = Annotated[str, AfterValidator(_not_blank)]


class KhfcEra(DatedEntry):
    source: Label
    upfront_fee_rate: Number | None = None
    annual_fee_rate: Number | None = None
    loan_cap: Number | None = None
    minimum_age: Number | None = None
    oldest_priced_age: Number | None = None
    house_ceiling: Number | None = None
    ceiling_on_market_value: Flag | None = None
    refund_years: Number | None = None
    pricing_rate: Number | None = None
    house_growth: Number | None = None
    withdrawal_share: Number | None = None
    repayment_share: Number | None = None
    preferential_ceiling: Number | None = None
    margins: Annotated[list[Number], Filled] | None = None
    plans: Annotated[list[str], _on_offer(PLANS)] | None = None
    products: Annotated[list[str], _on_offer(PRODUCTS)] | None = None

    @field_validator("*")
    @classmethod
    def _in_range(cls, value: Any, field: ValidationInfo) -> Any:
        """Each term has the range that it has in a quote."""
        for problem in out_of_range({str(field.field_name): value}, TERM_RANGES):
            raise refusal(problem.message, problem.cure or "Check the value and its unit.")
        return value


class PaymentTableEntry(DatedEntry):
    source: Label
    name: Label
    until: Month
    product: Literal["tenure", "preferential"] = "tenure"
    house_type: Literal["general", "senior_welfare", "officetel"] = "general"
    proposed: Flag = False
    house_values: Annotated[list[Number], Filled]
    payments: dict[Annotated[str, AfterValidator(_table_age)], list[Number]]

    @field_validator("until")
    @classmethod
    def _after_its_start(cls, until: int, entry: ValidationInfo) -> int:
        if until < entry.data.get("first_month", until):
            raise refusal("The table ends before it begins.", "Give its last month in force.")
        return until

    @field_validator("house_values")
    @classmethod
    def _rising(cls, houses: list[float]) -> list[float]:
        if any(PRICE.problems("", houses)) or any(a >= b for a, b in pairwise(houses)):
            raise refusal("These are not rising, positive amounts.", "Give them in won.")
        return houses

    @field_validator("house_type")
    @classmethod
    def _ordinary_product(cls, house_type: str, entry: ValidationInfo) -> str:
        if house_type != "general" and entry.data.get("product") == "preferential":
            message = "A preferential table sets one uplift for every house type."
            raise refusal(message, "Give the table for general houses, and remove this key.")
        return house_type

    @field_validator("proposed")
    @classmethod
    def _of_ordinary_payments(cls, proposed: bool, entry: ValidationInfo) -> bool:
        if proposed and entry.data.get("product") == "preferential":
            raise refusal("Only ordinary payments can be proposed.", "Remove this key.")
        return proposed

    @model_validator(mode="after")
    def _rows_fit_the_houses(self) -> Self:
        if not self.payments:
            cure = "Under [table.payments], write: 70 = [307000]"
            raise refusal("There are no rows.", cure, key="payments")
        faults = {age: self._row_fault(row) for age, row in self.payments.items()}
        for age, fault in faults.items():
            if fault:
                message, cure = fault
                if others := [each for each in faults if faults[each] and each != age]:
                    cure += f" Other rows with faults: {', '.join(others)}."
                raise refusal(message, cure, key=f"payments.{age}")
        return self

    def _row_fault(self, row: list[float]) -> tuple[str, str] | None:
        houses = self.house_values
        if len(row) != len(houses):
            return "The row does not match house_values.", f"Give {len(houses)} numbers in [ ]."
        if any(a > b for a, b in pairwise(row)):
            return "The payment falls as the house value rises.", "Check the row."
        shares = (payment / house for payment, house in zip(row, houses, strict=True))
        if not all(SMALLEST_PAYMENT < share < LARGEST_PAYMENT for share in shares):
            return "A payment is out of scale with its house.", "Give both in won."
        return None


class KhfcTermsFile(Section):
    era: Annotated[list[KhfcEra], headed("era")] = Field(default_factory=list)
    table: Annotated[list[PaymentTableEntry], headed("table")] = Field(default_factory=list)
