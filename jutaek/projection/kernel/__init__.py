"""The compiled monthly model. The base case and the random paths both run through it."""

from typing import NamedTuple

import numpy as np

from jutaek.models.units import Floats
from jutaek.programmes.interface import Programme
from jutaek.projection.kernel import records
from jutaek.projection.kernel.compilation import compiled_kernel
from jutaek.projection.kernel.definition import layout_of
from jutaek.projection.kernel.records import Records, Scenario, Workspace, blank

TILE = 48  # loans that go through each month together


class Rolled(NamedTuple):
    months: slice  # covered by `flows` and `movements`; the first is before any loan is in force
    flows: Floats  # [month, `Layout.flow_names`, path]
    movements: Floats  # [month, MOVEMENTS], the mean over the block's paths
    values: Floats  # [loan, VALUES], summed over the block's paths
    history: dict[str, Floats]  # [loan, month from 0] on the first path


def roll(
    programme: Programme, loans: Records, scenario: Scenario, kept: tuple[str, ...] = ()
) -> Rolled:
    """Project some loans over one block of paths. It releases the GIL, so threads can share it.

    `kept` is HISTORY or FULL_HISTORY, to have each loan's months as well as their sums.
    """
    opening, end = int(loans["first_month"].min()) - 1, int(loans["last_month"].max()) + 1
    months, lanes = end - opening, scenario.lanes
    layout = layout_of(programme)
    out = Workspace(
        opening=opening,
        states=blank(layout.state, TILE),
        rates=blank(records.DECREMENT_RATES, 1),
        flows=blank(layout.flows, months),
        movements=blank(records.MOVEMENT, months),
        values=blank(records.LOAN_VALUES, len(loans)),
        history=np.zeros((len(kept), len(loans), end)),
    )
    compiled_kernel(programme)(loans, scenario, out)
    return Rolled(
        months=slice(opening, end),
        flows=out.flows.view(float).reshape(months, len(layout.flow_names), -1)[:, :, :lanes],
        movements=out.movements.view(float).reshape(months, -1) / lanes,
        values=out.values.view(float).reshape(len(loans), -1),
        history=dict(zip(kept, out.history, strict=True)),
    )
