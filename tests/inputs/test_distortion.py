"""A working CRS that was made for another place."""

import pytest
from pyproj import Geod, Transformer

from modelgen.inputs import read_project
from tests.inputs.makers import HOUSES, STREET, network_project, notices, reprojected, site_project, write_layer

OUTLET = "lon = -99\nlat = 19.8964"


def network(folder, crs, x, y, columns="x,y", step=50):
    manholes = f"id,ground_m,{columns}\n1,102,{x},{y}\n2,101,{x + step},{y}\n3,100,{x + 2 * step},{y}\n"
    return notices(read_project(network_project(folder, manholes, top=f'crs = "{crs}"')))


@pytest.mark.parametrize("crs", ["EPSG:32613", "EPSG:32615"])
def test_the_next_zone_gets_one_warning_with_the_true_error(tmp_path, crs):
    project = read_project(site_project(tmp_path, top=f'crs = "{crs}"', outlet=OUTLET))
    (told,) = [notice.message for notice in project.notices if notice.message.key == "input.crs_outside"]
    true_m = Geod(ellps="WGS84").geometry_length(reprojected(STREET, "EPSG:4326"))
    assert told.values["error"] == pytest.approx(100 * (project.site.streets[0].line.length / true_m - 1), abs=0.005)
    assert 'UTM zone 14N: set crs = "EPSG:32614"' in told.text("en")
    assert project.crs == crs


def test_layers_that_come_in_the_next_zone_are_told_too(tmp_path):
    write_layer(tmp_path / "streets.gpkg", reprojected([STREET], "EPSG:32615"), "EPSG:32615")
    write_layer(tmp_path / "parcels.gpkg", HOUSES)
    assert "crs_outside" in notices(read_project(site_project(tmp_path, outlet=OUTLET)))
    assert "crs_outside" not in notices(read_project(site_project(tmp_path, top='crs = "EPSG:32614"')))


def test_a_national_grid_is_at_home_in_its_country(tmp_path):
    x, y = Transformer.from_crs(4326, 6372, always_xy=True).transform(-102, 23.5)  # 0.55 % short
    assert "crs_outside" not in network(tmp_path, "EPSG:6372", x, y)


@pytest.mark.parametrize(("lon", "warned"), [(-95.55, False), (-95.45, True), (-102.45, False), (-102.55, True)])
def test_a_town_just_over_the_edge_of_its_zone_is_let_be(tmp_path, lon, warned):
    assert ("crs_outside" in network(tmp_path, "EPSG:32614", lon, 19.9, "lon,lat", 0.0005)) == warned


def test_bare_coordinates_show_it_only_outside_the_zone(tmp_path):
    assert "crs_outside" not in network(tmp_path, "EPSG:32614", 700_000, 2_200_000)
    assert network(tmp_path, "EPSG:32614", 1_130_000, 2_200_000)["crs_outside"].message.values["zone"] == "15N"
    assert "crs_nowhere" in network(tmp_path, "EPSG:32614", 50_000_000, 2_200_000)
