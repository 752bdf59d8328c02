"""Powers and exponentials in plain multiplications, which vectorise where library calls do not."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., object])

# Of the shortcuts in floating-point arithmetic, only fused multiply-adds are allowed.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}

SERIES_TERMS = 10
SERIES_LIMIT = 0.07  # below this monthly chance, `power_series` is exact to about 1e-14


def compiled(**options: Any) -> Callable[[Function], Function]:
    every: dict[str, Any] = _OPTIONS | options
    return cast(Callable[[Function], Function], numba.njit(**every))


def step(function: Function) -> Function:
    """Compile a piece of the kernel."""
    return compiled(forceinline=True)(function)


@compiled(forceinline=True, fastmath={"contract", "reassoc", "nsz"})
def add(total: float, term: float) -> float:
    """For a sum over paths. It may be regrouped into vector lanes, the same way on every run."""
    return total + term


def power_coefficients(power: float) -> tuple[float, ...]:
    """c such that 1 − (1 − u)^power = c[0] u + c[1] u² + …"""
    n = np.arange(SERIES_TERMS)
    return tuple(-np.cumprod((n - power) / (n + 1)))


@step
def power_series(u: float, coefficients: tuple[float, ...]) -> float:
    c0, c1, c2, c3, c4, c5, c6, c7, c8, c9 = coefficients
    tail = c5 + u * (c6 + u * (c7 + u * (c8 + u * c9)))
    return u * (c0 + u * (c1 + u * (c2 + u * (c3 + u * (c4 + u * tail)))))


@step
def scaled_chance(u: float, power: float) -> float:
    """1 − (1 − u)^power by the same series, for a power that is not known beforehand."""
    total = 1.0
    for n in range(SERIES_TERMS - 1, 0, -1):
        total = 1 + (n - power) * (1 / (n + 1)) * u * total
    return power * u * total


@step
def exp(x: float) -> float:
    """e^x to a relative 1e-13 for |x| < 60, as (e^(x/256))^256."""
    y = x * (1 / 256)
    power = 1.0
    for n in range(12, 0, -1):
        power = 1 + power * (y * (1 / n))
    for _ in range(8):
        power *= power
    return power


@step
def lesser(a: float, b: float) -> float:
    return a if a < b else b


@step
def greater(a: float, b: float) -> float:
    return a if a > b else b
