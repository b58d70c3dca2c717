"""What the user gave, read and put in the working CRS, in metres."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry, LineString

from modelgen.domain.exhibits import Notice
from modelgen.domain.layout import Layout
from modelgen.domain.records import Numerous
from modelgen.domain.settings import (
    Conditions,
    Economy,
    Ground,
    LandUse,
    LayoutLimits,
    Loads,
    Population,
    Sap,
    Sav,
    TitleBlock,
)
from modelgen.messages import Language, Message
from modelgen.rulebook import Standard

Floats = NDArray[np.float64]
AT_OUTLET_M = 5.0  # a node this near one of the project's outlets is that outlet
GROUND_GAP_M = 1.0  # assumed: a given ground farther than a sewer's cover from the terrain contradicts it


class Terrain(Protocol):
    @property
    def resolution_m(self) -> float:
        """Cell size, or the usual distance between surveyed points."""

    def elevation_m(self, x: Floats, y: Floats) -> Floats:
        """Interpolated ground. Always finite: off the model it is the nearest known level."""

    def covers(self, x: Floats, y: Floats) -> NDArray[np.bool_]:
        """Whether the ground at each point is known (small filled holes count as known)."""


@dataclass(frozen=True, slots=True)
class Street(Numerous):
    line: LineString
    bridge: bool = False  # a bridge or tunnel joins other streets only at its ends
    unfit: bool = False  # steps or a motorway: used only where nothing else serves
    name: str = ""  # only to letter the plan sheets


@dataclass(frozen=True, slots=True)
class Parcel(Numerous):
    id: str  # unique; the user's own text
    geometry: Geometry | None  # point or polygon; None comes with a `problem`
    people: float
    use: LandUse = "domestic"
    extra_flow_lps: float = 0.0  # mean sewage flow beyond that of its people
    peak_factor: float | None = None  # its own, for a load that is not peaked with the houses
    has_tank: bool = False  # a septic tank already stands there
    tank_outlet_m: float | None = None  # surveyed level of the house drain or tank outlet
    problem: Message | None = None  # why the reader already knows that it cannot be served


def outlines(parcels: Sequence[Parcel]) -> NDArray[np.object_]:
    """The polygons of the buildings or plots. A parcel that is a point has none."""
    shapes = np.array([parcel.geometry for parcel in parcels], dtype=object)
    shapes = shapes[shapely.get_dimensions(shapes) == 2]
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken])
    parts = shapely.get_parts(shapely.get_parts(shapes))
    return np.asarray(parts[shapely.area(parts) > 0])


@dataclass(frozen=True, slots=True)
class Outlet:
    x: float
    y: float
    invert_m: float | None = None


@dataclass(frozen=True, slots=True)
class LoadOrigin:
    """Where the loads were looked for, to tell the user if there are none."""

    path: Path
    unread: tuple[str, ...] = ()  # columns that look like loads


NO_LOADS = "columns.no_loads"
# The warnings of an input that is not known, and the rule that each leaves unevaluated.
UNKNOWN_INPUTS = {
    NO_LOADS: "loads_known",
    "columns.loads_unknown": "loads_known",
    "guidance.little_water": "loads_known",
    "columns.ground_assumed": "ground_known",
}


@dataclass(frozen=True, slots=True)
class Site:
    streets: list[Street]
    parcels: list[Parcel]
    terrain: Terrain
    outlets: list[Outlet]
    load_origin: LoadOrigin | None = None
    keep_out: Geometry | None = None  # where nothing new is built: one prepared union


@dataclass(frozen=True, slots=True)
class Project:
    path: Path
    name: str
    language: Language
    crs: str | None  # "EPSG:n" where one exists, else WKT; None for local or schematic coordinates
    standard: Standard  # with the project's overrides applied
    site: Site | None
    drawn: Layout | None = None  # from [network] or [layout]; a project has it, a site, or both
    steered: bool = False  # the drawing is a layout that the user handed in, and not [network]
    loads: Loads = field(default_factory=Loads)
    layout: LayoutLimits = field(default_factory=LayoutLimits)
    ground: Ground = field(default_factory=Ground)
    economy: Economy = field(default_factory=Economy)
    population: Population | None = None
    conditions: Conditions = field(default_factory=Conditions)
    sap: Sap = field(default_factory=Sap)
    sav: Sav = field(default_factory=Sav)
    pumps_path: Path | None = None
    prices_path: Path | None = None
    pump_tables: dict[str, Any] | None = None  # what those two files held, so that a project outlives them
    price_tables: dict[str, Any] | None = None
    input_files: tuple[Path, ...] = ()  # everything read, so that no output may replace it
    notices: tuple[Notice, ...] = ()
    load_origin: LoadOrigin | None = None
    terrain: Terrain | None = None  # under a drawn network that has no site
    title_block: TitleBlock = field(default_factory=TitleBlock)

    @property
    def straying_m(self) -> float:
        """How far a straight pipe may leave the line of its street. One under a footway must stay behind the kerb."""
        criteria, offset_m = self.standard.gravity, self.layout.offset_m
        return min(offset_m, criteria.behind_kerb_m.value) if criteria.in_footways else offset_m

    @property
    def schematic(self) -> bool:
        """Whether its plan was made up, for a drawn network without coordinates."""
        return self.drawn is not None and self.drawn.schematic
