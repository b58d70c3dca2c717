"""Levels that stand far above or below the ground around them.

Each level is held against a surface fitted to its nearest neighbours: a plane, and a curved one that can follow a hill.
The two neighbours that fit worst are left out, so that one blunder does not hide the next.

- It is *wrong* if both surfaces miss it by metres, and by far more than they miss the neighbours; if no neighbour
  shares its departure; and if the ground nearby has no steps of that size. The ground there then has one reading.
- It is *doubtful* if only the better surface misses it, or it lies metres outside the range of its neighbours. A ravine
  or a wall that few points caught looks the same, so such a level is kept.

Every threshold here is assumed. They are set to find a blunder of 5 m.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from modelgen.domain.site import Floats
from modelgen.inputs.site.terrain.levels import BLUNDER_M

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
Nearest = Callable[[Indices, int], Indices]  # a row for each of these points: so many of all, nearest first

_NEIGHBOURS, _NEAREST, _LEFT_OUT = 16, 6, 2
_FEWEST_POINTS = 8
_WRONG_ERRORS, _DOUBTFUL_ERRORS = 8.0, 3.0  # in standard errors of the fit
# Between points far apart the ground can do much unseen: a departure must also be this share of the distance.
_WRONG_SLOPE, _DOUBTFUL_SLOPE = 0.08, 0.02
_REACH = 2  # how far steps are looked for, in radii of a neighbourhood
_BATCH = 20_000


@dataclass(frozen=True, slots=True)
class Screened:
    """Each array has an entry for each level that was tested."""

    expected_m: Floats  # from its neighbours
    error_m: Floats  # of that
    wrong: Mask
    doubtful: Mask


def suspects(xyz: Floats, nearest: Nearest) -> Indices:
    """The points that differ by metres from a close neighbour. On dense, even ground there are none."""
    if len(xyz) < _FEWEST_POINTS:
        return np.empty(0, np.intp)
    near = nearest(np.arange(len(xyz)), _NEAREST)
    return np.flatnonzero(np.abs(xyz[near, 2] - xyz[:, 2:]).max(axis=1) > BLUNDER_M)


def screen(xyz: Floats, nearest: Nearest, tested: Indices) -> Screened:
    """``tested`` are positions in ``xyz``."""
    parts = [_screen(xyz, nearest, tested[at : at + _BATCH]) for at in range(0, len(tested), _BATCH)]
    if not parts:
        return Screened(np.empty(0), np.empty(0), np.empty(0, bool), np.empty(0, bool))
    expected_m, error_m, wrong, doubtful = map(np.concatenate, zip(*parts, strict=True))
    # A point that stands alone near a wall or a ravine may be the only one that caught its other side.
    lone, places = np.flatnonzero(wrong), xyz[tested, :2]
    farthest = nearest(tested[lone], min(_NEIGHBOURS + 1, len(xyz)))[:, -1]
    reaches_m = _REACH * np.hypot(*(xyz[farthest, :2] - places[lone]).T)
    for at, around in zip(lone, _within(places, lone, reaches_m), strict=True):
        if (error_m[around] > abs(xyz[tested[at], 2] - expected_m[at]) / _WRONG_ERRORS).sum() > _LEFT_OUT:
            wrong[at], doubtful[at] = False, True
    return Screened(expected_m, error_m, wrong, doubtful)


def _within(places: Floats, centres: Indices, radii_m: Floats) -> list[list[int]]:
    """For each centre, the places that lie within its radius."""
    if not len(centres):
        return []
    from scipy.spatial import KDTree  # slow to load, and a sound DEM has no use for it

    return list(KDTree(places).query_ball_point(places[centres], radii_m))


def _screen(xyz: Floats, nearest: Nearest, tested: Indices) -> tuple[Floats, Floats, Mask, Mask]:
    count = min(_NEIGHBOURS, len(xyz) - 1)
    found = nearest(tested, count + 1)
    # Among several levels at one place, a point need not be its own nearest.
    others = np.take_along_axis(found, np.argsort(found == tested[:, None], axis=1, kind="stable"), axis=1)[:, :count]
    offsets = xyz[others] - xyz[tested, None]  # so a fit's value at the origin is how far the point is under it
    distances_m = np.hypot(offsets[..., 0], offsets[..., 1])
    x, y = (offsets[..., axis] / np.maximum(distances_m[:, -1:], 1e-6) for axis in (0, 1))
    flat = np.stack([np.ones_like(x), x, y], axis=-1)
    curved = np.concatenate([flat, np.stack([x * x, x * y, y * y], axis=-1)], axis=-1)
    rises_m = offsets[..., 2]
    fits = [_fit(terms, rises_m) for terms in (flat, curved) if count >= terms.shape[-1] + _LEFT_OUT + 2]
    unders_m, errors_m, misses_m = (np.array(part) for part in zip(*fits, strict=True))
    best, rows = errors_m.argmin(axis=0), np.arange(len(tested))
    under_m, error_m, miss_m = unders_m[best, rows], errors_m[best, rows], misses_m[best, rows]

    apart_m = distances_m[:, 2]
    clear = (np.abs(unders_m) > np.maximum(BLUNDER_M, _WRONG_SLOPE * apart_m)).all(axis=0)
    clear &= np.abs(under_m) > _WRONG_ERRORS * error_m
    # A neighbour that departs the same way makes it a ravine or a ridge. Dropping a real hollow would overstate cover.
    likeness = miss_m / np.where(under_m == 0, np.inf, -under_m)[:, None]
    shares = (likeness > 1 / 3) & (likeness < 3)
    alone = ~np.where(under_m > 0, shares.any(axis=1), shares[:, :_NEAREST].any(axis=1))
    outside_m = np.maximum(rises_m.min(axis=1), -rises_m.max(axis=1))  # of the range of all its neighbours
    absurd = outside_m > np.maximum(3 * np.ptp(rises_m, axis=1) + 2 * BLUNDER_M, distances_m[:, 0] / 2)
    wrong = (clear & alone) | absurd
    least_m = np.maximum(BLUNDER_M, _DOUBTFUL_SLOPE * apart_m)
    missed = np.abs(under_m) > np.maximum(least_m, _DOUBTFUL_ERRORS * error_m)
    nearby_m = np.maximum(miss_m[:, :_NEAREST].min(axis=1) + under_m, -under_m - miss_m[:, :_NEAREST].max(axis=1))
    doubtful = (missed & (shares.sum(axis=1) < 2)) | (nearby_m > least_m)
    return xyz[tested, 2] + under_m, error_m, wrong, doubtful & ~wrong


def _fit(terms: Floats, rises_m: Floats) -> tuple[Floats, Floats, Floats]:
    """By least squares: the surface at the origin, its standard error there, and how far each neighbour is over it."""
    points, count, unknowns = terms.shape
    used = np.ones((points, count))
    # A little stiffness keeps the surface level across a row of points, which says nothing of that direction.
    stiffness = np.diag([0.0] + [1e-4] * (unknowns - 1))
    for left_out in range(_LEFT_OUT + 1):
        weighed = terms * used[..., None]
        inverse = np.linalg.inv(weighed.mT @ terms + stiffness)
        coefficients = inverse @ (weighed.mT @ rises_m[..., None])
        misses_m = rises_m - (terms @ coefficients)[..., 0]
        if left_out < _LEFT_OUT:
            # A neighbour that stands apart pulls the surface to itself, and its miss is scaled up for that.
            pull = ((terms @ inverse) * terms).sum(axis=-1)
            worst = (used * np.abs(misses_m) / np.sqrt(np.maximum(1 - pull, 1e-3))).argmax(axis=1)
            used[np.arange(points), worst] = 0
    variance = (used * misses_m**2).sum(axis=1) / (count - _LEFT_OUT - unknowns)
    return coefficients[:, 0, 0], np.sqrt(variance * (1 + inverse[:, 0, 0])), misses_m
