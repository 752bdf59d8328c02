"""A deal file. docs/reference/calculators.md describes each key."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from jutaek.errors import InputError, Problem
from jutaek.inputs.config.document import (
    Document,
    line_of,
    require_known_format,
    validated,
    with_settings,
)
from jutaek.inputs.config.fields import (
    AsList,
    Filled,
    Flag,
    Number,
    Rate,
    Section,
    Volatility,
    Whole,
    fraction,
    refusal,
    within,
)
from jutaek.inputs.tabular.source import locate
from jutaek.inputs.toml_files import read_toml
from jutaek.markets.inputs.prepayment import Positive, PrepaymentSection
from jutaek.markets.models.deal import SENIOR, Calls, Deal, Market, Tranche
from jutaek.markets.models.mbs_study import quote_faults
from jutaek.markets.models.pool import Loans
from jutaek.messages import tr
from jutaek.models.assumptions.economy import Cir, Vasicek

FORMAT = 1
EXAMPLES = {path.stem: path for path in sorted((Path(__file__).parents[1] / "data").glob("*.toml"))}
MOST_CELLS = 40_000_000  # paths × months × (tranches + 8), which takes about 1.5 GB

Part = Literal["tranches", "calls", "pool", "prepayment", "market"]
Amount = Annotated[Number, within(0, 1e18, positive=True)]
Months = Annotated[Whole, within(0, 720)]
Term = Annotated[Whole, within(1, 720)]
Coupon = Annotated[Number, fraction(0, 0.3)]


class LoansSection(Section):
    balance: Amount
    rate: Coupon
    remaining_months: Term
    age_months: Months
    amortisation: Literal["level_payment", "level_principal"]
    servicing_rate: Annotated[Number, fraction(0, 0.04)]


class TrancheSection(Section):
    name: Annotated[str, Filled]
    face: Amount
    coupon: Coupon
    maturity_months: Term
    lock_out_months: Months | None = None
    subordinate: Flag = False


class CallsSection(Section):
    rule: Literal["with_cash", "when_cheaper"]
    reserve_months: Months


class RateModelSection(Section):
    model: Literal["cir", "vasicek"]
    speed: Positive
    mean: Rate
    volatility: Volatility

    def build(self) -> Cir | Vasicek:
        return (Cir if self.model == "cir" else Vasicek)(self.speed, self.mean, self.volatility)


class MarketSection(Section):
    short_rate: Rate
    rate_model: RateModelSection | None = None
    spread: Annotated[Number, fraction(-0.1, 0.5)]
    paths: Annotated[Whole, within(1)] | None = None
    seed: Annotated[Whole, within(0)] | None = None
    prices: dict[str, Number] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _cir_is_positive(self) -> Self:
        model = self.rate_model
        if model and model.model == "cir" and (model.mean <= 0 or self.short_rate < 0):
            message = tr("CIR needs a mean above zero, and a starting rate that is not below zero.")
            raise refusal(
                message, tr('For negative rates, use model = "vasicek".'), key="rate_model"
            )
        return self


class Source(Section):
    status: Literal["sourced", "fitted", "assumed"]
    note: str = ""


class DealFile(Section):
    format: Annotated[Whole, within(FORMAT, FORMAT)]
    name: str
    structure: Literal["pass_through", "pay_through"]
    payment_months: Whole
    tranches: Annotated[list[TrancheSection], Filled]
    calls: CallsSection | None = None
    pool: Annotated[list[LoansSection], AsList, Filled]
    prepayment: PrepaymentSection
    market: MarketSection
    sources: dict[Part, Source] = Field(default_factory=dict)


@dataclass(frozen=True)
class LoadedDeal:
    deal: Deal
    prices: Mapping[str, float]
    sources: Mapping[str, Source]  # for each part of the file
    document: Document  # as it was written, with any overrides


def example(name: str) -> Path:
    if name not in EXAMPLES:
        cure = tr("Choose from: {names}.", names=", ".join(EXAMPLES))
        raise InputError(Problem(tr("There is no example {name}.", name=name), cure, key="example"))
    return EXAMPLES[name]


def load_deal(path: Path, settings: Mapping[str, Any] | None = None) -> LoadedDeal:
    """`settings` overrides dotted keys, as in a review."""
    path, changed = locate(path), settings or {}
    original = read_toml(path)
    try:
        return read_deal(with_settings(original, changed), changed)
    except InputError as error:
        raise InputError(*(_placed(each, path, changed) for each in error.problems)) from None


def read_deal(document: Document, changed: Mapping[str, Any] | None = None) -> LoadedDeal:
    require_known_format(document, FORMAT)
    stated = validated(DealFile, document)
    deal = _build(stated)
    if problems := [*_tranche_faults(stated), *_call_faults(stated), *_deal_faults(stated, deal)]:
        raise InputError(*problems)
    return LoadedDeal(deal, stated.market.prices, _sources(stated, changed or {}), document)


def _build(stated: DealFile) -> Deal:
    market, calls = stated.market, stated.calls
    model = market.rate_model.build() if market.rate_model else None
    return Deal(
        name=stated.name,
        pool=tuple(Loans(**dict(loans)) for loans in stated.pool),
        prepayment=stated.prepayment.build(),
        tranches=tuple(Tranche(**dict(tranche)) for tranche in stated.tranches),
        payment_months=stated.payment_months,
        calls=Calls(**dict(calls)) if calls else None,
        market=Market(market.short_rate, model, market.spread, market.paths or 1, market.seed or 0),
    )


def _tranche_faults(stated: DealFile) -> Iterator[Problem]:
    tranches, period = stated.tranches, stated.payment_months
    if period not in (1, 3, 6, 12):
        yield Problem(
            tr("It cannot be {value}.", value=period),
            tr("Give 1, 3, 6 or 12."),
            key="payment_months",
        )
        period = 1
    if all(tranche.subordinate for tranche in tranches):
        yield Problem(tr("The deal has no senior tranche."), tr("Add one."), key="tranches")
    for n, tranche in enumerate(tranches, start=1):
        if tranche.name in (SENIOR, *(other.name for other in tranches[: n - 1])):
            cure = tr(
                "Give each tranche its own. {senior} stands for the senior ones together.",
                senior=SENIOR,
            )
            yield Problem(
                tr("The name {name} is taken.", name=tranche.name), cure, key=f"tranches[{n}].name"
            )
        if tranche.maturity_months % period:
            key, cure = (
                f"tranches[{n}].maturity_months",
                tr("Give a multiple of {period}.", period=period),
            )
            yield Problem(
                tr(
                    "Month {month} is no payment date.",
                    month=tranche.maturity_months,
                ),
                cure,
                key=key,
            )
    for n, (before, after) in enumerate(pairwise(tranches), start=2):
        if before.subordinate and not after.subordinate:
            message = tr(
                "The senior tranche {senior} follows the subordinate {subordinate}.",
                senior=after.name,
                subordinate=before.name,
            )
            yield Problem(message, tr("List the senior ones first."), key=f"tranches[{n}]")
        elif after.maturity_months <= before.maturity_months:
            message = tr(
                "Tranches {first} and {second} overlap: {second} is repaid second, but matures in "
                "month {month}, which is not after month {earlier_month}.",
                first=before.name,
                second=after.name,
                month=after.maturity_months,
                earlier_month=before.maturity_months,
            )
            cure = tr("List the tranches in order, each with a later maturity than the last.")
            yield Problem(message, cure, key=f"tranches[{n}].maturity_months")


def _call_faults(stated: DealFile) -> Iterator[Problem]:
    passes = stated.structure == "pass_through"
    if passes and stated.calls:
        yield Problem(tr("This has no effect on a pass-through."), tr("Remove it."), key="calls")
    if not passes and not stated.calls:
        cure = tr("Add [calls], with a rule and reserve_months.")
        yield Problem(tr("A pay-through deal must say when its issuer calls."), cure, key="calls")
    for n, tranche in enumerate(stated.tranches, start=1):
        key = f"tranches[{n}].lock_out_months"
        if tranche.lock_out_months is None:
            continue
        if passes or tranche.subordinate:
            message = tr("Only a senior tranche of a pay-through deal has a lock-out.")
            yield Problem(message, tr("Remove it."), key=key)
        elif tranche.lock_out_months >= tranche.maturity_months:
            cure = tr("Shorten it, or leave it out for a tranche that cannot be called.")
            yield Problem(tr("The lock-out lasts until maturity."), cure, key=key)


def _deal_faults(stated: DealFile, deal: Deal) -> Iterator[Problem]:
    issued, market = sum(tranche.face for tranche in deal.tranches), stated.market
    if issued > deal.pool_balance * (1 + 1e-14):
        message = tr(
            "The deal is larger than its pool: the tranches come to {issued:,.0f}, and the "
            "mortgages to {pool_balance:,.0f}.",
            issued=issued,
            pool_balance=deal.pool_balance,
        )
        yield Problem(message, tr("Lower the faces, or enlarge the pool."), key="tranches")
    random = market.rate_model is not None or deal.prepayment.is_random
    for key in ("paths", "seed"):
        if random and getattr(market, key) is None:
            yield Problem(
                tr("A random model needs this key."), tr("State it."), key=f"market.{key}"
            )
    if (most := MOST_CELLS // (deal.months * (len(deal.tranches) + 8))) < deal.market.paths:
        message = tr("So many paths would take too much memory for this deal.")
        yield Problem(message, tr("Use {most:,} or fewer.", most=most), key="market.paths")
    for name, price in market.prices.items():
        yield from quote_faults(deal, name, price, f"market.prices.{name}")


def _sources(stated: DealFile, changed: Mapping[str, Any]) -> dict[str, Source]:
    """A part is assumed unless it is marked. So is one that was changed: its note is stale."""
    parts: tuple[Part, ...] = ("tranches", "calls", "pool", "prepayment", "market")
    sources = {}
    for part in filter(lambda name: getattr(stated, name), parts):
        keys = [key for key in changed if key.partition(".")[0] == part]
        overridden = Source(status="assumed", note=f"Overridden: {', '.join(keys)}.")
        sources[str(part)] = (
            overridden if keys else stated.sources.get(part, Source(status="assumed"))
        )
    return sources


def _placed(problem: Problem, path: Path, changed: Mapping[str, Any]) -> Problem:
    if any(f"{problem.key}.".startswith((f"{key}.", f"{key}[")) for key in changed):
        return replace(problem, file="command line")
    # An entry of a list is named by its number, since its key may stand on many lines.
    text = path.read_text(encoding="utf-8-sig", errors="ignore").replace("\0", "")
    row = None if "[" in problem.key else line_of(text, problem.key)
    return replace(problem, file=str(path), row=row)
