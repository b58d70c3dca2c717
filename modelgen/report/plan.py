"""The plan of the report: the data that its script draws, colours and picks from."""

import json
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from modelgen.domain.exhibits import Point
from modelgen.domain.lot_lines import lateral_plan
from modelgen.domain.network import Network, Node
from modelgen.domain.outcome import Outcome
from modelgen.domain.pipe_lines import road_crossings
from modelgen.messages import Language, Message, marked, msg
from modelgen.report.background import Backdrop
from modelgen.report.drawing import ticks
from modelgen.report.packing import packed
from modelgen.report.palette import (
    BOX_COLOUR,
    CONNECTION_COLOURS,
    NODE_COLOURS,
    PIPE_COLOURS,
    RAMP,
    SIZE_COLOURS,
    STATUS_COLOURS,
)
from modelgen.report.plan_tiles import Tile, tiles
from modelgen.report.profiles import Profile
from modelgen.report.readings import LOT_KINDS, MAJOR_KINDS, service_pipes
from modelgen.report.sheet import Sheet, figure, formatter, heading, word

_MISSING = "#757575"
_PLAIN_ROWS = 3000  # the values of any more elements are packed until one is asked for


@dataclass(frozen=True, slots=True)
class Marks:
    """Dots of one kind."""

    label: str
    colour: str
    size: float
    tiles: list[Tile]
    minor: bool = False  # left out of a view that holds too many
    hollow: bool = False


@dataclass(frozen=True, slots=True)
class Plan:
    """Coordinates are metres from the top left corner, with y downwards."""

    backdrop: list[str]  # the styles of its layers, which come before the marks in data["layers"]
    marks: list[Marks]
    data: dict[str, Any]


def design_plan(
    outcome: Outcome, sheets: Mapping[str, Sheet], backdrop: Backdrop, profiles: Sequence[Profile], language: Language
) -> Plan | None:
    spots = [place for notice in outcome.notices for place in notice.places]
    scaled = not outcome.project.schematic
    return network_plan(outcome.network, sheets, language, profiles, backdrop, spots, scaled)


def network_plan(
    network: Network,
    sheets: Mapping[str, Sheet],
    language: Language,
    profiles: Sequence[Profile] = (),
    backdrop: Backdrop = ((), (), ()),
    spots: Sequence[Point] = (),
    scaled: bool = False,
    first_modes: Sequence[dict[str, Any]] = (),
    added: Sequence[Point] = (),
) -> Plan | None:
    """``spots`` are the places of warnings, and ``added`` of new flows. ``first_modes`` also colour the pipes."""
    streets, parcels, zones = backdrop
    # Frame the network itself: one stray parcel must not shrink it to a dot.
    framed = [vertex for pipe in network.pipes.values() for vertex in pipe.vertices]
    framed = framed or [vertex for line in streets for vertex in line]
    if not framed:
        return None
    xs, ys = zip(*framed, strict=True)
    left, top = min(xs), max(ys)

    def dots(label: str, colour: str, size: float, places: Sequence[Point], minor: bool = False) -> Marks:
        return Marks(label, colour, size, tiles(([place] for place in places), (left, top)), minor)

    def local(points: Iterable[Point]) -> list[Point]:
        return [(round(x - left, 1), round(top - y, 1)) for x, y in points]

    marks = []
    for status, colour in CONNECTION_COLOURS.items():
        places = [c.place for c in network.connections if c.status == status and c.place]
        label = Message(f"report.parcel_{status}").text(language)
        marks.append(dots(label, colour, 5 if status == "unserved" else 2.5, places, status != "unserved"))
    marks.append(dots(Message("report.warned_place").text(language), "#f0b42999", 9, spots))
    marks.append(dots(msg("capacity.added_here").text(language), "#c2185b", 14, added))
    for kind, colour in (NODE_COLOURS | {"inspection_box": BOX_COLOUR}).items():
        label, nodes = word("kind", kind, language), [node for node in network.nodes.values() if node.structure == kind]
        new, old = ([(node.x, node.y) for node in nodes if node.existing == state] for state in (False, True))
        minor = kind not in MAJOR_KINDS
        marks.append(dots(label, colour, 3.5 if minor else 12, new, minor))
        label = msg("existing.kind", kind=label).text(language)
        marks.append(replace(dots(label, colour, 7 if minor else 12, old, minor), hollow=True))
    failing = zip(network.nodes.values(), sheets["nodes"].column("status"), strict=True)
    places = [(node.x, node.y) for node, status in failing if status == "fail"]
    marks.append(dots(Message("report.failing_node").text(language), STATUS_COLOURS["fail"], 8, places))
    marks = [mark for mark in marks if mark.tiles]

    laterals = [lateral_plan(c) for c in network.connections if c.place and c.tap and c.place != c.tap]
    lines = {"keep-out": zones, "parcels": parcels, "streets": streets, "laterals": laterals}
    lines["roadway"] = road_crossings(network)
    layers = {style: tiles(own, (left, top)) for style, own in lines.items() if own}
    services = service_pipes(network)
    styles = [("service" if p.id in services else p.kind) + " existing" * p.existing for p in network.pipes.values()]
    used = list(dict.fromkeys(styles))
    on_profile = {pipe.id: at for at, profile in enumerate(profiles) for pipe in profile.pipes}
    labelled = [
        (node.id, *local([(node.x, node.y)])[0], node.kind in MAJOR_KINDS) for node in named_nodes(network, profiles)
    ]
    data = {
        "size": (max(xs) - left, top - min(ys)),
        "scaled": scaled,
        "labels": sorted(labelled, key=lambda label: not label[-1]),
        "modes": [*first_modes, *_modes(sheets["pipes"], language)],
        "layers": [
            *({"tiles": own, "minor": style in ("parcels", "laterals")} for style, own in layers.items()),
            *({"tiles": mark.tiles, "minor": mark.minor} for mark in marks),
        ],
        "styles": used,
        "pipes": _values(sheets["pipes"], language)
        | {
            "shapes": [local(pipe.vertices) for pipe in network.pipes.values()],
            "styles": [used.index(style) for style in styles],
            "failing": [at for at, status in enumerate(sheets["pipes"].column("status")) if status == "fail"],
            "profiles": [on_profile.get(name) for name in network.pipes],
        },
        "nodes": _values(sheets["nodes"], language)
        | {"shapes": local((node.x, node.y) for node in network.nodes.values())},
    }
    return Plan(list(layers), marks, data)


def named_nodes(network: Network, profiles: Sequence[Profile]) -> list[Node]:
    """Those whose ID a plan shows: the structures, and the junctions that head a column of a profile."""
    in_profiles = {node.id for profile in profiles for node in profile.nodes}
    return [n for n in network.nodes.values() if n.id in in_profiles or n.kind not in (*LOT_KINDS, "junction")]


def _values(sheet: Sheet, language: Language) -> dict[str, Any]:
    """What a click shows."""
    shown = sheet.select([column for column in sheet.columns if column.name != "system"]).filled().in_words(language)
    cells = [list(map(formatter(column, language), shown.column(column.name))) for column in shown.columns]
    rows = list(zip(*cells, strict=True))
    rest = rows[_PLAIN_ROWS:]
    return {
        "headings": [heading(name, language) for name in shown.names],
        "rows": rows[:_PLAIN_ROWS],
        "packed": packed(json.dumps(rest, separators=(",", ":"))) if rest else "",
    }


def _modes(pipes: Sheet, language: Language) -> list[dict[str, Any]]:
    """For each way of colouring: its legend of (label, colour), and each pipe's place in it."""
    if not pipes.rows:
        return []
    nominal = zip(pipes.column("nominal_mm"), pipes.column("diameter_mm"), strict=True)
    sizes = [round(nominal_mm or inner_mm or 0) for nominal_mm, inner_mm in nominal]
    # The usual size is plain blue, so that the others stand out.
    order = [size for size, _ in Counter(sizes).most_common()]
    by_size = {size: SIZE_COLOURS[order.index(size) % len(SIZE_COLOURS)] for size in sorted(order)}
    modes = {
        "nominal_mm": _classes("nominal_mm", sizes, by_size, language),
        "max_depth_m": _ranges(pipes.column("max_depth_m"), language),
        "velocity_ms": _ranges(pipes.column("velocity_ms"), language),
        "status": _classes("status", pipes.column("status"), STATUS_COLOURS, language),
        "kind": _classes("kind", pipes.column("kind"), PIPE_COLOURS, language),
    }
    return [{"key": key, "name": heading(key, language), **mode} for key, mode in modes.items()]


def _classes(column: str, codes: Sequence[Any], colours: Mapping[Any, str], language: Language) -> dict[str, Any]:
    present = set(codes)
    used = [code for code in colours if code in present]
    legend = [(word(column, code, language), colours[code]) for code in used]
    return {"legend": legend, "classes": [used.index(code) for code in codes]}


def _ranges(values: Sequence[float | None], language: Language) -> dict[str, Any]:
    known = [value for value in values if value is not None] or [0.0]
    edges = ticks(min(known), max(known), len(RAMP) - 2)
    count = len(edges) - 1
    legend = [(marked(f"{figure(edges[at])} – {figure(edges[at + 1])}", language), RAMP[at]) for at in range(count)]
    classes = [count if value is None else bisect_right(edges[1:-1], value) for value in values]
    return {"legend": [*legend, ("–", _MISSING)] if None in values else legend, "classes": classes}


def banded_mode(
    key: str, name: str, values: Sequence[float | None], bands: Sequence[tuple[float, str, str]]
) -> dict[str, Any]:
    """A way to colour the pipes. Each band is (its greatest value, label, colour), in rising order."""
    tops = [top for top, _, _ in bands[:-1]]
    classes = [len(bands) if value is None else bisect_left(tops, value) for value in values]
    legend = [(label, colour) for _, label, colour in bands] + [("–", _MISSING)] * (None in values)
    return {"key": key, "name": name, "legend": legend, "classes": classes}
