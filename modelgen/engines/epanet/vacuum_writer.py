"""A vacuum sewer as a single-phase EPANET model.

A full pipe regains head downhill and a sawtooth does not, so every node lies at level zero, and
each pipe's lifts are one pressure-breaker valve. Minus the pressure is then the vacuum. Real
levels would also add rounding in those valves.
Two-phase friction is carried by a lower Hazen-Williams C.
"""

from collections.abc import Container, Sequence
from typing import Literal

import numpy as np

from modelgen.domain.network import Network, Node, Pipe, ValvePit
from modelgen.domain.site import Project
from modelgen.engines.descriptions import of_node, of_pipe
from modelgen.engines.epanet.elements import SUMP_DEPTH_M, SUMP_FULL_M, SUMP_M2, valve_id
from modelgen.engines.epanet.sections import Sections, snapshot_demands
from modelgen.engines.marks import flow_tag, tag
from modelgen.hydraulics.vacuum_budget import budgets, static_loss_m
from modelgen.messages import msg
from modelgen.rulebook import VacuumCriteria

VALVE_FLOW_LPS = 2.0
_STOP_M = 0.05


def vacuum_model(
    network: Network,
    pipes: Sequence[Pipe],
    project: Project,
    kind: Literal["peak", "day"],
    title: Sequence[str],
    folded_ids: Container[str],
) -> str:
    criteria, peak = project.standard.sav, kind == "peak"
    services = [pipe for pipe in pipes if pipe.service]
    factor = criteria.two_phase_factor.value
    roughness = criteria.hazen_williams_c.value / factor ** (1 / 1.852)
    model = Sections([valve_id(pipe.start) for pipe in services], roughness, project.language, folded_ids)
    patterns = iter(model.household_patterns(len(services), project.sav.seed))
    shares = iter(np.random.default_rng(project.sav.seed).uniform(0.02, 0.98, len(services)).tolist())
    found = budgets(network, pipes, criteria)
    demands = snapshot_demands(pipes, peak)
    for pipe in pipes:
        node, start = network.nodes[pipe.start], pipe.start
        place = (node.x, node.y)
        demand = demands[start]
        if pit := network.pits.get(start):
            start = model.helper_node(
                pit.id, "out", (node.x + 1, node.y - 1), 0.0, demand, about=msg("inp.service_start")
            )
            _add_pit(model, pit, node, valve_id(pipe.start), start, next(shares), criteria)
            if not peak:
                model.inflow(pit.id, place, -SUMP_DEPTH_M, pit.mean_inflow_lps, next(patterns))
        else:
            model.node("JUNCTIONS", start, place, node.kind, of_node(node), 0.0, demand)
        if loss_m := static_loss_m(pipe):
            above, start = start, model.helper_node(pipe.id, "lifted", (node.x + 0.5, node.y + 0.5), 0.0)
            model.link(
                "VALVES",
                model.names.derived(pipe.id, "lifts"),
                above,
                start,
                "lifts",
                msg("inp.lifts"),
                pipe.diameter_mm,
                "PBV",
                loss_m,
                0,
            )
        label = flow_tag(
            "service" if pipe.service else "main", pipe, pipe.design_flow_lps if peak else pipe.mean_flow_lps
        )
        model.link(
            "PIPES",
            pipe.id,
            start,
            pipe.end,
            label,
            of_pipe(pipe),
            pipe.length_m,
            pipe.diameter_mm,
            roughness,
            0,
            "OPEN",
        )
        model.vertices(pipe)
    for id_ in dict.fromkeys(budget.station for budget in found.values()):
        node = network.nodes[id_]
        model.node(
            "RESERVOIRS",
            id_,
            (node.x, node.y),
            tag(node.kind, altitude=max(node.ground_m, 0)),
            msg("inp.vacuum_station"),
            -found[id_].left_m(criteria),
        )
    notes = [
        msg("inp.note_level_zero"),
        msg("inp.note_single_phase", roughness=roughness, factor=factor),
        msg("inp.note_snapshot") if peak else msg("inp.note_demands"),
    ]
    # With every valve shut the flows are so small that rounding in the lifts' valves is a share of them.
    return model.text(title, notes, 0 if peak else 24, "H-W", accuracy=0.001 if peak else 0.01)


def _add_pit(
    model: Sections,
    pit: ValvePit,
    node: Node,
    valve: str,
    beyond: str,
    share: float,
    criteria: VacuumCriteria,
) -> None:
    """A valve may not touch a tank. Its opening control sets the flow: OPEN would remove the limit."""
    band_m, flow_lps = criteria.cycle_volume_l.value / 1000 / SUMP_M2, VALVE_FLOW_LPS * pit.valves
    floor_m, place = -SUMP_DEPTH_M, (node.x, node.y)
    model.tank(
        pit.id, place, "valve_pit", of_node(node), floor_m, _STOP_M + share * band_m, SUMP_FULL_M, SUMP_M2 * pit.valves
    )
    before = model.helper_node(pit.id, "sump", (place[0] + 0.5, place[1] - 0.5), floor_m)
    model.helper_pipe(pit.id, "suction", pit.id, before, 80)
    model.link("VALVES", valve, before, beyond, "vacuum_valve", msg("inp.vacuum_valve"), 80, "FCV", flow_lps, 0)
    model.level_controls(valve, pit.id, _STOP_M + band_m, _STOP_M, flow_lps)
