"""Improve a routing by local search against an estimate of its life-cycle cost.

A move sends a node down another street, turning round the few reaches below it; or adds, removes or
shifts a station. The order is seeded and the number of moves is bounded: the clock plays no part.
"""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from modelgen.layout.drainage import Drainage, Routing
from modelgen.layout.estimate import LEAST_GAIN, TOO_DEEP_COST, Estimate
from modelgen.layout.mains import Main, pumping_cost
from modelgen.layout.paths import path_to
from modelgen.processes.helper import aside

_LOOKS_PER_NODE = 25
_ROUNDS = 2
_MOST_TURNED = 8
_MOST_TURNED_TO_STATION = 60
_DEEP_M = 1.8  # under the least cover: only there can one more station pay
_MOST_STARTS, _NODES_SEARCHED = 5, 4_000  # a large town gets one start


def improving(drainage: Drainage, routing: Routing) -> Callable[[], Routing]:
    """Start a search, and return what finishes it.

    The order of the moves decides where a search ends, so it is made from several seeds.
    """
    seeds = range(min(max(_NODES_SEARCHED // len(routing.outflow), 1), _MOST_STARTS))
    start, half = _Start(drainage, routing), len(seeds) // 2
    later = aside(start.searched, seeds[half:])
    return lambda: min([*start.searched(seeds[:half]), *later()], key=lambda found: found[0])[1]


@dataclass
class _Start:
    """Estimated once in each process that searches from it."""

    drainage: Drainage
    routing: Routing

    @cached_property
    def estimate(self) -> Estimate:
        return Estimate(self.drainage, self.routing)

    def searched(self, seeds: range) -> list[tuple[float, Routing]]:
        states = (_searched(self.estimate.fork(), seed) for seed in seeds)
        return [(state.total(), state.routing()) for state in states]


def _searched(state: Estimate, seed: int) -> Estimate:
    """Each round looks everywhere once, then only beside what changed, and then plans the mains again."""
    rng, touching = random.Random(seed), state.corridors.touching
    looks_left = _LOOKS_PER_NODE * len(touching)
    for _ in range(_ROUNDS):
        nearby = set(range(len(touching)))
        while nearby and looks_left > 0:
            order = sorted({index for node in nearby for index, _ in touching[node]})
            rng.shuffle(order)
            looks_left -= len(order)
            state.changed = set()
            for index in order:
                _improve_reach(state, index)
            for station in [station for station in state.mains if station in nearby]:
                _shift_station(state, station)
            for node in sorted(nearby):
                _add_station(state, node)
            nearby = state.changed | {other for node in state.changed for _, other in touching[node]}
        state.plan_mains(list(state.mains))
    return state


def _improve_reach(state: Estimate, index: int) -> bool:
    """Make the first move that pays with a reach that is not in the tree."""
    reach = state.corridors.reaches[index]
    if index in (state.outflow[reach.a], state.outflow[reach.b]):
        return False
    a, b = state.path(reach.a), state.path(reach.b)
    if index in state.heads and _flip_head(state, index, *((b, a) if state.heads[index] == reach.a else (a, b))):
        return True
    if a[-1] not in state.sink_rate or b[-1] not in state.sink_rate:
        return False
    return any(move(state, index, *paths) for paths in ((a, b), (b, a)) for move in (_reroute, _remove_station))


def _flip_head(state: Estimate, index: int, own: list[int], theirs: list[int]) -> bool:
    """Let a street that drains down the path ``own`` drain down ``theirs``."""
    rate = state.sink_rate.get(theirs[-1], math.inf) - state.sink_rate.get(own[-1], math.inf)
    extra = rate * state.corridors.house_lps[index]
    arrival_m, cost = state.way(index, own[0], math.inf)
    room = state.relief(own[0], index, math.inf) - cost - extra - LEAST_GAIN
    return state.knock_on(theirs[0], index, arrival_m, room) < room and state.attempt(
        {}, {index: own[0]}, [theirs[0], own[0]], extra
    )


def _reroute(state: Estimate, index: int, own: list[int], theirs: list[int]) -> bool:
    """Cut the path ``own`` a little way down, and send what lies above the cut by a reach into ``theirs``.

    Few moves pay, so each is first priced without being made. The two paths are taken as if they never met,
    which can only flatter it.
    """
    way, corridors, shared = state.way, state.corridors, set(theirs)
    rate = state.sink_rate[theirs[-1]] - state.sink_rate[own[-1]]
    turned: list[tuple[int, int, float]] = []  # downstream: (reach, start, the level of what else enters there)
    leaving, freed = index, 0.0
    for cut, parent in pairwise(own[: _MOST_TURNED + 1]):
        if cut in shared:
            break
        others_m, heads_cost = state.others(cut, leaving)
        turned.insert(0, (leaving, cut, others_m))
        freed += state.cost[cut] - heads_cost
        leaving = old = state.outflow[cut]
        if state.down_m[cut] == math.inf and index not in state.heads:
            continue  # nothing flows there
        # The reach that is cut becomes a head, from either end.
        for start in (cut, parent) if corridors.reaches[old].houses else (None,):
            head_m, cost = (math.inf, 0.0) if start is None else way(old, start, math.inf)
            level_m, left_m = (head_m, math.inf) if start == parent else (math.inf, head_m)
            for reach, node, others_m in turned:
                level_m, own_cost = way(reach, node, level_m if level_m < others_m else others_m)
                cost += own_cost
            if start != parent and cost > freed + TOO_DEEP_COST / 2:
                return False  # turning more reaches round would only arrive deeper
            extra = rate * (state.flow_lps[cut] + (corridors.house_lps[old] if start == parent else 0.0))
            room = freed + state.relief(parent, old, left_m) - cost - extra - LEAST_GAIN
            if state.knock_on(theirs[0], index, level_m, room) < room and state.attempt(
                {node: reach for reach, node, _ in turned}, {index: None, old: start}, [theirs[0], parent], extra
            ):
                return True
    return False


def _remove_station(state: Estimate, index: int, own: list[int], theirs: list[int]) -> bool:
    """Turn round the whole path ``own``, so that its station's flow leaves by a reach into ``theirs``."""
    station, drainage = own[-1], state.drainage
    if station == theirs[-1] or station in state.corridors.outlets or len(own) > _MOST_TURNED_TO_STATION:
        return False
    main, flow_lps = state.mains.pop(station), state.station_lps[station]
    saved = drainage.rates.lift_station() + pumping_cost(drainage, flow_lps, main.length_m, main.rise_m)
    extra = (state.sink_rate[theirs[-1]] - state.sink_rate[state.path(main.end)[-1]]) * flow_lps - saved
    outflows = {node: state.outflow[above] for node, above in pairwise(own[::-1])} | {own[0]: index}
    if state.attempt(outflows, {index: None}, [theirs[0]], extra):
        state.plan_mains(list(state.mains))
        return True
    state.mains[station] = main
    return False


def _shift_station(state: Estimate, station: int) -> None:
    """Up one of its sewers, for as long as that pays."""
    drainage, corridors = state.drainage, state.corridors
    main, flow_lps = state.mains[station], state.station_lps[station]
    for index, node in corridors.touching[station]:
        if state.outflow[node] == index and station not in corridors.outlets:
            length_m, crest_m, entered = next(way[1:] for way in drainage.paths_from(node) if way[0] == main.end)
            shifted = Main(
                main.end, path_to(corridors, entered, main.end), length_m, crest_m - corridors.ground_m[node]
            )
            costs = [pumping_cost(drainage, flow_lps, m.length_m, m.rise_m) for m in (shifted, main)]
            state.mains[node] = shifted
            del state.mains[station]
            if state.attempt({station: index, node: -1}, {}, [node], costs[0] - costs[1]):
                state.sink_rate[node], state.station_lps[node] = state.sink_rate.pop(station), flow_lps
                _shift_station(state, node)
                return
            state.mains[station] = main
            del state.mains[node]


def _add_station(state: Estimate, node: int) -> None:
    """One that lifts the sewer back to its least cover at the next node."""
    drainage, index = state.drainage, state.outflow[node]
    if index < 0:
        return
    reach = state.corridors.reaches[index]
    if state.down_m[node] > drainage.top_m[below := reach.other(node)] - _DEEP_M:
        return
    main = Main(below, [index], reach.length_m, max(drainage.top_m[below] - drainage.top_m[node], 0))
    extra = drainage.rates.lift_station() + pumping_cost(drainage, state.flow_lps[node], main.length_m, main.rise_m)
    if extra > state.cost[node] + state.relief(below, index, drainage.top_m[below]):
        return
    state.mains[node] = main
    state.discharges[below] += 1
    if state.attempt({node: -1}, {index: node if reach.houses else None}, [below], extra):
        state.plan_mains(list(state.mains))
    else:
        state.discharges[below] -= 1
        del state.mains[node]
