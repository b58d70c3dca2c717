"""Lines and labels on a sheet, with y upwards, that become either SVG or DXF."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Literal, NamedTuple

from markupsafe import Markup

from modelgen.domain.exhibits import Point

Align = Literal["start", "middle", "end"]
LETTER_WIDTH = 0.8  # of the height of a capital, for figures in Arial with a little to spare
_FONT_PER_CAPITAL = 1.4  # CAD sizes text by its capitals, SVG by its body


class Label(NamedTuple):
    text: str
    x: float
    y: float  # of the baseline
    height: float
    align: Align = "middle"
    angle_deg: float = 0.0


@dataclass(slots=True)
class Drawing:
    """It spans from (0, 0) to (width, height). The key of ``lines`` is their style."""

    width: float
    height: float
    lines: dict[str, list[Sequence[Point]]] = field(default_factory=dict)
    labels: list[Label] = field(default_factory=list)

    def line(self, style: str, points: Sequence[Point]) -> None:
        self.lines.setdefault(style, []).append(points)

    def svg(self, title: str) -> Markup:
        top = self.height
        parts = [f'<svg class="drawing" role="img" aria-label="{escape(title)}" ']
        parts.append(f'viewBox="0 0 {self.width:.1f} {top:.1f}">')
        for style, lines in self.lines.items():
            path = "".join(["M" + " ".join([f"{x:.2f} {top - y:.2f}" for x, y in line]) for line in lines])
            parts.append(f'<path class="{style}" d="{path}"/>')
        groups: dict[tuple[float, Align], list[str]] = {}
        for text, x, y, height, align, angle_deg in self.labels:
            turn = f' transform="rotate({-angle_deg:g} {x:.1f} {top - y:.1f})"' if angle_deg else ""
            element = f'<text x="{x:.1f}" y="{top - y:.1f}"{turn}>{escape(text, False)}</text>'
            groups.setdefault((height, align), []).append(element)
        for (height, align), texts in groups.items():
            size = height * _FONT_PER_CAPITAL
            parts.append(f'<g font-size="{size:.2f}" text-anchor="{align}">{"".join(texts)}</g>')
        return Markup("".join(parts) + "</svg>")


def round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is at least ``least``.

    >>> round_step(0.13), round_step(5), round_step(51)
    (0.2, 5.0, 100.0)
    """
    power = 10.0 ** math.floor(math.log10(least))
    return next(m * power for m in (1, 2, 5, 10) if m * power >= least * (1 - 1e-9))


def ticks(low: float, high: float, count: int) -> list[float]:
    """About ``count`` round values, from at or below ``low`` to at or above ``high``.

    >>> ticks(96.3, 100.2, 4)
    [96.0, 97.0, 98.0, 99.0, 100.0, 101.0]
    """
    step = round_step((high - low if high - low > 1e-9 else abs(high) or 1) / count)
    first = math.floor(low / step + 1e-9)
    return [n * step for n in range(first, max(math.ceil(high / step - 1e-9), first + 1) + 1)]
