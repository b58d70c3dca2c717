"""A simplified sewer: where it lies, its cover under roadways, its boxes, its price, and its place in a comparison."""

import re

import numpy as np
import pandas as pd
import pytest
import shapely

import modelgen
from examples import towns
from modelgen.checks.footways import crossing_lateral_checks
from modelgen.costs.price_file import load_prices
from modelgen.domain.roadways import Roadways
from modelgen.domain.sealing import editable
from modelgen.rulebook import builtin_standard, counterpart, with_overrides
from tests.limits import assert_limit, assert_turns
from tests.projects import drawn, failures, town, values

NAME = "ras-colombia-simplified"
AXES = shapely.MultiLineString([np.add(xy, (towns.EAST_M, towns.NORTH_M)) for _, xy in towns.grid(3, 2)[0]])


def ground(x, y):
    return 100 + 0.012 * x + 0.004 * y


def ground_at(xy):
    return ground(xy[..., 0] - towns.EAST_M, xy[..., 1] - towns.NORTH_M)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return modelgen.Project.read(town(tmp_path_factory.mktemp("town"), ground, (3, 2))).replace({"standard": NAME})


@pytest.fixture(scope="module")
def design(project):
    return modelgen.design(project, run="peak", effort="quick")


def changed(project, **gravity):
    return modelgen.design(project.replace({"criteria": {"gravity": gravity}}), run="none", effort="quick")


def covers(design):
    """From the tables and the town's own formula: for each pipe, points' distances from the axes and their cover."""
    xy, share = design.nodes.set_index("id")[["x", "y"]], np.linspace(0, 1, 500)
    for pipe in design.pipes.to_dict("records"):
        start, end = xy.loc[pipe["from"]].to_numpy(), xy.loc[pipe["to"]].to_numpy()
        points = start + share[:, None] * (end - start)
        crown_m = np.interp(share, (0, 1), (pipe["invert_up_m"], pipe["invert_down_m"])) + pipe["diameter_mm"] / 1000
        yield shapely.distance(shapely.points(points), AXES), ground_at(points) - crown_m


@pytest.mark.parametrize("width_m", [7, 4])
def test_it_lies_shallow_under_the_footways_and_deep_under_the_roadways(project, width_m):
    design = changed(project, roadway_width_m=width_m)
    assert not failures(design)
    away_m, cover_m = np.concatenate(list(covers(design)), axis=1)
    under = away_m < width_m / 2
    assert 0 < design.pipes.roadway_m.sum() < 0.1 * design.pipes.length_m.sum()
    assert cover_m[under].min() == pytest.approx(1.0, abs=0.012)
    assert 0.598 < cover_m[~under].min() < 0.8
    assert np.median(away_m) == pytest.approx(width_m / 2 + 1, abs=0.05)
    assert set(design.pipes.diameter_mm) == {152}


def test_a_lateral_from_across_the_street_keeps_its_cover_to_the_far_kerb(design):
    assert design.verdict == "complies"
    network = design._outcome.network
    across = [h for h in network.connections if shapely.LineString([h.place, h.tap]).intersects(AXES)]
    assert len(across) == 15 == design.connections.roadway_m.count()  # one side of the middle street
    covers_m = []
    for house in across:
        pipe, tap = network.pipes[house.pipe], np.array(house.tap)
        kerb = tap + 8 * (house.place - tap) / house.lateral_m  # 1 m to the near kerb, and 7 m across
        covers_m.append(ground_at(kerb) - (pipe.invert_up_m - pipe.slope * house.chainage_m + 0.152 + 0.025 * 8))
    assert min(covers_m) == pytest.approx(1.0, abs=0.012)


def test_a_lateral_just_too_shallow_fails(design):
    project, spare_m = design._outcome.project, values(design, "lateral_road_cover").min() - 1
    for more_m, status in ((0, {"pass"}), (0.002, {"pass", "fail"})):
        network = editable(design._outcome.network)
        for pipe in network.pipes.values():
            pipe.invert_up_m += spare_m + more_m
            pipe.invert_down_m += spare_m + more_m
        rows = crossing_lateral_checks(network, Roadways.of(project), project.standard.gravity)
        assert {row.status for row in rows} == status


@pytest.mark.parametrize(
    ("rule", "key", "side"),
    [
        ("road_cover", "crossing_cover_m", ">="),
        ("min_cover", "min_cover_m", ">="),
        ("footway_route", "max_crossing_m", "<="),
        ("box_depth", "max_box_depth_m", "<="),
        ("box_diameter", "max_box_diameter_mm", "<="),
    ],
)
def test_each_rule_turns_at_its_limit(design, rule, key, side):
    assert_limit(design, rule, key, side)


def test_the_limits_are_those_of_the_article(design):
    limits = design.checks.groupby("rule").limit.max()
    rules = ["min_bore", "min_cover", "road_cover", "min_velocity", "max_depth_ratio", "max_spacing"]
    assert limits[rules].tolist() == [145, 0.6, 1.0, 0.4, 0.8, 120]
    assert "tractive_stress" not in limits

    def bore(mm):
        return lambda network, _: setattr(next(iter(network.pipes.values())), "diameter_mm", mm)

    assert_turns(design, "min_bore", bore, 145, 144.9)


def test_boxes_are_the_shallow_nodes_off_the_roadway(project):
    design = changed(project, max_box_depth_m=1.2)
    nodes = design.nodes[design.nodes.kind == "manhole"]
    off_road = shapely.distance(shapely.points(nodes[["x", "y"]]), AXES) > 3.5
    assert (nodes.inspection_box == (off_road & (nodes.depth_m <= 1.2))).all()
    quantity = design.quantities.set_index("item").quantity
    assert quantity["inspection_box"] == nodes.inspection_box.sum() > 0
    assert quantity["manhole"] == len(nodes) - nodes.inspection_box.sum() > 0


def test_every_metre_is_reinstated_once_and_crossings_are_paid_for(design):
    quantity, pipes = design.quantities.set_index("item").quantity, design.pipes
    width_m = 0.71 + 0.4
    assert quantity["repaving"] == pytest.approx(width_m * pipes.roadway_m.sum(), abs=0.02)
    assert quantity["repaving"] + quantity["footway_repaving_m2"] == pytest.approx(
        width_m * pipes.length_m.sum(), abs=0.02
    )
    assert quantity["lateral_crossing_m"] == pytest.approx(15 * 7, rel=0.03)
    assert 0 < quantity["garage_allowance"] <= 45
    assert f"In front of {quantity['garage_allowance']:.0f} lots" in " ".join(design.summary["warnings"])


def test_a_book_without_the_new_prices_keeps_them_in_proportion(tmp_path):
    (tmp_path / "book.toml").write_text("[structures]\nmanhole = 2200\n[paving]\nrepaving_m2 = 90\n")
    book = load_prices(tmp_path / "book.toml")
    assert (book.price("structures", "inspection_box"), book.price("paving", "footway_repaving_m2")) == (600, 60)
    assert ("structures", "inspection_box") in book.assumed


def test_its_layout_gives_it_again(project, design):
    again = modelgen.design(project, layout=design.layout, run="none")
    pd.testing.assert_frame_equal(again.quantities, design.quantities)


def test_a_layout_on_the_axes_is_no_simplified_sewer(project):
    on_axes = modelgen.lay_out(project.replace({"standard": "ras-colombia"}), effort="quick")
    design = modelgen.design(project, layout=on_axes, run="none")
    assert failures(design).keys() == {"footway_route"}
    assert min(cover_m.min() for _, cover_m in covers(design)) > 1.19
    assert not design.nodes.inspection_box.any()


def test_without_streets_no_shallow_cover_is_claimed(tmp_path):
    path = drawn(tmp_path, "id,ground_m A,101 B,100", "from,to,length_m,parcels A,B,80,1")
    design = modelgen.design(modelgen.Project.read(path).replace({"standard": NAME}), run="peak")
    assert design.verdict == "partly_verified"
    assert failures(design, "not_evaluated").keys() == {"footway_route"}
    assert values(design, "min_cover").min() == pytest.approx(1.2)


def test_check_passes_its_own_model_and_finds_a_shallow_crossing(design, tmp_path):
    text, path = design._outcome.models["model_peak.inp"], tmp_path / "model.inp"

    def checked(text):
        path.write_text(text, encoding="utf-8")
        return modelgen.check(path)

    own = checked(text)
    assert own.verdict == "complies"
    assert values(own, "road_cover").to_dict() == pytest.approx(values(design, "road_cover").to_dict(), abs=0.0011)

    tightest = values(design, "road_cover").idxmin()
    lowered = text
    for node in design.pipes.set_index("id").loc[tightest, ["from", "to"]]:  # the street is regraded 2 cm lower
        row = rf"(?s)(\[JUNCTIONS\].*?\n{node} +\S+ +)(\S+)"
        lowered = re.sub(row, lambda found: f"{found[1]}{float(found[2]) - 0.02:.3f}", lowered, count=1)
    regraded = checked(lowered)
    assert tightest in failures(regraded)["road_cover"]
    page = (regraded.write(tmp_path / "review") / "report.html").read_text(encoding="utf-8")
    hydraulics, construction = (
        page.split(f'<section id="{name}"')[1].split("</section>")[0] for name in ("hydraulics", "construction")
    )
    assert "bajo la calzada" in construction and "bajo la calzada" not in hydraulics

    untagged = checked(re.sub(r"/roads=\d+", "", text))
    assert untagged.verdict == "partly_verified"
    shallow = values(untagged, "min_cover") < 1
    assert failures(untagged, "not_evaluated")["road_cover"] == set(shallow.index[shallow]) != set()


def test_its_files_show_crossings_and_boxes(design, tmp_path):
    folder = design.write(tmp_path / "out")
    crossings = pd.read_csv(folder / "road_crossings.csv")
    assert crossings.roadway_m.sum() == pytest.approx(design.pipes.roadway_m.sum(), abs=0.01)
    report, drawing = ((folder / name).read_text(encoding="utf-8") for name in ("report.html", "plan.dxf"))
    assert all(words in report for words in ("Simplified sewer ·", "Road crossing", "Inspection box", "garage"))
    assert all(words in drawing for words in ("ROAD_CROSSINGS", "Inspection box"))


@pytest.mark.parametrize("standard", ["ras-colombia", NAME])
def test_compare_adds_it_to_the_conventional_systems(tmp_path, standard):
    project = modelgen.Project.read(town(tmp_path, ground, (2, 1))).replace({"standard": standard})
    result = modelgen.compare(project, run="none", effort="quick")
    assert list(result.table.system) == ["gravity", "rasas", "sap", "sav", "mixed", "simplified"]
    assert [result.designs[name].summary["standard"] for name in ("gravity", "simplified")] == ["ras-colombia", NAME]
    assert result.recommended == "simplified"
    assert any("does not justify" in warning for warning in result.summary["warnings"])


def test_a_change_for_one_of_the_pair_never_loosens_the_other():
    changes = {"gravity": {"max_depth_m": 4, "max_depth_ratio": 0.82}}
    other, left = counterpart(with_overrides(builtin_standard("ras-colombia"), changes, "project"))
    assert (other.name, other.gravity.max_depth_m.value, other.gravity.max_depth_ratio.value) == (NAME, 4, 0.8)
    assert left == ["gravity.max_depth_ratio"]
    assert counterpart(builtin_standard("conagua")) is None
    assert (
        counterpart(with_overrides(builtin_standard("ras-colombia"), {"gravity": {"alternative": "none"}}, "")) is None
    )
