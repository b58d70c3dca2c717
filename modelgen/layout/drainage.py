"""How far gravity can drain, and roughly at what cost. Levels here are crowns.

Throughout the layout, a ``node`` or a ``reach`` is a number in the corridors, and ``record`` is the ``Reach`` itself.
"""

import heapq
import math
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field
from itertools import tee
from typing import Any, NamedTuple

from modelgen.costs.rates import DEPTH_STEP_M, Rates
from modelgen.layout.corridors import Corridors
from modelgen.layout.paths import Paths, paths_from

NO_REACH = -1  # the outflow of a sink

_ROUNDING_M = 0.001  # sizing rounds each level to a millimetre, so this much is kept in hand for each
_EPS_M = 1e-9
_DEPTH_WORTH_A_PUMP_M = 4.5  # digging a reach this much deeper costs about as much as a house pump

# A force main is priced from a table by diameter.
_MAIN_STEP_MM, _MAIN_STEPS, _MAIN_DEPTH_M = 50, 20, 1.0
_MAIN_MM_PER_ROOT_LPS = 37  # nominal size; it gives about 1.2 m/s in the bore
_LEAST_MAIN_MM = 90

# More flow in a sewer is priced from the step between two common sizes.
_NARROW_MM, _WIDE_MM, _USUAL_DEPTH_M = 200, 400, 1.5
_WIDER_LPS = 140  # about what the wide one carries beyond the narrow one


class Grade(NamedTuple):
    """The flattest that a sewer may lie with the flow that it carries, and its bore then."""

    slope: float
    diameter_m: float


Grades = Mapping[tuple[int, int], Grade]  # by reach and the node at which its pipe starts


@dataclass(frozen=True, slots=True)
class Envelope:
    """The room that a kind of sewer has in the ground, and what its parts cost."""

    cover_m: float
    max_depth_m: float
    slope: float  # the least, of the smallest pipe
    diameter_m: float  # of that pipe
    nominal_mm: float
    node_cost: float
    node_cost_per_m: float  # of depth
    house_pump_cost: float
    drain_depth_m: float  # of a house's drain, under its ground
    lateral_slope: float
    max_head_m: float  # of one station
    least_pump_lps: float  # of any station
    max_retention_h: float = math.inf  # in a force main
    head_slope: float = 0.0  # the least of a head pipe, where the standard asks more of it
    grades: tuple[tuple[float, Grade], ...] = ()  # from each mean flow up, where it is not the smallest pipe's


@dataclass(slots=True)
class Routing:
    """Where each node drains."""

    outflow: list[int]  # the reach that leaves each node, or NO_REACH at a sink
    heads: dict[int, int] = field(default_factory=dict)  # any other reach with houses, a head pipe → its start
    mains: dict[int, list[int]] = field(default_factory=dict)  # station → the reaches of its force main
    fed: frozenset[int] = frozenset()  # nodes into which another system discharges

    def starts(self) -> dict[int, int]:
        """Return the node at which each routed reach starts."""
        return {reach: node for node, reach in enumerate(self.outflow) if reach != NO_REACH} | self.heads


class Drainage:
    """What one kind of sewer can do on the corridors. Routing and the search ask it, and it never changes.

    Args:
        corridors: Where pipes may run.
        envelope: The sewer's room in the ground.
        rates: The prices.

    Attributes:
        grades: Of the pipes whose flows are known. Any other is the smallest.
        top_m: For each node, the highest level that keeps the cover.
        floor_m: For each node, the lowest level within the depth limit.
        outlet_levels_m: For each outlet, the lowest level at which it can be entered.
    """

    def __init__(self, corridors: Corridors, envelope: Envelope, rates: Rates) -> None:
        self.corridors, self.envelope, self.rates = corridors, envelope, rates
        self.top_m = [ground_m - envelope.cover_m for ground_m in corridors.ground_m]
        self.floor_m = [ground_m - envelope.max_depth_m + envelope.diameter_m for ground_m in corridors.ground_m]
        self.outlet_levels_m = {
            node: self.floor_m[node] if invert_m is None else invert_m + envelope.diameter_m + _ROUNDING_M
            for node, invert_m in corridors.outlets.items()
        }
        # The price of a metre of sewer by depth, in a street and in an easement.
        self._paved_m = rates.laid_table("sewer_m", envelope.nominal_mm, True).tolist()
        self._unpaved_m = rates.laid_table("sewer_m", envelope.nominal_mm, False).tolist()
        self._main_m = [
            float(rates.laid_m("pressure_m", _MAIN_STEP_MM * step, _MAIN_DEPTH_M)) for step in range(1, _MAIN_STEPS + 1)
        ]
        wide, narrow = (rates.laid_m("sewer_m", size_mm, _USUAL_DEPTH_M) for size_mm in (_WIDE_MM, _NARROW_MM))
        self._widening_m = (wide - narrow).item() / _WIDER_LPS
        smallest = Grade(envelope.slope, envelope.diameter_m)
        self.grades: Grades = {}
        self._graded_starts_m: dict[tuple[int, int, Grade], tuple[float, float, float]] = {}
        self._starts_m = {
            (reach, start): self._start_range_m(reach, start, smallest)
            for reach, record in enumerate(corridors.reaches)
            for start in (record.a, record.b)
        }
        # For each house of each reach: its share of the length from end a, and the highest crown that drains it.
        self._taps = [
            [
                (
                    house.chainage_m / record.length_m,
                    (house.ground_m or 0.0) - envelope.drain_depth_m - envelope.lateral_slope * house.lateral_m,
                )
                for house in record.houses
            ]
            for record in corridors.reaches
        ]
        self._paths: dict[int, Paths] = {}

    def graded(self, grades: Grades) -> "Drainage":
        """Return a copy in which some pipes have the slope and bore of their flows. This one must have no grades."""
        if not grades:
            return self
        twin = copy(self)
        twin.grades, twin._starts_m = grades, dict(self._starts_m)
        twin.floor_m, twin.outlet_levels_m = list(self.floor_m), dict(self.outlet_levels_m)
        for (reach, start), grade in grades.items():
            if (key := (reach, start, grade)) not in self._graded_starts_m:
                self._graded_starts_m[key] = self._start_range_m(*key)
            twin._starts_m[reach, start] = self._graded_starts_m[key]
            # A wider pipe has a lower invert under the same crown.
            end, wider_m = self.corridors.reaches[reach].other(start), grade.diameter_m - self.envelope.diameter_m
            twin.floor_m[end] = max(twin.floor_m[end], self.floor_m[end] + wider_m)
            if end in self.outlet_levels_m:
                twin.outlet_levels_m[end] = max(twin.outlet_levels_m[end], self.outlet_levels_m[end] + wider_m)
        return twin

    def _start_range_m(self, reach: int, start: int, grade: Grade) -> tuple[float, float, float]:
        """The lowest and highest start of a pipe at the least slope, and its fall.

        Each point of the ground is raised by what the pipe has fallen there, so that the pipe can be taken as level.
        """
        record, envelope = self.corridors.reaches[reach], self.envelope
        fall_m = grade.slope * record.length_m + _ROUNDING_M
        if start == record.a:
            raised_m = [level_m + fall_m * (at_m / record.length_m) for at_m, level_m in record.ground]
        else:
            raised_m = [level_m + fall_m * (1 - at_m / record.length_m) for at_m, level_m in record.ground]
        lowest_m = max(raised_m) - envelope.max_depth_m + grade.diameter_m + 2 * _ROUNDING_M
        return lowest_m, min(raised_m) - envelope.cover_m, fall_m

    def __copy__(self) -> "Drainage":
        twin = object.__new__(Drainage)
        vars(twin).update(vars(self))
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        # The paths that are half found cannot be pickled, and the rest is quickly made again.
        return _made_again, (self.corridors, self.envelope, self.rates, self.grades)

    def paths_from(self, start: int) -> Paths:
        """Return ``paths.paths_from`` for the node ``start``. A main is planned many times, so they are found once."""
        # tee keeps what has been read: the stored copy stays at the beginning, and the caller advances the other.
        self._paths[start], paths = tee(self._paths.get(start) or paths_from(self.corridors, start))
        return paths

    def least_level_m(self, reach: int, start: int, end_level_m: float) -> float:
        """Find how deep a pipe may start.

        Args:
            reach: Where the pipe runs.
            start: The node that it leaves.
            end_level_m: The lowest that it may arrive.

        Returns:
            The lowest start that keeps the slope and the depth limit; infinite if the pipe would lose its cover.
        """
        lowest_m, highest_m, fall_m = self._starts_m[reach, start]
        up_m = end_level_m + fall_m
        if (up_m := up_m if up_m > lowest_m else lowest_m) <= highest_m:  # a call of max() would double the time
            return up_m
        if up_m == math.inf:
            return math.inf
        # No pipe at the least slope fits. Where the ground falls fast, a steeper one may.
        record = self.corridors.reaches[reach]
        end = record.other(start)
        sag_m, hump_m, _ = record.relief_m
        down_m = max(end_level_m, self.floor_m[end] + hump_m)
        up_m = max(down_m + fall_m, self.floor_m[start] + hump_m)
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
        """Find all that can drain to some sinks, by Dijkstra's method with the level in place of the distance.

        Args:
            sinks: The lowest level at which each can be entered.
            known: Levels from which nodes drain already. A node that would be no better off is left out.

        Returns:
            For each node that can drain to a sink, the lowest level from which it can, lowest first.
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
        """Follow a routing up from its sinks.

        Args:
            routing: Only its outflows are read.
            stations: The sinks other than the outlets.

        Returns:
            For each node, the lowest level from which it drains, and its sink. A node is listed after the one below.
        """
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
        """Return the lowest level at which each outlet, and each of ``stations``, can be entered."""
        return self.outlet_levels_m | {node: self.floor_m[node] for node in stations}

    def main_cost_m(self, pump_lps: float) -> float:
        """Return the price of a metre of force main that is sized for ``pump_lps``."""
        size_mm = max(_MAIN_MM_PER_ROOT_LPS * math.sqrt(pump_lps), _LEAST_MAIN_MM)
        steps = min(size_mm / _MAIN_STEP_MM - 1, len(self._main_m) - 2)
        return _interpolated(self._main_m, steps)

    def loading_cost(self, flow_lps: float, length_m: float) -> float:
        """Return the mean cost of the wider pipe that ``flow_lps`` more calls for along ``length_m`` of sewer."""
        return flow_lps * length_m * self._widening_m

    def shallowest(self, reach: int, start: int, level_m: float) -> tuple[float, float]:
        """Lay a pipe as high as cover and slope allow. The depth limit is left to ``too_deep``.

        Args:
            reach: Where the pipe runs.
            start: The node that it leaves.
            level_m: The highest that it may start; infinite if nothing enters.

        Returns:
            Its levels at the start and at the end.
        """
        _, highest_m, fall_m = self._starts_m[reach, start]
        if level_m <= highest_m:
            return level_m, level_m - fall_m
        record = self.corridors.reaches[reach]
        sag_m, _, _ = record.relief_m
        up_m = min(level_m, max(highest_m, self.top_m[start] - sag_m))
        if up_m <= highest_m:
            return up_m, up_m - fall_m
        return up_m, min(up_m - fall_m, self.top_m[record.other(start)] - sag_m)

    def too_deep(self, reach: int, start: int, up_m: float, down_m: float) -> bool:
        """Hold a pipe from ``shallowest`` against the depth limit.

        Args:
            reach: Where the pipe runs.
            start: The node that it leaves.
            up_m: Its level there.
            down_m: Its level at the other end.

        Returns:
            Whether it passes the limit anywhere.
        """
        lowest_m, _, fall_m = self._starts_m[reach, start]
        if up_m < lowest_m:
            return True
        record = self.corridors.reaches[reach]
        _, hump_m, _ = record.relief_m
        steepened = up_m - down_m > fall_m + _EPS_M
        diameter_m = grade.diameter_m if (grade := self.grades.get((reach, start))) else self.envelope.diameter_m
        floor_m = self.corridors.ground_m[record.other(start)] - self.envelope.max_depth_m + diameter_m
        return steepened and down_m < floor_m + hump_m

    def cost(self, reach: int, start: int, up_m: float, down_m: float) -> float:
        """Price a pipe, the manhole at its start, and the houses that it leaves too low.

        Args:
            reach: Where the pipe runs.
            start: The node that it leaves.
            up_m: Its level there.
            down_m: Its level at the other end.

        Returns:
            Their cost.
        """
        record, envelope = self.corridors.reaches[reach], self.envelope
        ground_m = self.corridors.ground_m
        _, _, mean_relief_m = record.relief_m
        depth_m = (ground_m[record.a] + ground_m[record.b] - up_m - down_m) / 2 + mean_relief_m
        return (
            record.length_m * self.metre_cost(depth_m, record.easement)
            + envelope.node_cost
            + envelope.node_cost_per_m * (ground_m[start] - up_m)
            + self.pump_cost(reach, start, up_m, down_m)
        )

    def metre_cost(self, depth_m: float, easement: bool) -> float:
        """Return the price of a metre of the smallest sewer with its crown at ``depth_m``."""
        laid = self._unpaved_m if easement else self._paved_m
        return _interpolated(laid, min(max((depth_m + self.envelope.diameter_m) / DEPTH_STEP_M, 0), len(laid) - 2))

    def pump_cost(self, reach: int, start: int, up_m: float, down_m: float) -> float:
        """Price the houses that a pipe leaves too low.

        Args:
            reach: Where the pipe runs.
            start: The node that it leaves.
            up_m: Its level there.
            down_m: Its level at the other end.

        Returns:
            Their cost. A house is charged a part of its pump that grows with how far it is short.
        """
        cost = 0.0
        at_a, at_b = (up_m, down_m) if start == self.corridors.reaches[reach].a else (down_m, up_m)
        for share, highest_m in self._taps[reach]:
            short_m = at_a + (at_b - at_a) * share - highest_m
            if short_m > 0:
                # Sizing will dig down to a low house when that is cheaper than its pump.
                cost += self.envelope.house_pump_cost * min(short_m / _DEPTH_WORTH_A_PUMP_M, 1.0)
        return cost


def _made_again(corridors: Corridors, envelope: Envelope, rates: Rates, grades: Grades) -> Drainage:
    return Drainage(corridors, envelope, rates).graded(grades)


def _interpolated(table: list[float], steps: float) -> float:
    step = int(steps)
    return table[step] + (table[step + 1] - table[step]) * (steps - step)
