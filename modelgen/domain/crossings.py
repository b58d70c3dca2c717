"""Where pipes meet in plan without joining, and how near they come."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from modelgen.domain.exhibits import Point
from modelgen.domain.network import Pipe
from modelgen.domain.site import Floats

AT_NODE_M = 0.1  # nearer to a pipe's end, it is at that node
_LEAST_SINE = 0.2  # pipes that meet at under about 12° run along each other
_APPROACH = 3.0  # clearances within which a main closes on a pipe that it crosses or joins: it does so at 20° or more


@dataclass(frozen=True, slots=True)
class Crossing:
    one: int  # the two plans, by their positions
    other: int
    place: Point


class Legs:
    """The straight legs of some plans."""

    def __init__(self, plans: Sequence[Sequence[Point]]) -> None:
        xy = np.array([place for plan in plans for place in plan], dtype=float).reshape(-1, 2)
        owner = np.repeat(np.arange(len(plans)), [len(plan) for plan in plans])
        starts = np.flatnonzero(owner[:-1] == owner[1:])
        self.owner, self.start, self.run = owner[starts], xy[starts], xy[starts + 1] - xy[starts]
        self.nodes = np.array([(plan[0], plan[-1]) for plan in plans], dtype=float).reshape(-1, 2, 2)
        self.lines = shapely.linestrings(np.stack([xy[starts], xy[starts + 1]], axis=1))

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.lines)

    def crossing(self, others: "Legs") -> list[Crossing]:
        """Each place where one of these plans crosses one of the others, away from the ends of both."""
        a, b = others.tree.query(self.lines)
        if others is self:
            a, b = a[self.owner[a] < self.owner[b]], b[self.owner[a] < self.owner[b]]
        run_a, run_b, apart = self.run[a], others.run[b], others.start[b] - self.start[a]
        with np.errstate(divide="ignore", invalid="ignore"):
            area = _cross(run_a, run_b)
            share_a, share_b = _cross(apart, run_b) / area, _cross(apart, run_a) / area
            meet = (np.abs(share_a - 0.5) <= 0.5 + 1e-9) & (np.abs(share_b - 0.5) <= 0.5 + 1e-9)
        meet &= np.abs(area) >= _LEAST_SINE * np.hypot(*run_a.T) * np.hypot(*run_b.T)
        one, other = self.owner[a[meet]], others.owner[b[meet]]
        xy = self.start[a[meet]] + share_a[meet, None] * run_a[meet]
        nodes = np.hstack([self.nodes[one], others.nodes[other]])
        away = np.linalg.norm(nodes - xy[:, None], axis=2).min(axis=1) > AT_NODE_M
        rows = zip(one[away].tolist(), other[away].tolist(), xy[away].round(3).tolist(), strict=True)
        return [Crossing(*row) for row in sorted({(first, second, (x, y)) for first, second, (x, y) in rows})]


def crossings(plans: Sequence[Sequence[Point]]) -> list[Crossing]:
    """Each place where two plans cross, away from the ends of both."""
    legs = Legs(plans)
    return legs.crossing(legs)


def _cross(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.asarray(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0])


def open_run(plan: Sequence[Point], meetings: Sequence[Point], clearance_m: float) -> shapely.Geometry:
    """What is left of a main's plan away from ``meetings``, the places where it must cross or join another pipe."""
    discs = shapely.buffer(shapely.multipoints(np.reshape(meetings, (-1, 2))), _APPROACH * clearance_m, quad_segs=4)
    return shapely.difference(shapely.LineString(plan), discs)


def chainages_at(pipe: Pipe, places: Sequence[Point]) -> Floats:
    line = shapely.linestrings(pipe.vertices)
    return np.asarray(shapely.line_locate_point(line, shapely.points(places), normalized=True) * pipe.length_m)


def outside_levels_m(pipe: Pipe, chainages_m: Floats) -> Floats:
    """Two rows: the underside and the top of a pipe."""
    marks_m, inverts_m = np.array(pipe.inverts).T
    return outside_of_m(pipe, np.interp(chainages_m, marks_m, inverts_m))


def outside_of_m(pipe: Pipe, inverts_m: Floats) -> Floats:
    """The same, from its inverts. Its wall is what its nominal size has over its bore."""
    wall_m = max(pipe.nominal_mm - pipe.diameter_mm, 0.0) / 2000
    return np.array([inverts_m - wall_m, inverts_m + pipe.diameter_mm / 1000 + wall_m])


def gaps_between_m(one_m: Floats, other_m: Floats) -> Floats:
    """The clear heights between two pipes' outside levels. They are negative where the pipes collide."""
    return np.asarray(np.maximum(one_m[0] - other_m[1], other_m[0] - one_m[1]))


def crossing_gaps_m(pipes: Sequence[Pipe], crossed: Sequence[Crossing]) -> list[float]:
    """The clear height at each crossing. Each pipe is read once, however many others it crosses."""
    sides: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for row, each in enumerate(crossed):
        sides[each.one].append((0, row))
        sides[each.other].append((1, row))
    levels_m = np.empty((2, 2, len(crossed)))
    for at, own in sides.items():
        side, rows = zip(*own, strict=True)
        chainages_m = chainages_at(pipes[at], [crossed[row].place for row in rows])
        levels_m[side, :, rows] = outside_levels_m(pipes[at], chainages_m).T
    return list(gaps_between_m(*levels_m).tolist())
