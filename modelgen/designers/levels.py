"""Least-cost diameters, levels and drops for a tree of gravity pipes, by dynamic programming.

From the heads down, each pipe keeps the ways of laying it that may still be part of the best
whole: its two crown levels, its size and the cost of all above. Levels are not on a grid. The
candidates are those at which a limit binds, so a long run at the least slope loses nothing to
rounding. A limit that cannot be kept is charged for, not refused: there is always a design,
and the checks say where it fails.

For a sealed pipe that may run full, the level is that of its grade line; the pipe lies under it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from modelgen.domain.site import Floats

BREACH_COST = 1e9  # for each metre by which a limit is missed, and once more for missing it
_EPS_M = 1e-7
_LADDER_M = 0.25
Indices = NDArray[np.intp]


@dataclass(frozen=True, slots=True)
class Size:
    """A diameter that one pipe may take, and the slopes at which it carries that pipe's flow."""

    diameter_m: float
    min_slope: float
    max_slope: float
    metre_cost: Callable[[Floats], Floats]  # by mean depth to the invert
    node_cost: Callable[[Floats], Floats]  # of the manhole at its start, by depth
    head_m: float = 0.0  # a sealed pipe's grade line may stand this far over its least cover


@dataclass(frozen=True, slots=True)
class Span:
    start: str
    end: str
    chainage_m: Floats  # from 0 to its length
    ground_m: Floats
    sizes: Sequence[Size]
    # Rows of (share of the length, highest crown that drains a house, cost of pumping it instead).
    taps: Floats = field(default_factory=lambda: np.empty((0, 3)))
    invert_up_m: float | None = None
    invert_down_m: float | None = None
    highest_start_m: float = np.inf


@dataclass(frozen=True, slots=True)
class Sink:
    invert_m: float | None = None  # of the receiving sewer
    cost_per_m: float = 0.0  # of arriving lower
    free_drop: bool = False


@dataclass(frozen=True, slots=True)
class Limits:
    cover_m: float
    max_depth_m: float
    max_drop_m: float
    free_drop_m: float  # a greater drop needs a structure
    drop_cost: float
    kept: int = 48  # ways kept for each pipe and size


@dataclass(frozen=True, slots=True)
class Laid:
    size: int  # index in the span's sizes
    invert_up_m: float
    invert_down_m: float


def _floor_mm(level_m: Floats) -> Floats:
    return np.floor(level_m * 1000 + 1e-4) / 1000


def _breach(missed_m: Floats) -> Floats:
    return np.where(missed_m > _EPS_M, BREACH_COST * (1 + missed_m), 0.0)


class _Ways:
    """The ways of laying one pipe, as parallel arrays."""

    def __init__(self, span: Span, limits: Limits, above: list["_Ways"]) -> None:
        self.span, self.limits, self.above = span, limits, above
        self.length_m = float(span.chainage_m[-1])
        self.share = span.chainage_m / self.length_m
        padded = np.concatenate((self.share[:1], self.share, self.share[-1:]))
        self.weights = (padded[2:] - padded[:-2]) / 2  # of the trapezoidal rule
        self._fed: list[tuple[Floats, list[tuple[Indices, Floats]]]] = []  # for each size; see ``chosen_above``
        columns = [self._of_size(index, size) for index, size in enumerate(span.sizes)]
        merged = columns[0] if len(columns) == 1 else [np.concatenate(part) for part in zip(*columns, strict=True)]
        self.size: Indices = merged[0].astype(np.intp)
        self.up_m: Floats = merged[1]
        self.down_m: Floats = merged[2]  # the highest end of each way
        self.lowest_m: Floats = merged[3]  # how far the velocity limit lets it be steepened
        self.base: Floats = merged[4]  # the cost of all above, and of its manhole
        self.cost: Floats = merged[5]
        self.diameter_m = np.array([size.diameter_m for size in span.sizes])[self.size]

    def _of_size(self, index: int, size: Size) -> list[Floats]:
        fall_m = math.ceil(size.min_slope * self.length_m * 1000 - 1e-4) / 1000
        steepest_m = math.floor(min(size.max_slope * self.length_m, 1e4) * 1000 + 1e-4) / 1000
        up_m = self._starts(size, fall_m, steepest_m)
        base = size.node_cost(np.maximum(self.span.ground_m[0] - up_m, self.limits.cover_m) + size.diameter_m)
        arrivals = [ways.arrivals(up_m, size.diameter_m) for ways in self.above]
        self._fed.append((up_m, [(way, end_m) for _, way, end_m in arrivals]))
        for cost, _, _ in arrivals:
            base = base + cost
        state, down_m = self._ends(size, up_m, fall_m, steepest_m)
        up_m, base = up_m[state], base[state]
        base = base + _breach(fall_m - (falls_m := up_m - down_m)) + _breach(falls_m - steepest_m)
        for fixed_m, level_m in ((self.span.invert_up_m, up_m), (self.span.invert_down_m, down_m)):
            if fixed_m is not None and size.head_m:  # a given pipe may lie under its grade line, not over it
                base = base + _breach(fixed_m + size.diameter_m - level_m - 0.001)
        lowest_m = down_m if self.span.invert_down_m is not None else np.minimum(up_m - steepest_m, down_m)
        cost = base + self._own_cost(size, up_m, down_m)
        kept = self._worth_keeping(down_m, lowest_m, cost)
        return [
            np.full(len(kept), float(index)),
            up_m[kept],
            down_m[kept],
            lowest_m[kept],
            base[kept],
            cost[kept],
        ]

    def chosen_above(self, index: int) -> list[tuple[int, float]]:
        """The way and the end of each pipe above, if this one is laid in the way ``index``."""
        starts_m, fed = self._fed[self.size[index]]
        start = starts_m.searchsorted(self.up_m[index])
        return [(int(way[start]), float(end_m[start])) for way, end_m in fed]

    def _top_m(self, size: Size) -> Floats:
        return self.span.ground_m - self.limits.cover_m + size.head_m

    def _starts(self, size: Size, fall_m: float, steepest_m: float) -> Floats:
        span, share, top_m = self.span, self.share, self._top_m(size)
        if span.invert_up_m is not None and not size.head_m:
            return np.array([span.invert_up_m + size.diameter_m])
        highest_m = min(top_m[0], span.highest_start_m, *(ways.down_m.max() for ways in self.above))
        # Under a sag, a lower start lets the end stay higher.
        levels: list[Sequence[float] | Floats] = [
            [
                highest_m,
                (top_m + fall_m * share).min(),
                ((top_m - top_m[-1] * share)[:-1] / (1 - share[:-1])).min(),
            ]
        ]
        levels += [ways.down_m for ways in self.above]
        if len(span.taps):
            at, crown_m = span.taps[:, 0], span.taps[:, 1]
            levels += [crown_m + fall_m * at, (crown_m - top_m[-1] * at) / np.maximum(1 - at, 1e-6)]
        if span.invert_up_m is not None:
            levels.append([span.invert_up_m + size.diameter_m])
        if span.invert_down_m is not None and not size.head_m:
            down_m = span.invert_down_m + size.diameter_m
            levels.append([down_m + steepest_m, ((top_m - down_m * share)[:-1] / (1 - share[:-1])).min()])
        floor_m = span.ground_m[0] - self.limits.max_depth_m + size.diameter_m
        if highest_m - steepest_m > span.ground_m[-1] - self.limits.max_depth_m:
            # The velocity limit may bind, and then a pipe must start deep to end deep enough.
            levels += [[top_m[-1] + steepest_m], np.arange(highest_m, floor_m, -_LADDER_M)]
        up_m: Floats = np.unique(_floor_mm(np.minimum(np.concatenate(levels), highest_m)))
        return up_m[min(int(np.searchsorted(up_m, floor_m - _EPS_M)), len(up_m) - 1) :]

    def _ends(self, size: Size, up_m: Floats, fall_m: float, steepest_m: float) -> tuple[Indices, Floats]:
        """For each start, the highest end, and the lower ones that just reach a house."""
        state = np.arange(len(up_m))
        if self.span.invert_down_m is not None and not size.head_m:
            return state, np.full(len(up_m), self.span.invert_down_m + size.diameter_m)
        start_m = up_m[:, None]
        covered_m = (start_m + (self._top_m(size)[1:] - start_m) / self.share[1:]).min(axis=1)
        down_m = np.minimum(up_m - fall_m, _floor_mm(covered_m))
        taps = self.span.taps
        if not len(taps):
            return state, down_m
        lower_m = _floor_mm(start_m + (taps[:, 1] - start_m) / np.maximum(taps[:, 0], 1e-6))
        floor_m = np.maximum(start_m - steepest_m, self.span.ground_m[-1] - self.limits.max_depth_m + size.diameter_m)
        rows, columns = ((lower_m < down_m[:, None]) & (lower_m >= floor_m)).nonzero()
        return np.concatenate([state, rows]), np.concatenate([down_m, lower_m[rows, columns]])

    def _own_cost(self, size: Size, up_m: Floats, down_m: Floats) -> Floats:
        start_m, fall_m = up_m[:, None], (up_m - down_m)[:, None]
        crown_depth_m = self.span.ground_m - (start_m - fall_m * self.share)
        buried_m = np.maximum(crown_depth_m, self.limits.cover_m) if size.head_m else crown_depth_m
        cost = self.length_m * size.metre_cost(buried_m @ self.weights + size.diameter_m)
        cost += _breach(crown_depth_m.max(axis=1) + size.diameter_m - self.limits.max_depth_m)
        if self.span.invert_down_m is not None:
            cost += _breach(self.limits.cover_m - buried_m.min(axis=1))
        if len(taps := self.span.taps):
            cost += (start_m - fall_m * taps[:, 0] > taps[:, 1] + _EPS_M) @ taps[:, 2]
        return cost

    def _worth_keeping(self, down_m: Floats, lowest_m: Floats, cost: Floats) -> Indices:
        """All of a few; of many, those that no other beats in both level and cost."""
        order = np.lexsort((cost, -down_m))
        if len(order) <= self.limits.kept // 2:
            return order
        cheapest_higher = np.concatenate([[np.inf], np.minimum.accumulate(cost[order])[:-1]])
        front = order[cost[order] < cheapest_higher]
        if len(front) > self.limits.kept:
            front = front[np.unique(np.linspace(0, len(front) - 1, self.limits.kept).round().astype(int))]
        sound = cost < cost.min() + BREACH_COST
        return np.union1d(front, [np.where(sound, lowest_m, np.inf).argmin()])

    def arrivals(
        self, crown_m: Floats, diameter_m: float, limited: bool = True, matched: bool = True
    ) -> tuple[Floats, Indices, Floats]:
        """For each crown of the next pipe: the least cost of this one and all above, its way and its end.

        ``matched`` false compares inverts, for a sink that has no pipe of its own.
        """
        limits = self.limits
        if matched:
            least_m = crown_m[:, None] + np.zeros(len(self.cost))
            level_m = least_m - diameter_m + self.diameter_m  # the crown at which the inverts meet
            misfit = _breach(self.diameter_m - diameter_m)
        else:
            least_m = level_m = crown_m[:, None] + self.diameter_m
            misfit = np.zeros(len(self.cost))
        drop_m = self.down_m - level_m
        fixed = misfit + _breach(least_m - self.down_m)
        cost = self.cost + fixed
        end_m = self.down_m + np.zeros(cost.shape)
        if limited and (drop_m > limits.free_drop_m + _EPS_M).any():
            cost += limits.drop_cost * (drop_m > limits.free_drop_m + _EPS_M) + _breach(drop_m - limits.max_drop_m)
            # A steeper pipe arrives lower: within the greatest drop, or with no need of a structure.
            for allowed_m, extra in ((limits.max_drop_m, limits.drop_cost), (limits.free_drop_m, 0.0)):
                lower_m = _floor_mm(level_m + min(allowed_m, limits.max_drop_m))
                rows, ways = np.nonzero(
                    (lower_m < self.down_m) & (lower_m >= np.maximum(self.lowest_m, least_m) - _EPS_M)
                )
                if len(rows):
                    steeper = self._cost_to(ways, lower_m[rows, ways]) + fixed[rows, ways] + extra
                    better = steeper < cost[rows, ways]
                    rows, ways = rows[better], ways[better]
                    cost[rows, ways], end_m[rows, ways] = steeper[better], lower_m[rows, ways]
        way = cost.argmin(axis=1)
        rows = np.arange(len(way))
        return cost[rows, way], way, end_m[rows, way]

    def _cost_to(self, ways: Indices, down_m: Floats) -> Floats:
        cost = self.base[ways]
        for index, size in enumerate(self.span.sizes):
            own = self.size[ways] == index
            if own.any():
                cost[own] += self._own_cost(size, self.up_m[ways[own]], down_m[own])
        return cost


def lay(spans: Sequence[Span], sinks: dict[str, Sink], limits: Limits) -> tuple[list[Laid], float]:
    """Lay ``spans``, each listed after all that drain into it. Also returns the total cost."""
    arriving: dict[str, list[_Ways]] = {}
    every = []
    for span in spans:
        every.append(_Ways(span, limits, [] if span.start in sinks else arriving.pop(span.start, [])))
        arriving.setdefault(span.end, []).append(every[-1])

    total = 0.0
    chosen: dict[int, tuple[int, float]] = {}
    for node, last in arriving.items():
        sink = sinks[node]
        if sink.invert_m is None:
            inverts_m = np.unique(np.concatenate([ways.down_m - ways.diameter_m for ways in last]))
        else:
            inverts_m = np.array([sink.invert_m])
        options = [ways.arrivals(inverts_m, 0.0, not sink.free_drop, matched=False) for ways in last]
        cost = np.sum([option[0] for option in options], axis=0)
        cost += sink.cost_per_m * (last[0].span.ground_m[-1] - inverts_m)
        best = int(cost.argmin())
        total += float(cost[best])
        for ways, (_, way, end_m) in zip(last, options, strict=True):
            chosen[id(ways)] = (int(way[best]), float(end_m[best]))

    laid = []
    for ways in reversed(every):
        index, down_m = chosen[id(ways)]
        diameter_m = float(ways.diameter_m[index])
        laid.append(
            Laid(
                int(ways.size[index]),
                round(float(ways.up_m[index]) - diameter_m, 5),
                round(down_m - diameter_m, 5),
            )
        )
        chosen.update(zip(map(id, ways.above), ways.chosen_above(index), strict=True))
    return laid[::-1], total
