"""Spikes and pits in a raster DEM."""

import math
from collections.abc import Callable
from itertools import product

import numpy as np
from numpy.typing import NDArray

from modelgen.domain.site import Floats
from modelgen.inputs.site.terrain.findings import Findings
from modelgen.inputs.site.terrain.levels import BLUNDER_M
from modelgen.inputs.site.terrain.spikes import Indices, screen
from modelgen.messages import msg

_MOST_TESTED = 20_000  # of the sharpest cells
# Steps in rows and columns, nearest first. Equal ones go by quarter turns, so that any four of them surround a cell.
# Those beyond the third serve only at an edge.
_AROUND = np.array(
    [(0, 0)]
    + [
        turned
        for a, b in sorted(product(range(1, 7), range(7)), key=lambda step: math.hypot(*step))
        for turned in ((a, b), (-b, a), (-a, -b), (b, -a))
    ]
)
_READ = 25  # cells around each that is tested: more than the screen asks for


def mend_cells(
    levels_m: Floats,
    known: NDArray[np.bool_],
    cell_m: float,
    positions: Callable[[Floats, Floats], Floats],
    findings: Findings,
) -> None:
    """Replace the cells that cannot be right. ``positions`` gives the places of columns and rows."""
    padded = np.pad(levels_m.astype(np.float32), 1, "reflect" if min(levels_m.shape) > 1 else "edge")
    across = padded[1:-1, 1:-1] - (padded[1:-1, :-2] + padded[1:-1, 2:]) / 2
    along = padded[1:-1, 1:-1] - (padded[:-2, 1:-1] + padded[2:, 1:-1]) / 2
    sharpness_m = np.minimum(np.abs(across), np.abs(along)) * ((across * along > 0) & known)
    tested = np.flatnonzero(sharpness_m > 0.8 * BLUNDER_M)
    if not len(tested) or min(levels_m.shape) < 3:
        return
    tested = tested[np.argsort(-sharpness_m.flat[tested])[:_MOST_TESTED]]
    cells = np.unique(_nearest_cells(levels_m.shape, tested, _READ))
    rows, columns = np.unravel_index(cells, levels_m.shape)
    xyz = np.column_stack([columns * cell_m, rows * cell_m, levels_m.flat[cells]])
    own = np.searchsorted(cells, tested)
    result = screen(xyz, lambda at, count: cells.searchsorted(_nearest_cells(levels_m.shape, cells[at], count)), own)
    places = np.column_stack([positions(*(np.array([columns[own], rows[own]], float) + 0.5)), xyz[own, 2]])
    for at in np.flatnonzero(result.wrong):
        levels_m.flat[tested[at]] = findings.wrong(msg("ground.cell"), places[at], result.expected_m[at])
    # A DEM is noisy, and a coarse one has peaks and gullies one cell wide. Only a steep departure is told.
    steep = np.abs(places[:, 2] - result.expected_m) > max(1.6 * BLUNDER_M, cell_m / 2)
    for at in np.flatnonzero(result.doubtful & steep):
        findings.doubtful(msg("ground.cell"), places[at], result.expected_m[at])
    findings.tell()


def _nearest_cells(shape: tuple[int, ...], cells: Indices, count: int) -> Indices:
    """A row for each cell: itself and its neighbours. On a grid they need no search."""
    rows, columns = (at[:, None] + steps for at, steps in zip(np.unravel_index(cells, shape), _AROUND.T, strict=True))
    outside = (rows < 0) | (rows >= shape[0]) | (columns < 0) | (columns >= shape[1])
    first = np.argsort(outside, axis=1, kind="stable")[:, :count]
    # A DEM may have fewer cells than that. The cell itself stands for the rest.
    return np.take_along_axis(np.where(outside, cells[:, None], rows * shape[1] + columns), first, axis=1)
