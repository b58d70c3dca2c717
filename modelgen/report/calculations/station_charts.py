"""A station's drawings: its curves, its surge envelope and a section of its well."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from modelgen.domain.exhibits import Chart, Point, Series
from modelgen.domain.station import Station
from modelgen.hydraulics.force_main import ForceMain
from modelgen.hydraulics.pumps import in_parallel
from modelgen.hydraulics.surge_envelope import Heads, boiling_m
from modelgen.hydraulics.wet_well import inner_sides_m
from modelgen.messages import Message, Text, msg
from modelgen.rulebook import StationCriteria

Style = Literal["line", "limit", "points", "ground", "pipe", "water"]
_SYSTEM_POINTS = 12


def _series(label: Text, points: Sequence[Point], style: Style = "line") -> Series:
    return Series(label, [x for x, _ in points], [y for _, y in points], style)


def curve_note(station: Station) -> Message:
    if not station.curve_range_lps:
        return msg("station.assumed_curve")
    return msg("station.given_curve", low=station.curve_range_lps[0], high=station.curve_range_lps[1])


def curves(station: Station, main: ForceMain, operating: Point, alone: Point | None) -> Chart:
    # The system curve soon leaves the pumps' range, and would flatten the chart.
    step_lps = 1.3 * max(station.pump_flow_lps, operating[0]) / _SYSTEM_POINTS
    suction_m = station.stop_m - station.suction_vacuum_m
    low = [(at * step_lps, main.delivery_level_m(at * step_lps) - suction_m) for at in range(_SYSTEM_POINTS + 1)]
    high = [(flow_lps, head_m - (station.start_m - station.stop_m)) for flow_lps, head_m in low]
    first_lps, last_lps = station.curve_range_lps or (0.0, station.pump_curve[-1][0])
    curve = [point for point in station.pump_curve if first_lps <= point[0] <= last_lps]
    series = [_series(msg("station.one_given_pump" if station.curve_range_lps else "station.one_pump"), curve)]
    if station.duty_pumps > 1:
        together = in_parallel(curve, station.duty_pumps)
        series.append(_series(msg("station.all_pumps", count=station.duty_pumps), together))
    series += [
        _series(msg("station.system_at_stop"), low),
        _series(msg("station.system_at_start"), high, "limit"),
        _series(msg("station.duty_point"), [(station.pump_flow_lps, station.total_head_m)], "points"),
    ]
    if points := [operating] * bool(abs(operating[0] - station.pump_flow_lps) > 0.01) + ([alone] if alone else []):
        series.append(_series(msg("station.operating_point"), points, "points"))
    title = msg("station.curves_title", id=station.id)
    return Chart(title, msg("station.flow_axis"), msg("station.head_axis"), series, curve_note(station))


def surge_envelope(station: Station, heads: Sequence[Heads], criteria: StationCriteria) -> Chart:
    def line(label: Message, levels_m: list[float], style: Style = "line") -> Series:
        return Series(label, [at.chainage_m for at in heads], levels_m, style)

    vapour_m = boiling_m(station.ground_m or 0.0, criteria)
    series = [
        line(msg("station.highest_head"), [at.highest_m for at in heads]),
        line(msg("station.lowest_head"), [at.lowest_m for at in heads]),
        line(msg("station.vapour"), [at.crown_m + vapour_m for at in heads], "limit"),
        line(msg("station.grade_line"), [at.working_m for at in heads], "water"),
        line(msg("station.crown"), [at.crown_m for at in heads], "pipe"),
    ]
    crowns, fitted = np.array([(at.chainage_m, at.crown_m) for at in heads]).T, station.protection
    for kind, chainages_m in (
        ("air_valve", fitted.crests_m),
        ("drain_valve", fitted.drains_m),
        ("surge_valve", fitted.surge_valves_m),
        ("surge_vessel", (0.0,) if fitted.vessel else ()),
    ):
        if chainages_m:
            levels_m = np.interp(chainages_m, crowns[0], crowns[1]).tolist()
            series.append(Series(Message(f"term.{kind}"), chainages_m, levels_m, "points"))
    # A class far above the surge would flatten the chart.
    if any(2 * at.greatest_pressure_m > (at.pipe.rating_m or 0.0) for at in heads):
        series.append(line(msg("station.rating"), [at.crown_m + (at.pipe.rating_m or 0.0) for at in heads], "limit"))
    title = msg("station.envelope_title", id=station.id)
    return Chart(title, msg("station.chainage_axis"), msg("station.level_axis"), series)


def well_section(station: Station, criteria: StationCriteria) -> Chart:
    """Along the row of pumps."""
    top_m, inlet_m, intake_m = station.ground_m, station.inlet_invert_m, station.intake_m
    assert top_m is not None and inlet_m is not None and intake_m is not None and station.volute_diameter_m
    span_m, wall_m, floor_m = inner_sides_m(station)[0], criteria.well_wall_m.value, station.floor_m
    left_m, right_m, base_m = -wall_m - span_m / 2, span_m * 1.5 + wall_m, floor_m - station.slab_m

    def level(name: Message, level_m: float, start_m: float, end_m: float, style: Style) -> Series:
        return _series(msg("station.at_level", name=name, level=level_m), [(start_m, level_m), (end_m, level_m)], style)

    inside = [(0.0, top_m), (0.0, floor_m), (span_m, floor_m), (span_m, top_m)]
    outside = [(span_m + wall_m, top_m), (span_m + wall_m, base_m), (-wall_m, base_m), (-wall_m, top_m)]
    walls = [*inside, *outside, inside[0]]
    series = [
        level(msg("station.start"), station.start_m, 0.0, span_m, "line"),
        level(msg("station.stop"), station.stop_m, 0.0, span_m, "limit"),
        level(msg("station.inlet"), inlet_m, left_m, 0.0, "line"),
        level(msg("station.ground"), top_m, left_m, right_m, "ground"),
        _series(msg("station.at_level", name=msg("approval.well_outline"), level=floor_m), walls, "pipe"),
    ]
    if station.water_table_m is not None and station.water_table_m > base_m:
        series.append(level(msg("station.water_table"), station.water_table_m, span_m + wall_m, right_m, "water"))
    pumps, half_m = station.duty_pumps + station.standby_pumps, station.volute_diameter_m / 2
    for index in range(pumps):
        x, neck_m = span_m * (index + 0.5) / pumps, intake_m + 2 * half_m
        body = [(x, neck_m), (x - half_m, neck_m), (x - half_m, intake_m), (x + half_m, intake_m), (x + half_m, neck_m)]
        series.append(_series("", [*body, (x, neck_m), (x, top_m)], "pipe"))
    title = msg("station.section_title", id=station.id)
    return Chart(title, msg("station.chainage_axis"), msg("station.level_axis"), series, msg("station.section_note"))
