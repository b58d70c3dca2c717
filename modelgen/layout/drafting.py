"""From a layout to a draft: its pipes on their ground, with their houses and pins, ready to be sized."""

import math
from typing import cast

import numpy as np

from modelgen.domain.crossings import crossings
from modelgen.domain.layout import Layout, LayoutNode, LayoutPipe, nodes_of, pipes_of
from modelgen.domain.network import Connection, Network, Node, NodeKind, Pins, Pipe, PipeKind
from modelgen.domain.site import Project, Site, Terrain
from modelgen.layout.corridors import Corridors
from modelgen.layout.houses import attach_houses, mark_easements
from modelgen.layout.manholes import ground_along
from modelgen.layout.pinning import pin_notices, pins_of, require_numbers
from modelgen.layout.validity import receiving_inverts_m
from modelgen.layout.zoned_lots import clear_laterals
from modelgen.loads.flows import FlowRules


def draft_of(layout: Layout, project: Project, streets: Corridors) -> Network:
    """Every kind and system of the layout must be filled in. A house that no pipe reaches is left unserved."""
    site, drawn = project.site, {id_: node for id_, node in nodes_of(layout).items() if layout.graph.degree(id_)}
    for node in drawn.values():
        require_numbers(layout, node, node)
    receiving_m = receiving_inverts_m(layout, site)
    draft = Network({id_: _node(node, site, receiving_m.get(id_)) for id_, node in drawn.items()})
    if site:
        _read_ground(list(draft.nodes.values()), site)
    pipes, rules = pipes_of(layout), FlowRules.of(project)
    for pipe in pipes:
        pins = pins_of(pipe, drawn[pipe.start], drawn[pipe.end], layout, project.standard)
        draft.pipes[pipe.id] = _pipe(pipe, pins, draft.nodes[pipe.start], draft.nodes[pipe.end])
        draft.connections += _stated_houses(pipe, draft.pipes[pipe.id], rules)
    _add_sources(draft, project)
    if not layout.schematic and any(pipe.kind == "force_main" for pipe in pipes):
        _mark_crossings(list(draft.pipes.values()))
    draft.notices += pin_notices(draft, pipes, project.standard)
    if terrain := project.terrain:
        covered = [pipe for pipe in draft.pipes.values() if terrain.covers(*np.transpose(pipe.vertices)).all()]
        _read_profiles([pipe for pipe in covered if len(set(pipe.vertices)) > 1], terrain)
    if site:
        _read_profiles(list(draft.pipes.values()), site.terrain)
        mark_easements(list(draft.pipes.values()), streets, project.standard.gravity.aside_m)
        attach_houses(draft, streets, layout.laterals, project)
        clear_laterals(draft, project)
    return draft


def _node(node: LayoutNode, site: Site | None, receiving_m: float | None) -> Node:
    made = Node(
        node.id, cast(NodeKind, node.kind), node.x, node.y, math.nan if node.ground_m is None else node.ground_m
    )
    made.inflow_lps, made.existing, made.pinned_flow_lps = node.inflow_lps, node.state == "existing", node.pump_flow_lps
    made.pinned_ground_m, made.pinned_invert_m = node.ground_m if site else None, node.invert_m
    if node.kind == "outlet":
        made.receiving_invert_m = receiving_m
    return made


def _read_ground(nodes: list[Node], site: Site) -> None:
    x, y = np.array([node.x for node in nodes]), np.array([node.y for node in nodes])
    if not nodes:
        return
    levels_m, known = site.terrain.elevation_m(x, y).round(3).tolist(), site.terrain.covers(x, y).tolist()
    for node, level_m, on_terrain in zip(nodes, levels_m, known, strict=True):
        if node.pinned_ground_m is None:
            node.ground_m = level_m
        node.off_terrain_m = round(node.ground_m - level_m, 3) if on_terrain else 0.0


def _pipe(pipe: LayoutPipe, pins: Pins, start: Node, end: Node) -> Pipe:
    vertices = [(start.x, start.y), *pipe.bends, (end.x, end.y)]
    length_m = pipe.length_m or round(sum(map(math.dist, vertices, vertices[1:])), 2)
    existing = pipe.state == "existing"
    assert pipe.system
    kind = cast(PipeKind, pipe.kind)
    ground = [(0.0, start.ground_m), (length_m, end.ground_m)]
    return Pipe(pipe.id, start.id, end.id, kind, pipe.system, length_m, vertices, ground, pins=pins, existing=existing)


def _mark_crossings(pipes: list[Pipe]) -> None:
    for crossing in crossings([pipe.vertices for pipe in pipes]):
        for at in (crossing.one, crossing.other):
            pipes[at].crossings += (crossing.place,)


def _read_profiles(pipes: list[Pipe], terrain: Terrain) -> None:
    """The terrain along each pipe, tilted to meet the rims at its ends where those are pinned."""
    for pipe, ground in zip(pipes, ground_along([pipe.vertices for pipe in pipes], terrain), strict=True):
        pipe.length_m = ground[-1][0]
        first_m, last_m = pipe.ground[0][1] - ground[0][1], pipe.ground[-1][1] - ground[-1][1]
        if first_m or last_m:
            ground = [(at_m, round(z + first_m + (last_m - first_m) * at_m / pipe.length_m, 3)) for at_m, z in ground]
        pipe.ground = ground


def _stated_houses(stated: LayoutPipe, pipe: Pipe, rules: FlowRules) -> list[Connection]:
    """The parcels that a table gives a pipe, spread evenly along it."""
    count = stated.parcels or int(stated.people > 0 or stated.extra_flow_lps > 0)
    (x0, y0), (x1, y1), first_m, last_m = pipe.vertices[0], pipe.vertices[-1], pipe.ground[0][1], pipe.ground[-1][1]
    houses = []
    for number in range(count):
        share, people = (number + 0.5) / count, stated.people * (1 if stated.in_design_year else rules.growth) / count
        flow_lps = people * rules.person_lps + stated.extra_flow_lps / count
        house = Connection(f"{pipe.id}.{number + 1}", people, flow_lps, "gravity", pipe.id)
        house.place = house.tap = (x0 + share * (x1 - x0), y0 + share * (y1 - y0))
        house.chainage_m, house.ground_m = share * pipe.length_m, first_m + share * (last_m - first_m)
        houses.append(house)
    return houses


def _add_sources(draft: Network, project: Project) -> None:
    """Those that enter at a manhole. One that has a place on the site is among its parcels."""
    outgoing = draft.outgoing()
    for source in project.loads.sources:
        if (source.x is None or not project.site) and (pipe := outgoing.get(str(source.manhole))):
            house = Connection(source.name, 0, source.flow_lps, "gravity", pipe.id, use=source.use)
            house.place = house.tap = pipe.vertices[0]
            house.ground_m, house.peak_factor = pipe.ground[0][1], source.peak_factor
            draft.connections.append(house)
