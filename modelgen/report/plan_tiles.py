"""The lines and dots of a plan as SVG paths, by squares of the map, so that a browser draws only those in view."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from modelgen.domain.exhibits import Point

_SIDE_DM = 2500


class Tile(NamedTuple):
    """In decimetres from the plan's top left corner, with y downwards."""

    left: int
    top: int
    right: int
    bottom: int
    shapes: int
    path: str


def tiles(lines: Iterable[Sequence[Point]], corner: Point) -> list[Tile]:
    """A line of one point is a dot. Each belongs to the square in which it starts, and may stretch that tile.

    >>> tiles([[(1, 9), (3, 9), (3, 8)], [(2, 5)]], (0, 10))
    [Tile(left=10, top=10, right=30, bottom=50, shapes=2, path='M10 10l20 0 0 10M20 50h0')]
    """
    left, top = corner
    squares: dict[tuple[int, int], list[list[tuple[int, int]]]] = defaultdict(list)
    for line in lines:
        points = [(round(10 * (x - left)), round(10 * (top - y))) for x, y in line]
        squares[points[0][0] // _SIDE_DM, points[0][1] // _SIDE_DM].append(points)
    return [_tile(shapes) for shapes in squares.values()]


def _tile(shapes: list[list[tuple[int, int]]]) -> Tile:
    xs, ys = zip(*[point for points in shapes for point in points], strict=True)
    return Tile(min(xs), min(ys), max(xs), max(ys), len(shapes), "".join(map(_path, shapes)))


def _path(points: list[tuple[int, int]]) -> str:
    steps = " ".join([f"{x1 - x0} {y1 - y0}" for (x0, y0), (x1, y1) in pairwise(points)])
    return f"M{points[0][0]} {points[0][1]}" + (f"l{steps}" if steps else "h0")
