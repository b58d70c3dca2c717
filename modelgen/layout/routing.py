"""One pass over the terrain that gives every street a direction and every basin a way out."""

import math
from functools import partial

from modelgen.layout.drainage import Drainage, Routing
from modelgen.layout.mains import MainPlanner
from modelgen.layout.stations import place_stations

_CARRIED_M = 50.0  # a metre of depth passed on costs about as much as this length of shallow pipe


def route(drainage: Drainage) -> Routing:
    stations = place_stations(drainage)
    sinks = drainage.sinks(stations)
    levels_m = drainage.catchment(sinks)
    onward = _onward_costs(drainage, levels_m, sinks)
    routing = Routing([-1] * len(drainage.top_m))
    _choose_outflows(drainage, routing, levels_m, sinks, onward)
    _choose_heads(drainage, routing, levels_m, stations)
    routing.mains = {node: main.reaches for node, main in MainPlanner(drainage, routing, stations).plan().items()}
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


def _onward_costs(drainage: Drainage, levels_m: dict[int, float], sinks: dict[int, float]) -> dict[int, float]:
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
        sunk_m = 0.0 if other in sinks else max(min(arrival_m.get(other, math.inf), drainage.top_m[other]) - down_m, 0)
        # Depth carried past the next node is paid for again below it.
        carried = sunk_m * _CARRIED_M * drainage.main_cost_m(0.0)
        return _extra_cost(drainage, reach, node, level_m) + carried + (0 if other in arrival_m else onward[other])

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


def _choose_heads(drainage: Drainage, routing: Routing, best_m: dict[int, float], stations: list[int]) -> None:
    """Each street left over starts at a head of its own and runs to one of its ends."""
    corridors = drainage.corridors

    def lowest_end(index: int, levels_m: dict[int, float]) -> int | None:
        reach = corridors.reaches[index]
        ends = sorted((reach.a, reach.b), key=lambda node: (corridors.ground_m[node], node))
        fitting = (
            e for e in ends if drainage.least_level_m(index, reach.other(e), levels_m.get(e, math.inf)) < math.inf
        )
        return next(fitting, None)

    while True:
        levels_m, in_tree = drainage.along(routing, stations)[0], set(routing.outflow)
        left = [index for index, reach in enumerate(corridors.reaches) if reach.houses and index not in in_tree]
        ends = {index: lowest_end(index, levels_m) for index in left}
        before = list(routing.outflow)
        for index in left:
            if ends[index] is None and (end := lowest_end(index, best_m)) is not None:
                _take_lowest_way(drainage, routing, best_m, end)
        if routing.outflow == before:
            break
    for index, end in ends.items():
        reach = corridors.reaches[index]
        if end is None:  # too deep either way; the checks will say so
            end = min((reach.a, reach.b), key=lambda node: (node not in levels_m, corridors.ground_m[node]))
        routing.heads[index] = reach.other(end)


def _take_lowest_way(drainage: Drainage, routing: Routing, levels_m: dict[int, float], node: int) -> None:
    """Send a node down the way that leaves it the most depth."""
    while routing.outflow[node] >= 0:
        reach, other, _ = min(_ways_down(drainage, node, levels_m), key=lambda way: way[2])
        routing.outflow[node], node = reach, other
