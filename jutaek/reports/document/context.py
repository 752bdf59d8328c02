"""What the wording's templates can see: the keys of results.json, and a few more."""

from dataclasses import fields, replace
from typing import Any

from jutaek import __version__
from jutaek.programmes.interface import Programme
from jutaek.projection.accounts.measures import Valuation
from jutaek.projection.analyses.portfolio_profile import profile
from jutaek.reports.adequacy import assess, assumed
from jutaek.reports.results import Results, exposure_names, plain
from jutaek.reports.signing import signed_opinion

THIN_TAIL = 10  # paths. A tail measure that rests on fewer is flagged

Fields = dict[str, set[str]]

_NAMES = (
    *("programme", "currency", "valuation_date", "synthetic", "loans_in_force", "headline", "base"),
    *("limits", "cutoff", "cohorts", "cash_flows", "new_business_npv"),
    *("fiscal_years", "closed_fiscal_years", "milestones", "cash_needs", "capital_standards"),
    *("accounts", "accounting", "risk_transfer"),
    *("actuarial_multiples", "k_function", "decisions", "stochastic", "stresses", "sensitivities"),
    *("risk_shares", "reverse_stress", "options", "attribution", "assumptions", "checks"),
    *("warnings", "book", "fund", "fiscal", "capital", "date", "disclosures", "stress_labels"),
    *("has_multiples", "first_legal_limit", "thin_tail", "version"),
    *("parameter_ranges", "drivers", "adequacy", "house_growth", "signed"),
)


def context_names() -> tuple[str, ...]:
    return (*_NAMES, *exposure_names())


def context_of(results: Results) -> dict[str, Any]:
    spec, stated = results.review.spec, results.review.config
    document = replace(results, groups={}).to_dict()  # a group may be a single borrower
    economy, (start, long_run) = spec.basis.economy, assumed(results, "house_growth")
    document |= {
        "adequacy": plain(assess(results)),
        "house_growth": {"start": start, "long_run": long_run, "wear": economy.depreciation},
        "signed": signed_opinion(results) is not None,
        "book": plain(profile(spec, results.loans)),
        "fund": plain(spec.basis.fund),
        "accounting": plain(spec.basis.accounts),
        "fiscal": plain(spec.fiscal),
        "capital": plain(spec.capital),
        "date": stated.valuation_date,
        "disclosures": dict(stated.disclosures),
        "stress_labels": {name: each.label or name for name, each in stated.stresses.items()},
        "has_multiples": has_multiples(results),
        "first_legal_limit": next(iter(results.programme.legal_multiples), None),
        "thin_tail": THIN_TAIL,
        "version": __version__,
    }
    return {name: document[name] for name in context_names()}


def known_fields(programme: Programme) -> Fields:
    """The fields of the figures that templates use most, as far as they are known before a run."""
    valuation = {each.name for each in fields(Valuation)} - {"present_values"}
    valuation |= {f"pv_{line}" for line in programme.line_names}
    return {"headline": valuation, "base": valuation - {"basis"}}


def has_multiples(results: Results) -> bool:
    """Whether the programme is managed by an operating multiple."""
    return bool(results.programme.legal_multiples)
