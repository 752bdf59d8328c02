"""The annual actuarial review of a reverse-mortgage guarantee fund.

The names in `__all__` are the public API (docs/reference/python.md). Each is imported when it
is first used, so that the command starts quickly. Type checkers and editors see ordinary imports.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"

__all__ = [
    "Contract",
    "HecmLoan",
    "InputError",
    "LevelLoan",
    "PricingBasis",
    "Problem",
    "Results",
    "bis_multiple",
    "black_scholes",
    "compare_results",
    "explain_payment",
    "fair_payment",
    "greeks",
    "hecm_quote",
    "k_function",
    "lifetime_options",
    "payment_table",
    "pricing_basis",
    "quote",
    "run_review",
    "solve_basis",
    "verify_result",
]

_MODULES = {
    "errors": ("InputError", "Problem"),
    "review": ("run_review", "compare_results", "verify_result"),
    "reports.results": ("Results",),
    "programmes.khfc.quoting": ("quote", "payment_table", "pricing_basis", "explain_payment"),
    "programmes.hecm.quoting": ("hecm_quote",),
    "programmes.hecm.pricing.quote": ("HecmLoan",),
    "models.contract.new_loan": ("Contract",),
    "models.pricing.equivalence": ("PricingBasis", "fair_payment", "solve_basis"),
    "models.options.black_scholes": ("black_scholes", "greeks", "lifetime_options"),
    "models.options.strikes": ("LevelLoan",),
    "models.capital.basel": ("bis_multiple", "k_function"),
}

if TYPE_CHECKING:
    from jutaek.errors import InputError, Problem
    from jutaek.models.capital.basel import bis_multiple, k_function
    from jutaek.models.contract.new_loan import Contract
    from jutaek.models.options.black_scholes import black_scholes, greeks, lifetime_options
    from jutaek.models.options.strikes import LevelLoan
    from jutaek.models.pricing.equivalence import PricingBasis, fair_payment, solve_basis
    from jutaek.programmes.hecm.pricing.quote import HecmLoan
    from jutaek.programmes.hecm.quoting import hecm_quote
    from jutaek.programmes.khfc.quoting import explain_payment, payment_table, pricing_basis, quote
    from jutaek.reports.results import Results
    from jutaek.review import compare_results, run_review, verify_result
else:  # hidden from type checkers, which would otherwise accept any misspelt name

    def __getattr__(name):
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"jutaek.{module}"), name)
        raise AttributeError(f"module 'jutaek' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
