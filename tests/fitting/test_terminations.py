from datetime import date

import numpy as np
import pandas as pd
import pytest
from statsmodels.discrete.discrete_model import MNLogit

from jutaek.errors import InputError
from jutaek.fitting.exposure import Observation, exposure_records, observed_loans
from jutaek.fitting.loan_months import ExperienceBasis
from jutaek.fitting.series import TimeSeries
from jutaek.fitting.terminations import fit_terminations
from jutaek.models.assumptions.fits import baseline_gap, competing_risks
from jutaek.models.assumptions.mortality import LifeTable, Mortality
from jutaek.models.contract.balance import balance_path
from jutaek.models.contract.plans import payment_profile

Q = np.array([[0.10], [0.05]])  # men and women, at every age
MORTALITY = Mortality(LifeTable(np.tile(Q, 120)), 2020)
BASIS = ExperienceBasis(MORTALITY)
END = Observation(date(2024, 12, 31))
CONSTANT = {"death": [], "move_out": [], "payoff": []}
DATES = ["start_date", "birth_date", "spouse_birth_date", "exit_date", "observed_from"]
DATES += ["death_date", "spouse_death_date"]


def history(loans=1, **columns):
    defaults = dict.fromkeys([*DATES, "exit_cause", "spouse_sex"]) | {
        "row": np.arange(loans) + 2,
        "start_date": "2020-01-15",
        "birth_date": "1950-06-01",
        "sex": "F",
        "payment_plan": "level",
        "boost_years": 0,
        "initial_house_value": 100.0,
        "initial_balance": 2.0,
        "initial_payment": 0.3,
        "margin": 0.01,
        "annual_fee_rate": 0.0075,
    }
    frame = pd.DataFrame(defaults | columns)
    return frame.assign(**{name: pd.to_datetime(frame[name]) for name in DATES})


def records(loans, observation=END, basis=BASIS):
    return exposure_records(observed_loans(loans, observation), basis, observation.year_end)


def exit_dates(months):
    """The date in policy month 0, 1, … of a loan of January 2020."""
    return (np.datetime64("2020-01") + np.minimum(months, 900)).astype("datetime64[D]") + 20


@pytest.mark.parametrize(
    ("start", "observed_from", "exit_date", "as_of", "months", "exits"),
    [
        ("2020-01-31", None, "2020-02-29", "2024-12-31", 2, 1),
        ("2020-02-29", None, "2021-02-28", "2024-12-31", 13, 1),
        ("2020-03-05", None, "2020-03-06", "2024-12-31", 1, 1),
        ("2020-01-15", None, None, "2024-02-29", 50, 0),
        ("2020-01-15", None, None, "2024-02-28", 49, 0),  # a leap year's February is not over
        ("2020-01-15", None, None, "2023-02-28", 38, 0),
        ("2020-01-15", None, "2021-01-01", "2020-12-31", 12, 0),
        ("2020-01-15", "2022-01-01", "2022-03-10", "2024-12-31", 3, 1),
        ("2020-01-15", "2021-12-31", "2022-03-10", "2024-12-31", 3, 1),
        ("2020-01-15", "2020-01-15", "2020-03-10", "2024-12-31", 3, 1),
        ("2020-01-15", "2019-06-10", "2020-03-10", "2024-12-31", 3, 1),
    ],
)
def test_exposure(start, observed_from, exit_date, as_of, months, exits):
    cause = exit_date and "payoff"
    loan = history(
        start_date=start, observed_from=observed_from, exit_date=exit_date, exit_cause=cause
    )
    found = records(loan, Observation(date.fromisoformat(as_of)))
    assert (found["months"].sum(), (found["cause"] == 2).sum()) == (months, exits)


def test_covariates_are_those_as_each_review_year_opens():
    index = TimeSeries(12 * 2019 + 11, 1, 0.98 ** np.arange(61))
    rates = TimeSeries(12 * 2020, 1, np.linspace(0.01, 0.05, 60))
    loan = history(payment_plan="increasing", initial_payment=1.0)
    found = records(
        loan, Observation(END.as_of, year_end=9), ExperienceBasis(MORTALITY, index, rates, True)
    )
    balances = balance_path(2.0, payment_profile("increasing", 60), 0.0075, rates.values + 0.01)
    opens = np.array([0, 9, 21, 33, 45, 57])
    equity = np.maximum(1 - np.r_[2, balances][opens] / (100 * 0.98**opens), 0)
    assert found["year"].tolist() == [2020, 2021, 2022, 2023, 2024, 2025]
    assert found["age"].tolist() == pytest.approx([-0.6, -0.5, -0.4, -0.3, -0.2, -0.1])
    assert found["duration"].tolist() == pytest.approx([0, 0, 0.1, 0.2, 0.3, 0.4])
    assert found["house_growth"].tolist() == pytest.approx(opens * np.log(0.98))
    assert found["short_rate"].tolist() == pytest.approx(rates.values[opens])
    assert found["equity"].tolist() == pytest.approx(equity)
    assert found["payoff_stays"].sum() == np.sum(balances <= 100 * index.values[1:]) < 60


@pytest.mark.parametrize("alive_at_start", [True, False])
def test_late_couples_whose_lives_follow_the_table_have_a_death_intercept_of_zero(alive_at_start):
    random, loans = np.random.default_rng(1), 20_000
    lives = random.geometric(1 - (1 - Q) ** (1 / 12), (2, loans)) - 1
    death, payoff = lives.max(axis=0), random.geometric(0.002, loans) - 1
    couples = history(
        loans,
        sex="M",
        spouse_sex="F",
        spouse_birth_date="1952-01-01",
        observed_from="2023-01-01",
        exit_date=exit_dates(np.minimum(death, payoff)),
        exit_cause=np.where(death <= payoff, "death", "payoff"),
    )
    seen = np.minimum(death if alive_at_start else lives.min(axis=0), payoff) >= 36
    observation = Observation(END.as_of, couples_alive_at_start=alive_at_start)
    fit = fit_terminations(couples[seen], BASIS, observation, CONSTANT | {"move_out": None})
    intercept = fit.estimate("death.intercept")
    assert abs(intercept.value) < 2 * intercept.standard_error < 0.25


@pytest.fixture(scope="module")
def simulated():
    """Women of two ages, whose exits follow a multinomial logit."""
    random, loans = np.random.default_rng(2), 1500
    old = random.random(loans) < 0.5
    odds = np.exp(np.array([[-5.0], [-5.5], [-4.5]]) + np.array([[0.0], [0.8], [-0.5]]) * old)
    months = random.geometric(odds.sum(axis=0) / (1 + odds.sum(axis=0))) - 1
    cause = (random.random(loans) > np.cumsum(odds / odds.sum(axis=0), axis=0)).sum(axis=0)
    return history(
        loans,
        birth_date=np.where(old, "1935-01-01", "1945-01-01"),
        exit_date=exit_dates(months),
        exit_cause=np.array(["death", "move_out", "payoff"])[cause],
    )


def test_agrees_with_a_full_multinomial_logit_on_monthly_rows(simulated):
    rows = []
    for loan in simulated.itertuples():
        last = 12 * (loan.exit_date.year - 2020) + loan.exit_date.month - 1
        outcome = 1 + ["death", "move_out", "payoff"].index(loan.exit_cause)
        for k in range(min(last + 1, 60)):
            rows.append(
                (outcome * (k == last), 1, (2020 + k // 12 - loan.birth_date.year - 75) / 10)
            )
    rows = np.array(rows)
    full = MNLogit(rows[:, 0], rows[:, 1:]).fit(disp=False)
    expected = full.params.T.copy()
    expected[0, 0] -= np.log(0.95 ** (-1 / 12) - 1)  # the life table's odds
    fit = fit_terminations(simulated, BASIS, END, {cause: ["age"] for cause in CONSTANT})
    assert competing_risks(fit).coefficients[:, :2] == pytest.approx(expected, abs=0.002)
    errors = [estimate.standard_error for estimate in fit.estimates]
    assert errors == pytest.approx(full.bse.T.ravel(), rel=0.002)


def test_actual_against_expected(simulated):
    fit = fit_terminations(simulated, BASIS, END, CONSTANT)
    table = fit.table("experience_by_cause")
    row = dict(zip(table.columns, table.rows[-1], strict=True))
    deaths = ((simulated["exit_cause"] == "death") & (simulated["exit_date"] < "2025")).sum()
    expected = fit.diagnostics["observations"] * (1 - 0.95 ** (1 / 12))
    assert (row["cause"], row["actual"]) == ("life_table", deaths)
    assert row["ratio"] == pytest.approx(deaths / expected, abs=1e-4)
    assert row["high"] - row["low"] == pytest.approx(2 * 1.96 * deaths**0.5 / expected, rel=0.03)
    assert row["credibility"] == pytest.approx((deaths / 1082) ** 0.5, abs=1e-3)
    assert row["credible_ratio"] == pytest.approx(1 + row["credibility"] * (row["ratio"] - 1), 1e-3)
    assert table.numbers("ratio")[:3] == pytest.approx(1, abs=1e-3)
    for name in ("age", "duration", "cohort", "year"):
        by = fit.table(f"experience_by_{name}")
        assert by.numbers("actual").sum() == table.numbers("actual").sum()


def test_expected_exits_may_come_from_an_earlier_fit_on_the_same_basis(simulated):
    earlier = fit_terminations(simulated, BASIS, END, CONSTANT)
    relabelled = simulated.replace({"exit_cause": {"move_out": "payoff"}})
    chosen = CONSTANT | {"move_out": None}
    later = fit_terminations(relabelled, BASIS, END, chosen, earlier)
    _, moves, payoffs, _ = earlier.table("experience_by_cause").numbers("actual")
    ratios = later.table("experience_by_cause").numbers("ratio")
    assert ratios[:3] == pytest.approx([1, 0, 1 + moves / payoffs], abs=1e-3)
    improved = Mortality(MORTALITY.table, 2020, improvement=0.01)
    assert baseline_gap(earlier, improved) == pytest.approx(1 - 0.99**4)
    with pytest.raises(InputError, match="its own life table"):
        fit_terminations(relabelled, ExperienceBasis(improved), END, chosen, earlier)


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        ({"payoff": ["couple"]}, "couple is the same for every loan"),
        ({"payoff": ["equity"]}, "equity takes --prices, --rates"),
        ({"payoff": ["durtion"]}, "Did you mean duration"),
        ({"payoff": None}, "cannot be left out"),
    ],
)
def test_unusable_covariates(simulated, chosen, message):
    with pytest.raises(InputError, match=message):
        fit_terminations(simulated, BASIS, END, CONSTANT | chosen)


def test_separation_and_thin_data_are_refused(simulated):
    couple = (simulated["exit_cause"] == "payoff") & (simulated["row"] % 2 == 0)
    mixed = simulated.assign(
        spouse_birth_date=simulated["birth_date"].where(couple),
        spouse_sex=np.where(couple, "M", None),
    )
    with pytest.raises(InputError, match="separates"):
        fit_terminations(mixed, BASIS, END, CONSTANT | {"move_out": ["couple"]})
    with pytest.raises(InputError, match="too few"):
        fit_terminations(simulated[:20], BASIS, END, CONSTANT)


def test_separation_by_two_covariates_together_is_refused(simulated):
    """Only the older women move, which age less duration picks out exactly."""
    young_movers = (simulated["exit_cause"] == "move_out") & (simulated["birth_date"] > "1940")
    with pytest.raises(InputError, match="did not converge"):
        chosen = CONSTANT | {"move_out": ["age", "duration"]}
        fit_terminations(simulated[~young_movers], BASIS, END, chosen)


def test_a_life_beyond_the_table_is_named():
    with pytest.raises(InputError, match="row 2: In 2021-06"):
        records(history(birth_date="1901-06-01"))


def test_an_as_of_date_beyond_the_history_draws_a_caution(simulated):
    ended = simulated["exit_date"] < "2024"
    extract = simulated.assign(exit_date=simulated["exit_date"].where(ended))
    notes = fit_terminations(extract, BASIS, END, CONSTANT).notes
    assert any("No loan ended in the last 12 months" in note.english for note in notes)


COUPLE = {"spouse_birth_date": "1945-06-01", "spouse_sex": "M"}


def test_a_first_death_leaves_one_life_from_the_next_month():
    found = records(history(**COUPLE, death_date="2021-03-20"))
    assert found.groupby("couple")["months"].sum().to_dict() == {0: 45, 1: 15}
    alone = found[found["couple"] == 0]
    assert alone["stay_odds"].sum() == pytest.approx(45 * (0.9 ** (-1 / 12) - 1))
    assert alone["age"].iloc[0] == 0  # the widower's 75 years


def test_a_loan_ends_at_its_last_death():
    deaths = {"death_date": "2021-03-20", "spouse_death_date": "2022-01-05"}
    found = records(history(**COUPLE, **deaths, exit_date="2022-09-01", exit_cause="payoff"))
    assert (found["months"].sum(), found["cause"].iloc[-1]) == (25, 0)


def test_widows_who_move_out_are_not_counted_as_couples():
    """Couples move at 0.2% a month and survivors at 1%, on lives that follow the table."""
    random, size = np.random.default_rng(4), 6000
    wife, husband = (random.geometric(1 - (1 - q) ** (1 / 12), size) - 1 for q in (0.05, 0.10))
    first, last = np.minimum(wife, husband), np.maximum(wife, husband)
    together = random.geometric(0.002, size) - 1
    move = np.where(together <= first, together, first + random.geometric(0.01, size))
    end = np.minimum(move, last)
    loans = history(
        size,
        **COUPLE,
        death_date=np.where(wife <= end, exit_dates(wife), np.datetime64("NaT")),
        spouse_death_date=np.where(husband <= end, exit_dates(husband), np.datetime64("NaT")),
        exit_date=exit_dates(end),
        exit_cause=np.where(move < last, "move_out", "death"),
    )
    fit = fit_terminations(loans, BASIS, END, {"death": [], "move_out": ["couple"], "payoff": None})
    for name, truth in {
        "death.intercept": 0,
        "move_out.intercept": np.log(0.01 / 0.99),
        "move_out.couple": np.log(0.002 / 0.998) - np.log(0.01 / 0.99),
    }.items():
        assert abs(fit.estimate(name).value - truth) < 3 * fit.estimate(name).standard_error
