"""From a draft on the streets' axes to one under their footways.

Each node may stand on either footway, or at any corner of its junction. The draft is a tree, so one pass down it and
one back choose the places with the least pipe under roadways and lots, and the shortest laterals.
"""

import math
from collections.abc import Collection
from itertools import pairwise

import numpy as np
import shapely

from modelgen.domain.exhibits import Point
from modelgen.domain.network import Connection, Network, Pipe
from modelgen.domain.pipe_lines import between, place_on
from modelgen.domain.roadways import Roadways, along, holds
from modelgen.domain.site import Floats
from modelgen.layout.keep_out import entering
from modelgen.layout.manholes import ground_along
from modelgen.layout.tree import Names, Style, split_pipe

# Assumed weights, in metres of pipe under a footway.
_UNDER_ROAD, _UNDER_LOT, _LATERAL = 2.0, 50.0, 0.3  # for a metre of each
_HIGHER = 0.3  # for a metre of pipe that lies a metre higher over its houses
_TOO_LONG = 30.0  # it needs one more node
_ALONG_ROAD, _IN_ROAD, _FORBIDDEN = 500.0, 50.0, 1e6

_LOOK_M = 1.5  # between the places that are looked at along a trial pipe
_APART_M = 1.5  # between two nodes
_SPREAD = math.cos(math.radians(50))  # places that a node sees closer together than this are one corner
_TEE = 3  # footways round a junction
_PASSES = 4


class Footways:
    """It keeps what it has measured, since every trial of a search has much the same nodes."""

    def __init__(self, roadways: Roadways, zones: shapely.Geometry | None, spacing_m: float, crossing_m: float) -> None:
        self.roadways, self.zones, self.spacing_m, self.crossing_m = roadways, zones, spacing_m, crossing_m
        rings = shapely.get_rings(shapely.get_parts(roadways.band))
        edges = [pair for ring in rings for pair in pairwise(shapely.get_coordinates(ring))]
        self._edges = shapely.STRtree(shapely.linestrings(edges))
        self._places: dict[Point, list[Point]] = {}
        self._weights: dict[tuple[Point, Point], tuple[float, bool]] = {}

    def move(self, draft: Network, fixed: Collection[Point], style: Style, names: Names) -> None:
        """Move all the nodes of a draft but its outlets and those at ``fixed`` places.

        A pipe that would still run along a roadway, as on a bend or to an outlet in it, is divided and tried again.
        """
        for left in reversed(range(_PASSES)):
            options = self._options(draft, fixed)
            chosen, served = self._cheapest(draft, options), draft.served()
            sewers = [pipe for pipe in draft.pipes.values() if pipe.kind == "gravity"]
            astray = [pipe for pipe in sewers if self._weights[chosen[pipe.start], chosen[pipe.end]][1]]
            if not left or not astray:
                break
            for pipe in astray:
                at_m = self._cut_m(pipe, chosen[pipe.start], chosen[pipe.end])
                split_pipe(draft, pipe, served[pipe.id], [round(at_m, 2)], style, names)
        self._place(draft, chosen)
        served = draft.served()
        for pipe in [pipe for pipe in sewers if pipe.length_m > self.spacing_m]:
            split_pipe(draft, pipe, served[pipe.id], [round(pipe.length_m / 2, 2)], style, names)

    def _cut_m(self, pipe: Pipe, start: Point, end: Point) -> float:
        """One that changes sides is cut near an end, so as to cross squarely there. One on a bend is halved."""
        (x0, y0), (x1, y1), aside_m = pipe.vertices[0], pipe.vertices[-1], self.roadways.aside_m
        up_m, down_m = (((y - y0) * (x1 - x0) - (x - x0) * (y1 - y0)) / pipe.length_m for x, y in (start, end))
        if abs(up_m - down_m) < aside_m / 2 < abs(up_m):
            return pipe.length_m / 2
        near_m = min(2 * aside_m, pipe.length_m / 2)
        return near_m if abs(up_m) < min(abs(down_m), aside_m / 2) else pipe.length_m - near_m

    def _options(self, draft: Network, fixed: Collection[Point]) -> dict[str, list[Point]]:
        """Where each node may stand. The last is where it stands now."""
        outgoing, aside_m = draft.outgoing(), self.roadways.aside_m
        fed = {pipe.end for pipe in draft.pipes.values()}
        tree = shapely.STRtree(shapely.points([(node.x, node.y) for node in draft.nodes.values()]))
        options = {}
        for id_, node in draft.nodes.items():
            place = seen_from = (node.x, node.y)
            if node.kind == "outlet" or place in fixed:
                options[id_] = [place]
                continue
            if id_ not in fed and len(tree.query(shapely.Point(place), "dwithin", 1.5 * aside_m)) > 1:
                # A head beside a junction leaves the corner to that junction's own node.
                seen_from = place_on(outgoing[id_], min(aside_m, outgoing[id_].length_m / 3))
            if seen_from not in self._places:
                self._places[seen_from] = self._beside(seen_from)
            options[id_] = [*self._places[seen_from], place]
        return options

    def _beside(self, place: Point) -> list[Point]:
        """The nearest point of each footway. There are none for a place that is off the streets."""
        point, aside_m = shapely.Point(place), self.roadways.aside_m
        edges = self._edges.geometries[np.sort(self._edges.query(point, "dwithin", 3 * aside_m))]
        if not len(edges) or not holds(self.roadways.band, np.array([place]))[0]:
            return []
        runs = shapely.get_coordinates(shapely.shortest_line(point, edges))[1::2] - place
        gaps_m = np.maximum(np.hypot(*runs.T), 1e-6)
        ways, kept = runs / gaps_m[:, None], list[int]()
        for at in gaps_m.argsort(kind="stable").tolist():
            on_same_footway = (ways[kept] @ ways[at] > _SPREAD) | (np.abs(ways[kept] @ runs[at] - gaps_m[kept]) < 0.05)
            if not on_same_footway.any():
                kept.append(at)
        places: list[Point] = [(x, y) for x, y in (runs[kept] + place).round(2).tolist()]
        if len(kept) == _TEE:  # the footway that runs through is also entered across from each corner
            across = shapely.shortest_line(shapely.points(places)[:, None], edges[kept]).ravel()
            for x, y in shapely.get_coordinates(across)[1::2].round(2).tolist():
                if all(math.dist((x, y), other) > aside_m / 2 for other in places):
                    places.append((x, y))
        return places

    def _measure(self, pairs: list[tuple[Point, Point]]) -> None:
        """The weight of each straight pipe, and whether it runs along a roadway."""
        if not (pairs := [pair for pair in dict.fromkeys(pairs) if pair not in self._weights]):
            return
        ends = np.array(pairs)
        line, _, xy = along(ends, _LOOK_M)
        length_m = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
        step_m = length_m / (np.bincount(line) - 1)
        under = holds(self.roadways.area, xy)
        run = np.cumsum(~under | np.append(True, line[1:] != line[:-1]))
        longest = np.zeros(len(pairs))
        np.maximum.at(longest, line, np.bincount(run, under)[run])
        astray = np.minimum((longest + 1) * step_m, length_m) > self.crossing_m - _LOOK_M
        buried = _UNDER_ROAD * under + _UNDER_LOT * holds(self.roadways.lots, xy)
        weight = length_m + step_m * np.bincount(line, buried) + _ALONG_ROAD * astray
        weight += _TOO_LONG * (length_m > self.spacing_m) + _IN_ROAD * holds(self.roadways.area, ends[:, 0])
        weight += _FORBIDDEN * ((length_m < _APART_M) | entering(self.zones, ends[:, 0], ends[:, 1]))
        self._weights.update(zip(pairs, zip(weight.tolist(), astray.tolist(), strict=True), strict=True))

    def _pipe_weights(self, pipe: Pipe, starts: list[Point], ends: list[Point], houses: list[Connection]) -> Floats:
        """With a row for each start, and a column for each end."""
        weights = np.array([[self._weights[start, end][0] for end in ends] for start in starts])
        first, last = np.array(starts)[:, None], np.array(ends)[None]
        run = last - first
        weights += _FORBIDDEN * (run @ np.subtract(pipe.vertices[-1], pipe.vertices[0]) <= 0)
        if places := [house.place for house in houses if house.place and not house.route]:
            away = np.array(places)[:, None, None] - first
            share = ((away * run).sum(-1) / np.maximum((run**2).sum(-1), 1e-9)).clip(0, 1)
            weights += _LATERAL * np.linalg.norm(away - share[..., None] * run, axis=-1).sum(0)
            levels_m = self.roadways.terrain.elevation_m(*np.array(starts + ends).T)
            weights += _HIGHER * pipe.length_m * np.add.outer(levels_m[: len(starts)], levels_m[len(starts) :]) / 2
        return weights

    def _cheapest(self, draft: Network, options: dict[str, list[Point]]) -> dict[str, Point]:
        pipes, served = [pipe for pipe in draft.downstream_order() if pipe.kind == "gravity"], draft.served()
        self._measure([(start, end) for pipe in pipes for start in options[pipe.start] for end in options[pipe.end]])
        above = {id_: np.zeros(len(places)) for id_, places in options.items()}
        totals = {}
        for pipe in pipes:
            weights = self._pipe_weights(pipe, options[pipe.start], options[pipe.end], served[pipe.id])
            totals[pipe.start] = weights + above[pipe.start][:, None]
            above[pipe.end] += totals[pipe.start].min(axis=0)
        chosen: dict[str, int] = {}
        taken: dict[tuple[int, int], list[Point]] = {}

        def choose(id_: str, weights: Floats) -> None:
            """Two branches must not take the same corner."""
            places = options[id_]
            i, j = (int(value // 50) for value in places[-1])
            near = [other for di in (-1, 0, 1) for dj in (-1, 0, 1) for other in taken.get((i + di, j + dj), ())]
            crowded = np.array([any(math.dist(place, other) < _APART_M for other in near) for place in places])
            chosen[id_] = int((weights + _FORBIDDEN / 2 * crowded).argmin())
            taken.setdefault((i, j), []).append(places[chosen[id_]])

        for id_ in [id_ for id_ in options if id_ not in totals]:
            choose(id_, above[id_])
        for pipe in reversed(pipes):
            choose(pipe.start, totals[pipe.start][:, chosen[pipe.end]])
        return {id_: options[id_][at] for id_, at in chosen.items()}

    def _place(self, draft: Network, places: dict[str, Point]) -> None:
        terrain, served = self.roadways.terrain, draft.served()
        levels_m = terrain.elevation_m(*np.array(list(places.values())).T).round(3).tolist()
        for (id_, place), level_m in zip(places.items(), levels_m, strict=True):
            if (node := draft.nodes[id_]) and place != (node.x, node.y):
                (node.x, node.y), node.ground_m = place, level_m
        moved = []
        for pipe in draft.pipes.values():
            if (plan := [places[pipe.start], *pipe.vertices[1:-1], places[pipe.end]]) != pipe.vertices:
                pipe.vertices = list(dict.fromkeys(plan[:-1])) + [plan[-1]] * (plan[-1] != plan[-2])
                moved.append(pipe)
        for pipe, ground in zip(moved, ground_along([pipe.vertices for pipe in moved], terrain), strict=True):
            pipe.ground, pipe.length_m = ground, ground[-1][0]
            for house in served[pipe.id]:
                _tap_again(house, pipe)


def _tap_again(house: Connection, pipe: Pipe) -> None:
    if house.tap is None or house.place is None:
        return
    (x0, y0), (x1, y1) = pipe.vertices[0], pipe.vertices[-1]
    share = ((house.tap[0] - x0) * (x1 - x0) + (house.tap[1] - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2)
    share = min(max(share, 0.0), 1.0)
    house.chainage_m, house.tap = round(share * pipe.length_m, 2), between((x0, y0), (x1, y1), share)
    if house.status == "gravity":
        house.lateral_m = round(math.dist(house.place, house.tap), 2)
