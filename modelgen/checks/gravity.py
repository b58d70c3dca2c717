"""A conventional sewer against its criteria.

Velocity and y/D come from Manning's uniform flow. SWMM reads too slow in head pipes, where the
next manhole backs the water up; it is the judge of surcharge and flooding instead.
"""

from collections.abc import Iterator

from modelgen.checks.geometry import LEVEL_DECIMALS, burial_checks
from modelgen.checks.judge import judge
from modelgen.designers.sewer_rules import (
    cleansing_flow_lps,
    cleansing_velocity_ms,
    greatest_spacing,
    least_slope,
    least_velocity_ms,
)
from modelgen.domain.network import Network, Pipe
from modelgen.domain.outcome import Check
from modelgen.hydraulics.open_channel import normal_flow, tractive_stress_pa
from modelgen.messages import msg
from modelgen.rulebook import Criteria


def gravity_checks(network: Network, pipes: list[Pipe], criteria: Criteria) -> Iterator[Check]:
    # In an imported model flow may split; it leaves by the lowest pipe.
    outgoing = {pipe.start: pipe for pipe in sorted(network.pipes.values(), key=lambda pipe: -pipe.invert_up_m)}
    for pipe in pipes:
        yield judge("min_diameter", pipe.id, pipe.nominal_mm, ">=", criteria["min_diameter_mm"])
        yield from flow_checks(pipe, criteria)
        yield from burial_checks(pipe, network, criteria)
        limit_m, criterion = greatest_spacing(criteria, pipe.nominal_mm)
        yield judge("max_spacing", pipe.id, pipe.length_m, "<=", criterion, limit=limit_m, unit="m")
        yield from joint_checks(pipe, outgoing.get(pipe.end), network, criteria)


def flow_checks(pipe: Pipe, criteria: Criteria) -> Iterator[Check]:
    assert pipe.manning_n is not None
    diameter_m, slope = pipe.diameter_mm / 1000, pipe.slope
    flow_lps = cleansing_flow_lps(criteria, pipe.min_flow_lps, pipe.nominal_mm)
    limit, criterion = least_slope(criteria, pipe.nominal_mm, flow_lps, pipe.head)
    yield judge("min_slope", pipe.id, slope, ">=", criterion, limit=limit, unit="m/m")
    if criteria.optional("min_tractive_stress_pa"):
        stress_pa = tractive_stress_pa(diameter_m, normal_flow(flow_lps, diameter_m, slope, pipe.manning_n)[0], slope)
        note = msg("check.at_min_flow", flow=flow_lps)
        yield judge("tractive_stress", pipe.id, stress_pa, ">=", criteria["min_tractive_stress_pa"], note=note)
    if least_velocity_ms(criteria, pipe.nominal_mm):
        velocity_ms = cleansing_velocity_ms(criteria, diameter_m, slope, pipe.manning_n, flow_lps)
        half_full = criteria.text("velocity_at") == "half_full"
        note = msg("check.half_full") if half_full else msg("check.at_min_flow", flow=flow_lps)
        yield judge("min_velocity", pipe.id, velocity_ms, ">=", criteria["min_velocity_ms"], note=note)
    depth_ratio, velocity_ms = normal_flow(pipe.design_flow_lps, diameter_m, slope, pipe.manning_n)
    yield judge("max_velocity", pipe.id, velocity_ms, "<=", criteria["max_velocity_ms"])
    yield judge("max_depth_ratio", pipe.id, depth_ratio, "<=", criteria["max_depth_ratio"])


def joint_checks(pipe: Pipe, below: Pipe | None, network: Network, criteria: Criteria) -> Iterator[Check]:
    """How a pipe meets the next."""
    end = network.nodes[pipe.end]
    if end.kind == "lift_station":
        return
    floor_m = below.invert_up_m if below and below.kind == "gravity" else end.invert_m
    drop_m = round(pipe.invert_down_m - floor_m, LEVEL_DECIMALS)
    yield judge("max_drop", pipe.id, drop_m, "<=", criteria["max_drop_m"])
    step_m = -drop_m
    if below and below.kind == "gravity":
        step_m = max(step_m, floor_m - pipe.invert_down_m + (below.diameter_mm - pipe.diameter_mm) / 1000)
        narrowing_mm = pipe.diameter_mm - below.diameter_mm
        note = msg("check.after", pipe=pipe.id)
        yield judge("narrowing", below.id, narrowing_mm, "<=", criteria["max_narrowing_mm"], note=note)
    note = msg("check.at_node", node=end.id)
    yield judge("step_up", pipe.id, round(step_m, LEVEL_DECIMALS) + 0.0, "<=", criteria["max_step_up_m"], note=note)
