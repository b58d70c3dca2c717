"""The layers of network.gpkg: each table with its shapes, and what a map needs around them."""

import struct
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np
import shapely

from modelgen.domain.columns import Column
from modelgen.domain.exhibits import Notice, Point
from modelgen.domain.lot_lines import lateral_plan
from modelgen.domain.network import Network
from modelgen.domain.outcome import Check, Outcome
from modelgen.domain.site import Parcel, Site
from modelgen.messages import Language, Message, msg
from modelgen.report.columns import CHECKS
from modelgen.report.sheet import STATUSES, Sheet, make_sheet

Layer = tuple[Sheet, str, list[bytes | None]]  # its rows, the type of their shapes, and those as WKB

_WARNINGS: list[Column[Notice]] = [Column("message", lambda notice: notice.message)]
_FINDINGS: list[Column[Check]] = [
    Column("criterion", lambda check: Message(f"rule.{check.rule}")),
    *(column for column in CHECKS if column.name != "on"),
]


def design_layers(outcome: Outcome, sheets: Mapping[str, Sheet], language: Language) -> list[Layer]:
    network, site = outcome.network, outcome.project.site
    places = [(notice, place) for notice in outcome.notices for place in notice.places]
    notices = make_sheet("warnings", msg("map.warning"), _WARNINGS, [notice for notice, _ in places], language)
    always: list[Layer] = [
        *network_layers(network, sheets),
        (sheets["connections"], "Point", [_point(c.place) for c in network.connections]),
        (notices, "Point", [_point(place) for _, place in places]),
    ]
    others = [findings_layer(outcome.checks, network, {}, language), _laterals(network, language)]
    if network.fittings:
        others.append((sheets["fittings"], "Point", [_point(f.place) for f in network.fittings]))
    if site:
        others += _site(site, network, language)
    return always + [layer for layer in others if layer[2]]


def network_layers(network: Network, sheets: Mapping[str, Sheet]) -> list[Layer]:
    return [
        (sheets["pipes"], "LineString", [line_wkb(pipe.vertices) for pipe in network.pipes.values()]),
        (sheets["nodes"], "Point", [_point((node.x, node.y)) for node in network.nodes.values()]),
    ]


def findings_layer(
    checks: Iterable[Check], network: Network, links: Mapping[str, Sequence[Point]], language: Language
) -> Layer:
    """Each missed limit, on its element. One of the whole model has no place, and is in the table all the same."""
    missed = [check for check in checks if check.status in ("fail", "warn")]
    houses = {connection.parcel: connection.place for connection in network.connections}

    def place(check: Check) -> bytes | None:
        if check.on == "node" and (node := network.nodes.get(check.element)):
            return _point((node.x, node.y))
        if check.on == "parcel":
            return _point(houses.get(check.element))
        plan = pipe.vertices if (pipe := network.pipes.get(check.element)) else links.get(check.element)
        if check.on == "model" or not plan:
            return None
        return bytes(shapely.LineString(plan).interpolate(0.5, normalized=True).wkb)

    return make_sheet("findings", "", _FINDINGS, missed, language), "Point", [place(check) for check in missed]


def _laterals(network: Network, language: Language) -> Layer:
    joined = [c for c in network.connections if c.place and c.tap and c.place != c.tap]
    sheet = make_sheet("laterals", msg("map.lateral"), [Column("parcel", lambda c: c.parcel)], joined, language)
    return sheet, "LineString", [line_wkb(lateral_plan(connection)) for connection in joined]


def _site(site: Site, network: Network, language: Language) -> list[Layer]:
    statuses = {connection.parcel: connection.status for connection in network.connections}
    drawn = _are_areas([parcel.geometry for parcel in site.parcels])
    lots = list(compress(site.parcels, drawn))
    parts = list(shapely.get_parts(site.keep_out))
    zones = list(compress(parts, _are_areas(parts)))
    of_lots: list[Column[Parcel]] = [
        Column("parcel", lambda parcel: parcel.id),
        Column("status", lambda parcel: statuses.get(parcel.id, "unserved"), words=STATUSES),
    ]
    parcels = make_sheet("parcels", "", of_lots, lots, language)
    streets = make_sheet("streets", msg("map.street"), [Column("name", lambda s: s.name)], site.streets, language)
    keep_out = make_sheet("keep_out", msg("sheets.keep_out"), [Column("id", str)], range(1, len(zones) + 1), language)
    return [
        (parcels, "MultiPolygon", _shapes([lot.geometry for lot in lots])),
        (streets, "LineString", _shapes([street.line for street in site.streets])),
        (keep_out, "MultiPolygon", _shapes(zones)),
    ]


def _are_areas(shapes: Sequence[Any]) -> list[bool]:
    areas = shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON
    return list(np.isin(shapely.get_type_id(np.array(shapes, dtype=object)), areas))


def _shapes(shapes: Sequence[Any]) -> list[bytes | None]:
    return list(shapely.to_wkb(np.array(shapes, dtype=object), output_dimension=2))


def _point(place: Point | None) -> bytes | None:
    return None if place is None else struct.pack("<BIdd", 1, 1, *place)


def line_wkb(vertices: Sequence[Point]) -> bytes:
    flat = [value for vertex in vertices for value in vertex]
    return struct.pack(f"<BII{len(flat)}d", 1, 2, len(vertices), *flat)
