"""The one network that every system fills and every writer reads."""

import math
from collections import Counter
from dataclasses import dataclass, field, fields
from typing import Literal

from modelgen.domain.exhibits import Notice, Point
from modelgen.domain.records import Numerous
from modelgen.domain.settings import LandUse
from modelgen.domain.station import Station
from modelgen.messages import Message

NodeKind = Literal[
    "manhole", "cleanout", "junction", "lift_station", "pump_unit", "valve_pit", "vacuum_station", "outlet"
]
PipeKind = Literal["gravity", "force_main", "pressure", "vacuum"]


@dataclass(slots=True)
class Node(Numerous):
    id: str
    kind: NodeKind
    x: float
    y: float
    ground_m: float
    invert_m: float = 0.0  # its lowest point
    inflow_lps: float = 0.0  # mean flow that enters here, other than through connections
    inlet: bool = False  # a load enters a sealed sewer here by gravity, with no tank of its own
    sealed: bool = False  # water may rise over the ground here without spilling
    receiving_invert_m: float | None = None  # an outlet's given level
    off_terrain_m: float = 0.0  # how far a pinned ground lies over the terrain
    pinned_ground_m: float | None = None  # in place of the terrain's
    pinned_invert_m: float | None = None
    pinned_flow_lps: float | None = None  # of a station's pumps
    existing: bool = False
    tap: bool = False  # a joint that sizing adds to a pipe of the layout, for the lots beside it
    box: bool = False  # a manhole so shallow that an inspection box serves

    @property
    def structure(self) -> str:
        """Its kind, with boxes told apart from manholes."""
        return "inspection_box" if self.box else self.kind


@dataclass(frozen=True, slots=True)
class Pins(Numerous):
    """What a layout fixes of a pipe."""

    diameter_mm: float | None = None
    material: str | None = None
    invert_up_m: float | None = None
    invert_down_m: float | None = None
    design_flow_lps: float | None = None
    least_flow_lps: float = 0.0  # the design flow of an earlier design, which more load may raise
    whole: bool = False  # its length or levels are fixed, so no node may divide it


@dataclass(slots=True)
class Pipe(Numerous):
    id: str
    start: str
    end: str
    kind: PipeKind
    system: str  # the section of the standard that governs it: "gravity", "station", ...
    length_m: float
    vertices: list[Point]  # the plan, both ends included
    ground: list[Point]  # (chainage, level), both ends included
    diameter_mm: float = 0.0  # inner
    nominal_mm: float = 0.0
    material: str = ""
    rating_m: float | None = None  # pressure class
    invert_up_m: float = 0.0
    invert_down_m: float = 0.0
    bends: list[Point] = field(default_factory=list)  # (chainage, invert) between the ends
    manning_n: float | None = None
    people: float = 0.0  # accumulated, like the flows
    mean_flow_lps: float = 0.0
    min_flow_lps: float = 0.0  # before any floor that a standard sets for self-cleansing
    unpeaked_lps: float = 0.0  # what to take off it, so that steady flows are not peaked for self-cleansing
    design_flow_lps: float = 0.0
    first_flow_lps: float | None = None  # the first year's design flow, where a standard asks for it and it is known
    pumped_lps: float = 0.0  # the part of it that comes from stations
    peaked_lps: float = 0.0  # the part of the mean flow that the peak factor multiplies
    fixed_lps: float = 0.0  # the part of the design flow that takes no factor
    velocity_ms: float = 0.0  # at the design flow
    depth_ratio: float = 1.0
    grade_m: Point | None = None  # hydraulic grade at both ends under the design flow
    easement: bool = False  # off the streets
    easement_m: float = 0.0  # how much of a force main is; any other pipe is so from end to end
    crossings: tuple[Point, ...] = ()  # where a layout has it cross other pipes
    head: bool = False  # nothing drains into it
    full: bool = False  # a sealed gravity pipe that runs under its grade line
    service: bool = False  # from one lot's pump or valve to the street
    sustained_m: float | None = None  # the grade that a valve at its end holds upstream
    pins: Pins = Pins()
    existing: bool = False
    # Of a sewer under the footways: the ground over each stretch that lies under a roadway. None for any other pipe.
    roadways: tuple[tuple[Point, ...], ...] | None = None

    @property
    def slope(self) -> float:
        return (self.invert_up_m - self.invert_down_m) / self.length_m

    @property
    def street_share(self) -> float:
        """How much of its length lies under a street's roadway."""
        if self.roadways is not None:
            return min(sum(stretch[-1][0] - stretch[0][0] for stretch in self.roadways) / self.length_m, 1.0)
        return max(1 - self.easement_m / self.length_m, 0.0) if self.easement_m else float(not self.easement)

    @property
    def footway_share(self) -> float:
        return 0.0 if self.roadways is None or self.easement else 1 - self.street_share

    @property
    def cleansing_base_lps(self) -> float:
        """The flow that a standard's ``cleansing_over_min`` multiplies."""
        return self.min_flow_lps - self.unpeaked_lps

    @property
    def inverts(self) -> list[Point]:
        """(chainage, invert) from end to end."""
        return [(0.0, self.invert_up_m), *self.bends, (self.length_m, self.invert_down_m)]

    def straight_depths_m(self) -> list[float]:
        """To the invert at each point of its ground, for a pipe without bends."""
        up_m, slope = self.invert_up_m, self.slope
        return [level_m - up_m + slope * at_m for at_m, level_m in self.ground]


@dataclass(frozen=True, slots=True)
class WetTank:
    """The part of a new septic tank that lies under the water table."""

    displaced_m3: float
    dug_m3: float
    ballast_m3: float  # of concrete


@dataclass(slots=True)
class Connection(Numerous):
    parcel: str
    people: float
    mean_flow_lps: float
    status: Literal["gravity", "pumped", "unserved"]
    pipe: str | None = None
    reason: Message | None = None
    place: Point | None = None  # the house
    tap: Point | None = None  # where its lateral meets the pipe
    chainage_m: float = 0.0
    lateral_m: float = 0.0
    ground_m: float | None = None
    drain_m: float | None = None  # level at which sewage leaves the house or its tank
    use: LandUse = "domestic"
    peak_factor: float | None = None  # its own, for a load that is not peaked with the houses
    tank_l: float | None = None  # septic tank
    tank_exists: bool = False
    route: tuple[Point, ...] = ()  # the plan of its lateral, where that is not the line from ``place`` to ``tap``
    buried_m: float = math.inf  # the highest level at which its lateral can arrive without leaving the ground
    wet_tank: WetTank | None = None
    roadway_m: float = 0.0  # how much of its lateral crosses a roadway, to a sewer under the footways
    crossing_crown_m: float = math.inf  # the highest level at which that lateral can arrive and keep its cover


@dataclass(frozen=True, slots=True)
class PumpModel:
    name: str
    kind: Literal["grinder", "step"]
    curve: tuple[Point, ...]  # (L/s, m) from zero flow to the end of the usable range
    rating_m: float  # the greatest head at which it may run
    efficiency: float  # wire to water
    relative_cost: float  # against the price book's unit of its kind
    generic: bool  # an assumed curve, not a maker's


@dataclass(slots=True)
class PumpUnit(Numerous):
    """The tank and pumps of one lot. Its ID is that of its node, whose invert is the tank's floor."""

    id: str
    model: PumpModel
    duty: int
    standby: int
    mean_inflow_lps: float
    area_m2: float
    stop_m: float  # depths over the floor
    start_m: float
    full_m: float
    least_head_m: float  # running alone
    worst_head_m: float  # at the worst coincidence
    energy_kwh_year: float


@dataclass(frozen=True, slots=True)
class PumpedLot:
    """A lot that pumps into a sewer or a valve pit. Its nodes and line are not among the network's."""

    tank: Node
    unit: PumpUnit
    line: Pipe
    outlet: Node  # the level that it pumps against
    air_valves: int
    relief_m: float  # head that the pump may be spared: friction past the line's vent, and pressure in a main


@dataclass(slots=True)
class ValvePit:
    """Its ID is that of its node."""

    id: str
    houses: int
    valves: int
    mean_inflow_lps: float
    peak_inflow_lps: float


@dataclass(slots=True)
class VacuumStation:
    """Its discharge pumps are the ``Station`` with the same ID."""

    id: str
    houses: int
    atmosphere_share: float  # of the pressure at sea level
    tank_m3: float
    operating_m3: float
    pipes_m3: float
    longest_line_m: float
    air_lps: float  # of all duty vacuum pumps
    duty_pumps: int
    standby_pumps: int
    energy_kwh_year: float
    generator_kw: float = 0.0


@dataclass(frozen=True, slots=True)
class Fitting(Numerous):
    """An air valve, drain, gauge or the like. Its name is the message ``term.<kind>``."""

    kind: str
    pipe: str
    chainage_m: float
    place: Point


@dataclass(slots=True)
class Network:
    """A forest: every node but an outlet has exactly one outgoing pipe."""

    nodes: dict[str, Node] = field(default_factory=dict)
    pipes: dict[str, Pipe] = field(default_factory=dict)
    connections: list[Connection] = field(default_factory=list)
    stations: dict[str, Station] = field(default_factory=dict)
    pump_units: dict[str, PumpUnit] = field(default_factory=dict)
    pumped_lots: dict[str, PumpedLot] = field(default_factory=dict)  # by parcel
    pits: dict[str, ValvePit] = field(default_factory=dict)
    vacuum_stations: dict[str, VacuumStation] = field(default_factory=dict)
    fittings: list[Fitting] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    obstacles: list[Notice] = field(default_factory=list)  # why this system cannot serve the site

    @property
    def has_existing(self) -> bool:
        return any(n.existing for n in self.nodes.values()) or any(p.existing for p in self.pipes.values())

    def absorb(self, other: "Network") -> None:
        """Take in all of another network, whose IDs differ from these."""
        for name in (part.name for part in fields(self)):
            own = getattr(self, name)
            (own.update if isinstance(own, dict) else own.extend)(getattr(other, name))

    def outgoing(self) -> dict[str, Pipe]:
        return {pipe.start: pipe for pipe in self.pipes.values()}

    def incoming(self) -> dict[str, list[Pipe]]:
        pipes: dict[str, list[Pipe]] = {node: [] for node in self.nodes}
        for pipe in self.pipes.values():
            pipes[pipe.end].append(pipe)
        return pipes

    def downstream_order(self) -> list[Pipe]:
        """The pipes, each after all that drain into it."""
        outgoing = self.outgoing()
        waiting = Counter(pipe.end for pipe in self.pipes.values())
        order = [pipe for pipe in self.pipes.values() if not waiting[pipe.start]]
        for pipe in order:
            waiting[pipe.end] -= 1
            if not waiting[pipe.end] and pipe.end in outgoing:
                order.append(outgoing[pipe.end])
        return order

    def served(self) -> dict[str, list[Connection]]:
        """The connections on each pipe."""
        connections: dict[str, list[Connection]] = {pipe: [] for pipe in self.pipes}
        for connection in self.connections:
            if connection.pipe is not None:
                connections[connection.pipe].append(connection)
        return connections
