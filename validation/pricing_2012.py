"""The 2014 payment table on the basis recovered for it, which takes a public life table."""

from dataclasses import replace
from pathlib import Path

from jutaek.inputs.market_data.life_tables import read_life_table
from jutaek.inputs.tabular.source import Source
from jutaek.models.pricing.equivalence import PricingBasis
from validation.pricing import fair_payments, side_by_side, solved_at_70, wang_kim_basis


def recovered_basis(data: Path) -> PricingBasis:
    source = Source(path=data / "korea" / "kosis_complete_life_table_1970_2023.xlsx")
    life_table, _ = read_life_table(source, 2012)
    basis = replace(wang_kim_basis(), life_table=life_table, pricing_rate=0.059, house_growth=0.029)
    return solved_at_70(basis)


def section(data: Path) -> str:
    basis = recovered_basis(data)
    return f"""### The 2014 table on its recovered basis

Fair payments for 300m won at 5.90%, growth of 2.9%, Statistics Korea's 2012 female table and no
moves. The sale ratio is solved at age 70 ({basis.sale_ratio:.3f}), so only the other ages test it.

{side_by_side(fair_payments(basis), "Age")}
"""
