"""The life-cycle cost of a routing, estimated node by node so that a small change is priced quickly."""

import math
from collections import Counter
from copy import copy

from modelgen.layout.drainage import Drainage, Routing
from modelgen.layout.mains import MainPlanner, pumping_cost
from modelgen.layout.tree import LEAST_HEAD_PIPE_M

TOO_DEEP_COST = 1e7
LEAST_GAIN = 1.0

Priced = tuple[float, float]  # a level, infinite where nothing flows, and a cost


class Estimate:
    """Every pipe is the smallest, laid as shallow as it can be."""

    def __init__(self, drainage: Drainage, routing: Routing) -> None:
        self.drainage, self.corridors = drainage, drainage.corridors
        self.outflow, self.heads, self.fed = list(routing.outflow), dict(routing.heads), routing.fed
        count = len(self.outflow)
        self.down_m = [math.inf] * count  # where each node's pipe arrives
        self.cost = [0.0] * count  # of that pipe, and of the heads that end at the node
        self.flow_lps = [0.0] * count
        self.changed: set[int] = set()
        self._well_cost_m = drainage.rates.well_m()
        self._ways: dict[tuple[int, int, float], Priced] = {}
        self.plan_mains(list(routing.mains))

    def _forget(self) -> None:
        """The memos that hold only until the routing changes."""
        self._others: dict[tuple[int, int], Priced] = {}
        self._reliefs: dict[tuple[int, int, float], float] = {}
        self._pumps: dict[int, float] = {}

    def fork(self) -> "Estimate":
        """One of its own from the same state, sharing the memo of ways."""
        twin = copy(self)
        for name, value in vars(self).items():
            if isinstance(value, list | dict | set) and value is not self._ways:
                setattr(twin, name, copy(value))
        return twin

    def routing(self) -> Routing:
        return Routing(self.outflow, self.heads, {node: main.reaches for node, main in self.mains.items()}, self.fed)

    def total(self) -> float:
        drainage = self.drainage
        return sum(self.cost) + sum(
            drainage.rates.lift_station()
            + pumping_cost(drainage, self.station_lps[station], main.length_m, main.rise_m)
            for station, main in self.mains.items()
        )

    def plan_mains(self, stations: list[int]) -> None:
        """Also prices a litre a second at each sink, and every node afresh."""
        planner = MainPlanner(self.drainage, Routing(self.outflow, self.heads, fed=self.fed), stations)
        self.mains = planner.plan()
        self.station_lps = planner.flows_lps()
        self.sink_rate = {
            sink: planner.added_cost(sink, 1.0, self.station_lps) for sink in (*stations, *self.corridors.outlets)
        }
        self.discharges = Counter([*(main.end for main in self.mains.values()), *self.fed])
        self._forget()
        for node in reversed(planner.levels_m):
            self._evaluate(node)
            self._add_up_flow(node)

    def path(self, node: int) -> list[int]:
        """From a node down to its sink."""
        path, outflow, ends = [node], self.outflow, self.corridors.end_sums
        while (index := outflow[node]) >= 0:
            path.append(node := ends[index] - node)
        return path

    def way(self, index: int, start: int, level_m: float) -> Priced:
        """Where a pipe arrives and what it costs. With nothing above it, it starts at its first house, if any."""
        if way := self._ways.get(key := (index, start, level_m)):
            return way
        drainage, reach, built = self.drainage, self.corridors.reaches[index], 1.0
        if level_m == math.inf:
            if not reach.houses:
                return math.inf, 0.0
            first_m = min(h.chainage_m if start == reach.a else reach.length_m - h.chainage_m for h in reach.houses)
            built = 1 - max(min(first_m, reach.length_m - LEAST_HEAD_PIPE_M), 0) / reach.length_m
        up_m, down_m = drainage.shallowest(index, start, level_m)
        too_deep = drainage.too_deep(index, start, up_m, down_m)
        way = self._ways[key] = down_m, drainage.cost(index, start, up_m, down_m, built) + TOO_DEEP_COST * too_deep
        return way

    def others(self, node: int, index: int) -> Priced:
        """What enters a node by any reach but one."""
        if not (entering := self._others.get((node, index))):
            entering = self._others[node, index] = self._entering(node, index)
        return entering

    def knock_on(self, node: int, index: int, arrival_m: float, limit: float = math.inf) -> float:
        """What the sewer from a node down would cost more if a reach entered it at another level.

        For a lower level, the sum may be left off once it must pass ``limit``.
        """
        extra = 0.0
        while True:
            level_m, heads_cost = self.others(node, index)
            arrival_m, cost = self._leaving(node, arrival_m if arrival_m < level_m else level_m)
            extra += cost + heads_cost - self.cost[node]
            if arrival_m == self.down_m[node]:
                return extra
            index = self.outflow[node]
            node = self.corridors.end_sums[index] - node
            if extra >= limit and extra - self._pumps_below(node) >= limit:
                return extra

    def _pumps_below(self, node: int) -> float:
        """The house pumps from a node down, which are all that a lower sewer can save."""
        if node not in self._pumps:
            cost = 0.0
            for start in reversed(self.path(node)):
                if start not in self._pumps and (index := self.outflow[start]) >= 0:
                    ends_m = self.drainage.shallowest(index, start, self.others(start, -1)[0])
                    cost += self.drainage.pump_cost(index, start, *ends_m)
                cost = self._pumps.setdefault(start, cost)
        return self._pumps[node]

    def relief(self, node: int, index: int, arrival_m: float) -> float:
        """What is saved from a node down if a reach loses its flow from above."""
        if (key := (node, index, arrival_m)) not in self._reliefs:
            self._reliefs[key] = -self.knock_on(node, index, arrival_m)
        return self._reliefs[key]

    def attempt(self, outflows: dict[int, int], heads: dict[int, int | None], onward: list[int], extra: float) -> bool:
        """Keep the changes if they save more than ``extra``.

        ``outflows`` is listed downstream. ``onward`` has the node that gains flow, then any that loses it.
        """
        old_outflows = {node: self.outflow[node] for node in outflows}
        old_heads = {index: self.heads.get(index) for index in heads}
        self._set(outflows, heads)
        before: dict[int, Priced] = {}
        for node in outflows:
            before[node] = self.down_m[node], self.cost[node]
            self._evaluate(node)
        # The side that loses flow goes first, so that the other never meets its stale levels.
        sound = all(self._follow(node, before) for node in reversed(onward))
        if sound and extra + sum(self.cost[node] - cost for node, (_, cost) in before.items()) < -LEAST_GAIN:
            self.changed.update(node for node, was in before.items() if was != (self.down_m[node], self.cost[node]))
            self.changed.update(outflows, onward)
            self._forget()
            for node in (*outflows, *(below for start in onward for below in self.path(start))):
                self._add_up_flow(node)
            return True
        self._set(old_outflows, old_heads)
        for node, (down_m, cost) in before.items():
            self.down_m[node], self.cost[node] = down_m, cost
        return False

    def _follow(self, node: int, before: dict[int, Priced]) -> bool:
        """Carry a change downstream. False once it runs too deep."""
        while True:
            down_m = self.down_m[node]
            cost = before.setdefault(node, (down_m, self.cost[node]))[1]
            self._evaluate(node)
            if self.cost[node] > cost + TOO_DEEP_COST / 2:
                return False
            if self.down_m[node] == down_m or self.outflow[node] < 0:
                return True
            node = self.corridors.end_sums[self.outflow[node]] - node

    def _set(self, outflows: dict[int, int], heads: dict[int, int | None]) -> None:
        for node, index in outflows.items():
            self.outflow[node] = index
        for index, start in heads.items():
            if start is None:
                self.heads.pop(index, None)
            else:
                self.heads[index] = start

    def _evaluate(self, node: int) -> None:
        level_m, heads_cost = self._entering(node, -1)
        self.down_m[node], cost = self._leaving(node, level_m)
        self.cost[node] = heads_cost + cost

    def _entering(self, node: int, skipped: int) -> Priced:
        """The lowest arrival, and the cost of the heads that end here."""
        level_m, cost = self.drainage.top_m[node] if self.discharges.get(node) else math.inf, 0.0
        for index, other in self.corridors.touching[node]:
            if index == skipped:
                continue
            if self.outflow[other] == index:
                arrival_m = self.down_m[other]
            elif self.heads.get(index) == other:
                arrival_m, head_cost = self.way(index, other, math.inf)
                cost += head_cost
            else:
                continue
            if arrival_m < level_m:
                level_m = arrival_m
        return level_m, cost

    def _leaving(self, node: int, level_m: float) -> Priced:
        """A node's pipe, or its well."""
        if (index := self.outflow[node]) >= 0:
            return self.way(index, node, level_m)
        if node in self.mains:
            return math.inf, self._well_cost_m * max(self.drainage.top_m[node] - level_m, 0)
        return math.inf, TOO_DEEP_COST * (level_m < self.drainage.outlet_levels_m.get(node, math.inf))

    def _add_up_flow(self, node: int) -> None:
        flow_lps, house_lps = 0.0, self.corridors.house_lps
        for index, other in self.corridors.touching[node]:
            if self.outflow[other] == index:
                flow_lps += house_lps[index] + self.flow_lps[other]
            elif self.heads.get(index) == other:
                flow_lps += house_lps[index]
        self.flow_lps[node] = flow_lps
