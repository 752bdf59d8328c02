"""The compiled monthly model. The base case and the random paths both run through it."""

from collections.abc import Callable
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import numpy as np

from jutaek.models.assumptions.termination import AGE_CENTRE
from jutaek.models.units import Floats
from jutaek.programmes.hecm import kernel as hecm
from jutaek.programmes.khfc import kernel as khfc
from jutaek.projection.kernel import records
from jutaek.projection.kernel.arithmetic import compiled
from jutaek.projection.kernel.loop import roll_forward
from jutaek.projection.kernel.records import Records, Scenario, Workspace, blank

TILE = 48  # loans


class Rolled(NamedTuple):
    months: slice  # those that the next two cover, from the one before any loan is in force
    flows: Floats  # [month, PATH_FLOWS, path]
    movements: Floats  # [month, MOVEMENTS], the mean over the block's paths
    values: Floats  # [loan, VALUES], summed over the block's paths
    history: dict[str, Floats]  # [loan, month from 0] on the first path


def roll(programme: str, loans: Records, scenario: Scenario, kept: tuple[str, ...] = ()) -> Rolled:
    """Project some loans over one block of paths. It releases the GIL, so threads can share it.

    `kept` is HISTORY or FULL_HISTORY, to have each loan's months as well as their sums.
    """
    opening, end = int(loans["first_month"].min()) - 1, int(loans["last_month"].max()) + 1
    months, lanes = end - opening, scenario.lanes
    out = Workspace(
        opening=opening,
        states=blank(records.STATE, TILE),
        exits=blank(records.DECREMENT_RATES, 1),
        flows=blank(records.FLOWS, months),
        movements=blank(records.MOVEMENT, months),
        values=blank(records.LOAN_VALUES, len(loans)),
        history=np.zeros((len(kept), len(loans), end)),
    )
    _kernel_of(programme)(loans, scenario, out)
    return Rolled(
        months=slice(opening, end),
        flows=out.flows.view(float).reshape(months, len(records.PATH_FLOWS), -1)[:, :, :lanes],
        movements=out.movements.view(float).reshape(months, -1) / lanes,
        values=out.values.view(float).reshape(len(loans), -1),
        history=dict(zip(kept, out.history, strict=True)),
    )


@cache
def _kernel_of(programme: str) -> Callable[..., None]:
    # numba would reuse its cache after a change to any file but this one. What a function closes
    # over is part of its cache key, so each one closes over a hash of the whole kernel.
    sources = sorted(Path(__file__).parent.glob("*.py"))
    version = (sha256(b"".join(path.read_bytes() for path in sources)).hexdigest(), AGE_CENTRE)

    def khfc_kernel(loans: Records, scenario: Scenario, out: Workspace) -> None:
        _ = version
        roll_forward(khfc.run_month, loans, scenario, out)

    def hecm_kernel(loans: Records, scenario: Scenario, out: Workspace) -> None:
        _ = version
        roll_forward(hecm.run_month, loans, scenario, out)

    kernel = {"khfc": khfc_kernel, "hecm": hecm_kernel}[programme]
    try:
        return compiled(cache=True)(kernel)
    except RuntimeError:  # neither the install folder nor the user's cache folder is writable
        return compiled()(kernel)
