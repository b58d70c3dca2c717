"""A lift station against its criteria, worked out again from its pipe, pump curve and levels."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from modelgen.checks.judge import judge
from modelgen.designers.station import wet_well
from modelgen.designers.station.force_main import ForceMain, least_velocity
from modelgen.designers.station.pumps import pump_efficiency, running_point
from modelgen.domain.outcome import Check
from modelgen.domain.station import Station
from modelgen.hydraulics.friction import velocity_ms
from modelgen.hydraulics.pumps import (
    head_at_m,
    in_parallel,
    npsh_available_m,
    operating_point,
    power_kw,
    worst_starts_per_hour,
)
from modelgen.messages import Message, msg
from modelgen.rulebook import Criteria, PipeSize


def station_checks(station: Station, criteria: Criteria) -> list[Check]:
    case = _Case(station, criteria, _force_main(station, criteria))
    return [*_pump_checks(case), *_cycle_checks(case), *_well_checks(case), *_main_checks(case)]


@dataclass(frozen=True, slots=True)
class _Case:
    station: Station
    criteria: Criteria
    main: ForceMain | None

    def flow_lps(self, level_m: float) -> float:
        """What the duty pumps deliver with the water at a level."""
        station = self.station
        if self.main:
            suction_m = level_m - station.suction_vacuum_m
            return running_point(station.pump_curve, station.duty_pumps, self.main, suction_m)[0]
        static_m = station.static_head_m - (level_m - station.stop_m)
        system = [(flow_lps, static_m + loss_m) for flow_lps, loss_m in station.loss_curve]
        return operating_point(in_parallel(station.pump_curve, station.duty_pumps), system)[0]

    def check(
        self,
        rule: str,
        value: float | None,
        side: Literal[">=", "<="],
        key: str,
        limit: float | None = None,
        unit: str | None = None,
        note: Message | None = None,
    ) -> Check:
        if value is None and note is None:
            note = msg("station.no_data")
        criterion = self.criteria[key]
        return judge(rule, self.station.id, value, side, criterion, limit=limit, unit=unit, note=note, on="node")


def _force_main(station: Station, criteria: Criteria) -> ForceMain | None:
    if not (station.main_profile and station.main_wall_mm and station.main_modulus_gpa):
        return None
    pipe = PipeSize(
        station.main_material,
        station.main_nominal_mm,
        station.main_diameter_mm + 2 * station.main_wall_mm,
        station.main_wall_mm,
        station.main_rating_m,
        station.main_modulus_gpa,
    )
    return ForceMain.laid(pipe, station.main_profile, criteria)


def _pump_checks(case: _Case) -> list[Check]:
    station, criteria = case.station, case.criteria
    flow_lps = case.flow_lps(station.stop_m)
    needed_lps = station.peak_inflow_lps * criteria.number("pump_flow_factor")
    if case.main:
        head_m = case.main.delivery_level_m(station.pump_flow_lps) - station.stop_m + station.suction_vacuum_m
    else:
        head_m = station.static_head_m + head_at_m(station.loss_curve, station.pump_flow_lps)
    unit_lps = flow_lps / station.duty_pumps
    efficiency = pump_efficiency(station.pump_flow_lps / station.duty_pumps, criteria)
    shaft_kw = power_kw(unit_lps, head_at_m(station.pump_curve, unit_lps), efficiency)
    motor_kw = shaft_kw * criteria.number("motor_margin")
    npsh_m = None
    if station.ground_m is not None and station.intake_m is not None:
        suction_m = station.stop_m - station.intake_m - station.suction_vacuum_m
        npsh_m = npsh_available_m(station.ground_m, criteria.number("water_temperature_c"), suction_m)
    return [
        case.check("station_flow", flow_lps, ">=", "pump_flow_factor", needed_lps, "L/s"),
        case.check("station_standby", station.standby_pumps, ">=", "standby_pumps"),
        case.check("station_head", head_m, "<=", "max_head_m"),
        case.check("station_motor", station.power_kw, ">=", "motor_margin", motor_kw, "kW"),
        case.check("station_npsh", npsh_m, ">=", "min_npsh_m"),
    ]


def _cycle_checks(case: _Case) -> list[Check]:
    station, criteria = case.station, case.criteria
    volume_m3 = station.well_area_m2 * (station.start_m - station.stop_m)
    flow_lps = case.flow_lps((station.start_m + station.stop_m) / 2)
    sharing = wet_well.turns(station.duty_pumps, station.standby_pumps, criteria)
    starts = worst_starts_per_hour(flow_lps, volume_m3) / sharing if volume_m3 > 0 else None
    # A user's table may ask for no pause at all: allow a start a minute.
    most_starts = 60 / (wet_well.least_cycle_min(station.power_kw, criteria) or 1.0)

    minutes = wet_well.retention_min(volume_m3, station.mean_inflow_lps)
    note = msg("station.no_inflow") if minutes is None else None
    retention = case.check("station_retention", minutes, "<=", "max_retention_min", note=note)
    least_m3 = wet_well.least_volume_m3(flow_lps, station.power_kw, sharing, criteria)
    shortest = wet_well.retention_min(least_m3, station.mean_inflow_lps) or 0.0
    if retention.status != "pass" and shortest > criteria.number("max_retention_min"):
        retention = replace(retention, status="warn", note=msg("station.retention_impossible", minutes=shortest))
    return [case.check("station_starts", starts, "<=", "min_cycle_min", most_starts, "1/h"), retention]


def _well_checks(case: _Case) -> list[Check]:
    station, criteria = case.station, case.criteria
    depth_m = _difference(station.ground_m, station.floor_m)
    freeboard_m = _difference(station.inlet_invert_m, station.start_m)
    over_intake_m = _difference(station.stop_m, station.intake_m)
    least_m = wet_well.least_submergence_m(station.pump_flow_lps / station.duty_pumps, criteria)
    volute_m = station.volute_diameter_m or 0.0
    row_m = wet_well.row_width_m(station.duty_pumps + station.standby_pumps, volute_m, criteria)
    diameter_m = math.sqrt(4 * station.well_area_m2 / math.pi) if volute_m else None
    under_intake_m = _difference(station.intake_m, station.floor_m) if volute_m else None
    floor_gap_m = criteria.number("floor_clearance_ratio") * volute_m
    return [
        case.check("station_depth", depth_m, "<=", "max_well_depth_m"),
        case.check("station_inlet", freeboard_m, ">=", "inlet_clearance_m"),
        case.check("station_band", station.start_m - station.stop_m, ">=", "min_control_band_m"),
        case.check("station_submergence", over_intake_m, ">=", "min_submergence_m", least_m),
        case.check("station_side_clearance", diameter_m, ">=", "side_clearance_ratio", row_m, "m"),
        case.check("station_floor_clearance", under_intake_m, ">=", "floor_clearance_ratio", floor_gap_m, "m"),
    ]


def _main_checks(case: _Case) -> list[Check]:
    station, criteria, main = case.station, case.criteria, case.main
    flow_lps = case.flow_lps(station.stop_m)
    speed_ms = velocity_ms(flow_lps, station.main_diameter_mm / 1000)
    pressure_m = hours = note = None
    if main:
        pressure_m = main.greatest_pressure_m(flow_lps) * criteria.number("pressure_safety_factor")
        minutes = wet_well.retention_min(main.volume_m3, station.mean_inflow_lps)
        hours, note = (None, msg("station.no_inflow")) if minutes is None else (minutes / 60, None)
    checks = [
        case.check("force_main_min_velocity", speed_ms, ">=", least_velocity(criteria, station.solids).key),
        case.check("force_main_max_velocity", speed_ms, "<=", "max_velocity_ms"),
        case.check("force_main_pressure", pressure_m, "<=", "pressure_safety_factor", station.main_rating_m, "m"),
        case.check("force_main_retention", hours, "<=", "max_main_retention_h", note=note),
    ]
    if station.solids:
        checks.append(case.check("force_main_bore", station.main_diameter_mm, ">=", "min_bore_mm"))
    return checks


def _difference(upper_m: float | None, lower_m: float | None) -> float | None:
    return None if upper_m is None or lower_m is None else upper_m - lower_m
