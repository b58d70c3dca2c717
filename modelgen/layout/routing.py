"""One pass over the terrain that gives every street a direction and every basin a way out."""

import math
from collections import defaultdict
from functools import partial

from modelgen.layout.drainage import Drainage, Routing
from modelgen.layout.stations import best_main, place_stations

_TYPICAL_HEAD_M = 15.0


def route(drainage: Drainage, stations: list[int] | None = None) -> Routing:
    stations = place_stations(drainage) if stations is None else stations
    sinks = drainage.outlet_levels_m | {node: drainage.floor_m[node] for node in stations}
    levels_m = drainage.catchment(sinks)
    onward = _onward_costs(drainage, levels_m, sinks)
    routing = Routing([-1] * len(drainage.top_m))
    _choose_outflows(drainage, routing, levels_m, sinks, onward)
    _choose_heads(drainage, routing, levels_m)
    _choose_mains(drainage, routing, levels_m, stations)
    return routing


def _ways_down(drainage: Drainage, node: int, levels_m: dict[int, float]) -> list[tuple[int, int, float]]:
    """(reach, next node, least level to leave at), only toward lower levels so that no loop can form."""
    ways = [
        (reach, other, drainage.least_level_m(reach, node, levels_m[other]))
        for reach, other in drainage.corridors.touching[node]
        if other in levels_m and (levels_m[other], other) < (levels_m[node], node)
    ]
    return [way for way in ways if way[2] < math.inf]


def _extra_cost(drainage: Drainage, reach: int, node: int, level_m: float) -> float:
    """What sending flow down a reach adds: a street with houses has its shallow sewer in any case."""
    cost = drainage.cost(reach, node, *drainage.shallowest(reach, node, level_m))
    record = drainage.corridors.reaches[reach]
    if record.houses:
        upper = max((record.a, record.b), key=drainage.top_m.__getitem__)
        cost -= drainage.cost(reach, upper, *drainage.shallowest(reach, upper, math.inf)) * 0.98
    return cost


def _onward_costs(
    drainage: Drainage, levels_m: dict[int, float], sinks: dict[int, float]
) -> dict[int, float]:
    """A guess at what it costs to take flow from each node to a sink, short of sewers that others pay for."""
    corridors = drainage.corridors
    onward: dict[int, float] = {}
    for node in levels_m:
        if node in sinks:
            onward[node] = 0.0
            continue
        cost = min(
            _extra_cost(drainage, reach, node, math.inf) + onward[other]
            for reach, other, _ in _ways_down(drainage, node, levels_m)
        )
        fed = any(
            corridors.reaches[reach].houses and corridors.ground_m[other] >= corridors.ground_m[node]
            for reach, other in corridors.touching[node]
        )
        onward[node] = cost * 0.3 if fed else cost
    return onward


def _choose_outflows(
    drainage: Drainage,
    routing: Routing,
    levels_m: dict[int, float],
    sinks: dict[int, float],
    onward: dict[int, float],
) -> None:
    """From the top down, so that each node knows how deep its sewer arrives."""
    corridors = drainage.corridors
    arrival_m: dict[int, float] = {}

    def cost(node: int, level_m: float, way: tuple[int, int, float]) -> float:
        reach, other, _ = way
        down_m = drainage.shallowest(reach, node, level_m)[1]
        sunk_m = (
            0.0
            if other in sinks
            else max(min(arrival_m.get(other, math.inf), drainage.top_m[other]) - down_m, 0)
        )
        # Depth carried past the next node is paid for again below it.
        carried = sunk_m * 150 * drainage.main_cost_m / 3
        return (
            _extra_cost(drainage, reach, node, level_m)
            + carried
            + (0 if other in arrival_m else onward[other])
        )

    for node in reversed(levels_m):
        if node in sinks:
            continue
        level_m = max(arrival_m.get(node, math.inf), levels_m[node])
        ways = [way for way in _ways_down(drainage, node, levels_m) if way[2] <= level_m]
        reach, other, _ = min(ways, key=partial(cost, node, level_m))
        routing.outflow[node] = reach
        if node in arrival_m or corridors.reaches[reach].houses:
            down_m = drainage.shallowest(reach, node, level_m)[1]
            arrival_m[other] = min(arrival_m.get(other, math.inf), down_m)


def tree_levels(
    drainage: Drainage, routing: Routing, sinks: dict[int, float]
) -> tuple[dict[int, float], dict[int, int]]:
    """For each node, the lowest level from which it drains along the routing, and the sink it reaches."""
    levels_m, sink_of = dict(sinks), {node: node for node in sinks}
    order = list(sinks)
    for node in order:
        for reach, other in drainage.corridors.touching[node]:
            if routing.outflow[other] == reach:
                levels_m[other] = drainage.least_level_m(reach, other, levels_m[node])
                sink_of[other] = sink_of[node]
                order.append(other)
    return levels_m, sink_of


def _choose_heads(drainage: Drainage, routing: Routing, best_m: dict[int, float]) -> None:
    """Each street left over starts at a head of its own and runs to one of its ends."""
    corridors = drainage.corridors
    sinks = {node: level_m for node, level_m in best_m.items() if routing.outflow[node] < 0}
    levels_m, _ = tree_levels(drainage, routing, sinks)
    in_tree = set(routing.outflow)
    for index, reach in enumerate(corridors.reaches):
        if not reach.houses or index in in_tree:
            continue
        ends = sorted((reach.a, reach.b), key=lambda node: (corridors.ground_m[node], node))

        def fits(end: int, known_m: dict[int, float], index: int = index) -> bool:
            start = corridors.reaches[index].other(end)
            return drainage.least_level_m(index, start, known_m.get(end, math.inf)) < math.inf

        end = next((end for known_m in (levels_m, best_m) for end in ends if fits(end, known_m)), None)
        if end is not None and not fits(end, levels_m):
            _take_lowest_way(drainage, routing, best_m, end)
            routing.heads.clear()
            return _choose_heads(drainage, routing, best_m)
        end = next((node for node in ends if node in best_m), ends[0]) if end is None else end
        routing.heads[index] = reach.other(end)
    return None


def _take_lowest_way(drainage: Drainage, routing: Routing, levels_m: dict[int, float], node: int) -> None:
    """Send a node down the way that leaves it the most depth."""
    while routing.outflow[node] >= 0:
        reach, other, _ = min(_ways_down(drainage, node, levels_m), key=lambda way: way[2])
        routing.outflow[node], node = reach, other


def _choose_mains(
    drainage: Drainage, routing: Routing, best_m: dict[int, float], stations: list[int]
) -> None:
    """Stations join the drained area one at a time, cheapest first, so that none pumps in a circle."""
    corridors = drainage.corridors
    sinks = {node: level_m for node, level_m in best_m.items() if routing.outflow[node] < 0}
    levels_m, sink_of = tree_levels(drainage, routing, sinks)
    mean_lps: dict[int, float] = defaultdict(float)
    wet: set[int] = set(sinks)
    starts = {reach: node for node, reach in enumerate(routing.outflow) if reach >= 0} | routing.heads
    for index, start in starts.items():
        reach = corridors.reaches[index]
        if reach.houses and (node := reach.other(start)) in sink_of:
            mean_lps[sink_of[node]] += sum(house.mean_flow_lps for house in reach.houses)
            while node not in wet:
                wet.add(node)
                node = corridors.reaches[routing.outflow[node]].other(node)
    dry_cost: dict[int, float] = {}
    for node in levels_m:
        index = routing.outflow[node]
        dry_cost[node] = 0.0
        if node not in wet:
            below = dry_cost[corridors.reaches[index].other(node)]
            dry_cost[node] = below + _extra_cost(drainage, index, node, math.inf)
    lifts = {outlet: int(outlet in stations) for outlet in corridors.outlets}
    routing.mains = {outlet: [] for outlet in corridors.outlets if outlet in stations}

    def onward_cost(station: int, node: int) -> float:
        if sink_of.get(node) not in lifts or levels_m[node] == math.inf and node not in corridors.outlets:
            return math.inf
        flow_lps = mean_lps[station]
        again = drainage.rates.lifting(
            flow_lps, max(5 * flow_lps, drainage.envelope.least_pump_lps), _TYPICAL_HEAD_M
        )
        return dry_cost[node] + lifts[sink_of[node]] * again

    waiting = [station for station in stations if station not in lifts]
    while waiting:
        offers = {s: best_main(drainage, s, mean_lps[s], partial(onward_cost, s)) for s in waiting}
        station = min(waiting, key=lambda s: offers[s][0])
        _, target, routing.mains[station] = offers[station]
        lifts[station] = lifts[sink_of[target]] + 1
        waiting.remove(station)
