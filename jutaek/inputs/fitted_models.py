"""Read the files that `jutaek fit` writes."""

import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from pydantic import BaseModel, ConfigDict, ValidationError

from jutaek.errors import InputError, Problem, suggest
from jutaek.inputs.library_messages import library_message, unreadable
from jutaek.messages import tr
from jutaek.models.assumptions import fit_errors, fits
from jutaek.models.assumptions.demand import demand_paths
from jutaek.models.assumptions.fits import FORMAT, MODELS, Fit, impossible

DEMO_FITS = Path(__file__).parents[1] / "data" / "fits"
WRITTEN_BY = "jutaek fit"

# Building a fit's model checks every value that a review would use.
_BUILDERS: dict[str, tuple[Callable[[Fit], object], ...]] = {
    "mortality": (fits.lee_carter,),
    "mortality-factors": (fits.mortality_factors, fits.baseline_rates),
    "house-prices": (
        fits.house_prices,
        fits.house_growth,
        fits.regional_indices,
        fit_errors.house_price_errors,
    ),
    "rates": (fits.short_rate, fit_errors.short_rate_errors),
    "correlation": (fits.correlation,),
    "terminations": (fits.competing_risks, fits.baseline_rates),
    "demand": (lambda fit: demand_paths(fit, ()),),
}


class _Checked(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    fit: Fit


def read_fit(path: Path, kind: str) -> Fit:
    """The fit in a file, which must be of `kind`, a key of MODELS."""
    try:
        fit = _parse(_load(path), kind)
        for build in _BUILDERS[kind]:
            build(fit)
    except InputError as error:
        raise InputError(*(replace(each, file=str(path)) for each in error.problems)) from None
    return fit


def is_fit_file(path: Path) -> bool:
    """Whether `jutaek fit` wrote this file, in a format that this version knows."""
    try:
        _load(path)
    except InputError:
        return False
    return True


def _load(path: Path) -> dict[str, object]:
    cure = tr("Name a file written by `jutaek fit … --out FILE`.")
    try:
        document = json.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(Problem(unreadable(error), cure)) from None
    except (ValueError, RecursionError) as error:
        message = tr("The file is damaged or not JSON: {reason}.", reason=library_message(error))
        raise InputError(Problem(message, cure)) from None
    if not isinstance(document, dict) or document.pop("written_by", None) != WRITTEN_BY:
        raise InputError(Problem(tr("This is not a fitted file."), cure))
    version = document.pop("format", None)
    if type(version) is not int or version < 1:
        raise impossible("format", tr("The format number is missing or damaged."))
    if version > FORMAT:
        message = tr(
            "The file has format {version}, and this jutaek reads up to {newest}.",
            version=version,
            newest=FORMAT,
        )
        raise InputError(Problem(message, tr("Upgrade jutaek."), key="format"))
    return document


def _parse(document: dict[str, object], kind: str) -> Fit:
    try:
        fit = _Checked.model_validate_json(json.dumps({"fit": document})).fit
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"][1:]))
        raise impossible(key, library_message(first["msg"]) + ".") from None
    if fit.kind != kind:
        message = tr(
            "This is a fit of {kind}, where one of {needed} is needed.", kind=fit.kind, needed=kind
        )
        raise InputError(
            Problem(message, tr("Name a file from `jutaek fit {kind}`.", kind=kind), key="kind")
        )
    if fit.model not in MODELS[kind]:
        hint = suggest(fit.model, MODELS[kind])
        raise impossible("model", tr("{model} is unknown. {hint}", model=fit.model, hint=hint))
    if len({estimate.name for estimate in fit.estimates}) < len(fit.estimates):
        raise impossible("estimates", tr("An estimate is given twice."))
    if any((estimate.standard_error or 0) < 0 for estimate in fit.estimates):
        raise impossible("estimates", tr("A standard error is negative."))
    for table in fit.tables:
        if any(len(row) != len(table.columns) for row in table.rows):
            raise impossible(f"tables.{table.name}", tr("A row does not match the columns."))
    return fit
