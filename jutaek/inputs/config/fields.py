"""The kinds of value in a review file, each with its valid range."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    GetCoreSchemaHandler,
    Strict,
    Tag,
    ValidationError,
)
from pydantic_core import CoreSchema, InitErrorDetails, PydanticCustomError, core_schema

from jutaek.errors import Problem
from jutaek.inputs.tabular.source import Source
from jutaek.messages import joined, tr
from jutaek.models.bounds import Bounds


def refusal(message: str, cure: str = "", key: str = "") -> PydanticCustomError:
    """What a validator raises. `key` names the culprit within the section being checked."""
    return PydanticCustomError("jutaek", "{text}", {"text": message, "cure": cure, "key": key})


def refuse_all(problems: Sequence[Problem]) -> None:
    """As raising a `refusal`, for a validator that may find several problems, or none."""
    errors = [
        InitErrorDetails(type=refusal(p.message, p.cure, p.key), input=None) for p in problems
    ]
    if errors:
        raise ValidationError.from_exception_data("jutaek", errors)


Unit = Literal["plain", "rate", "money", "multiple"]  # how a report writes a value


@dataclass(frozen=True)
class InRange:
    """Annotates a key with its valid range and its unit. Checks and reports both follow from it."""

    bounds: Bounds
    unit: Unit = "rate"
    counts: str = ""  # what a plain number counts: years, months, loans; a year, age or term

    def __get_pydantic_core_schema__(self, kind: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_after_validator_function(self._checked, handler(kind))

    def _checked(self, value: float) -> float:
        for problem in self.bounds.problems("", value):
            raise refusal(problem.message, problem.cure or tr("Check the value and its unit."))
        return value


def within(
    lowest: float,
    highest: float = float("inf"),
    unit: Unit = "plain",
    counts: str = "",
    **kind: bool,
) -> InRange:
    return InRange(Bounds(lowest, highest, **kind), unit, counts)


def fraction(lowest: float, highest: float, positive: bool = False, unit: Unit = "rate") -> InRange:
    """A range for a rate. Each is wide for any market, yet narrow enough to catch a percentage."""
    return within(lowest, highest, unit, fraction=True, positive=positive)


def _not_blank(name: str) -> str:
    if not name.strip():
        raise refusal(tr("This names no file."), tr("Give its path, or leave the key out."))
    return name


NamesFile = AfterValidator(_not_blank)
FileName = Annotated[str, NamesFile]
Number = Annotated[float, Strict()]
Whole = Annotated[int, Strict()]
Flag = Annotated[bool, Strict()]
Year = Annotated[int, within(1900, 2300, counts="year")]
Money = Annotated[Number, within(-1e18, 1e18, "money")]
Amount = Annotated[Number, within(0, 1e18, "money")]
Count = Annotated[Number, within(0, 1e18, counts="loans")]
Share = Annotated[Number, fraction(0, 1)]
Rate = Annotated[Number, fraction(-0.05, 0.3)]
Growth = Annotated[Number, fraction(-0.25, 0.25)]
OneYearsGrowth = Annotated[Number, fraction(-0.6, 0.6)]
Volatility = Annotated[Number, fraction(0, 0.6)]
Correlation = Annotated[Number, within(-1, 1)]
Multiplier = Annotated[Number, within(0.1, 10)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    def given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    def one_of(self, *keys: str) -> Self:
        found = self.given(*keys)
        if not found:
            others = joined(tr(" or "), keys[1:])
            raise refusal(
                tr("This key is missing."),
                tr("State it, or give {others}.", others=others),
                key=keys[0],
            )
        if len(found) > 1:
            message = tr("{keys} are alternatives.", keys=joined(tr(" and "), found))
            raise refusal(message, tr("Keep one."), key=found[1])
        return self

    def needs(self, subject: str, *keys: str) -> None:
        if missing := [key for key in keys if getattr(self, key) is None]:
            message = tr("{subject} needs {keys}.", subject=subject, keys=", ".join(missing))
            raise refusal(message, tr("Add it."), key=missing[0])

    def forbids(self, reason: str, *keys: str) -> None:
        if found := self.given(*keys):
            raise refusal(
                tr("This has no effect {reason}.", reason=reason), tr("Remove it."), key=found[0]
            )


class FitFile(Section):
    fit: FileName


class Bilingual(Section):
    en: str
    ko: str


def _both_languages(value: Any) -> Any:
    return {"en": value, "ko": value} if isinstance(value, str) else value


Text = Annotated[Bilingual, BeforeValidator(_both_languages)]
AsList = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
Filled = Field(min_length=1)


def _form(allowed: str) -> Callable[[Any], str]:
    """Which way a value was written. Tags are bracketed so that errors can leave them out."""

    def form(value: Any) -> str:
        if isinstance(value, dict) and "fit" in value:
            found = "[fit]"
        elif isinstance(value, dict):
            found = "[file]" if "path" in value else "[table]"
        else:
            named = isinstance(value, str) and not re.fullmatch(r"[-+\d.,% ]*", value)
            found = "[file]" if named else "[number]"
        return found if found in allowed else "[number]"

    return form


def _whole_keys(curve: dict[Any, Any]) -> dict[Any, Any]:
    if any(isinstance(rate, dict) for rate in curve.values()):
        cure = tr('Put such a term in quotes: {{ "0.5" = 0.025, 10 = 0.034 }}.')
        raise refusal(tr("TOML splits a key at its decimal point."), cure)
    return curve


_File = Annotated[Source, Tag("[file]")]
_Fit = Annotated[FitFile, Tag("[fit]")]
Term = Annotated[float, within(0, 150, counts="term")]
Age = Annotated[int, within(0, 130, counts="age")]

RateForecast = Annotated[
    Annotated[Rate, Tag("[number]")] | Annotated[dict[Year, Rate], Filled, Tag("[table]")] | _File,
    Discriminator(_form("[table][file]")),
]
GrowthForecast = Annotated[
    Annotated[Growth, Tag("[number]")]
    | Annotated[dict[Year, OneYearsGrowth], Filled, Tag("[table]")]
    | _File
    | _Fit,
    Discriminator(_form("[table][file][fit]")),
]
RateCurve = Annotated[
    Annotated[Rate, Tag("[number]")]
    | Annotated[dict[Term, Rate], Filled, BeforeValidator(_whole_keys), Tag("[table]")]
    | _File,
    Discriminator(_form("[table][file]")),
]
FactorByAge = Annotated[
    Annotated[Multiplier, Tag("[number]")]
    | Annotated[dict[Age, Multiplier], Filled, Tag("[table]")],
    Discriminator(_form("[table]")),
]
FittedCorrelation = Annotated[
    Annotated[Correlation, Tag("[number]")] | _Fit, Discriminator(_form("[fit]"))
]


AmountOrFromTape = Annotated[
    Annotated[Amount, Tag("[number]")] | Annotated[Literal["from_tape"], Tag("[file]")],
    Discriminator(_form("[file]")),
]
