"""Improve a routing by local search against an estimate of its life-cycle cost.

A move sends a node down another street, turning round the few reaches below it; or adds, removes or
shifts a station. Its effect on levels dies out a short way downstream, so each is priced in
microseconds. The order is seeded and the number of moves is bounded: the clock plays no part.
"""

import math
import random
from collections import Counter
from collections.abc import Iterator

from modelgen.layout.drainage import Drainage, Routing
from modelgen.layout.mains import Main, MainPlanner, path_to, paths_from, pumping_cost

_MOVES_PER_NODE = 25
_MOST_TURNED = 8
_MOST_TURNED_TO_STATION = 60
_TOO_DEEP_COST = 1e7
_DEEP_M = 1.8  # under the least cover: only there can one more station pay
_GAIN = 1.0
_SEED = 21


def improve(drainage: Drainage, routing: Routing) -> Routing:
    search = _Search(drainage, routing)
    search.run()
    return search.result()


class _Search:
    def __init__(self, drainage: Drainage, routing: Routing) -> None:
        self.drainage, self.corridors = drainage, drainage.corridors
        self.outflow, self.heads = list(routing.outflow), dict(routing.heads)
        self.fed = routing.fed
        count, reaches = len(self.outflow), self.corridors.reaches
        self.house_lps = [sum(house.mean_flow_lps for house in reach.houses) for reach in reaches]
        self._head_ways: dict[tuple[int, int], tuple[float, float]] = {}
        self.down_m, self.cost, self.flow_lps = [math.inf] * count, [0.0] * count, [0.0] * count
        self.moves_left = _MOVES_PER_NODE * count
        self._plan_mains(list(routing.mains))

    def _below(self, node: int) -> int:
        return self.corridors.reaches[self.outflow[node]].other(node)

    def _plan_mains(self, stations: list[int]) -> None:
        """Also prices a litre a second at each sink, and every node afresh."""
        planner = MainPlanner(self.drainage, Routing(self.outflow, self.heads, fed=self.fed), stations)
        self.mains = planner.plan()
        self.station_lps = planner.flows_lps()
        self.sink_rate = {
            sink: planner.added_cost(sink, 1.0, self.station_lps) for sink in (*stations, *self.corridors.outlets)
        }
        self.discharges = Counter([*(main.end for main in self.mains.values()), *self.fed])
        for node in reversed(planner.levels_m):
            self.down_m[node], self.cost[node] = self._evaluate(node)
            self._add_up_flow(node)

    def _head_way(self, index: int, start: int) -> tuple[float, float]:
        """A pipe with nothing above it starts at its first house."""
        if (index, start) not in self._head_ways:
            reach = self.corridors.reaches[index]
            up_m, down_m = self.drainage.shallowest(index, start, math.inf)
            first_m = min(
                house.chainage_m if start == reach.a else reach.length_m - house.chainage_m for house in reach.houses
            )
            first_m = max(min(first_m, reach.length_m - 8), 0)
            cost = self.drainage.cost(index, start, up_m, down_m, 1 - first_m / reach.length_m)
            self._head_ways[index, start] = (
                down_m,
                cost + _TOO_DEEP_COST * self.drainage.too_deep(index, start, up_m, down_m),
            )
        return self._head_ways[index, start]

    def _evaluate(self, node: int) -> tuple[float, float]:
        """The level at which its pipe arrives (infinite if it has none), and the cost of that pipe and of its heads."""
        drainage, level_m, cost = self.drainage, math.inf, 0.0
        for index, other in self.corridors.touching[node]:
            if self.outflow[other] == index:
                level_m = min(level_m, self.down_m[other])
            elif self.heads.get(index) == other:
                head_m, head_cost = self._head_way(index, other)
                level_m, cost = min(level_m, head_m), cost + head_cost
        if self.discharges[node]:
            level_m = min(level_m, drainage.top_m[node])
        if (index := self.outflow[node]) < 0:
            if node in self.mains:
                return math.inf, cost + drainage.rates.well_m() * max(drainage.top_m[node] - level_m, 0)
            return math.inf, cost + _TOO_DEEP_COST * (level_m < drainage.outlet_levels_m.get(node, math.inf))
        if level_m == math.inf:
            return self._head_way(index, node) if self.corridors.reaches[index].houses else (math.inf, 0.0)
        up_m, down_m = drainage.shallowest(index, node, level_m)
        cost += drainage.cost(index, node, up_m, down_m) + _TOO_DEEP_COST * drainage.too_deep(index, node, up_m, down_m)
        return down_m, cost

    def _add_up_flow(self, node: int) -> None:
        self.flow_lps[node] = sum(
            self.house_lps[index] + (self.flow_lps[other] if self.outflow[other] == index else 0.0)
            for index, other in self.corridors.touching[node]
            if self.outflow[other] == index or self.heads.get(index) == other
        )

    def _path(self, node: int) -> list[int]:
        """From a node down to its sink."""
        path, outflow, reaches = [node], self.outflow, self.corridors.reaches
        while (index := outflow[node]) >= 0:
            reach = reaches[index]
            path.append(node := reach.b if node == reach.a else reach.a)
        return path

    def _attempt(self, outflows: dict[int, int], heads: dict[int, int | None], onward: list[int], extra: float) -> bool:
        """Keep the changes if they save more than ``extra``. ``outflows`` is listed downstream."""
        self.moves_left -= 1
        old_outflows = {node: self.outflow[node] for node in outflows}
        old_heads = {index: self.heads.get(index) for index in heads}
        self._set(outflows, heads)
        before: dict[int, tuple[float, float]] = {}

        def refresh(node: int) -> bool:
            down_m = self.down_m[node]
            before.setdefault(node, (down_m, self.cost[node]))
            self.down_m[node], self.cost[node] = self._evaluate(node)
            return self.down_m[node] != down_m

        for node in onward:
            refresh(node)
        for node in outflows:
            refresh(node)
        for node in onward:
            refresh(node)
            while self.outflow[node] >= 0 and refresh(node := self._below(node)):
                pass
        if extra + sum(self.cost[node] - cost for node, (_, cost) in before.items()) < -_GAIN:
            for node in (*outflows, *(below for start in onward for below in self._path(start))):
                self._add_up_flow(node)
            return True
        self._set(old_outflows, old_heads)
        for node, (down_m, cost) in before.items():
            self.down_m[node], self.cost[node] = down_m, cost
        return False

    def _set(self, outflows: dict[int, int], heads: dict[int, int | None]) -> None:
        for node, index in outflows.items():
            self.outflow[node] = index
        for index, start in heads.items():
            if start is None:
                self.heads.pop(index, None)
            else:
                self.heads[index] = start

    def _turned(self, path: list[int], leaving: int) -> dict[int, int]:
        """The outflows that send a path's flow back up to its first node, which leaves by a new reach."""
        outflows = {path[at]: self.outflow[path[at - 1]] for at in range(len(path) - 1, 0, -1)}
        return outflows | {path[0]: leaving}

    def _reroutes(self, node: int, index: int, other: int) -> Iterator[bool]:
        """Try sending a node down a reach that is not in the tree."""
        own, theirs = self._path(node), self._path(other)
        shared = set(theirs)
        if theirs[-1] not in self.sink_rate or own[-1] not in self.sink_rate:
            return
        rate = self.sink_rate[theirs[-1]] - self.sink_rate[own[-1]]
        for at, cut in enumerate(own[: min(_MOST_TURNED, len(own) - 1)]):
            if cut in shared:
                break
            old, parent = self.outflow[cut], own[at + 1]
            outflows, extra = self._turned(own[: at + 1], index), rate * self.flow_lps[cut]
            for start in (cut, parent) if self.corridors.reaches[old].houses else (None,):
                yield self._attempt(outflows, {index: None, old: start}, [other, parent], extra)
        station = own[-1]
        if (
            station not in shared
            and station in self.mains
            and station not in self.corridors.outlets
            and len(own) <= _MOST_TURNED_TO_STATION
        ):
            main, flow_lps = self.mains.pop(station), self.station_lps[station]
            saved = self.drainage.rates.lift_station() + pumping_cost(
                self.drainage, flow_lps, main.length_m, main.rise_m
            )
            extra = (self.sink_rate[theirs[-1]] - self.sink_rate[self._path(main.end)[-1]]) * flow_lps - saved
            if self._attempt(self._turned(own, index), {index: None}, [other], extra):
                self._plan_mains(list(self.mains))
                yield True
            self.mains[station] = main

    def _improve_reach(self, index: int) -> bool:
        reach = self.corridors.reaches[index]
        if index in (self.outflow[reach.a], self.outflow[reach.b]):
            return False
        if index in self.heads and self._attempt(
            {}, {index: reach.other(self.heads[index])}, [reach.a, reach.b], self._flip_cost(index)
        ):
            return True
        return any(self._reroutes(reach.a, index, reach.b)) or any(self._reroutes(reach.b, index, reach.a))

    def _flip_cost(self, index: int) -> float:
        start = self.heads[index]
        new, old = (
            self.sink_rate.get(self._path(end)[-1], math.inf)
            for end in (start, self.corridors.reaches[index].other(start))
        )
        return (new - old) * self.house_lps[index]

    def _main_to(self, station: int, end: int) -> Main:
        corridors = self.corridors
        length_m, crest_m, entered = next(found[1:] for found in paths_from(corridors, station) if found[0] == end)
        return Main(end, path_to(corridors, entered, end), length_m, crest_m - corridors.ground_m[station])

    def _shift_station(self, station: int) -> bool:
        main, flow_lps = self.mains[station], self.station_lps[station]
        for index, node in self.corridors.touching[station]:
            if self.outflow[node] == index and station not in self.corridors.outlets:
                shifted = self._main_to(node, main.end)
                costs = [pumping_cost(self.drainage, flow_lps, m.length_m, m.rise_m) for m in (shifted, main)]
                self.mains[node] = shifted
                del self.mains[station]
                if self._attempt({station: index, node: -1}, {}, [node], costs[0] - costs[1]):
                    self.sink_rate[node], self.station_lps[node] = self.sink_rate.pop(station), flow_lps
                    self._shift_station(node)
                    return True
                self.mains[station] = main
                del self.mains[node]
        return False

    def _add_station(self, node: int) -> bool:
        """One that lifts the sewer back to its least cover at the next node."""
        drainage, index = self.drainage, self.outflow[node]
        if index < 0 or self.down_m[node] > drainage.top_m[below := self._below(node)] - _DEEP_M:
            return False
        reach = self.corridors.reaches[index]
        self.mains[node] = Main(below, [index], reach.length_m, max(drainage.top_m[below] - drainage.top_m[node], 0))
        self.discharges[below] += 1
        extra = drainage.rates.lift_station() + pumping_cost(
            drainage, self.flow_lps[node], reach.length_m, self.mains[node].rise_m
        )
        if self._attempt({node: -1}, {index: node if reach.houses else None}, [below], extra):
            self._plan_mains(list(self.mains))
            return True
        self.discharges[below] -= 1
        del self.mains[node]
        return False

    def run(self) -> None:
        rng, order = random.Random(_SEED), list(range(len(self.corridors.reaches)))
        improved = True
        while improved and self.moves_left > 0:
            rng.shuffle(order)
            improved = bool(sum(self._improve_reach(index) for index in order if self.moves_left > 0))
            improved |= bool(sum(self._shift_station(station) for station in list(self.mains)))
            improved |= bool(sum(self._add_station(node) for node in range(len(self.outflow))))
            self._plan_mains(list(self.mains))

    def result(self) -> Routing:
        return Routing(self.outflow, self.heads, {node: main.reaches for node, main in self.mains.items()}, self.fed)
