"""The mix of new borrowers, moved to match one that was measured on a user's own loans."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from jutaek.models.assumptions.demand import Segment, household_of
from jutaek.programmes.khfc.new_business.borrowers import BorrowerMix


def mix_like(mix: BorrowerMix, segments: Sequence[Segment]) -> BorrowerMix:
    """`mix` with the segments' households, ages and mean house. Plans and regions stay."""
    shares = np.array([segment.share for segment in segments])
    kinds = np.array([household_of(segment) for segment in segments])
    ages = np.array([min(s.age, s.spouse_age or s.age) + 0.5 for s in segments])
    centre = float(np.average(ages, weights=shares))
    within_a_year = 1 / 12  # the variance of an exact age, given the whole one
    return replace(
        mix,
        households={kind: float(shares[kinds == kind].sum()) for kind in mix.households},
        age_centre=centre,
        age_deviation=float(np.sqrt(shares @ (ages - centre) ** 2 + within_a_year)),
        mean_house_value=float(shares @ [segment.house_value for segment in segments]),
    )
