"""Warnings about what a review states, but which cannot have the effect that was meant."""

from collections.abc import Iterator

from jutaek.errors import Problem
from jutaek.inputs.config.schema import ReviewFile
from jutaek.inputs.config.stresses import StatedStress
from jutaek.messages import tr
from jutaek.models.spec import ValuationSpec


def stresses(config: ReviewFile, stressed: list[StatedStress]) -> Iterator[Problem]:
    for stress in stressed:
        overrides = config.stresses[stress.name].model_extra or {}
        if "new_business" in overrides and config.new_business is None:
            yield Problem(
                tr("The review has no new business, so this changes nothing."),
                tr("Add [new_business], or remove this override."),
                key=f"stresses.{stress.name}.new_business",
            )
        elif all(section == getattr(config, name) for name, section in stress.config):
            yield Problem(
                tr("This stress restates the review's own values, so it changes nothing."),
                tr("Give it other values, or remove it."),
                key=f"stresses.{stress.name}",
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
            tr(
                "This reaches past {last}, where the long view ends, so the yearly tables omit "
                "part.",
                last=last,
            ),
            tr("Check the years, or raise fiscal.years."),
            key=key,
        )


def parameter_uncertainty(spec: ValuationSpec) -> Iterator[Problem]:
    errors = spec.basis.stochastic and spec.basis.stochastic.parameter_errors
    if errors and not errors.estimates:
        yield Problem(
            tr("No parameter of the random paths is fitted, so none is drawn."),
            tr(
                "Name a file from `jutaek fit` for house prices, rates or mortality, or remove "
                "this."
            ),
            key="stochastic.parameter_uncertainty",
        )
