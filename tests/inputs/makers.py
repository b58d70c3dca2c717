"""Small input files for the tests."""

from pathlib import Path

import numpy as np
import pyogrio.raw
import pytest
import rasterio
import shapely
from affine import Affine
from pyproj import Transformer

from modelgen.domain.site import Project
from modelgen.errors import InputError
from modelgen.inputs import read_project

UTM = "EPSG:32614"
X0, Y0 = 500_000.0, 2_200_000.0
STREET = shapely.LineString([(X0, Y0), (X0 + 200, Y0)])
HOUSES = [shapely.Point(X0 + 50, Y0 + 10), shapely.Point(X0 + 150, Y0 - 10)]
GRID = Affine(10, 0, X0 - 100, 0, -10, Y0 + 100)

MANHOLES = "id,ground_m\n1,102.5\n2,101.25\n3,100\n"
PIPES = "from,to,length_m,parcels\n1,2,50.5,4\n2,3,60,2\n"


def plane_m(x, y):
    return 100 + 0.02 * (x - X0) + 0.01 * (y - Y0)


def grid_levels():
    columns, rows = np.meshgrid(np.arange(40) + 0.5, np.arange(20) + 0.5)
    return plane_m(GRID.c + 10 * columns, GRID.f - 10 * rows)


def reprojected(geometries, crs):
    move = Transformer.from_crs(UTM, crs, always_xy=True).transform
    return shapely.transform(geometries, move, interleaved=False)


def write_layer(path: Path, geometries, crs=UTM, layer=None, **fields) -> None:
    columns = [np.array(v, object if isinstance(v[0], str) else None) for v in fields.values()]
    wkb = shapely.to_wkb(np.array(geometries, object))
    pyogrio.raw.write(str(path), wkb, columns, list(fields), crs=crs, layer=layer, geometry_type="Unknown")


def write_dem(path: Path, levels, crs=UTM, transform=GRID, scale=1.0, offset=0.0, **options) -> None:
    height, width = levels.shape
    with rasterio.open(path, "w", "GTiff", width, height, 1, crs, transform, levels.dtype, **options) as dem:
        dem.write(levels, 1)
        dem.scales, dem.offsets = [scale], [offset]


def site_project(
    folder: Path,
    *,
    top="",
    streets='"streets.gpkg"',
    parcels='"parcels.gpkg"',
    terrain='"dem.tif"',
    outlet=f"x = {X0}\ny = {Y0}",
    **more,
) -> Path:
    """A project in which every file that the test has not written is a plain one."""
    for name, geometries in (("streets.gpkg", [STREET]), ("parcels.gpkg", HOUSES)):
        if not (folder / name).exists():
            write_layer(folder / name, geometries)
    if not (folder / "dem.tif").exists():
        write_dem(folder / "dem.tif", grid_levels())
    keys = {"streets": streets, "parcels": parcels, "terrain": terrain, **more}
    site = "".join(f"{key} = {value}\n" for key, value in keys.items() if value)
    text = f"{top}\n[site]\n{site}[[outlets]]\n{outlet}"
    (folder / "project.toml").write_text(text, encoding="utf-8")
    return folder / "project.toml"


def network_project(folder: Path, manholes=MANHOLES, pipes=PIPES, *, top="", encoding="utf-8") -> Path:
    (folder / "manholes.csv").write_bytes(manholes.encode(encoding))
    (folder / "pipes.csv").write_bytes(pipes.encode(encoding))
    text = f'{top}\n[network]\nmanholes = "manholes.csv"\npipes = "pipes.csv"\n'
    (folder / "project.toml").write_bytes(text.encode(encoding))
    return folder / "project.toml"


def refusal(path: Path) -> str:
    with pytest.raises(InputError) as caught:
        read_project(path, "en")
    assert caught.value.text("es") != str(caught.value)
    return str(caught.value)


def notices(project: Project) -> dict:
    assert all(n.message.text("es") != n.message.text("en") for n in project.notices)
    return {n.message.key.removeprefix("input."): n for n in project.notices}
