"""Ground that cannot be right is found before it is used."""

import shutil

import numpy as np
import pyogrio
import pytest
import shapely
from scipy.spatial import KDTree

import modelgen
from modelgen.inputs import read_project
from modelgen.inputs.site.terrain.cells import _nearest_cells
from tests.inputs import grounds
from tests.inputs.makers import X0, Y0, grid_levels, plane_m, refusal, site_project, write_dem, write_layer
from tests.paths import ROOT

FAULTS = ROOT / "tests/inputs/faults"
GRID = np.array([(X0 + x, Y0 + y, plane_m(X0 + x, Y0 + y)) for x in range(-40, 250, 20) for y in range(-60, 61, 20)])
MIDDLE = 52


def surveyed(folder, xyz, options="", codes=None, header="punto,este,norte,cota,Descripción\n"):
    rows = [f"{at + 1},{x},{y},{z},{codes[at] if codes else ''}" for at, (x, y, z) in enumerate(xyz)]
    (folder / "puntos.csv").write_text(header + "\n".join(rows), encoding="utf-8")
    return site_project(folder, terrain=f'{{ path = "puntos.csv"{options} }}')


def contoured(folder, lines, options=""):
    (folder / "curvas.gpkg").unlink(missing_ok=True)
    write_layer(
        folder / "curvas.gpkg", [shapely.LineString(xyz) if len(xyz) > 1 else shapely.Point(xyz[0]) for xyz in lines]
    )
    return site_project(folder, terrain=f'{{ path = "curvas.gpkg"{options} }}')


def read(path):
    """The ground at some points, and what was said of it."""
    project = read_project(path, "en")
    said = [n for n in project.notices if n.message.key.startswith(("ground.", "input.levels"))]
    assert all(n.message.text("es") != n.message.text("en") for n in said)
    return lambda xyz: project.site.terrain.elevation_m(*np.atleast_2d(xyz)[:, :2].T), said


def text(said):
    return "\n".join(notice.message.text("en") for notice in said)


def with_level(xyz, at, level_m):
    changed = np.array(xyz, float)
    changed[at, 2] = level_m
    return changed


def straight_contours(vertices=5):
    return [
        np.array([(X0 + 25 * (z - 100), Y0 + y, z) for y in np.linspace(-80, 80, vertices)]) for z in range(98, 111)
    ]


def test_the_spike_is_named_replaced_and_mapped(tmp_path):
    folder = modelgen.design(FAULTS / "survey-spike/project.toml", run="none", lang="en").write(tmp_path / "out")
    nodes, marked = (pyogrio.read_dataframe(folder / "network.gpkg", layer=name) for name in ("nodes", "warnings"))
    assert list(nodes.ground_m) == pytest.approx(list(100 + 0.02 * (nodes.x - X0)), abs=0.01)
    (spike,) = marked[marked.message.str.contains("112.00 m")].itertuples()
    assert "point 16 (row 18)" in spike.message and (spike.geometry.x, spike.geometry.y) == (500100, 2199997)


def test_a_contour_takes_the_level_of_its_only_vertex_that_has_one():
    level_m, said = read(FAULTS / "contour-level-on-first-vertex/project.toml")
    assert level_m([(X0, Y0), (X0 + 100, Y0), (X0 + 200, Y0)]) == pytest.approx([100, 102, 100])
    assert "(11)" in text(said)


def test_too_many_points_are_refused_before_any_is_read(tmp_path):
    shutil.copytree(FAULTS / "survey-2.1M-slow-refusal", tmp_path, dirs_exist_ok=True)
    # Read row by row, the open quote would be the complaint.
    (tmp_path / "s.csv").write_text('x,y,z\n"' + "1,2,3\n" * 2_100_000)
    assert "the terrain has 2100000 points" in refusal(tmp_path / "project.toml")


@pytest.mark.parametrize(("off_m", "found"), [(2.4, False), (2.6, True), (-2.6, True), (900, True)])
def test_the_least_spike_on_even_ground(tmp_path, off_m, found):
    level_m, said = read(surveyed(tmp_path, with_level(GRID, MIDDLE, GRID[MIDDLE, 2] + off_m)))
    assert bool(said) == found
    assert level_m(GRID[MIDDLE]) == pytest.approx(GRID[MIDDLE, 2] + off_m * (not found), abs=0.01)


def test_a_true_level_can_be_kept(tmp_path):
    level_m, said = read(surveyed(tmp_path, with_level(GRID, MIDDLE, 120), ", repair = false"))
    assert level_m(GRID[MIDDLE]) == pytest.approx(120) and "used as it is" in text(said)


def test_several_blunders_are_totalled(tmp_path):
    xyz = with_level(with_level(with_level(GRID, MIDDLE, 1020), MIDDLE + 1, 110), 0, 90)
    level_m, said = read(surveyed(tmp_path, xyz))
    assert level_m(GRID) == pytest.approx(GRID[:, 2], abs=0.05) and "3 corrected" in text(said)


def test_a_summit_is_no_spike(tmp_path):
    xyz = GRID.copy()
    xyz[:, 2] = 130 - 0.3 * np.hypot(*(GRID - GRID[MIDDLE])[:, :2].T)
    assert read(surveyed(tmp_path, xyz))[0](xyz[MIDDLE]) == pytest.approx(130)


def test_of_two_levels_at_one_place_the_ground_chooses(tmp_path):
    level_m, said = read(surveyed(tmp_path, [*GRID, GRID[MIDDLE] + (0, 0, 1.5)]))
    assert level_m(GRID[MIDDLE]) == pytest.approx(GRID[MIDDLE, 2]) and f"point {len(GRID) + 1} " in text(said)


def test_two_levels_that_the_ground_cannot_choose_between_are_refused(tmp_path):
    xyz = [*with_level(GRID, MIDDLE, GRID[MIDDLE, 2] - 1), GRID[MIDDLE] + (0, 0, 1)]
    assert "bears out neither" in refusal(surveyed(tmp_path, xyz))
    assert read(surveyed(tmp_path, xyz, ", repair = false"))[0](GRID[MIDDLE]) == pytest.approx(GRID[MIDDLE, 2])


def test_the_top_and_foot_of_a_wall_at_one_place_stop_nothing(tmp_path):
    xyz = GRID + (GRID[:, :1] > X0 + 100) * (0, 0, 6)
    tops = GRID[GRID[:, 0] == X0 + 100] + (0, 0, 6)
    level_m, said = read(surveyed(tmp_path, [*xyz, *tops]))
    away = np.abs(xyz[:, 0] - X0 - 100) > 1
    assert level_m(xyz[away]) == pytest.approx(xyz[away, 2]) and "two different levels (7)" in text(said)


@pytest.mark.parametrize("blank", [52, 53])
def test_a_file_that_is_mostly_without_levels_is_refused(tmp_path, blank):
    xyz = with_level(GRID, np.random.default_rng(0).permutation(len(GRID))[:blank], 0)
    if 2 * blank > len(GRID):
        assert f"{blank} of its 105 points" in refusal(surveyed(tmp_path, xyz))
    level_m, said = read(surveyed(tmp_path, xyz, ", partial = true" * (blank > 52)))
    assert level_m(GRID[MIDDLE]) == pytest.approx(GRID[MIDDLE, 2]) and f"{blank} of 105" in text(said)


@pytest.mark.parametrize(
    ("header", "where"),
    [
        ("punto,este,norte,cota,Descripción\n", "descripcion <> 'cable'"),
        ("punto,este,norte,cota,Descripción\n", "code NOT IN ('CABLE', 'BM')"),
        ("", "code NOT LIKE 'CAB%'"),
    ],
)
def test_rows_are_filtered_by_their_code(tmp_path, header, where):
    wires = np.add(GRID[40:60], (3, -3, 2))[GRID[40:60, 1] > Y0 - 60]
    codes = ["TN", ""] * 52 + ["TN"] + ["CABLE"] * len(wires)
    path = surveyed(tmp_path, [*GRID, *wires], f', where = "{where}"', codes, header)
    assert read(path)[0](wires) == pytest.approx(plane_m(*wires[:, :2].T))


@pytest.mark.parametrize(("mark", "delimiter"), [(".", ","), (",", ";")])
def test_a_long_list_reads_as_a_short_one_does(tmp_path, mark, delimiter):
    x, y = np.random.default_rng(1).uniform((X0 - 50, Y0 - 50), (X0 + 250, Y0 + 50), (3000, 2)).T
    rows = [delimiter.join(f"{value:.3f}".replace(".", mark) for value in row) for row in np.c_[x, y, plane_m(x, y)]]
    path = surveyed(tmp_path, [], header="\n".join([delimiter.join("xyz"), *rows]))
    assert read(path)[0](GRID[MIDDLE]) == pytest.approx(GRID[MIDDLE, 2], abs=0.002)
    rows[2000] += "x"
    assert "row 2002" in refusal(surveyed(tmp_path, [], header="\n".join([delimiter.join("xyz"), *rows])))


@pytest.mark.parametrize("cell", [(10, 15), (0, 15), (19, 39)])
@pytest.mark.parametrize("off_m", [5, -40])
def test_a_spike_in_a_dem(tmp_path, cell, off_m):
    levels = grid_levels()
    levels[cell] += off_m
    write_dem(tmp_path / "dem.tif", levels)
    level_m, said = read(site_project(tmp_path))
    place = X0 - 95 + 10 * cell[1], Y0 + 95 - 10 * cell[0]
    assert level_m(place) == pytest.approx(plane_m(*place), abs=0.01) and said[0].places == (place,)


@pytest.mark.parametrize(
    ("vertices", "level_m"), [(2, 109), (2, 0), (slice(None), 109), (slice(None), 1040), (slice(None), 0)]
)
def test_a_contour_or_a_vertex_of_it_at_the_wrong_level(tmp_path, vertices, level_m):
    lines = straight_contours()
    lines[6] = with_level(lines[6], vertices, level_m)
    ground_m, said = read(contoured(tmp_path, lines))
    assert ground_m(lines[6]) == pytest.approx(104, abs=0.01) and said


def test_a_contour_of_two_vertices_that_disagree_is_named(tmp_path):
    lines = straight_contours(2)
    lines[6][1, 2] = 110
    assert "feature 7" in text(read(contoured(tmp_path, lines))[1])


def test_a_sloping_line_and_a_spot_height_among_contours_are_kept(tmp_path):
    road, spot = np.array([(X0 + x, Y0 + 30, 100 + x / 25) for x in (5, 90, 195)]), np.array([(X0 + 60, Y0, 102.9)])
    level_m, said = read(contoured(tmp_path, [*straight_contours(), road, spot]))
    assert level_m([*road, *spot]) == pytest.approx([100.2, 103.6, 107.8, 102.9]) and "feature" not in text(said)


def test_a_spot_height_among_contours_that_cannot_be(tmp_path):
    level_m, said = read(contoured(tmp_path, [*straight_contours(), np.array([(X0 + 60, Y0, 201.0)])]))
    assert level_m((X0 + 60, Y0)) == pytest.approx(102.4) and "201.00 m" in text(said)


def is_named(said, shape):
    return any(shape.distance(shapely.Point(place)) < 1 for notice in said for place in notice.places)


@pytest.mark.parametrize("kind", grounds.KINDS)
@pytest.mark.parametrize("seed", range(15))
def test_a_blunder_in_a_random_survey_is_named_or_harmless(tmp_path, seed, kind):
    rng = np.random.default_rng(seed)
    xyz = grounds.survey(rng, grounds.ground(rng, kind))
    clean = read(surveyed(tmp_path, xyz))[1]  # broken ground is not refused
    assert kind != "smooth" or not clean
    at = rng.integers(len(xyz))
    level_m, said = read(surveyed(tmp_path, with_level(xyz, at, xyz[at, 2] + grounds.blunder_m(rng))))
    if kind == "smooth":
        assert is_named(said, shapely.Point(xyz[at])) and level_m(xyz[at]) == pytest.approx(xyz[at, 2], abs=1.5)
    elif not is_named(said, shapely.Point(xyz[at])):
        # Beside a step, a blunder that lands on the other side's level only moves the step by one point.
        around_m = xyz[np.argsort(np.hypot(*(xyz - xyz[at])[:, :2].T))[:7], 2]
        assert around_m.min() - 2.5 <= level_m(xyz[at])[0] <= around_m.max() + 2.5


@pytest.mark.parametrize("kind", grounds.KINDS)
@pytest.mark.parametrize("seed", range(8))
def test_a_blunder_in_random_contours_is_named_or_harmless(tmp_path, seed, kind):
    rng = np.random.default_rng(seed)
    lines = grounds.contours(rng, grounds.ground(rng, kind))
    clean_m, clean = read(contoured(tmp_path, lines))
    assert not any(notice.message.key in ("ground.replaced", "ground.dropped") for notice in clean)
    at = rng.integers(len(lines))
    vertices = rng.integers(len(lines[at])) if seed % 2 else slice(None)
    line = with_level(lines[at], vertices, lines[at][0, 2] + grounds.blunder_m(rng))
    level_m, said = read(contoured(tmp_path, [*lines[:at], line, *lines[at + 1 :]]))
    # An outermost contour that slips by one interval repeats its neighbour, and draws ground that could be.
    interval_m = np.diff(np.unique([xyz[0, 2] for xyz in lines])).min()
    could_be = not seed % 2 and abs(line[0, 2] - lines[at][0, 2]) == pytest.approx(interval_m)
    assert (
        is_named(said, shapely.LineString(line)) or level_m(line) == pytest.approx(clean_m(line), abs=0.5) or could_be
    )


def test_a_contour_with_higher_ground_on_both_sides_names_its_neighbours(tmp_path):
    lines = [np.array([(X0 + 8 * (z - 100), Y0 + y, z) for y in (-80, 80)]) for z in range(95, 130, 5)]
    lines[0][:, 2] = 105
    said = text(read(contoured(tmp_path, lines))[1])
    assert "feature 1," in said and "feature 3," in said


@pytest.mark.parametrize(
    ("rows", "options", "verdict"),
    [([52, 53], "", "partly_verified"), ([52, 53], ", repair = false", "complies"), ([48, 55], "", "complies")],
    ids=["by the street", "confirmed", "far from it"],
)
def test_a_doubtful_level_by_a_pipe_keeps_a_design_from_complying(tmp_path, rows, options, verdict):
    xyz = GRID.copy()
    xyz[rows, 2] += 3  # two together could be a bank
    result = modelgen.design(surveyed(tmp_path, xyz, options), lang="en")
    assert result.verdict == verdict and any("used as it is" in warning for warning in result.summary["warnings"])


def test_a_filter_on_codes_that_are_not_there_is_refused(tmp_path):
    assert "no such column: code" in refusal(surveyed(tmp_path, GRID, ''', where = "code <> 'TREE'"'''))


@pytest.mark.parametrize("shape", [(3, 3), (3, 12), (9, 7)])
def test_a_cell_is_held_against_its_nearest_neighbours_even_at_an_edge(shape):
    places = np.argwhere(np.ones(shape))
    count = min(17, len(places))
    found = _nearest_cells(shape, np.arange(len(places)), count)
    distances = np.linalg.norm(places[found] - places[:, None], axis=2)
    assert distances == pytest.approx(KDTree(places).query(places, count)[0])
    assert all(len(set(row)) == count for row in found.tolist())
