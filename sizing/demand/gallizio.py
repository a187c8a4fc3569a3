"""Gallizio's method: how many like fixtures are open at once, about once a day.

Source: C. M. Velasco Lee's thesis on the simultaneous use of fixtures, UNAM, Mexico, 1996.
"""

import math
from functools import lru_cache
from typing import Self

from pydantic import model_validator

from tramo.geometry.common.i18n import say
from tramo.geometry.common.toml_schema import Positive, Table

# The method takes up to this many like fixtures as all open.
_FEWEST_OPEN = 2.0
_TOLERANCE = 1e-9


class Times(Table):
    """A fixture is open for `open_min` minutes in every `every_min`."""

    open_min: Positive
    every_min: Positive

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.open_min > self.every_min:
            raise ValueError(say("open_min cannot exceed every_min."))
        return self


@lru_cache(maxsize=8192)
def open_at_once(count: float, times: Times, peak_min: float) -> float:
    """Return how many of `count` like fixtures to design for. It need not be a whole number.

    For n fixtures, each open t minutes in every i during a peak of h minutes, it is the r of

        (r − 1) log(i / t) − log(h / i) = log C(n, r)

    on the branch above the mean, n t / i. It holds for 2 ≤ r ≤ n; up to two fixtures are all open.

    Velasco Lee's table has 10 showers open of 26:

    >>> round(open_at_once(26, Times(open_min=10, every_min=60), peak_min=120))
    10
    """
    if count <= _FEWEST_OPEN or _rarity(count, count, times, peak_min) <= 0:
        return count
    # Bisection: above the mean, each further open fixture is rarer.
    low = max(_FEWEST_OPEN, count * times.open_min / times.every_min)
    high = count
    while high - low > _TOLERANCE:
        middle = (low + high) / 2
        if _rarity(middle, count, times, peak_min) > 0:
            high = middle
        else:
            low = middle
    return low


def _rarity(open_count: float, count: float, times: Times, peak_min: float) -> float:
    """Return the equation's left side less its right: positive where so many are open less than once a day."""
    log_combinations = math.lgamma(count + 1) - math.lgamma(open_count + 1) - math.lgamma(count - open_count + 1)
    log_interval = math.log(times.every_min / times.open_min)
    log_uses_in_peak = math.log(peak_min / times.every_min)
    return (open_count - 1) * log_interval - log_uses_in_peak - log_combinations
