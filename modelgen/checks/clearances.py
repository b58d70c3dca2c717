"""Whether a design can be built in plan. Only the finished network is read, never how it was laid out."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from modelgen.checks.judge import ASSUMED, judge, noted
from modelgen.domain.crossings import AT_NODE_M, Crossing, crossing_gaps_m, crossings, open_run
from modelgen.domain.exhibits import Notice, Point
from modelgen.domain.network import Network, Pipe
from modelgen.domain.outcome import Check
from modelgen.domain.site import Project, Site, outlines
from modelgen.messages import Message, msg
from modelgen.rulebook import Criterion

Found = tuple[Check, Point]  # a row, and where its value was measured

_STRUCTURES = ("manhole", "cleanout", "outlet", "lift_station", "vacuum_station")
_EDGE_M = 0.05  # a pipe that is less far inside a lot runs along its edge


def clearance_checks(network: Network, project: Project) -> tuple[list[Check], list[Notice]]:
    """The rows, and for each rule that is missed a notice with the places. A made-up plan has none."""
    pipes = [pipe for pipe in network.pipes.values() if not pipe.service]
    if project.schematic or not pipes:
        return [], []
    station, site = project.standard.station, project.site
    lines = np.array([shapely.LineString(pipe.vertices) for pipe in pipes])
    crossed = crossings([pipe.vertices for pipe in pipes])
    found = [
        *_from_structures(network, pipes, lines, station.main_clearance_m),
        *_from_sewers(pipes, lines, crossed, station.main_clearance_m),
        *_at_crossings(pipes, crossed, station.crossing_clearance_m),
        *_turns(network, project.standard.gravity.max_turn_deg),
        *(_under_lots(pipes, lines, site) if site else ()),
        *(_setbacks(network, site, station.min_setback_m) if site else ()),
    ]
    missed: dict[str, list[Point]] = defaultdict(list)
    for check, place in found:
        if check.status in ("warn", "fail"):
            missed[check.rule].append(place)
    failed = {check.rule for check, _ in found if check.status == "fail"}
    notices = [
        Notice(msg("clearance.missed", rule=_named(rule, rule in failed), count=len(places)), places)
        for rule, places in missed.items()
    ]
    off_streets = site and any(pipe.easement and not pipe.existing for pipe in pipes)
    if site and off_streets and (shapely.get_dimensions([parcel.geometry for parcel in site.parcels]) == 0).any():
        notices.append(Notice(msg("clearance.only_points")))
    return [check for check, _ in found], notices


def _named(rule: str, fails: bool) -> Message:
    """Or "not met" would contradict a verdict that says that nothing fails."""
    name = Message(f"rule.{rule}")
    return name if fails else msg("guidance.advisory_rule", rule=name)


def _is_main(pipe: Pipe) -> bool:
    return pipe.kind in ("force_main", "pressure")


def _placed(check: Check, place: Point, other: str = "") -> Found:
    if check.status in ("warn", "fail"):
        x, y = place
        note = msg("clearance.from_at", other=other, x=x, y=y) if other else msg("clearance.at", x=x, y=y)
        check = replace(check, note=note)
    return check, place


def _nearest(
    rule: str, main: Pipe, run: shapely.Geometry, ids: list[str], shapes: np.ndarray, limit: Criterion
) -> Found:
    gaps_m = shapely.distance(run, shapes)
    at = int(gaps_m.argmin())
    place = shapely.shortest_line(run, shapes[at]).coords[0]
    return _placed(judge(rule, main.id, round(float(gaps_m[at]), 2), ">=", limit), place, ids[at])


def _from_structures(network: Network, pipes: list[Pipe], lines: np.ndarray, limit: Criterion) -> Iterator[Found]:
    """From each main to the middle of the nearest structure that it does not start or end at."""
    nodes = [node for node in network.nodes.values() if node.kind in _STRUCTURES]
    if not any(pipe.kind in ("gravity", "force_main") for pipe in pipes):
        return
    xy = np.array([(node.x, node.y) for node in nodes]).reshape(-1, 2)
    points, new = shapely.points(xy), np.array([not node.existing for node in nodes], dtype=bool)
    tree = shapely.STRtree(points)

    def apart(pipe: Pipe, members: np.ndarray) -> np.ndarray:
        ends_m = np.minimum(*(np.hypot(*(xy[members] - pipe.vertices[at]).T) for at in (0, -1)))
        return np.asarray((ends_m > AT_NODE_M) & (new[members] | (not pipe.existing)))

    for pipe, line in zip(pipes, lines, strict=True):
        if _is_main(pipe) and len(others := _shortlist(tree, line, partial(apart, pipe))):
            yield _nearest("manhole_clearance", pipe, line, [nodes[at].id for at in others], points[others], limit)


def _from_sewers(pipes: list[Pipe], lines: np.ndarray, crossed: list[Crossing], limit: Criterion) -> Iterator[Found]:
    """From each main to the nearest sewer, axis to axis, but for where it crosses or joins one."""
    assert isinstance(limit.value, float)
    sewers = np.array([pipe.kind == "gravity" for pipe in pipes])
    if not sewers.any():
        return
    new, tree = np.array([not pipe.existing for pipe in pipes]), shapely.STRtree(lines)
    new_sewers = sewers & new
    joints = {place for pipe in pipes if pipe.kind == "gravity" for place in (pipe.vertices[0], pipe.vertices[-1])}
    meetings: dict[int, list[Point]] = defaultdict(list)
    for each in crossed:
        meetings[each.one].append(each.place)
        meetings[each.other].append(each.place)
    for at, pipe in enumerate(pipes):
        if _is_main(pipe):
            ends = [place for place in (pipe.vertices[0], pipe.vertices[-1]) if place in joints]
            run = open_run(pipe.vertices, ends + meetings[at], limit.value)
            if not run.is_empty and len(others := _shortlist(tree, run, (sewers if new[at] else new_sewers).take)):
                yield _nearest("sewer_clearance", pipe, run, [pipes[i].id for i in others], lines[others], limit)


def _shortlist(
    tree: shapely.STRtree, shape: shapely.Geometry, allowed: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """Some members of a tree, among which is the nearest to a shape. ``allowed`` tells which of some members count."""
    for reach_m in (5.0, 100.0, math.inf):
        near = np.sort(tree.query(shape, "dwithin", reach_m)) if reach_m < math.inf else np.arange(len(tree.geometries))
        if len(near := near[allowed(near)]):
            break
    return near


def _at_crossings(pipes: list[Pipe], crossed: list[Crossing], limit: Criterion) -> Iterator[Found]:
    """The tightest crossing of each pipe. The row is the main's, where a main crosses a sewer."""
    rows: dict[str, list[Found]] = defaultdict(list)
    for each, clear_m in zip(crossed, crossing_gaps_m(pipes, crossed), strict=True):
        own, other = sorted((pipes[each.one], pipes[each.other]), key=lambda pipe: (pipe.existing, not _is_main(pipe)))
        if own.existing:
            continue
        pins = other.pins
        known = not other.existing or None not in (pins.invert_up_m, pins.invert_down_m, pins.diameter_mm)
        gap_m = round(clear_m, 3) if known else None
        note = None if known else msg("clearance.no_levels", other=other.id)
        check = judge("crossing_clearance", own.id, gap_m, ">=", limit, note=note)
        check, place = _placed(check, each.place, other.id)
        # A main can be bent round a pipe on site. Two sewers must keep their grades.
        if gap_m is not None and gap_m < 0 and own.kind == other.kind == "gravity":
            check = noted(replace(check, status="fail"), msg("approval.collides"))
        rows[own.id].append((check, place))
    for own_rows in rows.values():
        yield min(own_rows, key=lambda row: _tightness(row[0]))


def _tightness(check: Check) -> tuple[bool, bool, bool, float]:
    return check.status != "fail", check.status == "pass", check.value is None, check.value or 0.0


def _turns(network: Network, limit: Criterion) -> Iterator[Found]:
    """How far the flow of each sewer turns in the manhole at its end, to the degree."""
    outgoing = network.outgoing()
    for pipe in network.pipes.values():
        below = outgoing.get(pipe.end)
        if below is None or network.nodes[pipe.end].kind != "manhole" or not pipe.kind == below.kind == "gravity":
            continue
        (x0, y0), (x1, y1), (x2, y2), (x3, y3) = *pipe.vertices[-2:], *below.vertices[:2]
        if not (pipe.existing and below.existing):
            turn = math.remainder(math.atan2(y3 - y2, x3 - x2) - math.atan2(y1 - y0, x1 - x0), math.tau)
            yield _placed(judge("flow_turn", pipe.id, float(round(abs(math.degrees(turn)))), "<=", limit), (x1, y1))


def _under_lots(pipes: list[Pipe], lines: np.ndarray, site: Site) -> Iterator[Found]:
    """The length of each new pipe that lies under the parcels' outlines. Points show none, so they give no row."""
    lots = outlines(site.parcels)
    if not len(lots):
        return
    line, lot = shapely.STRtree(lots).query(lines, "intersects")
    inside = shapely.intersection(lines[line], shapely.buffer(lots[lot], -_EDGE_M))
    under = {at: shapely.union_all(inside[line == at]) for at in set(line[shapely.length(inside) > 0].tolist())}
    for at, pipe in enumerate(pipes):
        if not pipe.existing:
            length_m = round(under[at].length, 2) if at in under else 0.0
            check = judge("under_lots", pipe.id, length_m, "<=", ASSUMED, limit=0.0, unit="m", advisory=True)
            yield _placed(check, under[at].centroid.coords[0] if at in under else pipe.vertices[0])


def _setbacks(network: Network, site: Site, limit: Criterion) -> Iterator[Found]:
    """From each new station to the nearest street's axis."""
    nodes = [network.nodes[id_] for id_ in network.stations if not network.nodes[id_].existing]
    if not nodes:
        return
    streets, points = shapely.STRtree([s.line for s in site.streets]), shapely.points([(n.x, n.y) for n in nodes])
    gaps_m = streets.query_nearest(points, return_distance=True, all_matches=False)[1]
    for node, gap_m in zip(nodes, gaps_m.round(2).tolist(), strict=True):
        yield _placed(judge("station_setback", node.id, gap_m, ">=", limit, on="node"), (node.x, node.y))
