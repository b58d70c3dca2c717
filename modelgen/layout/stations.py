"""Where lift stations must stand."""

import heapq
import math
from collections import Counter

from modelgen.layout.drainage import Drainage

_TRIED_NODES = 12  # for each station
_WORTH_MOVING = 1.15  # a node other than the low point must drain this much more


def place_stations(drainage: Drainage) -> list[int]:
    """Choose few stations that, with the outlets and the engineer's own, drain every reach with houses.

    This is a greedy cover. The lowest point still undrained gets a station, there or where it can drain to, until none
    is left. Then any station that the others make needless is taken out, smallest first.

    Args:
        drainage: The corridors, and the room and prices of the sewer.

    Returns:
        Their nodes. An outlet among them is too high to enter.
    """
    corridors = drainage.corridors
    loaded = [reach for reach, record in enumerate(corridors.reaches) if record.houses]
    drains: dict[int, set[int]] = {}  # station → all the reaches that it can drain
    given = list(corridors.lift_sites)
    known_m = drainage.catchment(drainage.sinks(given))  # the lowest level from which each node drains so far
    needing = set(loaded) - drained_reaches(drainage, known_m)
    undrained = set(needing)
    while undrained:
        ends = {node for reach in undrained for node in (corridors.reaches[reach].a, corridors.reaches[reach].b)}
        ends.difference_update(given)
        low = min(ends - drains.keys(), key=lambda node: (corridors.ground_m[node], node), default=None)
        if low is None:
            break  # the limits leave no room even for one reach; the design will say where
        # A site is followed only as far as it does better than the sinks so far: the rest is drained already.
        gains = {
            node: len(
                drained_reaches(drainage, drainage.catchment({node: drainage.floor_m[node]}, known_m)) & undrained
            )
            for node in _nodes_below(drainage, low, ends - drains.keys())
        }
        best = max(gains, key=lambda node: gains[node] * (_WORTH_MOVING if node == low else 1))
        own_m = drainage.catchment({best: drainage.floor_m[best]})
        known_m |= {node: level_m for node, level_m in own_m.items() if level_m < known_m.get(node, math.inf)}
        drains[best] = drained_reaches(drainage, own_m)
        undrained -= drains[best]

    stations = list(drains)
    served_by = Counter(reach for reaches in drains.values() for reach in reaches & needing)
    for station in sorted(stations, key=lambda station: len(drains[station])):
        if all(served_by[reach] > 1 for reach in drains[station] & needing):
            stations.remove(station)
            served_by.subtract(drains[station] & needing)
    return given + stations


def drained_reaches(drainage: Drainage, levels_m: dict[int, float]) -> set[int]:
    """Find the reaches on which a pipe can drain into a catchment.

    Args:
        drainage: The corridors, and the room and prices of the sewer.
        levels_m: The catchment, as ``Drainage.catchment`` gives it.

    Returns:
        Those reaches, with houses or without.
    """
    return {
        reach
        for node, level_m in levels_m.items()
        for reach, other in drainage.corridors.touching[node]
        if drainage.least_level_m(reach, other, level_m) < math.inf
    }


def _nodes_below(drainage: Drainage, low: int, wanted: set[int]) -> list[int]:
    """The low point, and on flat ground a spread of the places to which it can drain."""
    seen: dict[int, None] = {}
    queue = [(-drainage.top_m[low], low)]  # negated, so that the heap gives the highest arrival first
    while queue:
        negated_m, node = heapq.heappop(queue)
        if node not in seen:
            seen[node] = None
            for reach, other in drainage.corridors.touching[node]:
                down_m = drainage.shallowest(reach, node, -negated_m)[1]
                if other in wanted and down_m >= drainage.floor_m[other]:
                    heapq.heappush(queue, (-down_m, other))
    nodes = list(seen)
    return nodes[:: math.ceil(len(nodes) / _TRIED_NODES)]
