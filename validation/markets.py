"""MBS cash flows, the American solver and the household measures, beside outside figures."""

from dataclasses import dataclass

import numpy as np

from jutaek.markets.inputs.deal import EXAMPLES, load_deal, read_deal
from jutaek.markets.models.american import ExercisePaths, exercise
from jutaek.markets.models.mbs_prices import Paths
from jutaek.markets.models.mbs_study import StructureGap, Study, structure_gap, study
from jutaek.markets.models.replacement import TARGET, Replacement
from jutaek.markets.models.sampling import antithetic_normals
from jutaek.markets.reports.mbs import PUBLISHED_GAP_BP
from jutaek.models.capital.risk_measures import standard_error
from validation.markdown import table

# Fabozzi and Jones, Foundations of Global Financial Markets and Institutions, chapter 30.
FACES = {"A": 194.5e6, "B": 36e6, "C": 96.5e6, "D": 73e6}
AVERAGE_LIVES = {50: 15.11, 100: 11.66, 165: 8.76, 200: 7.68, 300: 5.63}
AVERAGE_LIVES |= {400: 4.44, 500: 3.68, 600: 3.16, 700: 2.78}

# Byun (2016), as Ahn (2019) reports it: replacement rate, take-up and contribution.
PENSIONS = {
    "Basic pension": (0.090, 0.667, 0.150),
    "National pension": (0.167, 0.348, 0.145),
    "주택연금": (0.317, 0.395, 0.313),
}

GAP_CASES = {
    "As shipped": {},
    "Calls whenever there is cash": {"calls.rule": "with_cash"},
    "Slower prepayment: 13.5% a year": {"prepayment.start": -3.5, "prepayment.mean": -2.0},
    "Faster prepayment: 37% a year": {"prepayment.mean": -1.0},
    "Rates with no drift": {"market.rate_model.mean": 0.01238},
    "Twice the volatility of rates": {"market.rate_model.volatility": 0.062},
}


def textbook_deal(psa: float) -> dict:
    """A 7.5% sequential-pay deal on 8.125% mortgages with 357 months to run."""
    return {
        "format": 1,
        "name": "CMO-1",
        "structure": "pass_through",
        "payment_months": 1,
        # The book's tranches have no legal maturity, so these are too late to bind.
        "tranches": [
            {"name": name, "face": face, "coupon": 0.075, "maturity_months": 357 + n}
            for n, (name, face) in enumerate(FACES.items())
        ],
        "pool": {
            "balance": 400e6,
            "rate": 0.08125,
            "remaining_months": 357,
            "age_months": 3,
            "amortisation": "level_payment",
            "servicing_rate": 0.00625,
        },
        "prepayment": {"model": "psa", "multiple": psa / 100},
        "market": {"short_rate": 0.05, "spread": 0.0},
    }


def textbook_study(psa: float) -> Study:
    return study(read_deal(textbook_deal(psa)).deal, {}, flat_yield=0.075)


def textbook_cells() -> list[tuple[str, float, float]]:
    """(figure, published, computed) at 165 PSA. Amounts are in dollars."""
    found = textbook_study(165)
    last_months = [np.flatnonzero(principal)[-1] + 1 for principal in found.principal]
    return [
        ("Principal in month 1", 709_923, found.principal[:, 0].sum()),
        ("A's interest in month 1", 1_215_625, found.interest[0, 0]),
        ("Interest in month 81", 1_286_325, found.interest[:, 80].sum()),
        ("A's principal in month 81", 311_926, found.principal[0, 80]),
        ("B's principal in month 81", 1_720_271, found.principal[1, 80]),
        *zip(
            (f"{name}'s last month" for name in FACES),
            (81, 100, 178, 357),
            last_months,
            strict=True,
        ),
    ]


@dataclass(frozen=True)
class Put:
    spot: float
    volatility: float
    years: int
    strike: float = 40.0
    rate: float = 0.06
    dates_per_year: int = 50

    def by_tree(self, steps_between_dates: int = 40) -> float:
        """Cox, Ross and Rubinstein's tree, with the same exercise dates."""
        steps = self.years * self.dates_per_year * steps_between_dates
        dt = self.years / steps
        up = np.exp(self.volatility * np.sqrt(dt))
        chance = (np.exp(self.rate * dt) - 1 / up) / (up - 1 / up)
        values = np.zeros(steps + 2)
        for step in range(steps, -1, -1):
            values = np.exp(-self.rate * dt) * (chance * values[1:] + (1 - chance) * values[:-1])
            if step % steps_between_dates == 0:
                spots = self.spot * up ** np.arange(-step, step + 1, 2)
                values = np.maximum(values, self.strike - spots)
        return float(values[0])

    def by_solver(self, paths: int = 40_000) -> tuple[float, float | None]:
        """The value and its standard error."""
        values = exercise(self._chances(0, paths), self._chances(1, paths)).values
        return float(values.mean()), standard_error(values, antithetic=True)

    def _chances(self, stream: int, paths: int) -> ExercisePaths:
        dates, dt = self.years * self.dates_per_year, 1 / self.dates_per_year
        shocks = antithetic_normals(1, stream, dates, paths)
        steps = (self.rate - self.volatility**2 / 2) * dt + self.volatility * dt**0.5 * shocks
        logs = np.vstack([np.zeros(paths), np.cumsum(steps, axis=0)])
        discount = np.exp(-self.rate * dt * np.arange(dates + 1))[:, None] * np.ones(paths)
        return ExercisePaths(self.strike - self.spot * np.exp(logs), discount, (logs,))


PUTS = (Put(36, 0.2, 1), Put(40, 0.4, 1), Put(44, 0.2, 2))


def gap(example: str, settings: dict) -> StructureGap:
    deal = load_deal(EXAMPLES[example], settings).deal
    return structure_gap(deal, Paths.draw(deal))


def _gap_table() -> str:
    cases = [("2019-16", name, settings) for name, settings in GAP_CASES.items()]
    rows = []
    for example, name, settings in [*cases, ("2019-17", "As shipped", {})]:
        found = gap(example, settings)
        figures = (found.price_gap_bp, found.standard_error_bp, found.spread_gap_bp)
        rows.append((example, name, *(f"{each:.1f}" for each in figures), PUBLISHED_GAP_BP))
    return table(("Deal", "Case", "Price gap", "Standard error", "As a spread", "Published"), rows)


def section() -> str:
    studies = {psa: textbook_study(psa) for psa in AVERAGE_LIVES}
    lives = table(
        ("PSA", "Published life", "Computed", "Price at a yield of 7.5%"),
        [
            (psa, AVERAGE_LIVES[psa], f"{each.senior.wal:.3f}", f"{each.senior.price_at_yield:.8f}")
            for psa, each in studies.items()
        ],
    )
    cells = table(
        ("At 165 PSA", "Published", "Computed"),
        [(name, f"{printed:,}", f"{ours:,.0f}") for name, printed, ours in textbook_cells()],
    )
    puts = table(
        ("Spot", "Volatility", "Years", "Tree", "Solver", "Standard error"),
        [
            (p.spot, p.volatility, p.years, *(f"{x:.3f}" for x in (p.by_tree(), *p.by_solver())))
            for p in PUTS
        ],
    )
    pensions = table(
        ("Pension", "Replacement rate", "Take-up", "Published contribution", "Computed"),
        [
            (name, *(f"{x:.1%}" for x in row), f"{Replacement(*row[:2], TARGET).contribution:.2%}")
            for name, row in PENSIONS.items()
        ],
    )
    return f"""## MBS and household valuations

### A sequential-pay deal

The $400 million deal in chapter 30 of Fabozzi and Jones, *Foundations of Global Financial Markets
and Institutions*: 7.5% tranches on 8.125% mortgages with 357 months to run. No input is fitted.

{cells}

The cash flows agree to the dollar, yet each printed average life is about five days shorter than
ours. We count to each month's end. The book's formula does too, so the cause is not known.

{lives}

### Pass-through against pay-through

Ahn (2019) finds a pass-through about {PUBLISHED_GAP_BP}bp dearer than a pay-through deal. It gives
no pool, coefficients or call rule, nor says whether the basis points are of face or a year, so this
is a comparison, not a reproduction. The figures are in basis points, for the senior tranches,
with no prepayment adjustment. The shipped speed of prepayment was chosen to meet the deals'
maturities on most paths. The assumptions decide the gap, and even its sign.

{_gap_table()}

### The American solver

A put struck at 40, at a rate of 6%, with 50 exercise dates a year. The solver fits its rule on
40,000 paths and values it on 40,000 others, so it errs low. The tree has 2,000 steps a year.

{puts}

### Contribution toward a 40% replacement rate

Byun (2016), as Ahn (2019) reports it.

{pensions}"""
