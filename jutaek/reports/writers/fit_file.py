"""Write a fit as JSON that a person can read: one estimate, or one table row, to a line."""

import json
from dataclasses import asdict
from pathlib import Path

from jutaek.inputs.fitted_models import WRITTEN_BY, is_fit_file
from jutaek.inputs.tabular.source import require_utf8
from jutaek.messages import tr
from jutaek.models.assumptions.fits import FORMAT, Fit
from jutaek.reports.writers.atomic_write import write_atomically

SIGNIFICANT_DIGITS = 8  # beyond any standard error, and short of where machines differ


def fit_document(fit: Fit) -> dict[str, object]:
    described = {"kind": fit.kind, "model": fit.model, "source": fit.source}
    labelled = {"synthetic": fit.synthetic}
    return {"written_by": WRITTEN_BY, "format": FORMAT} | described | labelled | asdict(fit)


def write_fit(fit: Fit, path: Path) -> None:
    """Write the file whole or not at all. Only an earlier fit is ever replaced."""
    require_utf8(*(each.name for each in fit.data))
    text = _layout(fit_document(fit)) + "\n"
    write_atomically(path, text.encode("utf-8"), tr("a fitted file"), is_fit_file)


def _layout(value: object, indent: str = "") -> str:
    if isinstance(value, dict):
        items = [(json.dumps(key, ensure_ascii=False) + ": ", each) for key, each in value.items()]
        brackets = "{}"
    elif isinstance(value, tuple | list):
        items, brackets = [("", each) for each in value], "[]"
    else:
        rounded = float(f"{value:.{SIGNIFICANT_DIGITS}g}") if isinstance(value, float) else value
        return json.dumps(rounded, ensure_ascii=False, allow_nan=False)
    inner = indent + "  "
    parts = [label + _layout(each, inner) for label, each in items]
    flat = not any(isinstance(each, dict | tuple | list) for _, each in items)
    if flat and (brackets == "[]" or len("".join(parts)) < 100):
        return brackets[0] + ", ".join(parts) + brackets[1]
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(parts) + f"\n{indent}{brackets[1]}"
