"""A plain reverse mortgage in gaspatchio: one life, a level payment, one path and no payoffs.

gaspatchio needs Python 3.12, so this imports nothing of jutaek and runs in a process of its own:
PYTHON gaspatchio_loan.py LOANS prints its live months, its seconds and its result as JSON.
"""

import json
import sys
import time

import polars as pl
from gaspatchio import ActuarialFrame

MONTHS = 420
FEE, GROWTH, SALE_RATIO = 0.0075 / 12, 1 + 0.04 / 12, 0.88


def loans(count: int) -> pl.DataFrame:
    """With the curves that all loans share already worked out, so that they are not timed."""
    months, row = range(1, MONTHS + 1), pl.int_range(count)
    curves = {
        "death_rate": [0.0015 * 1.009**t for t in months],
        "house_index": [1.027 ** (t / 12) for t in months],
        "discount": [1.034 ** (-t / 12) for t in months],
        "accrual": [(1 + FEE) * GROWTH] * MONTHS,
    }
    table = pl.select(house=2e8 + row % 97 * 5e6, frailty=0.5 + row % 89 / 89)
    table = table.with_columns(payment=pl.col("house") / 330, opening=pl.col("house") / 4)
    return table.join(pl.DataFrame({name: [each] for name, each in curves.items()}), how="cross")


def npv(table: pl.DataFrame) -> float:
    af = ActuarialFrame(table, mode="optimize")
    af.exit_rate = af.death_rate * af.frailty
    af.in_force = af.exit_rate.projection.cumulative_survival()
    af.advance = af.payment * (1 + FEE) * GROWTH
    af.balance = af.accrual.projection.accumulate(
        initial="opening", multiply="accrual", add="advance"
    )
    af.shortfall = (af.balance - af.house_index * af.house * SALE_RATIO).clip(0.0)
    af.net = af.in_force * (af.balance * FEE - af.exit_rate * af.shortfall) * af.discount
    af.npv = af.net.list.sum()
    return float(af.select("npv").collect()["npv"].sum())


if __name__ == "__main__":
    book = loans(int(sys.argv[1]))
    npv(book.head(10))
    started = time.perf_counter()
    result = npv(book)
    seconds = time.perf_counter() - started
    print(json.dumps({"live_months": len(book) * MONTHS, "seconds": seconds, "result": result}))
