"""The two published valuations of 주택연금's options, and two textbook values."""

import csv
from dataclasses import dataclass, replace
from math import exp, sqrt

import pandas as pd

from jutaek.models.options.black_scholes import black_scholes
from jutaek.models.options.sensitivity import OptionBasis, sensitivity
from jutaek.models.options.strikes import LevelLoan
from validation import PUBLISHED
from validation.cells import Cells
from validation.markdown import table

# Thousands of won. The volatility is recovered: the paper states 0.86% a month.
WANG_KIM_LOAN = LevelLoan(300_000, 822, 0.02, 0.005, "wang-kim")
WANG_KIM = OptionBasis(300_000, 22, rate=0.0265, volatility=0.0085 * sqrt(12), loan_rate=0.0527)
WANG_KIM_MISPRINTS = {6516: 6156, 31984: 31894, 16: 18}  # printed: right

# The straddle paper's tables, and the field of `OptionBasis` and scale that each one varies.
_VARIED = {
    "loan_rate": ("loan_rate", 1),
    "risk_free_rate": ("rate", 1),
    "monthly_volatility": ("volatility", sqrt(12)),
    "months": ("years", 1 / 12),
}


@dataclass(frozen=True)
class Figure:
    published: float | None  # None where the paper prints none
    computed: float

    @property
    def gap(self) -> float:
        return 0.0 if self.published is None else abs(self.computed - self.published)

    def cells(self, digits: int) -> tuple[str, str]:
        published = "" if self.published is None else f"{self.published:,g}"
        return published, f"{self.computed:,.{digits}f}"


@dataclass(frozen=True)
class Row:
    """One row of a published table: the inputs that name it, and its figures."""

    case: tuple[str, ...]
    strike: Figure
    put: Figure
    call: Figure


def _read(name: str) -> list[dict[str, str]]:
    with (PUBLISHED / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _figure(row: dict[str, str], column: str, computed: float) -> Figure:
    return Figure(float(row[column]) if row.get(column) else None, float(computed))


def wang_kim_rows() -> list[Row]:
    rows = []
    for row in _read("put_2015_by_loan_rate.csv"):
        basis = replace(WANG_KIM, loan_rate=float(row["loan_rate"]), years=int(row["years"]))
        strike = basis.strike(WANG_KIM_LOAN.strike)
        value = black_scholes(*basis.arguments(strike))
        put, call = _figure(row, "put", value.put), _figure(row, "call", value.call)
        case = (f"{basis.loan_rate:.2%}", row["years"])
        rows.append(Row(case, _figure(row, "strike", strike), put, call))
    return rows


def _straddle_loan(row: dict[str, str]) -> tuple[LevelLoan, OptionBasis]:
    """Millions of won. The term, both rates and the volatility are recovered."""
    house_value, years = float(row["house_value"]), int(row["life_expectancy"]) + 1
    return (
        LevelLoan(house_value, float(row["monthly_payment"]), 0.015, 0.0075),
        OptionBasis(house_value, years, 0.01825, 0.00516 * sqrt(12), loan_rate=0.0518),
    )


def straddle_rows() -> list[Row]:
    """Balances from the contract's recursion, and options struck at the printed balances."""
    rows = []
    for row in _read("straddle_by_age.csv"):
        loan, basis = _straddle_loan(row)
        value = black_scholes(*basis.arguments(float(row["balance"])))
        put, call = _figure(row, "put", value.put), _figure(row, "call", value.call)
        balance = _figure(row, "balance", basis.strike(loan.strike))
        rows.append(Row((row["age"], row["house_value"]), balance, put, call))
    return rows


def straddle_sensitivity_rows() -> list[Row]:
    """Options on a house of 300, struck at the recursion's balances."""
    by_age = {r["age"]: r for r in _read("straddle_by_age.csv") if r["house_value"] == "300"}
    rows = []
    for row in _read("straddle_sensitivities.csv"):
        loan, basis = _straddle_loan(by_age[row["age"]])
        varied, scale = _VARIED[row["varied"]]
        found = sensitivity(basis, loan.strike, varied, [scale * float(row["value"])])
        put = _figure(row, "put", found.options.put[0])
        call = _figure(row, "call", found.options.call[0])
        case = (row["varied"], row["age"], row["value"])
        rows.append(Row(case, _figure(row, "strike", found.strikes[0]), put, call))
    return rows


def textbook_values() -> dict[str, Figure]:
    with_yield = black_scholes(100, 95, 0.5, 0.1, 0.2, rental_yield=0.05)
    on_forward = black_scholes(19 * exp(-0.1 * 0.75), 19, 0.75, 0.1, 0.28)
    return {
        "Put with a yield (Haug): S 100, K 95, yield 5%, rate 10%, 0.5 years, volatility 20%": (
            Figure(2.4648, float(with_yield.put))
        ),
        "Black-76: F = K = 19, rate 10%, 0.75 years, volatility 28%": (
            Figure(1.7011, float(on_forward.put))
        ),
    }


def cells() -> Cells:
    """Misprints stay as printed, so they are misses."""
    put_paper, straddle_paper = "Wang and Kim (2015)", "Choi, Lim and Park (2020)"
    rows = []

    def add(case: str, inputs: str, row: Row, tolerances: dict[str, float], source: str) -> None:
        for name, tolerance in tolerances.items():
            figure = getattr(row, name)
            if figure.published is not None:
                figures = (figure.published, figure.computed, tolerance, source)
                rows.append((case, name, inputs.format(*row.case), *figures))

    for row in wang_kim_rows():
        add("Wang and Kim", "{} for {} years", row, {"strike": 1, "put": 1}, put_paper)
    for row in straddle_rows():
        inputs = "age {}, house {}"
        add("Straddle: balances", inputs, row, {"strike": 0.5}, straddle_paper)
        add("Straddle: options", inputs, row, {"call": 0.06, "put": 0.06}, straddle_paper)
    for row in straddle_sensitivity_rows():
        varied = row.case[0]
        tolerances = dict.fromkeys(("call", "put"), 2 if varied == "loan_rate" else 0.8)
        case = f"Straddle: by {varied.replace('_', ' ')}"
        add(case, "age {1}, {0} {2}", row, tolerances, straddle_paper)
    columns = ["case", "figure", "inputs", "published", "computed", "tolerance", "source"]
    return Cells("option_values", pd.DataFrame(rows, columns=columns), relative=False)


def section() -> str:
    textbook = table(
        ("Case", "Published", "Computed"),
        [(case, *figure.cells(4)) for case, figure in textbook_values().items()],
    )
    contract = WANG_KIM.strike(replace(WANG_KIM_LOAN, strike_method="contract").strike)
    stated = replace(WANG_KIM, volatility=0.0086 * sqrt(12)).arguments(WANG_KIM_LOAN.strike)
    return f"""## Option values

Two papers value 주택연금's options by Black-Scholes with no yield, and a yearly volatility of √12 ×
the monthly one. A recovered input was fitted to the figures that it is compared with, so the
textbook values are the independent check of the formula.

{textbook}

{cells().summary()}

All three are taken to be misprints. Two have swapped digits, and 16 is 18 on the inputs that give
every other row.

### The put of Wang and Kim (2015)

Thousands of won: a house of 300,000, a payment of 822, fees of 2% and 0.5% and a risk-free rate
of 2.65%. The base case is 5.27% for 22 years.

- The monthly volatility of 0.85% is recovered by fitting the paper's figures. The 0.86% that it
  states gives a base put of {black_scholes(*stated).put:,.0f}, against its 3,616.
- The paper's strike (`--strike-method wang-kim`) is not the contract's balance. That is
  {contract:,.0f}, and its put is {black_scholes(*WANG_KIM.arguments(contract)).put:,.0f}.

### The straddle of Choi, Lim and Park (2020)

Millions of won (the paper's "100 million" is a misprint), with fees of 1.5% and 0.75%. Four inputs
are recovered by fitting its figures: a term of life expectancy plus one year, a loan rate of
5.18%, a risk-free rate of 1.825% and a monthly volatility of 0.516%. Its formulas (4) and (5) lose
the minus sign in the discount factor; its figures do not.

Balances follow the contract's recursion, and options are struck at the printed balances. The
sensitivities are for a house of 300. They are struck at the recursion's unrounded balances, and
agree less closely."""
