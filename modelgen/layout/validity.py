"""What any layout must be before it is sized: a forest that drains to its outlets."""

import math

import networkx as nx
import numpy as np

from modelgen.domain.layout import Layout, LayoutNode, nodes_of, pipes_of
from modelgen.domain.site import AT_OUTLET_M, Outlet, Project, Site
from modelgen.errors import InputError
from modelgen.layout.kinds import STATION_KINDS
from modelgen.messages import Message, msg

_SHORTEST_M = 0.1


def located(layout: Layout, node: LayoutNode, problem: Message) -> InputError:
    return InputError(layout.path or "layout", msg("layout.at_node", id=node.id, x=node.x, y=node.y), problem)


def require_sound(layout: Layout, project: Project) -> None:
    graph = layout.graph
    for id_, row in graph.nodes(data=True):
        if not all(isinstance(row.get(axis), int | float) and math.isfinite(row[axis]) for axis in "xy"):
            raise InputError(layout.path or "layout", str(id_), msg("layout.no_place"))
    nodes, pipes = nodes_of(layout), pipes_of(layout)
    for id_, node in nodes.items():
        leaving = [row.get("id", f"{a}-{b}") for a, b, row in graph.out_edges(id_, data=True)]
        if len(leaving) > 1:
            raise located(layout, node, msg("layout.flow_splits", pipes=", ".join(leaving)))
        if leaving and node.kind == "outlet":
            raise located(layout, node, msg("layout.outlet_drains", pipe=leaving[0]))
    if not nx.is_directed_acyclic_graph(graph):
        ring = nx.find_cycle(graph)
        raise located(layout, nodes[ring[0][0]], msg("layout.loop", nodes=" → ".join(a for a, _ in ring[:12])))
    seen: set[str] = set()
    for pipe in pipes:
        start, end = nodes[pipe.start], nodes[pipe.end]
        if pipe.id.casefold() in seen:
            raise located(layout, start, msg("layout.same_id", pipe=pipe.id))
        seen.add(pipe.id.casefold())
        if not graph.out_degree(end.id) and not is_outlet(end, project) and end.kind not in STATION_KINDS:
            raise located(layout, end, msg("layout.loose_end", pipe=pipe.id))
        if not (pipe.length_m or pipe.bends) and math.dist((start.x, start.y), (end.x, end.y)) < _SHORTEST_M:
            raise located(layout, start, msg("layout.no_length", pipe=pipe.id))
    _require_ground(layout, [node for node in nodes.values() if node.ground_m is None], project)


def is_outlet(node: LayoutNode, project: Project) -> bool:
    """Of a node that no pipe leaves. An existing sewer goes on where its drawing ends."""
    if node.kind == "outlet" or node.state == "existing" or project.site is None:
        return True
    return any(math.dist((node.x, node.y), (outlet.x, outlet.y)) <= AT_OUTLET_M for outlet in project.site.outlets)


def lacks_main(layout: Layout, node: LayoutNode, project: Project) -> bool:
    """Whether a node is a new station on a site, with pipes into it and none out."""
    graph, new = layout.graph, node.kind in STATION_KINDS and node.state == "new"
    return new and project.site is not None and graph.in_degree(node.id) > graph.out_degree(node.id) == 0


def receiving_inverts_m(layout: Layout, site: Site | None) -> dict[str, float | None]:
    """The level of each node that no pipe leaves. Moving an outlet must not lose that of the sewer that receives it."""
    ends = [node for id_, node in nodes_of(layout).items() if not layout.graph.out_degree(id_)]
    levels_m = {node.id: node.invert_m for node in ends}
    ends = [node for node in ends if node.kind == "outlet" or layout.graph.degree(node.id)]
    pairs = [(math.dist((o.x, o.y), (n.x, n.y)), o, n) for o in (site.outlets if site else ()) for n in ends]
    matched: set[Outlet | LayoutNode] = set()
    for gap_m, given, node in sorted(pairs, key=lambda pair: pair[0]):
        if node not in matched and (gap_m <= AT_OUTLET_M or (node.state == "new" and given not in matched)):
            matched |= {given, node}
            levels_m[node.id] = given.invert_m if node.invert_m is None else node.invert_m
    return levels_m


def _require_ground(layout: Layout, free: list[LayoutNode], project: Project) -> None:
    if not free:
        return
    if project.site is None:
        raise located(layout, free[0], msg("layout.no_ground"))
    known = project.site.terrain.covers(np.array([node.x for node in free]), np.array([node.y for node in free]))
    outlets = [(outlet.x, outlet.y) for outlet in project.site.outlets]
    for node in (free[at] for at in np.flatnonzero(~known)):
        # The way to an outlet may leave the terrain, as it does when we lay it out.
        if not _on_outfall(layout, node, outlets):
            raise located(layout, node, msg("layout.node_off_terrain"))


def _on_outfall(layout: Layout, node: LayoutNode, outlets: list[tuple[float, float]]) -> bool:
    """Whether a node lies on a straight line, with nothing joining it, to one of the project's outlets."""
    graph, id_, along_m = layout.graph, node.id, 0.0
    place = start = (node.x, node.y)
    while graph.out_degree(id_):
        (id_,) = graph.successors(id_)
        row = graph.nodes[id_]
        along_m, place = along_m + math.dist(place, (row["x"], row["y"])), (row["x"], row["y"])
    return any(
        along_m <= math.dist(start, outlet) + AT_OUTLET_M and math.dist(place, outlet) <= AT_OUTLET_M
        for outlet in outlets
    )
