"""Cut the streets into straight reaches: at junctions, real bends, breaks of slope and the spacing limit."""

import math
from itertools import pairwise

import networkx as nx
import numpy as np
import shapely

from modelgen.domain.exhibits import Point
from modelgen.domain.groups import Indices, counting, distinct
from modelgen.domain.pipe_lines import between
from modelgen.domain.site import Floats, Terrain
from modelgen.layout.keep_out import enters
from modelgen.layout.street_graph import Segment, chains

MIN_REACH_M = 4.0  # two manholes cannot stand closer
_SLOPE_BREAK_M = 0.6  # a straight pipe under ground that strays more digs more than a manhole costs
_MIN_SLOPE_RUN_M = 12.0  # between a break of slope and the next manhole
_CLIFF_M = 1.5  # under this much, manholes may stand as close as they can
_SAMPLE_M = 1.0
_KINK_M = 0.04  # the second difference of three samples that marks a sharp dip or hump
_PROFILE_TOLERANCE_M = 0.01
_ROUNDING_M = 0.02  # rounding both ends to a centimetre must not push a reach past the spacing limit
_FINER = 41  # readings across a kink

Samples = tuple[Indices, Floats, Floats]  # segment, chainage and level


def straight_reaches(
    graph: nx.Graph,
    outlets: set[Point],
    terrain: Terrain,
    spacing_m: float,
    offset_m: float,
    zones: shapely.Geometry | None = None,
) -> list[Segment]:
    """Choose the places that would need a manhole.

    Args:
        graph: The street graph.
        outlets: Nodes of the graph that must stay where they are.
        terrain: To find the breaks of slope.
        spacing_m: The longest reach.
        offset_m: How far a reach may stray from the street's axis.
        zones: It strays into none of them.

    Returns:
        The reaches between those places.
    """
    runs = chains(graph, outlets)
    run_of = np.arange(len(runs)).repeat([len(run) for run, _ in runs])
    lines = _simplified(np.array([point for run, _ in runs for point in run]), run_of, offset_m)
    lines = [
        _kept_out(run, offset_m, zones) if enters(zones, *line) else line
        for line, (run, _) in zip(lines, runs, strict=True)
    ]
    segments = [
        (start, end, easement) for line, (_, easement) in zip(lines, runs, strict=True) for start, end in pairwise(line)
    ]
    segments = _merge_close_ends(segments, outlets, zones)
    reaches: list[Segment] = []
    line_of, at_m, level_m = _samples(np.array([(start, end) for start, end, _ in segments]), terrain)
    bounds = line_of.searchsorted(np.arange(len(segments) + 1)).tolist()
    for (start, end, easement), (first, last) in zip(segments, pairwise(bounds), strict=True):
        cuts_m, length_m = [0.0], float(at_m[last - 1])
        for from_m, to_m in pairwise([0.0, *_slope_breaks(at_m[first:last], level_m[first:last]), length_m]):
            count = math.ceil((to_m - from_m) / (spacing_m - _ROUNDING_M))
            if to_m - from_m == length_m <= spacing_m:
                count = 1
            cuts_m += [from_m + (to_m - from_m) * (step + 1) / count for step in range(count)]
        places = [start, *(between(start, end, cut_m / length_m) for cut_m in cuts_m[1:-1]), end]
        reaches += [(a, b, easement) for a, b in pairwise(places)]
    return reaches


def ground_along(lines: list[list[Point]], terrain: Terrain) -> list[list[Point]]:
    """The chainage and level of the ground along each line, which may bend."""
    segments = [(a, b, False) for line in lines for a, b in pairwise(line)]
    profiles = iter(ground_profiles(segments, terrain) if segments else ())
    grounds = []
    for line in lines:
        ground = next(profiles)
        for _ in line[2:]:
            ground += [(round(ground[-1][0] + at_m, 2), level_m) for at_m, level_m in next(profiles)[1:]]
        grounds.append(ground)
    return grounds


def ground_profiles(segments: list[Segment], terrain: Terrain) -> list[list[Point]]:
    """Read the ground along straight lines.

    Args:
        segments: The lines; at least one.
        terrain: It covers them.

    Returns:
        (chainage, level) along each, within about two centimetres of the terrain.
    """
    ends = np.array([(start, end) for start, end, _ in segments])
    line_of, at_m, level_m = _with_kinks(ends, *_samples(ends, terrain), terrain)
    return _simplified(np.column_stack([at_m.round(2), level_m.round(3)]), line_of, _PROFILE_TOLERANCE_M)


def _simplified(points: Floats, line_of: Indices, tolerance_m: float) -> list[list[Point]]:
    whole = shapely.linestrings(points, indices=line_of)
    kept, line_of = shapely.get_coordinates(
        shapely.simplify(whole, tolerance_m, preserve_topology=False), return_index=True
    )
    lines: list[list[Point]] = [[] for _ in whole]
    for line, (x, y) in zip(line_of.tolist(), kept.tolist(), strict=True):
        lines[line].append((x, y))
    return lines


def _kept_out(run: list[Point], offset_m: float, zones: shapely.Geometry | None) -> list[Point]:
    """Douglas and Peucker's method, which here also cuts a chord that enters a zone."""
    if len(run) == 2:
        return run
    stray_m = shapely.distance(shapely.points(run[1:-1]), shapely.LineString([run[0], run[-1]]))
    if stray_m.max() <= offset_m and not enters(zones, run[0], run[-1]):
        return [run[0], run[-1]]
    worst = 1 + int(stray_m.argmax())
    return _kept_out(run[: worst + 1], offset_m, zones) + _kept_out(run[worst:], offset_m, zones)[1:]


def _with_kinks(ends: Floats, line_of: Indices, at_m: Floats, level_m: Floats, terrain: Terrain) -> Samples:
    """The bottom of a sharp dip lies between samples, so there the ground is read again more finely."""
    bend_m = np.abs(level_m[:-2] - 2 * level_m[1:-1] + level_m[2:])
    sharp = np.flatnonzero((bend_m > _KINK_M) & (line_of[:-2] == line_of[2:]))
    if not len(sharp):
        return line_of, at_m, level_m
    length_m = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
    step_m = at_m[line_of.searchsorted(line_of[sharp]) + 1]
    finer_m = (at_m[sharp, None] + np.linspace(0, 2 * step_m, _FINER, axis=1)).ravel()
    again = np.isin(line_of, line_of[sharp]) & (at_m > 0) & (at_m < length_m[line_of])
    line = np.concatenate([line_of[again], line_of[sharp].repeat(_FINER)])
    read_m = np.concatenate([at_m[again], finer_m]).round(2)
    inner = (read_m > 0) & (read_m < length_m.round(2)[line])
    line, read_m = distinct(line[inner], read_m[inner])
    xy = ends[line, 0] + (ends[line, 1] - ends[line, 0]) * read_m[:, None] / length_m[line, None]
    line_of, at_m = np.concatenate([line_of[~again], line]), np.concatenate([at_m[~again], read_m])
    level_m = np.concatenate([level_m[~again], terrain.elevation_m(xy[:, 0], xy[:, 1])])
    order = np.lexsort((at_m, line_of))
    return line_of[order], at_m[order], level_m[order]


def _samples(ends: Floats, terrain: Terrain) -> Samples:
    length_m = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
    counts = np.ceil(length_m / _SAMPLE_M).astype(int) + 1
    line_of, step = counting(counts)
    share = step / (counts[line_of] - 1)
    xy = ends[line_of, 0] * (1 - share[:, None]) + ends[line_of, 1] * share[:, None]
    return line_of, share * length_m[line_of], terrain.elevation_m(xy[:, 0], xy[:, 1])


def _slope_breaks(at_m: Floats, level_m: Floats) -> list[float]:
    """Douglas and Peucker's method on the profile: cut where the ground strays most, and then each half."""
    stray_m = np.abs(level_m - np.interp(at_m, (at_m[0], at_m[-1]), (level_m[0], level_m[-1])))
    if (most_m := stray_m.max()) <= _SLOPE_BREAK_M:
        return []
    run_m = MIN_REACH_M if most_m > _CLIFF_M else _MIN_SLOPE_RUN_M
    stray_m[(at_m < at_m[0] + run_m) | (at_m > at_m[-1] - run_m)] = 0
    worst = int(stray_m.argmax())
    if stray_m[worst] <= _SLOPE_BREAK_M:
        return []
    before = _slope_breaks(at_m[: worst + 1], level_m[: worst + 1])
    return [*before, float(at_m[worst]), *_slope_breaks(at_m[worst:], level_m[worst:])]


def _merge_close_ends(segments: list[Segment], outlets: set[Point], zones: shapely.Geometry | None) -> list[Segment]:
    """One manhole serves for two that would nearly touch. Outlets and the busier junction stay put."""
    graph = nx.Graph()
    for start, end, easement in sorted(segments, key=lambda segment: not segment[2]):
        if start != end:
            graph.add_edge(start, end, easement=easement)
    short = sorted((math.dist(a, b), a, b) for a, b in graph.edges if math.dist(a, b) < MIN_REACH_M)
    for _, a, b in short:
        if not graph.has_edge(a, b) or {a, b} <= outlets or len(graph) <= 2:
            continue
        gone, kept = sorted((a, b), key=lambda point: (point in outlets, len(graph[point])))
        edges = list(graph.edges(gone, data="easement"))
        if any(enters(zones, kept, other) for _, other, _ in edges):
            continue
        graph.remove_node(gone)
        for _, other, easement in edges:
            if other != kept and not graph.has_edge(kept, other):
                graph.add_edge(kept, other, easement=easement)
                if math.dist(kept, other) < MIN_REACH_M:
                    short.append((0.0, kept, other))
    return list(graph.edges(data="easement"))
