"""A DXF file in metres.

ezdxf makes the header, tables and symbols. The entities are written here as text, because
ezdxf takes seconds over the tens of thousands that a town needs.
"""

import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from modelgen.domain.exhibits import Point
from modelgen.report.drawing import Label

_VIEW_RATIO = 1.5  # width over height
_ALIGN = {"start": 0, "middle": 1, "end": 2}
_SPECIAL = re.compile(r"[\x00-\x1f^]|%(?=%)|(?<=%)%|\\(?=[UuMm]\+)")
_ESCAPES = {"^": "^ ", "%": "%%%", "\\": "\\U+005C"}


@dataclass(frozen=True, slots=True)
class Layer:
    name: str
    colour: int  # AutoCAD colour index
    weight: int = 18  # hundredths of a millimetre
    linetype: str = "Continuous"  # or "DASHED", or "EXISTING"
    on: bool = True


@dataclass(frozen=True, slots=True)
class Symbol:
    radii: Sequence[float] = ()
    outline: Sequence[Point] = ()


class Dxf:
    """Entities name their layer by its key in ``layers``."""

    def __init__(self, layers: Mapping[str, Layer], symbols: Mapping[str, Symbol]) -> None:
        from ezdxf.filemanagement import new  # slow, and needless where the helper draws

        self.document = document = new("R2010", units=6)
        document.styles.get("Standard").dxf.font = "arial.ttf"
        document.linetypes.add("DASHED", [3.0, 2.0, -1.0])
        document.linetypes.add("EXISTING", [1.2, 0.6, -0.6])
        for layer in layers.values():
            document.layers.add(
                layer.name,
                color=layer.colour,
                lineweight=layer.weight,
                linetype=layer.linetype,
            ).dxf.color = layer.colour if layer.on else -layer.colour
        for name, symbol in symbols.items():
            block = document.blocks.new(name.upper())
            for radius in symbol.radii:
                block.add_circle((0, 0), radius)
            if symbol.outline:
                block.add_lwpolyline(symbol.outline, close=True)
        owner = document.modelspace().layout_key
        self._common = {key: f"330\n{owner}\n100\nAcDbEntity\n8\n{v.name}\n" for key, v in layers.items()}
        self._entities: list[str] = []

    def _add(self, kind: str, layer: str, body: str) -> None:
        self._entities.append(f"0\n{kind}\n5\n{self.document.entitydb.handles.next()}\n{self._common[layer]}{body}")

    def line(self, layer: str, points: Sequence[Point], dx: float = 0.0, dy: float = 0.0) -> None:
        vertices = "".join([f"10\n{x + dx:.3f}\n20\n{y + dy:.3f}\n" for x, y in points])
        self._add("LWPOLYLINE", layer, f"100\nAcDbPolyline\n90\n{len(points)}\n70\n128\n{vertices}")

    def text(self, layer: str, label: Label, dx: float = 0.0, dy: float = 0.0) -> None:
        text, x, y, height, align, angle_deg = label
        text = inert(text)
        east, north = f"{x + dx:.2f}", f"{y + dy:.2f}"
        turn = f"50\n{angle_deg:.1f}\n" if angle_deg else ""
        self._add(
            "TEXT",
            layer,
            f"100\nAcDbText\n10\n{east}\n20\n{north}\n40\n{height}\n1\n{text}\n{turn}"
            f"72\n{_ALIGN[align]}\n11\n{east}\n21\n{north}\n100\nAcDbText\n",
        )

    def symbol(self, layer: str, name: str, place: Point, angle_deg: float = 0.0) -> None:
        where = f"10\n{place[0]:.3f}\n20\n{place[1]:.3f}\n50\n{angle_deg:.1f}\n"
        self._add("INSERT", layer, f"100\nAcDbBlockReference\n2\n{name.upper()}\n{where}")

    def finished(self, centre: Point, view_height_m: float) -> bytes:
        """The file, which opens on that view."""
        # LibreCAD takes a view's centre for half of its top right corner, and ignores its target. Other programs add
        # the two. So the centre is LibreCAD's, and the target makes up the rest.
        (x, y), width_m = centre, _VIEW_RATIO * view_height_m
        half = ((x + width_m / 2) / 2, (y + view_height_m / 2) / 2)
        view = self.document.set_modelspace_vport(view_height_m, half)
        view.dxf.target, view.dxf.aspect_ratio = (x - half[0], y - half[1], 0), _VIEW_RATIO
        stream = io.StringIO()
        self.document.write(stream)
        before, section, after = stream.getvalue().partition("  2\nENTITIES\n")
        return "".join([before, section, *self._entities, after]).encode()


def inert(text: str) -> str:
    """Without what CAD would read as line ends or formatting codes."""
    return _SPECIAL.sub(lambda match: _ESCAPES.get(match[0], " "), text[:250])
