"""Where lift stations must stand."""

import heapq
import math

from modelgen.layout.drainage import Drainage

_TRIED_SITES = 12
_WORTH_MOVING = 1.15  # a site other than the low point must drain this much more


def place_stations(drainage: Drainage) -> list[int]:
    """Few stations that together drain every reach with houses. An outlet among them is too high to enter."""
    corridors = drainage.corridors
    loaded = [index for index, reach in enumerate(corridors.reaches) if reach.houses]
    reach: dict[int, set[int]] = {}  # all that each station can drain
    needing = set(loaded) - drained_reaches(drainage, drainage.catchment(drainage.outlet_levels_m))
    undrained = set(needing)
    while undrained:
        ends = {node for index in undrained for node in (corridors.reaches[index].a, corridors.reaches[index].b)}
        low = min(ends - reach.keys(), key=lambda node: (corridors.ground_m[node], node), default=None)
        if low is None:
            break  # the limits leave no room even for one reach; the design will say where
        options = {
            site: drained_reaches(drainage, drainage.catchment({site: drainage.floor_m[site]}))
            for site in _sites_below(drainage, low, ends - reach.keys())
        }
        best = max(options, key=lambda site: len(options[site] & undrained) * (_WORTH_MOVING if site == low else 1))
        reach[best] = options[best]
        undrained -= options[best]

    stations = list(reach)
    for site in sorted(stations, key=lambda site: len(reach[site])):
        others = set().union(*(reach[other] for other in stations if other != site))
        if reach[site] & needing <= others:
            stations.remove(site)
    return stations


def drained_reaches(drainage: Drainage, levels_m: dict[int, float]) -> set[int]:
    return {
        reach
        for node, level_m in levels_m.items()
        for reach, other in drainage.corridors.touching[node]
        if drainage.least_level_m(reach, other, level_m) < math.inf
    }


def _sites_below(drainage: Drainage, low: int, wanted: set[int]) -> list[int]:
    """The low point, and on flat ground a spread of the places to which it can drain."""
    seen: dict[int, None] = {}
    queue = [(-drainage.top_m[low], low)]
    while queue:
        negated_m, node = heapq.heappop(queue)
        if node not in seen:
            seen[node] = None
            for reach, other in drainage.corridors.touching[node]:
                down_m = drainage.shallowest(reach, node, -negated_m)[1]
                if other in wanted and down_m >= drainage.floor_m[other]:
                    heapq.heappush(queue, (-down_m, other))
    sites = list(seen)
    return sites[:: math.ceil(len(sites) / _TRIED_SITES)]
