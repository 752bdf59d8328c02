"""A user's file of HECM eras, checked."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from jutaek.errors import InputError, Problem
from jutaek.inputs.config.document import validated
from jutaek.inputs.config.fields import Filled, Number, Section, Whole, fraction, refusal, within
from jutaek.inputs.dated_terms import format_problems, month
from jutaek.inputs.tabular.files import naming
from jutaek.inputs.toml_files import read_toml
from jutaek.models.units import month_label

Premium = Annotated[Number, fraction(0, 0.05)]
Part = Annotated[Number, fraction(0.1, 1)]


def _as_label(value: Any) -> str:
    try:
        return month_label(month(value))
    except InputError as error:
        raise refusal(error.problems[0].message, error.problems[0].cure) from None


class Era(Section):
    first: Annotated[str, BeforeValidator(_as_label), Field(alias="from")]
    status: Literal["sourced", "recovered", "assumed"]
    source: Annotated[str, Filled]
    claim_limit: Annotated[Number, within(1e4, 1e9)] | None = None
    upfront_fee_rate: Premium | None = None
    high_draw_fee_rate: Premium | None = None
    annual_fee_rate: Premium | None = None
    first_year_share: Part | None = None
    minimum_age: Annotated[Whole, within(50, 90)] | None = None
    largest_solved_factor: Part | None = None


class TermsFile(Section):
    format: Literal[1]
    era: Annotated[list[Era], Filled]


def read_eras(path: Path, opening_month: int) -> list[dict[str, Any]]:
    """An upfront premium given alone holds for every size of first-year draw."""
    document = read_toml(path)
    with naming(path):
        if problems := list(format_problems(document)):
            raise InputError(*problems)
        eras = validated(TermsFile, document).era
        early = [
            Problem(
                "This is before the programme began.", "Give a later month.", key=f"era[{n}].from"
            )
            for n, era in enumerate(eras, 1)
            if month(era.first) < opening_month
        ]
        if early:
            raise InputError(*early)
    return [
        ({} if era.upfront_fee_rate is None else {"high_draw_fee_rate": era.upfront_fee_rate})
        | era.model_dump(by_alias=True, exclude_none=True)
        for era in eras
    ]
