"""A station's calculation, step by step, and its curves."""

import math

from modelgen.designers.station.force_main import ForceMain
from modelgen.designers.station.pumps import Pumps, running_point
from modelgen.designers.station.site import StationSite
from modelgen.designers.station.wet_well import (
    least_cycle_min,
    least_volume_m3,
    retention_min,
    side_clearance_m,
    turns,
)
from modelgen.domain.exhibits import Calculation, Chart, Exhibit, Point, Series, Step
from modelgen.domain.station import Station
from modelgen.hydraulics.friction import GRAVITY_MS2
from modelgen.hydraulics.pumps import in_parallel, npsh_available_m, worst_starts_per_hour
from modelgen.messages import msg
from modelgen.rulebook import Criteria

_DARCY = "MAPAS 21 §2.1.3"
_CYCLE = "MAPAS 21 §2.5.1"


def station_exhibits(
    site: StationSite, station: Station, main: ForceMain, pumps: Pumps, criteria: Criteria
) -> list[Exhibit]:
    return [
        _main_steps(station, main, criteria),
        _pump_steps(site, station, main, pumps, criteria),
        _well_steps(site, station, main, criteria),
        _curves(station),
    ]


def _given(criteria: Criteria, key: str) -> Step:
    criterion = criteria[key]
    return Step(criterion.label, criteria.number(key), criterion.unit, source=criterion.citation)


def _main_steps(station: Station, main: ForceMain, criteria: Criteria) -> Calculation:
    flow_lps = station.pump_flow_lps
    chainage_m, invert_m = main.control_point(flow_lps)
    lift_m = invert_m + main.diameter_m - station.stop_m
    friction_m = main.gradient(flow_lps) * chainage_m
    steps = [
        Step(msg("station.mean_inflow"), station.mean_inflow_lps, "L/s", "Qmed"),
        Step(msg("station.peak_inflow"), station.peak_inflow_lps, "L/s", "Qmax"),
        _given(criteria, "pump_flow_factor"),
        Step(msg("station.pump_flow"), flow_lps, "L/s", "Q = max(k·Qmax, Vmin·Amin, Qb,min)"),
        Step(msg("station.main_pipe"), f"{main.pipe.material}, {main.pipe.nominal_mm:g} mm"),
        Step(msg("station.main_bore"), main.pipe.inner_mm, "mm", "D"),
        Step(msg("station.main_length"), main.length_m, "m"),
        Step(msg("station.velocity"), main.velocity_ms(flow_lps), "m/s", "V = 4Q/(π·D²)"),
        Step(msg("station.control_chainage"), chainage_m, "m", "L"),
        Step(msg("station.lift"), lift_m, "m", "Δz"),
        _given(criteria, "roughness_mm"),
        Step(msg("station.friction"), friction_m, "m", "hf = f·(L/D)·V²/2g", _DARCY),
        _given(criteria, "fittings_k"),
        Step(msg("station.fittings"), main.fittings_loss_m(flow_lps), "m", "hl = ΣK·V²/2g"),
    ]
    formula = "H = Δz + hf + hl"
    if station.suction_vacuum_m:
        steps.append(Step(msg("station.vacuum"), station.suction_vacuum_m, "m", "hv"))
        formula += " + hv"
    steps += [
        Step(msg("station.total_head"), station.total_head_m, "m", formula),
        Step(msg("station.working_pressure"), main.working_pressure_m(flow_lps), "m", "p"),
        Step(msg("station.wave_speed"), main.celerity_ms, "m/s", "a = √((K/ρ)/(1 + K·D/(E·e)))", "Korteweg"),
        Step(msg("station.surge"), main.surge_m(flow_lps), "m", "ΔH = a·V/g", "Joukowsky"),
        Step(msg("station.greatest_pressure"), main.greatest_pressure_m(flow_lps), "m", "p + ΔH"),
        Step(msg("station.rating"), station.main_rating_m, "m"),
    ]
    return Calculation(msg("station.main_title", id=station.id), steps, msg("station.main_note"))


def _pump_steps(site: StationSite, station: Station, main: ForceMain, pumps: Pumps, criteria: Criteria) -> Calculation:
    assert station.intake_m is not None
    full_lps, _ = running_point(pumps.curve, pumps.duty, main, station.start_m - site.suction_vacuum_m)
    suction_m = station.stop_m - station.intake_m - site.suction_vacuum_m
    npsh_m = npsh_available_m(site.ground_m, criteria.number("water_temperature_c"), suction_m)
    steps = [
        Step(msg("station.arrangement"), f"{station.duty_pumps} + {station.standby_pumps}"),
        Step(msg("station.unit_flow"), pumps.flow_lps / pumps.duty, "L/s", "q = Q/n"),
        Step(msg("station.total_head"), pumps.head_m, "m", "H"),
        Step(msg("station.shutoff"), pumps.curve[0][1], "m", "H₀", criteria["shutoff_head_ratio"].citation),
        Step(msg("station.flow_when_full"), full_lps, "L/s"),
        Step(msg("station.npsh"), npsh_m, "m", "(pa − pv)/ρg + S" + " − hv" * bool(site.suction_vacuum_m)),
        Step(msg("station.efficiency"), pumps.efficiency, "", "η", criteria["pump_efficiency"].citation),
        Step(msg("station.shaft_power"), pumps.shaft_kw, "kW", "P = ρ·g·q·H/η"),
        _given(criteria, "motor_margin"),
        Step(msg("station.motor"), pumps.motor_kw, "kW"),
        _given(criteria, "motor_efficiency"),
        Step(msg("station.energy"), station.energy_kwh_year, "kWh", "8760·ρ·g·Qmed·H/(η·ηm)"),
    ]
    return Calculation(msg("station.pumps_title", id=station.id), steps, msg("station.assumed_curve"))


def _well_steps(site: StationSite, station: Station, main: ForceMain, criteria: Criteria) -> Calculation:
    assert station.intake_m is not None and station.volute_diameter_m is not None
    middle_m = (station.stop_m + station.start_m) / 2 - site.suction_vacuum_m
    flow_lps, _ = running_point(station.pump_curve, station.duty_pumps, main, middle_m)
    sharing = turns(station.duty_pumps, station.standby_pumps, criteria)
    volume_m3, volute_m = station.useful_volume_m3, station.volute_diameter_m
    least_m3 = least_volume_m3(flow_lps, station.power_kw, sharing, criteria)
    cycle_min = least_cycle_min(station.power_kw, criteria)
    starts = worst_starts_per_hour(flow_lps, volume_m3) / sharing
    volute_source = criteria["volute_diameter_m"].citation
    side_source = criteria["side_clearance_ratio"].citation
    floor_source = criteria["floor_clearance_ratio"].citation
    steps = [
        Step(msg("station.cycle"), cycle_min, "min", "θ", criteria["min_cycle_min"].citation),
        Step(msg("station.cycle_flow"), flow_lps, "L/s", "Qc"),
        Step(msg("station.turns"), sharing, "", "m"),
        Step(msg("station.least_volume"), least_m3, "m³", "θ·Qc/(4·m)", _CYCLE),
        Step(msg("station.volute"), volute_m, "m", "Db", volute_source),
        Step(msg("station.side_clearance"), side_clearance_m(volute_m, criteria), "m", "Cw, Cb", side_source),
        Step(msg("station.floor_clearance"), station.intake_m - station.floor_m, "m", "Cf", floor_source),
        Step(msg("station.submergence"), station.stop_m - station.intake_m, "m", "S ≥ d·(1 + 2.3·Fr)", "Hecker"),
        Step(msg("station.well_diameter"), math.sqrt(4 * station.well_area_m2 / math.pi), "m", "Ds"),
        Step(msg("station.ground"), site.ground_m, "m"),
        Step(msg("station.inlet"), site.inlet_invert_m, "m"),
        Step(msg("station.start"), station.start_m, "m", "z₁"),
        Step(msg("station.stop"), station.stop_m, "m", "z₀"),
        Step(msg("station.floor"), station.floor_m, "m"),
        Step(msg("station.useful_volume"), volume_m3, "m³", "Vu = π·Ds²·(z₁ − z₀)/4"),
        Step(msg("station.starts"), starts, "1/h", "Qc/(4·m·Vu)", _CYCLE),
    ]
    for label, inflow_lps, formula in (
        (msg("station.mean_retention"), site.mean_inflow_lps, "Vu/Qmed"),
        (msg("station.longest_retention"), site.min_inflow_lps, "Vu/Qmin"),
    ):
        if (minutes := retention_min(volume_m3, inflow_lps)) is not None:
            steps.append(Step(label, minutes, "min", formula))
    note = None
    if site.water_table_depth_m is None:
        note = msg("station.water_table_unknown")
    elif (drowned_m := site.ground_m - site.water_table_depth_m - station.floor_m) > 0:
        uplift_kn = GRAVITY_MS2 * station.well_area_m2 * drowned_m
        steps.append(Step(msg("station.uplift"), uplift_kn, "kN", "ρ·g·h·π·Ds²/4"))
        note = msg("station.under_water_table", depth_m=drowned_m)
    return Calculation(msg("station.well_title", id=station.id), steps, note)


def _curves(station: Station) -> Chart:
    def columns(points: list[Point]) -> tuple[list[float], list[float]]:
        return [x for x, _ in points], [y for _, y in points]

    # The system curve soon leaves the pumps' range, and would flatten the chart.
    count = sum(flow_lps <= station.pump_flow_lps * 1.5 for flow_lps, _ in station.loss_curve)
    low = [(flow_lps, station.static_head_m + loss_m) for flow_lps, loss_m in station.loss_curve[:count]]
    high = [(flow_lps, head_m - (station.start_m - station.stop_m)) for flow_lps, head_m in low]
    series = [Series(msg("station.one_pump"), *columns(station.pump_curve))]
    if station.duty_pumps > 1:
        together = in_parallel(station.pump_curve, station.duty_pumps)
        series.append(Series(msg("station.all_pumps", count=station.duty_pumps), *columns(together)))
    series += [
        Series(msg("station.system_at_stop"), *columns(low)),
        Series(msg("station.system_at_start"), *columns(high), style="limit"),
        Series(msg("station.duty_point"), [station.pump_flow_lps], [station.total_head_m], "points"),
    ]
    return Chart(
        msg("station.curves_title", id=station.id),
        msg("station.flow_axis"),
        msg("station.head_axis"),
        series,
        msg("station.assumed_curve"),
    )
