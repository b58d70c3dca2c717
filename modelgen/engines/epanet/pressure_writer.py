"""A pressure sewer as an EPANET model.

Each lot is an inflow, a tank, a pump and a service line. The snapshot keeps them with the pumps
shut, and gives each node its outgoing design flow less its incoming ones: no real set of running
pumps loads every pipe with its own worst coincidence at once.
"""

from collections import defaultdict
from collections.abc import Container, Sequence
from typing import Literal

import numpy as np

from modelgen.domain.network import Network, Pipe, PumpUnit
from modelgen.domain.site import Project
from modelgen.engines.descriptions import of_node, of_pipe
from modelgen.engines.epanet.elements import pump_id
from modelgen.engines.epanet.sections import Sections, snapshot_demands
from modelgen.engines.marks import flow_tag, tag
from modelgen.hydraulics.pressure_sewer import is_old_main, outlet_grade_m
from modelgen.hydraulics.pumps import in_parallel
from modelgen.messages import msg
from modelgen.rulebook.materials import OLD_ROUGHNESS_MM

# To EPANET a stopped pump leaks this much for each metre of head, and a valve shuts once 0.0028 L/s flows back.
_PUMP_LEAK_LPS_M, _LEAST_MADE_UP_LPS = 1e-6, 0.002


def pressure_model(
    network: Network,
    pipes: Sequence[Pipe],
    project: Project,
    kind: Literal["peak", "day"],
    title: Sequence[str],
    folded_ids: Container[str],
) -> str:
    criteria, peak = project.standard.sap, kind == "peak"
    services = [pipe for pipe in pipes if pipe.service]
    model = Sections([pump_id(p.start) for p in services], criteria.roughness_mm.value, project.language, folded_ids)
    patterns = dict(
        zip((pipe.id for pipe in services), model.household_patterns(len(services), project.sap.seed), strict=True)
    )
    # With equal first levels, every pump would start at once.
    shares = iter(np.random.default_rng(project.sap.seed).uniform(0.02, 0.98, len(services)).tolist())
    starts = {pipe.start for pipe in pipes}
    demands = snapshot_demands(pipes, peak)
    made_up_lps = {} if peak else _leaks_lps(network, pipes)
    outlets_m: dict[str, float] = {}
    for pipe in pipes:
        node, start = network.nodes[pipe.start], pipe.start
        demand = demands[start]
        if unit := network.pump_units.get(start):
            start = model.helper_node(
                node.id, "out", (node.x + 1, node.y - 1), pipe.invert_up_m, demand, about=msg("inp.service_start")
            )
            _add_unit(model, network, unit, start, next(shares), None if peak else patterns[pipe.id])
        else:
            model.node("JUNCTIONS", node.id, (node.x, node.y), node.kind, of_node(node), node.invert_m, demand)
        end = (
            pipe.end
            if pipe.sustained_m is None
            else _add_valve(
                model, pipe, pipe.end not in starts, criteria.specific_gravity.value, made_up_lps.get(pipe.id, 0)
            )
        )
        label = flow_tag(
            "service" if pipe.service else "main", pipe, pipe.design_flow_lps if peak else pipe.mean_flow_lps
        )
        label = tag(label, mean=None if peak else pipe.mean_flow_lps)
        fittings_k = criteria.fittings_k.value if pipe.service else 0
        roughness_mm = OLD_ROUGHNESS_MM if is_old_main(pipe) else model.smooth
        model.link(
            "PIPES",
            pipe.id,
            start,
            end,
            label,
            of_pipe(pipe),
            pipe.length_m,
            pipe.diameter_mm,
            roughness_mm,
            fittings_k,
            "OPEN",
        )
        model.vertices(pipe)
        if pipe.end not in starts:
            outlets_m[pipe.end] = outlet_grade_m(network.nodes[pipe.end], criteria.min_cover_m.value)
    for id_, grade_m in outlets_m.items():
        place = network.nodes[id_].x, network.nodes[id_].y
        model.node("RESERVOIRS", id_, place, "outlet", msg("inp.pressure_outlet"), grade_m)
    note = msg("inp.note_snapshot") if peak else msg("inp.note_demands")
    return model.text(title, [note], 0 if peak else 24, "D-W", criteria.specific_gravity.value)


def _add_unit(
    model: Sections, network: Network, unit: PumpUnit, discharge: str, share: float, pattern: str | None
) -> None:
    node = network.nodes[unit.id]
    place = (node.x, node.y)
    level_m = unit.stop_m + (share * (unit.start_m - unit.stop_m) if pattern else 0.001)
    label = tag("pump_unit", inflow=None if pattern else unit.mean_inflow_lps)  # a snapshot feeds no tank
    model.tank(unit.id, place, label, of_node(node), node.invert_m, level_m, unit.full_m, unit.area_m2)
    name = unit.model.name
    about = msg("inp.assumed_unit_curve", name=name) if unit.model.generic else msg("inp.unit_curve", name=name)
    curve = model.curve(in_parallel(unit.model.curve, unit.duty), about)
    label, about = tag(unit.model.kind, rating=unit.model.rating_m), msg("inp.unit_pump", count=unit.duty, name=name)
    pump = model.link("PUMPS", pump_id(unit.id), unit.id, discharge, label, about, "HEAD", curve)
    model.level_controls(pump, unit.id, unit.start_m, unit.stop_m)
    if pattern:
        model.inflow(unit.id, place, node.invert_m, unit.mean_inflow_lps, pattern)


def _leaks_lps(network: Network, pipes: Sequence[Pipe]) -> dict[str, float]:
    """What is to be made up at each valve that holds many pumps. With all at rest, it would shut and lose its grade."""
    pumps: dict[str, int] = defaultdict(int)
    levels_m: dict[str, float] = defaultdict(float)  # the sum over those pumps
    leaks_lps = {}
    for pipe in pipes:
        unit = pipe.start in network.pump_units
        count, sum_m = pumps[pipe.start] + unit, levels_m[pipe.start] + unit * network.nodes[pipe.start].invert_m
        if pipe.sustained_m is None:
            pumps[pipe.end] += count
            levels_m[pipe.end] += sum_m
        elif (leak_lps := _PUMP_LEAK_LPS_M * (count * pipe.sustained_m - sum_m)) > _LEAST_MADE_UP_LPS:
            leaks_lps[pipe.id] = round(leak_lps, 5)
    return leaks_lps


def _add_valve(model: Sections, pipe: Pipe, at_outlet: bool, specific_gravity: float, made_up_lps: float) -> str:
    """Returns the node at which the pipe now ends. A valve may not touch a reservoir."""
    assert pipe.sustained_m is not None
    (x, y), level_m = pipe.vertices[-1], pipe.invert_down_m
    before, after = model.helper_node(pipe.id, "held", (x - 1, y - 1), level_m, -made_up_lps or 0), pipe.end
    if at_outlet:
        after = model.helper_node(pipe.id, "free", (x - 0.5, y - 0.5), level_m)
        model.helper_pipe(pipe.id, "end", after, pipe.end, 2 * pipe.diameter_mm)
    setting = (pipe.sustained_m - level_m) * specific_gravity
    model.link(
        "VALVES",
        model.names.derived(pipe.id, "psv"),
        before,
        after,
        tag("sustaining_valve", rating=pipe.rating_m),
        msg("inp.sustaining_valve"),
        pipe.diameter_mm,
        "PSV",
        setting,
        0,
    )
    return before
