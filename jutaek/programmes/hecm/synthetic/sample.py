"""The inputs of HECM's sample review."""

from datetime import date

import pandas as pd

from jutaek.models.units import month_of
from jutaek.programmes.hecm.new_business.history_reader import load_history
from jutaek.programmes.hecm.synthetic.tape import Endorsements, generate_tape
from jutaek.synthetic.sample import Sample, rounded


def sample(loans: int, seed: int) -> Sample:
    valuation_date = date(2025, 9, 30)
    month = month_of(valuation_date)
    tape = generate_tape(loans, seed, month)
    in_force = Endorsements(load_history(), month).expected_in_force()
    return Sample(
        tables={"synthetic_loans.csv": tape},
        fits=("us-house-prices.json", "us-rates.json", "us-correlation.json", "hecm-demand.json"),
        figures={
            "valuation_date": valuation_date,
            **assumed_fund(tape),
            "scale": f"{loans / in_force:.3g}",
        },
    )


def assumed_fund(tape: pd.DataFrame) -> dict[str, object]:
    """The keys of [fund] that follow from the tape. The review's [sources] give the two rules."""
    notes = tape[tape["assigned"]]
    return {
        "retained_earnings": rounded(0.1 * tape["balance"].sum()),
        "assigned_notes": rounded(notes["balance"].clip(upper=0.8 * notes["house_value"]).sum()),
    }
