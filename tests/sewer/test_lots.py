"""Pumped lots and laterals."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pyogrio
import pytest

import modelgen
from examples import towns
from modelgen.checks.laterals import lateral_checks
from modelgen.domain.sealing import editable
from tests.projects import drawn, failures, rechecked, values
from tests.sewer.test_faults import FAULTS

STREET = [("LineString", [(0, 0), (120, 0)])]
HOUSES = [("Point", (x, 10)) for x in (20, 60, 110)]


def low_lot(folder, below_m, people=4, extra="", bank_m=0.0):
    """Parcel 4 lies 30 m from the street, behind a bank if there is one."""

    def ground(x, y):
        return 100 + 0.005 * x - below_m * np.clip((-y - 15) / 10, 0, 1) + bank_m * np.clip(3 - abs(y + 10) / 2.5, 0, 1)

    towns.write_site(folder, STREET, [*HOUSES, ("Point", (80, -30))], ground)
    layer = json.loads((folder / "parcels.geojson").read_text())
    for feature, count in zip(layer["features"], (4, 4, 4, people), strict=True):
        feature["properties"]["hab"] = count
    (folder / "parcels.geojson").write_text(json.dumps(layer))
    path = towns.write_project(folder, extra=extra)
    path.write_text(path.read_text().replace('"parcels.geojson"', '{ path = "parcels.geojson", people_field = "hab" }'))
    return path


def lot_of(design, parcel="4"):
    return design._outcome.network.pumped_lots[parcel]


def bought(design):
    return design.quantities.set_index("item").quantity


@pytest.fixture(scope="module")
def pumped(tmp_path_factory):
    return modelgen.design(low_lot(tmp_path_factory.mktemp("low"), 8), run="peak")


def test_a_pumped_house_complies_on_a_head_worked_by_hand(pumped):
    assert (pumped.verdict, list(pumped.connections.status)) == ("complies", ["gravity"] * 3 + ["pumped"])
    # From the stop level, 8 + 0.4 + 0.9 m under the street, to the line's crown 0.9 m under it.
    line = lot_of(pumped).line
    flow_lps, bore_m = values(pumped, "pump_capacity")["4"], line.diameter_mm / 1000
    speed_ms = flow_lps / 1000 / (np.pi * bore_m**2 / 4)
    blasius = 0.316 / (speed_ms * bore_m / 1e-6) ** 0.25
    head_m = 8.4 + (blasius * 30 / bore_m + 5) * speed_ms**2 / 19.62
    assert values(pumped, "pump_head")["4"] == pytest.approx(head_m, abs=0.1)
    assert flow_lps == pytest.approx(0.95 - 0.25 * head_m / 28, abs=0.005)


def test_a_check_of_the_sewer_names_the_models_that_it_leaves_out(pumped, tmp_path):
    model = pumped.write(tmp_path / "out") / "model_peak.inp"
    assert any("lots_1.inp" in warning for warning in modelgen.check(model).summary["warnings"])
    assert not any(
        "lots_1.inp" in warning for warning in modelgen.check(model.with_name("lots_1.inp")).summary["warnings"]
    )


def test_the_model_of_the_lots_passes_check(pumped, tmp_path):
    folder = pumped.write(tmp_path / "out")
    assert modelgen.check(folder / "lots_1.inp").status == "compliant"
    assert (folder / "pumped_lots.csv").read_text(encoding="utf-8").splitlines()[1].startswith("4,UB1,")


def test_an_unsimulated_pump_is_not_passed(tmp_path):
    unseen = failures(modelgen.design(low_lot(tmp_path, 8), run="none"), "not_evaluated")
    assert all("4" in unseen[rule] for rule in ("tank_freeboard", "pump_starts", "min_pressure"))


@pytest.mark.parametrize(
    ("part", "change", "rule"),
    [("line", {"diameter_mm": 80}, "min_velocity"), ("line", {"rating_m": 10}, "max_pressure"),
     ("outlet", {"receiving_invert_m": 160}, "pump_head"), ("unit", {"mean_inflow_lps": 1.5}, "tank_freeboard")],
)  # fmt: skip
def test_a_spoilt_lot_fails(pumped, part, change, rule):
    def spoil(network):
        lot = network.pumped_lots["4"]
        network.pumped_lots["4"] = replace(lot, **{part: replace(getattr(lot, part), **change)})

    assert rechecked(pumped, spoil)[rule] == {"4"}


@pytest.mark.parametrize("system", ["rasas", "sav", "mixed"])
def test_every_system_sizes_and_runs_its_pumped_lots(tmp_path, system):
    design = modelgen.design(low_lot(tmp_path, 8), system=system, run="peak", effort="quick")
    rows = design.checks[(design.checks.on == "parcel") & (design.checks.element == "4")]
    assert lot_of(design).unit.model.kind == ("step" if design.connections.tank_l.notna().any() else "grinder")
    assert set(rows.status) == {"pass"}
    assert {"pump_capacity", "tank_freeboard", "pump_discharge"} <= set(rows.rule)


def test_a_bank_on_the_way_adds_head_and_an_air_valve(pumped, tmp_path):
    design = modelgen.design(low_lot(tmp_path, 8, bank_m=3), run="none")
    assert lot_of(design).unit.worst_head_m - lot_of(pumped).unit.worst_head_m == pytest.approx(3, abs=0.2)
    assert bought(design)["lot_air_valve"] == 1


def test_a_larger_load_pays_for_larger_pumps_or_gets_a_deeper_sewer(tmp_path):
    house, school, deep = (
        modelgen.design(low_lot(tmp_path / str(at), *lot), run="peak")
        for at, lot in enumerate([(3, 4), (3, 1200), (8, 1200)])
    )
    assert [design.connections.status.iloc[3] for design in (house, school, deep)] == ["pumped", "gravity", "pumped"]
    assert {design.verdict for design in (house, school, deep)} == {"complies"}
    # Two large pumps on duty and one standing by: 2.2 units, and 60 % of that for each further pump.
    assert (bought(house)["grinder_unit"], bought(deep)["grinder_unit"]) == (1, pytest.approx(2.2 * 2.2))
    assert bought(deep)[f"lot_line_{lot_of(deep).line.nominal_mm:g}"] == 30


def test_a_catalogue_without_that_kind_of_pump_proves_nothing(tmp_path):
    pump = 'name = "mine"\nkind = "step"\ncurve = [[0, 40], [2, 0]]\nrating_m = 30\n'
    (tmp_path / "pumps.toml").write_text(f"generic_pumps = false\n[[pumps]]\n{pump}")
    design = modelgen.design(low_lot(tmp_path, 8, extra='[sap]\ncatalogue = "pumps.toml"\n'), run="peak")
    assert (design.verdict, failures(design, "not_evaluated")) == ("partly_verified", {"pump_capacity": {"4"}})


def test_a_house_on_a_force_main_pumps_against_its_station(tmp_path):
    manholes = "id,ground_m,kind a,101, b,100,lift_station c,120, d,119,"
    pipes = "from,to,length_m,parcels,kind a,b,60,20, b,c,200,1,force_main c,d,60,1,"
    design = modelgen.design(drawn(tmp_path, manholes, pipes), run="peak")
    assert values(design, "pump_head")["b-c.1"] > 10  # it stands half way up a lift of 20 m
    assert "b-c.1" not in set().union(*failures(design).values(), *failures(design, "not_evaluated").values())


def test_a_hospital_fails_by_name_until_the_catalogue_has_its_pump(tmp_path):
    project = shutil.copytree(FAULTS / "hospital-on-house-pump", tmp_path / "site") / "project.toml"
    design = modelgen.design(project, run="peak")
    assert (design.verdict, failures(design)) == ("fails", {"pump_capacity": {"20"}})
    assert any("parcel 20" in warning for warning in design.summary["warnings"])
    pump = 'name = "big"\nkind = "grinder"\ncurve = [[0, 20], [20, 12], [28, 0]]\nrating_m = 18\nrelative_cost = 6\n'
    (project.parent / "pumps.toml").write_text(f"[[pumps]]\n{pump}")
    project.write_text(project.read_text() + '[sap]\ncatalogue = "pumps.toml"\n')
    design = modelgen.design(project, run="peak")
    assert (design.verdict, lot_of(design, "20").unit.model.name) == ("complies", "big")


@pytest.mark.parametrize("system", ["gravity", "rasas", "sav"])
def test_a_lot_across_a_ravine_is_pumped(system):
    design = modelgen.design(FAULTS / "lateral-over-ravine" / "project.toml", system=system, run="peak", effort="quick")
    houses = design.connections.set_index("parcel")
    assert (design.status, houses.status["20"]) == ("compliant", "pumped")
    assert "hollow" in houses.reason["20"]


@pytest.mark.parametrize(("depth_m", "status"), [(0.2, "pass"), (0.19, "warn"), (-1, "warn")])
def test_a_lateral_near_the_surface_is_advised_against(tmp_path, depth_m, status):
    towns.write_site(tmp_path, STREET, HOUSES[-1:], lambda x, y: 100 + 0 * x)
    outcome = modelgen.design(towns.write_project(tmp_path), run="none")._outcome
    network = editable(outcome.network)
    pipe = network.pipes[network.connections[0].pipe]
    pipe.invert_up_m = pipe.invert_down_m = 100 - depth_m - 0.09 - pipe.diameter_mm / 1000  # 9 m at 1 % are sampled
    (row,), notices = lateral_checks(network, outcome.project)
    assert (row.value, row.status, len(notices)) == (depth_m, status, status == "warn")


def test_a_lateral_takes_another_street_to_miss_a_ravine(tmp_path):
    streets = [*STREET, ("LineString", [(0, 0), (0, 70), (120, 70)])]
    lots = [("Point", xy) for xy in ((110, -8), (110, 78), (70, 30))]
    towns.write_site(tmp_path, streets, lots, lambda x, y: 100 + 0.01 * x - 6 * towns.bump(x, y, (70, 15), 8))
    house = modelgen.design(towns.write_project(tmp_path), run="none").connections.iloc[2]
    assert house.status == "gravity"
    assert house.lateral_m > 31


def box(x0, y0, x1, y1):
    return "Polygon", [[(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)]]


@pytest.mark.parametrize(
    ("system", "front_m", "crossed"), [("gravity", 6, False), ("gravity", 100, True), ("sap", 100, True)]
)
def test_a_lateral_goes_round_a_neighbour_or_is_mapped(tmp_path, system, front_m, crossed):
    lots = [box(60 - front_m / 2, 5, 60 + front_m / 2, 15), box(55, 20, 65, 30)]
    towns.write_site(tmp_path, STREET, lots, lambda x, y: 100 + 0.01 * x + 0.02 * y)
    design = modelgen.design(towns.write_project(tmp_path), system=system, run="none")
    assert failures(design, "warn").get("lateral_crossing") == ({"2"} if crossed else None)
    if crossed:
        assert values(design, "lateral_crossing")["2"] == pytest.approx(10, abs=0.05)
        marks = pyogrio.read_dataframe(design.write(tmp_path / "out") / "network.gpkg", layer="warnings")
        (mark,) = marks[marks.message.str.contains("cross another parcel")].geometry
        assert (mark.x - towns.EAST_M, mark.y - towns.NORTH_M) == pytest.approx((60, 10), abs=0.1)
