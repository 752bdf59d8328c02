"""A synthetic HECM loan tape. No row is a real loan."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.models.assumptions.curves import by_month
from jutaek.models.assumptions.mortality import Mortality
from jutaek.models.bounds import Bounds, require
from jutaek.models.contract.borrower_sampling import stratified_uniforms
from jutaek.models.programmes import HECM
from jutaek.models.units import Floats, Ints, month_label, monthly_probability
from jutaek.programmes.hecm.kernel import ASSIGNABLE_AT
from jutaek.programmes.hecm.new_business.book_history import History, months_of
from jutaek.programmes.hecm.new_business.borrowers import close_loans, households, houses
from jutaek.programmes.hecm.new_business.history_reader import load_history
from jutaek.programmes.hecm.pricing.payment_options import RESET_MONTHS
from jutaek.programmes.hecm.pricing.principal_limit_factors import Factors, SolvedFactors
from jutaek.programmes.khfc.synthetic.survivors import BATCH, POINTS_PER_MONTH, uniforms
from jutaek.synthetic.borrowers import as_survivors, borrower_columns

TABLE_YEAR = 1980  # the middle of the life table's three
AMOUNTS = [
    *("house_value", "max_claim", "balance", "monthly_payment", "undrawn_line"),
    *("initial_house_value", "upfront_fee"),
]
RATES = ["note_rate", "margin", "periodic_cap", "rate_ceiling", "rate_floor", "annual_fee_rate"]
TAPE_COLUMNS = [
    *("loan_id", "start_date", "birth_date", "sex", "spouse_birth_date", "spouse_sex", "region"),
    *("payment_option", "term_months", *AMOUNTS, "assigned", "rate_type", *RATES, "synthetic"),
]


def generate_tape(
    loans: int, seed: int, valuation_month: int, factors: Factors | None = None
) -> pd.DataFrame:
    """That many loans in force at the end of the valuation month, ready for `to_csv`."""
    require({"loans": Bounds(1), "seed": Bounds(0)}, loans=loans, seed=seed)
    past, random = Endorsements(load_history(), valuation_month), np.random.default_rng(seed)
    book = roll_forward(past, past.closed(past.survivors(loans, random), random, factors), random)
    return book.assign(
        **borrower_columns(as_survivors(book)),
        **book[AMOUNTS].round().astype(np.int64),
        **book[RATES].round(6),
        synthetic=True,
    )[TAPE_COLUMNS]


@dataclass(frozen=True)
class Endorsements:
    """Every loan from the first published fiscal year to the end of the valuation month."""

    history: History
    valuation_month: int

    def __post_init__(self) -> None:
        years = self.history.vintages
        first, last = months_of(min(years))[0], months_of(max(years))[-1]
        if not first <= self.valuation_month <= last:
            message = f"There is no synthetic book at {month_label(self.valuation_month)}."
            cure = f"Give a date from {month_label(first)} to {month_label(last)}."
            raise InputError(Problem(message, cure, key="valuation_date"))

    @cached_property
    def months(self) -> Ints:
        return np.arange(months_of(min(self.history.vintages))[0], self.valuation_month + 1)

    @cached_property
    def monthly(self) -> Floats:
        vintages = self.history.vintages
        return np.array([vintages[HECM.fiscal_year(m)].endorsements / 12 for m in self.months])

    def expected_in_force(self) -> float:
        """The national number of loans, assigned or not, that the yearly counts imply."""
        points = stratified_uniforms(POINTS_PER_MONTH, seed=0)
        start = np.repeat(self.months, len(points))
        lives = self._lives(start, pd.concat([points] * len(self.months), ignore_index=True))
        borrower, spouse, stayed = self._chances(lives)
        in_force = (1 - (1 - borrower) * (1 - spouse)) * stayed
        return float(in_force.reshape(-1, len(points)).mean(axis=1) @ self.monthly)

    def written(self, loans: int, random: np.random.Generator) -> pd.DataFrame:
        """Households as they were at closing, whatever became of them."""
        start = random.choice(self.months, loans, p=self.monthly / self.monthly.sum())
        return self._lives(start, uniforms(loans, random))

    def survivors(self, loans: int, random: np.random.Generator) -> pd.DataFrame:
        """Households still in force, and who in each is alive."""
        batches: list[pd.DataFrame] = []
        while sum(map(len, batches)) < loans:
            lives = self.written(min(BATCH, 3 * loans), random)
            borrower, spouse, stayed = (random.random(len(lives)) < p for p in self._chances(lives))
            lives = lives.assign(borrower_alive=borrower, spouse_alive=spouse)
            batches.append(lives[(borrower | spouse) & stayed])
        sample = pd.concat(batches).iloc[:loans]
        return sample.sort_values("start_month", kind="stable", ignore_index=True)

    def closed(
        self, lives: pd.DataFrame, random: np.random.Generator, factors: Factors | None = None
    ) -> pd.DataFrame:
        """Those households' houses and loans at closing."""
        history, choices, vintages = self.history, uniforms(len(lives), random), []
        factors = factors or SolvedFactors(history.schedule.life_table)
        for year, applicants in lives.groupby(HECM.fiscal_year(lives["start_month"])):
            mix, own = history.mix_of(year), choices.loc[applicants.index]
            applicants = applicants.assign(
                initial_house_value=houses(mix, own),
                short_rate=by_month(history.short_rate, applicants["start_month"].to_numpy()),
                limit_growth=1.0,
            )
            vintages.append(close_loans(history.schedule, factors, mix, applicants, own))
        return pd.concat(vintages).sort_index()

    def _lives(self, start: Ints, choices: pd.DataFrame) -> pd.DataFrame:
        minimum_age = self.history.schedule.on(self.valuation_month).minimum_age
        return pd.concat(
            households(self.history.vintages[year].mix, minimum_age, start[own.index], own)
            for year, own in choices.groupby(HECM.fiscal_year(pd.Series(start)))
        ).sort_index()

    def _chances(self, lives: pd.DataFrame) -> tuple[Floats, Floats, Floats]:
        """That the borrower is alive, that a spouse is, and that nothing else ended the loan."""
        since = lives["start_month"].to_numpy() - self.months[0]
        couple = (lives["spouse_birth_month"] >= 0).to_numpy()
        wife = lives["spouse_birth_month"].where(couple, lives["birth_month"])
        staying = 1 - monthly_probability(by_month(self.history.leaving_rate, self.months))
        return (
            self._alive(since, lives["birth_month"], lives["sex"] == "F"),
            self._alive(since, wife, pd.Series(couple)) * couple,
            np.cumprod(staying[::-1])[::-1][since],
        )

    def _alive(self, since: Ints, birth: pd.Series, female: pd.Series) -> Floats:
        """Survival to the valuation date on the improving table. None outlives it."""
        years = self.months // 12 - self.months[0] // 12
        mortality = Mortality(
            self.history.schedule.life_table, TABLE_YEAR, self.history.improvement
        )
        q = mortality.death_rates(self.months[0] // 12, years[-1] + 1)
        q = np.pad(q, ((0, 0), (0, 0), (0, 1)), constant_values=1.0)
        births, which = np.unique(birth, return_inverse=True)
        # Months before a loan's start are never read, so any age will do for them.
        ages = np.clip((self.months - births[:, None]) // 12, 0, mortality.limiting_age)
        monthly = 1 - monthly_probability(q[years, :, ages])  # [birth, month, sex]
        from_each_month = np.cumprod(monthly[:, ::-1], axis=1)[:, ::-1]
        return np.asarray(from_each_month[which, since, female.to_numpy(int)], dtype=float)


def roll_forward(
    past: Endorsements, book: pd.DataFrame, random: np.random.Generator
) -> pd.DataFrame:
    """Each loan month by month from its closing. `book` is in order of start."""
    history, start = past.history, book["start_month"].to_numpy()
    book = book.assign(upfront_fee=book["upfront_fee_rate"] * book["max_claim"])
    balance = (book["upfront_fee"] + book["initial_draw"]).to_numpy(copy=True)
    line, rate = (book[name].to_numpy(copy=True) for name in ("undrawn_line", "note_rate"))
    payment, premium = book["monthly_payment"].to_numpy(), book["annual_fee_rate"].to_numpy() / 12
    term = book["term_months"].replace(0, len(past.months)).to_numpy()
    reset = book["rate_type"].map(RESET_MONTHS).to_numpy(int)
    margin, floor, ceiling = book[["margin", "rate_floor", "rate_ceiling"]].to_numpy().T
    cap = book["periodic_cap"].fillna(np.inf).to_numpy()
    draw_rates = monthly_probability(np.array(history.draw_rate))

    for month, index in zip(past.months, by_month(history.short_rate, past.months), strict=True):
        live = slice(np.searchsorted(start, month, "right"))
        k = month - start[live]
        due = np.flatnonzero((reset[live] > 0) & (k % np.maximum(reset[live], 1) == 0))
        capped = np.clip(index + margin[due], rate[due] - cap[due], rate[due] + cap[due])
        rate[due] = np.clip(capped, floor[due], ceiling[due])
        draw = line[live] * draw_rates[np.minimum(k // 12, len(draw_rates) - 1)]
        line[live] = (line[live] - draw) * (1 + rate[live] / 12 + premium[live])
        advanced = balance[live] + draw + payment[live] * (k < term[live])
        balance[live] = advanced * (1 + premium[live]) * (1 + rate[live] / 12)

    assigns = random.random(len(book)) < history.assignment_share
    return book.assign(
        house_value=book["initial_house_value"] * history.growth(start, past.valuation_month),
        balance=balance,
        undrawn_line=line,
        note_rate=rate,
        monthly_payment=payment * (past.valuation_month - start < term),
        assigned=assigns & (balance >= ASSIGNABLE_AT * book["max_claim"]),  # balances only rise
    )
