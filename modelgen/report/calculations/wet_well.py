"""The calculation of a wet well, and its cycles."""

from typing import NamedTuple

from modelgen.domain.columns import Column
from modelgen.domain.exhibits import Calculation, Step, Table
from modelgen.domain.station import Station
from modelgen.hydraulics import volumes
from modelgen.hydraulics.pumps import cycle_times_min, worst_starts_per_hour
from modelgen.hydraulics.wet_well import flotation_kn, inner_sides_m, side_clearance_m
from modelgen.messages import Message, msg
from modelgen.rulebook import OptionalNumber, StationCriteria

_RETENTION = {
    "fill_at_mean": "Vu/Qmed",
    "cycle_at_min": "Vu/Qmin + Vu/(Qc − Qmin)",
    "staged": "V₁/Qmin + (Vf + V₁/2)/(Q₁ − Qmin)",
}
_WORTH_SHOWING = 0.05  # a difference between the real flow and the design flow


class _Cycle(NamedTuple):
    case: Message
    inflow_lps: float
    flow_lps: float
    fill_min: float  # infinite without inflow, which leaves its cell blank
    empty_min: float  # likewise, if the pumps never empty the well


_CYCLES: list[Column[_Cycle]] = [
    Column("inflow_case", lambda c: c.case),
    Column("well_inflow_lps", lambda c: c.inflow_lps),
    Column("pump_flow_lps", lambda c: c.flow_lps),
    Column("fill_min", lambda c: c.fill_min),
    Column("empty_min", lambda c: c.empty_min),
    Column("cycle_min", lambda c: c.fill_min + c.empty_min),
    Column("starts_per_hour", lambda c: 60 / (c.fill_min + c.empty_min)),
]


def given(criterion: OptionalNumber, used: float | None = None) -> Step:
    """A criterion as a step. A figure of the user's own that takes its place has no source."""
    value = criterion.value or 0.0
    if used is None or used == value:
        return Step(criterion.label, value, criterion.unit, source=criterion.citation)
    return Step(criterion.label, used, criterion.unit)


def well_steps(station: Station, cycle_lps: float, criteria: StationCriteria) -> Calculation:
    assert station.intake_m is not None and station.volute_diameter_m is not None
    assert station.ground_m is not None and station.inlet_invert_m is not None
    sharing = volumes.turns(station.duty_pumps, station.standby_pumps, criteria)
    volume_m3, volute_m = station.useful_volume_m3, station.volute_diameter_m
    least_m3 = volumes.starts_volume_m3(cycle_lps, station.power_kw, sharing, criteria)
    cycle_min = volumes.least_cycle_min(station.power_kw, criteria)
    side_source, floor_source = criteria.side_clearance_ratio.citation, criteria.floor_clearance_ratio.citation
    length_m, width_m = inner_sides_m(station)
    plan = [Step(msg("station.well_diameter"), length_m, "m", "Ds")]
    if station.well_sides_m:
        plan = [Step(msg("station.well_length"), length_m, "m"), Step(msg("station.width"), width_m, "m")]
    steps = [
        Step(msg("station.cycle"), cycle_min, "min", "θ", criteria.min_cycle_min.citation),
        Step(msg("station.turns"), sharing, "", "m"),
        *_method_steps(station, criteria),
        Step(msg("station.cycle_flow"), cycle_lps, "L/s", "Qc"),
        Step(msg("station.least_volume"), least_m3, "m³", "θ·Qc/(4·m)", "MAPAS 21 §2.5.1"),
        Step(msg("station.volute"), volute_m, "m", "Db", criteria.volute_diameter_m.citation),
        Step(msg("station.side_clearance"), side_clearance_m(volute_m, criteria), "m", "Cw, Cb", side_source),
        Step(msg("station.floor_clearance"), station.intake_m - station.floor_m, "m", "Cf", floor_source),
        Step(msg("station.submergence"), station.stop_m - station.intake_m, "m", "S ≥ d·(1 + 2.3·Fr)", "Hecker"),
        *plan,
        Step(msg("station.ground"), station.ground_m, "m"),
        Step(msg("station.inlet"), station.inlet_invert_m, "m"),
        Step(msg("station.start"), station.start_m, "m", "z₁"),
        Step(msg("station.stop"), station.stop_m, "m", "z₀"),
        Step(msg("station.floor"), station.floor_m, "m"),
        Step(msg("station.useful_volume"), volume_m3, "m³", "Vu = A·(z₁ − z₀)"),
        Step(msg("station.starts"), worst_starts_per_hour(cycle_lps, volume_m3) / sharing, "1/h", "Qc/(4·m·Vu)"),
    ]
    for label, criterion in (
        (msg("station.overflow_volume"), criteria.overflow_volume_ratio),
        (msg("station.safety_volume"), criteria.safety_volume_ratio),
    ):
        if ratio := criterion.value:
            steps.append(Step(label, ratio * volume_m3, "m³", f"{ratio:g}·Vu", criterion.citation))
    if (minutes := volumes.retention_min(station, volume_m3, cycle_lps, criteria)) is not None:
        formula, source = _RETENTION[criteria.retention_method.value], criteria.retention_method.citation
        label = msg("station.retention_by_level") if station.timed_start_min else msg("station.retention")
        steps.append(Step(label, minutes, "min", formula, source))
    note = msg("station.water_table_unknown") if station.water_table_m is None else None
    if forces := flotation_kn(station, station.slab_m, criteria):
        steps += [
            given(criteria.well_wall_m),
            Step(msg("station.slab"), station.slab_m, "m"),
            Step(msg("station.weight"), forces[0], "kN", "W"),
            Step(msg("station.uplift"), forces[1], "kN", "U = ρ·g·h·Ae"),
            Step(msg("station.flotation_factor"), forces[0] / forces[1], "", "W/U"),
        ]
        note = msg("station.under_water_table")
    if not station.suction_vacuum_m:  # a vacuum station's tank has its own note
        left = msg("well.not_designed")
        note = msg("check.both", first=note, second=left) if note else left
    return Calculation(msg("station.well_title", id=station.id), steps, note)


def timer_steps(station: Station, cycle_lps: float, criteria: StationCriteria) -> list[Calculation]:
    if not (timer_min := station.timed_start_min):
        return []
    sharing = volumes.turns(station.duty_pumps, station.standby_pumps, criteria)
    minutes = volumes.retention_min(station, station.useful_volume_m3, cycle_lps, criteria, timer_min)
    assert minutes is not None
    formula = "t + (Vf + Qmin·t/2)/(Q₁ − Qmin)" if criteria.retention_method.value == "staged" else "t"
    steps = [
        given(criteria.max_retention_min),
        Step(msg("station.timer"), timer_min, "min", "t ≥ θ/m", criteria.timed_start.citation),
        Step(msg("station.timer_starts"), 60 / timer_min / sharing, "1/h", "60/(m·t)"),
        Step(msg("station.retention_by_timer"), minutes, "min", formula),
    ]
    note = station.timer_advice
    return [Calculation(msg("station.timer_title", id=station.id), steps, note)]


def _method_steps(station: Station, criteria: StationCriteria) -> list[Step]:
    flow_lps, duty, motor_kw = station.pump_flow_lps, station.duty_pumps, station.power_kw
    needed_m3 = volumes.method_volume_m3(flow_lps, duty, station.standby_pumps, motor_kw, criteria)
    steps, formula = [], "θ·Q/(4·m)"
    if criteria.volume_method.value == "pumping_time":
        longest_m3 = flow_lps * 0.06 * criteria.max_retention_min.value
        steps = [Step(msg("station.retention_volume"), longest_m3, "m³", "Q·Tmax"), given(criteria.pumping_time_min)]
        formula = "Q·t"
    elif criteria.volume_method.value == "staged":
        first_m3, second_m3 = volumes.staged_volumes_m3(flow_lps, duty, motor_kw, criteria)
        margin, ratio = criteria.volume_margin.value, criteria.lag_volume_ratio.value
        steps, formula = [Step(msg("station.first_volume"), first_m3, "m³", f"V₁ = {margin:g}·θ·Q₁/4")], "V₁"
        if duty > 1:
            second = Step(msg("station.second_volume"), second_m3, "m³", f"V₂ = {margin:g}·{ratio:g}·V₁")
            steps, formula = [given(criteria.lead_pump_share), *steps, second], "V₁ + V₂"
    elif criteria.design_cycle_min.value:
        peak_lps, cycle_min = station.peak_inflow_lps, volumes.design_cycle_min(motor_kw, criteria)
        peak_m3 = cycle_min * 0.06 * peak_lps * max(1 - peak_lps / flow_lps, 0.0)
        at_peak = Step(msg("station.peak_volume"), peak_m3, "m³", "T·Qmax·(Q − Qmax)/Q")
        steps, formula = [given(criteria.design_cycle_min), at_peak], "T·Q/(4·m)"
    return [*steps, Step(msg("station.method_volume"), needed_m3, "m³", formula, criteria.volume_method.citation)]


def cycle_table(station: Station, cycle_lps: float) -> Table:
    """At the design flow and, where the pumps give much more or less, at theirs too."""
    flows_lps = [station.pump_flow_lps]
    if abs(cycle_lps / station.pump_flow_lps - 1) > _WORTH_SHOWING:
        flows_lps.append(cycle_lps)
    cycles = []
    for flow_lps in flows_lps:
        cases = [(msg("station.case_min"), station.min_inflow_lps)]
        if station.first_mean_lps != station.mean_inflow_lps:
            cases.append((msg("station.case_first_mean"), station.first_mean_lps))
        cases += [
            (msg("station.case_mean"), station.mean_inflow_lps),
            (msg("station.case_peak"), station.peak_inflow_lps),
            (msg("station.case_worst"), flow_lps / 2),
        ]
        for label, inflow_lps in cases:
            times_min = cycle_times_min(station.useful_volume_m3, inflow_lps, flow_lps)
            cycles.append(_Cycle(label, inflow_lps, flow_lps, *times_min))
    return Table("cycles", msg("station.cycles_title", id=station.id), _CYCLES, cycles)
