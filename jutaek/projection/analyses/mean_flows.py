"""A rerun's mean figures by year, put on the footing of the headline's paths and loans."""

from dataclasses import dataclass, replace

import numpy as np

from jutaek.models.assumptions.basis import Basis
from jutaek.models.units import Floats
from jutaek.projection.accounts.fiscal_years import value_before_cover
from jutaek.projection.accounts.statements import Yearly
from jutaek.projection.execution.outlook import NEVER_NEGATIVE
from jutaek.projection.execution.projection import Projection


@dataclass(frozen=True)
class MeanFlows:
    """A projection's means, without new business and with it."""

    basis: Basis
    year_ends: list[int]
    closed: Yearly
    open: Yearly

    @classmethod
    def of(cls, run: Projection) -> "MeanFlows":
        return cls(run.basis, run.year_ends, run.closed.mean, run.open.mean)

    def at_volume(self, volume: float) -> Yearly:
        """With so many times the new loans. Cash flows are in proportion to their number."""
        return {n: (1 - volume) * own + volume * self.open[n] for n, own in self.closed.items()}

    def corrected(self, unchanged: "MeanFlows", headline: "MeanFlows") -> "MeanFlows":
        """Less the sampling error of `unchanged`, which is the review on this rerun's paths.

        That is a control variate. The error from new loans is scaled to this rerun's number.
        """
        volume = self.open["entrants"].sum() / (unchanged.open["entrants"].sum() or 1.0)
        return replace(
            self,
            closed=_less_error(self.closed, unchanged.closed, headline.closed),
            open=_less_error(self.open, unchanged.at_volume(volume), headline.at_volume(volume)),
        )

    def starting_from(self, economic_value: float) -> "MeanFlows":
        """What that differs by runs off with the loans now in force."""
        in_force, name = self.closed["loans_in_force"], "discounted_future_value"
        gap = (economic_value - value_before_cover(self.closed)[0]) * in_force / (in_force[0] or 1)
        closed, opened = ({**book, name: book[name] + gap} for book in (self.closed, self.open))
        return replace(self, closed=closed, open=opened)


def _less_error(rerun: Yearly, unchanged: Yearly, headline: Yearly) -> Yearly:
    result = {}
    for name, own in rerun.items():
        rough, true = (_resized(each[name], len(own)) for each in (unchanged, headline))
        error = rough - true
        if name in NEVER_NEGATIVE:  # the error shrinks with the amount, and so cannot exceed it
            error *= np.divide(own, rough, out=np.ones(len(own)), where=rough > own.clip(0.0))
        result[name] = own - error
    return result


def _resized(values: Floats, length: int) -> Floats:
    """A stress may run longer than the review, whose last figures then stand."""
    return np.pad(values[:length], (0, max(length - len(values), 0)), "edge")
