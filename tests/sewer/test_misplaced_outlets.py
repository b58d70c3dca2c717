"""Outlets that are typed wrong, or lie beyond the survey."""

import re

import geopandas
import pytest

import modelgen
from modelgen.cli.console import show_design
from tests.projects import failures, slope, town

EDGE_X = -60  # of the terrain that the town is given


def designed(folder, outlet, **options):
    return modelgen.design(town(folder, slope, (2, 1), [outlet]), effort="quick", **{"run": "none", **options})


@pytest.mark.parametrize(("beyond_m", "known"), [(-20, True), (7, True), (13, False)])
def test_an_outfall_off_the_terrain_is_not_verified(tmp_path, beyond_m, known):
    design = designed(tmp_path, (EDGE_X - beyond_m, 0))
    assert ("ground_known" not in failures(design, "not_evaluated")) == known


def test_levels_given_in_the_layout_verify_it(tmp_path):
    design = designed(tmp_path, (-300, 0), run="peak")
    assert design.verdict == "partly_verified"
    (gap,) = design.summary["gaps"]
    assert int(re.findall(r"About (\d+) m of new pipe", gap)[0]) == pytest.approx(240, abs=5)
    layout = design.write(tmp_path / "out") / "layout.gpkg"
    nodes = geopandas.read_file(layout, layer="nodes")
    x = nodes.geometry.x - nodes.geometry.x.min() - 300
    nodes["ground_m"] = slope(x, 0).where(x < EDGE_X)
    nodes.to_file(layout, layer="nodes")
    assert designed(tmp_path, (-300, 0), run="peak", layout=layout).verdict == "complies"


def test_the_console_says_under_the_verdict_why_it_is_incomplete(tmp_path, capsys):
    summary = designed(tmp_path, (-300, 0), run="peak").summary
    show_design(summary | {"warnings": ["Another warning."] * 9 + summary["warnings"]}, tmp_path, "en")
    lines = capsys.readouterr().out.splitlines()
    assert [at for at, line in enumerate(lines) if "off the terrain model" in line] == [1]


@pytest.mark.parametrize(("invert_m", "warned"), [(85.1, False), (84.9, True)])
def test_a_depth_typed_for_the_receivers_level(tmp_path, invert_m, warned):
    warnings = designed(tmp_path, (0, 0, invert_m)).summary["warnings"]
    assert any("a level and not a depth" in warning for warning in warnings) == warned
