"""The compiled monthly model. The base case and the random paths both run through it."""

from collections.abc import Iterable, Iterator
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np

from jutaek.models.units import Floats
from jutaek.programmes.interface import Programme
from jutaek.projection.kernel import records
from jutaek.projection.kernel.compilation import compiled_kernel
from jutaek.projection.kernel.definition import layout_of
from jutaek.projection.kernel.records import Records, Scenario, Workspace, blank

TILE = 48  # loans that go through each month together; their states fit the second-level cache


class Rolled(NamedTuple):
    months: slice  # covered by `flows` and `movements`; the first is before any loan is in force
    flows: Floats  # [month, `Layout.flow_names`, path]
    movements: Floats  # [month, MOVEMENTS], the mean over the block's paths
    values: Floats  # [loan, VALUES], summed over the block's paths
    history: dict[str, Floats]  # [loan, month from 0] on the first path


def roll(
    programme: Programme,
    loans: Records,
    scenario: Scenario,
    kept: tuple[str, ...] = (),
    states: Records | None = None,
) -> Rolled:
    """Project some loans over one block of paths. It releases the GIL, so threads can share it.

    `kept` is HISTORY or FULL_HISTORY, to have each loan's months as well as their sums. `states`,
    with room for every loan, is left holding each as its last month ends.
    """
    (rolled,) = roll_in_stages(programme, loans, scenario, [len(loans)], kept, states)
    return rolled


def roll_in_stages(
    programme: Programme,
    loans: Records,
    scenario: Scenario,
    stops: Iterable[int],
    kept: tuple[str, ...] = (),
    states: Records | None = None,
) -> Iterator[Rolled]:
    """As `roll`, with the totals so far after the loans before each of `stops`.

    Each stage adds to the flows that the one before it gave, in place.
    """
    opening, end = _span(loans)
    months, lanes = end - opening, scenario.lanes
    layout = layout_of(programme)
    flows, movements = blank(layout.flows, months), blank(records.MOVEMENT, months)
    values = blank(records.LOAN_VALUES, len(loans))
    states = blank(layout.state, TILE) if states is None else states
    history = np.zeros((len(loans), len(kept), end))
    for rows in starmap(slice, pairwise((0, *stops))):
        first, last = _span(loans[rows])
        own = slice(first - opening, last - opening)
        out = Workspace(
            opening=first,
            states=states,
            rates=blank(records.DECREMENT_RATES, 1),
            lives=blank(records.SURVIVAL, 2),
            flows=flows[own],
            movements=movements[own],
            values=values[rows],
            history=history[rows],
        )
        compiled_kernel(programme)(loans[rows], scenario, out)
        yield Rolled(
            months=slice(opening, end),
            flows=flows.view(float).reshape(months, len(layout.flow_names), -1)[:, :, :lanes],
            movements=movements.view(float).reshape(months, -1) / lanes,
            values=values.view(float).reshape(len(loans), -1),
            history=dict(zip(kept, history.swapaxes(0, 1), strict=True)),
        )


def _span(loans: Records) -> tuple[int, int]:
    return int(loans["first_month"].min()) - 1, int(loans["last_month"].max()) + 1
