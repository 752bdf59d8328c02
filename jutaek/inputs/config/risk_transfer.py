"""The [risk_transfer] section of a review file. See docs/reference/review-file.md."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Annotated, Self

from pydantic import model_validator

from jutaek.errors import InputError, Problem
from jutaek.inputs.config.fields import (
    AsList,
    Filled,
    Flag,
    Number,
    Section,
    Whole,
    fraction,
    within,
)
from jutaek.messages import tr
from jutaek.models.risk_transfer.deals import Deals
from jutaek.models.risk_transfer.loss_tranches import LossTranche
from jutaek.models.risk_transfer.survivor_bond import SurvivorBond

Size = Annotated[
    Number, within(0, unit="rate", positive=True)
]  # a share of the pool, and at most all of it
Level = Annotated[Number, within(0, unit="rate")]  # likewise, but it may be zero
Loading = Annotated[Number, fraction(0, 5)]
Years = Annotated[Whole, within(1, 100, counts="years")]


class BondSection(Section):
    face: Size
    years: Years
    attachment: Annotated[list[Level], AsList, Filled] | None = None
    attachment_multiple: Annotated[Number, fraction(0, 20, unit="plain")] | None = None
    cap: Size
    coupon: Annotated[Number, fraction(0, 0.5)] | None = None
    loading: Loading | None = None

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if self.coupon is not None:
            self.forbids(tr("beside a stated coupon"), "loading")
        return self.one_of("attachment", "attachment_multiple")

    def build(self, pool: float) -> SurvivorBond:
        return SurvivorBond(
            face=self.face * pool,
            years=self.years,
            cap=self.cap * pool,
            attachment=tuple(share * pool for share in self.attachment or ()),
            attachment_multiple=self.attachment_multiple,
            coupon=self.coupon,
            loading=self.loading or 0.0,
        )


class TrancheSection(Section):
    attachment: Level
    detachment: Size
    sold: Flag = True
    spread: Annotated[Number, fraction(0, 0.5)] | None = None
    loading: Loading | None = None

    @model_validator(mode="after")
    def _one_price(self) -> Self:
        if not self.sold:
            self.forbids(tr("on a tranche that the fund keeps"), "spread", "loading")
        if self.spread is not None:
            self.forbids(tr("beside a stated spread"), "loading")
        return self

    def build(self, name: str, pool: float) -> LossTranche:
        levels = (self.attachment * pool, self.detachment * pool)
        return LossTranche(name, *levels, self.sold, self.spread, self.loading or 0.0)


class TransferSection(Section):
    pool: Annotated[Number, within(1000, 1e18, "money")] | None = None
    survivor_bond: BondSection | None = None
    tranches: Annotated[dict[str, TrancheSection], Filled] | None = None
    tranche_years: Years | None = None

    @model_validator(mode="after")
    def _a_deal(self) -> Self:
        if self.tranches is None:
            self.one_of("survivor_bond", "tranches")
            self.forbids(tr("without tranches"), "tranche_years")
        return self

    def build(self, guarantee_balance: float) -> Deals:
        pool = self.pool or guarantee_balance
        if pool <= 0:
            message = tr("The guarantee balance is zero, so it cannot size the deals.")
            cure = tr("State the pool as an amount.")
            raise InputError(Problem(message, cure, key="risk_transfer.pool"))
        ordered = sorted((self.tranches or {}).items(), key=lambda item: item[1].attachment)
        bond = self.survivor_bond.build(pool) if self.survivor_bond else None
        tranches = tuple(tranche.build(name, pool) for name, tranche in ordered)
        return Deals(pool, bond, tranches, self.tranche_years)

    def faults(self) -> Iterator[Problem]:
        """Those across its keys, each named from within the section."""
        yield from _bond_faults(self.survivor_bond)
        yield from _tranche_faults(self.tranches or {})


def _too_large(key: str, share: float) -> Iterator[Problem]:
    if share > 1:
        message = tr(
            "The deal is larger than its pool: this is {share:g} times the pool.", share=share
        )
        yield Problem(message, tr("Give a share of the pool, such as 0.3 for 30%."), key=key)


def _bond_faults(bond: BondSection | None) -> Iterator[Problem]:
    if bond is None:
        return
    yield from _too_large("survivor_bond.face", bond.face)
    yield from _too_large("survivor_bond.cap", bond.cap)
    levels, key = bond.attachment or [], "survivor_bond.attachment"
    if levels and max(levels) >= bond.cap:
        message = tr(
            "An attachment of {attachment:g} is not below the cap of {cap:g}.",
            attachment=max(levels),
            cap=bond.cap,
        )
        yield Problem(message, tr("Lower it, or raise the cap."), key=key)
    if len(levels) > bond.years:
        message = tr(
            "There are {count} levels for {years} years.", count=len(levels), years=bond.years
        )
        yield Problem(message, tr("Give at most one for each year."), key=key)


def _tranche_faults(tranches: Mapping[str, TrancheSection]) -> Iterator[Problem]:
    for name, tranche in tranches.items():
        key = f"tranches.{name}.detachment"
        yield from _too_large(key, tranche.detachment)
        if tranche.detachment <= tranche.attachment:
            message = tr(
                "It is not above the attachment of {attachment:g}.", attachment=tranche.attachment
            )
            yield Problem(message, tr("Give the level at which the tranche is used up."), key=key)
    for (first, a), (second, b) in combinations(tranches.items(), 2):
        bottom, top = max(a.attachment, b.attachment), min(a.detachment, b.detachment)
        if bottom < top:
            message = tr(
                "Tranches {first} and {second} overlap, from {bottom:g} to {top:g}.",
                first=first,
                second=second,
                bottom=bottom,
                top=top,
            )
            cure = tr("Let each attach no lower than the one below it detaches.")
            yield Problem(message, cure, key=f"tranches.{second}")
