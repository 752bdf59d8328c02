"""The fund's accounting policy. It moves capital, and so the multiples, but not economic value."""

from dataclasses import dataclass, replace
from typing import Literal

ProvisionMethod = Literal["net_outflow", "rate"]


@dataclass(frozen=True)
class Accounts:
    """With nothing set, every fee is capital on the day it is paid: the cash basis."""

    deferral_years: float = 0.0  # over which an upfront fee is earned
    provision_method: ProvisionMethod | None = None  # None: the opening provision runs off
    provision_rate: float = 0.0  # on the guarantee balance, for the "rate" method
    government_covers_losses: bool = False

    @property
    def name(self) -> str:
        """Such as "cash", "deferral" or "deferral_and_net_outflow"."""
        parts = ("deferral" if self.deferral_years else None, self.provision_method)
        return "_and_".join(filter(None, parts)) or "cash"

    def alternatives(self) -> list["Accounts"]:
        """This policy and every other that needs no figure beyond its own."""
        methods: tuple[ProvisionMethod | None, ...] = (None, self.provision_method, "net_outflow")
        return [
            replace(self, deferral_years=years, provision_method=method)
            for years in dict.fromkeys((0.0, self.deferral_years))
            for method in dict.fromkeys(methods)
        ]


CASH_BASIS = Accounts()
