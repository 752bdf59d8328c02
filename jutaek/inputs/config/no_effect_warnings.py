"""Warnings about what a review states, but which cannot have the effect that was meant."""

from collections.abc import Iterator

from jutaek.errors import Problem
from jutaek.inputs.config.schema import ReviewFile
from jutaek.inputs.config.stresses import StatedStress
from jutaek.models.spec import ValuationSpec


def stresses(config: ReviewFile, stressed: list[StatedStress]) -> Iterator[Problem]:
    for stress in stressed:
        overrides = config.stresses[stress.name].model_extra or {}
        if "new_business" in overrides and config.new_business is None:
            yield Problem(
                "The review has no new business, so this changes nothing.",
                "Add [new_business], or remove this override.",
                key=f"stresses.{stress.name}.new_business",
                korean="신규 가입을 가정하지 않았으므로 이 설정은 아무것도 바꾸지 않습니다.",
            )
        elif all(section == getattr(config, name) for name, section in stress.config):
            yield Problem(
                "This stress restates the review's own values, so it changes nothing.",
                "Give it other values, or remove it.",
                key=f"stresses.{stress.name}",
                korean="이 스트레스는 기본 가정과 값이 같아 아무것도 바꾸지 않습니다.",
            )


def beyond_the_long_view(spec: ValuationSpec, config: ReviewFile) -> Iterator[Problem]:
    last = spec.fiscal.last_year(spec.basis)
    starts = () if spec.new_loans is None else spec.new_loans["start_month"].unique()
    reaches_past = {
        "fiscal.exhibit_years": (config.fiscal.exhibit_years or 0) > spec.fiscal.years,
        "fund.injections": any(year > last for year in config.fund.injections),
        "new_business.loans": any(spec.basis.programme.fiscal_year(m) > last for m in starts),
    }
    for key in filter(reaches_past.get, reaches_past):
        yield Problem(
            f"This reaches past {last}, where the long view ends, so the yearly tables omit part.",
            "Check the years, or raise fiscal.years.",
            key=key,
            korean=f"장기 전망이 끝나는 {last}년 이후분은 연도별 표에 나타나지 않습니다.",
        )


def parameter_uncertainty(spec: ValuationSpec) -> Iterator[Problem]:
    errors = spec.basis.stochastic and spec.basis.stochastic.parameter_errors
    if errors and not errors.estimates:
        yield Problem(
            "No parameter of the random paths is fitted, so none is drawn.",
            "Name a file from `jutaek fit` for house prices, rates or mortality, or remove this.",
            key="stochastic.parameter_uncertainty",
            korean="자료로 추정한 모수가 없어 모수 불확실성은 반영되지 않았습니다.",
        )
