"""Put valve pits beside the mains, and join the houses to them."""

import math

from modelgen.domain.exhibits import Point
from modelgen.domain.network import Connection, Network, Node, Pipe, ValvePit
from modelgen.domain.pipe_lines import place_on
from modelgen.layout.branching import add_service
from modelgen.layout.keep_out import enters
from modelgen.layout.tree import Names, Style, ground_at, split_pipe
from modelgen.loads.peaking import harmon
from modelgen.messages import msg
from modelgen.rulebook import VacuumCriteria
from modelgen.systems.context import Context
from modelgen.systems.vacuum.pit_groups import drain_level_m, in_sight, lateral_m, middle_m, pit_groups, shortfall_m

_SERVICE_M = 3.0


def add_pits(network: Network, context: Context, style: Style, names: Names) -> None:
    criteria, zones = context.project.standard.sav, context.corridors.keep_out
    fed = {pipe.end for pipe in network.pipes.values()}
    for id_, houses in network.served().items():
        if not houses:
            continue
        pipe, cuts_m = network.pipes[id_], [0.0]
        placed, whole = [], pipe.pins.whole
        for index, chosen in enumerate(pit_groups(houses, pipe, pipe.start not in fed, context)):
            group, pit_m = chosen.houses, chosen.pit_m
            if not whole and pit_m > cuts_m[-1]:
                cuts_m.append(pit_m)
            _connect(group, pit_m, ground_at(pipe, pit_m), criteria)
            placed.append((group, len(cuts_m) - 1, place_on(pipe, min(2.0 * index, pit_m) if whole else pit_m)))
        pieces = split_pipe(network, pipe, [], cuts_m[1:], style, names) if len(cuts_m) > 1 else [pipe]
        for group, piece, place in placed:
            joint = network.nodes[pieces[piece].start]
            middle = place_on(pipe, middle_m(group))
            sites = [*_beside(pipe, place), *_beside(pipe, middle), middle]
            clear = (s for s in sites if in_sight(group, s, zones) and not enters(zones, s, (joint.x, joint.y)))
            node = _add_pit(network, group, joint, criteria, names)
            node.x, node.y = next(clear, sites[0])
            network.pipes[group[0].pipe or ""].vertices[0] = (node.x, node.y)
            for house in group:
                house.tap = (node.x, node.y)
    for joint in [node for node in network.nodes.values() if node.inflow_lps and node.kind == "junction"]:
        node = _add_pit(network, [], joint, criteria, names)
        node.inflow_lps, joint.inflow_lps = joint.inflow_lps, 0.0


def _beside(pipe: Pipe, place: Point) -> list[Point]:
    """At the left edge of the street, and at the right."""
    (x, y), (x0, y0), (x1, y1) = place, pipe.vertices[0], pipe.vertices[-1]
    across = _SERVICE_M / max(math.hypot(x1 - x0, y1 - y0), 1e-6)
    return [(round(x - (y1 - y0) * side, 2), round(y + (x1 - x0) * side, 2)) for side in (across, -across)]


def _connect(houses: list[Connection], chainage_m: float, ground_m: float, criteria: VacuumCriteria) -> None:
    """Laterals run to the pit; a house too low for that is pumped into it."""
    for house in houses:
        house.lateral_m, house.drain_m = lateral_m(house, chainage_m), drain_level_m(house, criteria)
        if (short_m := shortfall_m(house, house.lateral_m, ground_m, criteria)) > 0:
            house.status, house.reason = "pumped", msg("sav.below_pit", short=short_m)


def _add_pit(network: Network, houses: list[Connection], joint: Node, criteria: VacuumCriteria, names: Names) -> Node:
    """The pit stands at the edge of the street."""
    service = add_service(network, houses, joint, "valve_pit", "C", names)
    node = network.nodes[service.start]
    node.ground_m, service.length_m = joint.ground_m, _SERVICE_M
    service.ground = [(0.0, joint.ground_m), (_SERVICE_M, joint.ground_m)]
    mean_lps = sum(house.mean_flow_lps for house in houses) if houses else joint.inflow_lps
    peak_lps = harmon(0) * mean_lps
    valves = 1 if peak_lps <= criteria.valve_flow_lps.value else 2
    network.pits[node.id] = ValvePit(node.id, len(houses), valves, mean_lps, peak_lps)
    return node
