"""Taps from which a lateral neither crosses a neighbour's lot nor leaves the ground."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from modelgen.domain.groups import counting
from modelgen.domain.lot_lines import CROSSING_M, Lots
from modelgen.domain.network import Connection
from modelgen.domain.site import Floats, Parcel, Project, Site
from modelgen.hydraulics.laterals import highest_arrival_m
from modelgen.layout.keep_out import entering
from modelgen.layout.unfit_ways import UnfitWays

_SAMPLED_HOUSES = 500

# Assumptions.
_TAP_STEP_M = 4.0  # between the taps that are tried along a street
_DETOUR_M = 15.0  # a lateral may be this much longer, to miss a neighbour
_USUAL_CROWN_M = 1.5  # a sewer is no deeper than this without a reason
_HOLLOW_M = 0.5  # a lateral that must arrive this much lower than its house asks for crosses a hollow


def set_buried_arrivals(houses: Sequence[Connection], site: Site | None, slope: float) -> None:
    """Give each house that has a lateral of its own its ``buried_m``."""
    houses = [h for h in houses if h.status == "gravity" and h.place and h.tap and h.place != h.tap]
    if site and houses:
        places, taps = np.array([h.place for h in houses]), np.array([h.tap for h in houses])
        levels_m = highest_arrival_m(site.terrain, places, taps, slope * np.array([h.lateral_m for h in houses]))
        for house, level_m in zip(houses, levels_m.tolist(), strict=True):
            house.buried_m = math.floor(level_m * 1000) / 1000


def has_low_houses(site: Site) -> bool:
    """A guess, from a sample: whether some house lies so far under its street that it is likely to be pumped."""
    shapes = [parcel.geometry for parcel in site.parcels if parcel.problem is None]
    if not shapes or not site.streets:
        return False
    houses = shapely.point_on_surface(shapes[:: math.ceil(len(shapes) / _SAMPLED_HOUSES)])
    streets = shapely.STRtree([street.line for street in site.streets])
    laterals = shapely.shortest_line(houses, streets.geometries[streets.nearest(houses)])
    house_m, street_m = site.terrain.elevation_m(*shapely.get_coordinates(laterals).T).reshape(-1, 2).T
    return bool((street_m - house_m > _USUAL_CROWN_M).any())


def move_awkward_taps(
    reach_of: np.ndarray, chainage_m: Floats, parcels: Sequence[Parcel], lines: np.ndarray, project: Project
) -> None:
    """Move each tap whose lateral crosses a lot or a hollow to the nearest place from which it crosses neither.

    Only reaches that have houses anyway are tried, and no tap is taken that needs a deep sewer where the first did not.

    Args:
        reach_of: The reach of each parcel. It is changed in place.
        chainage_m: Its tap along that reach, likewise.
        parcels: Those to be served.
        lines: The reaches.
        project: Gives the site and the limits.
    """
    assert project.site
    site, longest_m = project.site, project.layout.max_lateral_m
    shapes = np.array([parcel.geometry for parcel in parcels], dtype=object)
    centres = shapely.get_coordinates(shapely.point_on_surface(shapes))
    taps = shapely.get_coordinates(shapely.line_interpolate_point(lines[reach_of], chainage_m))
    lots, ids = Lots(site.parcels), np.array([parcel.id for parcel in parcels], dtype=object)

    def crosses(parcel: np.ndarray, xy: Floats) -> np.ndarray:
        if not len(lots.ids):
            return np.zeros(len(parcel), bool)
        return lots.crossed(shapely.linestrings(np.stack([centres[parcel], xy], axis=1)), ids[parcel])[0] > CROSSING_M

    for_house_m, for_ground_m = _crown_depths_m(centres, taps, project)
    sunk = for_ground_m > np.maximum(for_house_m + _HOLLOW_M, _USUAL_CROWN_M)
    awkward = np.flatnonzero(sunk | crosses(np.arange(len(parcels)), taps))
    if not len(awkward):
        return
    deepest_m = np.where(sunk, _USUAL_CROWN_M, np.maximum(np.maximum(for_house_m, for_ground_m), _USUAL_CROWN_M))
    reach_m = np.hypot(*(taps - centres).T) + np.where(sunk, longest_m, _DETOUR_M)

    reach, along_m, points = _taps_along(lines, np.unique(reach_of))
    row, tap = shapely.STRtree(points).query(shapely.points(centres[awkward]), "dwithin", distance=reach_m[awkward])
    parcel, xy = awkward[row], shapely.get_coordinates(points)[tap]
    fit = shapely.dwithin(shapes[parcel], points[tap], longest_m) & ~UnfitWays(site.streets).hold(xy)
    fit &= ~entering(site.keep_out, centres[parcel], xy)
    fit[fit] = np.maximum(*_crown_depths_m(centres[parcel[fit]], xy[fit], project)) <= deepest_m[parcel[fit]]
    fit[fit] = ~crosses(parcel[fit], xy[fit])
    parcel, tap, xy = parcel[fit], tap[fit], xy[fit]
    order = np.lexsort((tap, np.hypot(*(xy - centres[parcel]).T), parcel))
    nearest = order[np.unique(parcel[order], return_index=True)[1]]
    reach_of[parcel[nearest]], chainage_m[parcel[nearest]] = reach[tap[nearest]], along_m[tap[nearest]]


def _taps_along(lines: np.ndarray, reaches: np.ndarray) -> tuple[np.ndarray, Floats, np.ndarray]:
    """The reach, chainage and point of taps spread along some reaches."""
    length_m = shapely.length(lines[reaches])
    count = np.ceil(length_m / _TAP_STEP_M).astype(int)
    row, step = counting(count)
    along_m = (step + 0.5) * length_m[row] / count[row]
    return reaches[row], along_m, shapely.line_interpolate_point(lines[reaches[row]], along_m)


def _crown_depths_m(houses: Floats, taps: Floats, project: Project) -> tuple[Floats, Floats]:
    """How deep a sewer's crown must be at each tap: to drain the house, and to keep its lateral in the ground."""
    assert project.site
    if not len(houses):
        return np.zeros(0), np.zeros(0)
    terrain, criteria = project.site.terrain, project.standard.gravity
    fall_m, street_m = criteria.lateral_slope.value * np.hypot(*(taps - houses).T), terrain.elevation_m(*taps.T)
    drain_m = terrain.elevation_m(*houses.T) - criteria.drain_depth_m.value
    return street_m - drain_m + fall_m, street_m - highest_arrival_m(terrain, houses, taps, fall_m)
