"""Regulatory capital: Basel's standardised approach and its IRB K-function.

A multiple is the guarantee that one unit of capital can carry. The K-function is that of Basel II
and reproduces its Annex 5, with no 1.06 scaling and no floor under PD or LGD.
"""

from dataclasses import dataclass
from math import expm1, log, sqrt

from scipy.special import ndtr, ndtri

from jutaek.errors import InputError, Problem, Problems, suggest
from jutaek.messages import tr
from jutaek.models.bounds import Bounds, require

ASSET_CLASSES = ("mortgage", "corporate", "other-retail", "revolving")
CONFIDENCE = 0.999
RISK_WEIGHT_PER_K = 12.5  # 1 ÷ the minimum capital ratio of 8%
STANDARD_MATURITY_YEARS = 2.5
# The maturity adjustment has a pole at a PD of 0.0003%, and near it K rises as PD falls.
LOWEST_CORPORATE_PD = 0.00001
LOWEST_ILLUSTRATED_PD = 0.0003  # the first row of Basel II, Annex 5

BOUNDS = {
    "ratio": Bounds(highest=1, fraction=True, positive=True),
    "risk_weight": Bounds(highest=RISK_WEIGHT_PER_K, fraction=True, positive=True),
    "conversion_factor": Bounds(highest=1, fraction=True, positive=True),
    "pd": Bounds(0, 1, fraction=True),
    "lgd": Bounds(0, 1, fraction=True),
    "maturity_years": Bounds(1, 5),
    "sales": Bounds(),
}


@dataclass(frozen=True)
class IrbCapital:
    k: float  # capital for a year's unexpected loss, as a fraction of exposure
    correlation: float
    expected_loss: float  # PD × LGD, which K leaves to provisions

    @property
    def risk_weight(self) -> float:
        return RISK_WEIGHT_PER_K * self.k

    @property
    def multiple(self) -> float | None:
        """1 ÷ K, or None where no capital is required."""
        return 1 / self.k if self.k > 0 else None


def bis_multiple(ratio: float, risk_weight: float, conversion_factor: float = 1.0) -> float:
    """The multiple at which capital is just the required `ratio` of risk-weighted exposure."""
    require(BOUNDS, ratio=ratio, risk_weight=risk_weight, conversion_factor=conversion_factor)
    return 1 / (ratio * risk_weight * conversion_factor)


def k_function(
    pd: float,
    lgd: float,
    asset_class: str,
    maturity_years: float = STANDARD_MATURITY_YEARS,
    sales: float | None = None,
) -> IrbCapital:
    """Capital for a one-year probability of default `pd` and a loss given default `lgd`.

    Maturity and `sales` (yearly, in millions of euros) apply to corporates alone. At a PD of 0
    or 1 the loss is certain, so K is 0.
    """
    problems = Problems()
    with problems.gathering():
        require(BOUNDS, pd=pd, lgd=lgd, maturity_years=maturity_years, sales=sales)
    with problems.gathering():
        _check_class(asset_class, pd, maturity_years, sales)
    problems.raise_any()

    correlation = _correlation(pd, asset_class, sales)
    if pd in (0, 1):
        return IrbCapital(0.0, correlation, pd * lgd)
    stressed_pd = ndtr((ndtri(pd) + sqrt(correlation) * ndtri(CONFIDENCE)) / sqrt(1 - correlation))
    k = lgd * max(float(stressed_pd) - pd, 0.0)
    if asset_class == "corporate":
        k *= _maturity_adjustment(pd, maturity_years)
    return IrbCapital(k, correlation, pd * lgd)


def _correlation(pd: float, asset_class: str, sales: float | None) -> float:
    def falling(highest: float, lowest: float, pace: float) -> float:
        return highest - (highest - lowest) * expm1(-pace * pd) / expm1(-pace)

    if asset_class == "mortgage":
        return 0.15
    if asset_class == "revolving":
        return 0.04
    if asset_class == "other-retail":
        return falling(0.16, 0.03, pace=35)
    # A firm with sales under 50 million euros gets relief, which is greatest at 5 or less.
    relief = 0.0 if sales is None else 0.04 * (1 - (min(max(sales, 5), 50) - 5) / 45)
    return falling(0.24, 0.12, pace=50) - relief


def _maturity_adjustment(pd: float, maturity_years: float) -> float:
    slope = (0.11852 - 0.05478 * log(pd)) ** 2
    return (1 + (maturity_years - STANDARD_MATURITY_YEARS) * slope) / (1 - 1.5 * slope)


def _check_class(asset_class: str, pd: float, maturity_years: float, sales: float | None) -> None:
    if asset_class not in ASSET_CLASSES:
        cure = suggest(asset_class, ASSET_CLASSES)
        raise InputError(Problem(tr("There is no such asset class."), cure, key="asset_class"))
    if asset_class != "corporate":
        given = {
            "maturity_years": maturity_years != STANDARD_MATURITY_YEARS,
            "sales": sales is not None,
        }
        message = tr("It applies to the corporate class alone.")
        if unused := [
            Problem(message, tr("Leave it out."), key=key) for key in given if given[key]
        ]:
            raise InputError(*unused)
    elif 0 < pd < LOWEST_CORPORATE_PD:
        message = tr(
            "The corporate formula breaks down below a PD of {lowest:.5f}.",
            lowest=LOWEST_CORPORATE_PD,
        )
        raise InputError(Problem(message, tr("Use your supervisor's floor for PD."), key="pd"))
