"""Choosing the working CRS and moving coordinates into it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from pyproj import CRS, Proj, Transformer
from pyproj.exceptions import ProjError

from modelgen.domain.exhibits import Point
from modelgen.domain.site import Floats
from modelgen.errors import InputError
from modelgen.messages import msg

WGS84 = CRS.from_epsg(4326)
MAX_SCALE_ERROR = 0.01  # Web Mercator exceeds it beyond 8° of latitude; a neighbouring UTM zone does not
UNIT_M = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "us-ft": 1200 / 3937, "in": 0.0254}

Transform = Callable[[Floats, Floats], tuple[Floats, Floats]]


def stated_crs(given: str, file: Path) -> CRS:
    """The ``crs`` key of a project."""
    try:
        crs = CRS.from_user_input(given.strip()).to_2d()
    except ProjError:
        raise InputError(file, "crs", msg("input.crs_unknown", given=given)) from None
    if not in_metres(crs):
        raise InputError(file, "crs", msg("input.crs_not_metres", given=given))
    return crs


def file_crs(text: str | None) -> CRS | None:
    """The CRS that a data file declares, unless it ties the file to no place on Earth."""
    try:
        crs = CRS.from_user_input(text).to_2d() if text else None
    except ProjError:
        return None
    if crs is None or crs.name.lower().startswith("undefined"):
        return None
    return crs if crs.is_projected or crs.is_geographic else None


def crs_name(crs: CRS | None) -> str | None:
    if crs is None:
        return None
    code = crs.to_epsg()
    return f"EPSG:{code}" if code else crs.to_wkt()


def in_metres(crs: CRS) -> bool:
    return crs.is_projected and crs.axis_info[0].unit_conversion_factor == 1


def looks_like_degrees(xy: Floats) -> bool:
    """Within the range of longitude and latitude, and far too small to be a town in metres."""
    return bool(len(xy) and (np.abs(xy) <= (180, 90)).all() and np.ptp(xy, axis=0).max() < 2)


def transform(source: CRS | None, target: CRS | None) -> Transform:
    """Points that have no place in ``target`` come out infinite. The result pickles, as a terrain must."""
    if source is None or target is None or source == target:
        return _unmoved
    return partial(_transformed, Transformer.from_crs(source, target, always_xy=True))


def _unmoved(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    return x, y


def _transformed(transformer: Transformer, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    # pyproj takes an array of one element for a scalar, which NumPy warns about.
    new = transformer.transform(x.item(), y.item()) if x.size == 1 else transformer.transform(x, y)
    return np.reshape(new[0], x.shape), np.reshape(new[1], x.shape)


def moved(point: Point, source: CRS | None, target: CRS | None) -> Point:
    x, y = transform(source, target)(np.array([point[0]]), np.array([point[1]]))
    return float(x[0]), float(y[0])


def utm_zone(lon: float, lat: float) -> CRS:
    return CRS.from_epsg((32600 if lat >= 0 else 32700) + int((lon + 180) // 6) % 60 + 1)


def scale_error(crs: CRS, lon: float, lat: float) -> float:
    """By how much a length on the map is off there, as a fraction, in the worse direction."""
    factors = Proj(crs).get_factors(lon, lat)
    return float(np.abs(np.array([factors.meridional_scale, factors.parallel_scale]) - 1).max())


def keeps_lengths(crs: CRS, lon: float, lat: float) -> bool:
    return scale_error(crs, lon, lat) <= MAX_SCALE_ERROR
