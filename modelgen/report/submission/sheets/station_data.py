"""The figures and notes under the drawing of a station."""

from collections.abc import Iterator

from modelgen.checks.pump_fit import crowding
from modelgen.domain.outcome import Outcome
from modelgen.domain.pipe_lines import main_of
from modelgen.domain.station import Station
from modelgen.messages import Figures, Language, Message, Text, msg, render


def station_rows(outcome: Outcome, station: Station, language: Language) -> Iterator[list[str]]:
    return ([label.text(language), render(value, language)] for label, value in _rows(outcome, station))


def _rows(outcome: Outcome, station: Station) -> Iterator[tuple[Message, Text]]:
    network = outcome.network
    node, vacuum = network.nodes[station.id], network.vacuum_stations.get(station.id)
    if not outcome.project.schematic:
        yield msg("sheets.coordinates"), Figures(f"E {node.x:.2f}  N {node.y:.2f}")
    yield msg("station.peak_inflow"), Figures(f"{station.peak_inflow_lps:.2f} L/s")
    yield msg("station.pump_flow"), Figures(f"{station.pump_flow_lps:.2f} L/s")
    yield msg("station.total_head"), Figures(f"{station.total_head_m:.2f} m")
    if node.existing:
        return
    yield msg("station.arrangement"), f"{station.duty_pumps} + {station.standby_pumps}"
    yield msg("station.motor"), Figures(f"{station.power_kw:g} kW")
    if station.pump_name:
        yield msg("station.pump_name"), station.pump_name
    yield msg("station.useful_volume"), Figures(f"{station.useful_volume_m3:.2f} m³")
    if vacuum:
        yield msg("sav.tank"), Figures(f"{vacuum.tank_m3:.1f} m³")
        yield msg("sav.pumps"), f"{vacuum.duty_pumps} + {vacuum.standby_pumps}"
        yield msg("sheets.air"), Figures(f"{vacuum.air_lps:.0f} L/s")
        yield msg("sav.generator"), Figures(f"{vacuum.generator_kw:g} kW")
    elif station.slab_m:
        yield msg("station.slab"), Figures(f"{station.slab_m:.2f} m")
    yield msg("station.main_pipe"), f"{station.main_material}, {station.main_nominal_mm:.0f} mm"
    length_m = sum(pipe.length_m for pipe in main_of(network, network.outgoing(), station.id))
    yield msg("sheets.main_length"), Figures(f"{length_m:.1f} m")
    if station.timed_start_min:
        yield msg("station.timer"), Figures(f"{station.timed_start_min:g} min")
    if vessel := station.protection.vessel:
        yield msg("station.vessel_volume"), Figures(f"{vessel.volume_m3:.2f} m³")
    if screen := station.screen:
        yield msg("sheets.screen"), Figures(f"{screen.width_m:.2f} m")
    if grit := station.grit:
        yield msg("sheets.grit"), Figures(f"{grit.length_m:.2f} × {grit.width_m:.2f} × {grit.depth_m:.2f} m")


def station_notes(outcome: Outcome, station: Station) -> Iterator[Message]:
    if outcome.network.nodes[station.id].existing:
        yield msg("existing.survey_equipment", node=station.id)
        return
    if station.id in outcome.network.vacuum_stations:
        yield msg("sheets.vacuum_schematic")
    else:
        yield msg("sheets.well_schematic", wall=outcome.project.standard.station.well_wall_m.value)
        if tight := crowding(station, outcome.project.standard.station):
            yield tight
        yield msg("well.not_designed")
        if station.water_table_m is None:
            yield msg("station.water_table_unknown")
    yield msg("sheets.bearings_made_up" if outcome.project.schematic else "sheets.bearings")
    if station.curve_range_lps is None:
        yield msg("station.assumed_curve")
