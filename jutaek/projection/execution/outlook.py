"""What is kept of the fund as blocks of paths come in: every mean, and a little of each path."""

from dataclasses import dataclass, field

import numpy as np

from jutaek.models.assumptions.basis import Basis
from jutaek.models.units import Floats, Ints
from jutaek.projection.accounts.fund import FundPaths
from jutaek.projection.scenarios.horizon import Horizon, year_ends

CASH_CASES = ("cash", "cash_if_sales_slow")
_UNTIL_THE_END = ("shortfall", "discount")  # risk transfer needs them beyond the long view
_IN_THE_LONG_VIEW = (
    *("guarantee_balance", "claims", "cash", "recoveries_owed", "assigned_notes"),
    *("unearned_fees", "provisions"),
)
_FOR_PROVISIONS = ("collateral", "discounted_future_value")
_FOR_COVER = ("base_capital", "accumulation")
NEVER_NEGATIVE = (
    *("guarantee_balance", "claims", "shortfall", "collateral", "recoveries_owed"),
    *("assigned_notes", "unearned_fees", "provisions"),
)


@dataclass
class FundOutlook:
    """The fund over all paths, closed to new business or open to it."""

    basis: Basis
    horizon: Horizon
    mean: dict[str, Floats] = field(default_factory=dict)  # [year]; monthly_NAME is by [month]
    by_path: dict[str, Floats] = field(default_factory=dict)  # the same, with a path axis next

    @property
    def long_view_ends(self) -> Ints:
        years = self.horizon.long_view_years
        return year_ends(self.basis, self.horizon.months)[: years + 1 if years else None]

    def add(self, fund: FundPaths, risk_factors: Floats, lanes: slice, paths: int) -> None:
        monthly = {f"monthly_{name}": values for name, values in fund.monthly.items()}
        for name, values in (fund.yearly | monthly).items():
            self.mean[name] = self.mean.get(name, 0.0) + values.sum(axis=1) / paths
        for name, values in self._kept(fund, risk_factors).items() if self.horizon.by_path else ():
            if name not in self.by_path:
                self.by_path[name] = np.empty((len(values), paths, *values.shape[2:]))
            self.by_path[name][:, lanes] = values

    def _kept(self, fund: FundPaths, risk_factors: Floats) -> dict[str, Floats]:
        basis, ends = self.basis, self.long_view_ends
        kept = {name: fund.yearly[name] for name in _IN_THE_LONG_VIEW}
        monthly = {}
        if basis.accounts.provision_method == "net_outflow":
            kept |= {name: fund.yearly[name] for name in _FOR_PROVISIONS}
            kept["risk_factors"] = risk_factors
        if basis.accounts.government_covers_losses:
            # Cover is known only once every path is in, and it moves the month of lowest cash.
            kept |= {name: fund.yearly[name] for name in _FOR_COVER}
            varies = basis.stochastic and basis.stochastic.pathwise_discounting
            names = (*CASH_CASES, "accumulation") if varies else CASH_CASES
            monthly = {f"monthly_{name}": fund.monthly[name][: ends[-1] + 1] for name in names}
        else:
            kept |= {f"lowest_{n}": lowest_so_far(fund.monthly[n], ends) for n in CASH_CASES}
        long_view = {name: values[: len(ends)] for name, values in kept.items()}
        return long_view | monthly | {name: fund.yearly[name] for name in _UNTIL_THE_END}

    @staticmethod
    def bytes_per_path(basis: Basis, horizon: Horizon) -> int:
        """Roughly, and with room for the accounts that are worked out from what is kept."""
        all_years = horizon.months // 12 + 2
        years = horizon.long_view_years or all_years
        per_year = 2 * len(_IN_THE_LONG_VIEW) + 10 + 60 * basis.accounts.government_covers_losses
        return 8 * (per_year * years + len(_UNTIL_THE_END) * all_years)


def lowest_so_far(monthly: Floats, ends: Ints) -> Floats:
    lowest: Floats = np.minimum.accumulate(monthly)[ends]
    return lowest
