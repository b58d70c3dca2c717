"""Five ways to project a town's population (Oliva's report, §3.1)."""

import math
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from modelgen.domain.settings import Population, Projection
from modelgen.errors import InputError
from modelgen.messages import Message, msg


def _rate(earlier: list[float], later: list[float]) -> float:
    return math.pow(later[1] / earlier[1], 1 / (later[0] - earlier[0])) - 1


def _region(data: Population, censuses: int) -> dict[float, float] | None:
    """The region's people, if they are known in the last censuses and in every design year."""
    region = {row[0]: row[1] for row in data.region}
    needed = {*(year for year, _ in data.census[-censuses:]), *data.years}
    return region if len(data.census) >= censuses and needed <= region.keys() else None


def arithmetic(data: Population) -> list[float] | None:
    """P = P₀·(1 + r·t)."""
    (year, people), rate = data.census[-1], data.growth_rate
    if rate is None and len(data.census) > 1:
        rate = (1 - data.census[-2][1] / people) / (year - data.census[-2][0])
    return None if rate is None else [people * (1 + rate * (then - year)) for then in data.years]


def geometric(data: Population) -> list[float] | None:
    """P = P₀·(1 + r)^t."""
    (year, people), rate = data.census[-1], data.growth_rate
    if rate is None and len(data.census) > 1:
        rate = _rate(*data.census[-2:])
    return None if rate is None else [people * (1 + rate) ** (then - year) for then in data.years]


def decreasing_rate(data: Population) -> list[float] | None:
    """The last rate up to the middle of the period; then the lower of it and the mean of the last two."""
    if len(data.census) < 3:
        return None
    year, people = data.census[-1]
    last, middle = _rate(*data.census[-2:]), (data.years[0] + data.years[-1]) / 2
    later = min(last, (last + _rate(*data.census[-3:-1])) / 2)
    return [people * (1 + last) ** (min(t, middle) - year) * (1 + later) ** max(t - middle, 0) for t in data.years]


def relative_increments(data: Population) -> list[float] | None:
    """The town keeps its share of the region's growth. Areas in between cancel out."""
    if (region := _region(data, 2)) is None:
        return None
    (before, earlier), (year, people) = data.census[-2:]
    if region[year] == region[before]:
        return None
    return [
        people + (people - earlier) * (region[t] - region[year]) / (region[year] - region[before]) for t in data.years
    ]


def ratio_trend(data: Population) -> list[float] | None:
    """At each stage, log(town/region) moves by the mean of its last two changes, the nearer weighing more."""
    if (region := _region(data, 3)) is None:
        return None
    ratios = [(year, math.log(people / region[year])) for year, people in data.census[-3:]]
    changes = [((a + b) / 2, later - earlier) for (a, earlier), (b, later) in pairwise(ratios)]
    ratio, projected = ratios[-1][1], []
    for start, end in pairwise([ratios[-1][0], *data.years]):
        weights = [1 / ((start + end) / 2 - middle) for middle, _ in changes]
        if end > start:
            ratio += sum(w * change for w, (_, change) in zip(weights, changes, strict=True)) / sum(weights)
        projected.append(math.exp(ratio) * region[end])
    return projected


METHODS: dict[Projection, Callable[[Population], list[float] | None]] = {
    "arithmetic": arithmetic,
    "geometric": geometric,
    "decreasing_rate": decreasing_rate,
    "relative_increments": relative_increments,
    "ratio_trend": ratio_trend,
}


def chosen_projection(data: Population, file: Path | str) -> list[float]:
    people = METHODS[data.method](data)
    if people is None:
        raise InputError(file, "population.method", msg("loads.needs", needs=Message(f"loads.needs_{data.method}")))
    if min(people) <= 0:
        raise InputError(file, "population.method", msg("loads.dies_out"))
    return people
