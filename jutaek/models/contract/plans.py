"""Payment plans (지급유형): how the monthly payment steps over a loan's life."""

from dataclasses import dataclass

import numpy as np

from jutaek.models.units import Floats

BOOST_YEARS = (3, 5, 7, 10)  # the periods that 초기증액형 offers


@dataclass(frozen=True)
class Plan:
    """The payment is multiplied by `step` in policy month `first_step`, then every `interval`."""

    korean: str
    step: float = 1.0
    first_step: int = 0  # 0: the loan's own boost period sets it
    interval: int = 0  # 0: the step happens once
    other_names: tuple[str, ...] = ()  # under which a tape may give it


PLANS = {
    "level": Plan("정액형"),
    "increasing": Plan(
        "증가형", step=1.03, first_step=12, interval=12, other_names=("정률증가형",)
    ),
    "decreasing": Plan(
        "감소형", step=0.97, first_step=12, interval=12, other_names=("정률감소형",)
    ),
    "front_loaded": Plan("전후후박형", step=0.7, first_step=120),
    "step_up": Plan("정기증가형", step=1.045, first_step=36, interval=36),
    "initial_boost": Plan("초기증액형", step=0.7),
}


def payment_profile(
    plan: str, months: int, boost_years: int = 0, payment_years: float = 0
) -> Floats:
    """The payment in policy months 0 … months − 1, as a multiple of the first.

    `payment_years` ends the payments of a fixed-term loan; 0 means for life.
    """
    rule = PLANS[plan]
    k = np.arange(months)
    since_first = k - (rule.first_step or 12 * boost_years)
    repeats = since_first // rule.interval if rule.interval else 0
    profile = rule.step ** np.where(since_first >= 0, 1 + repeats, 0)
    return np.where(k < round(12 * payment_years), profile, 0.0) if payment_years else profile
