"""``init`` in a folder that already holds data."""

import ezdxf
import pytest
import shapely

import modelgen
from modelgen.domain.layout import pipes_of
from modelgen.inputs import read_project
from tests.inputs.makers import (
    HOUSES,
    MANHOLES,
    PIPES,
    STREET,
    UTM,
    X0,
    Y0,
    grid_levels,
    reprojected,
    write_dem,
    write_layer,
)


def proposed(folder, lang="en"):
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    said = []
    path = modelgen.init(folder, lang=lang, tell=said.append)
    assert {p: p.read_bytes() for p in folder.rglob("*") if p.is_file() and p != path} == before
    return path, path.read_text(encoding="utf-8"), said[0]


@pytest.mark.parametrize(("lang", "guess"), [("en", "A GUESS"), ("es", "SUPOSICIÓN")])
def test_layers_by_name_and_an_outlet_in_the_working_crs(tmp_path, lang, guess):
    (tmp_path / "topografía").mkdir()
    write_dem(tmp_path / "topografía" / "hoja.tif", grid_levels())
    for name, shapes in {"Ríos": [STREET] * 3, "Calles": [STREET], "Capa1": [STREET] * 2, "Viviendas": HOUSES}.items():
        write_layer(tmp_path / "pueblo.gpkg", reprojected(shapes, "EPSG:4326"), "EPSG:4326", name)
    (tmp_path / "plano.dwg").write_bytes(b"AC1032")
    path, text, said = proposed(tmp_path, lang)
    assert '\nstreets = { path = "pueblo.gpkg", layer = "Calles" }' in text
    assert '# streets = { path = "pueblo.gpkg", layer = "Capa1" }' in text
    assert guess in text
    assert "plano.dwg" in said
    project = read_project(path)
    assert (project.crs, project.language) == (UTM, lang)
    assert [(outlet.x, outlet.y) for outlet in project.site.outlets] == [(X0, Y0)]


@pytest.mark.parametrize("gap_m", [0, 30])
def test_a_neighbourhood_apart_is_pointed_out(tmp_path, gap_m):
    write_dem(tmp_path / "dem.tif", grid_levels())
    write_layer(tmp_path / "calles.gpkg", [STREET, shapely.LineString([(X0, Y0 + gap_m), (X0, Y0 + 90)])])
    write_layer(tmp_path / "lotes.gpkg", [*HOUSES, shapely.Point(X0 + 10, Y0 + 80)])
    assert ("do not join the outlet's: 1." in proposed(tmp_path)[2]) == bool(gap_m)


def test_a_drawing_and_a_survey_table(tmp_path):
    drawing = ezdxf.new(units=6)
    space = drawing.modelspace()
    space.add_line((0, 0), (200, 0), dxfattribs={"layer": "EJES"})
    for x in (20, 150):
        corners = shapely.box(x, 5, x + 10, 25).exterior.coords[:-1]
        space.add_lwpolyline(corners, close=True, dxfattribs={"layer": "LOTES"})
    drawing.saveas(tmp_path / "plano.dxf")
    (tmp_path / "p.csv").write_text("Este;Norte;Cota\n-20;-50;12\n-20;50;12\n220;50;9,5\n220;-50;9,5\n")
    path, _, said = proposed(tmp_path)
    site = read_project(path).site
    assert (len(site.parcels), site.outlets[0].x) == (2, 200)
    assert "no CRS" in said


def test_network_tables_by_their_columns(tmp_path):
    (tmp_path / "a.csv").write_text(PIPES)
    (tmp_path / "b.csv").write_text(MANHOLES)
    assert len(pipes_of(read_project(proposed(tmp_path)[0]).drawn)) == 2


def test_what_is_missing_is_said(tmp_path):
    write_layer(tmp_path / "calles.gpkg", [STREET])
    said = proposed(tmp_path)[2]
    assert all(part in said for part in ("for 'terrain'", "'population'", "No outlet"))
