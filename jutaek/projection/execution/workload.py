"""How much of a whole review is done, so that its progress bar can show the time left."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from jutaek.projection.kernel.records import LANES

# Effort is counted in rows projected over one full block of paths. These are rough.
_PER_BLOCK = 500  # its tables and the fund's accounts
_ONE_PATH = 0.12  # of a full block's time for each row
_REPORTS = 50_000  # writing them takes about as long as this


@runtime_checkable
class OverallProgress(Protocol):
    """A progress callback that also wants to know what share of the whole review is done."""

    def overall(self, share: float) -> None: ...


def effort(rows: int, paths: int | None) -> float:
    """Of one projection. With no paths, it is the base case."""
    blocks = -(-(paths or 1) // LANES)
    return _PER_BLOCK * blocks + rows * (
        _ONE_PATH * blocks + (1 - _ONE_PATH) * (paths or 0) / LANES
    )


@dataclass
class Workload:
    planned: float = 0.0  # 0: not known
    done: float = 0.0

    @property
    def share_done(self) -> float:
        """It never falls and never reaches 1, though a solver may take more steps than planned."""
        return self.done / (max(self.planned, self.done) + _REPORTS)
