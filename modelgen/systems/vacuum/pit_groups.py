"""Which houses of a main share a valve pit, and where along it each pit stands."""

import math
from dataclasses import dataclass
from functools import cache, partial
from operator import itemgetter

from shapely import Geometry

from modelgen.domain.exhibits import Point
from modelgen.domain.network import Connection, Pipe
from modelgen.domain.pipe_lines import place_on
from modelgen.layout.keep_out import enters
from modelgen.layout.tree import ground_at
from modelgen.loads.peaking import harmon
from modelgen.rulebook import VacuumCriteria
from modelgen.systems.context import Context

_SPAN_M = 45.0  # assumed: the houses of one pit lie within this length of street
_CLEAR_M = 10.0  # nearer joints share a node


@dataclass(frozen=True, slots=True)
class Group:
    houses: list[Connection]  # in order along the main
    pit_m: float  # chainage


def pit_groups(houses: list[Connection], pipe: Pipe, head: bool, context: Context) -> list[Group]:
    """The runs of neighbours that cost least in pits, laterals and pumps for low houses.

    A ``head`` pipe has its first pit at its start. Most streets are the same in every trial, and are grouped once.
    """
    houses = sorted(houses, key=lambda house: house.chainage_m)
    lots = tuple((h.chainage_m, h.lateral_m, h.mean_flow_lps, h.place, h.ground_m, h.drain_m) for h in houses)
    street = (tuple(pipe.vertices), tuple(pipe.ground), pipe.length_m, pipe.pins.whole, head)
    runs = context.once((_runs, street, lots), partial(_runs, houses, pipe, head, context))
    return [Group(houses[start:end], at_m) for start, end, at_m in runs]


def _runs(houses: list[Connection], pipe: Pipe, head: bool, context: Context) -> list[tuple[int, int, float]]:
    """The slice of the houses that each pit takes, and its chainage.

    A dynamic programme: the best grouping of the first n houses is that of some fewer, and one more pit.
    """
    criteria, rates, price = context.project.standard.sav, context.rates, context.rates.prices.price
    valve = price("machines", "vacuum_valve") * rates.renewal + price("upkeep", "vacuum_valve") * rates.annuity
    pit, pump = price("structures", "valve_pit") + valve, rates.house_pump("grinder_unit")
    metre = price("lot_works", "lateral_m")

    drains_m = [drain_level_m(house, criteria) for house in houses]
    inlet_m = cache(lambda at_m: ground_at(pipe, at_m) - criteria.pit_inlet_depth_m.value)

    @cache
    def house_cost(index: int, at_m: float) -> float:
        """With its pit at a chainage. Many runs try the same places."""
        length_m = lateral_m(houses[index], at_m)
        too_low = inlet_m(at_m) > drains_m[index] - criteria.lateral_slope.value * length_m
        return metre * length_m + pump * too_low

    # For each number of houses: the least cost, the first house of the last pit, and where that stands.
    best = [(0.0, 0, 0.0)]
    for end in range(1, len(houses) + 1):
        options = []
        for start in reversed(range(end)):
            run, (before, _, last_m) = houses[start:end], best[start]
            if len(run) > 1 and not _may_share(run, pipe, criteria, context.corridors.keep_out):
                break
            for at_m in _sites_m(run, pipe, last_m, head and not start):
                cost = pit
                for index in range(start, end):
                    cost += house_cost(index, at_m)
                options.append((round(before + cost, 2), start, at_m))
        best.append(min(options, key=itemgetter(0)))
    runs, end = [], len(houses)
    while end:
        _, start, at_m = best[end]
        runs.append((start, end, at_m))
        end = start
    return runs[::-1]


def middle_m(houses: list[Connection]) -> float:
    return round((houses[0].chainage_m + houses[-1].chainage_m) / 2, 2)


def lateral_m(house: Connection, pit_m: float) -> float:
    return round(math.hypot(house.lateral_m, house.chainage_m - pit_m), 2)


def drain_level_m(house: Connection, criteria: VacuumCriteria) -> float:
    return round((house.ground_m or 0.0) - criteria.drain_depth_m.value, 3) if house.drain_m is None else house.drain_m


def shortfall_m(house: Connection, length_m: float, pit_ground_m: float, criteria: VacuumCriteria) -> float:
    """How far under the pit's inlet a lateral of this length arrives."""
    arrival_m = drain_level_m(house, criteria) - criteria.lateral_slope.value * length_m
    return pit_ground_m - criteria.pit_inlet_depth_m.value - arrival_m


def in_sight(houses: list[Connection], pit: Point, zones: Geometry | None) -> bool:
    return not any(enters(zones, house.place, pit) for house in houses if house.place)


def _may_share(houses: list[Connection], pipe: Pipe, criteria: VacuumCriteria, zones: Geometry | None) -> bool:
    return (
        len(houses) <= criteria.max_pit_houses.value
        and houses[-1].chainage_m - houses[0].chainage_m <= _SPAN_M
        and harmon(0) * sum(house.mean_flow_lps for house in houses) <= criteria.max_pit_flow_lps.value
        and (zones is None or in_sight(houses, place_on(pipe, middle_m(houses)), zones))
    )


def _sites_m(houses: list[Connection], pipe: Pipe, last_m: float, first: bool) -> list[float]:
    """The middle of the houses or either end, kept clear of the pipe's end and of the joint at ``last_m``."""
    if pipe.pins.whole:
        return [middle_m(houses)]
    if first:
        return [0.0]
    sites_m = []
    for wanted_m in (middle_m(houses), houses[0].chainage_m, houses[-1].chainage_m):
        inside_m = round(min(wanted_m, pipe.length_m - _CLEAR_M), 2)
        if (at_m := inside_m if inside_m >= last_m + _CLEAR_M else last_m) not in sites_m:
            sites_m.append(at_m)
    return sites_m
