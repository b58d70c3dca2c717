"""The plan of a main that runs beside the sewers of its street, and clear of their manholes.

The main follows one edge of a band around the street's axis. Where that edge comes too near a manhole or another pipe,
or clips a building, the band is widened to take that in. Of the two edges, the one with less in its way is kept.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from shapely.ops import substring

from modelgen.domain.crossings import AT_NODE_M, Legs, open_run
from modelgen.domain.exhibits import Point
from modelgen.layout.keep_out import enters

REACH_M = 25.0  # how far from its axis a main may swing out
_SPARE_M = 0.25  # beyond the clearance, so that small kinks can be left out
_TAPER_M = 6.0  # assumed: the length over which a main swings out round something
_FROM_WALL_M = 0.6  # assumed: half a trench, and a little more
_WIDENINGS = 5
_UNDER_A_LOT = 20.0  # assumed: a metre under a building or plot is as bad as this many more
_CROSSING_M = 10.0  # assumed: a crossing is as bad as this much more pipe


@dataclass
class Surroundings:
    """What is near a main."""

    pipes: Sequence[Sequence[Point]]
    structures: np.ndarray  # points, but for those at its own ends
    lots: shapely.STRtree
    zones: shapely.Geometry | None
    clearance_m: float
    _known: dict[tuple[Point, ...], tuple[list[shapely.Geometry], int]] = field(default_factory=dict, init=False)

    @cached_property
    def _lines(self) -> np.ndarray:
        return np.array([shapely.linestrings(pipe) for pipe in self.pipes], dtype=object)

    @cached_property
    def _legs(self) -> Legs:
        return Legs(self.pipes)

    def in_the_way(self, plan: Sequence[Point]) -> tuple[list[shapely.Geometry], int]:
        """The structures and stretches of pipe that are too near a plan, and how many pipes it crosses."""
        if (key := tuple(plan)) not in self._known:
            self._known[key] = self._measured(plan)
        return self._known[key]

    def _measured(self, plan: Sequence[Point]) -> tuple[list[shapely.Geometry], int]:
        line = shapely.linestrings(plan)
        found = list(self.structures[shapely.distance(line, self.structures) < self.clearance_m])
        crossed = [each.place for each in Legs([plan]).crossing(self._legs)]
        run = open_run(plan, [plan[0], plan[-1], *crossed], self.clearance_m)
        if len(near := self._lines[shapely.distance(run, self._lines) < self.clearance_m]):
            found += list(shapely.get_parts(shapely.intersection(near, run.buffer(self.clearance_m + _SPARE_M))))
        return found, len(crossed)

    def lots_over(self, plan: Sequence[Point]) -> np.ndarray:
        return np.asarray(self.lots.geometries[np.sort(self.lots.query(shapely.linestrings(plan), "intersects"))])

    def rank(self, plan: Sequence[Point]) -> tuple[bool, int, int, float]:
        """Lower is better."""
        line, (found, crossed) = shapely.linestrings(plan), self.in_the_way(plan)
        structures = sum(each.geom_type == "Point" for each in found)
        under_m = shapely.length(shapely.intersection(line, self.lots_over(plan)))
        cost_m = line.length + _CROSSING_M * crossed + _UNDER_A_LOT * (under_m.sum() + len(under_m))
        return enters(self.zones, *plan), structures, len(found), cost_m


def beside(axis: list[Point], around: Surroundings) -> list[Point]:
    """The plan between the ends of ``axis``. It is the axis itself where that is clear, or nothing is better."""
    if math.dist(axis[0], axis[-1]) <= AT_NODE_M or not around.in_the_way(axis)[0]:
        return axis
    plans = [axis, *_along_left(axis, around), *(plan[::-1] for plan in _along_left(axis[::-1], around))]
    return min((_short_cut(plan, around) for plan in sorted(plans, key=around.rank)[:2]), key=around.rank)


def _along_left(axis: list[Point], around: Surroundings) -> list[list[Point]]:
    """The left edge of the band, each time that it is widened."""
    line, offset_m = shapely.LineString(axis), around.clearance_m + _SPARE_M
    # It leaves and enters its nodes at 45°, so as not to lie on a sewer from a side street; beside a manhole, squarely.
    crowded = (shapely.dwithin(shapely.Point(axis[at]), around.structures, 1.5 * offset_m).any() for at in (0, -1))
    after_m, before_m = (0.02 if tight else min(offset_m, line.length / 3) for tight in crowded)
    first, last = _left_of(line, after_m, offset_m), _left_of(line, line.length - before_m, offset_m)
    band, reach, plans = _grown([line], offset_m), line.buffer(REACH_M - offset_m), []
    for _ in range(_WIDENINGS):
        ring = max(shapely.get_parts(band), key=shapely.area).exterior
        edge = _clockwise(ring, first, last).simplify(_SPARE_M / 2)
        plans.append([axis[0], *((round(x, 2), round(y, 2)) for x, y in edge.coords), axis[-1]])
        if found := around.in_the_way(plans[-1])[0]:
            band |= _grown(_taken_in(line, found), offset_m)
        elif lots := [lot for lot in around.lots_over(plans[-1]) if reach.contains(lot)]:
            band |= _grown(_taken_in(line, lots), _FROM_WALL_M)
        else:
            break
    return plans


def _grown(shapes: list[shapely.Geometry], by_m: float) -> shapely.Geometry:
    return shapely.union_all(shapely.buffer(shapes, by_m, cap_style="square", join_style="mitre", mitre_limit=1.2))


def _left_of(line: shapely.LineString, at_m: float, offset_m: float) -> shapely.Point:
    here, ahead = line.interpolate(at_m), line.interpolate(at_m + 0.01)
    heading = math.atan2(ahead.y - here.y, ahead.x - here.x)
    return shapely.Point(here.x - offset_m * math.sin(heading), here.y + offset_m * math.cos(heading))


def _clockwise(ring: shapely.LinearRing, first: shapely.Point, last: shapely.Point) -> shapely.Geometry:
    """The part of a ring between the places nearest to two points."""
    xy = shapely.get_coordinates(ring)[:: -1 if ring.is_ccw else 1]
    once, twice = shapely.linestrings(xy), shapely.linestrings(np.vstack([xy, xy[1:]]))
    from_m, to_m = once.project(first), once.project(last)
    return substring(twice, from_m, to_m if to_m >= from_m else to_m + once.length)


def _taken_in(line: shapely.LineString, things: list[shapely.Geometry]) -> list[shapely.Geometry]:
    """The ground between the axis and each thing beside it."""
    axis = shapely.get_coordinates(line)
    along_m = np.concatenate([[0], np.hypot(*np.diff(axis, axis=0).T).cumsum()])
    hulls = []
    for xy in map(shapely.get_coordinates, things):
        at_m = shapely.line_locate_point(line, shapely.points(xy))
        from_m, to_m = max(at_m.min() - _TAPER_M, 0), at_m.max() + _TAPER_M
        ends = shapely.get_coordinates(shapely.line_interpolate_point(line, [from_m, to_m]))
        hulls.append(shapely.linestrings(np.vstack([xy, ends, axis[(along_m > from_m) & (along_m < to_m)]])))
    return list(shapely.convex_hull(hulls))


def _short_cut(plan: list[Point], around: Surroundings) -> list[Point]:
    """Without the first bends, where a main can go straight from its station to its side of the street."""
    while len(plan) > 2 and math.dist(plan[0], plan[2]) < 4 * _TAPER_M:
        if around.rank(shorter := [plan[0], *plan[2:]]) > around.rank(plan):
            break
        plan = shorter
    return plan
