"""Where vacuum stations stand, and which streets each one drains."""

import heapq
import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cache
from itertools import pairwise

from modelgen.hydraulics.vacuum_budget import atmosphere_share
from modelgen.layout.corridors import Corridors
from modelgen.layout.drainage import Routing
from modelgen.layout.paths import WaysOut
from modelgen.rulebook import VacuumCriteria
from modelgen.systems.vacuum.catchment import Catchments, Step

_LOSS_PER_RISE = 0.67  # a lift's static loss over its height
_FRICTION = 0.0007  # of a generously sized main
_STEEPEST_CLIMB = 0.03  # about what series of lifts can keep up with
_TRIED_SITES = 16
_MAIN_M_PER_LOSS_M = 1_000.0  # among equal sites, this much force main is worth a metre of vacuum


class Siting:
    """Works with an estimate of the vacuum lost along each reach; the real budget is checked later."""

    def __init__(self, corridors: Corridors, criteria: VacuumCriteria, caution: float, passing: bool) -> None:
        """``caution`` is the share of the budget, and of the room for depth, that the estimate may use.

        With ``passing``, a main may run past an outlet to which no station pumps.
        """
        self.corridors, self.criteria, self.caution, self.passing = corridors, criteria, caution, passing
        self._steps = _steps(corridors, criteria.min_slope.value)
        self._housed = {index: (reach.a, reach.b) for index, reach in enumerate(corridors.reaches) if reach.houses}
        self._ways_out = WaysOut(corridors)
        self._main = cache(self._ways_out.path)
        self._placed: dict[tuple[float, ...], list[int]] = {}  # by caution and given stations

    def at(self, caution: float) -> "Siting":
        """The same streets at another caution. Nothing is measured again."""
        other = copy(self)
        other.caution = caution
        return other

    @property
    def _room_m(self) -> float:
        return (self.criteria.max_depth_m.value - self.criteria.min_cover_m.value - 0.6) * self.caution

    def _budget_m(self, station: int) -> float:
        criteria, share = self.criteria, atmosphere_share(self.corridors.ground_m[station])
        usable_m = criteria.start_vacuum_m.value * share - criteria.min_valve_vacuum_m.value
        return self.caution * min(usable_m, criteria.max_static_loss_m.value * share)

    def corridors_for(self, stations: Sequence[int]) -> Corridors:
        """Without the outlets that mains may pass."""
        kept = self._barriers(stations)
        return replace(self.corridors, outlets={n: level for n, level in self.corridors.outlets.items() if n in kept})

    def _barriers(self, stations: Sequence[int]) -> set[int]:
        corridors = self.corridors
        if not self.passing or not stations:
            return set(corridors.outlets)
        used = {self._ways_out.outlet[station] for station in stations}
        return used | (corridors.joints.keys() & corridors.outlets.keys())

    def reach_of(
        self, stations: Sequence[int], others: Sequence[int] = ()
    ) -> tuple[dict[int, tuple[float, int]], dict[int, tuple[float, int]]]:
        """What the stations drain: {node: (overspend, outflow)} and {reach: (overspend, upper end)}.

        The overspend is the loss less the budget, so it is negative. The outlets of ``others`` bar the way too.
        """
        steps, room_m = self._steps, self._room_m
        queue = sorted((-self._budget_m(station), station, -1, 0.0) for station in stations)
        fixed = {*stations, *self._barriers([*stations, *others])}
        nodes: dict[int, tuple[float, int]] = {}
        reaches: dict[int, tuple[float, int]] = {}
        while queue:
            over_m, node, by, sunk_m = heapq.heappop(queue)
            if node in nodes:
                continue
            nodes[node] = (over_m, by)
            for index, other, loss_m, behind_m in steps[node]:
                far_m, deep_m = over_m + loss_m, sunk_m + behind_m
                if far_m <= 0 and deep_m <= room_m and room_m >= 0:
                    if index not in reaches or (far_m, other) < reaches[index]:
                        reaches[index] = far_m, other
                    if other not in nodes and other not in fixed:
                        heapq.heappush(queue, (far_m, other, index, deep_m if deep_m > 0 else 0.0))
        return nodes, reaches

    def place(self, given: Sequence[int]) -> list[int]:
        """The user's stations, then one at a time those that drain the most houses with the lowest still left."""
        if (key := (self.caution, *given)) not in self._placed:
            self._placed[key] = self._place(given)
        return list(self._placed[key])

    def _place(self, given: Sequence[int]) -> list[int]:
        catchments, stations = Catchments(self._steps, self._room_m, self._housed), list(given)

        def left_by(stations: list[int]) -> set[int]:
            catchments.move({station: self._budget_m(station) for station in stations}, self._barriers(stations))
            return set(catchments.left)

        left = left_by(stations)
        while left and (found := self._next_site(stations, left)):
            stations.append(found[0])
            # Its outlet may now bar the way to an earlier station.
            left = left_by(stations) if self.passing else left - found[1]
        left = left_by(stations)
        for station in reversed(stations[len(given) :]):
            if left_by([other for other in stations if other != station]) <= left:
                stations.remove(station)
        return stations

    def _next_site(self, stations: list[int], left: set[int]) -> tuple[int, set[int]] | None:
        """Where one more station does most, and what it drains of the reaches that are ``left``."""
        corridors = self.corridors
        ends = {node for index in left for node in self._housed[index]}
        if not (free := sorted(ends - set(stations))):
            return None
        lowest = heapq.nsmallest(3, free, key=corridors.ground_m.__getitem__)
        spread = free[:: math.ceil(len(free) / _TRIED_SITES)]
        sites = dict.fromkeys([*lowest, *spread, *(o for o in corridors.outlets if o not in stations)])
        drained = {
            site: {index: m for index, (m, _) in self.reach_of([site], stations)[1].items() if index in left}
            for site in sites
        }
        houses = {site: sum(len(corridors.reaches[index].houses) for index in drained[site]) for site in sites}
        most, main_m = max(houses.values()), self._ways_out.length_m
        best = min(
            (site for site in sites if houses[site] == most and (most or site in ends)),
            key=lambda site: max(drained[site].values(), default=0) + main_m[site] / _MAIN_M_PER_LOSS_M,
        )
        return best, set(drained[best])

    def drains_all(self, stations: list[int]) -> bool:
        return self.reach_of(stations)[1].keys() >= self._housed.keys()

    def route(self, stations: list[int]) -> Routing:
        corridors = self.corridors
        nodes, reaches = self.reach_of(stations)
        routing = Routing([nodes.get(node, (0, -1))[1] for node in range(len(corridors.places))])
        in_tree = set(routing.outflow)
        for index, reach in enumerate(corridors.reaches):
            if reach.houses and index not in in_tree:
                apart = max((reach.a, reach.b), key=lambda node: (node not in nodes, corridors.ground_m[node]))
                start = reaches.get(index, (0, apart))[1]
                if reach.other(start) in nodes:  # else it reaches no station, and its houses are reported
                    routing.heads[index] = start
        routing.mains = {station: self._main(station) for station in stations}
        return routing


def _steps(corridors: Corridors, slope: float) -> list[list[Step]]:
    """For each node, the reaches that could drain to it."""
    steps: list[list[Step]] = [[] for _ in corridors.places]
    for index, reach in enumerate(corridors.reaches):
        for start in (reach.b, reach.a):
            legs = [(b_m - a_m, top_m - z_m) for (a_m, z_m), (b_m, top_m) in pairwise(reach.ground_from(start))]
            climb_m = sum([max(rise_m + slope * run_m, 0) for run_m, rise_m in legs])
            loss_m = _LOSS_PER_RISE * climb_m + _FRICTION * reach.length_m
            behind_m = sum([rise_m for _, rise_m in legs]) - _STEEPEST_CLIMB * (reach.length_m - 10)
            steps[reach.other(start)].append((index, start, loss_m, behind_m))
    return steps
