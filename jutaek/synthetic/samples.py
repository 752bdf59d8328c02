"""The inputs of each programme's sample review."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date

import pandas as pd

from jutaek.models.units import month_of
from jutaek.programmes.hecm.new_business.history_reader import load_history
from jutaek.programmes.hecm.synthetic import tape as hecm
from jutaek.programmes.khfc.synthetic.loan_history import generate_history
from jutaek.programmes.khfc.synthetic.tape import expected_in_force, generate_tape

HISTORY_LOANS = 20_000  # enough for `jutaek fit terminations` to see moves, the rarest exit


@dataclass(frozen=True)
class Sample:
    tables: Mapping[str, pd.DataFrame]  # by file name
    fits: tuple[str, ...]  # files among the built-in fits
    figures: Mapping[str, object]  # what the review file's template needs


def rounded(amount: float) -> str:
    """To three significant digits, as TOML writes a large number."""
    return f"{float(f'{amount:.3g}'):_.0f}"


def _khfc(loans: int, seed: int) -> Sample:
    valuation_date = date(2025, 12, 31)
    month = month_of(valuation_date)
    tape, history = generate_tape(loans, seed, month), generate_history(HISTORY_LOANS, seed, month)
    capital = tape["balance"].sum() / 12.8  # the last published operating multiple, of 2015
    return Sample(
        tables={
            "synthetic_loans.csv": tape,
            "synthetic_history.csv": history.loans,
            "synthetic_house_prices.csv": history.house_prices,
            "synthetic_short_rates.csv": history.short_rates,
        },
        fits=(
            *("korea-mortality.json", "korea-house-prices.json", "korea-rates.json"),
            *("korea-correlation.json", "khfc-demand.json"),
        ),
        figures={
            "valuation_date": valuation_date,
            "base_capital": rounded(0.3 * capital),
            "retained_earnings": rounded(0.7 * capital),
            "scale": f"{loans / expected_in_force(month):.3g}",
        },
    )


def _hecm(loans: int, seed: int) -> Sample:
    valuation_date = date(2025, 9, 30)
    month = month_of(valuation_date)
    tape = hecm.generate_tape(loans, seed, month)
    in_force = hecm.Endorsements(load_history(), month).expected_in_force()
    return Sample(
        tables={"synthetic_loans.csv": tape},
        fits=("us-house-prices.json", "us-rates.json", "us-correlation.json", "hecm-demand.json"),
        figures={
            "valuation_date": valuation_date,
            "retained_earnings": rounded(0.1 * tape["balance"].sum()),
            "scale": f"{loans / in_force:.3g}",
        },
    )


SAMPLES: dict[str, Callable[[int, int], Sample]] = {"khfc": _khfc, "hecm": _hecm}
