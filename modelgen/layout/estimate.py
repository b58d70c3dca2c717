"""The life-cycle cost of a routing, estimated node by node so that a small change is priced quickly.

Every pipe is laid as shallow as it can be, at the grade of the flow that it had when the mains were last planned.
So a node's pipe depends only on the lowest arrival there::

    entering(node) = min of arrival(feeder) over the pipes that end at the node
    arrival(node), cost(node) = the shallowest pipe on its outflow that starts no higher than entering(node)

A change is carried downstream only until an arrival comes out as it was. A level is infinite where nothing flows.
"""

import math
from collections import Counter
from collections.abc import Iterable
from copy import copy

from modelgen.layout.drainage import NO_REACH, Drainage, Grade, Routing
from modelgen.layout.grading import grades_of
from modelgen.layout.head_pipes import head_pipe
from modelgen.layout.mains import MainPlanner, pumping_cost
from modelgen.layout.sites import feeders

TOO_DEEP_COST = 1e7
TOO_DEEP_SIGN = TOO_DEEP_COST / 2  # a cost that grows by this much has one more pipe too deep: no real cost is so great
LEAST_GAIN = 1.0  # a move must save this much, so that rounding cannot make it and its reverse both pay

_NO_NODE = -1

Priced = tuple[float, float]  # a level and a cost
_ByLevel = dict[float, Priced]


class Estimate:
    """A routing that can be changed, with its cost kept up to date.

    Args:
        drainage: The corridors, and the room and prices of the sewer.
        routing: Where to begin. It is copied, and its force mains are planned again.
        like: An estimate with the same drainage, whose memo of pipes is then shared.

    Attributes:
        outflow: As in ``Routing``.
        heads: As in ``Routing``.
        below: For each node but a sink, the node at the other end of its outflow.
        arrival_m: For each node, where its pipe arrives at the node below.
        cost: For each node, that of its pipe or wet well, and of the head pipes in ``heads`` that end there.
        flow_lps: For each node, the mean flow of the houses that drain to it by gravity.
        changed: The nodes that moves have touched since the search last emptied it.
        mains: The force main of each station.
        station_lps: The mean flow of each station, with what others pump into its basin.
        cost_per_lps: For each sink, what one more litre a second costs from there to an outlet.
        discharges: For each node, how many force mains and other systems discharge there.
    """

    def __init__(self, drainage: Drainage, routing: Routing, like: "Estimate | None" = None) -> None:
        self.drainage = self._ungraded = drainage
        self.corridors = drainage.corridors
        self.outflow, self.heads, self.fed = list(routing.outflow), dict(routing.heads), routing.fed
        self.below = [self._far_end(reach, node) for node, reach in enumerate(self.outflow)]
        count = len(self.outflow)
        self.arrival_m = [math.inf] * count
        self.cost = [0.0] * count
        self.flow_lps = [0.0] * count
        self.changed: set[int] = set()
        self._kept = feeders(self.corridors, routing)
        self._well_cost_m = drainage.rates.well_m()
        # A memo that holds for any routing: by reach, start and grade, the pipe from each level.
        self._pipes: dict[tuple[int, int, Grade | None], _ByLevel] = like._pipes if like else {}
        self.plan_mains(list(routing.mains))

    def _forget_all(self) -> None:
        """Empty the memos that hold only for this routing and its grades."""
        self._graded_pipes: list[dict[int, _ByLevel]] = [{} for _ in self.outflow]  # by start and reach
        self._others: list[dict[int, Priced]] = [{} for _ in self.outflow]  # by node and reach
        self._own_pumps: dict[int, float] = {}
        self._forget(())

    def _forget(self, nodes: Iterable[int]) -> None:
        """What is known of these nodes, which have changed, and every sum that may have run through them."""
        for node in nodes:
            self._others[node] = {}
            self._own_pumps.pop(node, None)
        self._savings: dict[tuple[int, int, float], float] = {}
        self._pumps: dict[int, float] = {}

    def fork(self) -> "Estimate":
        """Return a copy to be changed by itself. It shares only the memo of pipes."""
        twin = copy(self)
        for name, value in vars(self).items():
            if isinstance(value, list | dict | set) and value is not self._pipes:
                setattr(twin, name, copy(value))
        twin._forget_all()
        return twin

    def routing(self) -> Routing:
        """Return the routing as it now stands."""
        return Routing(self.outflow, self.heads, {node: main.reaches for node, main in self.mains.items()}, self.fed)

    def total(self) -> float:
        """Return the cost of all the sewers, stations and force mains."""
        drainage = self.drainage
        return sum(self.cost) + sum(
            drainage.rates.lift_station()
            + pumping_cost(drainage, self.station_lps[station], main.length_m, main.climb_m)
            for station, main in self.mains.items()
        )

    def plan_mains(self, stations: list[int]) -> None:
        """Plan every force main again, and price every sink and node afresh.

        Args:
            stations: The nodes that have one.
        """
        planner = MainPlanner(self.drainage, Routing(self.outflow, self.heads, fed=self.fed), stations)
        self.mains = planner.plan()
        self.station_lps = planner.flows_lps()
        self.cost_per_lps = {
            sink: planner.added_cost(sink, 1.0, self.station_lps) for sink in (*stations, *self.corridors.outlets)
        }
        self.discharges = Counter([*(main.end for main in self.mains.values()), *self.fed])
        self.drainage = self._ungraded.graded(grades_of(self._ungraded, self.routing()))
        self._forget_all()
        for node in reversed(planner.levels_m):
            self._evaluate(node)
            self._add_up_flow(node)

    def path(self, node: int) -> list[int]:
        """Return the nodes from ``node`` down to its sink, both included."""
        path, below = [node], self.below
        while (node := below[node]) != _NO_NODE:
            path.append(node)
        return path

    def pipe(self, reach: int, start: int, level_m: float) -> Priced:
        """Lay the shallowest pipe on a reach.

        Args:
            reach: Where it runs.
            start: The node that it leaves.
            level_m: The lowest arrival there. If infinite, this is a head pipe, and starts at its first house.

        Returns:
            Where it arrives and what it costs. A head pipe without houses is not built.
        """
        try:
            return self._graded_pipes[start][reach][level_m]
        except KeyError:
            known = self._pipes.setdefault((reach, start, self.drainage.grades.get((reach, start))), {})
        self._graded_pipes[start][reach] = known
        if level_m not in known:
            known[level_m] = self._laid(reach, start, level_m)
        return known[level_m]

    def _laid(self, reach: int, start: int, level_m: float) -> Priced:
        drainage = self.drainage
        if level_m < math.inf:
            up_m, down_m = drainage.shallowest(reach, start, level_m)
            cost, too_deep = drainage.cost(reach, start, up_m, down_m), drainage.too_deep(reach, start, up_m, down_m)
        elif self.corridors.reaches[reach].houses:
            down_m, cost, too_deep = head_pipe(drainage, reach, start)
        else:
            down_m, cost, too_deep = math.inf, 0.0, False
        return down_m, cost + TOO_DEEP_COST * too_deep

    def others(self, node: int, reach: int) -> Priced:
        """Find what enters a node by any reach but one.

        Args:
            node: Where they enter.
            reach: The one to leave out.

        Returns:
            Their lowest arrival, and the cost of those that are in ``heads``.
        """
        if not (entering := self._others[node].get(reach)):
            entering = self._others[node][reach] = self._entering(node, reach)
        return entering

    def added_below(self, node: int, reach: int, arrival_m: float, budget: float = math.inf) -> float:
        """Price, without changing anything, a reach that enters a node at another level.

        Args:
            node: Where it enters.
            reach: The reach. Its own pipe is not priced.
            arrival_m: Its new level there.
            budget: For a lower level, the sum may be left off once it must pass this.

        Returns:
            How much more the sewer would cost from the node down.
        """
        # This is the search's innermost loop, where every call shows: even one of min().
        added, others, outflow, pumps = 0.0, self._others, self.outflow, self._pumps
        while True:
            others_m, heads_cost = others[node].get(reach) or self.others(node, reach)
            level_m = arrival_m if arrival_m < others_m else others_m
            if (reach := outflow[node]) == NO_REACH:
                return added + (self._sink_cost(node, level_m) + heads_cost - self.cost[node])
            arrival_m, cost = self.pipe(reach, node, level_m)
            added += cost + heads_cost - self.cost[node]
            if arrival_m == self.arrival_m[node]:
                return added
            node = self.below[node]
            if added >= budget and added - (pumps[node] if node in pumps else self._pumps_below(node)) >= budget:
                return added

    def saved_below(self, node: int, reach: int, arrival_m: float) -> float:
        """Price, without changing anything, a reach that loses its flow from above.

        Args:
            node: Where it enters.
            reach: The reach. Its own pipe is not priced.
            arrival_m: Its new and higher level there; infinite if it no longer enters.

        Returns:
            How much less the sewer would cost from the node down.
        """
        if (saved := self._savings.get(key := (node, reach, arrival_m))) is None:
            saved = self._savings[key] = -self.added_below(node, reach, arrival_m)
        return saved

    def attempt(
        self, outflows: dict[int, int], heads: dict[int, int | None], onward: list[int], pumping: float
    ) -> bool:
        """Make a move, and undo it unless it pays.

        Args:
            outflows: The new outflow of each node that changes, listed downstream.
            heads: The new start of each head pipe that changes, or None for a reach that stops being one.
            onward: The node that gains flow, then any that loses it.
            pumping: What the move adds to the cost of stations and force mains, which is not held by node.

        Returns:
            Whether the move was kept.
        """
        old_outflows = {node: self.outflow[node] for node in outflows}
        if self._kept and (
            not self._kept.isdisjoint([*heads, *outflows.values(), *old_outflows.values()])
            or not outflows.keys().isdisjoint(self.corridors.lift_sites)
        ):
            return False
        old_heads = {reach: self.heads.get(reach) for reach in heads}
        self._set(outflows, heads)
        before: dict[int, Priced] = {}
        for node in outflows:
            before[node] = self.arrival_m[node], self.cost[node]
            self._evaluate(node)
        # The side that loses flow goes first, so that the other never meets its stale levels.
        sound = all(self._follow(node, before) for node in reversed(onward))
        if sound and pumping + sum(self.cost[node] - cost for node, (_, cost) in before.items()) < -LEAST_GAIN:
            self.changed.update(node for node, was in before.items() if was != (self.arrival_m[node], self.cost[node]))
            self.changed.update(outflows, onward)
            self._forget(before)
            for node in (*outflows, *(below for start in onward for below in self.path(start))):
                self._add_up_flow(node)
            return True
        self._set(old_outflows, old_heads)
        for node, (arrival_m, cost) in before.items():
            self.arrival_m[node], self.cost[node] = arrival_m, cost
        return False

    def _pumps_below(self, node: int) -> float:
        """The cost of the house pumps from a node down, which are all that a lower sewer can save."""
        unknown, own = [], self._own_pumps
        while node != _NO_NODE and node not in self._pumps:
            unknown.append(node)
            node = self.below[node]
        cost = self._pumps.get(node, 0.0)
        for node in reversed(unknown):
            if (reach := self.outflow[node]) != NO_REACH and self.corridors.reaches[reach].houses:
                if node not in own:
                    ends_m = self.drainage.shallowest(reach, node, self.others(node, NO_REACH)[0])
                    own[node] = self.drainage.pump_cost(reach, node, *ends_m)
                cost += own[node]
            self._pumps[node] = cost
        return cost

    def _follow(self, node: int, before: dict[int, Priced]) -> bool:
        """Carry a change downstream, noting in ``before`` what it overwrites. False once it runs too deep."""
        while True:
            arrival_m = self.arrival_m[node]
            cost = before.setdefault(node, (arrival_m, self.cost[node]))[1]
            self._evaluate(node)
            if self.cost[node] > cost + TOO_DEEP_SIGN:
                return False
            if self.arrival_m[node] == arrival_m or self.outflow[node] == NO_REACH:
                return True
            node = self.below[node]

    def _far_end(self, reach: int, node: int) -> int:
        return _NO_NODE if reach == NO_REACH else self.corridors.reaches[reach].other(node)

    def _set(self, outflows: dict[int, int], heads: dict[int, int | None]) -> None:
        for node, reach in outflows.items():
            self.outflow[node], self.below[node] = reach, self._far_end(reach, node)
        for reach, start in heads.items():
            if start is None:
                self.heads.pop(reach, None)
            else:
                self.heads[reach] = start

    def _evaluate(self, node: int) -> None:
        level_m, heads_cost = self._entering(node, NO_REACH)
        if (reach := self.outflow[node]) == NO_REACH:
            self.arrival_m[node], cost = math.inf, self._sink_cost(node, level_m)
        else:
            self.arrival_m[node], cost = self.pipe(reach, node, level_m)
        self.cost[node] = heads_cost + cost

    def _entering(self, node: int, skipped: int) -> Priced:
        """The lowest arrival, and the cost of the head pipes that end here. A discharge enters at the least cover."""
        level_m, cost = self.drainage.top_m[node] if self.discharges.get(node) else math.inf, 0.0
        outflow, heads = self.outflow, self.heads
        for reach, other in self.corridors.touching[node]:
            if reach == skipped:
                continue
            if outflow[other] == reach:
                arrival_m = self.arrival_m[other]
            elif reach in heads and heads[reach] == other:
                arrival_m, head_cost = self.pipe(reach, other, math.inf)
                cost += head_cost
            else:
                continue
            if arrival_m < level_m:
                level_m = arrival_m
        return level_m, cost

    def _sink_cost(self, node: int, level_m: float) -> float:
        """That of the depth of a station's wet well, or the charge for arriving under an outlet."""
        if node in self.mains:
            return self._well_cost_m * max(self.drainage.top_m[node] - level_m, 0)
        return TOO_DEEP_COST * (level_m < self.drainage.outlet_levels_m.get(node, math.inf))

    def _add_up_flow(self, node: int) -> None:
        flow_lps, house_lps = 0.0, self.corridors.house_lps
        for reach, other in self.corridors.touching[node]:
            if self.outflow[other] == reach:
                flow_lps += house_lps[reach] + self.flow_lps[other]
            elif self.heads.get(reach) == other:
                flow_lps += house_lps[reach]
        self.flow_lps[node] = flow_lps
