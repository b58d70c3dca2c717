"""A wet well's cycles, levels and clearances, and the channels before it."""

from modelgen.checks.pump_fit import on_assumed_volute, tightest_side_m, with_motor_width
from modelgen.checks.station_case import Case
from modelgen.domain.outcome import Check
from modelgen.hydraulics import channels, volumes, wet_well
from modelgen.hydraulics.pumps import worst_starts_per_hour
from modelgen.messages import msg


def cycle_checks(case: Case) -> list[Check]:
    station, criteria, volume_m3, flow_lps = case.station, case.criteria, case.volume_m3, case.cycle_lps
    duty, standby = station.duty_pumps, station.standby_pumps
    starts = None
    if volume_m3 > 0:
        by_timer = 60 / station.timed_start_min if station.timed_start_min else 0.0
        starts = max(worst_starts_per_hour(flow_lps, volume_m3), by_timer) / volumes.turns(duty, standby, criteria)
    # A user's table may ask for no pause at all: allow a start a minute.
    most_starts = 60 / (volumes.least_cycle_min(station.power_kw, criteria) or 1.0)
    checks = [case.check("station_starts", starts, "<=", case.criteria.min_cycle_min, most_starts, "1/h")]
    if criteria.volume_method.value != "cycle":
        least_m3 = volumes.method_volume_m3(station.pump_flow_lps, duty, standby, station.power_kw, criteria)
        checks.append(case.check("station_volume", volume_m3, ">=", case.criteria.volume_method, least_m3, "m3"))
    if criteria.min_pumping_min.value:
        least_m3 = volumes.pumping_volume_m3(case.point(station.start_m)[0], criteria)
        checks.append(case.check("station_pumping_time", volume_m3, ">=", criteria.min_pumping_min, least_m3, "m3"))
    return [*checks, _retention_check(case, flow_lps)]


def _retention_check(case: Case, flow_lps: float) -> Check:
    station, criteria = case.station, case.criteria
    minutes = volumes.retention_min(station, case.volume_m3, flow_lps, criteria, station.timed_start_min)
    limit_min, note = criteria.max_retention_min.value, None
    if minutes is None:
        note = msg("station.no_cycle")
    elif station.timed_start_min:
        note = msg("station.judged_on_timer", minutes=station.timed_start_min)
    elif station.least_retention_min and min(minutes, station.least_retention_min) > limit_min:
        note = msg("station.retention_impossible", minutes=station.least_retention_min)
    return case.check("station_retention", minutes, "<=", case.criteria.max_retention_min, note=note)


def well_checks(case: Case) -> list[Check]:
    station, criteria = case.station, case.criteria
    depth_m = _difference(station.ground_m, station.floor_m)
    freeboard_m = _difference(station.inlet_invert_m, station.start_m)
    over_intake_m = _difference(station.stop_m, station.intake_m)
    least_m = wet_well.least_submergence_m(station.pump_flow_lps / station.duty_pumps, criteria)
    bell_m = wet_well.bell_diameter_m(station.pump_flow_lps / station.duty_pumps, criteria)
    by_ratio = least_m <= (criteria.submergence_ratio.value or 0.0) * bell_m
    submergence = criteria.submergence_ratio if by_ratio else criteria.min_submergence_m
    volute_m = station.volute_diameter_m or 0.0
    side_m, row_m = tightest_side_m(station, volute_m, criteria)
    band_m = station.start_m - station.stop_m
    under_intake_m = _difference(station.intake_m, station.floor_m) if volute_m else None
    floor_gap_m = criteria.floor_clearance_ratio.value * volute_m
    beside = case.check(
        "station_side_clearance", side_m if volute_m else None, ">=", criteria.side_clearance_ratio, row_m, "m"
    )
    under = case.check(
        "station_floor_clearance", under_intake_m, ">=", criteria.floor_clearance_ratio, floor_gap_m, "m"
    )
    checks = [
        case.check("station_depth", depth_m, "<=", case.criteria.max_well_depth_m),
        case.check(
            "station_inlet",
            freeboard_m,
            ">=",
            case.criteria.inlet_clearance_m,
            wet_well.least_freeboard_m(band_m, criteria),
        ),
        case.check("station_band", band_m, ">=", case.criteria.min_control_band_m),
        case.check("station_submergence", over_intake_m, ">=", submergence, least_m, "m"),
        with_motor_width(on_assumed_volute(beside, station, criteria), station, criteria),
        on_assumed_volute(under, station, criteria),
    ]
    if forces := wet_well.flotation_kn(station, station.slab_m, criteria):
        checks.append(case.check("station_uplift", forces[0] / forces[1], ">=", case.criteria.uplift_safety_factor))
    return checks


def channel_checks(case: Case) -> list[Check]:
    station, checks = case.station, []
    if screen := station.screen:
        least = channels.scouring_slope(station.peak_inflow_lps, screen.width_m, case.criteria)
        checks.append(case.check("screen_slope", screen.slope, ">=", case.criteria.screen_velocity_ms, least, "m/m"))
    if station.grit:
        load_m_h, seconds, speed_ms = channels.grit_duty(station.grit, station.peak_inflow_lps)
        checks += [
            case.check("grit_load", load_m_h, "<=", case.criteria.max_grit_load_m_h),
            case.check("grit_min_retention", seconds, ">=", case.criteria.min_grit_retention_s),
            case.check("grit_max_retention", seconds, "<=", case.criteria.max_grit_retention_s),
            case.check("grit_min_velocity", speed_ms, ">=", case.criteria.min_grit_velocity_ms),
            case.check("grit_max_velocity", speed_ms, "<=", case.criteria.max_grit_velocity_ms),
        ]
    return checks


def _difference(upper_m: float | None, lower_m: float | None) -> float | None:
    return None if upper_m is None or lower_m is None else upper_m - lower_m
