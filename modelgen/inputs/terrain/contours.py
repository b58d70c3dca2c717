"""Ground from a layer of contours or spot heights."""

from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from modelgen.domain.site import Floats
from modelgen.errors import InputError
from modelgen.inputs.project_file import TerrainSource
from modelgen.inputs.reading import Reading, some
from modelgen.inputs.terrain.triangles import TriangleTerrain, triangulated
from modelgen.inputs.vectors import read_layer, single_parts
from modelgen.messages import msg

_MARGIN_M = 500  # the next contour beyond the site still shapes the ground in it


def read_contours(
    path: Path, source: TerrainSource, crs: CRS | None, area: Floats, reading: Reading
) -> TriangleTerrain:
    layer = read_layer(path, source, reading).to(crs, reading)
    if source.elevation_field is None:
        z = shapely.get_coordinates(layer.geometries, include_z=True)[:, 2]
        if not np.nan_to_num(z).any():
            raise InputError(path, None, msg("input.no_z", known=some(list(layer.fields), 40) or "—"))
    parts, owner = single_parts(layer.geometries)
    is_area = shapely.get_dimensions(parts) == 2
    parts[is_area] = shapely.boundary(parts[is_area])
    bounds = area + _MARGIN_M * np.array([-1, -1, 1, 1])
    near = shapely.intersects(parts, shapely.box(*bounds))
    parts, owner = parts[near], owner[near]
    if not len(parts):
        raise InputError(path, None, msg("input.terrain_misses"))

    spacing_m = _spacing_m(parts, bounds)
    if spacing_m:
        # With vertices farther apart than the contours, triangles would cut across them.
        parts = shapely.segmentize(parts, min(max(spacing_m / 3, 1), 20))
    xyz, part = shapely.get_coordinates(parts, include_z=True, return_index=True)
    if source.elevation_field is not None:
        xyz[:, 2] = np.array(layer.numbers(source.elevation_field, signed=True), float)[owner[part]]
    inside = ((xyz[:, :2] >= bounds[:2]) & (xyz[:, :2] <= bounds[2:])).all(axis=1)
    return triangulated(xyz[inside], path, reading, spacing_m)


def _spacing_m(parts: shapely.Geometry, bounds: Floats) -> float | None:
    """Mean distance between the contours; None for spot heights."""
    lines = shapely.clip_by_rect(parts[shapely.get_dimensions(parts) == 1], *bounds)
    if not (length_m := shapely.length(lines).sum()):
        return None
    return float(shapely.convex_hull(shapely.geometrycollections(lines)).area / length_m) or None
