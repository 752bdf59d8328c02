"""The review file as a whole. docs/reference/review-file.md describes each key."""

from datetime import date, timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from jutaek.errors import Problem, suggest
from jutaek.inputs.config.assumptions import Assumptions
from jutaek.inputs.config.fields import (
    AsList,
    Bilingual,
    Count,
    FileName,
    Filled,
    Flag,
    InRange,
    Number,
    Rate,
    Section,
    Text,
    Volatility,
    Whole,
    Year,
    fraction,
    refusal,
    refuse_all,
    within,
)
from jutaek.inputs.config.risk_transfer import TransferSection
from jutaek.inputs.tabular.source import Source
from jutaek.messages import tr
from jutaek.models.capital import basel
from jutaek.models.options import black_scholes
from jutaek.programmes import programme_names

FORMAT = 1
Paths = Annotated[Whole, within(1)]
Years = Annotated[Whole, within(1, 100, counts="years")]
Ratio = Annotated[Number, fraction(0, 0.5, positive=True)]


class PortfolioSection(Section):
    loans: Source
    house_index: Source | None = None
    group_by: Annotated[list[str], AsList] = Field(default_factory=list)
    terms: FileName | None = None
    fill_from_terms: Annotated[list[str], AsList] = Field(default_factory=list)
    suspended_payments: Literal["resume", "stop"] | None = None
    synthetic: Flag = False


class NewBusinessSection(Section):
    loans: Source | None = None
    contracts: Annotated[dict[Year, Count], Filled] | None = None
    demand: FileName | None = None
    demand_path: Literal["low", "central", "high"] | None = None
    scale: Annotated[Number, within(0, positive=True)] | None = None
    points_per_year: Annotated[Whole, within(1, 100_000, counts="loans")] | None = None
    grow_limits: Flag | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.one_of("demand", "contracts", "loans")
        if self.loans:
            sources = ("loans", "contracts", "demand", "demand_path")
            pricing = (key for key in type(self).model_fields if key not in sources)
            self.forbids(tr("on a file of new loans"), *pricing)
        if not self.demand:
            self.forbids(tr("without a demand fit"), "demand_path")
        return self


class AnalysisSection(Section):
    sensitivities: Flag = False
    reverse_stress: Flag = False
    risk_shares: Flag = False
    parameter_ranges: Flag = False
    paths: Paths | None = None
    stress_paths: Paths | None = None
    parameter_paths: Paths | None = None


class OptionsSection(Section):
    rate: Rate
    volatility: Volatility
    deferment_rate: Annotated[Number, InRange(black_scholes.BOUNDS["rental_yield"])] = 0.0


class FiscalSection(Section):
    years: Years | None = None
    exhibit_years: Years | None = None
    cutoff_years: Years | None = None
    slow_sales_months: Annotated[Whole, within(0, 240, counts="months")] | None = None


class CapitalSection(Section):
    appropriate_multiple: Annotated[Number, within(1, 1000, "multiple")] | None = None
    minimum_capital_ratio: Ratio | None = None
    bis_ratios: Annotated[tuple[Ratio, ...], AsList, Filled] | None = None
    risk_weight: Annotated[Number, InRange(basel.BOUNDS["risk_weight"])] | None = None
    conversion_factor: Annotated[Number, InRange(basel.BOUNDS["conversion_factor"])] | None = None
    downturn_house_fall: Annotated[Number, fraction(0, 0.99)] | None = None
    pd: Annotated[Number, InRange(basel.BOUNDS["pd"])] | None = None
    lgd: Annotated[Number, InRange(basel.BOUNDS["lgd"])] | None = None
    lifetime_level: Annotated[Number, fraction(0.5, 0.9999)] | None = None

    @model_validator(mode="after")
    def _one_lgd(self) -> Self:
        if self.given("pd", "lgd", "downturn_house_fall"):
            self.one_of("downturn_house_fall", "lgd")
        return self


class SourceNote(Section):
    status: Literal["sourced", "fitted", "assumed"]
    note: Text | None = None
    value: Any = None  # the one that the note was written for; None: whichever the review states
    sample: Flag = False  # that value was invented for the sample


class DisclosuresSection(Section):
    fund_name: Text | None = None
    purpose: Text | None = None
    intended_users: Text | None = None
    responsible_actuary: Text | None = None
    data_relied_on: Text | None = None
    limits: Text | None = None
    subsequent_events: Text | None = None


def _no_number(value: Any) -> Any:
    if type(value) in (int, float):  # pydantic would take it for seconds since 1970
        raise refusal(tr("{value} is not a date.", value=value), tr("Write it as 2025-12-31."))
    return value


Day = Annotated[date, BeforeValidator(_no_number)]


class OpinionSection(Section):
    text: Text
    actuary: Text
    qualification: Text | None = None
    date: Day
    figures: str  # the code that the draft report prints

    @field_validator("text", "actuary")
    @classmethod
    def _written(cls, words: Bilingual) -> Bilingual:
        if not (words.en.strip() and words.ko.strip()):
            raise refusal(tr("It is blank."), tr("Fill it in, or remove [reports.opinion]."))
        return words


class ReportsSection(Section):
    templates: FileName | None = None
    loan_sheet: Flag = False
    csv: Flag = False
    opinion: OpinionSection | None = None


class StressSection(Section):
    """Its other keys are overrides, which are checked once they are laid over the basis."""

    model_config = ConfigDict(frozen=True, extra="allow")
    label: Text | None = None


class Header(Section):
    """Enough to read the tape, so that its faults can be listed beside the review file's own."""

    format: Whole
    programme: str
    valuation_date: Day
    portfolio: PortfolioSection

    @field_validator("format")
    @classmethod
    def _known_format(cls, number: int) -> int:
        if number != FORMAT:
            raise refusal(
                tr("There is no format {number}.", number=number),
                tr("Write format = {version}.", version=FORMAT),
            )
        return number

    @field_validator("programme")
    @classmethod
    def _known_programme(cls, name: str) -> str:
        if name not in programme_names():
            raise refusal(
                tr("{name} is not a programme.", name=name),
                suggest(name.lower(), programme_names()),
            )
        return name

    @field_validator("valuation_date")
    @classmethod
    def _month_end(cls, day: date) -> date:
        if not 1950 <= day.year <= 2200:
            raise refusal(tr("{day} is not between 1950 and 2200.", day=day), tr("Check the year."))
        last = (day.replace(day=28) + timedelta(days=4)).replace(day=1) - timedelta(days=1)
        if day != last:
            raise refusal(
                tr("{day} is not the end of a month.", day=day),
                tr("That month ends on {last}.", last=last),
            )
        return day


class ReviewFile(Assumptions, Header):
    previous: FileName | None = None
    new_business: NewBusinessSection | None = None
    stresses: dict[str, StressSection] = Field(default_factory=dict)
    analysis: AnalysisSection = AnalysisSection()
    options: OptionsSection | None = None
    fiscal: FiscalSection = FiscalSection()
    capital: CapitalSection = CapitalSection()
    risk_transfer: TransferSection | None = None
    sources: dict[str, SourceNote] = Field(default_factory=dict)
    disclosures: DisclosuresSection = DisclosuresSection()
    reports: ReportsSection = ReportsSection()

    @field_validator("reports")
    @classmethod
    def _signed_afterwards(cls, reports: ReportsSection, review: ValidationInfo) -> ReportsSection:
        valued = review.data.get("valuation_date")
        if reports.opinion and valued and reports.opinion.date < valued:
            message = tr("The opinion is dated before the valuation date.")
            cure = tr("Correct the date, or remove an earlier review's opinion.")
            refuse_all([Problem(message, cure, key="opinion.date")])
        return reports

    @field_validator("risk_transfer")
    @classmethod
    def _sound_deals(cls, deals: TransferSection, review: ValidationInfo) -> TransferSection:
        problems = list(deals.faults())
        if review.data.get("stochastic", "given, but faulty") is None:
            problems.append(
                Problem(tr("This needs random paths."), tr("Add [stochastic], or remove it."))
            )
        refuse_all(problems)
        return deals
