"""HECM quotes from Python: the dated terms joined to the principal limit factors."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from jutaek.inputs.dated_terms import When, contract_month, day_of
from jutaek.programmes.hecm.pricing.principal_limit_factors import (
    SolvedFactors,
    StatedFactor,
    TableFactors,
)
from jutaek.programmes.hecm.pricing.quote import HecmLoan, HecmQuote, quote
from jutaek.programmes.hecm.pricing.terms_reader import load_terms

if TYPE_CHECKING:
    from jutaek.inputs.tabular.source import Source


def hecm_quote(
    loan: HecmLoan,
    date: When = None,
    *,
    plf: "float | Path | Source | None" = None,
    terms: Path | None = None,
) -> HecmQuote:
    """A HECM's principal limit and payments, on the premiums and claim limit of that date.

    `plf` is the principal limit factor, or the file of HUD's table. Left out, it is solved.
    """
    schedule = load_terms(terms)
    month, day = contract_month(date), day_of(date)
    if plf is None or isinstance(plf, int | float):
        factors = SolvedFactors(schedule.life_table) if plf is None else StatedFactor(plf)
        return quote(loan, schedule, month, factors, day)
    from jutaek.inputs.tabular.source import Source
    from jutaek.programmes.hecm.pricing.factor_table import read_limit_factors  # brings in pandas

    grid, reading = read_limit_factors(Source.model_validate(plf))
    quoted = quote(loan, schedule, month, TableFactors(grid), day)
    return replace(quoted, notes=(*quoted.notes, *map(str, reading.warnings)))
