"""Untidy streets and awkward parcels."""

import numpy as np
import pytest

import modelgen
from examples import towns
from modelgen.report.design_report import design_banner
from tests.projects import assert_sound_tree, slope

MAIN = ("LineString", [(0, 0), (300, 0)])


def designed(folder, streets, houses, outlet=(0, 0)):
    towns.write_site(folder, streets, [("Point", house) for house in houses], slope)
    design = modelgen.design(towns.write_project(folder, [outlet]), run="none")
    assert_sound_tree(design)
    return design


@pytest.mark.parametrize("start_y", [-40, -1, 0, 2])
def test_a_side_street_joins_whether_it_crosses_touches_or_falls_short(tmp_path, start_y):
    design = designed(tmp_path, [MAIN, ("LineString", [(150, start_y), (150, 200)])], [(160, 190)])
    assert not design.pipes.easement.any()
    assert design.pipes.length_m.sum() == pytest.approx(150 + 190, abs=3)


def test_a_detached_street_and_an_outlet_off_the_streets_get_flagged_easements(tmp_path):
    design = designed(tmp_path, [MAIN, ("LineString", [(200, 80), (200, 250)])], [(210, 240)], outlet=(0, -40))
    assert design.pipes[design.pipes.easement.astype(bool)].length_m.sum() == pytest.approx(80 + 40, abs=3)
    assert any("easement" in warning for warning in design.summary["warnings"])


def test_a_far_parcel_gets_a_spur_and_one_too_far_gets_a_reason(tmp_path):
    design = designed(tmp_path, [MAIN], [(100, 10), (150, 200), (290, 450)])
    assert list(design.connections.status) == ["gravity", "gravity", "unserved"]
    assert "450 m" in design.connections.reason[2]
    assert design.pipes.easement.any()
    assert list(design.checks.rule[design.checks.status == "fail"]) == ["coverage"]


def test_digitised_vertices_do_not_become_manholes(tmp_path):
    x = np.arange(0, 301, 2.0)
    design = designed(tmp_path, [("LineString", np.column_stack([x, 0.4 * np.sin(x)]))], [(299, 10)])
    assert len(design.pipes) <= 4


def test_a_street_without_parcels_gets_no_sewer(tmp_path):
    design = designed(tmp_path, [MAIN, ("LineString", [(150, 0), (150, 200)])], [(280, 10)])
    assert (design.nodes.y == towns.NORTH_M).all()


def test_a_coarse_terrain_is_a_warning(tmp_path):
    towns.write_site(tmp_path, [MAIN], [("Point", (200, 10))], slope)
    towns.write_terrain(tmp_path / "terrain.tif", slope, 300, 30, cell_m=30)
    design = modelgen.design(towns.write_project(tmp_path), run="none")
    assert any("too coarse" in warning for warning in design.summary["warnings"])
    assert any("too coarse" in line.text("en") for line in design_banner(design._outcome).lines)


def test_a_site_with_no_parcel_in_reach_is_infeasible_and_still_written(tmp_path):
    towns.write_site(tmp_path, [MAIN], [("Point", (200, 400))], slope)
    design = modelgen.design(towns.write_project(tmp_path))
    assert design.status == "infeasible"
    assert (design.write(tmp_path / "out") / "report.html").exists()
