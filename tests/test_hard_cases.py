"""Inputs on which a wrong "complies" comes easily."""

import numpy as np
import pytest

import modelgen
from examples import towns
from tests.check.test_check import VILLAGE, edited, written
from tests.paths import EXAMPLES
from tests.projects import drawn, failures, town, values
from tests.sewer.test_gravity import ground_along


@pytest.mark.parametrize("system", ["gravity", "rasas"])
def test_parcels_that_no_pipe_can_drain_are_listed(tmp_path, system):
    project = town(tmp_path, lambda x, y: 100, (2, 1), extra=f"[criteria.{system}]\nmin_slope = 0.08\n")
    design = modelgen.design(project, system=system, run="none")
    assert design.status != "compliant"
    assert list(design.connections.parcel) == [str(number) for number in range(1, 21)]


def test_an_inflow_never_enters_under_the_grade_line(tmp_path):
    project = drawn(tmp_path, "id,ground_m,inflow_lps a,102,12 b,101, c,100.5,", "from,to,length_m a,b,100 b,c,100")
    design = modelgen.design(project, system="rasas", run="peak")
    assert design.status == "compliant"
    assert design.nodes.simulated_head_m[0] < 102 - 0.5
    assert values(design, "tank_clearance")["a"] >= 0


@pytest.mark.parametrize("system", ["sap", "sav"])
def test_a_flow_with_no_lot_is_not_lifted_for_nothing(tmp_path, system):
    project = drawn(tmp_path, "id,ground_m a,100 b,160", "from,to,length_m,design_flow_lps a,b,300,10")
    design = modelgen.design(project, system=system)
    assert design.status == "infeasible"
    assert "a-b has no parcels" in design.summary["reasons"][0]


@pytest.mark.parametrize(("system", "kind"), [("sap", ""), ("gravity", "lift_station")])
def test_a_given_invert_stays(tmp_path, system, kind):
    manholes = f"id,ground_m,invert_m,kind a,102,, b,101,97,{kind} c,102,,"
    design = modelgen.design(
        drawn(tmp_path, manholes, "from,to,length_m,parcels a,b,80,9 b,c,80,0"), system=system, run="peak"
    )
    assert design.nodes.set_index("id").invert_m["b"] == 97
    assert design.status == "compliant", design.summary["reasons"]


@pytest.mark.parametrize(
    "ground", [lambda x, y: 100 + 12 * (x > 150), lambda x, y: 100 + 0.04 * x - 2.5 * (abs(x - 152) < 3)]
)
def test_a_cliff_or_a_ditch_keeps_its_cover_and_needs_no_station(tmp_path, ground):
    towns.write_site(tmp_path, [("LineString", [(0, 0), (301.3, 0)])], [("Point", (300, 9))], ground)
    design = modelgen.design(towns.write_project(tmp_path), run="none")
    assert (design.status, design.summary["lift_stations"]) == ("compliant", 0)
    nodes, share = design.nodes.set_index("id"), np.linspace(0, 1, 2000)
    for pipe in design.pipes.to_dict("records"):
        ground_m = ground_along(tmp_path / "terrain.tif", nodes.loc[pipe["from"]], nodes.loc[pipe["to"]], share)
        crown_m = pipe["invert_up_m"] + share * (pipe["invert_down_m"] - pipe["invert_up_m"]) + 0.1902
        assert (ground_m - crown_m).min() > 0.9 - 0.05


def test_check_sees_an_oversized_pump_and_an_impossible_vacuum(tmp_path):
    out = written(tmp_path, EXAMPLES / "oliva-trunk" / "project.toml")[1]
    model = edited(out / "model_peak.inp", "CURVES", "EE8-19_curve", lambda t: [*t[:-1], float(t[-1]) * 3])
    assert "20-21" in failures(modelgen.check(model))["max_depth_ratio"]
    out = written(tmp_path / "sav", drawn(tmp_path, *VILLAGE), "sav")[1]
    model = edited(out / "model_peak.inp", "RESERVOIRS", "EV1", lambda t: [t[0], -12])
    assert failures(modelgen.check(model)) == {"station_vacuum": {"EV1"}}
