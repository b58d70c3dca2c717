"""The columns of the tables that every design has. Those of the public interface come first, in its order.

To add one, write its entry here and its label in ``messages/column.toml``.
"""

from dataclasses import dataclass

from modelgen.domain.columns import COORDINATE, COUNT, FLAG, NOMINAL, PEOPLE, SLOPE, SMALL_FLOW, Column, Decimals
from modelgen.domain.network import Connection, Fitting, Node, Pipe
from modelgen.domain.outcome import Check, LinkResult, NodeResult, Quantity
from modelgen.domain.station import Station
from modelgen.report.readings import greatest_depth_m
from modelgen.report.sheet import KINDS, STATES, STATUSES


@dataclass(frozen=True, slots=True)
class NodeRow:
    """A node, and what its runs and checks found."""

    node: Node
    status: str | None
    at_peak: NodeResult | None
    in_day: NodeResult | None
    in_footways: bool = False  # its standard lays the sewers there


@dataclass(frozen=True, slots=True)
class PipeRow:
    """A pipe, what stands at its ends and along it, and what its runs and checks found."""

    pipe: Pipe
    start: Node
    end: Node
    status: str
    at_peak: LinkResult | None
    in_day: LinkResult | None
    parcels: int
    own_people: float
    extra_flow_lps: float  # of its own houses, beyond what their people give
    given_flow_lps: float | None


@dataclass(frozen=True, slots=True)
class StationRow:
    """A station, and all that drains to it, through other stations too."""

    station: Station
    node: Node
    parcels: int
    people: float


def _state(element: Node | Pipe) -> str:
    return "existing" if element.existing else "new"


NODES: list[Column[NodeRow]] = [
    Column("id", lambda r: r.node.id),
    Column("kind", lambda r: r.node.kind, words=KINDS),
    Column("x", lambda r: r.node.x, COORDINATE),
    Column("y", lambda r: r.node.y, COORDINATE),
    Column("ground_m", lambda r: r.node.ground_m),
    Column("invert_m", lambda r: r.node.invert_m),
    Column("depth_m", lambda r: r.node.ground_m - r.node.invert_m),
    Column("inflow_lps", lambda r: r.node.inflow_lps),
    Column("simulated_head_m", lambda r: r.at_peak.head_m if r.at_peak else None),
    Column("flood_m3", lambda r: max((run.flood_m3 for run in (r.at_peak, r.in_day) if run), default=None)),
    Column("status", lambda r: r.status, words=STATUSES),
    Column("state", lambda r: _state(r.node), words=STATES),
    Column("inspection_box", lambda r: r.node.box if r.in_footways else None, FLAG, words=("report.flag_",)),
]

PIPES: list[Column[PipeRow]] = [
    Column("id", lambda r: r.pipe.id, report=1),
    Column("from", lambda r: r.pipe.start, report=2),
    Column("to", lambda r: r.pipe.end, report=3),
    Column("kind", lambda r: r.pipe.kind, words=KINDS, report=4),
    Column("length_m", lambda r: r.pipe.length_m, report=5),
    Column("diameter_mm", lambda r: r.pipe.diameter_mm, report=11),
    Column("invert_up_m", lambda r: r.pipe.invert_up_m, report=15),
    Column("invert_down_m", lambda r: r.pipe.invert_down_m, report=16),
    Column("manning_n", lambda r: r.pipe.manning_n, Decimals(5, 3)),
    Column("mean_flow_lps", lambda r: r.pipe.mean_flow_lps, SMALL_FLOW, report=7),
    Column("design_flow_lps", lambda r: r.pipe.design_flow_lps, report=9),
    Column("velocity_ms", lambda r: r.pipe.velocity_ms, report=18),
    Column("depth_ratio", lambda r: r.pipe.depth_ratio, Decimals(4, 2), report=19),
    Column("slope", lambda r: r.pipe.slope if r.pipe.length_m else None, SLOPE, report=12),
    Column("nominal_mm", lambda r: r.pipe.nominal_mm, NOMINAL, report=10),
    Column("material", lambda r: r.pipe.material, words=("report.choice_",)),
    Column("system", lambda r: r.pipe.system, words=("term.",)),
    Column("easement", lambda r: r.pipe.easement, FLAG, words=("report.flag_",)),
    Column("ground_up_m", lambda r: r.start.ground_m, report=13),
    Column("ground_down_m", lambda r: r.end.ground_m, report=14),
    Column("max_depth_m", lambda r: greatest_depth_m(r.pipe), report=17),
    Column("parcels", lambda r: r.parcels, COUNT),
    Column("people", lambda r: r.pipe.people, PEOPLE, report=6),
    Column("min_flow_lps", lambda r: r.pipe.min_flow_lps, SMALL_FLOW, report=8),
    Column("simulated_flow_lps", lambda r: r.at_peak.flow_lps if r.at_peak else None, report=20),
    Column("day_max_flow_lps", lambda r: r.in_day.max_flow_lps if r.in_day else None),
    Column("status", lambda r: r.status, words=STATUSES, report=21),
    Column("own_people", lambda r: r.own_people, PEOPLE),
    Column("extra_flow_lps", lambda r: r.extra_flow_lps),
    Column("given_flow_lps", lambda r: r.given_flow_lps),
    Column("state", lambda r: _state(r.pipe), words=STATES, report=22),
    Column(
        "roadway_m", lambda r: None if r.pipe.roadways is None else r.pipe.street_share * r.pipe.length_m, report=23
    ),
]

CONNECTIONS: list[Column[Connection]] = [
    Column("parcel", lambda c: c.parcel, report=1, workbook=1),
    Column("pipe", lambda c: c.pipe, workbook=2),
    Column("people", lambda c: c.people, PEOPLE, report=2, workbook=3),
    Column("mean_flow_lps", lambda c: c.mean_flow_lps, SMALL_FLOW, workbook=4),
    Column("status", lambda c: c.status, words=STATUSES, workbook=5),
    Column("reason", lambda c: c.reason, report=3, workbook=6),
    Column("x", lambda c: c.place[0] if c.place else None, COORDINATE),
    Column("y", lambda c: c.place[1] if c.place else None, COORDINATE),
    Column("use", lambda c: c.use, words=("report.use_",)),
    Column("chainage_m", lambda c: c.chainage_m if c.pipe else None),
    Column("lateral_m", lambda c: c.lateral_m if c.pipe else None, workbook=7),
    Column("ground_m", lambda c: c.ground_m),
    Column("drain_m", lambda c: c.drain_m),
    Column("tank_l", lambda c: c.tank_l, workbook=8),
    Column("roadway_m", lambda c: c.roadway_m or None),
]

CHECKS: list[Column[Check]] = [
    Column("rule", lambda c: c.rule, words=("rule.",)),
    Column("element", lambda c: c.element, words=("live.element_",)),
    Column("value", lambda c: c.value),
    Column("limit", lambda c: c.limit),
    Column("unit", lambda c: c.unit),
    Column("status", lambda c: c.status, words=STATUSES),
    Column("source", lambda c: c.source),
    Column("on", lambda c: c.on, words=("report.on_",)),
    Column("note", lambda c: c.note),
]

QUANTITIES: list[Column[Quantity]] = [
    Column("item", lambda q: q.item, workbook=1),
    Column("unit", lambda q: q.unit, workbook=4),
    Column("quantity", lambda q: q.quantity, Decimals(6, 2, grouped=True), workbook=5),
    Column("unit_cost", lambda q: q.unit_cost, Decimals(6, 2, grouped=True), workbook=6),
    Column("cost", lambda q: q.cost, Decimals(4, 2, grouped=True), workbook=7),
    Column("description", lambda q: q.label, workbook=3),
    Column("group", lambda q: q.group, words=("term.",), workbook=2),
    Column("payer", lambda q: q.payer, words=("report.payer_",), workbook=8),
    Column("life_years", lambda q: q.life_years),
    Column("price_key", lambda q: q.price_key),
    Column("price_source", lambda q: q.source, workbook=9),
    Column("price_caveat", lambda q: q.caveat, workbook=10),
]

STATIONS: list[Column[StationRow]] = [
    Column("id", lambda r: r.station.id, report=1),
    Column("mean_inflow_lps", lambda r: r.station.mean_inflow_lps),
    Column("peak_inflow_lps", lambda r: r.station.peak_inflow_lps, report=2),
    Column("duty_pumps", lambda r: r.station.duty_pumps, COUNT, report=3),
    Column("standby_pumps", lambda r: r.station.standby_pumps, COUNT, report=4),
    Column("pump_flow_lps", lambda r: r.station.pump_flow_lps, report=5),
    Column("operating_flow_lps", lambda r: r.station.operating_flow_lps),
    Column("static_head_m", lambda r: r.station.static_head_m),
    Column("total_head_m", lambda r: r.station.total_head_m, report=6),
    Column("power_kw", lambda r: r.station.power_kw, report=7),
    Column("energy_kwh_year", lambda r: r.station.energy_kwh_year),
    Column("well_area_m2", lambda r: r.station.well_area_m2),
    Column("useful_volume_m3", lambda r: r.station.useful_volume_m3, report=8),
    Column("floor_m", lambda r: r.station.floor_m, report=9),
    Column("stop_m", lambda r: r.station.stop_m),
    Column("start_m", lambda r: r.station.start_m),
    Column("main_diameter_mm", lambda r: r.station.main_diameter_mm),
    Column("main_nominal_mm", lambda r: r.station.main_nominal_mm, NOMINAL, report=10),
    Column("main_material", lambda r: r.station.main_material, report=11),
    Column("timed_start_min", lambda r: r.station.timed_start_min),
    Column("parcels", lambda r: r.parcels, COUNT, report=12),
    Column("people", lambda r: r.people, PEOPLE, report=13),
    Column("state", lambda r: _state(r.node), words=STATES, report=14),
]

FITTINGS: list[Column[Fitting]] = [
    Column("kind", lambda f: f.kind, words=KINDS),
    Column("pipe", lambda f: f.pipe),
    Column("chainage_m", lambda f: f.chainage_m),
    Column("x", lambda f: f.place[0], COORDINATE),
    Column("y", lambda f: f.place[1], COORDINATE),
]
