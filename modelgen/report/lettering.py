"""Room on a plan for labels, so that they do not pile up."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from modelgen.domain.exhibits import Point
from modelgen.report.drawing import LETTER_WIDTH, Label

TEXT_M = 1.5
_LEADING_M = 2.1
_CELL_M = 1.5
_DIRECTIONS = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))
_DISTANCES_M = (2.5, 6.0, 11.0, 17.0)

_Cells = set[tuple[int, int]]


class Lettering:
    """A coarse grid that remembers where text and pipes already are."""

    def __init__(self) -> None:
        self._text: _Cells = set()
        self._lines: _Cells = set()

    def avoid(self, vertices: Sequence[Point]) -> None:
        for start, end in pairwise(vertices):
            self._lines |= _along(start, end)

    def beside(self, text: str, start: Point, end: Point) -> Label | None:
        """Text along a straight stretch, where it fits between the structures at its ends."""
        if end < start:  # never upside down
            start, end = end, start
        length_m, half_m = math.dist(start, end), len(text) * TEXT_M * LETTER_WIDTH / 2
        if length_m < 2 * half_m + 3:
            return None
        ux, uy = (end[0] - start[0]) / length_m, (end[1] - start[1]) / length_m
        for offset_m in (1.0, -1.0 - TEXT_M):
            x, y = (start[0] + end[0]) / 2 - uy * offset_m, (start[1] + end[1]) / 2 + ux * offset_m
            cells: _Cells = set()
            for up_m in (0.0, TEXT_M):
                cx, cy = x - uy * up_m, y + ux * up_m
                cells |= _along((cx - ux * half_m, cy - uy * half_m), (cx + ux * half_m, cy + uy * half_m))
            if self._text.isdisjoint(cells):
                self._text |= cells
                return Label(text, x, y, TEXT_M, "middle", math.degrees(math.atan2(uy, ux)))
        return None

    def near(self, texts: Sequence[str], place: Point) -> tuple[list[Label], Point] | None:
        """A block of text clear of all else, and the point of it that a leader should reach."""
        width_m = max(map(len, texts)) * TEXT_M * LETTER_WIDTH
        height_m = (len(texts) - 1) * _LEADING_M + TEXT_M
        for east, north, away_m in _positions():
            x, y = place[0] + east * away_m, place[1] + north * away_m
            left, bottom = x + (east - 1) * width_m / 2, y + (north - 1) * height_m / 2
            cells = [(i, j) for i in _span(left, width_m) for j in _span(bottom, height_m)]
            if self._lines.isdisjoint(cells) and self._text.isdisjoint(cells):
                self._text.update(cells)
                labels = stacked(texts, left, bottom)
                if east < 0:  # end at the leader, however narrow the letters are
                    labels = [label._replace(x=x, align="end") for label in labels]
                return labels, (x, y)
        return None


def stacked(texts: Sequence[str], left: float, bottom: float) -> list[Label]:
    top = bottom + (len(texts) - 1) * _LEADING_M
    return [Label(text, left, top - row * _LEADING_M, TEXT_M, "start") for row, text in enumerate(texts)]


def _positions() -> Iterator[tuple[int, int, float]]:
    return ((east, north, away_m) for away_m in _DISTANCES_M for east, north in _DIRECTIONS)


def _span(start_m: float, size_m: float) -> range:
    return range(int(start_m // _CELL_M), int((start_m + size_m) // _CELL_M) + 1)


def _along(start: Point, end: Point) -> _Cells:
    steps = int(math.dist(start, end) / _CELL_M) + 1
    x, y = start[0] / _CELL_M, start[1] / _CELL_M
    dx, dy = (end[0] / _CELL_M - x) / steps, (end[1] / _CELL_M - y) / steps
    return {(math.floor(x + dx * step), math.floor(y + dy * step)) for step in range(steps + 1)}
