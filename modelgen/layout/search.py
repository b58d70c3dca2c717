"""Improve a routing by local search against an estimate of its life-cycle cost.

A move sends a node down another street, turning round the few reaches below it; or adds, removes or
shifts a station. Its effect on levels dies out a short way downstream, so each is priced in
microseconds. The order is seeded and the number of moves is bounded: the clock plays no part.
"""

import math
import random
from collections import Counter
from collections.abc import Iterator
from copy import copy

from modelgen.layout.drainage import Drainage, Routing
from modelgen.layout.mains import Main, MainPlanner, path_to, paths_from, pumping_cost

_MOVES_PER_NODE = 25
_ROUNDS = 2
_MOST_TURNED = 8
_MOST_TURNED_TO_STATION = 60
_TOO_DEEP_COST = 1e7
_DEEP_M = 1.8  # under the least cover: only there can one more station pay
_GAIN = 1.0
_MOST_STARTS, _NODES_SEARCHED = 5, 4_000  # a large town gets one start

_Ways = dict[tuple[int, int, float], tuple[float, float]]  # (reach, start, level) → (arrival, cost)


def improve(drainage: Drainage, routing: Routing) -> Routing:
    """The order of the moves decides where a search ends, so it is made from several seeds."""
    start, searches = _Search(drainage, routing), []
    for seed in range(min(max(_NODES_SEARCHED // len(routing.outflow), 1), _MOST_STARTS)):
        searches.append(start.fork())
        searches[-1].run(seed)
    return min(searches, key=_Search.total).result()


class _Search:
    def __init__(self, drainage: Drainage, routing: Routing) -> None:
        self.drainage, self.corridors = drainage, drainage.corridors
        self.outflow, self.heads = list(routing.outflow), dict(routing.heads)
        self.fed = routing.fed
        count, reaches = len(self.outflow), self.corridors.reaches
        self.house_lps = [sum(house.mean_flow_lps for house in reach.houses) for reach in reaches]
        self._ways: _Ways = {}
        self.well_cost_m = drainage.rates.well_m()
        self.changed: set[int] = set()
        self.hopeless = False  # the last move ran too deep where its flow arrived
        self.down_m, self.cost, self.flow_lps = [math.inf] * count, [0.0] * count, [0.0] * count
        self.moves_left = _MOVES_PER_NODE * count
        self._plan_mains(list(routing.mains))

    def fork(self) -> "_Search":
        """A search of its own from the same state, sharing the memo of ways."""
        twin = copy(self)
        for name, value in vars(self).items():
            if isinstance(value, list | dict | set) and value is not self._ways:
                setattr(twin, name, copy(value))
        return twin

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

    def _way(self, index: int, start: int, level_m: float) -> tuple[float, float]:
        """Where a pipe arrives and what it costs. With nothing above it, it starts at its first house, if any."""
        if way := self._ways.get(key := (index, start, level_m)):
            return way
        reach, built = self.corridors.reaches[index], 1.0
        if level_m == math.inf:
            if not reach.houses:
                return math.inf, 0.0
            first_m = min(h.chainage_m if start == reach.a else reach.length_m - h.chainage_m for h in reach.houses)
            built = 1 - max(min(first_m, reach.length_m - 8), 0) / reach.length_m
        up_m, down_m = self.drainage.shallowest(index, start, level_m)
        too_deep = self.drainage.too_deep(index, start, up_m, down_m)
        self._ways[key] = down_m, self.drainage.cost(index, start, up_m, down_m, built) + _TOO_DEEP_COST * too_deep
        return self._ways[key]

    def _evaluate(self, node: int) -> tuple[float, float]:
        """The level at which its pipe arrives (infinite if it has none), and the cost of that pipe and its heads."""
        drainage, outflow, level_m, cost = self.drainage, self.outflow, math.inf, 0.0
        for index, other in self.corridors.touching[node]:
            if outflow[other] == index:
                arrival_m = self.down_m[other]
            elif self.heads.get(index) == other:
                arrival_m, head_cost = self._way(index, other, math.inf)
                cost += head_cost
            else:
                continue
            if arrival_m < level_m:
                level_m = arrival_m
        if self.discharges.get(node):
            level_m = min(level_m, drainage.top_m[node])
        if (index := outflow[node]) >= 0:
            down_m, own = self._way(index, node, level_m)
            return down_m, cost + own
        if node in self.mains:
            return math.inf, cost + self.well_cost_m * max(drainage.top_m[node] - level_m, 0)
        return math.inf, cost + _TOO_DEEP_COST * (level_m < drainage.outlet_levels_m.get(node, math.inf))

    def _add_up_flow(self, node: int) -> None:
        flow_lps = 0.0
        for index, other in self.corridors.touching[node]:
            if self.outflow[other] == index:
                flow_lps += self.house_lps[index] + self.flow_lps[other]
            elif self.heads.get(index) == other:
                flow_lps += self.house_lps[index]
        self.flow_lps[node] = flow_lps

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

        def follow(node: int) -> bool:
            """Carry a change downstream. False once it runs too deep."""
            while True:
                moved = refresh(node)
                if self.cost[node] > before[node][1] + _TOO_DEEP_COST / 2:
                    return False
                if not moved or self.outflow[node] < 0:
                    return True
                node = self._below(node)

        # The side that loses flow goes first, so that the other never meets its stale levels.
        for node in outflows:
            refresh(node)
        self.hopeless = follow(onward[-1]) and not all(map(follow, onward[:-1]))
        if extra + sum(self.cost[node] - cost for node, (_, cost) in before.items()) < -_GAIN:
            self.changed.update(node for node, was in before.items() if was != (self.down_m[node], self.cost[node]))
            self.changed.update(outflows, onward)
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
            if self.down_m[cut] == math.inf and index not in self.heads:
                continue  # nothing flows there
            outflows, extra = self._turned(own[: at + 1], index), rate * self.flow_lps[cut]
            for start in (cut, parent) if self.corridors.reaches[old].houses else (None,):
                yield self._attempt(outflows, {index: None, old: start}, [other, parent], extra)
            if self.hopeless:
                return  # turning more reaches round would only arrive deeper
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

    def run(self, seed: int) -> None:
        """Each round looks everywhere once, then only beside what changed, and then plans the mains again."""
        rng, corridors = random.Random(seed), self.corridors
        for _ in range(_ROUNDS):
            nearby = set(range(len(self.outflow)))
            while nearby and self.moves_left > 0:
                order = sorted({index for node in nearby for index, _ in corridors.touching[node]})
                rng.shuffle(order)
                self.changed = set()
                for index in order:
                    if self.moves_left > 0:
                        self._improve_reach(index)
                for station in [station for station in self.mains if station in nearby]:
                    self._shift_station(station)
                for node in sorted(nearby):
                    self._add_station(node)
                nearby = self.changed | {other for node in self.changed for _, other in corridors.touching[node]}
            self._plan_mains(list(self.mains))

    def total(self) -> float:
        drainage = self.drainage
        return sum(self.cost) + sum(
            drainage.rates.lift_station()
            + pumping_cost(drainage, self.station_lps[station], main.length_m, main.rise_m)
            for station, main in self.mains.items()
        )

    def result(self) -> Routing:
        return Routing(self.outflow, self.heads, {node: main.reaches for node, main in self.mains.items()}, self.fed)
