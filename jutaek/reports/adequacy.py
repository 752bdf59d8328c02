"""Whether the fund is adequate, for how long, and on what that rests, by fixed rules.

A fund is adequate while it is within its legal limits, its economic value is not below zero, its
cash lasts and it needs no government cover. Targets, standards and stresses qualify that verdict,
and never decide it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from jutaek.projection.accounts.measures import exceeds_limit
from jutaek.reports.results import Results

KEY_ASSUMPTIONS, KEY_STEPS = 3, 2  # the most that the finding names
_NOTHING = 0.5  # won or dollars. A smaller change is rounding


@dataclass(frozen=True)
class JudgedLimit:
    name: str
    limit: float
    standing: str  # law; benchmark, the programme's; own, the review's; or solvency
    verdict: str  # met, short or undecided


@dataclass(frozen=True)
class Event:
    """Something that has not happened by the valuation date."""

    name: str
    year: int | None  # its first, on the mean flows. None: not within the long view
    chance: float | None  # that it comes at any time. None: it is not followed on the paths


@dataclass(frozen=True)
class KeyAssumption:
    name: str  # as in `sensitivities`
    start: float | None  # None: no one figure states it
    long_run: float | None  # None: it stays as it starts
    step: float | None  # the adverse move, with its sign. None: sensitivities were not run
    relative: bool
    loss: float | None  # of economic value, from that move


@dataclass(frozen=True)
class Adequacy:
    """Wording sees this as `adequacy`."""

    verdict: str  # breach, deficit, undecided, temporary or adequate
    limits: tuple[JudgedLimit, ...]
    breach_by_rule: float | None  # capital by the accounting policy, if only that breaks the law
    borrows: bool  # at the valuation date, so that its cash cannot be said to run out
    last_year: int
    events: tuple[Event, ...]  # that would end adequacy, earliest first, with any new business
    in_run_off: Event | None  # the first of them with no new business, if that is sooner
    target_missed: Event | None  # the first target that is met today and missed later
    stresses_past_law: int  # those that pass a legal limit, where the unstressed fund does not
    assumptions: tuple[KeyAssumption, ...]
    steps: tuple[tuple[str, float], ...]  # the largest since the previous review


def assess(results: Results) -> Adequacy:
    limits = tuple(_judged_limits(results))
    breached = any(each.standing == "law" and each.verdict == "short" for each in limits)
    solvency = next(each.verdict for each in limits if each.standing == "solvency")
    book, years = results.milestones["book"].iloc[0], results.fiscal_years
    events = _events(results, limits, book, years)
    first = _earliest(events)
    closed = _earliest(_events(results, limits, "closed", results.closed_fiscal_years))
    if breached:
        verdict = "breach"
    elif solvency != "met":
        verdict = "deficit" if solvency == "short" else "undecided"
    else:
        verdict = "temporary" if first else "adequate"
    return Adequacy(
        verdict=verdict,
        limits=limits,
        breach_by_rule=None if breached else _breach_by_rule(results),
        borrows=borrows(results),
        last_year=int(years["year"].iloc[-1]),
        events=events,
        in_run_off=closed if closed and (not first or _order(closed) < _order(first)) else None,
        target_missed=_earliest(tuple(_targets(results, limits, book))),
        stresses_past_law=_stresses_past_law(results, book),
        assumptions=tuple(_key_assumptions(results)),
        steps=_key_steps(results),
    )


def _judged_limits(results: Results) -> Iterator[JudgedLimit]:
    programme, standards = results.programme, results.standards.table
    undecided = set(standards["name"][standards["verdict"] == "undecided"])
    undecided |= {"economic_value"} if _sign_is_in_doubt(results) else set()
    for row in results.limits.itertuples():
        if row.name in programme.legal_multiples:
            standing = "law"
        elif row.name == "economic_value":
            standing = "solvency"
        elif row.name == "capital_ratio" and row.limit == programme.minimum_capital_ratio:
            standing = "benchmark"
        else:
            standing = "own"
        verdict = "undecided" if row.name in undecided else "short" if row.breached else "met"
        yield JudgedLimit(row.name, row.limit, standing, verdict)


def _sign_is_in_doubt(results: Results) -> bool:
    """Whether more paths might put the mean economic value on the other side of zero."""
    spread = results.distribution
    if spread is None:
        return False
    if spread.unsettled:  # its interval is no guide
        return max(spread.mean, spread.unsettled.mean_without_them) >= 0
    return spread.mean_interval is None or spread.mean_interval[0] < 0 <= spread.mean_interval[1]


def borrows(results: Results) -> bool:
    return bool(results.fiscal_years["cash"].iloc[0] < 0)


def _breach_by_rule(results: Results) -> float | None:
    levels = results.programme.legal_multiples.values()
    capital = float(results.accounts.opening.set_index("name")["by_rule"]["capital_resources"])
    balance = results.headline.guarantee_balance
    return capital if any(exceeds_limit(balance, capital, each) for each in levels) else None


def _milestone(results: Results, book: str, name: str) -> Iterator[Event]:
    table = results.milestones
    for row in table[(table["book"] == book) & (table["event"] == name)].itertuples():
        year, chance = (None if pd.isna(each) else each for each in (row.year, row.chance))
        yield Event(name, year and int(year), chance and float(chance))


def falls_below(name: str, years: pd.DataFrame, ratio: float) -> Event:
    """When economic value first falls below that share of the balance."""
    below = years["economic_value"] < ratio * years["guarantee_balance"] - _NOTHING
    return Event(name, next(map(int, years["year"][below]), None), None)


def _events(
    results: Results, limits: tuple[JudgedLimit, ...], book: str, years: pd.DataFrame
) -> tuple[Event, ...]:
    """Of the legal limits, only the lowest that still holds."""
    names = [each.name for each in limits if each.standing == "law" and each.verdict == "met"][:1]
    names += ["government_cover"] + ["runs_out"] * (not borrows(results))
    events = [event for name in names for event in _milestone(results, book, name)]
    if results.headline.economic_value >= 0:
        events.append(falls_below("economic_value", years, 0.0))
    return tuple(sorted(events, key=_order))


def _targets(results: Results, limits: tuple[JudgedLimit, ...], book: str) -> Iterator[Event]:
    for each in limits:
        if each.standing in ("own", "benchmark") and each.verdict == "met":
            yield from _milestone(results, book, each.name)
            if each.name == "capital_ratio":
                yield falls_below(each.name, results.fiscal_years, each.limit)


def _order(event: Event) -> float:
    return event.year or float("inf")


def _earliest(events: tuple[Event, ...]) -> Event | None:
    return min((each for each in events if each.year), key=_order, default=None)


def _stresses_past_law(results: Results, book: str) -> int:
    lowest = next(iter(results.programme.legal_multiples), None)
    if not (results.stress_tests and lowest) or next(_milestone(results, book, lowest)).year:
        return 0
    table = results.stress_tests.milestones
    return int(table["year"][table["event"] == lowest].notna().sum())


def _key_assumptions(results: Results) -> Iterator[KeyAssumption]:
    """Without sensitivities, the two that set the race between a house and its balance."""
    if results.sensitivities is None:
        for name in ("house_growth", "short_rate"):
            yield KeyAssumption(name, *assumed(results, name), None, False, None)
        return
    table = results.sensitivities.assign(loss=-results.sensitivities[["down", "up"]].min(axis=1))
    for row in table[table["loss"] >= _NOTHING].head(KEY_ASSUMPTIONS).itertuples():
        step = -row.step if row.down < row.up else row.step
        yield KeyAssumption(row.name, *assumed(results, row.name), step, row.relative, row.loss)


def assumed(results: Results, name: str) -> tuple[float | None, float | None]:
    """An assumption's value at first, and in the long run if that differs."""
    basis = results.review.spec.basis
    economy, prices = basis.economy, basis.stochastic and basis.stochastic.house_price
    rate = next(each for each in results.drivers if each.name == "short_rate")
    growth = float(economy.house_growth.monthly(basis.valuation_month, 1)[0])
    discount = economy.discount_rate.shifted(economy.rate_shock.on_discounting).rates
    values = {
        "house_growth": (growth, economy.house_growth.rates[-1]),
        "short_rate": (rate.start, rate.long_run),
        "discount_rate": (discount[0], discount[-1]),
        "sale_ratio": (basis.recovery.sale_ratio, None),
        "mortality": (None if basis.termination.fitted else basis.mortality.force_multiplier, None),
        "house_volatility": (prices.volatility if prices else None, None),
    }
    start, long_run = values.get(name, (None, None))
    differs = start is not None and long_run is not None and abs(long_run - start) >= 5e-5
    return start, long_run if differs else None


def _key_steps(results: Results) -> tuple[tuple[str, float], ...]:
    if results.attribution is None:
        return ()
    changes = results.attribution.steps.set_index("name")["change"]
    sizes = changes.abs()
    largest = sizes[sizes >= _NOTHING].nlargest(KEY_STEPS).index
    return tuple((name, float(changes[name])) for name in largest)
