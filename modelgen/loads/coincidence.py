"""How many of a group of house pumps run at once.

Each runs for the share of the time that its inflow is of its flow, whatever the others do, so the
number running is close to a Poisson variable. With n pumps, those other than a given one make up
(n − 1)/n of its mean.
"""

import math
from collections import Counter
from functools import lru_cache

from modelgen.loads.patterns import HOURLY_FACTORS

_HOURS_BY_FACTOR = Counter(round(factor * 4) / 4 for factor in HOURLY_FACTORS)


def _at_least(count: int, mean: float) -> float:
    """P(X ≥ count) for a Poisson variable."""
    if count <= 0 or mean <= 0:
        return float(count <= 0)
    first, term = _first_term(mean)
    below = 0.0
    for number in range(first, count):
        below += term
        term *= mean / (number + 1)
    return max(1 - below, 0.0)


def _first_term(mean: float) -> tuple[int, float]:
    """The least count that is worth adding, and its probability. Terms far under the mean add nothing."""
    first = max(0, int(mean - 8 * math.sqrt(mean)))
    return first, math.exp(first * math.log(mean) - mean - math.lgamma(first + 1))


def worst_running(pumps: int, mean_running: float, risk: float) -> int:
    """How many run, itself included, in all but ``risk`` of a pump's runs.

    >>> worst_running(1, 0.01, 0.01), worst_running(38, 0.4, 0.01), worst_running(2000, 37, 0.01)
    (1, 3, 53)
    """
    others = mean_running * (pumps - 1) / pumps
    if others <= 0:
        return 1
    (count, term), below = _first_term(others), 0.0
    while count <= others or (count < pumps and 1 - below > risk):
        below += term
        count += 1
        term *= others / count
    return min(count, pumps)


@lru_cache(maxsize=4096)
def daily_running(pumps: int, mean_running: float, starts_per_day: float, times_per_day: float) -> int:
    """The most that are expected to run together ``times_per_day``; ``mean_running`` is over the whole day.

    >>> daily_running(4, 0.02, 16, 6), daily_running(38, 0.2, 152, 6)
    (1, 2)
    """
    others = mean_running * (pumps - 1) / pumps

    def times(count: int) -> float:
        return sum(
            starts_per_day * factor * hours / 24 * _at_least(count - 1, others * factor)
            for factor, hours in _HOURS_BY_FACTOR.items()
        )

    low, high = 1, min(pumps, int(2 * others + 8 * math.sqrt(others) + 4))
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if times(middle) >= times_per_day else (low, middle - 1)
    return low


def rational_flow_lps(houses: float) -> float:
    """EPA's Q = 0.5·N + 20 in US gallons a minute.

    >>> round(rational_flow_lps(100), 2)
    4.41
    """
    return 0.0315 * houses + 1.26
