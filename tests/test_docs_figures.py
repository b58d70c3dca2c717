"""The design pages of the manual state the limits that the code has, and their worked examples are what it gives."""

import importlib
from functools import reduce

import pytest

import modelgen
from modelgen.hydraulics.vacuum_budget import atmosphere_share
from modelgen.loads.coincidence import rational_flow_lps, worst_running
from modelgen.rulebook.loading import builtin_standard
from modelgen.systems.station.pumps import pump_flow_lps
from tests.paths import EXAMPLES, ROOT
from tests.projects import drawn

CONAGUA = builtin_standard("conagua")


def page(name):
    return " ".join((ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8").split())


def says(name, words, value):
    """A share is printed as a percentage where a per cent sign follows it."""
    is_share = "{} %" in words and value < 1
    assert words.format(f"{100 * value if is_share else value:,g}") in page(name)


@pytest.mark.parametrize(
    ("name", "words", "criterion"),
    [
        ("gravity", "fewer than {} houses", "station.min_houses"),
        ("gravity", "within {} % of the design flows", "model.max_flow_mismatch_pct"),
        ("gravity", "assumed to be {} m under the ground", "gravity.drain_depth_m"),
        ("solids-free", "(from {} mm)", "rasas.min_diameter_mm"),
        ("solids-free", "must give {} m/s in the full pipe", "rasas.min_velocity_ms"),
        ("solids-free", "within {} m (`max_dip_head_m`", "rasas.max_dip_head_m"),
        ("solids-free", "that it is {} m deep", "rasas.drain_depth_m"),
        ("solids-free", "about every {} m", "rasas.cleanout_spacing_m"),
        ("solids-free", "{} m (`max_drop_m`)", "rasas.max_drop_m"),
        ("pressure", "only {} % of a pump's runs", "sap.coincidence_risk"),
        ("pressure", "empties {} L", "sap.cycle_volume_l"),
        ("pressure", "{} people or more", "sap.duplex_people"),
        ("pressure", "hold {} times the maximum pressure", "sap.pressure_safety_factor"),
        ("vacuum", "falls at {} %", "sav.min_slope"),
        ("vacuum", "at least every {} m", "sav.max_flat_run_m"),
        ("vacuum", "1.68 | At most {} |", "sav.max_static_loss_m"),
        ("vacuum", "0.12 | At most {} |", "sav.max_friction_m"),
        ("vacuum", "At least {} |", "sav.min_valve_vacuum_m"),
        ("vacuum", "{} times Hazen-Williams", "sav.two_phase_factor"),
        ("vacuum", "a pit can take, {} L/s", "sav.max_pit_flow_lps"),
        ("vacuum", "under {} houses", "sav.min_station_houses"),
        ("compare", "hollow of {} houses", "sav.advised_station_houses"),
        ("stations", "At most {} m in one stage", "station.max_head_m"),
        ("stations", "`station_depth` | At most {} m", "station.max_well_depth_m"),
        ("stations", "0.6 to {} m/s", "station.max_velocity_ms"),
        ("stations", "At least {} mm", "station.min_bore_mm"),
        ("stations", "weighs {} times the uplift", "station.uplift_safety_factor"),
        ("stations", "ΣK = {} unless", "station.fittings_k"),
    ],
)
def test_a_stated_limit_is_the_standards(name, words, criterion):
    says(name, words, reduce(getattr, criterion.split("."), CONAGUA).value)


@pytest.mark.parametrize(
    ("name", "words", "constant"),
    [
        ("gravity", "cells over {} m", "layout.survey._COARSE_TERRAIN_M"),
        ("solids-free", "grade line {} m under", "systems.solids_free.profile._GRADE_MARGIN_M"),
        ("pressure", "high point of {} m", "hydraulics.profile.CREST_M"),
        ("vacuum", "within {} m of street", "systems.vacuum.pit_groups._SPAN_M"),
        ("vacuum", "stays within {} m", "hydraulics.vacuum_budget.FLAT_M"),
        ("lots", "stay {} m under the ground", "hydraulics.laterals.BURIED_M"),
        ("lots", "up to {} m longer", "layout.laterals._DETOUR_M"),
        ("lots", "more than {} m through", "domain.lot_lines.CROSSING_M"),
        ("lots", "At least {} times", "hydraulics.pressure_sewer.INFLOW_PEAK"),
        ("stations", "on {} reaches", "hydraulics.pump_trip.REACHES"),
        ("stations", "at most {} % of the vessel", "hydraulics.pump_trip.VESSEL_AIR_SHARE"),
        ("stations", "{} m over the limit", "systems.station.protection.RESERVE_M"),
        ("compare", "prices {} % higher", "costs.sensitivity.PRICE_SWING"),
        ("compare", "leads by less than {} %", "report.compare_choice.CLOSE_PCT"),
        ("compare", "over {} nodes", "systems.hollows.choice.SMALL_TOWN_NODES"),
        ("compare", "within {} % of the cheapest design", "systems.mixed.assemble._MOST_SAVED"),
        ("layout", "nearest node within {} m", "inputs.drawn.layout_sketch.SNAP_M"),
        ("layout", "over {} m from the terrain", "domain.site.GROUND_GAP_M"),
        ("method", "up to {} nodes gets a closer look", "systems.sewers.routing._SMALL_TOWN_NODES"),
        ("method", "more than {} m downhill", "layout.handover.MOST_FALL_M"),
    ],
)
def test_a_stated_figure_is_the_codes(name, words, constant):
    module, _, attribute = constant.rpartition(".")
    says(name, words, getattr(importlib.import_module(f"modelgen.{module}"), attribute))


@pytest.mark.parametrize(
    ("a", "ab", "sum_"),
    [
        (",,", ",", "0.52 × 3.8 × 1.5"),
        ("1,,", ",", "1.52 × 3.76 × 1.5"),
        (",,", "10,", "10 + 2.97"),
        ("0.1,lift_station,5", ",force_main", "5 + 2.97"),
    ],
    ids=["alone", "inflow", "given flow", "station"],
)
def test_the_design_flows_of_100_houses(tmp_path, a, ab, sum_):
    manholes = f"id,ground_m,inflow_lps,kind,pump_flow_lps a,102,{a} b,101,,, c,100,,,"
    pipes = f"id,from,to,length_m,parcels,design_flow_lps,kind ab,a,b,50,0,{ab} bc,b,c,50,100,,"
    project = drawn(tmp_path, manholes, pipes, "[loads]\npeople_per_parcel = 4\nwater_use_lpcd = 150")
    flow_lps = modelgen.design(project, run="none").pipes.set_index("id").design_flow_lps["bc"]
    assert f"{sum_} = **{flow_lps:.2f}**" in page("gravity")


def test_the_pumps_that_run_together():
    running = worst_running(100, 2 * 100 * 450 / 86_400 / 0.7, CONAGUA.sap.coincidence_risk.value)
    assert f"gives {running} pumps, and a design flow of **{0.7 * running:.1f} L/s**" in page("pressure")
    assert f"Here it gives {rational_flow_lps(100):.2f} L/s" in page("pressure")


def test_the_vacuum_at_altitude():
    share = atmosphere_share(2240)
    usable_m = share * CONAGUA.sav.start_vacuum_m.value - CONAGUA.sav.min_valve_vacuum_m.value
    assert f"gives {100 * share:.0f} % of 5.5 m, which leaves only {usable_m:.1f} m" in page("vacuum")


def test_the_sealed_dip():
    design = modelgen.design(EXAMPLES / "sealed-dip/project.toml", system="rasas", run="peak")
    rising, head_m = design.pipes.set_index("id").loc["CD"], design.checks.query("rule == 'dip_head'").value.max()
    assert (design.verdict, design.summary["lift_stations"]) == ("complies", 0)
    for words in (f"{rising.design_flow_lps:.2f} L/s", f"| {rising.velocity_ms:.2f} m/s |", f"{head_m:.1f} m at C"):
        assert words in page("solids-free")


def test_the_worked_station(tmp_path):
    text = (ROOT / "docs/stations.md").read_text(encoding="utf-8")
    (tmp_path / "station.toml").write_text(text.partition("```toml station\n")[2].partition("```")[0], encoding="utf-8")
    station = modelgen.station(tmp_path / "station.toml").summary["station"]
    for key in ("start_m", "stop_m", "floor_m", "total_head_m"):
        assert f": {station[key]:.2f} " in page("stations")
    says("stations", "A bore of {} mm", station["main_diameter_mm"])
    says("stations", "| Motor | {} kW", station["power_kw"])
    assert f"At least {pump_flow_lps(0.0, CONAGUA.station, True):.2f} L/s" in page("stations")
