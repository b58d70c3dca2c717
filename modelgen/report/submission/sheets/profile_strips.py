"""A line's profile, cut into strips that fit on a sheet, each with its data band."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from modelgen.domain.exhibits import Point
from modelgen.domain.network import Node
from modelgen.messages import Language, marked, msg
from modelgen.report.profiles import Profile, Reach, valve_level_m
from modelgen.report.sheet import figure, word
from modelgen.report.submission.sheets.paper import TEXT, Box, Canvas
from modelgen.report.submission.sheets.placing import spread
from modelgen.report.submission.sheets.typeface import width

NODE_ROWS = ("node", "chainage", "ground", "invert_in", "invert_out", "depth", "grade")
REACH_ROWS = ("pipe", "length", "slope", "diameter", "material", "flow", "velocity")
ROW = 3.6
BAND = ROW * (len(NODE_ROWS) + len(REACH_ROWS))
WIDEST, TALLEST = 590.0, 440.0  # of a strip, and of its plot
_USUAL_PLOT = 190.0  # a strip ends before it grows taller, so that a sheet holds two rows
_BASE = BAND + 5  # room for the leaders from the structures to their columns
_AXIS = 13.0
_LEVEL_STEP = 10.0
_LEVELLED_EVERY = 25.0
_LIFT_SLOPE = 0.2  # a vacuum main only rises by lifts, which are far steeper


@dataclass(frozen=True, slots=True)
class Column:
    chainage_m: float
    node: Node | None  # None at a point along a reach
    invert_in_m: float | None
    invert_out_m: float | None


@dataclass(frozen=True, slots=True)
class Strip:
    canvas: Canvas  # from (0, 0)
    width: float
    height: float
    reaches: list[Reach]
    ends: tuple[Column, Column]


class LineProfile:
    """One whole line. ``x_scale`` and ``z_scale`` are millimetres of paper to the metre."""

    def __init__(self, parts: Sequence[Profile], x_scale: float, z_scale: float, language: Language) -> None:
        self._x_scale, self._z_scale, self._language = x_scale, z_scale, language
        self._first = parts[0]
        reaches = [reach for part in parts for reach in part.reaches]
        ends = [node for part in parts for node in part.nodes[1:]]
        self._starts_m: dict[str, float] = {}
        at_m = 0.0
        for pipe in (pipe for reach in reaches for pipe in reach.pipes):
            self._starts_m[pipe.id], at_m = at_m, at_m + pipe.length_m
        pipes = [(pipe, self._starts_m[pipe.id]) for reach in reaches for pipe in reach.pipes]
        self._ground = np.array([(at_m + x, z) for pipe, at_m in pipes for x, z in pipe.ground]).T
        self._inverts = np.array([(at_m + x, z) for pipe, at_m in pipes for x, z in pipe.inverts]).T
        self._lifts = {  # the level of each one's top, by the chainage of its foot
            at_m + x0: z1
            for pipe, at_m in pipes
            for (x0, z0), (x1, z1) in pairwise(pipe.inverts)
            if pipe.kind == "vacuum" and z1 - z0 > _LIFT_SLOPE * (x1 - x0)
        }
        self._columns = [Column(0.0, parts[0].nodes[0], None, reaches[0].pipes[0].invert_up_m)]
        self._reaches: list[Reach] = []  # the one that follows each column
        leaving = [*(reach.pipes[0].invert_up_m for reach in reaches[1:]), parts[-1].invert_out_m]
        for reach, node, invert_out_m in zip(reaches, ends, leaving, strict=True):
            start_m = self._columns[-1].chainage_m
            marks_m = [start_m, *self._levelled(reach, start_m), start_m + reach.length_m]
            cuts_m = [cut_m for piece in pairwise(marks_m) for cut_m in self._cuts(*piece)]
            for cut_m in sorted([*marks_m[1:-1], *cuts_m]):
                invert_m = float(np.interp(cut_m, *self._inverts))
                self._columns.append(Column(cut_m, None, invert_m, self._lifts.get(cut_m, invert_m)))
            self._columns.append(Column(start_m + reach.length_m, node, reach.pipes[-1].invert_down_m, invert_out_m))
            self._reaches += [reach] * (len(self._columns) - 1 - len(self._reaches))
        self._node_texts = [self._column_texts(at) for at in range(len(self._columns))]
        self._reach_texts = [self._texts_of(reach) for reach in self._reaches]
        self._widths = [max(map(width, texts)) + 2 for texts in self._node_texts]
        self._gaps = [
            max((left + right) / 2, max(map(width, texts)) + 2)
            for (left, right), texts in zip(pairwise(self._widths), self._reach_texts, strict=True)
        ]

    def strips(self) -> Iterator[Strip]:
        first = 0
        for last in range(2, len(self._columns)):
            low_m, high_m = self._levels(first, last)
            if self._places(first, last)[2] > WIDEST or (high_m - low_m) * self._z_scale > _USUAL_PLOT:
                yield self._strip(first, last - 1)
                first = last - 1
        yield self._strip(first, len(self._columns) - 1)

    def _levelled(self, reach: Reach, start_m: float) -> list[float]:
        """Where a reach with no single slope has its levels given: at its valves and lifts, and at round chainages."""
        if reach.slope is not None:
            return []
        end_m = start_m + reach.length_m
        valves_m = {round(at_m, 1) for pen, _, (at_m, _) in self._marks(reach) if pen == "fittings"}
        taken_m = [start_m, *(at_m for at_m in (*valves_m, *self._lifts) if start_m < at_m < end_m - 0.1), end_m]
        step_m = _LEVELLED_EVERY / self._x_scale
        round_m = (step * step_m for step in range(math.ceil(start_m / step_m), math.ceil(end_m / step_m)))
        clear_m = [at_m for at_m in round_m if all(abs(at_m - other_m) > step_m / 2 for other_m in taken_m)]
        return sorted([*taken_m[1:-1], *clear_m])

    def _cuts(self, start_m: float, end_m: float) -> list[float]:
        """Where a reach that is too long or too steep for one strip is cut."""
        low_m, high_m = self._span(start_m, end_m)
        long = (end_m - start_m) * self._x_scale
        if long < 30 or (long < 0.8 * WIDEST and (high_m - low_m) * self._z_scale < 0.8 * TALLEST):
            return []
        middle_m = round((start_m + end_m) / 20) * 10.0
        return [*self._cuts(start_m, middle_m), middle_m, *self._cuts(middle_m, end_m)]

    def _span(self, start_m: float, end_m: float) -> Point:
        levels = []
        for x, z in (self._ground, self._inverts):
            levels += [*z[(start_m <= x) & (x <= end_m)], *np.interp([start_m, end_m], x, z)]
        return float(min(levels)), float(max(levels))

    def _levels(self, first: int, last: int) -> Point:
        columns = self._columns[first : last + 1]
        low_m, high_m = self._span(columns[0].chainage_m, columns[-1].chainage_m)
        nodes = [column.node for column in columns if column.node]
        return min([low_m, *(n.invert_m for n in nodes)]) - 0.3, max([high_m, *(n.ground_m for n in nodes)]) + 0.3

    def _places(self, first: int, last: int) -> tuple[list[float], list[float], float]:
        """Of the structures and of their columns, and the strip's width."""
        left, start_m = _AXIS + self._widths[first] / 2, self._columns[first].chainage_m
        true = [left + (column.chainage_m - start_m) * self._x_scale for column in self._columns[first : last + 1]]
        places = spread(true, self._gaps[first:last])
        return true, places, places[-1] + self._widths[last] / 2

    def _grades(self, reach: Reach) -> Iterator[list[Point]]:
        for pipe in reach.pipes:
            at_m = self._starts_m[pipe.id]
            if along := self._first.main_grades.get(pipe.id):
                yield [(at_m + at.chainage_m, at.working_m) for at in along]
            elif grade := self._first.grades.get(pipe.id):
                yield [(at_m, grade[0]), (at_m + pipe.length_m, grade[1])]

    def _column_texts(self, at: int) -> list[str]:
        column = self._columns[at]
        node, chainage_m = column.node, column.chainage_m
        ground_m = node.ground_m if node else float(np.interp(chainage_m, *self._ground))
        depth_m = ground_m - node.invert_m if node else None
        grade = [point for line in self._grades(self._reaches[min(at, len(self._reaches) - 1)]) for point in line]
        grade_m = float(np.interp(chainage_m, *np.array(grade).T)) if grade else None
        levels = (ground_m, column.invert_in_m, column.invert_out_m, depth_m, grade_m)
        figures = [chainage_text(chainage_m), *("" if level is None else f"{level:z.2f}" for level in levels)]
        return [node.id if node else "", *(marked(text, self._language) for text in figures)]

    def _texts_of(self, reach: Reach) -> list[str]:
        pipe, slope, language = reach.pipes[-1], reach.slope, self._language
        return [
            reach.name,
            marked(f"{reach.length_m:.1f}", language),
            msg("report.varies").text(language) if slope is None else marked(f"{slope * 1000:z.1f}", language),
            f"{pipe.nominal_mm or pipe.diameter_mm:.0f}",
            msg("existing.state_existing").text(language)
            if pipe.existing
            else word("material", pipe.material, language),
            *(marked(f"{value:.2f}", language) for value in (pipe.design_flow_lps, pipe.velocity_ms)),
        ]

    def _strip(self, first: int, last: int) -> Strip:
        canvas, columns = Canvas(), self._columns[first : last + 1]
        true, places, wide = self._places(first, last)
        low_m, high_m = self._levels(first, last)
        step_m = _LEVEL_STEP / self._z_scale
        top = math.ceil(high_m / step_m)
        steps = range(max(math.floor(low_m / step_m), top - int(TALLEST / _LEVEL_STEP)), top + 1)
        for up, step in enumerate(steps):
            y = _BASE + up * _LEVEL_STEP
            canvas.line("grid", [(_AXIS, y), (wide, y)])
            canvas.text(marked(figure(step * step_m), self._language), _AXIS - 1, y - TEXT / 2, align="end")
        plot = Box(true[0], _BASE, true[-1], _BASE + (len(steps) - 1) * _LEVEL_STEP)

        def placed(chainage_m: float, level_m: float) -> Point:
            x = true[0] + (chainage_m - columns[0].chainage_m) * self._x_scale
            return x, _BASE + (level_m - steps[0] * step_m) * self._z_scale

        reaches = list({id(reach): reach for reach in self._reaches[first:last]}.values())
        for pen, line in (entry for reach in reaches for entry in self._lines(reach)):
            for part in _clipped([placed(*point) for point in line], plot.grown(0.01)):
                canvas.line(pen, part)
        for pen, symbol, point in (entry for reach in reaches for entry in self._marks(reach)):
            if plot.grown(0.01).holds(*placed(*point)):
                canvas.mark(pen, symbol, placed(*point))
        for column, x, place in zip(columns, true, places, strict=True):
            floor = max(placed(0, column.invert_in_m or 0)[1], _BASE)
            if node := column.node:
                floor, ground = (max(placed(0, level_m)[1], _BASE) for level_m in (node.invert_m, node.ground_m))
                if node.kind == "junction":  # a buried fitting, with no shaft
                    floor = ground
                else:
                    pen = "existing_structure" if node.existing else "structure"
                    canvas.line(pen, Box(x - 0.6, floor, x + 0.6, ground).outline)
            canvas.line("grid", [(x, floor), (x, _BASE), (place, BAND)])
        canvas.line("rules", [(_AXIS, 0), (_AXIS, plot.top)])
        self._band(canvas, first, places, wide)
        return Strip(canvas, wide, plot.top + 2, reaches, (columns[0], columns[-1]))

    def _lines(self, reach: Reach) -> Iterator[tuple[str, list[Point]]]:
        yield "ground", [(self._starts_m[pipe.id] + x, z) for pipe in reach.pipes for x, z in pipe.ground]
        for pipe in reach.pipes:
            for stretch in pipe.roadways or ():
                yield "roadway", [(self._starts_m[pipe.id] + x, z) for x, z in stretch]
            invert = [(self._starts_m[pipe.id] + x, z) for x, z in pipe.inverts]
            for line in (invert, [(x, z + pipe.diameter_mm / 1000) for x, z in invert]):
                yield "existing_pipe" if pipe.existing else "pipe", line
        for line in self._grades(reach):
            yield "water", line

    def _marks(self, reach: Reach) -> Iterator[tuple[str, str, Point]]:
        for pipe in reach.pipes:
            at_m = self._starts_m[pipe.id]
            for chainage_m, level_m in self._first.tanks.get(pipe.id, ()):
                yield "tank", "level", (at_m + chainage_m, level_m)
            for valve in self._first.valves.get(pipe.id, ()):
                yield "fittings", valve.kind, (at_m + valve.chainage_m, valve_level_m(pipe, valve))

    def _band(self, canvas: Canvas, first: int, places: list[float], wide: float) -> None:
        split = ROW * len(REACH_ROWS)
        canvas.line("rules", Box(_AXIS, 0, wide, BAND).outline)
        canvas.line("rules", [(_AXIS, split), (wide, split)])
        for at, x in enumerate(places, first):
            for row, text in enumerate(self._node_texts[at]):
                canvas.text(text, x, baseline(row), align="middle")
        ends = [(at, x) for at, x in enumerate(places, first) if self._columns[at].node or x in (places[0], places[-1])]
        for _, x in ends:
            canvas.line("rules", [(x, 0), (x, split)])
        for (at, left), (_, right) in pairwise(ends):
            for row, text in enumerate(self._reach_texts[at], len(NODE_ROWS)):
                canvas.text(text, (left + right) / 2, baseline(row), align="middle")


def baseline(row: int) -> float:
    return BAND - ROW * (row + 1) + 0.8


def chainage_text(chainage_m: float) -> str:
    """Kilometres and metres.

    >>> chainage_text(1999.96)
    '2+000.0'
    """
    kilometres, metres = divmod(round(chainage_m, 1), 1000)
    return f"{kilometres:.0f}+{metres:05.1f}"


def _clipped(points: list[Point], box: Box) -> list[list[Point]]:
    if all(box.holds(*point) for point in points):
        return [points]
    parts = shapely.get_parts(shapely.clip_by_rect(shapely.linestrings(points), *box))
    return [list(part.coords) for part in parts]
