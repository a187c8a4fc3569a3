"""Design flows from how often each fixture runs: Gallizio's method, and the IAPMO Water Demand Calculator."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from pydantic import model_validator

from tramo.geometry.common.i18n import say
from tramo.geometry.common.toml_schema import NotNegative, Positive, Table

LPS_PER_GPM = 0.06309
_Z_99 = 2.326
_STEP_LPS = LPS_PER_GPM / 10
# The Hunter numbers at which the calculator's study changes method.
_EXACT_UNDER = 1.25
_WISTORT_FROM = 5
_MANY_DWELLINGS = 20


class Times(Table):
    """A fixture is open for `open_min` minutes in every `every_min`."""

    open_min: Positive
    every_min: Positive

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.open_min > self.every_min:
            raise ValueError(say("open_min cannot exceed every_min."))
        return self


class Chance(Table):
    """That a fixture is running: `p1` in one dwelling, a p1 h^-b in h of them, and `p20` from twenty on."""

    p1: Positive
    a: Positive = 1
    b: NotNegative = 0
    p20: Positive | None = None

    def among(self, dwellings: int) -> float:
        if dwellings <= 1:
            return self.p1
        if dwellings >= _MANY_DWELLINGS and self.p20:
            return self.p20
        return self.a * self.p1 * math.pow(dwellings, -self.b)


class Group(NamedTuple):
    fixtures: int
    chance: float
    lps: float


@lru_cache(maxsize=8192)
def open_at_once(count: float, times: Times, peak_min: float) -> float:
    """The r of (r − 1) log(i / t) − log(h / i) = log C(n, r) above the mean. Up to two are all open."""

    def excess(r: float) -> float:
        ways = math.lgamma(count + 1) - math.lgamma(r + 1) - math.lgamma(count - r + 1)
        return (r - 1) * math.log(times.every_min / times.open_min) - math.log(peak_min / times.every_min) - ways

    if count <= 2 or excess(count) <= 0:
        return count
    low, high = max(2.0, count * times.open_min / times.every_min), count
    while high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (low, middle) if excess(middle) > 0 else (middle, high)
    return low


@lru_cache(maxsize=8192)
def percentile_99_lps(groups: tuple[Group, ...]) -> float:
    """Counting only the time when water runs."""
    hunter = sum(group.fixtures * group.chance for group in groups)
    if hunter < _EXACT_UNDER:
        return _by_convolution(groups)
    mean = sum(n * p * q for n, p, q in groups)
    variance = sum(n * p * (1 - p) * q * q for n, p, q in groups)
    if hunter >= _WISTORT_FROM:
        return mean + _Z_99 * math.sqrt(variance)
    idle = math.prod((1 - p) ** n for n, p, _ in groups)
    spread = math.sqrt(max(0.0, (1 - idle) * variance - idle * mean**2))
    return (mean + (1 + idle) * _Z_99 * spread) / (1 - idle)


def _by_convolution(groups: Sequence[Group]) -> float:
    chances = np.ones(1)
    for count, chance, lps in groups:
        one = np.zeros(max(1, math.ceil(lps / _STEP_LPS - 0.05)) + 1)
        one[0], one[-1] = 1 - chance, chance
        for _ in range(count):
            chances = np.convolve(chances, one)
    running = np.cumsum(chances[1:])
    return float(np.searchsorted(running, 0.99 * running[-1]) + 1) * _STEP_LPS if len(running) else 0.0
