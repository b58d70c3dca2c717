"""A lift station against its criteria, worked out again from its pipe, pump curve and levels."""

from dataclasses import dataclass, replace
from typing import Literal

from modelgen.checks.judge import judge
from modelgen.designers.station import channels, surge, volumes, wet_well
from modelgen.designers.station.force_main import ForceMain
from modelgen.designers.station.pipe_choice import least_velocity
from modelgen.designers.station.pumps import pump_efficiency, running_point
from modelgen.domain.exhibits import Point
from modelgen.domain.outcome import Check, StationResult
from modelgen.domain.station import Station
from modelgen.hydraulics.friction import velocity_ms
from modelgen.hydraulics.pumps import (
    cycle_times_min,
    head_at_m,
    in_parallel,
    npsh_available_m,
    operating_point,
    power_kw,
    worst_starts_per_hour,
)
from modelgen.messages import Message, msg
from modelgen.rulebook import Criteria


def station_checks(station: Station, criteria: Criteria, simulated: StationResult | None = None) -> list[Check]:
    case = _Case(station, criteria, ForceMain.of(station, criteria))
    parts = (_pump_checks, _cycle_checks, _well_checks, _main_checks, _channel_checks)
    return [*(check for part in parts for check in part(case)), *(_run_checks(case, simulated) if simulated else ())]


@dataclass(frozen=True, slots=True)
class _Case:
    station: Station
    criteria: Criteria
    main: ForceMain | None

    @property
    def volume_m3(self) -> float:
        return self.station.well_area_m2 * (self.station.start_m - self.station.stop_m)

    @property
    def cycle_lps(self) -> float:
        return self.point((self.station.start_m + self.station.stop_m) / 2)[0]

    def point(self, level_m: float, running: int = 0) -> Point:
        """The flow and head of the duty pumps, or of some of them, with the water at a level."""
        station, running = self.station, running or self.station.duty_pumps
        if self.main:
            suction_m = level_m - station.suction_vacuum_m
            return running_point(station.pump_curve, running, self.main, suction_m)
        static_m = station.static_head_m - (level_m - station.stop_m)
        system = [(flow_lps, static_m + loss_m) for flow_lps, loss_m in station.loss_curve]
        return operating_point(in_parallel(station.pump_curve, running), system)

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


def _pump_checks(case: _Case) -> list[Check]:
    station, criteria = case.station, case.criteria
    flow_lps = case.point(station.stop_m)[0]
    needed_lps = station.peak_inflow_lps * criteria.number("pump_flow_factor")
    if case.main:
        head_m = case.main.delivery_level_m(station.pump_flow_lps) - station.stop_m + station.suction_vacuum_m
    else:
        head_m = station.static_head_m + head_at_m(station.loss_curve, station.pump_flow_lps)
    unit_lps = flow_lps / station.duty_pumps
    efficiency = station.pump_efficiency or pump_efficiency(station.pump_flow_lps / station.duty_pumps, criteria)
    shaft_kw = power_kw(unit_lps, head_at_m(station.pump_curve, unit_lps), efficiency)
    motor_kw = shaft_kw * criteria.number("motor_margin")
    npsh_m = None
    if station.ground_m is not None and station.intake_m is not None:
        suction_m = station.stop_m - station.intake_m - station.suction_vacuum_m
        npsh_m = npsh_available_m(station.ground_m, criteria.number("water_temperature_c"), suction_m)
    least_npsh_m = max(criteria.number("min_npsh_m"), station.npsh_required_m or 0.0)
    checks = [
        case.check("station_flow", flow_lps, ">=", "pump_flow_factor", needed_lps, "L/s"),
        case.check("station_standby", station.standby_pumps, ">=", "standby_pumps"),
        case.check("station_head", head_m + station.head_margin_m, "<=", "max_head_m"),
        case.check("station_motor", station.power_kw, ">=", "motor_margin", motor_kw, "kW"),
        case.check("station_npsh", npsh_m, ">=", "min_npsh_m", least_npsh_m),
    ]
    if station.curve_range_lps:
        (first_lps, last_lps), alone_lps = station.curve_range_lps, case.point(station.start_m, 1)[0]
        outside_pct = 100 * max(first_lps - unit_lps, alone_lps - last_lps, 0.0) / last_lps
        checks.append(case.check("station_on_curve", outside_pct, "<=", "max_curve_overrun_pct"))
    return checks


def _cycle_checks(case: _Case) -> list[Check]:
    station, criteria, volume_m3, flow_lps = case.station, case.criteria, case.volume_m3, case.cycle_lps
    duty, standby = station.duty_pumps, station.standby_pumps
    starts = (
        worst_starts_per_hour(flow_lps, volume_m3) / volumes.turns(duty, standby, criteria) if volume_m3 > 0 else None
    )
    # A user's table may ask for no pause at all: allow a start a minute.
    most_starts = 60 / (volumes.least_cycle_min(station.power_kw, criteria) or 1.0)
    checks = [case.check("station_starts", starts, "<=", "min_cycle_min", most_starts, "1/h")]
    if criteria.text("volume_method") != "cycle":
        least_m3 = volumes.method_volume_m3(station.pump_flow_lps, duty, standby, station.power_kw, criteria)
        checks.append(case.check("station_volume", volume_m3, ">=", "volume_method", least_m3, "m3"))
    return [*checks, _retention_check(case, flow_lps)]


def _retention_check(case: _Case, flow_lps: float) -> Check:
    station, criteria = case.station, case.criteria
    minutes = volumes.retention_min(station, case.volume_m3, flow_lps, criteria)
    note = msg("station.no_cycle") if minutes is None else None
    check = case.check("station_retention", minutes, "<=", "max_retention_min", note=note)
    if check.status == "pass" or minutes is None:
        return check
    # The least volume that can be built, with its levels rounded.
    band_m = max(station.required_volume_m3 / station.well_area_m2, criteria.number("min_control_band_m"))
    least_m3 = station.well_area_m2 * wet_well.round_up(band_m, criteria.number("level_step_m"))
    shortest = volumes.retention_min(station, least_m3, flow_lps, criteria) or 0.0
    if shortest > criteria.number("max_retention_min"):
        return replace(check, status="warn", note=msg("station.retention_impossible", minutes=shortest))
    return check


def _well_checks(case: _Case) -> list[Check]:
    station, criteria = case.station, case.criteria
    depth_m = _difference(station.ground_m, station.floor_m)
    freeboard_m = _difference(station.inlet_invert_m, station.start_m)
    over_intake_m = _difference(station.stop_m, station.intake_m)
    least_m = wet_well.least_submergence_m(station.pump_flow_lps / station.duty_pumps, criteria)
    volute_m = station.volute_diameter_m or 0.0
    rows = (station.duty_pumps + station.standby_pumps, 1)
    rooms = zip(
        wet_well.inner_sides_m(station), (wet_well.row_width_m(n, volute_m, criteria) for n in rows), strict=True
    )
    side_m, row_m = min(rooms, key=lambda room: room[0] - room[1])
    band_m = station.start_m - station.stop_m
    under_intake_m = _difference(station.intake_m, station.floor_m) if volute_m else None
    floor_gap_m = criteria.number("floor_clearance_ratio") * volute_m
    checks = [
        case.check("station_depth", depth_m, "<=", "max_well_depth_m"),
        case.check(
            "station_inlet", freeboard_m, ">=", "inlet_clearance_m", wet_well.least_freeboard_m(band_m, criteria)
        ),
        case.check("station_band", band_m, ">=", "min_control_band_m"),
        case.check("station_submergence", over_intake_m, ">=", "min_submergence_m", least_m),
        case.check("station_side_clearance", side_m if volute_m else None, ">=", "side_clearance_ratio", row_m, "m"),
        case.check("station_floor_clearance", under_intake_m, ">=", "floor_clearance_ratio", floor_gap_m, "m"),
    ]
    if forces := wet_well.flotation_kn(station, station.slab_m, criteria):
        checks.append(case.check("station_uplift", forces[0] / forces[1], ">=", "uplift_safety_factor"))
    return checks


def _main_checks(case: _Case) -> list[Check]:
    station, criteria, main = case.station, case.criteria, case.main
    flow_lps, head_m = case.point(station.stop_m)
    speeds_ms = main.velocities_ms(flow_lps) if main else [velocity_ms(flow_lps, station.main_diameter_mm / 1000)]
    hours = note = None
    if main and station.first_mean_lps > 0:
        hours = main.volume_m3 / 3.6 / station.first_mean_lps
    elif main:
        note = msg("station.no_inflow")
    checks = [
        case.check("force_main_min_velocity", min(speeds_ms), ">=", least_velocity(criteria, station.solids).key),
        case.check("force_main_max_velocity", max(speeds_ms), "<=", "max_velocity_ms"),
        *_surge_checks(case, flow_lps, head_m),
        case.check("force_main_retention", hours, "<=", "max_main_retention_h", note=note),
    ]
    if criteria.optional("advised_min_velocity_ms") and station.solids:
        checks.append(case.check("force_main_slow", min(speeds_ms), ">=", "advised_min_velocity_ms"))
    if criteria.optional("advised_max_velocity_ms"):
        checks.append(case.check("force_main_fast", max(speeds_ms), "<=", "advised_max_velocity_ms"))
    if station.solids:
        bore_mm = min([station.main_diameter_mm, *(segment.pipe.inner_mm for segment in station.main_segments)])
        checks.append(case.check("force_main_bore", bore_mm, ">=", "min_bore_mm"))
    return checks


def _surge_checks(case: _Case, flow_lps: float, head_m: float) -> list[Check]:
    station, criteria, main = case.station, case.criteria, case.main
    floor_m = surge.boiling_m(station.ground_m or 0.0, criteria) + criteria.number("vapour_margin_m")
    greatest_m = least_m = note = None
    rating_m = station.main_rating_m
    if main:
        stop = surge.surge_of(main, flow_lps, head_m)
        heads = surge.envelope(main, flow_lps, stop)
        high, low = surge.most_stressed(heads), surge.most_drawn(heads)
        # The pipework inside the station reaches down to the pumps.
        loads = [(head_m + stop.rise_m, s.pipe.rating_m) for s in main.pipework if s.pipe.rating_m]
        loads.append((high.greatest_pressure_m, high.pipe.rating_m or 0.0))
        pressure_m, rating_m = max(loads, key=lambda load: load[0] / (load[1] or 1e-6))
        greatest_m, least_m = pressure_m * criteria.number("pressure_safety_factor"), low.lowest_m - low.crown_m
        if parted_m := [at.chainage_m for at in heads if at.lowest_m - at.crown_m < floor_m]:
            note = msg("station.needs_protection", start=parted_m[0], end=parted_m[-1])
    return [
        case.check("force_main_pressure", greatest_m, "<=", "pressure_safety_factor", rating_m, "m"),
        case.check("force_main_vapour", least_m, ">=", "vapour_margin_m", floor_m, note=note),
    ]


def _channel_checks(case: _Case) -> list[Check]:
    station, checks = case.station, []
    if screen := station.screen:
        least = channels.scouring_slope(station.peak_inflow_lps, screen.width_m, case.criteria)
        checks.append(case.check("screen_slope", screen.slope, ">=", "screen_velocity_ms", least, "m/m"))
    if station.grit:
        load_m_h, seconds, speed_ms = channels.grit_duty(station.grit, station.peak_inflow_lps)
        checks += [
            case.check("grit_load", load_m_h, "<=", "max_grit_load_m_h"),
            case.check("grit_min_retention", seconds, ">=", "min_grit_retention_s"),
            case.check("grit_max_retention", seconds, "<=", "max_grit_retention_s"),
            case.check("grit_min_velocity", speed_ms, ">=", "min_grit_velocity_ms"),
            case.check("grit_max_velocity", speed_ms, "<=", "max_grit_velocity_ms"),
        ]
    return checks


def _run_checks(case: _Case, run: StationResult) -> list[Check]:
    flow_lps, head_m = case.point(case.station.stop_m)
    starts = 60 / sum(cycle_times_min(case.volume_m3, run.inflow_lps, case.cycle_lps))
    if not starts:  # the pumps cannot empty the well, and station_flow says so
        return []
    off_pct = 100 * max(abs(run.flow_lps / flow_lps - 1), abs(run.head_m - head_m) / max(head_m, 0.1))
    starts_pct = 100 * abs(run.starts_per_hour / starts - 1)
    point = msg("station.point_compared", flow=flow_lps, head=head_m, run_flow=run.flow_lps, run_head=run.head_m)
    cycles = msg("station.starts_compared", starts=starts, run_starts=run.starts_per_hour, inflow=run.inflow_lps)
    return [
        case.check("station_point_match", off_pct, "<=", "max_point_mismatch_pct", note=point),
        case.check("station_starts_match", starts_pct, "<=", "max_starts_mismatch_pct", note=cycles),
    ]


def _difference(upper_m: float | None, lower_m: float | None) -> float | None:
    return None if upper_m is None or lower_m is None else upper_m - lower_m
