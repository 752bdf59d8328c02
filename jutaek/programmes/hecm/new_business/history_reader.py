"""The built-in record of HECM's endorsements, and the assumed past of the synthetic book."""

import csv
import tomllib
from typing import Any

from jutaek.inputs.built_in import Locate, installed
from jutaek.programmes.hecm.new_business.book_history import History, Vintage
from jutaek.programmes.hecm.new_business.borrowers import Mix
from jutaek.programmes.hecm.pricing.terms_reader import built_in_text, load_terms


def load_history(locate: Locate = installed) -> History:
    book = tomllib.loads(built_in_text("book.toml", locate))
    offers, vintages = _by_year(book["offers"]), {}
    for row in csv.DictReader(built_in_text("endorsements.csv", locate).splitlines()):
        year, count = int(row["fiscal_year"]), float(row["endorsements"])
        max_claim = 1e9 * float(row["max_claim_amount_bn"]) / count
        offer = {name: x[max(y for y in x if y <= year)] for name, x in offers.items()}
        mix = Mix(
            mean_age=float(row["mean_age"]), mean_house_value=max_claim, **book["mix"], **offer
        )
        vintages[year] = Vintage(count, max_claim, mix)
    conduct = book["conduct"] | {"draw_rate": tuple(book["conduct"]["draw_rate"])}
    return History(load_terms(locate=locate), vintages, **_by_year(book["past"]), **conduct)


def _by_year(section: dict[str, Any]) -> dict[str, Any]:
    return {name: {int(year): x for year, x in years.items()} for name, years in section.items()}
