"""KHFC's payment tables and the published pricing results, beside what jutaek computes."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from jutaek.inputs.dated_terms import month
from jutaek.models.assumptions.mortality import LifeTable
from jutaek.models.contract.new_loan import Contract
from jutaek.models.pricing.equivalence import PricingBasis, fair_draw, fair_payment, solve_basis
from jutaek.programmes.khfc.pricing.actuarial_multiple import actuarial_multiple
from jutaek.programmes.khfc.pricing.loan_limit import LoanLimit
from jutaek.programmes.khfc.pricing.terms_reader import load_terms
from validation.markdown import table

PUBLISHED = Path(__file__).parent / "published"
HOUSE = 300_000_000
AGES = [60, 65, 70, 75, 80]
MULTIPLES = {60: 7.8, 73: 14.7, 80: 21.5}  # Song
# KHFC's example for age 60 and 500m won in 2021-08.
LEVEL_2021, BOOST_2021, AFTER_BOOST_2021, STEP_UP_2021 = 1_061_000, 1_362_000, 953_000, 878_000


@cache
def payments() -> pd.DataFrame:
    return pd.read_csv(PUBLISHED / "khfc_monthly_payments.csv")


def with_gap(rows: list[tuple[object, ...]], *labels: str) -> pd.DataFrame:
    frame = pd.DataFrame(rows, columns=[*labels, "published", "computed"])
    return frame.assign(gap=frame["computed"] / frame["published"] - 1)


def capped_cells() -> pd.DataFrame:
    """Each cell whose limit passes the cap, from the loan-limit rule and its row's other cells."""
    schedule, rows = load_terms(), []
    for (effective, age), row in payments().groupby(["effective", "age"]):
        terms, rates = schedule.on(month(effective)), row["monthly_payment"] / row["house_value"]
        dearest = LoanLimit(terms, age, rates.iloc[0]).dearest_house
        uncapped = row["house_value"] <= dearest
        limit = LoanLimit(terms, age, rates[uncapped].iloc[-1])
        for cell in row[~uncapped].itertuples():
            computed = limit.rate * limit.counted(cell.house_value)
            rows.append((effective, age, cell.house_value, cell.monthly_payment, computed))
    return with_gap(rows, "table", "age", "house_value")


def wang_kim_basis() -> PricingBasis:
    """Their excerpt of the 2010 female table, in straight lines of log q, the last one extended."""
    excerpt = pd.read_csv(PUBLISHED / "life_table_korea_2010_female_excerpt.csv").iloc[:-1]
    known, log_q = excerpt["age"].astype(int).to_numpy(), np.log(excerpt["qx"].to_numpy())
    ages = np.arange(100)
    beyond = np.maximum(ages - known[-1], 0) * (log_q[-1] - log_q[-2]) / (known[-1] - known[-2])
    female = np.exp(np.interp(ages, known, log_q, left=np.nan) + beyond)
    return PricingBasis(
        LifeTable(np.array([np.full(100, np.nan), female])),
        pricing_rate=0.0633,
        house_growth=0.033,
        upfront_fee_rate=0.02,
        annual_fee_rate=0.005,
    )


def column_2014() -> pd.Series:
    cells = payments().query("effective == '2014-01' and house_value == @HOUSE")
    return cells.set_index("age")["monthly_payment"]


def fair_payments(basis: PricingBasis) -> pd.DataFrame:
    cells = column_2014().items()
    return with_gap(
        [(age, paid, fair_payment(basis, Contract(age, HOUSE))) for age, paid in cells], "age"
    )


def solved_at_70(basis: PricingBasis) -> PricingBasis:
    return solve_basis(basis, Contract(70, HOUSE), column_2014()[70], "sale_ratio")


def plans() -> pd.DataFrame:
    limit = LoanLimit(load_terms().on(month("2021-08")), 60, LEVEL_2021 / 500e6)
    boost = LEVEL_2021 * limit.plan_ratio("initial_boost", 5)
    rows = [
        ("Five-year boost", BOOST_2021, boost),
        ("After the boost", AFTER_BOOST_2021, 0.7 * boost),
        ("Step-up", STEP_UP_2021, LEVEL_2021 * limit.plan_ratio("step_up")),
    ]
    return with_gap(rows, "plan")


def multiples() -> pd.DataFrame:
    basis = replace(wang_kim_basis(), move_out_factor=1.2)
    rows = [
        (age, x, actuarial_multiple(basis, Contract(age, HOUSE))) for age, x in MULTIPLES.items()
    ]
    return with_gap(rows, "age")


def hecm_factor(discount_rate: float) -> float:
    """Age 75 at an expected rate of 10%, the upfront premium included."""
    us = pd.read_csv(PUBLISHED / "life_table_us_1979_81.csv", index_col="age")
    basis = PricingBasis(
        LifeTable(us.reindex(range(100)).to_numpy().T),
        pricing_rate=0.10,
        discount_rate=discount_rate,
        house_growth=np.expm1(0.045),
        house_volatility=0.10,
        upfront_fee_rate=0.02,
        annual_fee_rate=0.005,
        move_out_factor=1.3,
    )
    return fair_draw(basis, Contract(75, 1.0)) + basis.upfront_fee_rate


def side_by_side(frame: pd.DataFrame, label: str, decimals: int = 0) -> str:
    rows = (
        [
            row[0],
            f"{row.published:,.{decimals}f}",
            f"{row.computed:,.{decimals}f}",
            f"{row.gap:+.2%}",
        ]
        for row in frame.itertuples(index=False)
    )
    return table([label, "Published", "Computed", "Gap"], rows)


def worst_cells(frame: pd.DataFrame, label: str) -> str:
    rows = []
    for name, cells in frame.groupby(frame.columns[0], sort=False):
        worst = cells.loc[cells["gap"].abs().idxmax()]
        figures = (
            f"{worst.published:,.0f}",
            f"{worst.computed:,.0f}",
            f"{round(worst.gap, 4) + 0:+.2%}",
        )
        rows.append([name, len(cells), worst.age, *figures])
    return table([label, "Cells", "Worst: age", "Published", "Computed", "Gap"], rows)


def section() -> str:
    moving = solved_at_70(replace(wang_kim_basis(), move_out_factor=1.2))
    return f"""## KHFC's loan limit and the equivalence principle

Amounts are in won. The tables are KHFC's: 2014 from Wang and Kim (2015), 2019 from Ahn (2019),
and 2024 and 2026 at second hand.

### The loan limit and its cap

Each capped cell is computed from its row's uncapped ones. The pricing rates (5.90%, 5.18% and
4.813%) were recovered from these same cells, one rate for each table. Wang and Kim state 6.33%,
which was the rate of 2012.

{worst_cells(capped_cells(), "Table")}

The largest withdrawal is half of the limit less the upfront fee. The 2026 rate, 4.89%, was
recovered from [the published withdrawals](#khfcs-published-payments).

### Plans

At age 60 and 500m won in 2021-08, from the level payment of {LEVEL_2021:,} and a recovered rate
of 4.6%.

{side_by_side(plans(), "Plan")}

### The fair payment against the 2014 table, for 300m won

Wang and Kim's stated basis (6.33%, growth of 3.3%, the 2010 female table, no moves, the full sale
price) does not give their table:

{side_by_side(fair_payments(wang_kim_basis()), "Age")}

With a move-out factor of 1.2, and the sale ratio solved at age 70 ({moving.sale_ratio:.3f}):

{side_by_side(fair_payments(moving), "Age")}

### Actuarial multiples

Song gives no formula, so the definition is reconstructed: (loan limit − upfront fee) ÷ expected
fees, at the fair payment on Wang and Kim's basis with a move-out factor of 1.2. The paper
misprints 7.8 as 78.

{side_by_side(multiples(), "Age", 1)}
"""
