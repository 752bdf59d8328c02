"""Time and peak memory of reading and checking a synthetic tape: python benchmarks/reading.py"""

import argparse
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from jutaek.inputs.portfolio.tape import read_tape
from jutaek.inputs.tabular.source import Source
from jutaek.programmes.khfc.programme import PROGRAMME as KHFC

SHEET_ROWS = 2**20  # the most that a workbook holds
VALUATION = np.datetime64("2025-12-31")


def synthetic_loans(size: int) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    days = rng.integers(0, 6500, size)
    birth = VALUATION - days - rng.integers(22_000, 31_000, size)
    couple = rng.random(size) < 0.6
    house = rng.integers(80_000, 900_000, size) * 1000
    payment = house // 330
    return pd.DataFrame(
        {
            "loan_id": pd.Series(rng.permutation(size)).map("{:010d}".format),
            "start_date": VALUATION - days,
            "birth_date": birth,
            "sex": np.where(couple, "M", "F"),
            "spouse_birth_date": pd.Series(birth + 1000).where(couple),
            "spouse_sex": np.where(couple, "F", ""),
            "house_value": house,
            "balance": payment * (days // 27 + 6),
            "monthly_payment": payment,
            "payment_plan": rng.choice(["level", "front_loaded", "step_up"], size),
            "margin": 0.011,
            "annual_fee_rate": 0.0075,
            "region": rng.choice(["서울", "경기", "부산"], size),
        }
    )


def write_clean(path: Path, size: int) -> None:
    synthetic_loans(size).to_csv(path, index=False)


def write_as_excel_does(path: Path, size: int) -> None:
    """CP949, with a title, Korean headers, 1,234,567, 1.10%, dotted dates and a total row."""
    loans = synthetic_loans(size)
    for name in ("house_value", "balance", "monthly_payment"):
        loans[name] = loans[name].map("{:,}".format)
    loans = loans.assign(margin="1.10%", annual_fee_rate="0.75%")
    korean = {column.name: column.korean for column in KHFC.loan_schema.in_files}
    with path.open("w", encoding="cp949", newline="") as file:
        file.write("합성 자료\n(단위: 원)\n")
        loans.rename(columns=korean).to_csv(file, index=False, date_format="%Y.%m.%d")
        file.write("합계\n")


def write_workbook(path: Path, size: int) -> None:
    """With real dates, and rates formatted as percentages."""
    with pd.ExcelWriter(path, engine="xlsxwriter", datetime_format="yyyy-mm-dd") as writer:
        loans = synthetic_loans(size)
        loans.to_excel(writer, sheet_name="loans", index=False)
        first, percent = loans.columns.get_loc("margin"), {"num_format": "0.00%"}
        writer.sheets["loans"].set_column(first, first + 1, None, writer.book.add_format(percent))


def measure(path: Path, size: int) -> tuple[float, float, float]:
    """Seconds to read and check, peak MB, and seconds for pandas merely to load the text."""
    peak, done = 0, threading.Event()

    def watch() -> None:
        nonlocal peak
        while not done.wait(0.005):
            peak = max(peak, psutil.Process().memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    start = time.perf_counter()
    reading = read_tape(Source(path=path), KHFC, 12 * 2025 + 11).reading
    middle = time.perf_counter()
    done.set()
    assert reading.rows_read == size and not reading.warnings
    if path.suffix == ".xlsx":
        pd.read_excel(path, engine="calamine")
    else:
        above = (reading.header_row or 1) - 1
        pd.read_csv(path, encoding=reading.encoding, skiprows=above, dtype=str)
    return middle - start, peak / 1e6, time.perf_counter() - middle


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[150_000, 1_500_000])
    sizes = parser.parse_args().sizes
    print("form     loans  file MB  seconds  peak MB  × pandas")
    # Each step has a process of its own, so that its peak memory is its own.
    pool = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with pool, tempfile.TemporaryDirectory() as folder:
        forms = (("clean", write_clean), ("Excel", write_as_excel_does), (" xlsx", write_workbook))
        for form, write in forms:
            path = Path(folder) / ("loans.xlsx" if write is write_workbook else "loans.csv")
            for size in (each for each in sizes if each < SHEET_ROWS or path.suffix == ".csv"):
                pool.submit(write, path, size).result()
                seconds, peak, plain = pool.submit(measure, path, size).result()
                megabytes = path.stat().st_size / 1e6
                print(
                    f"{form} {size:9,} {megabytes:7.0f} {seconds:8.1f} {peak:8.0f} "
                    f"{seconds / plain:8.1f}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
