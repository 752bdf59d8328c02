"""What the review needs from a programme's inputs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

import pandas as pd

from jutaek.inputs.config.files import Files
from jutaek.inputs.config.schema import NewBusinessSection, ReviewFile
from jutaek.inputs.portfolio.tape_layouts import TapeLayout
from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.demand import Segment
from jutaek.models.pricing.equivalence import PricingBasis

POINTS_PER_YEAR = 128
POINTS_SEED = 0  # fixed, so that the base case does not depend on the seed of the random paths


@dataclass(frozen=True)
class Demand:
    contracts: Mapping[int, float]  # by calendar year
    mix: tuple[Segment, ...]  # empty: the programme's own


class DatedTerms(Protocol):
    def applied_to(self, loans: pd.DataFrame) -> pd.DataFrame:
        """The loans, with what their start dates imply."""

    def new_loans(self, config: NewBusinessSection, demand: Demand, basis: Basis) -> pd.DataFrame:
        """Future cohorts, each priced on the terms of its date."""

    def pricing(self, basis: Basis) -> PricingBasis | None:
        """The basis of the actuarial multiple, where the programme uses one."""


@dataclass(frozen=True)
class ProgrammeInputs:
    tape: TapeLayout
    new_tape: TapeLayout
    terms: Callable[[ReviewFile, Files], DatedTerms]
