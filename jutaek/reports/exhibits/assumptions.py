"""Every assumption, marked as sourced, fitted or assumed; each stress; and each fitted model."""

from pathlib import PurePath
from typing import Any

from jutaek.inputs.config.document import leaves, unit_of
from jutaek.models.assumptions.fits import Fit
from jutaek.reports.document.elements import (
    Cell,
    Column,
    Exhibit,
    Section,
    Table,
    Word,
    section,
    word,
)
from jutaek.reports.exhibits.drivers import drivers_exhibit
from jutaek.reports.exhibits.fits import fit_exhibits, source_of
from jutaek.reports.results import Results

_TABLES_BY_NAME = {  # and the loan column whose values are those names
    "economy.region_growth_spreads": "region",
    "economy.region_price_shocks": "region",
    "economy.house_type_growth_spreads": "house_type",
    "stochastic.region_volatilities": "region",
    "stochastic.region_series": "region",
}


def build(results: Results) -> Section:
    stated = (_basis(results), drivers_exhibit(results), _stresses(results))
    return section("assumptions", *stated, *fit_exhibits(results))


def label_of(key: str) -> Word:
    """A key of the review file in words. One that has none stands as it is."""
    for table, column in _TABLES_BY_NAME.items():
        if key.startswith(f"{table}."):
            name = key.removeprefix(f"{table}.")
            facts = {"name": name, "label": Word(f"values.{column}.{name}", otherwise="")}
            return Word("basis.for_name", {"key": Word(f"keys.{table}"), **facts})
    return Word(f"keys.{key.removesuffix('.fit')}", otherwise=key)


def _basis(results: Results) -> Exhibit:
    rows = tuple(
        (
            label_of(each.key),
            _as_projected(results, each.key) or _stated(results, each.key, each.value),
            Word(f"statuses.{each.status}"),
            each.note or (source_of(fit) if (fit := _fit_in(results, each.value)) else ""),
        )
        for each in results.review.assumptions
    )
    shown = (Column("assumption"), Column("value"), Column("origin"), Column("source"))
    keys = [each.key for each in results.review.assumptions]
    return Exhibit("basis", (Table(shown, rows),), facts={"keys": keys})


def _as_projected(results: Results, key: str) -> Word | None:
    """A single short rate is only where the projection starts, if a model pulls it elsewhere."""
    basis = results.review.spec.basis.without_shocks()
    stated, long_run = basis.economy.short_rate, basis.long_run_short_rate
    if key != "economy.short_rate" or stated.first_year or stated.rates[0] == long_run:
        return None
    return Word("basis.tends_to", {"start": stated.rates[0], "long_run": long_run})


def _stresses(results: Results) -> Exhibit | None:
    rows = tuple(
        ("" if at else stress.label or name, label_of(key), _stated(results, key, value))
        for name, stress in results.review.config.stresses.items()
        for at, (key, value) in enumerate(leaves(stress.model_extra or {}))
    )
    shown = (Column("stress"), Column("assumption"), Column("value"))
    stresses = results.review.config.stresses.values()
    keys = [key for stress in stresses for key, _ in leaves(stress.model_extra or {})]
    return Exhibit("stress_basis", (Table(shown, rows),), facts={"keys": keys}) if rows else None


def _stated(results: Results, key: str, value: Any) -> Cell:
    if key == "economy.house_growth.fit" and (fit := _fit_in(results, value)):
        return Word("basis.value", {"value": round(fit.value("house_growth"), 4), "style": "rate"})
    return as_written(results, key, value)


def as_written(results: Results, key: str, value: Any) -> Word:
    """A value of this review file or of an earlier one, in its key's unit."""
    if isinstance(value, dict) and "path" in value:
        value = str(value["path"])
    if isinstance(value, bool):
        return word("yes" if value else "no")
    if isinstance(value, str):
        return Word(f"values.settings.{value}", otherwise=PurePath(value).name)
    style = "lags" if key == "recovery.lags" else unit_of(type(results.review.config), key)
    return Word("basis.value", {"value": value, "style": style})


def _fit_in(results: Results, file: Any) -> Fit | None:
    """A file that several keys name is listed under the first of them."""
    keys = (a.key.removesuffix(".fit") for a in results.review.assumptions if a.value == file)
    fits = results.review.files.fits
    return next((fits[key] for key in keys if key in fits), None)
