"""A circular wet well with submersible pumps in a row (MAPAS 21 §2.5.1 and §2.5.5)."""

import math
from dataclasses import dataclass

from modelgen.designers.station.site import StationSite
from modelgen.hydraulics.pumps import cycle_volume_m3, npsh_available_m, submergence_m
from modelgen.rulebook import Criteria

# Dimensions are rounded up to what a builder would set out.
_DIAMETER_STEP_M = 0.1
_LEVEL_STEP_M = 0.05


@dataclass(frozen=True, slots=True)
class WetWell:
    diameter_m: float
    volute_m: float
    floor_m: float  # levels above datum
    intake_m: float
    stop_m: float
    start_m: float

    @property
    def area_m2(self) -> float:
        return math.pi * self.diameter_m**2 / 4

    @property
    def volume_m3(self) -> float:
        return self.area_m2 * (self.start_m - self.stop_m)


def least_cycle_min(motor_kw: float, criteria: Criteria) -> float:
    return criteria.lookup("min_cycle_min", motor_kw) or 0.0


def turns(duty: int, standby: int, criteria: Criteria) -> int:
    """How many pumps share the starts. The manual allows for it only in a pair."""
    return 2 if duty == 1 and standby >= 1 and criteria.flag("pumps_alternate") else 1


def least_volume_m3(flow_lps: float, motor_kw: float, sharing: int, criteria: Criteria) -> float:
    return cycle_volume_m3(flow_lps, least_cycle_min(motor_kw, criteria)) / sharing


def retention_min(volume_m3: float, inflow_lps: float) -> float | None:
    """The time to fill a volume; unknown without inflow."""
    return volume_m3 * 1000 / inflow_lps / 60 if inflow_lps > 0 else None


def side_clearance_m(volute_m: float, criteria: Criteria) -> float:
    """From a pump to the wall, and to the next pump."""
    return max(criteria.number("side_clearance_ratio") * volute_m, criteria.number("min_side_clearance_m"))


def row_width_m(pumps: int, volute_m: float, criteria: Criteria) -> float:
    return pumps * volute_m + (pumps + 1) * side_clearance_m(volute_m, criteria)


def least_submergence_m(unit_flow_lps: float, criteria: Criteria) -> float:
    return max(submergence_m(unit_flow_lps, _bell_m(unit_flow_lps, criteria)), criteria.number("min_submergence_m"))


def size_well(site: StationSite, volume_m3: float, unit_flow_lps: float, pumps: int, criteria: Criteria) -> WetWell:
    """The narrowest well that holds the pumps, and the volume within the greatest control band."""
    volute_m = max(criteria.lookup("volute_diameter_m", unit_flow_lps) or 0.0, _bell_m(unit_flow_lps, criteria))
    for_volume_m = math.sqrt(4 * volume_m3 / (math.pi * criteria.number("max_control_band_m")))
    needed_m = max(criteria.number("min_well_diameter_m"), row_width_m(pumps, volute_m, criteria), for_volume_m)
    diameter_m = _round_up(needed_m, _DIAMETER_STEP_M)
    band_m = max(volume_m3 / (math.pi * diameter_m**2 / 4), criteria.number("min_control_band_m"))

    start_m = site.inlet_invert_m - criteria.number("inlet_clearance_m")
    stop_m = start_m - _round_up(band_m, _LEVEL_STEP_M)
    intake_m = stop_m - _round_up(_submergence_m(site, unit_flow_lps, criteria), _LEVEL_STEP_M)
    floor_m = intake_m - _round_up(criteria.number("floor_clearance_ratio") * volute_m, 0.01)
    return WetWell(diameter_m, volute_m, floor_m, intake_m, stop_m, start_m)


def _submergence_m(site: StationSite, unit_flow_lps: float, criteria: Criteria) -> float:
    """Under a vacuum the pumps are set lower, to win back suction head."""
    at_surface_m = npsh_available_m(site.ground_m, criteria.number("water_temperature_c"), -site.suction_vacuum_m)
    for_npsh_m = min(criteria.number("min_npsh_m") - at_surface_m, criteria.number("max_npsh_submergence_m"))
    return max(least_submergence_m(unit_flow_lps, criteria), for_npsh_m)


def _bell_m(unit_flow_lps: float, criteria: Criteria) -> float:
    return math.sqrt(4 * unit_flow_lps / 1000 / (math.pi * criteria.number("intake_velocity_ms")))


def _round_up(value: float, step: float) -> float:
    return round(math.ceil(value / step - 1e-10) * step, 6)
