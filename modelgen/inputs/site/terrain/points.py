"""Scattered levels, made fit to be ground."""

import numpy as np
from scipy.spatial import KDTree

from modelgen.domain.site import Floats
from modelgen.errors import InputError
from modelgen.inputs.site.terrain.findings import Findings, Namer, unnamed
from modelgen.inputs.site.terrain.spikes import Indices, Nearest, screen, suspects
from modelgen.messages import msg

_ROUNDS = 3  # a great blunder can hide a small one beside it
_TWO_LEVELS_M = 0.5  # assumed: closer levels at one place are a kerb or a second shot, and take their mean


def screened_levels(xyz: Floats, findings: Findings, name: Namer = unnamed, *, walls: bool = False) -> Floats:
    """The levels, with each spike and pit replaced. Every point must have one.

    With ``walls``, as in lines and faces, two levels at one place are left alone.
    """
    points, first, same = np.unique(xyz.round(3), axis=0, return_index=True, return_inverse=True)
    given_m, nearest = points[:, 2].copy(), _nearest(points)
    waiting = suspects(points, nearest)
    for rounds_left in reversed(range(_ROUNDS)):
        result = screen(points, nearest, waiting)
        for at, expected_m in zip(waiting[result.wrong], result.expected_m[result.wrong], strict=True):
            findings.wrong(name(first[at]), points[at], expected_m)
            points[at, 2] = expected_m
        if not (result.wrong.any() and rounds_left):
            break
        waiting = waiting[~result.wrong]
    for at, expected_m in zip(waiting[result.doubtful], result.expected_m[result.doubtful], strict=True):
        findings.doubtful(name(first[at]), points[at], expected_m)
    if not findings.repair:
        return xyz[:, 2]
    if not walls:
        _settle_pairs(points, lambda at: name(first[at]), findings)
    return np.where((points[:, 2] != given_m)[same], points[same, 2], xyz[:, 2])


def _settle_pairs(points: Floats, name: Namer, findings: Findings) -> None:
    """Of two levels at one place on even ground, keep the one that the ground around bears out.

    On broken ground they are the top and the foot of a wall. ``points`` are sorted by place.
    """
    together = (points[1:, :2] == points[:-1, :2]).all(axis=1)
    pairs: Indices = np.flatnonzero(together & (np.abs(np.diff(points[:, 2])) > _TWO_LEVELS_M))
    rest = points[~(np.r_[together, False] | np.r_[False, together])]
    if not len(pairs) or len(rest) < 8:
        return
    with_pairs = np.concatenate([rest, points[pairs]])
    result = screen(with_pairs, _nearest(with_pairs), len(rest) + np.arange(len(pairs)))
    for at, expected_m, error_m in zip(pairs, result.expected_m, result.error_m, strict=True):
        near, far = sorted((at, at + 1), key=lambda one: abs(points[one, 2] - expected_m))
        apart_m = abs(points[near, 2] - points[far, 2])
        if error_m > apart_m / 20:
            continue
        if abs(points[near, 2] - expected_m) < apart_m / 3:
            points[far, 2] = findings.wrong(name(far), points[far], points[near, 2])
        elif apart_m > 2 * _TWO_LEVELS_M:
            x, y, level_m = points[near].tolist()
            names = {"name": name(near), "second": name(far)}
            problem = msg("ground.two_levels", x=x, y=y, level=level_m, other=float(points[far, 2]), **names)
            raise InputError(findings.path, None, problem)


def _nearest(xyz: Floats) -> Nearest:
    tree = KDTree(xyz[:, :2])
    return lambda points, count: np.reshape(tree.query(xyz[points, :2], count)[1], (len(points), count))
