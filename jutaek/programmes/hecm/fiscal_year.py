"""The US government's fiscal year, which ends in September."""

from jutaek.models import units
from jutaek.models.units import Month

YEAR_END = 9


def fiscal_year_of(month: Month) -> Month:
    return units.fiscal_year(month, YEAR_END)
