"""A layout: where the pipes run and what the engineer has fixed. It holds decisions, and no results."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from modelgen.domain.exhibits import Notice, Point

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

State = Literal["new", "existing"]


@dataclass(frozen=True, slots=True)
class LayoutNode:
    """A value that is ``None`` is free: the terrain gives it, or the design chooses it. Any other is pinned."""

    id: str
    ground_m: float | None
    x: float
    y: float
    invert_m: float | None = None
    inflow_lps: float = 0.0  # mean flow from beyond the site
    kind: str | None = None  # a NodeKind
    state: State = "new"
    pump_flow_lps: float | None = None  # of a station's duty pumps together


@dataclass(frozen=True, slots=True)
class LayoutPipe:
    """It flows from ``start`` to ``end``. As in a node, ``None`` is free."""

    id: str
    start: str
    end: str
    length_m: float | None = None  # a table may state it; free, it is that of the plan
    parcels: int = 0  # loads that a table states, beside any that the site's parcels bring
    people: float = 0.0
    design_flow_lps: float | None = None
    diameter_mm: float | None = None  # inner
    invert_up_m: float | None = None
    invert_down_m: float | None = None
    kind: str | None = None  # a PipeKind
    extra_flow_lps: float = 0.0  # mean sewage flow of its parcels beyond that of their people
    least_flow_lps: float = 0.0  # the design flow of an earlier design, which more load may raise
    in_design_year: bool = False  # its people have grown already
    system: str | None = None  # as in pipes.csv: "gravity", "rasas", "sap", "sav", or "station" for a force main
    state: State = "new"
    material: str | None = None
    bends: tuple[Point, ...] = ()  # the vertices of its plan between its ends
    shared_line: bool = False  # a pressure pipe that serves a hollow of a gravity or solids-free sewer


_NODE_VALUES = tuple(part.name for part in fields(LayoutNode) if part.name != "id")
_PIPE_VALUES = tuple(part.name for part in fields(LayoutPipe) if part.name not in ("start", "end"))


class Layout:
    """Where a sewer's pipes run, and which of their sizes and levels are pinned.

    Attributes:
        graph: A networkx ``DiGraph`` whose nodes are IDs and whose edges run with the flow. It is the layout itself:
            change it, and hand the layout to :func:`design`. A value that is ``None`` is free, and any other is pinned.
        crs: The working CRS of its coordinates, or ``None`` if they are local.
    """

    def __init__(
        self,
        nodes: Iterable[LayoutNode] = (),
        pipes: Iterable[LayoutPipe] = (),
        crs: str | None = None,
        *,
        schematic: bool = False,
        laterals: Mapping[str, str] | None = None,
        path: Path | None = None,
        notices: Iterable[Notice] = (),
    ) -> None:
        from networkx import DiGraph  # slow to load, and the helper's search has no layout

        self.graph, self.crs = DiGraph(), crs
        self.graph.add_nodes_from((node.id, _values(node, _NODE_VALUES)) for node in nodes)
        self.graph.add_edges_from((pipe.start, pipe.end, _values(pipe, _PIPE_VALUES)) for pipe in pipes)
        self.schematic = schematic  # its plan is made up, for a table without coordinates
        self.laterals = dict(laterals or {})  # parcel → the far node that its own pump discharges into
        self.path = path  # the file that it was read from
        self.notices = tuple(notices)  # what was made of that file

    def __repr__(self) -> str:
        return f"<Layout: {len(self.graph)} nodes, {self.graph.number_of_edges()} pipes>"

    @property
    def nodes(self) -> "GeoDataFrame":
        """The nodes as points, with the columns of the layout file. It is a copy: to edit, change ``graph``."""
        from modelgen.domain.layout_layers import as_frame, node_layer

        return as_frame(node_layer(self))

    @property
    def pipes(self) -> "GeoDataFrame":
        """The pipes as lines, with the columns of the layout file. It is a copy: to edit, change ``graph``."""
        from modelgen.domain.layout_layers import as_frame, pipe_layer

        return as_frame(pipe_layer(self))

    def write(self, path: str | Path) -> Path:
        """Write the layout as a GeoPackage to edit in a GIS, whole or not at all.

        Args:
            path: The file. One that exists is replaced, and missing folders are made.

        Returns:
            The file's path.

        Raises:
            InputError: If the file cannot be written.
        """
        from modelgen.domain.layout_writing import write_layout

        return write_layout(self, Path(path))


def _values(record: LayoutNode | LayoutPipe, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(record, name) for name in names}


def nodes_of(layout: Layout) -> dict[str, LayoutNode]:
    """The graph's nodes as typed records. Attributes that a user added to it are passed over."""
    rows = layout.graph.nodes(data=True)
    return {id_: LayoutNode(id_, **_known({"ground_m": None} | row, _NODE_VALUES)) for id_, row in rows}


def pipes_of(layout: Layout) -> list[LayoutPipe]:
    rows = layout.graph.edges(data=True)
    return [LayoutPipe(start=a, end=b, **_known({"id": f"{a}-{b}"} | row, _PIPE_VALUES)) for a, b, row in rows]


def lone_nodes(layout: Layout) -> list[LayoutNode]:
    """Those that no pipe touches."""
    return [node for id_, node in nodes_of(layout).items() if not layout.graph.degree(id_)]


def _known(row: Mapping[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: row[name] for name in names if name in row}


def redrawn(layout: Layout, nodes: Iterable[LayoutNode], pipes: Iterable[LayoutPipe], *notices: Notice) -> Layout:
    """Another layout of the same site, from the same file."""
    return Layout(
        nodes,
        pipes,
        layout.crs,
        schematic=layout.schematic,
        laterals=layout.laterals,
        path=layout.path,
        notices=(*layout.notices, *notices),
    )
