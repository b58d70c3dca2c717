"""Where lift stations must stand, and where their force mains go."""

import heapq
import math
from collections.abc import Callable, Iterator

from modelgen.layout.corridors import Corridors
from modelgen.layout.drainage import Drainage

_TRIED_SITES = 12
_WORTH_MOVING = 1.15  # a site other than the low point must drain this much more
_OVER_HEAD_COST = 1e6  # for each metre beyond what one stage of pumps can lift


def place_stations(drainage: Drainage) -> list[int]:
    """Few stations that together drain every reach with houses. An outlet among them is too high to enter."""
    corridors = drainage.corridors
    loaded = [index for index, reach in enumerate(corridors.reaches) if reach.houses]
    basins: dict[int, set[int]] = {}
    levels_m = drainage.catchment(drainage.outlet_levels_m)
    undrained = set(loaded) - _drained(drainage, levels_m)
    while undrained:
        ends = {
            node for index in undrained for node in (corridors.reaches[index].a, corridors.reaches[index].b)
        }
        low = min(ends - basins.keys(), key=lambda node: (corridors.ground_m[node], node), default=None)
        if low is None:
            break  # the depth limit leaves no room even for one reach; the checks will say where
        options = {
            site: _drained(drainage, drainage.catchment({site: drainage.floor_m[site]})) & undrained
            for site in _sites_below(drainage, low, ends - basins.keys())
        }
        best = max(options, key=lambda site: len(options[site]) * (_WORTH_MOVING if site == low else 1))
        basins[best] = options[best]
        undrained -= options[best]

    stations = list(basins)
    reach = {
        site: _drained(drainage, drainage.catchment({site: drainage.floor_m[site]})) for site in stations
    }
    needing = set(loaded) - _drained(drainage, levels_m)
    for site in sorted(stations, key=lambda site: len(reach[site])):
        others = set().union(*(reach[other] for other in stations if other != site))
        if reach[site] & needing <= others:
            stations.remove(site)
    return stations


def _drained(drainage: Drainage, levels_m: dict[int, float]) -> set[int]:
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


def paths_from(corridors: Corridors, start: int) -> Iterator[tuple[int, float, float, dict[int, int]]]:
    """Every node by distance: (node, distance, highest ground on the way, reach by which each was entered)."""
    entered: dict[int, int] = {}
    queue = [(0.0, start, -1, corridors.ground_m[start])]
    while queue:
        distance_m, node, by, crest_m = heapq.heappop(queue)
        if node in entered:
            continue
        entered[node] = by
        yield node, distance_m, crest_m, entered
        for reach, other in corridors.touching[node]:
            if other not in entered:
                length_m = corridors.reaches[reach].length_m
                heapq.heappush(
                    queue, (distance_m + length_m, other, reach, max(crest_m, corridors.ground_m[other]))
                )


def path_to(corridors: Corridors, entered: dict[int, int], node: int) -> list[int]:
    reaches = []
    while entered[node] >= 0:
        reaches.append(entered[node])
        node = corridors.reaches[entered[node]].other(node)
    return reaches[::-1]


def main_cost(drainage: Drainage, station: int, mean_lps: float, length_m: float, crest_m: float) -> float:
    """A force main and the pumping through it."""
    envelope = drainage.envelope
    head_m = crest_m - drainage.corridors.ground_m[station] + 3 + min(0.01 * length_m, 12)
    pump_lps = max(5 * mean_lps, envelope.least_pump_lps)
    return (
        length_m * drainage.main_cost_m
        + drainage.rates.lifting(mean_lps, pump_lps, head_m)
        + max(head_m + 3 - envelope.max_head_m, 0) * _OVER_HEAD_COST
    )


def best_main(
    drainage: Drainage, station: int, mean_lps: float, onward_cost: Callable[[int], float]
) -> tuple[float, int, list[int]]:
    """The cheapest force main: (cost, receiving node, reaches). ``onward_cost`` is infinite where none may end."""
    best: tuple[float, int, list[int]] = (math.inf, -1, [])
    for node, length_m, crest_m, entered in paths_from(drainage.corridors, station):
        if length_m * drainage.main_cost_m >= best[0]:
            break
        if (onward := onward_cost(node)) < best[0]:
            cost = onward + main_cost(drainage, station, mean_lps, length_m, crest_m)
            if cost < best[0]:
                best = (cost, node, path_to(drainage.corridors, entered, node))
    return best
