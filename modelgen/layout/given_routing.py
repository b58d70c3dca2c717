"""Routing of a drawn layout. Its directions stand; only stations are added, where the depth runs out."""

import math
from collections.abc import Iterator

from modelgen.domain.exhibits import Notice
from modelgen.layout.corridors import Corridors
from modelgen.layout.drainage import Drainage, Routing
from modelgen.messages import msg

_TRIED_TRUNKS = 5


def as_drawn(corridors: Corridors) -> Routing:
    routing = Routing([-1] * len(corridors.places))
    for index, reach in enumerate(corridors.reaches):
        routing.outflow[reach.a] = index
    return routing


def route_given(drainage: Drainage) -> tuple[Routing, list[Notice], list[list[int]]]:
    """The routing; and, as notices and as reaches, the climbs that gravity cannot make in the drawn direction."""
    corridors = drainage.corridors
    drawn = as_drawn(corridors).outflow
    routing = Routing(list(drawn))
    pumped = {i for i, reach in enumerate(corridors.reaches) if reach.given and reach.given.kind == "force_main"}
    fed_by_main = {corridors.reaches[index].b for index in pumped}
    for node, manhole in corridors.given.items():
        if drawn[node] >= 0 and (manhole.kind == "lift_station" or (drawn[node] in pumped and node not in fed_by_main)):
            routing.mains[node] = _drawn_main(corridors, drawn, pumped, node) or _main(drainage, drawn, node)
    obstacles: list[Notice] = []
    climbs: list[list[int]] = []
    while not _has_fixed_levels(corridors) and (low := _first_low_point(drainage, drawn, routing, climbs)) is not None:
        main = _main(drainage, drawn, low)
        if len(corridors.touching[low]) > 1 or corridors.given[low].inflow_lps:
            routing.mains[low] = main
            continue
        # Nothing would flow into a station at a head: every house would need a pump of its own.
        climbs.append(_main(drainage, drawn, low, to_crest=True))
        crest = corridors.reaches[climbs[-1][-1]].b
        rise_m = corridors.ground_m[crest] - corridors.ground_m[low]
        message = msg(
            "layout.drawn_uphill",
            start=corridors.given[low].id,
            end=corridors.given[crest].id,
            rise=rise_m,
            limit=drainage.envelope.max_depth_m,
        )
        obstacles.append(Notice(message, [corridors.places[low]]))
    for station in routing.mains:
        routing.outflow[station] = -1
    return routing, obstacles, climbs


def pumped_trunks(drainage: Drainage, routing: Routing) -> Iterator[Routing]:
    """The routing with one more station, at each of the hollows with the highest climb after them."""
    corridors, drawn = drainage.corridors, as_drawn(drainage.corridors).outflow
    pumped = set().union(*routing.mains.values())
    mains = {
        node: _main(drainage, drawn, node, to_crest=True)
        for node, pairs in enumerate(corridors.touching)
        if drawn[node] >= 0
        and len(pairs) > 1
        and all(corridors.ground_m[other] > corridors.ground_m[node] for _, other in pairs)
    }
    free = [node for node, main in mains.items() if pumped.isdisjoint(main) and not _has_fixed_levels(corridors)]
    for node in sorted(
        free, key=lambda n: corridors.ground_m[n] - corridors.ground_m[corridors.reaches[mains[n][-1]].b]
    )[:_TRIED_TRUNKS]:
        outflow = [-1 if other == node else reach for other, reach in enumerate(routing.outflow)]
        yield Routing(outflow, {}, routing.mains | {node: mains[node]})


def _has_fixed_levels(corridors: Corridors) -> bool:
    pipes = corridors.given_pipes.values()
    return any(pipe.invert_up_m is not None or pipe.invert_down_m is not None for pipe in pipes) or any(
        manhole.invert_m is not None and node not in corridors.outlets for node, manhole in corridors.given.items()
    )


def _drawn_main(corridors: Corridors, drawn: list[int], pumped: set[int], station: int) -> list[int]:
    main, node = [], station
    while drawn[node] in pumped and (node == station or corridors.given[node].kind != "lift_station"):
        main.append(drawn[node])
        node = corridors.reaches[drawn[node]].b
    return main


def _main(drainage: Drainage, drawn: list[int], station: int, to_crest: bool = False) -> list[int]:
    """The drawn pipes from a station to where gravity resumes, or to where another sewer joins."""
    corridors = drainage.corridors
    main = [drawn[station]]
    while (index := drawn[node := corridors.reaches[main[-1]].b]) >= 0:
        rising = corridors.ground_m[corridors.reaches[index].b] > corridors.ground_m[node]
        if not rising or len(corridors.touching[node]) > 2 or corridors.given[node].kind == "lift_station":
            break
        if not to_crest and _reaches_outlet(drainage, drawn, node):
            break
        main.append(index)
    return main


def _reaches_outlet(drainage: Drainage, drawn: list[int], node: int) -> bool:
    level_m = math.inf
    while drawn[node] >= 0:
        level_m = drainage.shallowest(drawn[node], node, level_m)[1]
        node = drainage.corridors.reaches[drawn[node]].b
        if level_m < drainage.outlet_levels_m.get(node, drainage.floor_m[node]):
            return False
    return True


def _first_low_point(drainage: Drainage, drawn: list[int], routing: Routing, climbs: list[list[int]]) -> int | None:
    """The low point above the first pipe that runs too deep."""
    corridors = drainage.corridors
    skipped = set().union(*climbs, *routing.mains.values())
    order = list(corridors.outlets)
    for node in order:
        order += [other for reach, other in corridors.touching[node] if drawn[other] == reach]
    level_m = list(drainage.top_m)
    low = list(range(len(drawn)))  # the lowest ground on the run that has sunk each node
    for node in reversed(order):
        if drawn[node] < 0 or drawn[node] in skipped:
            continue
        end = corridors.reaches[drawn[node]].b
        down_m = drainage.shallowest(drawn[node], node, level_m[node])[1]
        if down_m < drainage.outlet_levels_m.get(end, drainage.floor_m[end]):
            return low[node]
        if down_m < level_m[end]:
            level_m[end] = down_m
            low[end] = low[node] if corridors.ground_m[low[node]] < corridors.ground_m[end] - 0.3 else end
    return None
