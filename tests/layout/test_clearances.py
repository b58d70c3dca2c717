"""Plans that can be built: mains beside sewers, stations beside streets, easements round buildings."""

import numpy as np
import pytest
import shapely
from shapely import LineString, Point, box

import modelgen
from examples import towns
from modelgen.checks.clearances import clearance_checks
from modelgen.domain.layout import Layout, LayoutNode, LayoutPipe
from modelgen.domain.sealing import editable
from modelgen.layout.setting_out import with_mains_aside
from tests.layout.test_keep_out import CORNER, placed, street, zoned
from tests.projects import assert_sound_tree, drawn, failures, town, values

RULES = {"manhole_clearance", "sewer_clearance", "crossing_clearance", "under_lots", "station_setback"}


def hollow(x, y):
    return 100 + 0.012 * x + 0.008 * y - 12 * towns.bump(x, y, (300, 140), 90)


def designed(path, **options):
    return modelgen.design(path, run="none", effort="quick", **options)


def lines(design, kind=None):
    return [LineString(p.vertices) for p in design._outcome.network.pipes.values() if kind in (None, p.kind)]


@pytest.fixture(scope="module")
def pumped(tmp_path_factory):
    path = town(tmp_path_factory.mktemp("hollow"), hollow, (4, 3))
    return path, designed(path)


def test_mains_and_stations_stand_clear(pumped):
    design = pumped[1]
    assert_sound_tree(design)
    network, site = design._outcome.network, design._outcome.project.site
    assert network.stations
    for id_ in network.stations:
        main, plot = network.outgoing()[id_], Point(network.nodes[id_].x, network.nodes[id_].y)
        others = [Point(n.x, n.y) for n in network.nodes.values() if n.id not in (main.start, main.end)]
        assert shapely.distance(LineString(main.vertices), others).min() >= 1.5
        assert min(plot.distance(each.line) for each in site.streets) >= 4
        assert not any(plot.intersects(parcel.geometry) for parcel in site.parcels)
    assert not failures(design)
    assert not RULES & failures(design, "warn").keys()
    assert set(values(design, "under_lots").index) == set(network.pipes)


def test_the_layout_holds_the_real_plan(pumped, tmp_path):
    path, design = pumped
    again = designed(path, layout=design.layout.write(tmp_path / "layout.gpkg"))
    assert {line.wkt for line in lines(again)} == {line.wkt for line in lines(design)}
    assert again._outcome.cost.present_worth == pytest.approx(design._outcome.cost.present_worth)


def test_a_station_keeps_out_of_a_zone_on_its_best_plot(pumped, tmp_path):
    node = pumped[1].nodes.query("kind == 'lift_station'").iloc[0]
    zone = Point(np.array([node.x, node.y]) - CORNER).buffer(1.5)
    design = designed(zoned(town(tmp_path, hollow, (4, 3)), zone))
    assert not failures(design)
    assert values(design, "station_setback").min() >= 4


@pytest.mark.parametrize("system", ["rasas", "sav"])
def test_other_systems_stations_leave_the_axis(tmp_path, system):
    ground = hollow if system == "rasas" else lambda x, y: 100 + 0 * x
    design = designed(town(tmp_path, ground, (4, 3) if system == "rasas" else (2, 2)), system=system)
    assert not failures(design)
    assert values(design, "station_setback").min() >= 4


def sketch(bends, kind="force_main", turn_to=(0, 0)):
    """A sewer A-B-C-D down a street, and a main from S at its side to C."""
    places = {"A": (300, 0), "B": (200, 0), "C": (100, 0), "D": turn_to, "H": (290, 30), "S": (250, 30)}
    kinds = {"D": "outlet", "S": "lift_station" if kind == "force_main" else "junction"}
    nodes = [
        LayoutNode(id_, None, *(CORNER + xy).tolist(), kind=kinds.get(id_, "manhole")) for id_, xy in places.items()
    ]
    pipes = [LayoutPipe(a + b, a, b, kind="gravity", system="gravity") for a, b in ("AB", "BC", "CD", "HS")]
    bends = tuple(tuple((CORNER + xy).tolist()) for xy in bends)
    system = "station" if kind == "force_main" else "sap"
    return Layout(nodes, [*pipes, LayoutPipe("M", "S", "C", kind=kind, system=system, bends=bends)])


@pytest.fixture(scope="module")
def lane(tmp_path_factory):
    return modelgen.Project.read(street(tmp_path_factory.mktemp("lane"), [(280, -8), (280, 36), (50, 40)]))


@pytest.mark.parametrize(("aside_m", "status"), [(1.5, "pass"), (1.49, "warn"), (0, "warn")])
def test_a_drawn_main_is_checked_and_not_moved(lane, aside_m, status):
    layout = sketch([(250, aside_m), (102, aside_m)])
    design = designed(lane, layout=layout)
    assert design.layout.graph.edges["S", "C"]["bends"] == layout.graph.edges["S", "C"]["bends"]
    rows = design.checks[design.checks.rule.isin(["manhole_clearance", "sewer_clearance"])]
    assert list(zip(rows.value, rows.status, strict=True)) == [(aside_m, status)] * 2
    marked = [p for n in design._outcome.notices if "from manholes" in n.message.text("en") for p in n.places]
    assert marked == ([] if status == "pass" else [pytest.approx(np.add(CORNER, (200, aside_m)))])


def test_a_main_goes_under_a_sewer_that_it_crosses(lane):
    design = designed(lane, layout=sketch([(250, -5), (105, -5)]))
    network = editable(design._outcome.network)
    main, sewer = network.pipes["M"], network.pipes["AB"]
    walls_m = sum(pipe.nominal_mm - pipe.diameter_mm for pipe in (main, sewer)) / 2000
    crown_m = np.interp(30, *np.array(main.inverts).T) + main.diameter_mm / 1000
    gap_m = (sewer.invert_up_m + sewer.invert_down_m) / 2 - crown_m - walls_m
    assert 0.3 <= gap_m < 0.31
    assert values(design, "crossing_clearance")["M"] == pytest.approx(gap_m, abs=1e-3)
    main.bends = [(at_m, level_m + 0.01) for at_m, level_m in main.bends]
    checks, _ = clearance_checks(network, design._outcome.project)
    assert [check.status for check in checks if check.rule == "crossing_clearance"] == ["warn"]


def test_a_crossing_with_an_unsurveyed_sewer_is_not_evaluated(lane):
    layout = sketch([(250, -5), (105, -5)])
    layout.graph.edges["A", "B"]["state"] = "existing"
    assert failures(designed(lane, layout=layout), "not_evaluated")["crossing_clearance"] == {"M"}


def test_a_new_pressure_pipe_leaves_the_sewer_of_its_street(lane):
    layout, project = sketch([], "pressure"), designed(lane)._outcome.project
    layout.graph.nodes["S"].update(x=CORNER[0] + 304.0, y=CORNER[1] + 0.0)
    layout.graph.remove_node("H")
    aside = with_mains_aside(layout, Layout(), project)
    pipes = aside.pipes
    main = shapely.union_all(pipes.geometry[pipes.kind == "pressure"])
    assert min(main.distance(placed(Point(x, 0))) for x in (300, 250, 200, 150)) >= 1.5
    assert set(shapely.get_num_points(pipes.geometry)) == {2}
    assert with_mains_aside(layout, layout, project).pipes.equals(layout.pipes)


@pytest.mark.parametrize(("x", "turn_deg", "status"), [(50, 90, "pass"), (49, 91, "warn")])
def test_turns(tmp_path, x, turn_deg, status):
    manholes = f"id,x,y,ground_m A,0,0,102 B,50,0,101 C,{x},50,100"
    design = designed(drawn(tmp_path, manholes, "id,from,to,parcels AB,A,B,9 BC,B,C,9"))
    rows = design.checks[design.checks.rule == "flow_turn"]
    assert rows[["element", "value", "status"]].to_numpy().tolist() == [["AB", turn_deg, status]]
    assert any("(advisory): not met" in warning for warning in design.summary["warnings"]) == (status == "warn")


def test_spurs_and_easements_go_round_buildings(tmp_path):
    houses = [box(130, 20, 170, 35), box(145, 110, 155, 120), box(-25, -20, -15, 20), box(245, 8, 255, 18)]
    design = designed(street(tmp_path, houses, outlet=(-45, 0)))
    assert design.pipes.easement.sum() >= 4
    assert set(design.connections.status) == {"gravity"}
    assert not shapely.intersects(placed(shapely.union_all(houses)), lines(design)).any()


def test_a_street_through_a_building_is_flagged_and_mapped(tmp_path):
    design = designed(street(tmp_path, [box(30, -5, 40, 5), box(245, 8, 255, 18)]))
    assert values(design, "under_lots").sum() == pytest.approx(9.9)
    assert len(failures(design, "warn")["under_lots"]) == 1
    [notice] = [n for n in design._outcome.notices if "under a building" in n.message.text("en")]
    assert notice.places == [pytest.approx(np.add(CORNER, (35, 0)))]


def test_address_points_give_a_warning_and_no_rows(tmp_path):
    design = designed(street(tmp_path, [(250, 10), (150, 110)]))
    assert values(design, "under_lots").empty
    assert any(notice.message.key == "clearance.only_points" for notice in design._outcome.notices)


def test_a_main_is_repaved_only_in_the_street(lane):
    def repaved_m2(design):
        return design.quantities.set_index("item").quantity["repaving"]

    # Both are 20 m off the street at first. One then follows it for 148 m, and the other stays 30 m away.
    along, apart = (designed(lane, layout=sketch([(250, y), (102, y)])) for y in (2, 29))
    share = along._outcome.project.ground.paved_fraction
    assert repaved_m2(along) - repaved_m2(apart) == pytest.approx(148 * (0.6 + 0.4) * share, rel=0.05)
