"""What a user's file of KHFC's terms and payment tables may hold."""

from collections.abc import Collection
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from jutaek.errors import suggest
from jutaek.inputs.config.fields import Filled, Flag, Number, Section, refusal
from jutaek.inputs.terms_file import DatedEntry, Month, headed
from jutaek.messages import tr
from jutaek.models.contract.plans import PLANS
from jutaek.models.ranges import PRICE, out_of_range
from jutaek.programmes.khfc.pricing.products import PRODUCTS
from jutaek.programmes.khfc.pricing.terms import LIMIT_AGE, TERM_RANGES
from jutaek.programmes.khfc.pricing.terms_reader import LARGEST_PAYMENT, SMALLEST_PAYMENT

TABLE_AGES = range(40, 100)  # those that the built-in life table can price


def _not_blank(text: str) -> str:
    if not text.strip():
        raise refusal(tr("This is blank."), tr("Write its text in the quotes."))
    return text


def _on_offer(known: Collection[str]) -> AfterValidator:
    """For a list of names. The first known one must be among them."""

    def check(names: list[str]) -> list[str]:
        for name in names:
            if name not in known:
                raise refusal(tr("{name} is not known.", name=name), suggest(name, known))
        if (standard := next(iter(known))) not in names:
            raise refusal(
                tr("The others are priced from {standard}.", standard=standard),
                tr("Add it to the list."),
            )
        return names

    return AfterValidator(check)


def _table_age(age: str) -> str:
    if age not in map(str, TABLE_AGES):
        message = tr(
            "{age} is not an age from {lowest} to {highest}.",
            age=age,
            lowest=TABLE_AGES[0],
            highest=TABLE_AGES[-1],
        )
        raise refusal(message, tr("Name each row by its age."))
    return age


def _age_bands(bands: list[list[float]]) -> list[list[float]]:
    for band in bands:
        whole = len(band) == 3 and all(float(each).is_integer() for each in band)
        if not (whole and band[0] > 0 and 0 < band[1] <= band[2] <= LIMIT_AGE - band[0]):
            cure = tr(
                "Write [years, youngest age, oldest age], ending by age {limit_age}.",
                limit_age=LIMIT_AGE,
            )
            raise refusal(tr("{band} is not a term with its ages.", band=band), cure)
    if len({band[0] for band in bands}) < len(bands):
        raise refusal(tr("A term is listed twice."), tr("Give each term one band of ages."))
    return bands


def _single_payments(rows: list[list[float]]) -> list[list[float]]:
    for row in rows:
        if len(row) != 3 or row[0] not in TABLE_AGES:
            cure = tr(
                "Write [age, house value, payment], at ages {lowest}–{highest}.",
                lowest=TABLE_AGES[0],
                highest=TABLE_AGES[-1],
            )
            raise refusal(tr("{row} is not a single payment.", row=row), cure)
        if not SMALLEST_PAYMENT * row[1] < row[2] < LARGEST_PAYMENT * row[1]:
            raise refusal(tr("A payment is out of scale with its house."), tr("Give both in won."))
    if len({row[0] for row in rows}) < len(rows):
        raise refusal(tr("An age is listed twice."), tr("Keep its dearest house below the cap."))
    return rows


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
    both_must_be_of_age: Flag | None = None
    cd_reset_months: Number | None = None
    cofix_reset_months: Number | None = None
    assessed_ceiling: Number | None = None
    repricing_month: Number | None = None
    full_refund_months: Number | None = None
    fixed_terms: Annotated[list[list[Number]], AfterValidator(_age_bands)] | None = None
    compulsory_line_share: Number | None = None
    repayment_upfront_fee_rate: Number | None = None
    repayment_annual_fee_rate: Number | None = None
    repayment_margin_cut: Number | None = None
    repayment_smallest_share: Number | None = None
    preferential_withdrawal_share: Number | None = None

    @field_validator("*")
    @classmethod
    def _in_range(cls, value: Any, field: ValidationInfo) -> Any:
        """Each term has the range that it has in a quote."""
        for problem in out_of_range({str(field.field_name): value}, TERM_RANGES):
            raise refusal(problem.message, problem.cure or tr("Check the value and its unit."))
        return value


class PeriodEntry(DatedEntry):
    source: Label
    until: Month

    @field_validator("until")
    @classmethod
    def _after_its_start(cls, until: int, entry: ValidationInfo) -> int:
        if until < entry.data.get("first_month", until):
            raise refusal(
                tr("The table ends before it begins."), tr("Give its last month in force.")
            )
        return until


class AnchorEntry(PeriodEntry):
    payments: Annotated[list[list[Number]], Filled, AfterValidator(_single_payments)]


class PaymentTableEntry(PeriodEntry):
    name: Label
    product: Literal["tenure", "preferential"] = "tenure"
    house_type: Literal["general", "senior_welfare", "officetel"] = "general"
    proposed: Flag = False
    house_values: Annotated[list[Number], Filled]
    payments: dict[Annotated[str, AfterValidator(_table_age)], list[Number]]
    from_house_value: Number = 0

    @field_validator("from_house_value")
    @classmethod
    def _of_a_tier(cls, value: float, entry: ValidationInfo) -> float:
        if entry.data.get("product") == "tenure":
            raise refusal(tr("Only a preferential table has tiers."), tr("Remove this key."))
        if not 0 <= value <= entry.data.get("house_values", [value])[0]:
            cure = tr(
                "Give the least house of the tier, in won, and no more than its first column."
            )
            raise refusal(tr("The tier does not hold the table's own houses."), cure)
        return value

    @field_validator("house_values")
    @classmethod
    def _rising(cls, houses: list[float]) -> list[float]:
        if any(PRICE.problems("", houses)) or any(a >= b for a, b in pairwise(houses)):
            raise refusal(tr("These are not rising, positive amounts."), tr("Give them in won."))
        return houses

    @field_validator("house_type")
    @classmethod
    def _ordinary_product(cls, house_type: str, entry: ValidationInfo) -> str:
        if house_type != "general" and entry.data.get("product") == "preferential":
            message = tr("A preferential table sets one uplift for every house type.")
            raise refusal(message, tr("Give the table for general houses, and remove this key."))
        return house_type

    @field_validator("proposed")
    @classmethod
    def _of_ordinary_payments(cls, proposed: bool, entry: ValidationInfo) -> bool:
        if proposed and entry.data.get("product") == "preferential":
            raise refusal(tr("Only ordinary payments can be proposed."), tr("Remove this key."))
        return proposed

    @model_validator(mode="after")
    def _rows_fit_the_houses(self) -> Self:
        if not self.payments:
            cure: str = tr("Under [table.payments], write: 70 = [307000]")
            raise refusal(tr("There are no rows."), cure, key="payments")
        faults = {age: self._row_fault(row) for age, row in self.payments.items()}
        for age, fault in faults.items():
            if fault:
                message, cure = fault
                if others := [each for each in faults if faults[each] and each != age]:
                    cure += " " + tr("Other rows with faults: {rows}.", rows=", ".join(others))
                raise refusal(message, cure, key=f"payments.{age}")
        return self

    def _row_fault(self, row: list[float]) -> tuple[str, str] | None:
        houses = self.house_values
        if len(row) != len(houses):
            return tr("The row does not match house_values."), tr(
                "Give {count} numbers in [ ].", count=len(houses)
            )
        if any(a > b for a, b in pairwise(row)):
            return tr("The payment falls as the house value rises."), tr("Check the row.")
        shares = (payment / house for payment, house in zip(row, houses, strict=True))
        if not all(SMALLEST_PAYMENT < share < LARGEST_PAYMENT for share in shares):
            return tr("A payment is out of scale with its house."), tr("Give both in won.")
        return None


class KhfcTermsFile(Section):
    era: Annotated[list[KhfcEra], headed("era")] = Field(default_factory=list)
    table: Annotated[list[PaymentTableEntry], headed("table")] = Field(default_factory=list)
    anchor: Annotated[list[AnchorEntry], headed("anchor")] = Field(default_factory=list)
