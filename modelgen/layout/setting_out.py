"""From a routing on the streets' axes to a plan that can be built. What was drawn is never moved."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np
import shapely

from modelgen.domain.crossings import AT_NODE_M
from modelgen.domain.exhibits import Point
from modelgen.domain.layout import Layout, LayoutNode, LayoutPipe, nodes_of, pipes_of, redrawn
from modelgen.domain.network import Network, Pipe
from modelgen.domain.pipe_lines import between
from modelgen.domain.site import Project, outlines
from modelgen.layout.beside import REACH_M, Surroundings, beside
from modelgen.layout.kinds import STATION_KINDS, Styles
from modelgen.layout.manholes import MIN_REACH_M
from modelgen.layout.splitting import names_beside, node_name, split
from modelgen.layout.station_plots import Plots

_INLET_SLOPE = 0.01  # assumed: no inlet needs more
_WIDER_M = 0.1  # assumed: where full sewers meet, the one that leaves may be this much wider, and so lower
_PAST_FOOTWAY_M = 1.5  # assumed: a station stands clear of a footway that holds a sewer
_STRUCTURES = (None, "manhole", "cleanout", "outlet", *STATION_KINDS)


def with_stations_aside(layout: Layout, drawn: Layout, trial: Network, project: Project, styles: Styles) -> Layout:
    """Move the stations that ``trial`` added to ``drawn`` off the street. One with no plot in reach stays."""
    nodes = nodes_of(layout)
    stations = [node for id_, node in nodes.items() if node.kind in STATION_KINDS and id_ not in drawn.graph]
    chosen = _chosen(stations, project)
    stations = [node for node in stations if node not in chosen]
    if project.site is None or not stations:
        return layout
    standard = project.standard
    setback_m = max(standard.station.min_setback_m.value, standard.gravity.aside_m + _PAST_FOOTWAY_M)
    plots, work, sized = Plots(project.site, setback_m), _Moves(layout, styles), trial.incoming()
    plans = shapely.STRtree([shapely.LineString(_plan(pipe, nodes)) for pipe in work.pipes.values()])
    lead_ins: list[shapely.Geometry] = []
    for station in stations:
        place = (station.x, station.y)
        inlets = [pipe for pipe in work.arriving(station.id) if pipe.kind != "force_main"]
        if plots.is_free(place):
            continue
        starts = [_plan(pipe, work.nodes)[-2] for pipe in inlets]
        limits = _inlet_limits(station.id, trial, sized.get(station.id, []), project)
        near = plans.geometries[plans.query(shapely.Point(place), "dwithin", plots.reach_m)]
        if plot := plots.best(place, starts, shapely.STRtree([*near, *lead_ins]), *limits):
            work.move(station, plot, inlets)
            lead_ins.append(shapely.LineString([place, plot]))
    return redrawn(layout, work.nodes.values(), work.pipes.values())


def _chosen(stations: list[LayoutNode], project: Project) -> list[LayoutNode]:
    """The vacuum stations whose sites the project gives."""
    vacuum = [node for node in stations if node.kind == "vacuum_station"]
    sites = project.sav.stations if vacuum else ()
    return [min(vacuum, key=lambda node: math.dist((node.x, node.y), (site.x, site.y))) for site in sites]


def _inlet_limits(station: str, trial: Network, arriving: list[Pipe], project: Project) -> tuple[float, float]:
    """How much deeper the sewers of a station may arrive, and the slope that its inlet will need."""
    sewers = [pipe for pipe in arriving if pipe.kind == "gravity"]
    if not sewers:
        return math.inf, 0.0
    criteria = project.standard.sewer(sewers[0].system)
    depth_m = trial.nodes[station].ground_m - min(pipe.invert_down_m for pipe in sewers)
    if len(sewers) > 1 and sum(pipe.depth_ratio for pipe in sewers) > criteria.max_depth_ratio.value:
        depth_m += _WIDER_M
    return criteria.max_depth_m.value - depth_m, min(max(pipe.slope for pipe in sewers), _INLET_SLOPE)


class _Moves:
    def __init__(self, layout: Layout, styles: Styles) -> None:
        self.nodes, self.pipes = nodes_of(layout), {pipe.id: pipe for pipe in pipes_of(layout)}
        self.names, self.styles = names_beside(layout), styles
        self._leaving = {pipe.start: id_ for id_, pipe in self.pipes.items()}
        self._arriving: dict[str, list[str]] = defaultdict(list)
        for id_, pipe in self.pipes.items():
            self._arriving[pipe.end].append(id_)

    def arriving(self, station: str) -> list[LayoutPipe]:
        """The pipes that ended at a station before it was moved."""
        return [self.pipes[id_] for id_ in self._arriving[station]]

    def move(self, station: LayoutNode, plot: Point, inlets: list[LayoutPipe]) -> None:
        """A manhole takes the station's place in the street, and a short sewer leads from it to the plot."""
        place = (station.x, station.y)
        main = self.pipes[self._leaving[station.id]]
        at_outlet = math.dist(place, _plan(main, self.nodes)[-1]) <= AT_NODE_M
        sewers = [pipe for pipe in inlets if pipe.kind == "gravity"]
        if sewers and not at_outlet:
            self._lead_in(inlets, place, min(sewers, key=lambda pipe: pipe.system != "gravity"))
        else:  # vacuum mains must arrive apart, and an outlet leaves no room for a manhole: each turns off short of it
            for pipe in inlets:
                start = _plan(pipe, self.nodes)[-2]
                if (length_m := math.dist(start, place)) >= 2 * MIN_REACH_M:
                    self._lead_in([pipe], between(place, start, MIN_REACH_M / length_m), pipe)
        self.nodes[station.id] = replace(station, x=plot[0], y=plot[1])
        self.pipes[main.id] = replace(main, bends=() if at_outlet else (place, *main.bends))
        for pipe in self.arriving(station.id):
            if pipe.kind == "force_main":
                self.pipes[pipe.id] = replace(pipe, bends=(*pipe.bends, place))

    def _lead_in(self, inlets: list[LayoutPipe], place: Point, like: LayoutPipe) -> None:
        style = self.styles[like.system or "gravity"]
        node = LayoutNode(self.names.next(style.node_prefix), None, *place, kind=style.node_kind)
        last = LayoutPipe(self.names.next(style.pipe_prefix), node.id, like.end, kind=like.kind, system=like.system)
        self.nodes[node.id] = node
        self.pipes |= {pipe.id: replace(pipe, end=node.id) for pipe in inlets} | {last.id: last}


def with_mains_aside(layout: Layout, drawn: Layout, project: Project) -> Layout:
    """Move the force mains and pressure pipes that were added to ``drawn`` to one side of the sewers."""
    nodes, pipes = nodes_of(layout), pipes_of(layout)
    mains = [at for at, pipe in enumerate(pipes) if pipe.kind in ("force_main", "pressure")]
    if project.site is None or not mains:
        return layout
    plans = [_plan(pipe, nodes) for pipe in pipes]
    lines = shapely.STRtree([shapely.LineString(plan) for plan in plans])
    built = [(node.x, node.y) for id_, node in nodes.items() if node.kind in _STRUCTURES and layout.graph.degree(id_)]
    structures, lots = shapely.STRtree(shapely.points(built)), shapely.STRtree(outlines(project.site.parcels))
    clearance_m = project.standard.station.main_clearance_m.value
    moving = set(_free_to_move(mains, pipes, lines, drawn, clearance_m))
    bent = {}
    for at in sorted(moving):
        axis, line = plans[at], lines.geometries[at]
        others = [
            plans[other] for other in sorted(lines.query(line, "dwithin", REACH_M).tolist()) if other not in moving
        ]
        near = structures.geometries[np.sort(structures.query(line, "dwithin", REACH_M))]
        near = near[~shapely.dwithin(near, shapely.multipoints([axis[0], axis[-1]]), AT_NODE_M)]
        plans[at] = beside(axis, Surroundings(others, near, lots, project.site.keep_out, clearance_m))
        pipes[at] = replace(pipes[at], bends=tuple(plans[at][1:-1]))
        moving.remove(at)
        if pipes[at].kind == "pressure" and pipes[at].bends:
            bent[pipes[at].id] = plans[at]
    return _with_junctions(redrawn(layout, nodes.values(), pipes), bent)


def _free_to_move(
    mains: list[int], pipes: list[LayoutPipe], lines: shapely.STRtree, drawn: Layout, clearance_m: float
) -> list[int]:
    """The new force mains, and the new pressure pipes that share a street with a sewer."""
    nodes = nodes_of(drawn)
    old = shapely.STRtree(
        [shapely.LineString(_plan(pipe, nodes)) for pipe in pipes_of(drawn) if pipe.kind == "pressure"]
    )
    ids = {pipe.id for pipe in pipes_of(drawn)}
    middles = shapely.line_interpolate_point(lines.geometries, 0.5, normalized=True)
    pairs = lines.query(middles, "dwithin", clearance_m).T.tolist()
    shared = {at for pair in pairs for at, other in (pair, pair[::-1]) if pipes[other].kind == "gravity"}
    shared -= set(old.query(middles, "dwithin", AT_NODE_M)[0].tolist())  # pieces of a drawn pipe
    return [at for at in mains if pipes[at].id not in ids and (pipes[at].kind == "force_main" or at in shared)]


def _with_junctions(layout: Layout, plans: dict[str, list[Point]]) -> Layout:
    """A pressure pipe runs straight from node to node."""
    if not plans:
        return layout
    names = names_beside(layout)
    cuts = {
        id_: {at_m: node_name(names, id_) for at_m in accumulate(math.dist(*leg) for leg in pairwise(plan[:-1]))}
        for id_, plan in plans.items()
    }
    layout = split(layout, cuts)
    for id_ in (id_ for own in cuts.values() for id_ in own.values()):
        layout.graph.nodes[id_]["kind"] = "junction"
    return layout


def _plan(pipe: LayoutPipe, nodes: dict[str, LayoutNode]) -> list[Point]:
    start, end = nodes[pipe.start], nodes[pipe.end]
    return [(start.x, start.y), *pipe.bends, (end.x, end.y)]
