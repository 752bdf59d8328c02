"""The monthly multinomial logit of death, move-out and payoff.

Given that a month ended in one cause or in none, the multinomial logit is a binary logit with the
same coefficients. So each cause is one binomial GLM, which can take the life table as an offset.
"""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from statsmodels.genmod.families import Binomial
from statsmodels.genmod.generalized_linear_model import GLM

from jutaek.errors import InputError, Problem, Problems, suggest
from jutaek.fitting.experience import actual_against_expected
from jutaek.fitting.exposure import (
    IN_FORCE,
    Observation,
    assumed_end,
    exposure_records,
    observed_loans,
)
from jutaek.fitting.loan_months import ExperienceBasis
from jutaek.fitting.notes import caution
from jutaek.messages import joined, tr
from jutaek.models.assumptions.fits import (
    BOTH_ALIVE,
    Cell,
    Estimate,
    Fit,
    Note,
    baseline_gap,
    baseline_table,
)
from jutaek.models.assumptions.termination import CAUSES, COVARIATES
from jutaek.models.units import Floats, month_label

EXITS_PER_COEFFICIENT = 10
QUIET_MONTHS = 3  # with no exit at the end of a history, before it draws a caution
UNRECORDED_INTERCEPT = -30.0  # the intercept of a cause that the history does not record
_BALANCE_COLUMNS = (
    *("initial_house_value", "initial_balance", "initial_payment", "margin", "annual_fee_rate"),
)
CAUSE_NAMES = {"death": tr("death"), "move_out": tr("move_out"), "payoff": tr("payoff")}
ONE_INDEX = tr(
    "Every house follows the one index given, whatever its region. Where regions moved "
    "apart, the effects of house growth and equity are measured less well."
)

# For each cause, its covariates beside the intercept; None for a cause that is never recorded.
Covariates = Mapping[str, Sequence[str] | None]


@dataclass(frozen=True)
class _Trials:
    """The months in which a loan met one cause or stayed, and the mean baseline odds in them."""

    exits: Floats
    months: Floats
    odds: Floats


def _first_deaths(history: pd.DataFrame) -> int:
    """How many couples have a recorded death."""
    died = history["death_date"].notna() | history["spouse_death_date"].notna()
    return int((died & history["spouse_birth_date"].notna()).sum())


def default_covariates(
    history: pd.DataFrame, basis: ExperienceBasis
) -> dict[str, Sequence[str] | None]:
    """Age and household for every cause; for payoff, all else that the data allow."""
    lives = ["age", "couple"] if history["spouse_birth_date"].isna().nunique() > 1 else ["age"]
    possible = [name for name in COVARIATES[3:] if not _missing_input(name, history, basis)]
    # Once first deaths are known, a couple ends by death only if both die in one month.
    return {
        "death": ["age"] if _first_deaths(history) else lives,
        "move_out": lives,
        "payoff": lives + possible,
    }


def fit_terminations(
    history: pd.DataFrame,
    basis: ExperienceBasis,
    observation: Observation,
    covariates: Covariates,
    against: Fit | None = None,
    least_exits: int = EXITS_PER_COEFFICIENT,
) -> Fit:
    """Expected exits are those of the earlier fit `against`, or else of this one.

    A cause with fewer than `least_exits` for each coefficient keeps the estimates of `against`.
    """
    _check_covariates(covariates, history, basis)
    if against is not None:
        _check_comparable(against, history, basis)
    loans = observed_loans(history, observation)
    records = exposure_records(loans, basis, observation.year_end)
    problems = Problems()
    estimates: list[Estimate] = []
    thin: list[Note] = []
    for cause in CAUSES:
        chosen, exits = covariates[cause], int(_trials(cause, records).exits.sum())
        coefficients = 0 if chosen is None else len({"intercept", *chosen})
        if against is not None and exits < least_exits * coefficients:
            estimates += [e for e in against.estimates if e.name.startswith(f"{cause}.")]
            thin.append(_not_refitted(cause, exits))
            continue
        with problems.gathering():
            estimates += _fit_cause(cause, records, chosen, least_exits)
        if exits < EXITS_PER_COEFFICIENT * coefficients:
            thin.append(_few_exits(cause, exits))
    problems.raise_any()
    last = int(loans["last_month"].max())
    diagnostics: dict[str, Cell] = {
        "loans": len(loans),
        "observations": int(records["months"].sum()),
        "first": month_label(int(loans["first_month"].min())),
        "last": month_label(last),
    }
    settings = {
        "no_payoff_under_water": basis.no_payoff_under_water,
        "year_end": observation.year_end,
        "couples_alive_at": "start" if observation.couples_alive_at_start else "observation",
        BOTH_ALIVE: _first_deaths(loans) > 0,
    }
    notes = (*_warnings(loans, records, observation, covariates), *thin, *_death_notes(loans))
    fitted = {name for names in covariates.values() for name in names or ()}
    if basis.no_payoff_under_water or fitted & {"house_growth", "equity"}:
        notes += (caution(ONE_INDEX),)
    fit = Fit("terminations", "multinomial-logit", tuple(estimates), diagnostics, settings, notes)
    experience = actual_against_expected(records, against or fit)
    return replace(fit, tables=(*experience, baseline_table(basis.mortality, last // 12)))


def _not_refitted(cause: str, exits: int) -> Note:
    return caution(
        tr(
            "{exits:,} exits by {cause} are too few to fit, so it keeps the earlier fit's "
            "estimates.",
            exits=exits,
            cause=CAUSE_NAMES[cause],
        )
    )


def _few_exits(cause: str, exits: int) -> Note:
    return caution(
        tr(
            "The estimates for {cause} rest on only {exits:,} exits.",
            cause=CAUSE_NAMES[cause],
            exits=exits,
        )
    )


def _death_notes(loans: pd.DataFrame) -> Iterator[Note]:
    if first := _first_deaths(loans):
        yield caution(
            tr("{count:,} couples count as one life after a recorded death.", count=first)
        )
    elif loans["spouse_birth_date"].notna().any():
        yield caution(
            tr(
                "The history records no first death, so a widow or widower still counts as a "
                "couple. Give death_date and spouse_death_date if you have them."
            )
        )
    moved = loans["ended_by_last_death"] & (loans["exit_cause"] != "death")
    if count := int(moved.sum()):
        yield caution(
            tr(
                "{count:,} loans with no exit, or one by another cause, count as ended by their "
                "last borrower's death.",
                count=count,
            )
        )


def _missing_input(name: str, history: pd.DataFrame, basis: ExperienceBasis) -> list[str]:
    """What a covariate takes that has not been given."""
    lacks = []
    if name in ("house_growth", "equity") and basis.prices is None:
        lacks.append("--prices")
    if name in ("short_rate", "equity") and basis.rates is None:
        lacks.append("--rates")
    if name == "equity":
        lacks += [
            tr("{column} for every loan", column=c)
            for c in _BALANCE_COLUMNS
            if history[c].isna().any()
        ]
    return lacks


def _check_covariates(
    covariates: Covariates, history: pd.DataFrame, basis: ExperienceBasis
) -> None:
    problems = Problems()
    for cause, names in covariates.items():
        for name in names or ():
            if name not in COVARIATES:
                cure = suggest(name, COVARIATES)
                message = tr("{name} is not a covariate.", name=name)
                problems.add(Problem(message, cure, key=_flag(cause)))
            elif lacks := _missing_input(name, history, basis):
                message = tr("{name} takes {inputs}.", name=name, inputs=joined(", ", lacks))
                problems.add(Problem(message, tr("Give them, or leave it out."), key=_flag(cause)))
    if basis.no_payoff_under_water and (lacks := _missing_input("equity", history, basis)):
        message = tr(
            "Telling when a loan is under water takes {inputs}.", inputs=joined(", ", lacks)
        )
        problems.add(Problem(message, tr("Give them."), key="--no-payoff-under-water"))
    problems.raise_any()


def _check_comparable(against: Fit, history: pd.DataFrame, basis: ExperienceBasis) -> None:
    names = (estimate.name.partition(".")[2] for estimate in against.estimates)
    needs = dict.fromkeys(lack for name in names for lack in _missing_input(name, history, basis))
    if baseline_gap(against, basis.mortality) > 1e-3:
        needs[tr("its own life table, improvement and trend")] = None
    if against.settings.get("no_payoff_under_water") != basis.no_payoff_under_water:
        needs[tr("its own choice of --no-payoff-under-water")] = None
    if needs:
        message = tr("The earlier fit takes {inputs}.", inputs=joined("; ", needs))
        raise InputError(Problem(message, tr("See the settings in its file."), key="--against"))


def _flag(cause: str) -> str:
    return "--" + cause.replace("_", "-")


def _trials(cause: str, records: pd.DataFrame) -> _Trials:
    exits = (records["cause"] == CAUSES.index(cause)).to_numpy(dtype=float)
    if cause == "payoff":
        exits = exits * records["exit_may_pay_off"].to_numpy()
    months = records["payoff_stays" if cause == "payoff" else "stays"].to_numpy() + exits
    if cause != "death":
        return _Trials(exits, months, np.ones(len(months)))
    odds = records["stay_odds"].to_numpy() + exits * records["exit_odds"].to_numpy()
    return _Trials(exits, months, odds / np.maximum(months, 1))


def _fit_cause(
    cause: str, records: pd.DataFrame, chosen: Sequence[str] | None, least_exits: int
) -> list[Estimate]:
    def refusal(message: str, cure: str) -> InputError:
        return InputError(Problem(message, cure, key=_flag(cause)))

    trials = _trials(cause, records)
    exits, called = int(trials.exits.sum()), CAUSE_NAMES[cause]
    if chosen is None:
        if exits or cause == "death":
            message = tr(
                "{cause} cannot be left out: {exits:,} loans ended so.", cause=called, exits=exits
            )
            raise refusal(message, tr("Fit it."))
        return [Estimate(f"{cause}.intercept", UNRECORDED_INTERCEPT)]
    names = [name for name in COVARIATES if name == "intercept" or name in chosen]
    fewer = tr(
        "List fewer covariates in {flag}; `intercept` alone fits one constant.", flag=_flag(cause)
    )
    if exits < least_exits * len(names):
        unrecorded = tr("If the history does not record it, give {flag} never.", flag=_flag(cause))
        raise refusal(
            tr(
                "{exits:,} exits by {cause} are too few for {count} coefficients: {least_exits} "
                "are needed for each.",
                exits=exits,
                cause=called,
                count=len(names),
                least_exits=least_exits,
            ),
            unrecorded
            if exits == 0 and cause != "death"
            else fewer + " " + tr("Or lower --least-exits."),
        )
    if np.any(trials.exits * (trials.odds <= 0)):
        raise refusal(
            tr("A loan ended by death where the life table has none."), tr("Check the table.")
        )
    used = (trials.months > 0) & (trials.odds > 0)
    design = records.loc[used, names].to_numpy()
    trials = _Trials(trials.exits[used], trials.months[used], trials.odds[used])
    if flaw := _why_not_estimable(design, trials.exits > 0, names):
        raise refusal(tr("For {cause}, {flaw}.", cause=called, flaw=flaw), fewer)
    found = _logit(design, trials)
    if found is None:
        raise refusal(tr("The fit of {cause} did not converge.", cause=called), fewer)
    return [Estimate(f"{cause}.{n}", *map(float, x)) for n, *x in zip(names, *found, strict=True)]


def _why_not_estimable(design: Floats, exited: np.ndarray, names: list[str]) -> str:
    """Why these covariates have no finite estimates, if that can be seen beforehand."""
    for name, values in list(zip(names, design.T, strict=True))[1:]:
        if np.ptp(values) < 1e-12:
            return tr("{name} is the same for every loan", name=name)
        if values[exited].max() == values.min() or values[exited].min() == values.max():
            return tr(
                "every exit has the same {name}, which separates them from the loans that stay",
                name=name,
            )
    if len(names) > 2 and np.linalg.eigvalsh(np.corrcoef(design[:, 1:].T)).min() < 1e-8:
        return tr("one of {names} follows from the others", names=", ".join(names[1:]))
    return ""


def _logit(design: Floats, trials: _Trials) -> tuple[Floats, Floats] | None:
    """Coefficients and standard errors, or None if they run away."""
    start = np.zeros(design.shape[1])
    start[0] = np.log(trials.exits.sum() / (trials.months @ trials.odds))
    outcomes = np.c_[trials.exits, trials.months - trials.exits]
    model = GLM(outcomes, design, Binomial(), offset=np.log(trials.odds), hasconst=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # failure is judged below, and reported as an error
        try:
            # Newton's method keeps no copies of the design, as the default, IRLS, does.
            found = model.fit(start, maxiter=40, method="newton", max_start_irls=0)
            errors = np.asarray(found.bse)
        except (np.linalg.LinAlgError, ValueError):
            return None
    # Under separation the likelihood flattens out, and an effect's error becomes enormous.
    settled = found.mle_retvals["converged"] and np.all(errors * design.std(axis=0) < 10)
    return (np.asarray(found.params), errors) if settled else None


def _warnings(
    loans: pd.DataFrame, records: pd.DataFrame, observation: Observation, covariates: Covariates
) -> tuple[Note, ...]:
    notes = []
    if observation.as_of is None:
        notes.append(assumed_end(int(loans["last_month"].max())))
    last_exit = loans.loc[loans["cause"] != IN_FORCE, "last_month"].max()
    if (quiet := int(loans["last_month"].max() - last_exit)) >= QUIET_MONTHS:
        notes.append(
            caution(
                tr(
                    "No loan ended in the last {quiet} months observed. If the history stops "
                    "earlier than that, the fitted rates are too low: check --as-of.",
                    quiet=quiet,
                )
            )
        )
    if unseen := int((loans["exit_date"].notna() & (loans["cause"] == IN_FORCE)).sum()):
        notes.append(
            caution(
                tr(
                    "{unseen:,} exits fall outside the whole months observed, and are not counted.",
                    unseen=unseen,
                )
            )
        )
    payoffs = records[records["cause"] == CAUSES.index("payoff")]
    if barred := int((payoffs["exit_may_pay_off"] == 0).sum()):
        notes.append(
            caution(
                tr(
                    "{barred:,} payoffs happened under water, where the model allows none. They "
                    "count as actual exits, but not in the estimates.",
                    barred=barred,
                )
            )
        )
    if any({"age", "duration"} & set(names or ()) for names in covariates.values()):
        years = round(10 * records["duration"].max()) + 1
        notes.append(
            caution(
                tr(
                    "The history covers {years} policy years. A projection carries the effects "
                    "of age and duration beyond it in a straight line.",
                    years=years,
                )
            )
        )
    return tuple(notes)
