"""How far gravity reaches. Levels here are crowns of the smallest pipe at its least slope."""

import heapq
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import tee

from modelgen.costs.rates import DEPTH_STEP_M, Rates
from modelgen.layout.corridors import Corridors
from modelgen.layout.paths import Paths, paths_from

_PUMP_DEPTH_M = 4.5  # digging a reach this much deeper costs about as much as a house pump
_MAIN_STEP_MM = 50
_WIDER_LPS = 140  # about what a 400 mm sewer carries beyond a 200 mm one


@dataclass(frozen=True, slots=True)
class Envelope:
    """The room that a kind of sewer has in the ground, and what its parts cost."""

    cover_m: float
    max_depth_m: float
    slope: float
    diameter_m: float
    nominal_mm: float
    node_cost: float
    node_cost_per_m: float
    house_pump_cost: float
    drain_depth_m: float
    lateral_slope: float
    max_head_m: float
    least_pump_lps: float


@dataclass(slots=True)
class Routing:
    """Where each node drains."""

    outflow: list[int]  # the reach that leaves each node, or -1 at outlets and stations
    heads: dict[int, int] = field(default_factory=dict)  # any other reach with houses → its upper end
    mains: dict[int, list[int]] = field(default_factory=dict)  # station → the reaches of its force main
    fed: frozenset[int] = frozenset()  # nodes into which another system discharges

    def starts(self) -> dict[int, int]:
        """The upper end of every reach that is routed."""
        return {reach: node for node, reach in enumerate(self.outflow) if reach >= 0} | self.heads


class Drainage:
    def __init__(self, corridors: Corridors, envelope: Envelope, rates: Rates) -> None:
        self.corridors, self.envelope, self.rates = corridors, envelope, rates
        self.top_m = [ground_m - envelope.cover_m for ground_m in corridors.ground_m]
        self.floor_m = [ground_m - envelope.max_depth_m + envelope.diameter_m for ground_m in corridors.ground_m]
        self.fall_m = [envelope.slope * reach.length_m + 0.001 for reach in corridors.reaches]
        self.outlet_levels_m = {
            node: self.floor_m[node] if invert_m is None else invert_m + envelope.diameter_m + 0.001
            for node, invert_m in corridors.outlets.items()
        }
        self._laid = [rates.laid_table("sewer_m", envelope.nominal_mm, paved).tolist() for paved in (True, False)]
        self._main_m = [float(rates.laid_m("pressure_m", _MAIN_STEP_MM * step, 1.0)) for step in range(1, 21)]
        self._widening_m = (rates.laid_m("sewer_m", 400, 1.5) - rates.laid_m("sewer_m", 200, 1.5)).item() / _WIDER_LPS
        # By (reach, start): the lowest and highest start of a pipe at the least slope.
        self._starts_m: dict[tuple[int, int], tuple[float, float]] = {}
        for index, reach in enumerate(corridors.reaches):
            for start, slope in ((reach.a, 1), (reach.b, -1)):
                fall_m = self.fall_m[index]
                raised_m = [z + fall_m * (slope * at_m / reach.length_m + (slope < 0)) for at_m, z in reach.ground]
                lowest_m = max(raised_m) - envelope.max_depth_m + envelope.diameter_m + 0.002
                self._starts_m[index, start] = lowest_m, min(raised_m) - envelope.cover_m
        self._taps = [
            [
                (
                    house.chainage_m / reach.length_m,
                    (house.ground_m or 0.0) - envelope.drain_depth_m - envelope.lateral_slope * house.lateral_m,
                )
                for house in reach.houses
            ]
            for reach in corridors.reaches
        ]

        self._paths: dict[int, Paths] = {}

    def __reduce__(self) -> tuple[type["Drainage"], tuple[Corridors, Envelope, Rates]]:
        return Drainage, (self.corridors, self.envelope, self.rates)

    def paths_from(self, start: int) -> Paths:
        """A station's main is planned many times, so its paths are found once."""
        self._paths[start], paths = tee(self._paths.get(start) or paths_from(self.corridors, start))
        return paths

    def least_level_m(self, reach: int, start: int, end_level_m: float) -> float:
        """The lowest start from which a pipe still arrives at ``end_level_m``; infinite if it would surface."""
        lowest_m, highest_m = self._starts_m[reach, start]
        if (up_m := max(end_level_m + self.fall_m[reach], lowest_m)) <= highest_m:
            return up_m
        # The ground falls too fast for the least slope.
        record = self.corridors.reaches[reach]
        end = record.other(start)
        sag_m, hump_m, _ = record.relief_m
        down_m = max(end_level_m, self.floor_m[end] + hump_m)
        up_m = max(down_m + self.fall_m[reach], self.floor_m[start] + hump_m)
        if up_m <= self.top_m[start] - sag_m and down_m <= self.top_m[end] - sag_m:
            return up_m
        if up_m > self.top_m[start] or down_m > self.top_m[end]:
            return math.inf
        covered = all(
            up_m + (down_m - up_m) * at_m / record.length_m <= ground_m - self.envelope.cover_m
            for at_m, ground_m in record.ground_from(start)
        )
        return up_m if covered else math.inf

    def catchment(self, sinks: Mapping[int, float], known: Mapping[int, float] | None = None) -> dict[int, float]:
        """For each node that can drain to a sink, the lowest level from which it can, lowest first.

        Nodes that are as well off in ``known`` are left out.
        """
        levels_m: dict[int, float] = {}
        queue = sorted((level_m, node) for node, level_m in sinks.items())
        while queue:
            level_m, node = heapq.heappop(queue)
            if node in levels_m:
                continue
            levels_m[node] = level_m
            for reach, other in self.corridors.touching[node]:
                if other not in levels_m and other not in sinks and other not in self.corridors.outlets:
                    up_m = self.least_level_m(reach, other, level_m)
                    if up_m < (known.get(other, math.inf) if known else math.inf):
                        heapq.heappush(queue, (up_m, other))
        return levels_m

    def along(self, routing: Routing, stations: list[int]) -> tuple[dict[int, float], dict[int, int]]:
        """For each node, the lowest level from which it drains by a routing, and the sink that it reaches."""
        levels_m = self.sinks(stations)
        sink_of = {node: node for node in levels_m}
        order = list(levels_m)
        for node in order:
            for reach, other in self.corridors.touching[node]:
                if routing.outflow[other] == reach:
                    levels_m[other] = self.least_level_m(reach, other, levels_m[node])
                    sink_of[other] = sink_of[node]
                    order.append(other)
        return levels_m, sink_of

    def sinks(self, stations: list[int]) -> dict[int, float]:
        """The lowest level at which each outlet and station can be entered."""
        return self.outlet_levels_m | {node: self.floor_m[node] for node in stations}

    def main_cost_m(self, pump_lps: float) -> float:
        """A metre of force main, sized for about 1.2 m/s."""
        steps = min(max(37 * math.sqrt(pump_lps), 90) / _MAIN_STEP_MM - 1, len(self._main_m) - 2)
        return _between(self._main_m, steps)

    def loading_cost(self, flow_lps: float, length_m: float) -> float:
        """The wider pipe that more flow calls for along a sewer, on average."""
        return flow_lps * length_m * self._widening_m

    def shallowest(self, reach: int, start: int, level_m: float) -> tuple[float, float]:
        """Both ends of the shallowest pipe that leaves no higher than ``level_m``."""
        record = self.corridors.reaches[reach]
        sag_m = record.relief_m[0]
        highest_m = self._starts_m[reach, start][1]
        up_m = min(level_m, max(highest_m, self.top_m[start] - sag_m))
        if up_m <= highest_m:
            return up_m, up_m - self.fall_m[reach]
        return up_m, min(up_m - self.fall_m[reach], self.top_m[record.other(start)] - sag_m)

    def too_deep(self, reach: int, start: int, up_m: float, down_m: float) -> bool:
        if up_m < self._starts_m[reach, start][0]:
            return True
        record = self.corridors.reaches[reach]
        return (
            up_m - down_m > self.fall_m[reach] + 1e-9
            and down_m < self.floor_m[record.other(start)] + record.relief_m[1]
        )

    def cost(self, reach: int, start: int, up_m: float, down_m: float, share_built: float = 1.0) -> float:
        """The pipe, the manhole at its start, and the houses that it leaves too low."""
        record, envelope = self.corridors.reaches[reach], self.envelope
        ground_m = self.corridors.ground_m
        depth_m = (ground_m[record.a] + ground_m[record.b] - up_m - down_m) / 2 + record.relief_m[2]
        laid = self._laid[record.easement]
        steps = min(max((depth_m + envelope.diameter_m) / DEPTH_STEP_M, 0), len(laid) - 2)
        price_m = _between(laid, steps)
        return (
            share_built * record.length_m * price_m
            + envelope.node_cost
            + envelope.node_cost_per_m * (ground_m[start] - up_m)
            + self.pump_cost(reach, start, up_m, down_m)
        )

    def pump_cost(self, reach: int, start: int, up_m: float, down_m: float) -> float:
        cost = 0.0
        at_a, at_b = (up_m, down_m) if start == self.corridors.reaches[reach].a else (down_m, up_m)
        for share, highest_m in self._taps[reach]:
            short_m = at_a + (at_b - at_a) * share - highest_m
            if short_m > 0:
                # Sizing will dig down to a low house when that is cheaper than its pump.
                cost += self.envelope.house_pump_cost * min(short_m / _PUMP_DEPTH_M, 1.0)
        return cost


def _between(table: list[float], steps: float) -> float:
    step = int(steps)
    return table[step] + (table[step + 1] - table[step]) * (steps - step)
