"""What an approving engineer would send back, or must be told before signing."""

import re

import pytest

import modelgen
from examples.towns import EAST_M, NORTH_M
from modelgen.domain.layout import Layout, LayoutNode, LayoutPipe
from modelgen.messages import areas, catalogue, msg
from modelgen.report.blocks import Blocks
from modelgen.report.design_report import design_banner
from modelgen.report.reservations import outlet_blocks
from tests.paths import EXAMPLES
from tests.projects import drawn, failures, slope, town

LINE = "id,ground_m A,101 B,100.5 C,100"
STATIONS = "id,ground_m,kind,state a,101,,{0} s,100,lift_station,{0} b,101,,{0} t,100,lift_station,{1} "


def banner(design):
    return " ".join(line.text("en") for line in design_banner(design._outcome).lines)


def warnings(design):
    return " ".join(design.summary["warnings"])


@pytest.mark.parametrize(
    ("given_lps", "verdict", "missed"),
    [
        (1.4, "partly_verified", "not_evaluated"),
        (1.5, "complies", "warn"),
        (5.4, "complies", "warn"),
        (5.5, "complies", ""),
    ],
)
def test_a_given_flow_is_held_to_the_people_that_the_pipe_serves(tmp_path, given_lps, verdict, missed):
    """864 people at 200 L a day, of which 75 % returns: a mean of 1.5 L/s and a peak of 5.7, each less 5 %."""
    pipes = f"from,to,length_m,people,design_flow_lps A,B,50,864,{given_lps} B,C,50,0,"
    design = modelgen.design(drawn(tmp_path, LINE, pipes, "[loads]\nwater_use_lpcd = 200\n"), run="peak")
    rows = design.checks[design.checks.rule == "given_flow"]
    assert (design.verdict, list(rows.status)) == (verdict, [missed] * bool(missed))
    assert ("receives 5.70 L/s" in banner(design)) == bool(missed)
    assert design.pipes.design_flow_lps[0] == given_lps


@pytest.mark.parametrize(("below_lps", "missed"), [(18.9, {"B-C"}), (19.1, None)])
def test_a_given_flow_that_falls_downstream_is_pointed_out(tmp_path, below_lps, missed):
    pipes = f"from,to,length_m,design_flow_lps A,B,50,20 B,C,50,{below_lps}"
    assert failures(modelgen.design(drawn(tmp_path, LINE, pipes), run="none"), "warn").get("given_flow") == missed


@pytest.mark.parametrize(("over_m", "status"), [(0.199, "fail"), (0.201, "warn"), (0.501, "pass")])
def test_two_sewers_that_collide_fail(tmp_path, over_m, status):
    """Both are 200 mm outside, and cross at their middles."""
    manholes = "id,x,y,ground_m A,0,0,101 B,50,50,101 C,0,50,101 D,50,0,101"
    pipes = "from,to,people,diameter_mm,material,invert_up_m,invert_down_m A,B,50,200,PVC,99,98.4 "
    pipes += f"C,D,50,200,PVC,{99 + over_m},{98.4 + over_m}"
    design = modelgen.design(drawn(tmp_path, manholes, pipes), run="peak")
    assert list(design.checks[design.checks.rule == "crossing_clearance"].status) == [status]
    assert design.verdict == ("fails" if status == "fail" else "complies")


def joined(folder, first, second):
    manholes = STATIONS.format(first, second) + f"j,104,junction,{first} r,108,,{first} o,107,,{first}"
    pipes = f"from,to,length_m,people,kind,state a,s,50,300,gravity,{first} b,t,50,300,gravity,{first} "
    pipes += f"r,o,50,0,gravity,{first} s,j,50,0,force_main,{first} t,j,50,0,force_main,{second} "
    return drawn(folder, manholes, pipes + f"j,r,50,0,force_main,{first}")


@pytest.mark.parametrize("first", ["new", "existing"])
def test_a_new_force_main_that_joins_another_never_complies(tmp_path, first):
    design = modelgen.design(joined(tmp_path, first, "new"))
    assert failures(design, "not_evaluated")["shared_main"] == {"j-r"}
    assert design.verdict != "complies"


def test_existing_stations_that_share_a_main_are_folded_and_never_fully_verified(tmp_path):
    design = modelgen.design(joined(tmp_path, "existing", "existing"), run="none")
    assert failures(design, "not_evaluated")["shared_main"] == {"j-r"}
    assert "s, t share a force main" in warnings(design)
    assert modelgen.check(design.write(tmp_path / "out") / "model.inp").summary["trusted"]


@pytest.mark.parametrize(
    ("criteria", "said"),
    [
        ("min_diameter_mm = 160", "Minimum nominal diameter, 160 instead of 200"),
        ("min_slope_by_diameter = false", "switched off"),
        ("min_slope = 0.002", "switched off"),  # one figure replaces the standard's table
        ("min_diameter_mm = 200", ""),
        ("min_cover_m = 0.8", ""),  # ours is only assumed
    ],
)
def test_a_departure_from_the_standard_stands_beside_the_verdict(tmp_path, criteria, said):
    project = drawn(tmp_path, LINE, "from,to,length_m,people A,B,50,50 B,C,50,0", f"[criteria.gravity]\n{criteria}\n")
    told = banner(modelgen.design(project, run="none"))
    assert ("departs from the standard" in told, said in told) == (bool(said), True)


@pytest.mark.parametrize(
    ("length_m", "fall_m", "said"), [(10, 2.0, []), (10, 2.01, ["anchors"]), (1.5, 0.1, []), (1.49, 0.1, ["overlap"])]
)
def test_steep_sewers_and_manholes_that_overlap_are_pointed_out(tmp_path, length_m, fall_m, said):
    pipes = f"from,to,length_m,people,invert_up_m,invert_down_m A,B,{length_m},50,99,{99 - fall_m} B,C,50,0,,"
    told = warnings(modelgen.design(drawn(tmp_path, LINE, pipes), run="none"))
    assert [word for word in ("anchors", "overlap") if word in told] == said


@pytest.mark.parametrize(
    ("x", "invert_m", "said"),
    [(4.9, None, []), (5.1, None, ["nearest outlet"]), (0, 98.495, []), (0, 98.48, ["under the project's 98.50"])],
)
def test_a_layout_that_discharges_elsewhere_or_lower_than_the_project_says_so(tmp_path, x, invert_m, said):
    project = modelgen.Project.read(town(tmp_path, slope, size=(1, 1)))
    project = project.replace({"outlets": [{"x": EAST_M, "y": NORTH_M, "invert_m": 98.5}]})
    nodes = [
        LayoutNode("A", None, EAST_M + 90, NORTH_M),
        LayoutNode("D", None, EAST_M + x, NORTH_M, invert_m, kind="outlet"),
    ]
    told = banner(modelgen.design(project, layout=Layout(nodes, [LayoutPipe("T", "A", "D")]), run="none"))
    assert [words for words in ("nearest outlet", "under the project's 98.50") if words in told] == said


@pytest.mark.parametrize(("level", "shown"), [("", "Not given"), ("98.2", "98.20")])
def test_the_report_gives_each_outlets_flow_and_levels(tmp_path, level, shown):
    manholes = f"id,ground_m,invert_m A,101, B,101, C,100,{level}"
    pipes = "from,to,length_m,design_flow_lps,invert_down_m A,C,50,2,98.7 B,C,50,3,98.5"
    design = modelgen.design(drawn(tmp_path, manholes, pipes), run="none")
    table, note = outlet_blocks(design._outcome.network, Blocks("en"))
    assert [[*row[:4], row[5]] for row in table.rows] == [["C", "100.00", "98.50", shown, "5.00"]]
    assert ("assumed to lie no higher" in note.text) == (not level)
    assert "Arriving invert" in (design.write(tmp_path / "out") / "report.html").read_text(encoding="utf-8")


def test_the_bands_of_excavation_stand_together(tmp_path):
    """The smaller pipe is priced first, and is shallow."""
    pipes = "from,to,length_m,people,diameter_mm,invert_up_m A,B,50,50,190.2, B,C,50,0,237.6,98"
    items = list(modelgen.design(drawn(tmp_path, LINE, pipes), run="none").quantities["item"])
    assert items[:3] == ["excavation_from_0m", "excavation_from_2m", "bedding"]


def test_one_of_a_thing_is_singular():
    assert msg("layout.gaps_closed", count=1, gap=3).text("es").startswith("Se cerró 1 hueco de")
    assert msg("layout.gaps_closed", count=2, gap=3).text("es").startswith("Se cerraron 2 huecos de")


def test_every_count_before_a_plural_has_a_singular():
    plural = re.compile(r"\{count(:,)?\} (more )?(?!listos)[a-záéíóú]{3,}s\b")
    found = {
        f"{area}.{name}"
        for area in areas()
        for name, entry in catalogue(area).items()
        if any(map(plural.search, entry.values())) and f"{name}_one" not in catalogue(area)
    }
    never_one = {
        "input.too_many_points",
        "input.population_spread",
        "spots.read",
        "spots.read_but",
        "station.all_pumps",
    }
    assert found <= never_one


def test_a_station_of_its_own_names_its_departures_too(tmp_path):
    text = (EXAMPLES / "stations" / "don-jaime.toml").read_text(encoding="utf-8")
    text += "\n[criteria.station]\nside_clearance_ratio = 0.1\n"
    (tmp_path / "station.toml").write_text(text, encoding="utf-8")
    page = modelgen.station(tmp_path / "station.toml", lang="en").write(tmp_path / "out") / "report.html"
    assert "0.1 instead of 0.25" in page.read_text(encoding="utf-8")


def test_a_large_station_without_parcels_is_not_called_small(tmp_path):
    manholes = "id,ground_m,kind a,101, s,100,lift_station r,108, o,107,"
    pipes = "from,to,length_m,people,kind a,s,50,300,gravity s,r,50,0,force_main r,o,50,0,gravity"
    design = modelgen.design(drawn(tmp_path, manholes, pipes), run="none")
    assert design.summary["lift_stations"] == 1
    assert "serves 0" not in warnings(design)


@pytest.mark.parametrize(("stated_m", "sketch", "said"), [(65, False, False), (63, False, True), (63, True, False)])
def test_a_models_length_that_its_map_contradicts_is_pointed_out(tmp_path, stated_m, sketch, said):
    manholes = "id,x,y,ground_m A,0,0,101 B,80,0,100.6 C,160,0,100.2 D,240,0,99.8"
    others_m = 50 if sketch else 80
    pipes = f"from,to,people,length_m A,B,500,{stated_m} B,C,0,{others_m} C,D,0,{others_m}"
    folder = modelgen.design(drawn(tmp_path, manholes, pipes), run="none").write(tmp_path / "out")
    told = warnings(modelgen.check(folder / "model_peak.inp", lang="en"))
    assert ("A-B is given 63.0 m, and is drawn 80.0 m long" in told, "own map" in told) == (said, said)


@pytest.mark.parametrize(("water_lpcd", "verdict"), [(4.9, "partly_verified"), (5, "complies")])
def test_water_use_in_other_units_leaves_the_loads_unknown(tmp_path, water_lpcd, verdict):
    project = drawn(
        tmp_path, LINE, "from,to,length_m,people A,B,50,500 B,C,50,0", f"[loads]\nwater_use_lpcd = {water_lpcd}"
    )
    design = modelgen.design(project, run="peak")
    assert design.verdict == verdict
    assert ("too little to be litres" in warnings(design)) == (verdict != "complies")
