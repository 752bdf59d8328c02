"""A repricing as the JSON that the command prints, and from which its tables are laid out."""

from collections.abc import Iterator
from typing import Any

from jutaek.messages import tr
from jutaek.models.units import month_label
from jutaek.programmes.khfc.pricing.terms import KhfcTerms
from jutaek.programmes.khfc.repricing.cohort import HOUSE_VALUE
from jutaek.programmes.khfc.repricing.job import Repricing
from jutaek.reports.results import plain

_TERMS = ("upfront_fee_rate", "annual_fee_rate", "pricing_rate", "house_growth")


def repricing_document(repricing: Repricing) -> dict[str, Any]:
    rule, solution, review = repricing.rule, repricing.solution, repricing.review
    tables = solution.tables.merge(solution.margins.assign(year=0), how="left")
    tables["change"] = tables["new_payment"] / tables["current_payment"] - 1
    first = tables[tables["year"] == 0].drop(columns="year")
    general = first["house_type"] == "general"
    later = tables.loc[
        tables["year"] > 0,
        ["year", "house_type", "age", "required_payment", "new_payment", "capped"],
    ]
    document: dict[str, Any] = plain(
        {
            "valuation_date": review.config.valuation_date,
            "synthetic": review.synthetic,
            "from": month_label(rule.first_month),
            "house_value": HOUSE_VALUE,
            "margin": rule.margin,
            "max_change": rule.max_change,
            "paths": review.spec.paths,
            "ages": first[general],
            "other_house_types": first[~general],
            "changes": solution.changes,
            "later_years": later.assign(year=rule.first_month // 12 + later["year"]),
            "fund": repricing.effect,
            "terms_in_force": _terms(repricing.terms_in_force),
            "new_terms": _terms(repricing.new_terms),
            "notes": list(_notes(repricing)),
            "warnings": [str(each) for each in (*repricing.unsolved, *review.warnings)],
        }
    )
    return document


def _terms(terms: KhfcTerms) -> dict[str, float]:
    return {name: getattr(terms, name) for name in _TERMS}


def _notes(repricing: Repricing) -> Iterator[str]:
    review, tables, old = repricing.review, repricing.solution.tables, repricing.terms_in_force
    if review.synthetic:
        yield tr("The review is synthetic, so these are no proposal for any real fund.")
    date = review.config.valuation_date
    yield (
        tr("The payments in force are those of {date}.", date=date) + " " + repricing.current_origin
    )
    yield (
        tr(
            "A margin is the NPV of new loans over the present value of their fees, with lenders' "
            "contributions, expenses and early payoffs counted. Each age has the review's mix of "
            "households, houses and products, so ordinary loans pay for the preferential uplift."
        )
    )
    if review.spec.paths:
        yield tr(
            "It is the mean over {paths:,} paths, with no loading for capital.",
            paths=review.spec.paths,
        )
    else:
        yield (
            tr(
                "The review has no random paths, so the guarantee's option cost is left out and "
                "these payments are too high."
            )
        )
    yield (
        tr(
            "The change starts from the terms' house growth of {house_growth:.1%}, their pricing "
            "rate of {pricing_rate:.2%} and the national life table with no trend. 'Other' is "
            "what the review's remaining assumptions and its risk make of that basis. KHFC's own "
            "basis is only partly public, so the split is indicative.",
            house_growth=old.house_growth,
            pricing_rate=old.pricing_rate,
        )
    )
    if following := ", ".join(tables["house_type"][~tables["priced"]].unique()):
        yield (
            tr(
                "economy.house_type_growth_spreads does not name these, so they are not priced, "
                "and keep their ratio to a general house: {house_types}.",
                house_types=following,
            )
        )
    if repricing.effect:
        yield tr("The fund's figures take demand to be the same on the new table as on the old.")
        last = month_label(repricing.rule.first_month + 12 * repricing.rule.years - 1)
        yield (
            tr(
                "The last table holds after {last} too, so later loans lose money if lives "
                "lengthen. --years reprices each year.",
                last=last,
            )
        )
    elif not repricing.unsolved:
        yield tr(
            "The effect on the fund needs new business from a demand fit or a plan of contracts."
        )
