"""Where a station stands: beside the street, on free ground where the parcels show some."""

from collections.abc import Sequence

import numpy as np
import shapely

from modelgen.domain.exhibits import Point
from modelgen.domain.site import Site, outlines
from modelgen.layout.keep_out import entering

_BEYOND_M = (2.0, 4.0, 7.0, 11.0, 16.0)  # the distances that are tried, beyond the least setback
_HEADINGS = 24
_YARD_M = 2.0  # assumed: from the middle of a station to its fence
_HOUSE_M = 6.0  # assumed: a house that is only a point reaches this far
_GREATEST_STEP_M = 1.5  # assumed: between the ground of the street and that of the station
# Assumed: what each drawback is worth, in metres of inlet sewer.
_ON_A_LOT_M, _AT_A_LOT_M, _AT_A_PIPE_M, _SHARP_TURN_M, _METRE_HIGHER_M = 200.0, 40.0, 100.0, 8.0, 5.0


class Plots:
    """The ground of a site, as a place for stations."""

    def __init__(self, site: Site, setback_m: float) -> None:
        self.site, self.setback_m = site, setback_m
        self.reach_m = 2 * setback_m + _BEYOND_M[-1] + 1  # no pipe that is farther from a station bears on its plot
        self.streets = shapely.STRtree([street.line for street in site.streets])
        self.lots = shapely.STRtree(outlines(site.parcels))
        shapes = np.array([parcel.geometry for parcel in site.parcels], dtype=object)
        self.addresses = shapely.STRtree(shapes[shapely.get_dimensions(shapes) == 0])

    def is_free(self, place: Point) -> bool:
        """Whether a station can stay where the routing put it, as on an easement across a field."""
        plot = shapely.points([place])
        return not (_near(self.streets, plot, self.setback_m) | self._built_on(plot))[0]

    def _built_on(self, plots: np.ndarray) -> np.ndarray:
        return np.asarray(_near(self.lots, plots, _YARD_M) | _near(self.addresses, plots, _HOUSE_M + _YARD_M))

    def best(
        self, place: Point, inlets: Sequence[Point], pipes: shapely.STRtree, room_m: float, slope: float
    ) -> Point | None:
        """The best plot for a station that the routing put at ``place``, if any will do.

        Args:
            place: On the street's axis.
            inlets: Where the pipes that arrive there start.
            pipes: The plans of the layout, or those within ``reach_m``.
            room_m: How much deeper its inlet may lie.
            slope: That of the inlet.
        """
        turns = np.linspace(0, 2 * np.pi, _HEADINGS, endpoint=False)
        away_m = np.repeat(self.setback_m + np.array(_BEYOND_M), _HEADINGS)
        heading = np.tile(np.column_stack([np.cos(turns), np.sin(turns)]), (len(_BEYOND_M), 1))
        xy, terrain = (place + heading * away_m[:, None]).round(2), self.site.terrain
        plots = shapely.points(xy)
        rise_m = terrain.elevation_m(*xy.T) - terrain.elevation_m(*np.array([place]).T)
        fit = terrain.covers(*xy.T) & (np.abs(rise_m) <= _GREATEST_STEP_M) & (rise_m + slope * away_m <= room_m)
        fit &= ~_near(self.streets, plots, self.setback_m) & ~entering(self.site.keep_out, np.array(place), xy)
        if self.site.keep_out is not None:
            fit &= ~shapely.dwithin(self.site.keep_out, plots, _YARD_M)
        if not fit.any():
            return None
        ways = shapely.linestrings(np.stack([place + heading, xy], axis=1))  # from just outside the manhole
        cost_m = away_m + _METRE_HIGHER_M * np.abs(rise_m)
        cost_m += _ON_A_LOT_M * _near(self.lots, ways, 0.0)
        cost_m += _AT_A_LOT_M * self._built_on(plots)
        cost_m += _AT_A_PIPE_M * (_near(pipes, plots, self.setback_m) | _near(pipes, ways, 0.3))
        for inlet in inlets:
            cost_m += _SHARP_TURN_M * (heading @ np.subtract(place, inlet) < 0)
        x, y = xy[np.where(fit, cost_m, np.inf).argmin()].tolist()
        return x, y


def _near(tree: shapely.STRtree, shapes: np.ndarray, distance_m: float) -> np.ndarray:
    """Whether each of some shapes, which lie close together, is within a distance of anything in a tree."""
    box = shapely.box(*(shapely.total_bounds(shapes) + distance_m * np.array([-1, -1, 1, 1])))
    local = shapely.GeometryCollection(list(tree.geometries[tree.query(box, "intersects")]))
    return np.asarray(shapely.distance(local, shapes) <= distance_m)
