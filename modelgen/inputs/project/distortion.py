"""A working CRS that was made for another place, such as the next UTM zone."""

import math

import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import ProjError

from modelgen.domain.exhibits import Point
from modelgen.domain.layout import Layout, nodes_of
from modelgen.domain.site import Site
from modelgen.inputs.formats.crs import WGS84, crs_name, moved, scale_error, utm_zone
from modelgen.messages import Message, msg

_WORST_IN_A_ZONE = 0.001  # of UTM
_OVERLAP_DEG = 0.5  # assumed: a town near the edge of a zone may be mapped in either


def distortion(working: str, site: Site | None, drawn: Layout | None) -> Message | None:
    """Only where the coordinates show it: those of one zone that are labelled as another's look sound."""
    if (middle := _middle(site, drawn)) is None:
        return None
    crs = CRS(working)
    try:
        lon, lat = moved(middle, crs, WGS84)
        error = scale_error(crs, lon, lat)
    except ProjError:  # a system that PROJ can name, but not work out
        return None
    if not math.isfinite(lon + lat + error):
        return msg("input.crs_nowhere", given=crs.name, x=middle[0], y=middle[1])
    if error <= _WORST_IN_A_ZONE or _is_meant_for(crs, lon, lat):
        return None
    utm = utm_zone(lon, lat)
    return msg("input.crs_outside", given=crs.name, error=100 * error, zone=utm.utm_zone, utm=crs_name(utm))


def _middle(site: Site | None, drawn: Layout | None) -> Point | None:
    if site:
        xy = shapely.get_coordinates([street.line for street in site.streets])
    elif drawn and not drawn.schematic:
        xy = np.array([(node.x, node.y) for node in nodes_of(drawn).values()])
    else:
        return None
    return (float(np.median(xy[:, 0])), float(np.median(xy[:, 1]))) if len(xy) else None


def _is_meant_for(crs: CRS, lon: float, lat: float) -> bool:
    """A national grid may distort more than UTM does, and still be the one that plans must use."""
    if (area := crs.area_of_use) is None:
        return False
    span = area.east - area.west + 360 * (area.east < area.west)  # across the date line
    along = (lon - area.west + _OVERLAP_DEG) % 360 <= span + 2 * _OVERLAP_DEG
    return bool(along and area.south - _OVERLAP_DEG <= lat <= area.north + _OVERLAP_DEG)
