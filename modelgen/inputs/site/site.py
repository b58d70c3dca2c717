"""Streets, parcels, terrain and outlets, brought into one CRS."""

from contextlib import suppress
from itertools import combinations

import numpy as np
import shapely
from pyproj import CRS

from modelgen.domain.exhibits import Point
from modelgen.domain.site import Floats, LoadOrigin, Outlet, Parcel, Site
from modelgen.errors import InputError
from modelgen.inputs.drawn.columns import like_loads
from modelgen.inputs.formats.crs import WGS84, crs_name, in_metres, keeps_lengths, moved, stated_crs, utm_zone
from modelgen.inputs.formats.files import folded
from modelgen.inputs.formats.frames import Origin
from modelgen.inputs.formats.layers import Role
from modelgen.inputs.formats.vectors import Geometries, Layer, places, read_layer
from modelgen.inputs.project.project_file import ProjectFile, SiteTable, VectorSource
from modelgen.inputs.project.reading import Reading
from modelgen.inputs.site.boundary import boundary_of, within
from modelgen.inputs.site.clutter import require_town_sized, without_clutter
from modelgen.inputs.site.keep_out import zones_of
from modelgen.inputs.site.parcels import parcels_of
from modelgen.inputs.site.spread import spread
from modelgen.inputs.site.streets import streets_between, streets_of
from modelgen.inputs.site.terrain import is_raster, read_terrain, terrain_crs
from modelgen.messages import msg

_SURROUNDINGS_M = 1_000  # streets this near the parcels and outlets may carry a sewer
_ELSEWHERE_M = 20_000  # farther than this is a mistake in the coordinates, not a long outfall
_MISPLACED = ("layers_apart", "crs_wrong", "crs_distorts", "outlet_far", "outlet_swapped", "boundary_misses")


def read_site(table: SiteTable, file: ProjectFile, reading: Reading) -> tuple[Site, str | None]:
    sources: tuple[tuple[str, VectorSource | None, Role], ...] = (
        ("streets", table.streets, "lines"),
        ("parcels", table.parcels, "lots"),
        ("boundary", table.boundary, "areas"),
        ("keep_out", table.keep_out, "areas"),
    )
    layers = {
        key: read_layer(reading.origin(source.path, f"site.{key}"), source, reading, role)
        for key, source, role in sources
        if source
    }
    ground = reading.origin(table.terrain.path, "site.terrain")

    def attempt(swapped: tuple[str, ...]) -> tuple[Site, str | None, Reading]:
        trial = Reading(reading.path, notices=list(reading.notices))
        given = {key: layer.swapped() if key in swapped else layer for key, layer in layers.items()}
        return *_site(given, ground, table, file, trial), trial

    try:
        found = [attempt(())]
    except InputError as error:
        if error.problem.key.removeprefix("input.") not in (
            *_MISPLACED,
            "keep_out.zones_far",
            "guidance.outlet_in_degrees",
        ):
            raise
        found = []
        for swapped in _swaps(list(layers), is_raster(ground)):
            with suppress(InputError):
                found.append(attempt(swapped))
        if len(found) != 1:
            raise
    site, crs, trial = found[0]
    reading.notices[:] = trial.notices
    return site, crs


def _swaps(keys: list[str], has_dem: bool) -> list[tuple[str, ...]]:
    """Sets of layers that may have x and y exchanged. Only a DEM can show that all do, and not the outlets."""
    sets = [chosen for count in range(1, len(keys) + 1) for chosen in combinations(keys, count)]
    return [chosen for chosen in sets if has_dem or not set(keys) - {"boundary", "keep_out"} <= set(chosen)]


def _site(
    layers: dict[str, Layer], ground: Origin, table: SiteTable, file: ProjectFile, reading: Reading
) -> tuple[Site, str | None]:
    lead = next(iter(layers.values()))
    stated = file.crs
    if not stated and not any(layer.crs for layer in layers.values()):
        lent = terrain_crs(ground)
        stated = crs_name(lent) if lent and in_metres(lent) else None
    crs = working_crs_of(stated, list(layers.values()), reading)
    layers = {key: layer.to(crs, reading) for key, layer in layers.items()}
    boundary = boundary_of(layers["boundary"]) if "boundary" in layers else None

    parcels = []
    if table.parcels:
        parcels = parcels_of(layers["parcels"], table.parcels, file.loads.people_per_parcel, reading)
    if table.streets:
        streets = streets_of(layers["streets"], reading, table.streets.all_ways)
        streets = without_clutter(streets, lead.path, reading)
    else:
        streets = streets_between(parcels, lead.path, reading)
    lines = np.array([street.line for street in streets])
    town = shapely.box(*shapely.total_bounds(lines))
    if parcels:
        gap_m = shapely.distance(town, shapely.points(_homes(parcels))).min()
        if gap_m > max(_SURROUNDINGS_M, file.layout.max_spur_m):
            problem = msg("input.layers_apart", km=gap_m / 1000, other=lead.path.name)
            raise InputError(layers["parcels"].path, None, problem)
        require_town_sized(lines, _homes(parcels), lead.path)
    outlets = _outlets(file, crs, lead.crs, town, reading)
    if boundary is not None:
        if not boundary.intersects(town):
            raise InputError(layers["boundary"].path, None, msg("input.boundary_misses"))
        parcels = within(parcels, boundary, layers["boundary"].path, reading)
    if table.population:
        parcels = spread(table.population, streets, boundary, lead.path, reading)

    homes = _homes(parcels)
    distances_m = shapely.distance(town, shapely.points(homes))
    homes = homes[distances_m <= distances_m.min() + _ELSEWHERE_M]  # a stray one must not widen the DEM
    area = _area(np.vstack([homes, *((outlet.x, outlet.y) for outlet in outlets)]), lines)
    zones = _zones(layers["keep_out"], shapely.box(*area), reading) if "keep_out" in layers else None
    terrain = read_terrain(ground, table.terrain, crs, area, homes, reading)
    origin = None
    if table.parcels:
        used = {folded(name or "") for name in (table.parcels.people_field, table.parcels.flow_field)}
        unread = [name for name in layers["parcels"].fields if folded(name) not in used]
        origin = LoadOrigin(layers["parcels"].path, like_loads(unread))
    return Site(streets, parcels, terrain, outlets, origin, zones), crs_name(crs)


def _zones(layer: Layer, area: shapely.Polygon, reading: Reading) -> shapely.Geometry:
    """A misplaced layer would keep nothing out, and every pipe would pass its check."""
    zones = zones_of(layer, reading)
    if (gap_m := zones.distance(area)) > _ELSEWHERE_M:
        raise InputError(layer.path, None, msg("keep_out.zones_far", km=gap_m / 1000))
    if gap_m > 0:
        reading.warn(msg("keep_out.zones_miss", file=layer.path.name))
    return zones


def _homes(parcels: list[Parcel]) -> Floats:
    return places(np.array([parcel.geometry for parcel in parcels if parcel.problem is None]))


def working_crs_of(stated: str | None, layers: list[Layer], reading: Reading) -> CRS | None:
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
            if table.x is not None and crs is not None:
                for lon, lat in (given, given[::-1]):
                    if abs(lon) <= 180 and abs(lat) <= 90 and near(moved((lon, lat), WGS84, crs)):
                        raise InputError(
                            reading.path, key, msg("guidance.outlet_in_degrees", lon=str(lon), lat=str(lat))
                        )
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
