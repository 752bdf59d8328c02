"""The inputs of KHFC's sample review."""

from datetime import date

from jutaek.models.units import month_of
from jutaek.programmes.khfc.synthetic.loan_history import generate_history
from jutaek.programmes.khfc.synthetic.tape import expected_in_force, generate_tape
from jutaek.synthetic.sample import Sample, rounded

HISTORY_LOANS = 20_000  # enough for `jutaek fit terminations` to see moves, the rarest exit


def sample(loans: int, seed: int) -> Sample:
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
