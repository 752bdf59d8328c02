"""What every programme's dated terms share: eras, and where each figure comes from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol, TypeVar

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.models.units import month_label

Status = Literal["sourced", "recovered", "assumed"]
STATUS_NAMES = {
    "sourced": tr("sourced"),
    "recovered": tr("recovered"),
    "fitted": tr("fitted"),
    "assumed": tr("assumed"),
}


@dataclass(frozen=True)
class Provenance:
    status: Status
    source: str


class _Dated(Protocol):
    @property
    def first_month(self) -> int: ...


Era = TypeVar("Era", bound=_Dated)


def era_on(eras: Sequence[Era], month: int) -> Era:
    """The era in force in a month, among a programme's eras in order."""
    if month < eras[0].first_month:
        opened = month_label(eras[0].first_month)
        message = tr(
            "{month} is before the programme began, in {opened}.",
            month=month_label(month),
            opened=opened,
        )
        raise InputError(
            Problem(message, tr("Give a date from {opened} on.", opened=opened), key="date")
        )
    return next(era for era in reversed(eras) if era.first_month <= month)
