"""Lift stations as separate parts of one EPANET model, each fed at the inflow that starts its pumps most often."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from modelgen.domain.exhibits import Point
from modelgen.domain.network import Network
from modelgen.domain.pipe_lines import main_of
from modelgen.domain.station import Segment, Station
from modelgen.engines.descriptions import of_curve
from modelgen.engines.epanet.sections import HELPER_TAG, Sections
from modelgen.engines.marks import tag
from modelgen.hydraulics.force_main import ForceMain, running_point
from modelgen.hydraulics.pumps import cycle_times_min
from modelgen.messages import DEFAULT_LANGUAGE, Language, msg
from modelgen.rulebook import StationCriteria

_CYCLES = 4
_MAX_HOURS = 48
_STEP = "0:00:05"  # EPANET holds a pump's flow through a step, however far the level falls
_LEAST_M = 0.01  # EPANET refuses a pipe of no length


@dataclass(frozen=True, slots=True)
class Route:
    station: Station
    plan: Sequence[Point]  # of the main, from the station
    pipes: Sequence[tuple[str, float]] = ()  # the network's own IDs and lengths: of each segment, or all in one


@dataclass(frozen=True, slots=True)
class Probe:
    """Where to read one station in the results."""

    station: Station
    inflow_lps: float
    pump: str
    cycle_h: float


def network_routes(network: Network) -> list[Route]:
    outgoing, routes = {pipe.start: pipe for pipe in network.pipes.values()}, []
    for station in network.stations.values():
        pipes = main_of(network, outgoing, station.id)
        plan = [point for pipe in pipes for point in pipe.vertices]
        routes.append(Route(station, plan, [(pipe.id, pipe.length_m) for pipe in pipes]))
    return routes


def station_model(
    routes: Sequence[Route],
    criteria: StationCriteria,
    taken: Iterable[str],
    title: Sequence[str],
    language: Language = DEFAULT_LANGUAGE,
) -> tuple[str, list[Probe]]:
    hazen_williams = criteria.friction.value == "hazen_williams"
    sections = Sections(taken, 150 if hazen_williams else 0.0015, language)
    constant = sections.pattern("constant", [1.0], msg("inp.constant"))
    probes = []
    for route in routes:
        station = route.station
        main = ForceMain.of(station, criteria)
        assert main and station.ground_m is not None
        middle_m = (station.start_m + station.stop_m) / 2 - station.suction_vacuum_m
        cycle_lps = running_point(station.pump_curve, station.duty_pumps, main, middle_m)[0]
        # A pump near its shut-off head must still be able to empty the well.
        inflow_lps = min(cycle_lps / 2, 0.75 * station.operating_flow_lps)
        cycle_min = sum(cycle_times_min(station.useful_volume_m3, inflow_lps, cycle_lps)) if inflow_lps else 0.0
        full_m = max(station.ground_m, station.start_m + 1) - station.floor_m
        place, level_m = route.plan[0], station.start_m - station.floor_m
        label = tag("lift_station", peak=station.peak_inflow_lps, fed=inflow_lps, solids=station.solids)
        about = msg("inp.station", flow=station.peak_inflow_lps, start=station.start_m, stop=station.stop_m)
        sections.tank(station.id, place, label, about, station.floor_m, level_m, full_m, station.well_area_m2)
        sections.inflow(station.id, place, station.floor_m, inflow_lps, constant)
        pump, joint = _pumps(sections, route, main)
        _main(sections, route, main, joint)
        probes.append(Probe(station, inflow_lps, pump, cycle_min / 60))
    headloss = "H-W" if hazen_williams else "D-W"
    notes = [msg("inp.note_stations")]
    return sections.text(title, notes, run_hours(probes), headloss, step=_STEP), probes


def run_hours(probes: Iterable[Probe]) -> int:
    return math.ceil(min(max([1.0, *(_CYCLES * probe.cycle_h for probe in probes)]), _MAX_HOURS))


def _pumps(sections: Sections, route: Route, main: ForceMain) -> tuple[str, str]:
    """The pumps, their branches and the header. Returns the first pump, and the node where the main starts."""
    station, (x, y) = route.station, route.plan[0]
    branch, header = ([s for s in main.pipework if s.part == part] for part in ("branch", "header"))
    joint = sections.helper_node(station.id, "out", (x + 3, y), station.floor_m, about=msg("inp.discharge"))
    curve, pumps = sections.curve(station.pump_curve, of_curve(station)), []
    for number in range(1, station.duty_pumps + station.standby_pumps + 1):
        end = joint
        for segment in reversed(branch):
            start = sections.helper_node(station.id, f"n{number}", (x + 1.5, y + number - 2), station.floor_m)
            _pipe(sections, sections.names.derived(station.id, f"branch{number}"), start, end, segment, main)
            end = start
        pump = sections.names.derived(station.id, f"pump{number}")
        unit_lps = station.operating_flow_lps / station.duty_pumps
        about = msg("inp.duty_pump", flow=unit_lps) if number <= station.duty_pumps else msg("inp.closed_pump")
        pumps.append(sections.link("PUMPS", pump, station.id, end, "pump", about, "HEAD", curve))
        if not branch and number > 1:  # drawn apart, so that each can be picked on the map
            sections.rows["VERTICES"].append((pump, x + 1.5, y + number - 1))
        if number <= station.duty_pumps:
            sections.level_controls(
                pump, station.id, station.start_m - station.floor_m, station.stop_m - station.floor_m
            )
        else:
            sections.rows["STATUS"].append((pump, "CLOSED"))
    for segment in header:
        start, joint = joint, sections.helper_node(station.id, "joint", (x + 4, y), station.floor_m)
        _pipe(sections, sections.names.derived(station.id, "header"), start, joint, segment, main)
    return pumps[0], joint


def _main(sections: Sections, route: Route, main: ForceMain, start: str) -> None:
    """It ends at the crest that governs the head, if any: past its air valve the pipe runs part-full."""
    station, flow_lps = route.station, route.station.operating_flow_lps
    legs = [replace(s, length_m=length_m) for s, length_m in main.pressurised(flow_lps) if s.part == "main"]
    ids = [sections.names.derived(station.id, "main") for _ in legs]
    if len(route.pipes) == len(main.legs) > 1:
        ids = [id_ for id_, _ in route.pipes]
    elif route.pipes:
        whole, left_m = legs.pop(), main.control_point(flow_lps)[0]
        ids = [id_ for id_, _ in route.pipes]
        for _, length_m in route.pipes:
            if not legs or left_m > _LEAST_M:
                legs.append(replace(whole, length_m=min(length_m, left_m), fittings_k=0 if legs else whole.fittings_k))
            left_m -= length_m
    xs, ys = zip(*route.plan, strict=True)
    along_m = np.array([0.0, *accumulate(map(math.dist, route.plan, route.plan[1:]))])
    along_m *= max(main.length_m, _LEAST_M) / max(along_m[-1], _LEAST_M)
    at_m = 0.0
    for index, (id_, segment) in enumerate(zip(ids, legs, strict=False), 1):
        passed = zip(along_m, route.plan, strict=True)
        sections.rows["VERTICES"] += [(id_, *p) for m, p in passed if _LEAST_M < m - at_m < segment.length_m - _LEAST_M]
        at_m += segment.length_m
        place = (float(np.interp(at_m, along_m, xs)), float(np.interp(at_m, along_m, ys)))
        if index < len(legs):
            crown_m = min(main.crowns(), key=lambda point: abs(point[0] - at_m))[1]
            end = sections.helper_node(station.id, "joint", place, crown_m, about=msg("inp.main_joint"))
        else:
            # A vacuum in the tank weighs on the pumps as a higher discharge would.
            head_m = main.control_point(flow_lps)[1] + station.suction_vacuum_m
            end = sections.names.derived(station.id, "end")
            sections.node("RESERVOIRS", end, place, HELPER_TAG, msg("inp.main_end"), head_m)
        _pipe(sections, id_, start, end, segment, main)
        start = end


def _pipe(sections: Sections, id_: str, start: str, end: str, segment: Segment, main: ForceMain) -> None:
    length_m, roughness = max(segment.length_m, _LEAST_M), max(main.roughness(segment), 1e-5)
    label = tag("force_main", rating=segment.pipe.rating_m)
    size = f"{segment.pipe.material} {segment.pipe.nominal_mm:g}"
    about = msg("inp.station_main", size=size) if segment.part == "main" else msg("inp.pipework", size=size)
    sections.link(
        "PIPES", id_, start, end, label, about, length_m, segment.pipe.inner_mm, roughness, segment.fittings_k, "OPEN"
    )
