"""A review's stresses: each is its own keys laid over the review's, and checked in the same way."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace

import pandas as pd

from jutaek.errors import InputError, Problem, Problems
from jutaek.inputs.config import cross_checks, opening_balances, region_checks
from jutaek.inputs.config.assumptions import Assumptions
from jutaek.inputs.config.basis import BasisBuilder
from jutaek.inputs.config.cross_checks import Loans
from jutaek.inputs.config.document import Document, overridden, validated
from jutaek.inputs.config.programme_keys import with_programme_keys
from jutaek.inputs.config.schema import (
    NewBusinessSection,
    ReviewFile,
    StressSection,
)
from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis
from jutaek.models.spec import Stress

FIXED_IN_A_STRESS = ("paths", "seed", "supplied_paths", "representative_loans")


class StressedKeys(Assumptions):
    new_business: NewBusinessSection | None = None


@dataclass(frozen=True)
class StatedStress:
    name: str
    config: StressedKeys
    basis: Basis

    def on_books(
        self,
        books: list[Loans],
        review: ReviewFile,
        unstressed: Basis,
        future_loans: Callable[[NewBusinessSection | None], Loans | None],
        known: Collection[Problem],
    ) -> Stress:
        """The stress, checked against the loans. Faults that are `known` are not repeated."""
        tape, found, new_loans = books[0], Problems(), None
        basis = opening_balances.with_unearned_fees(self.basis, self.config, tape, unstressed)
        if self.config.new_business != review.new_business:
            with found.gathering():
                own = future_loans(self.config.new_business)
                books, new_loans = ([tape, own], own.table) if own else ([tape], pd.DataFrame())
        found.add(*basis_faults(books, basis, self.config))
        if own_faults := in_stress(self.name, (p for p in found.found if p not in known)):
            raise InputError(*own_faults)
        return Stress(self.name, basis, new_loans)


def basis_faults(books: list[Loans], basis: Basis, config: Assumptions) -> Iterator[Problem]:
    """Why this basis cannot value these loans. The first book is the tape."""
    for book in books:
        yield from cross_checks.faults(book, basis, config)
    yield from region_checks.faults(books, basis)
    yield from cross_checks.path_faults(basis, config, [book.table for book in books])
    yield from opening_balances.faults(books[0], basis, config)


def read_stresses(
    document: Document, config: ReviewFile, builder: BasisBuilder, basis: Basis, problems: Problems
) -> list[StatedStress]:
    base = {name: document[name] for name in StressedKeys.model_fields if name in document}
    stresses = []
    for name, section in config.stresses.items():
        try:
            keys = overridden(base, _overrides(section, basis))
            if config.new_business is None:  # there is none to stress; no_effect_warnings says so
                keys.pop("new_business", None)
            stressed = validated(with_programme_keys(StressedKeys), keys)
            stresses.append(StatedStress(name, stressed, builder.build(stressed, basis)))
        except InputError as error:
            problems.add(*in_stress(name, error.problems))
    return stresses


def in_stress(name: str, problems: Iterable[Problem]) -> list[Problem]:
    return [replace(each, key=f"stresses.{name}.{each.key}".rstrip(".")) for each in problems]


def _overrides(section: StressSection, basis: Basis) -> Document:
    overrides = section.model_extra or {}
    if not overrides:
        cure = tr("Give it a key to override, such as economy.house_price_shock = -0.3.")
        raise InputError(Problem(tr("This stress changes nothing."), cure))
    random = overrides.get("stochastic", {})
    if random and basis.stochastic is None:
        message = tr("The review has no random paths.")
        raise InputError(Problem(message, tr("Remove this override."), key="stochastic"))
    for key in FIXED_IN_A_STRESS:
        if isinstance(random, dict) and key in random:
            message = tr("A stress shares the review's random numbers.")
            raise InputError(Problem(message, tr("Remove this override."), key=f"stochastic.{key}"))
    return overrides
