"""Streets, parcels, terrain and outlets, brought into one CRS."""

import numpy as np
import shapely
from pyproj import CRS

from modelgen.domain.exhibits import Point
from modelgen.domain.site import Floats, Outlet, Site
from modelgen.errors import InputError
from modelgen.inputs.crs import WGS84, crs_name, in_metres, keeps_lengths, moved, stated_crs, utm_zone
from modelgen.inputs.parcels import parcels_of
from modelgen.inputs.project_file import ProjectFile, SiteTable
from modelgen.inputs.reading import Reading
from modelgen.inputs.streets import streets_of
from modelgen.inputs.terrain import read_terrain
from modelgen.inputs.vectors import Geometries, Layer, places, read_layer
from modelgen.messages import msg

_SURROUNDINGS_M = 1_000  # streets this near the parcels and outlets may carry a sewer
_ELSEWHERE_M = 20_000  # farther than this is a mistake in the coordinates, not a long outfall


def read_site(table: SiteTable, file: ProjectFile, reading: Reading) -> tuple[Site, str | None]:
    street_layer = read_layer(reading.file(table.streets.path, "site.streets"), table.streets, reading)
    parcel_layer = read_layer(reading.file(table.parcels.path, "site.parcels"), table.parcels, reading)
    terrain_path = reading.file(table.terrain.path, "site.terrain")
    crs = _working_crs(file.crs, [street_layer, parcel_layer], reading)

    streets = streets_of(street_layer.to(crs, reading), reading)
    parcels = parcels_of(parcel_layer.to(crs, reading), table.parcels, file.loads.people_per_parcel, reading)
    lines = np.array([street.line for street in streets])
    homes = places(np.array([parcel.geometry for parcel in parcels]))
    town = shapely.box(*shapely.total_bounds(lines))
    distances_m = shapely.distance(town, shapely.points(homes))
    if distances_m.min() > max(_SURROUNDINGS_M, file.layout.max_spur_m):
        problem = msg("input.layers_apart", km=distances_m.min() / 1000, other=street_layer.path.name)
        raise InputError(parcel_layer.path, None, problem)
    homes = homes[distances_m <= distances_m.min() + _ELSEWHERE_M]  # a stray one must not widen the DEM

    outlets = _outlets(file, crs, street_layer.crs, town, reading)
    area = _area(np.vstack([homes, [(outlet.x, outlet.y) for outlet in outlets]]), lines)
    terrain = read_terrain(terrain_path, table.terrain, crs, area, homes, reading)
    return Site(streets, parcels, terrain, outlets), crs_name(crs)


def _working_crs(stated: str | None, layers: list[Layer], reading: Reading) -> CRS | None:
    crs = stated_crs(stated, reading.path) if stated else None
    layer = next((layer for layer in layers if layer.crs), None)
    if layer is None or layer.crs is None:
        if crs is None:
            reading.warn(msg("input.crs_local"))
        return crs
    x, y = np.median(shapely.get_coordinates(layer.geometries), axis=0)
    lon, lat = moved((x, y), layer.crs, WGS84)
    if not (abs(lon) <= 360 and abs(lat) <= 90):
        raise InputError(layer.path, None, msg("input.crs_wrong"))
    utm = utm_zone(lon, lat)
    if crs is not None:
        if not keeps_lengths(crs, lon, lat):
            raise InputError(reading.path, "crs", msg("input.crs_distorts", given=stated, utm=crs_name(utm)))
        return crs
    if not in_metres(layer.crs):
        return utm
    if keeps_lengths(layer.crs, lon, lat):
        return layer.crs
    reading.warn(msg("input.crs_replaced", given=layer.crs.name, utm=crs_name(utm)))
    return utm


def _outlets(
    file: ProjectFile, crs: CRS | None, streets_crs: CRS | None, town: shapely.Polygon, reading: Reading
) -> list[Outlet]:
    def near(point: Point) -> bool:
        reach_m = max(_ELSEWHERE_M, file.layout.max_easement_m)
        return bool((np.abs(point) < 1e9).all() and town.distance(shapely.Point(point)) <= reach_m)

    outlets = []
    for number, table in enumerate(file.outlets, 1):
        key = f"outlets[{number}]"
        if table.lon is not None and table.lat is not None:
            if crs is None:
                raise InputError(reading.path, key, msg("input.outlet_needs_crs"))
            given, source = (table.lon, table.lat), WGS84
        else:
            assert table.x is not None and table.y is not None
            given = (table.x, table.y)
            # Where the streets' CRS was not kept, the user still reads coordinates off it.
            source = streets_crs if streets_crs and not near(given) else crs  # type: ignore[assignment]
        point = moved(given, source, crs)
        if not near(point):
            if near(given[::-1]) or near(moved(given[::-1], source, crs)):
                raise InputError(reading.path, key, msg("input.outlet_swapped"))
            centre = town.centroid
            problem = msg("input.outlet_far", x=centre.x, y=centre.y, crs=crs.name if crs else "local")
            raise InputError(reading.path, key, problem)
        outlets.append(Outlet(*point, table.invert_m))
    return outlets


def _area(points: Floats, lines: Geometries) -> Floats:
    """West, south, east and north of the ground that a design may need."""
    reach = np.concatenate([points.min(axis=0) - _SURROUNDINGS_M, points.max(axis=0) + _SURROUNDINGS_M])
    xy = np.vstack([points, shapely.get_coordinates(shapely.clip_by_rect(lines, *reach))])
    return np.concatenate([xy.min(axis=0) - 100, xy.max(axis=0) + 100])
