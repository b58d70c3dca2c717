"""A main goes under the pipes that it cannot clear at its least cover."""

from itertools import compress

import numpy as np
import shapely

from modelgen.domain.crossings import AT_NODE_M, chainages_at, gaps_between_m, outside_levels_m, outside_of_m
from modelgen.domain.exhibits import Point
from modelgen.domain.network import Network, Pipe
from modelgen.domain.pipe_lines import RISER_M
from modelgen.domain.site import Floats

_LEVEL_M = 0.5  # assumed: it stays down for this far on each side of the other pipe
_RAMP = 0.05  # assumed: the slope, against the ground's, at which it goes down and comes back
_SPARE_M = 0.005  # for rounding


def duck(main: Pipe, network: Network, clearance_m: float) -> None:
    """Lower a new main, laid along the ground, where it crosses a pipe that has its levels. Its ends stay."""
    if main.existing or not main.crossings:
        return
    places, others_m = _crossed(main, network)
    if not places:
        return
    at_m, last_m = chainages_at(main, places), main.length_m - RISER_M
    waiting = (at_m > 0.02) & (at_m < last_m - 0.02)
    marks_m, inverts_m = np.array(main.inverts).T.copy()
    ducked = False
    # Going under one pipe may bring it down on the next, which it had cleared.
    while True:
        own_m = outside_of_m(main, np.interp(at_m, marks_m, inverts_m))
        tight = np.flatnonzero(waiting & (gaps_between_m(own_m, others_m) < clearance_m))
        if not len(tight):
            break
        first = tight[0]
        dip_m = own_m[1, first] + clearance_m + _SPARE_M - others_m[0, first]
        marks_m, inverts_m = _dipped(marks_m, inverts_m, at_m[first], dip_m, last_m)
        waiting[first], ducked = False, True
    if ducked:
        main.bends = list(zip(marks_m.tolist(), inverts_m.tolist(), strict=True))[1:-1]


def _crossed(main: Pipe, network: Network) -> tuple[list[Point], Floats]:
    """The places where a main crosses pipes that have their levels, and the outside levels of those pipes there."""
    own, places, levels_m = set(main.crossings), [], [np.empty((2, 0))]
    for pipe in network.pipes.values():
        if pipe.crossings and pipe.diameter_mm and pipe is not main and not own.isdisjoint(pipe.crossings):
            shared = [place for place in pipe.crossings if place in own]
            # The pieces of a divided sewer all keep its crossings.
            on_it = shapely.distance(shapely.linestrings(pipe.vertices), shapely.points(shared)) < AT_NODE_M
            if shared := list(compress(shared, on_it)):
                places += shared
                levels_m.append(outside_levels_m(pipe, chainages_at(pipe, shared)))
    return places, np.hstack(levels_m)


def _dipped(marks_m: Floats, inverts_m: Floats, at_m: float, dip_m: float, last_m: float) -> tuple[Floats, Floats]:
    """A profile with one more dip, as chainages and inverts."""
    from_m, to_m = max(at_m - _LEVEL_M, at_m / 2), min(at_m + _LEVEL_M, (at_m + last_m) / 2)
    knots_m = np.round([max(from_m - dip_m / _RAMP, 0), from_m, to_m, min(to_m + dip_m / _RAMP, last_m)], 2)
    more_m = np.union1d(marks_m, knots_m)
    lowered_m = np.interp(more_m, marks_m, inverts_m) - np.interp(more_m, knots_m, [0, dip_m, dip_m, 0])
    return more_m, np.concatenate([inverts_m[:1], lowered_m[1:-1].round(4), inverts_m[-1:]])
