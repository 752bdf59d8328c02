"""A synthetic HECM loan tape. No row is a real loan."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from jutaek.models.assumptions.curves import by_month
from jutaek.models.assumptions.mortality import SEXES, Mortality
from jutaek.models.assumptions.survival import CohortSurvival, monthly_survival, survival_to_end
from jutaek.models.bounds import Bounds, require
from jutaek.models.contract.balance import accrue_month
from jutaek.models.units import Floats, Ints, monthly_probability
from jutaek.programmes.hecm.fiscal_year import fiscal_year_of
from jutaek.programmes.hecm.kernel import ASSIGNABLE_AT
from jutaek.programmes.hecm.new_business.book_history import History, months_of
from jutaek.programmes.hecm.new_business.borrowers import close_loans, households, houses
from jutaek.programmes.hecm.new_business.history_reader import load_history
from jutaek.programmes.hecm.pricing.payment_options import RESET_MONTHS
from jutaek.programmes.hecm.pricing.principal_limit_factors import Factors, SolvedFactors
from jutaek.synthetic.borrowers import (
    Originations,
    as_survivors,
    borrower_columns,
    iso_dates,
    random_uniforms,
    require_within_history,
)

TABLE_YEAR = 1980  # the middle year of the 1979–81 life table
AMOUNTS = [
    *("house_value", "max_claim", "balance", "monthly_payment", "undrawn_line"),
    *("initial_house_value", "upfront_fee"),
]
RATES = ["note_rate", "margin", "periodic_cap", "rate_ceiling", "rate_floor", "annual_fee_rate"]
TAPE_COLUMNS = [
    *("loan_id", "start_date", "birth_date", "sex", "spouse_birth_date", "spouse_sex", "region"),
    *("payment_option", "term_months", *AMOUNTS, "assigned", "rate_type", *RATES),
    *("house_value_date", "synthetic"),
]


def generate_tape(
    loans: int, seed: int, valuation_month: int, factors: Factors | None = None
) -> pd.DataFrame:
    """That many loans in force at the end of the valuation month, ready for `to_csv`."""
    require({"loans": Bounds(1), "seed": Bounds(0)}, loans=loans, seed=seed)
    past, random = Endorsements(load_history(), valuation_month), np.random.default_rng(seed)
    book = roll_forward(
        past, past.closed(past.sample_in_force(loans, random), random, factors), random
    )
    return book.assign(
        **borrower_columns(as_survivors(book)),
        **book[AMOUNTS].round().astype(np.int64),
        **book[RATES].round(6),
        house_value_date=iso_dates(book["start_month"], day=15),  # and only indexed since
        synthetic=True,
    )[TAPE_COLUMNS]


@dataclass(frozen=True)
class Endorsements(Originations):
    """Every loan, assigned or not, from the first published fiscal year to the valuation month."""

    history: History
    valuation_month: int
    oversampling = 3

    def __post_init__(self) -> None:
        years = self.history.vintages
        first, last = months_of(min(years))[0], months_of(max(years))[-1]
        require_within_history(self.valuation_month, first, last)

    @cached_property
    def months(self) -> Ints:
        return np.arange(months_of(min(self.history.vintages))[0], self.valuation_month + 1)

    @cached_property
    def monthly_volumes(self) -> Floats:
        vintages = self.history.vintages
        return np.array([vintages[fiscal_year_of(m)].endorsements / 12 for m in self.months])

    def closed(
        self, lives: pd.DataFrame, random: np.random.Generator, factors: Factors | None = None
    ) -> pd.DataFrame:
        """Those households' houses and loans at closing."""
        history, choices, vintages = self.history, random_uniforms(len(lives), random), []
        factors = factors or SolvedFactors(history.schedule.life_table)
        for year, applicants in lives.groupby(fiscal_year_of(lives["start_month"])):
            mix, own = history.mix_of(year), choices.loc[applicants.index]
            applicants = applicants.assign(
                initial_house_value=houses(mix, own),
                short_rate=by_month(history.short_rate, applicants["start_month"].to_numpy()),
                limit_growth=1.0,
            )
            vintages.append(close_loans(history.schedule, factors, mix, applicants, own))
        return pd.concat(vintages).sort_index()

    def households(self, start_month: Ints, uniforms: pd.DataFrame) -> pd.DataFrame:
        minimum_age = self.history.schedule.on(self.valuation_month).minimum_age
        return pd.concat(
            households(self.history.vintages[year].mix, minimum_age, start_month[own.index], own)
            for year, own in uniforms.groupby(fiscal_year_of(pd.Series(start_month)))
        ).sort_index()

    def survival(self, lives: pd.DataFrame) -> tuple[Floats, Floats, Floats]:
        start = lives["start_month"].to_numpy() - self.months[0]
        couple = (lives["spouse_birth_month"] >= 0).to_numpy()
        wife = lives["spouse_birth_month"].where(couple, lives["birth_month"])
        staying = monthly_survival(by_month(self.history.leaving_rate, self.months))
        return (
            self._alive(start, lives["birth_month"], lives["sex"] == "F"),
            self._alive(start, wife, pd.Series(couple)) * couple,
            survival_to_end(staying)[start],
        )

    def _alive(self, start: Ints, birth: pd.Series, female: pd.Series) -> Floats:
        """Survival to the valuation date from `start`, which is a position in `months`."""
        history = self.history
        mortality = Mortality(history.schedule.life_table, TABLE_YEAR, history.improvement)
        births, cohort = np.unique(birth, return_inverse=True)
        monthly = CohortSurvival(mortality, self.months).through(
            self.months[:, None, None], births[:, None], np.arange(len(SEXES))
        )  # [month, birth cohort, sex]
        return np.asarray(survival_to_end(monthly)[start, cohort, female.to_numpy(int)])


def roll_forward(
    past: Endorsements, book: pd.DataFrame, random: np.random.Generator
) -> pd.DataFrame:
    """Each loan month by month from its closing. `book` is in order of start."""
    history, start = past.history, book["start_month"].to_numpy()
    book = book.assign(upfront_fee=book["upfront_fee_rate"] * book["max_claim"])
    balance = (book["upfront_fee"] + book["initial_draw"]).to_numpy(copy=True)
    line, rate = (book[name].to_numpy(copy=True) for name in ("undrawn_line", "note_rate"))
    payment, fee_rate = book["monthly_payment"].to_numpy(), book["annual_fee_rate"].to_numpy()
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
        line[live] = (line[live] - draw) * (1 + rate[live] / 12 + fee_rate[live] / 12)
        advanced = balance[live] + draw + payment[live] * (k < term[live])
        balance[live] = accrue_month(advanced, fee_rate[live], rate[live])

    assigns = random.random(len(book)) < history.assignment_share
    return book.assign(
        house_value=book["initial_house_value"] * history.growth(start, past.valuation_month),
        balance=balance,
        undrawn_line=line,
        note_rate=rate,
        monthly_payment=payment * (past.valuation_month - start < term),
        assigned=assigns & (balance >= ASSIGNABLE_AT * book["max_claim"]),  # balances only rise
    )
