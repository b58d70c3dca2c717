"""Where each station's force main goes."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from modelgen.layout.drainage import NO_REACH, Drainage, Routing
from modelgen.layout.handover import MOST_FALL_M
from modelgen.layout.paths import path_to

_PEAK_FACTOR = 4.5  # a guess that serves only to compare routes
_WELL_AND_FITTINGS_M = 3.0  # of head, for the depth of the wet well and the losses in the station
_FRICTION_SLOPE = 0.01
_MOST_FRICTION_M = 12  # a long main is made wider
_SPARE_HEAD_M = 3.0  # kept under the limit, since the head is only a guess
_MAIN_VELOCITY_MS = 0.6  # at a station's least flow, which gives the bore of the smallest main
_WELL_S = 150  # of that flow: what the smallest wet well holds
_STALE_WEIGHT = 2.0  # assumed: main in which sewage goes stale counts this many times more. It is never billed
_ROUNDS = 3  # in which each station looks again


@dataclass(frozen=True, slots=True)
class Main:
    """A station's force main."""

    end: int  # the node where it discharges
    reaches: list[int]
    length_m: float
    climb_m: float  # to its highest point


_LIFT_IN_PLACE = Main(-1, [], 0.0, 0.0)  # of a station at an outlet: it ends at no node of the sewer


def pumping_cost(drainage: Drainage, mean_lps: float, length_m: float, climb_m: float) -> float:
    """Price a force main, and the part of its station's cost that grows with flow and head.

    Args:
        drainage: The corridors, and the room and prices of the sewer.
        mean_lps: The mean flow into the station.
        length_m: Of the main.
        climb_m: From the ground at the station to the highest on the main.

    Returns:
        Their life-cycle cost, with that of more stations in series for a head that one cannot give.
    """
    envelope = drainage.envelope
    pump_lps = max(_PEAK_FACTOR * mean_lps, envelope.least_pump_lps)
    head_m = climb_m + _WELL_AND_FITTINGS_M + min(_FRICTION_SLOPE * length_m, _MOST_FRICTION_M)
    stages = math.ceil(head_m / max(envelope.max_head_m - _SPARE_HEAD_M, 1.0))
    return (
        length_m * drainage.main_cost_m(pump_lps)
        + drainage.rates.lifting(mean_lps, pump_lps, head_m)
        + (drainage.rates.lift_station() * (stages - 1) if stages > 1 else 0.0)
    )


def stale_cost(drainage: Drainage, mean_lps: float, length_m: float) -> float:
    """Weigh against a station the time that sewage stands in its wet well and main.

    Args:
        drainage: The corridors, and the room and prices of the sewer.
        mean_lps: The mean flow into the station.
        length_m: Of the main.

    Returns:
        A charge on the length of main that this flow does not renew within the limit on retention.
    """
    pump_lps = max(_PEAK_FACTOR * mean_lps, drainage.envelope.least_pump_lps)
    return _STALE_WEIGHT * max(length_m - _renewed_m(drainage, mean_lps), 0.0) * drainage.main_cost_m(pump_lps)


def _renewed_m(drainage: Drainage, mean_lps: float) -> float:
    envelope = drainage.envelope
    if envelope.max_retention_h == math.inf:
        return math.inf
    pump_lps = max(_PEAK_FACTOR * mean_lps, envelope.least_pump_lps)
    return max((envelope.max_retention_h * 3600 * mean_lps / pump_lps - _WELL_S) * _MAIN_VELOCITY_MS, 0.0)


class MainPlanner:
    """Chooses force mains by their own cost and by what their flow adds at every station below.

    Args:
        drainage: The corridors, and the room and prices of the sewer.
        routing: Its outflows and head pipes. Its mains are not read.
        stations: The nodes that need a main.
    """

    def __init__(self, drainage: Drainage, routing: Routing, stations: list[int]) -> None:
        self.drainage, self.stations = drainage, stations
        corridors = drainage.corridors
        self.levels_m, self.sink_of = drainage.along(routing, stations)
        self.mains: dict[int, Main] = {node: _LIFT_IN_PLACE for node in stations if node in corridors.outlets}
        self.own_lps: dict[int, float] = defaultdict(float)  # the mean flow of each sink's own basin
        built = {*corridors.outlets, *stations}  # nodes below which there is a sewer in any case
        for reach, start in routing.starts().items():
            record = corridors.reaches[reach]
            if record.houses and (node := record.other(start)) in self.sink_of:
                self.own_lps[self.sink_of[node]] += corridors.house_lps[reach]
                while node not in built:
                    built.add(node)
                    node = corridors.reaches[routing.outflow[node]].other(node)
        # The pairs of sinks whose basins touch.
        self._borders = {(self.sink_of.get(record.a), self.sink_of.get(record.b)) for record in corridors.reaches}
        # What lies below each node: sewer still to be built, and the length that the flow will load.
        unbuilt_cost: dict[int, float] = defaultdict(float)
        self.sewer_m: dict[int, float] = defaultdict(float)
        for node in self.levels_m:
            if (reach := routing.outflow[node]) != NO_REACH:
                below = corridors.reaches[reach].other(node)
                self.sewer_m[node] = self.sewer_m[below] + corridors.reaches[reach].length_m
                if node not in built:
                    own = drainage.cost(reach, node, *drainage.shallowest(reach, node, math.inf))
                    unbuilt_cost[node] = unbuilt_cost[below] + own
        # The nodes at which a main may end, each with its sink and those two.
        self._ends = {
            node: (self.sink_of[node], unbuilt_cost[node], self.sewer_m[node])
            for node, level_m in self.levels_m.items()
            if level_m < math.inf
        }

    def plan(self) -> dict[int, Main]:
        """Stations join the drained area nearest first, so none pumps in a circle; then each looks again.

        Returns:
            The main of each station.
        """
        waiting = [station for station in self.stations if station not in self.mains]
        movable = list(waiting)
        while waiting:
            for station in self._nearest_to_drained(waiting):
                self.mains[station] = self._best(station, self.own_lps[station], self.flows_lps())
                waiting.remove(station)
        order, unchanged = [*(station for station in self.mains if station not in movable), *movable[::-1]], 0
        for station in movable[::-1] * _ROUNDS:
            before = self.mains.pop(station)
            flows_lps = self.flows_lps()
            self.mains[station] = self._best(station, flows_lps[station], flows_lps)
            unchanged = unchanged + 1 if self.mains[station] == before else 0
            # Once all have looked at these same mains, no more would change.
            if unchanged >= len(movable):
                break
        self.mains = {station: self.mains[station] for station in order}  # wherever the last round stopped
        return self.mains

    def _nearest_to_drained(self, waiting: list[int]) -> list[int]:
        """The waiting stations whose basins touch a drained one; failing that, the lowest."""
        corridors = self.drainage.corridors
        drained = {*self.mains, *corridors.outlets}
        bordering = {near for border in self._borders for near, far in (border, border[::-1]) if far in drained}
        ordered = sorted(waiting, key=corridors.ground_m.__getitem__)
        return [station for station in ordered if station in bordering] or ordered[:1]

    def chain(self, sink: int) -> Iterator[int]:
        """Yield ``sink``, and then the sinks that its flow passes through by the mains planned so far."""
        yield sink
        while sink in self.mains and self.mains[sink].reaches:
            yield (sink := self.sink_of[self.mains[sink].end])

    def flows_lps(self) -> dict[int, float]:
        """Return the mean flow into each sink from the basins of stations, its own included if it is one."""
        flows_lps: dict[int, float] = defaultdict(float)
        for station in self.stations:
            for sink in self.chain(station):
                flows_lps[sink] += self.own_lps[station]
        return flows_lps

    def added_cost(self, sink: int, mean_lps: float, flows_lps: dict[int, float]) -> float:
        """Price more flow into a sink.

        Args:
            sink: Where it enters.
            mean_lps: The added flow.
            flows_lps: What each station lifts without it.

        Returns:
            What it costs in the stations, mains and sewers from there on; infinite if they lead to no outlet.
        """
        cost = 0.0
        for station in self.chain(sink):
            if main := self.mains.get(station):
                cost += pumping_cost(self.drainage, flows_lps[station] + mean_lps, main.length_m, main.climb_m)
                cost -= pumping_cost(self.drainage, flows_lps[station], main.length_m, main.climb_m)
                cost += self.drainage.loading_cost(mean_lps * _PEAK_FACTOR, self.sewer_m[main.end])
        return cost if station in self.drainage.corridors.outlets else math.inf

    def _best(self, station: int, mean_lps: float, flows_lps: dict[int, float]) -> Main:
        """Try ends from the nearest out, until the pipe alone would cost more than the best so far.

        A main does not run on downhill from a node where it could have ended.
        """
        drainage, corridors = self.drainage, self.drainage.corridors
        added: dict[int, float] = {}
        least_cost, best = math.inf, None
        at_least = pumping_cost(drainage, mean_lps, 0.0, 0.0)
        pump_lps = max(_PEAK_FACTOR * mean_lps, drainage.envelope.least_pump_lps)
        metre_cost, loading_cost_m = drainage.main_cost_m(pump_lps), drainage.loading_cost(pump_lps, 1.0)
        # Every station below must also lift what the least pump gives beyond this one's own peak.
        surplus_cost = drainage.rates.lifting(0.0, pump_lps - _PEAK_FACTOR * mean_lps, _WELL_AND_FITTINGS_M)
        renewed_m, ends = _renewed_m(drainage, mean_lps), self._ends
        passed_m = {station: -math.inf}

        def highest_end_m(node: int, entered: dict[int, int]) -> float:
            """The highest ground at which the main could end, on its path as far as this node."""
            unknown = []
            while node not in passed_m:
                unknown.append(node)
                node = corridors.reaches[entered[node]].other(node)
            high_m = passed_m[node]
            for node in reversed(unknown):
                if node in ends and added[ends[node][0]] < math.inf:
                    high_m = max(high_m, corridors.ground_m[node])
                passed_m[node] = high_m
            return high_m

        for node, length_m, crest_m, entered in drainage.paths_from(station):
            weighed_m = length_m + _STALE_WEIGHT * (length_m - renewed_m) if length_m > renewed_m else length_m
            if (own_cost := at_least + weighed_m * metre_cost) >= least_cost:
                break
            if node not in ends:
                continue
            sink, unbuilt_cost, sewer_m = ends[node]
            if sink not in added:
                stations_below = sum(other in self.mains for other in self.chain(sink))
                added[sink] = self.added_cost(sink, mean_lps, flows_lps) + surplus_cost * stations_below
            below = added[sink] + unbuilt_cost + loading_cost_m * sewer_m
            if own_cost + below >= least_cost or highest_end_m(node, entered) - corridors.ground_m[node] > MOST_FALL_M:
                continue
            climb_m = crest_m - corridors.ground_m[station]
            below += stale_cost(drainage, mean_lps, length_m)
            if (cost := below + pumping_cost(drainage, mean_lps, length_m, climb_m)) < least_cost:
                least_cost, best = cost, Main(node, path_to(corridors, entered, node), length_m, climb_m)
        assert best is not None, "every node can reach an outlet"
        return best
