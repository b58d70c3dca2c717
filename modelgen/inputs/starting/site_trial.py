"""A site read as a design would read it: how well its layers fit each other, and where it drains to."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from modelgen.domain.site import Floats, Site
from modelgen.inputs.formats.layers import Geometries, Layer, Role
from modelgen.inputs.formats.toml_file import validated
from modelgen.inputs.formats.vectors import places, read_layer
from modelgen.inputs.project.project_file import ParcelSource, ProjectFile, StreetSource
from modelgen.inputs.project.reading import Reading
from modelgen.inputs.site.clutter import without_clutter
from modelgen.inputs.site.site import read_site, working_crs_of
from modelgen.inputs.site.streets import streets_of

_IN_TOWN_M = 100  # from a parcel; a road far down the valley is no outlet
_FRONTING_M = 60  # from a parcel to its street
_TOUCHING_M = 1
_SAMPLE = 2_000


@dataclass(frozen=True, slots=True)
class Trial:
    outlet: Floats  # x, y and ground of the lowest street point
    crs: str | None
    covered: float  # the share of the parcels that have ground under them
    apart: int  # parcels on streets that do not join the outlet's


@dataclass(frozen=True, slots=True)
class Fit:
    fronted: float  # the share of the parcels that have one of the lines near
    on_lots: float  # the share of the lines' length that lies in lots or along their edges, as fences do


def try_site(table: dict[str, Any], path: Path) -> Trial:
    """Raises InputError if the ``[site]`` table cannot be read."""
    reading = Reading(path)
    data = {"site": table if "parcels" in table else {**table, "population": 1000}, "outlets": [{"x": 0, "y": 0}]}
    given = validated(ProjectFile, data, path).site
    assert given
    lead = given.streets or given.parcels
    assert lead
    # A site cannot be read without an outlet, so any vertex in the town stands in.
    xy = shapely.get_coordinates(read_layer(reading.origin(lead.path, "site"), lead, reading).geometries)
    x, y = xy[np.abs(xy - np.median(xy, axis=0)).sum(axis=1).argmin()].tolist()
    site, crs = read_site(given, validated(ProjectFile, {**data, "outlets": [{"x": x, "y": y}]}, path), reading)
    homes = places(np.array([parcel.geometry for parcel in site.parcels]))
    streets, apart = _main_streets(site, shapely.points(homes))
    return Trial(_lowest(site, streets, shapely.points(homes)), crs, float(site.terrain.covers(*homes.T).mean()), apart)


def read_lots(source: Any, path: Path) -> Layer:
    return _read(ParcelSource.model_validate(source), "lots", path)


def fit_of(source: Any, lots: Layer | None, path: Path) -> Fit:
    """Of a layer as the streets of these lots. Raises InputError if it cannot be streets."""
    reading, layer = Reading(path), _read(StreetSource.model_validate(source), "lines", path)
    crs = working_crs_of(None, [layer, lots] if lots else [layer], reading)
    streets = without_clutter(streets_of(layer.to(crs, reading), reading), layer.path, reading)
    if lots is None:
        return Fit(1, 0)
    lines = np.array([street.line for street in streets])
    shapes = lots.to(crs, reading).geometries
    shapes = shapely.make_valid(shapes[~shapely.is_missing(shapes)])
    sample = shapes[:: len(shapes) // _SAMPLE + 1]
    near = shapely.STRtree(lines).query_nearest(sample, _FRONTING_M, all_matches=False)[0]
    along = _along(lines)
    inside = shapely.STRtree(shapes[shapely.area(shapes) > 0]).query(along, "dwithin", 0.5)[0]
    return Fit(len(near) / len(sample), len(np.unique(inside)) / len(along))


def _read(source: ParcelSource | StreetSource, role: Role, path: Path) -> Layer:
    reading = Reading(path)
    return read_layer(reading.origin(source.path, "site"), source, reading, role)


def _along(lines: Geometries) -> Geometries:
    """Points at even steps."""
    ends_m = np.cumsum(shapely.length(lines))
    at_m = (np.arange(_SAMPLE) + 0.5) / _SAMPLE * ends_m[-1]
    owner = np.searchsorted(ends_m, at_m)
    return np.asarray(shapely.line_interpolate_point(lines[owner], at_m - ends_m[owner]))  # counted from the end


def _main_streets(site: Site, homes: Geometries) -> tuple[Geometries, int]:
    """The joined streets with most parcels, and the parcels of the others."""
    lines = np.array([street.line for street in site.streets])
    tree = shapely.STRtree(lines)
    pairs = tree.query(lines, "dwithin", _TOUCHING_M)
    _, group = connected_components(coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(len(lines),) * 2))
    parcels = np.bincount(group[tree.nearest(homes)])
    return lines[group == parcels.argmax()], int(parcels.sum() - parcels.max())


def _lowest(site: Site, streets: Geometries, homes: Geometries) -> Floats:
    xy = shapely.get_coordinates(streets)
    _, gaps_m = shapely.STRtree(homes).query_nearest(shapely.points(xy), return_distance=True, all_matches=False)
    for wanted in (gaps_m <= _IN_TOWN_M, np.ones(len(xy), bool)):
        if (usable := wanted & site.terrain.covers(xy[:, 0], xy[:, 1])).any():
            xy = xy[usable]
            break
    levels_m = site.terrain.elevation_m(xy[:, 0], xy[:, 1])
    return np.append(xy[levels_m.argmin()], levels_m.min())
