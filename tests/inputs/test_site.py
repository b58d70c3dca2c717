import sqlite3
from contextlib import closing

import numpy as np
import pytest
import shapely

from modelgen.inputs import read_project
from tests.inputs.makers import (
    HOUSES,
    STREET,
    X0,
    Y0,
    notices,
    refusal,
    reprojected,
    site_project,
    write_layer,
)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
@pytest.mark.parametrize("crs", ["EPSG:32614", "EPSG:4326", "EPSG:3857"])
def test_any_format_and_crs(tmp_path, suffix, crs):
    write_layer(tmp_path / f"calles.{suffix}", reprojected([STREET], crs), crs)
    write_layer(tmp_path / f"lotes.{suffix}", reprojected(HOUSES, crs), crs)
    project = read_project(site_project(tmp_path, streets=f'"calles.{suffix}"', parcels=f'"lotes.{suffix}"'))
    assert project.crs == "EPSG:32614"
    assert project.site.streets[0].line.equals_exact(STREET, 0.02)
    assert [(p.id, p.people) for p in project.site.parcels] == [("1", 3.7), ("2", 3.7)]
    assert project.site.parcels[1].geometry.distance(HOUSES[1]) < 0.02


def test_multipart_streets_with_z_and_bridges(tmp_path):
    double = shapely.force_3d(shapely.MultiLineString([STREET, STREET.offset_curve(20)]), 5)
    write_layer(tmp_path / "streets.gpkg", [double, STREET, HOUSES[0]], Bridge=["no", "viaduct", ""])
    project = read_project(site_project(tmp_path))
    assert [(s.line.has_z, s.bridge) for s in project.site.streets] == [(False, False)] * 2 + [(False, True)]
    assert "streets_skipped" in notices(project)


def test_every_feature_is_one_parcel(tmp_path):
    bow_tie = shapely.Polygon([(X0, Y0), (X0 + 10, Y0 + 10), (X0 + 10, Y0), (X0, Y0 + 10)])
    outline = shapely.LineString(shapely.box(X0, Y0, X0 + 5, Y0 + 4).exterior.coords)
    write_layer(
        tmp_path / "parcels.gpkg",
        [bow_tie, None, shapely.MultiPoint(HOUSES), outline],
        clave=["A", "B", "B", "ñ 4"],
        HAB=[5, np.nan, 0, 2],
        uso=["Comercial", "", "Escuela", "baldío"],
        q=["0,25", "", "", ""],
        fosa=["Sí", "no", "", "1"],
        salida=[99.5, np.nan, np.nan, np.nan],
    )
    options = 'id_field="clave", people_field="hab", use_field="uso", flow_field="q", tank_field="fosa"'
    parcels = f'{{ path="parcels.gpkg", {options}, tank_outlet_field="salida" }}'
    project = read_project(site_project(tmp_path, parcels=parcels))
    read = project.site.parcels
    assert [(p.id, p.people, p.use, p.extra_flow_lps, p.has_tank, p.tank_outlet_m) for p in read] == [
        ("A", 5, "commercial", 0.25, True, 99.5),
        ("B#2", 3.7, "domestic", 0, False, None),
        ("B#3", 0, "institutional", 0, False, None),
        ("ñ 4", 2, "domestic", 0, True, None),
    ]
    assert [p.geometry and p.geometry.area for p in read] == [50, None, 0, 20]
    assert [p.problem is not None for p in read] == [False, True, False, False]
    assert set(notices(project)) == {"parcels_repaired", "people_blank", "parcel_ids", "use_unknown"}


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"streets": '"town.gpkg"'}, "several layers or sheets: calles, lotes"),
        ({"streets": '{ path = "town.gpkg", layer = "roads" }'}, "Use one of: calles, lotes"),
        ({"streets": '"parcels.gpkg"'}, "no lines"),
        ({"streets": '"dem.tif"'}, "not a GeoPackage"),
        ({"parcels": '"streets.gpkg"'}, "only open lines"),
        ({"parcels": '{ path="town.gpkg", layer="LOTES", people_field="p" }'}, "Use one of: hab"),
        (
            {"parcels": '{ path="town.gpkg", layer="lotes", people_field="hab" }'},
            "feature 2, attribute 'hab'",
        ),
        ({"top": 'crs = "EPSG:4326"'}, "not projected in metres"),
        ({"top": 'crs = "EPSG:3857"'}, 'Use "EPSG:32614"'),
        ({"top": 'crs = "utm"'}, "not a known CRS"),
        ({"outlet": f"x = {Y0}\ny = {X0}"}, "wrong way round"),
        ({"outlet": "lon = 19.9\nlat = -9"}, "far from the streets"),
        ({"outlet": "x = -99.0001\ny = 19.8965"}, "Write lon = -99.0001 and lat = 19.8965"),
        ({"outlet": "x = 19.8965\ny = -99.0001"}, "Write lon = -99.0001 and lat = 19.8965"),
        ({"outlet": "x = 20\ny = 30"}, "far from the streets"),
    ],
)
def test_mistakes_are_explained(tmp_path, options, expected):
    write_layer(tmp_path / "town.gpkg", [STREET], layer="calles")
    write_layer(tmp_path / "town.gpkg", HOUSES, layer="lotes", hab=[3, -1])
    assert expected in refusal(site_project(tmp_path, **options))


def test_parcels_in_the_wrong_zone(tmp_path):
    write_layer(tmp_path / "parcels.gpkg", HOUSES, "EPSG:32615")
    assert "km from the streets" in refusal(site_project(tmp_path))


def test_outlet_by_longitude_and_latitude(tmp_path):
    point = reprojected(shapely.Point(X0 + 7, Y0), "EPSG:4326")
    project = read_project(site_project(tmp_path, outlet=f"lon = {point.x}\nlat = {point.y}\ninvert_m = 97"))
    (outlet,) = project.site.outlets
    assert (outlet.x, outlet.y, outlet.invert_m) == pytest.approx((X0 + 7, Y0, 97), abs=0.001)


def test_shapefile_with_missing_parts(tmp_path):
    write_layer(tmp_path / "lots.shp", HOUSES)
    path = site_project(tmp_path, parcels='"lots.shp"')
    (tmp_path / "lots.prj").unlink()
    project = read_project(path)
    assert project.site.parcels[0].geometry == HOUSES[0]
    assert "crs_assumed" in notices(project)
    (tmp_path / "lots.shx").unlink()
    assert "lacks lots.shx" in refusal(path)


@pytest.mark.parametrize("name", ["lots.gpkg", "lots.geojson", "lots.shp"])
def test_truncated_layer(tmp_path, name):
    write_layer(tmp_path / name, HOUSES)
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:130])
    assert "cannot be read" in refusal(site_project(tmp_path, parcels=f'"{name}"'))


def test_inputs_are_left_as_they_were(tmp_path):
    folder = tmp_path / "diseño cad!"
    folder.mkdir()
    for file in site_project(tmp_path).parent.glob("*.*"):
        file.rename(folder / file.name)
    with closing(sqlite3.connect(folder / "streets.gpkg")) as database:
        database.execute("PRAGMA journal_mode=WAL")  # as QGIS leaves it
    before = {file: file.read_bytes() for file in folder.iterdir()}
    read_project(folder / "project.toml")
    assert {file: file.read_bytes() for file in folder.iterdir()} == before
