"""Readings along a network's pipes: lines, places and depths."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from modelgen.domain.exhibits import Point
from modelgen.domain.network import Fitting, Network, Pipe

RISER_M = 0.5  # the last stretch, inside the receiving structure


def between(start: Point, end: Point, share: float) -> Point:
    (x0, y0), (x1, y1) = start, end
    return round(float(x0 + share * (x1 - x0)), 2), round(float(y0 + share * (y1 - y0)), 2)


def place_on(pipe: Pipe, chainage_m: float) -> Point:
    """The point of the plan at a chainage."""
    if len(pipe.vertices) == 2:
        return between(pipe.vertices[0], pipe.vertices[1], chainage_m / pipe.length_m)
    xy = np.array(pipe.vertices)
    along = np.concatenate([[0], np.hypot(*np.diff(xy, axis=0).T).cumsum()])
    x, y = (round(float(np.interp(chainage_m / pipe.length_m * along[-1], along, axis)), 2) for axis in xy.T)
    return x, y


def main_of(network: Network, outgoing: Mapping[str, Pipe], station: str) -> list[Pipe]:
    """The pipes from a station to where they discharge."""
    pipes = [outgoing[station]]
    while network.nodes[pipes[-1].end].kind == "junction" and outgoing[pipes[-1].end].kind == "force_main":
        pipes.append(outgoing[pipes[-1].end])
    return pipes


def joined_mains(network: Network) -> dict[str, list[Pipe]]:
    """At each junction where force mains meet: those that arrive, and last the one that they share."""
    outgoing = network.outgoing()
    return {
        id_: [*arriving, outgoing[id_]]
        for id_, arriving in network.incoming().items()
        if len(arriving) > 1 and network.nodes[id_].kind == "junction" and outgoing[id_].kind == "force_main"
    }


def lines(pipes: Sequence[Pipe]) -> list[list[Pipe]]:
    """Pipes, listed downstream, as lines that each end in a longer one. The longest comes first."""
    longest: dict[str, tuple[float, list[Pipe]]] = {}
    found = []
    for pipe in pipes:
        length_m, line = longest.pop(pipe.start, (0.0, []))
        line.append(pipe)
        rivals = [(length_m + pipe.length_m, line), *([longest[pipe.end]] if pipe.end in longest else [])]
        longest[pipe.end], *shorter = sorted(rivals, key=lambda rival: -rival[0])
        found += shorter
    return [line for _, line in sorted([*longest.values(), *found], key=lambda rival: -rival[0])]


def fitting(kind: str, pipe: Pipe, chainage_m: float) -> Fitting:
    return Fitting(kind, pipe.id, chainage_m, place_on(pipe, chainage_m))


def cover_over_m(pipe: Pipe, ground: Sequence[Point]) -> float:
    """The least over the crown of a straight pipe, along some of its ground."""
    return min(level_m - pipe.invert_up_m + pipe.slope * at_m for at_m, level_m in ground) - pipe.diameter_mm / 1000


def road_crossings(network: Network) -> list[list[Point]]:
    """The plan of each stretch of a sewer under the footways that lies under a roadway."""
    stretches = ((pipe, stretch) for pipe in network.pipes.values() for stretch in pipe.roadways or ())
    return [[place_on(pipe, stretch[0][0]), place_on(pipe, stretch[-1][0])] for pipe, stretch in stretches]


def under_garage_cover(network: Network, cover_m: float) -> int:
    """The lots that have a new sewer under their own footway, with too little cover for a garage entrance."""
    count = 0
    for house in network.connections:
        pipe = network.pipes.get(house.pipe or "")
        if pipe and pipe.footway_share and not pipe.existing and not house.roadway_m:
            depth_m = np.interp(house.chainage_m, [at_m for at_m, _ in pipe.ground], pipe.straight_depths_m())
            count += round(float(depth_m) - pipe.diameter_mm / 1000, 3) < cover_m
    return count


def depth_range_m(pipe: Pipe, network: Network) -> tuple[float, float] | None:
    """Least and greatest depth to the invert along a pipe; None where the ground is unknown."""
    if pipe.kind == "gravity" and not pipe.bends and pipe.ground[-1][0] == pipe.length_m > 0:
        depths_m = pipe.straight_depths_m()
        return None if math.isnan(sum(depths_m)) else (min(depths_m), max(depths_m))
    end, bottom = network.nodes[pipe.end], pipe.inverts
    rises_to_sewer = end.kind in ("manhole", "cleanout") and pipe.bends and pipe.pins.invert_down_m is None
    has_riser = pipe.kind != "gravity" and (end.receiving_invert_m is not None or rises_to_sewer)
    marks_m = [at_m for at_m, _ in bottom]
    if not has_riser and marks_m == [at_m for at_m, _ in pipe.ground] == sorted(set(marks_m)):  # it follows the ground
        depths_m = [float(top[1] - low[1]) for top, low in zip(pipe.ground, bottom, strict=True)]
        return None if math.isnan(sum(depths_m)) else (min(depths_m), max(depths_m))
    ground, inverts = np.array(pipe.ground).T, np.array(bottom).T
    at_m = np.concatenate([ground[0], inverts[0]])
    if has_riser:
        at_m = at_m[at_m <= max(pipe.length_m - RISER_M, 0)]  # the riser stands inside the structure
    depth_m = np.interp(at_m, ground[0], ground[1]) - np.interp(at_m, inverts[0], inverts[1])
    least_m = float(depth_m.min())
    return None if math.isnan(least_m) else (least_m, float(depth_m.max()))
