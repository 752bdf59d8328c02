"""Every assumption, marked as sourced, fitted or assumed; each stress; and each fitted model."""

from pathlib import PurePath
from typing import Any

from jutaek.inputs.config.document import leaves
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
from jutaek.reports.exhibits.fits import fit_exhibits, source_of
from jutaek.reports.results import Results

# How a value is written, by the last part of its key. Any other stands as the review gave it.
_STYLES = {
    "rate": "improvement voluntary_rate default_rate rate short_rate house_growth discount_rate "
    "house_price_shock size depreciation sale_ratio claim_interest lender_contribution_rate "
    "expense_rate investment_return draw_rate assignment_share volatility mean reference_rate "
    "individual_house_volatility region_volatilities reference_equity expected_rate risk_weight "
    "minimum_capital_ratio bis_ratios conversion_factor downturn_house_fall pd lgd lifetime_level "
    "deferment_rate coupon spread loading face attachment detachment cap",
    "money": "base_capital retained_earnings provisions recoveries_outstanding expense_per_loan "
    "injections capital_paid_in pool",
    "multiple": "appropriate_multiple",
}
_COEFFICIENTS = ("termination.payoff_response.house_growth", "stochastic.mortality.volatility")


def build(results: Results) -> Section:
    return section("assumptions", _basis(results), _stresses(results), *fit_exhibits(results))


def label_of(key: str) -> Word:
    """A key of the review file in words. One that has none stands as it is."""
    return Word(f"keys.{key.removesuffix('.fit')}", otherwise=key)


def _basis(results: Results) -> Exhibit:
    rows = tuple(
        (
            label_of(each.key),
            _stated(results, each.key, each.value),
            Word(f"statuses.{each.status}"),
            each.note or (source_of(fit) if (fit := _fit_in(results, each.value)) else ""),
        )
        for each in results.review.assumptions
    )
    shown = (Column("assumption"), Column("value"), Column("origin"), Column("source"))
    return Exhibit("basis", (Table(shown, rows),))


def _stresses(results: Results) -> Exhibit | None:
    rows = tuple(
        ("" if at else stress.label or name, label_of(key), _stated(results, key, value))
        for name, stress in results.review.config.stresses.items()
        for at, (key, value) in enumerate(leaves(stress.model_extra or {}))
    )
    shown = (Column("stress"), Column("assumption"), Column("value"))
    return Exhibit("stress_basis", (Table(shown, rows),)) if rows else None


def _stated(results: Results, key: str, value: Any) -> Cell:
    parts = [] if key in _COEFFICIENTS else key.split(".")[1:]
    last = "region_volatilities" if "region_volatilities" in parts else "".join(parts[-1:])
    style = next((style for style, keys in _STYLES.items() if last in keys.split()), "plain")
    if isinstance(value, dict) and "path" in value:
        value = str(value["path"])
    if isinstance(value, bool):
        return word("yes" if value else "no")
    if isinstance(value, str):
        if key == "economy.house_growth.fit" and (fit := _fit_in(results, value)):
            return Word(
                "basis.value", {"value": round(fit.value("house_growth"), 4), "style": "rate"}
            )
        return Word(f"values.settings.{value}", otherwise=PurePath(value).name)
    return Word("basis.value", {"value": value, "style": "lags" if last == "lags" else style})


def _fit_in(results: Results, file: Any) -> Fit | None:
    """A file that several keys name is listed under the first of them."""
    keys = (a.key.removesuffix(".fit") for a in results.review.assumptions if a.value == file)
    fits = results.review.files.fits
    return next((fits[key] for key in keys if key in fits), None)
