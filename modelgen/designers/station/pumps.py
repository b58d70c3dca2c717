"""The pumps of a station: their flow, number, curve and motor."""

import math
from dataclasses import dataclass

from modelgen.designers.station.force_main import ForceMain, allowed_series, least_velocity
from modelgen.domain.exhibits import Point
from modelgen.hydraulics.friction import velocity_ms
from modelgen.hydraulics.pumps import Curve, generic_curve, in_parallel, operating_point, power_kw
from modelgen.rulebook import Criteria

_HOURS_A_YEAR = 8760
_MAX_REFINEMENTS = 30
_HEAD_TOLERANCE_M = 0.01


@dataclass(frozen=True, slots=True)
class Pumps:
    duty: int
    flow_lps: float  # of all duty pumps together
    head_m: float
    curve: list[Point]  # of one pump
    efficiency: float
    shaft_kw: float
    motor_kw: float


def pump_flow_lps(peak_inflow_lps: float, criteria: Criteria, solids: bool = True) -> float:
    """The flow of all duty pumps together, which the sewer below the station carries.

    It scours the least bore of either pressure class, so that it holds whatever the levels turn out to be.
    """
    bore_m = max(series[0].inner_mm for series in allowed_series(criteria, solids)) / 1000
    scouring_lps = criteria.number(least_velocity(criteria, solids).key) / velocity_ms(1.0, bore_m)
    peak_lps = peak_inflow_lps * criteria.number("pump_flow_factor")
    return max(peak_lps, scouring_lps, criteria.number("min_pump_flow_lps"))


def duty_pumps(flow_lps: float, criteria: Criteria) -> int:
    needed = math.ceil(flow_lps / criteria.number("max_pump_flow_lps"))
    return min(needed, int(criteria.number("max_duty_pumps")))


def pump_efficiency(unit_flow_lps: float, criteria: Criteria) -> float:
    # A user's table may hold any figure that is not negative.
    return min(max(criteria.lookup("pump_efficiency", unit_flow_lps) or 0.0, 0.05), 1.0)


def specify_pumps(flow_lps: float, head_m: float, criteria: Criteria) -> Pumps:
    """Equal pumps with an assumed curve through the duty point."""
    duty = duty_pumps(flow_lps, criteria)
    unit_lps = flow_lps / duty
    # Low-head sewage pumps have steep curves for their head, so the rise has a floor.
    shutoff_m = max(head_m * criteria.number("shutoff_head_ratio"), head_m + criteria.number("min_shutoff_rise_m"))
    efficiency = pump_efficiency(unit_lps, criteria)
    shaft_kw = power_kw(unit_lps, head_m, efficiency)
    needed_kw = shaft_kw * criteria.number("motor_margin")
    sizes_kw = (row[0] for row in criteria.rows("motor_sizes_kw"))
    motor_kw = next((size for size in sizes_kw if size >= needed_kw), float(math.ceil(needed_kw)))
    curve = generic_curve(unit_lps, head_m, shutoff_m)
    return Pumps(duty, flow_lps, head_m, curve, efficiency, shaft_kw, motor_kw)


def yearly_energy_kwh(pumps: Pumps, mean_inflow_lps: float, criteria: Criteria) -> float:
    efficiency = pumps.efficiency * criteria.number("motor_efficiency")
    return power_kw(mean_inflow_lps, pumps.head_m, efficiency) * _HOURS_A_YEAR


def running_point(curve: Curve, running: int, main: ForceMain, suction_level_m: float) -> Point:
    """Total flow and head of some pumps in parallel. A vacuum counts as a lower suction level."""
    together = in_parallel(curve, running)
    system = {q: main.delivery_level_m(q) - suction_level_m for q, _ in together}
    # A chord overstates the losses, so each crossing joins the system curve until it lies on it.
    for _ in range(_MAX_REFINEMENTS):
        flow_lps, head_m = operating_point(together, sorted(system.items()))
        system[flow_lps] = main.delivery_level_m(flow_lps) - suction_level_m
        if abs(system[flow_lps] - head_m) < _HEAD_TOLERANCE_M or not 0 < flow_lps < together[-1][0]:
            break
    return flow_lps, head_m
