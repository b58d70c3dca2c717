"""plan.dxf: the plan in real coordinates, with its legend and the profiles beside it."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from modelgen.domain.exhibits import Point
from modelgen.domain.lot_lines import lateral_plan
from modelgen.domain.network import Network, Pipe
from modelgen.domain.outcome import Outcome
from modelgen.domain.pipe_lines import road_crossings
from modelgen.messages import Language, Message, marked, msg
from modelgen.report.background import Backdrop
from modelgen.report.drawing import Label
from modelgen.report.dxf import Dxf, Layer, Symbol
from modelgen.report.findings import Banner
from modelgen.report.lettering import Lettering, stacked
from modelgen.report.profile_drawing import cad_profile
from modelgen.report.profiles import VALVE_KINDS, Profile, Reach
from modelgen.report.readings import LOT_KINDS, service_pipes
from modelgen.report.sheet import word

# (colour, weight). The name of a layer is the message ``report.layer_<key>``.
# fmt: off
_LAYERS = {
    "streets": (9, 9), "parcels": (253, 9), "laterals": (9, 5), "unserved": (1, 25), "keep_out": (12, 35),
    "gravity": (150, 40), "force_main": (30, 50), "pressure": (200, 40), "vacuum": (124, 40),
    "services": (42, 13), "arrows": (7, 18), "nodes": (7, 25), "fittings": (6, 18),
    "node_labels": (7, 13), "pipe_labels": (150, 13), "main_labels": (30, 13),
    "crowded": (8, 13), "legend": (7, 18),
    "grid": (9, 5), "frame": (7, 13), "ground": (34, 25), "pipe": (7, 25), "structure": (7, 18),
    "water": (140, 18), "tank": (200, 18), "surge": (20, 13), "valves": (6, 25), "roadway": (40, 70),
}
# Only a design with existing elements has these.
_EXISTING_LAYERS = {
    "existing_gravity": (94, 35), "existing_force_main": (22, 35), "existing_pressure": (203, 35),
    "existing_vacuum": (127, 35), "existing_nodes": (94, 18), "existing_labels": (94, 13),
    "existing_pipe": (94, 18), "existing_structure": (94, 18),
}
# fmt: on


def _square(half_m: float) -> list[Point]:
    return [(-half_m, -half_m), (half_m, -half_m), (half_m, half_m), (-half_m, half_m)]


_BOW_TIE = [(-0.9, -0.6), (0.9, 0.6), (0.9, -0.6), (-0.9, 0.6)]
SYMBOLS = {
    "manhole": Symbol([1.0]),
    "inspection_box": Symbol([0.2], _square(0.7)),
    "cleanout": Symbol([0.7, 0.3]),
    "junction": Symbol([0.25]),
    "pump_unit": Symbol([0.7], [(0.7, 0), (-0.35, 0.6), (-0.35, -0.6)]),
    "valve_pit": Symbol([], _square(0.6)),
    "lift_station": Symbol([2.0], [(2, 0), (-1, 1.73), (-1, -1.73)]),
    "vacuum_station": Symbol([1.4], _square(2.0)),
    "outlet": Symbol([2.0, 1.0]),
    "fitting": Symbol([0.5], _square(0.9)),  # any kind without a symbol of its own
    "air_valve": Symbol([], [(0, 0), (0, 1.2), (-0.8, 1.2), (0, 2.4), (0.8, 1.2), (0, 1.2)]),
    "surge_valve": Symbol([], [(0, 0), (0, 1.2), (-0.8, 2), (0, 2.8), (0.8, 2), (0, 1.2)]),
    "surge_vessel": Symbol([], [(0, 0), (0, 1), (-0.8, 1), (-0.8, 2.8), (0.8, 2.8), (0.8, 1), (0, 1)]),
    "drain_valve": Symbol([], [(0, 0), (0, -1.2), (-0.8, -1.2), (0, -2.4), (0.8, -1.2), (0, -1.2)]),
    "vent": Symbol([], [(0, 0), (0, 2.2), (-0.8, 2.2), (0.8, 2.2), (0, 2.2)]),
    "flushing_point": Symbol([], [(1.1, 0), (0, 1.1), (-1.1, 0), (0, -1.1)]),
    "isolation_valve": Symbol([], _BOW_TIE),
    "sustaining_valve": Symbol([1.4], _BOW_TIE),
    "valve_box": Symbol([], _square(1.3)),
    "vacuum_gauge": Symbol([0.9], [(0, 0), (1.3, 1.3)]),
    "vacuum_lift": Symbol([], [(-0.9, -0.9), (0, -0.9), (0, 0.9), (0.9, 0.9), (0, 0.9), (0, -0.9)]),
    "unserved": Symbol([1.2], [(-0.85, -0.85), (0.85, 0.85), (0, 0), (-0.85, 0.85), (0.85, -0.85), (0, 0)]),
    "arrow": Symbol([], [(1.1, 0), (-1.1, 0.6), (-1.1, -0.6)]),
}
_MARGIN_M = 40.0


@dataclass(frozen=True, slots=True)
class Title:
    name: str
    lines: list[str]
    schematic: bool

    @classmethod
    def of(cls, outcome: Outcome, verdict: Banner, language: Language) -> "Title":
        project, system = outcome.project, Message(f"term.{outcome.name}").text(language)
        lines = [f"{system} - {project.standard.title}", verdict.headline.text(language)]
        lines += [project.crs] if project.crs and project.crs.startswith("EPSG:") else []
        return cls(project.name, lines, project.schematic)


def cad_plan(
    network: Network, title: Title, backdrop: Backdrop, profiles: Sequence[Profile], language: Language
) -> bytes:
    (streets, parcels, zones), crossings = backdrop, road_crossings(network)
    layers = {
        key: Layer(
            Message(f"report.layer_{key}").text(language),
            *pen,
            linetype="EXISTING"
            if key in _EXISTING_LAYERS
            else "DASHED"
            if key in ("force_main", "water")
            else "Continuous",
            on=key != "crowded",
        )
        for key, pen in (_LAYERS | _EXISTING_LAYERS if network.has_existing else _LAYERS).items()
        if {"keep_out": zones, "roadway": crossings}.get(key, True)
    }
    dxf = Dxf(layers, SYMBOLS)
    for layer, lines in (("streets", streets), ("parcels", parcels), ("keep_out", zones), ("roadway", crossings)):
        for line in lines:
            dxf.line(layer, line)
    _network(dxf, network)
    crowded = _labels(dxf, network, [reach for profile in profiles for reach in profile.reaches], language)

    own = [vertex for pipe in network.pipes.values() for vertex in pipe.vertices]
    around = [vertex for line in (*streets, *parcels) for vertex in line]
    xs, ys = zip(*(own or around or [(0.0, 0.0)]), strict=True)
    left, top = max([*xs, *(x for x, _ in around)]) + _MARGIN_M, max(ys)
    notes = [msg("report.legend_node"), msg("report.legend_pipe"), msg("report.legend_no_slope")]
    notes.append(msg("report.schematic" if title.schematic else "report.legend_scale"))
    if crowded:
        notes.append(msg("report.legend_crowded", count=crowded, layer=layers["crowded"].name))
    bottom = _legend(dxf, network, title, notes, (left, top), language)
    _profiles(dxf, profiles, (left, bottom - _MARGIN_M), language)
    centre = ((min(xs) + max(xs)) / 2, (min(ys) + top) / 2)
    return dxf.finished(centre, 1.2 * max(top - min(ys), (max(xs) - min(xs)) / 1.5, 100))


def _network(dxf: Dxf, network: Network) -> None:
    for connection in network.connections:
        if connection.place and connection.status == "unserved":
            dxf.symbol("unserved", "unserved", connection.place)
        elif connection.place and connection.tap and connection.place != connection.tap:
            dxf.line("laterals", lateral_plan(connection))
    services = service_pipes(network)
    for pipe in network.pipes.values():
        dxf.line("services" if pipe.id in services and not pipe.existing else pipe_layer(pipe), pipe.vertices)
    for node in network.nodes.values():
        dxf.symbol("existing_nodes" if node.existing else "nodes", node.structure, (node.x, node.y))
    for fitting in network.fittings:
        dxf.symbol("fittings", fitting_symbol(fitting.kind), fitting.place)


def pipe_layer(pipe: Pipe) -> str:
    return f"existing_{pipe.kind}" if pipe.existing else pipe.kind


def fitting_symbol(kind: str) -> str:
    return kind if kind in SYMBOLS else "fitting"


def fitting_callouts(network: Network, language: Language) -> list[tuple[str, list[str], Point]]:
    """A lone symbol is read from the legend; those that share a place are listed once."""
    places: dict[Point, Counter[str]] = {}
    for fitting in network.fittings:
        if network.pipes[fitting.pipe].start not in network.pits:  # every pit has the same
            places.setdefault(fitting.place, Counter())[fitting.kind] += 1
    return [
        ("fittings", [f"{count} × {word('kind', kind, language)}" for kind, count in kinds.items()], place)
        for place, kinds in places.items()
        if kinds.total() > 1 or not kinds.keys() <= SYMBOLS.keys()
    ]


def reach_figures(reach: Reach, language: Language) -> str:
    """Length, slope and size. A slope against the flow is in brackets."""
    pipe, slope = reach.pipes[0], reach.slope
    grade = "" if slope is None else f"{slope * 1000:.1f}-" if slope >= 0 else f"({slope * 1000:.1f})-"
    return marked(f"{reach.length_m:.1f}-{grade}{pipe.nominal_mm or pipe.diameter_mm:.0f}", language)


def _labels(dxf: Dxf, network: Network, reaches: list[Reach], language: Language) -> int:
    """Label the reaches and structures; the result is how many found no room."""
    lettering = Lettering()
    for pipe in network.pipes.values():
        lettering.avoid(pipe.vertices)
    # The junctions that have a column in a profile are named here too.
    ends = {end for reach in reaches for end in (reach.pipes[0].start, reach.pipes[-1].end)}
    callouts: list[tuple[str, list[str], Point]] = [
        (
            "existing_labels" if node.existing else "node_labels",
            [node.id, marked(f"{node.ground_m:.2f}", language), marked(f"{node.invert_m:.2f}", language)],
            (node.x, node.y),
        )
        for node in network.nodes.values()
        if node.kind not in LOT_KINDS and (node.kind != "junction" or node.id in ends)
    ]
    for reach in reaches:
        stretches = (stretch for pipe in reach.pipes for stretch in pairwise(pipe.vertices))
        start, end = max(stretches, key=lambda stretch: math.dist(*stretch))
        middle = ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
        pipe = reach.pipes[0]
        # A force main often shares a street with a sewer, so its marks have their own colour.
        arrows, layer = ("main_labels",) * 2 if pipe.kind == "force_main" else ("arrows", "pipe_labels")
        layer = "existing_labels" if pipe.existing else layer
        if math.dist(start, end) > 5:
            dxf.symbol(arrows, "arrow", middle, math.degrees(math.atan2(end[1] - start[1], end[0] - start[0])))
        text = reach_figures(reach, language)
        if label := lettering.beside(text, start, end):
            dxf.text(layer, label)
            if name := lettering.beside(reach.name, start, end):
                dxf.text(layer, name)
        else:
            callouts.append((layer, [reach.name, text], middle))
    callouts += fitting_callouts(network, language)
    crowded = 0
    for layer, texts, place in callouts:
        if found := lettering.near(texts, place):
            labels, corner = found
            dxf.line(layer, [place, corner])
        else:
            layer, labels = "crowded", stacked(texts, place[0] + 2, place[1] + 2)
            crowded += 1
        for label in labels:
            dxf.text(layer, label)
    return crowded


def _legend(dxf: Dxf, network: Network, title: Title, notes: list[Message], corner: Point, language: Language) -> float:
    """Draw down from ``corner``; the result is where it ends."""
    x, y = corner

    def write(text: str, height_m: float = 2.5, indent_m: float = 0.0) -> None:
        nonlocal y
        y -= 2.2 * height_m
        dxf.text("legend", Label(text, x + indent_m, y, height_m, "start"))

    write(title.name, 5)
    for line in title.lines:
        write(line)
    write(msg("report.legend").text(language), 3.5)
    for layer, pipe in {pipe_layer(pipe): pipe for pipe in network.pipes.values()}.items():
        kind = word("kind", pipe.kind, language)
        write(msg("existing.kind", kind=kind).text(language) if pipe.existing else kind, indent_m=14)
        dxf.line(layer, [(x, y + 1.2), (x + 10, y + 1.2)])
    if service_pipes(network):
        write(msg("report.legend_service").text(language), indent_m=14)
        dxf.line("services", [(x, y + 1.2), (x + 10, y + 1.2)])
    symbols = {node.structure: f"term.{node.structure}" for node in network.nodes.values()}
    symbols["arrow"] = "report.legend_arrow"
    for fitting in network.fittings:
        name = fitting_symbol(fitting.kind)
        symbols[name] = "report.table_fittings" if name == "fitting" else f"term.{name}"
    if any(connection.status == "unserved" for connection in network.connections):
        symbols["unserved"] = "report.parcel_unserved"
    for name, key in symbols.items():
        write(Message(key).text(language), indent_m=14)
        dxf.symbol("legend", name, (x + 5, y + 1.2))
    if old := next((node for node in network.nodes.values() if node.existing), None):
        write(msg("existing.structure").text(language), indent_m=14)
        dxf.symbol("existing_nodes", old.kind, (x + 5, y + 1.2))
    tanks = any(connection.tank_l for connection in network.connections)
    roads = any(pipe.roadways for pipe in network.pipes.values())
    for style in ("ground", "water", *["tank"] * tanks, *["roadway"] * roads, *["surge"] * bool(network.stations)):
        write(Message(f"report.profile_{style}").text(language), indent_m=14)
        mark = [(x + 5, y + 0.6), (x + 5.7, y + 1.8), (x + 4.3, y + 1.8), (x + 5, y + 0.6)]
        dxf.line(style, mark if style == "tank" else [(x, y + 1.2), (x + 10, y + 1.2)])
    for note in notes:
        write(note.text(language))
    return y


def _profiles(dxf: Dxf, profiles: Sequence[Profile], corner: Point, language: Language) -> None:
    """In rows that together are about square."""
    drawn = [cad_profile(profile, language) for profile in profiles]
    row_m = math.sqrt(sum((d.width + _MARGIN_M) * (d.height + _MARGIN_M) for d, _ in drawn))
    (x, top), tallest_m = corner, 0.0
    for profile, (drawing, times) in zip(profiles, drawn, strict=True):
        if x > corner[0] and x + drawing.width > corner[0] + row_m:
            x, top, tallest_m = corner[0], top - tallest_m - _MARGIN_M, 0.0
        title = msg("report.exaggeration", title=profile.title(language), times=times).text(language)
        dxf.text("frame", Label(title, x, top + 3, 2.5, "start"))
        y = top - drawing.height
        for style, lines in drawing.lines.items():
            for line in lines:
                dxf.line("valves" if style in VALVE_KINDS else style, line, x, y)
        for label in drawing.labels:
            dxf.text("frame", label, x, y)
        x, tallest_m = x + max(drawing.width, 100) + _MARGIN_M, max(tallest_m, drawing.height)
