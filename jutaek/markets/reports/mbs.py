"""A deal's study as JSON, and as the tables that the terminal and the workbook share."""

from dataclasses import asdict, dataclass
from typing import Any

from jutaek.markets.inputs.deal import LoadedDeal
from jutaek.markets.models.mbs_prices import ADJUSTMENTS
from jutaek.markets.models.mbs_study import Study
from jutaek.markets.reports.tables import TextTable, shown
from jutaek.messages import tr
from jutaek.models.contract.eras import STATUS_NAMES
from jutaek.reports.results import plain

PUBLISHED_GAP_BP = 26  # Ahn (2019), on a pool and with parameters that it does not give
_PARTS = {
    "tranches": tr("Tranches"),
    "calls": tr("Calls"),
    "pool": tr("Pool"),
    "prepayment": tr("Prepayment"),
    "market": tr("Market"),
}


@dataclass(frozen=True)
class Figures:
    """A table of numbers, with Python's format for each column after the first."""

    title: str
    headers: tuple[str, ...]
    forms: tuple[str, ...]
    rows: list[tuple[Any, ...]]

    def as_text(self) -> TextTable:
        rows = [(label, *map(shown, values, self.forms)) for label, *values in self.rows]
        return TextTable(self.title, self.headers, rows)


def mbs_json(study: Study, loaded: LoadedDeal) -> dict[str, Any]:
    deal = study.deal
    by_tranche = zip(study.tranches, study.interest, study.principal, strict=True)
    document: dict[str, Any] = plain(
        {
            "name": deal.name,
            "structure": deal.structure,
            "paths": deal.market.paths,
            "spread": deal.market.spread,
            "prepayment_adjustment": deal.prepayment.adjustment,
            "adjustment_kind": "price_of_risk" if deal.prepayment.is_random else "log_multiple",
            "pool": {"balance": deal.pool_balance, "wal": study.pool_wal},
            "tranches": [
                asdict(value) | {"interest": interest.tolist(), "principal": principal.tolist()}
                for value, interest, principal in by_tranche
            ],
            "senior": study.senior,
            "implied": [
                {"name": each.name, "price": each.price, "spread": each.spread}
                | {"prepayment_adjustment": each.adjustment.value}
                for each in study.implied
            ],
            "structure_gap": asdict(study.gap) | {"published_bp": PUBLISHED_GAP_BP},
            "chance_of_advance": study.chance_of_advance,
            "largest_imbalance": study.largest_imbalance,
            "cash_flows": study.cash_flows,
            "sources": {part: dict(source) for part, source in loaded.sources.items()},
            "warnings": study.warnings,
        }
    )
    return document


def figures(study: Study) -> list[Figures]:
    return [_tranches(study), *([_implied(study)] if study.implied else []), _gap(study)]


def _tranches(study: Study) -> Figures:
    deal = study.deal
    columns = {
        "face": (tr("Face"), ",.0f"),
        "coupon": (tr("Coupon"), ".3%"),
        "wal": (tr("Life, years"), ".2f"),
        "price": (tr("Price"), ".3f"),
        "standard_error": (tr("Std error"), ".3f"),
        "effective_duration": (tr("Duration"), ".2f"),
    }
    if study.senior.price_at_yield is not None:
        columns["price_at_yield"] = (tr("At the yield"), ".3f")
    headers, forms = zip(*columns.values(), strict=True)
    title = tr(
        "{name}: {structure}, on {paths:,} path(s), at a spread of {spread:.1f}bp",
        name=deal.name,
        structure=deal.structure.replace("_", "-"),
        paths=deal.market.paths,
        spread=1e4 * deal.market.spread,
    )
    rows = [
        (value.name, *(getattr(value, key) for key in columns))
        for value in (*study.tranches, study.senior)
    ]
    return Figures(title, (tr("Tranche"), *headers), forms, rows)


def _implied(study: Study) -> Figures:
    adjustment = (
        tr("Or prepayment λ") if study.deal.prepayment.is_random else tr("Or ln(speed multiple)")
    )
    rows = [
        (each.name, each.price, 1e4 * each.spread, each.adjustment.value) for each in study.implied
    ]
    headers = (tr("Tranche"), tr("Quoted"), tr("OAS, bp"), adjustment)
    return Figures(tr("What each quoted price implies"), headers, (".3f", ".1f", ".3f"), rows)


def _gap(study: Study) -> Figures:
    gap = study.gap
    rows = [
        (tr("Pass-through price"), gap.pass_through_price),
        (tr("Pay-through price"), gap.pay_through_price),
        (tr("Gap, bp of face"), gap.price_gap_bp),
        ("  " + tr("standard error"), gap.standard_error_bp),
        (tr("Gap as a spread, bp a year"), gap.spread_gap_bp),
        (tr("Ahn (2019), on another pool, bp"), PUBLISHED_GAP_BP),
    ]
    title = tr(
        "The senior tranches in each structure, at a prepayment adjustment of {adjustment:.3f}",
        adjustment=gap.prepayment_adjustment,
    )
    return Figures(title, ("", ""), (".2f",), rows)


def notes(study: Study, loaded: LoadedDeal) -> list[str]:
    unexplained = [
        tr(
            "No prepayment adjustment within ±{widest:g} explains {name} at {price:g}: those "
            "tried give {lowest_price:.3f} to {highest_price:.3f}. The rest is a spread, which "
            "--spread can state.",
            widest=ADJUSTMENTS[-1],
            name=each.name,
            price=each.price,
            lowest_price=each.adjustment.lowest_price,
            highest_price=each.adjustment.highest_price,
        )
        for each in study.implied
        if each.adjustment.value is None
    ]
    return [
        *unexplained,
        tr(
            "The pool's average life is {years} years. The guarantor advances cash on "
            "{chance_of_advance:.1%} of paths.",
            years=shown(study.pool_wal, ".2f"),
            chance_of_advance=study.chance_of_advance,
        ),
        *(
            _PARTS[part] + ": " + STATUS_NAMES[source.status] + f". {source.note}".rstrip()
            for part, source in loaded.sources.items()
        ),
    ]
