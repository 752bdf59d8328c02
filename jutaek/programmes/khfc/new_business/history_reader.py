"""The built-in record of KHFC's new contracts and the mix of its borrowers."""

from typing import Any

from jutaek.inputs.built_in import Locate, installed
from jutaek.inputs.dated_terms import month
from jutaek.models.contract.eras import Provenance
from jutaek.programmes.khfc.new_business.book_history import BookHistory
from jutaek.programmes.khfc.new_business.borrowers import BorrowerMix
from jutaek.programmes.khfc.pricing.terms_reader import read_built_in


def load_history(locate: Locate = installed) -> BookHistory:
    document = read_built_in("book.toml", locate)
    mix, history = document["mix"], document["history"]
    years = sorted(
        (year, number, Provenance(entry["status"], entry["source"]))
        for entry in document["new_contracts"]
        for year, number in _by_year(entry["years"]).items()
    )
    return BookHistory(
        new_contracts={year: number for year, number, _ in years},
        contract_sources={year: provenance for year, _, provenance in years},
        mix=_mix(mix),
        mix_month=month(mix["house"]["month"]),
        short_rate=_by_year(history["economy"]["short_rate"]),
        house_growth=_by_year(history["economy"]["house_growth"]),
        voluntary_rate=_by_year(history["payoffs"]["voluntary_rate"]),
        improvement=history["lives"]["improvement"],
        draw_rate=history["lives"]["draw_rate"],
    )


def _mix(mix: dict[str, Any]) -> BorrowerMix:
    return BorrowerMix(
        households=_figures(mix["households"]),
        age_centre=mix["age"]["centre"],
        age_deviation=mix["age"]["deviation"],
        largest_age_gap=mix["couples"]["largest_age_gap"],
        mean_house_value=mix["house"]["mean"],
        house_log_deviation=mix["house"]["log_deviation"],
        regions=_figures(mix["regions"]),
        region_prices=_figures(mix["region_prices"]),
        plans=_figures(mix["plans"]),
        products=_figures(mix["products"]),
        smallest_draw_share=mix["draws"]["smallest_share"],
        line_share=mix["draws"]["line_share"],
        fixed_terms=tuple(mix["draws"]["fixed_terms"]),
    )


def _figures(section: dict[str, Any]) -> dict[str, float]:
    return {key: value for key, value in section.items() if key not in ("status", "source")}


def _by_year(values: dict[str, float]) -> dict[int, float]:
    return {int(year): value for year, value in values.items()}
