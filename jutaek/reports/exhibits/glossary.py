"""The terms that this review's report uses, each under the name that the report gives it."""

from jutaek.reports.document.context import has_multiples
from jutaek.reports.document.elements import Column, Exhibit, Table, Word
from jutaek.reports.results import Results


def build(results: Results) -> Exhibit:
    multiples, paths = has_multiples(results), results.distribution is not None
    is_used = {
        "words.guarantee_balance": True,
        "words.capital_resources": True,
        "words.base_capital": True,
        "words.provisions": True,
        "words.unearned_fees": bool(results.headline.unearned_fees),
        "words.assigned_notes": bool(results.headline.assigned_notes),
        "words.npv": True,
        "words.economic_value": True,
        "words.capital_ratio": True,
        "words.operating_multiple": multiples,
        "words.strict_multiple": multiples,
        "limits.appropriate": "appropriate" in set(results.limits["name"]),
        "words.expected_loss": True,
        "words.crossover": True,
        "words.cohort": True,
        "books.open": results.new_business_npv is not None,
        "books.closed": True,
        "words.government_cover": bool(results.fiscal_years["government_cover"].any()),
        "words.base_case": True,
        "words.mean": paths,
        "words.standard_error": paths,
        "words.value_at_risk": paths,
        "words.tail_mean": paths,
        "stresses.title": results.stresses is not None,
        "reverse_stress.title": results.reverse_stress is not None,
        "standards.names.k_function": results.standards.one_year is not None,
    }
    rows = tuple(
        (Word(key), Word(f"glossary.terms.{key.replace('.', '_').removeprefix('words_')}"))
        for key, used in is_used.items()
        if used
    )
    shown = tuple(Column(name, label=Word(f"glossary.{name}")) for name in ("term", "meaning"))
    return Exhibit("glossary", (Table(shown, rows),), appendix="terminology")
