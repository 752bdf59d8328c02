"""Economic paths that come from an outside forecaster."""

from dataclasses import dataclass

from jutaek.models.units import Floats


@dataclass(frozen=True)
class SuppliedPaths:
    """Arrays [month, path]. Row 0 is the first month after the valuation date."""

    short_rate: Floats | None  # yearly, holding at the start of the month
    house_index: Floats | None  # at the end of the month; 1 at the valuation date
