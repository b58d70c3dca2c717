"""A layout as layers of features: the one description of its columns, for the file and for data frames."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import NDArray

from modelgen.domain.exhibits import Point
from modelgen.domain.gdal_files import RawLayer
from modelgen.domain.layout import Layout, LayoutNode, LayoutPipe, nodes_of, pipes_of

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

NODE_COLUMNS: dict[str, type] = {
    **dict.fromkeys(("id", "kind", "state"), str),
    **dict.fromkeys(("ground_m", "invert_m", "inflow_lps", "pump_flow_lps"), float),
}
PIPE_COLUMNS: dict[str, type] = {
    **dict.fromkeys(("id", "from", "to", "kind", "system", "state"), str),
    "diameter_mm": float,
    "material": str,
    "invert_up_m": float,
    "invert_down_m": float,
}
LOAD_COLUMNS: dict[str, type] = {
    "length_m": float,
    "parcels": np.int32,
    **dict.fromkeys(("people", "design_flow_lps", "extra_flow_lps", "least_flow_lps"), float),
    "in_design_year": bool,
}
HOLLOW_COLUMNS: dict[str, type] = {"shared_line": bool}
_FIELD_OF = {"from": "start", "to": "end"}


def node_layer(layout: Layout) -> RawLayer:
    nodes = list(nodes_of(layout).values())
    points = shapely.points(np.reshape([(node.x, node.y) for node in nodes], (-1, 2)))
    return RawLayer("nodes", _columns(nodes, NODE_COLUMNS), "Point", shapely.to_wkb(points), plan_crs(layout))


def pipe_layer(layout: Layout) -> RawLayer:
    pipes, bare = pipes_of(layout), LayoutPipe("", "", "")
    loaded = any(getattr(pipe, name) != getattr(bare, name) for pipe in pipes for name in LOAD_COLUMNS)
    places = places_of(layout)
    plans = lines_of([(places[pipe.start], *pipe.bends, places[pipe.end]) for pipe in pipes])
    columns = _columns(pipes, PIPE_COLUMNS | LOAD_COLUMNS if loaded else PIPE_COLUMNS)
    if any(pipe.shared_line for pipe in pipes):
        columns |= _columns(pipes, HOLLOW_COLUMNS)
    return RawLayer("pipes", columns, "LineString", shapely.to_wkb(plans), plan_crs(layout))


def lateral_layer(layout: Layout) -> RawLayer:
    parcels, nodes = list(layout.laterals), list(layout.laterals.values())
    return RawLayer("laterals", {"parcel": _column(parcels, str), "node": _column(nodes, str)})


def as_frame(layer: RawLayer) -> "GeoDataFrame":
    from geopandas import GeoDataFrame, GeoSeries

    return GeoDataFrame(layer.columns, geometry=GeoSeries(shapely.from_wkb(layer.wkb), crs=layer.crs))


def plan_crs(layout: Layout) -> str | None:
    """A made-up plan has no place on a map."""
    return None if layout.schematic else layout.crs


def places_of(layout: Layout) -> dict[str, Point]:
    return {id_: (float(node["x"]), float(node["y"])) for id_, node in layout.graph.nodes(data=True)}


def lines_of(plans: Sequence[Sequence[Point]]) -> NDArray[np.object_]:
    """One shapely line for each list of vertices."""
    if not plans:
        return np.array([], object)
    owners = np.repeat(np.arange(len(plans)), [len(plan) for plan in plans])
    return np.asarray(shapely.linestrings([vertex for plan in plans for vertex in plan], indices=owners))


def _columns(records: Sequence[LayoutNode | LayoutPipe], types: Mapping[str, type]) -> dict[str, NDArray[Any]]:
    return {
        name: _column([getattr(record, _FIELD_OF.get(name, name)) for record in records], kind)
        for name, kind in types.items()
    }


def _column(values: Sequence[object], kind: type) -> NDArray[Any]:
    """It has its type even when it is blank, or a GIS would not let one type in it."""
    if kind is str:
        return np.array([None if value is None else str(value) for value in values], object)
    return np.array(values if kind is float else [value or 0 for value in values], kind)
