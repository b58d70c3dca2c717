"""A layout that the engineer has already drawn, from tables or layers of manholes and pipes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from modelgen.domain.exhibits import Point
from modelgen.domain.layout import Layout, LayoutNode, LayoutPipe, State
from modelgen.domain.site import LoadOrigin, Terrain
from modelgen.errors import InputError
from modelgen.inputs.drawn import columns, topology
from modelgen.inputs.drawn.identifiers import safe_ids
from modelgen.inputs.drawn.network_tables import Tables, read_tables
from modelgen.inputs.drawn.read_back import with_own_loads, written_rows
from modelgen.inputs.drawn.schematic import schematic_plan
from modelgen.inputs.drawn.unnamed import completed
from modelgen.inputs.drawn.words import words
from modelgen.inputs.formats.tables import Table
from modelgen.inputs.formats.values import is_blank
from modelgen.inputs.project.project_file import NetworkTable, ProjectFile
from modelgen.inputs.project.reading import Reading, some
from modelgen.messages import msg

Links = list[tuple[int, int]]

_SAME_LENGTH = {"rel_tol": 0.02, "abs_tol": 0.5}  # a tape follows the slope, and stops at the wall of a manhole


class Drawn(NamedTuple):
    layout: Layout
    load_origin: LoadOrigin
    terrain: Terrain | None  # its own, where it has no site


def read_network(given: NetworkTable, file: ProjectFile, reading: Reading, terrain: Terrain | None = None) -> Drawn:
    """With a ``terrain`` it stands beside a site, which gives the loads and any ground that is left blank."""
    told = len(reading.notices)
    try:
        return _network(given, file, reading, terrain)
    except InputError as error:
        if not (found := completed(given, error, reading)):
            raise
        del reading.notices[told:]
        reading.warn(found[1])
        try:
            return read_network(found[0], file, reading, terrain)
        except InputError:
            raise error from None


def _network(given: NetworkTable, file: ProjectFile, reading: Reading, site_terrain: Terrain | None) -> Drawn:
    tables = read_tables(given, file, reading, site_terrain)
    nodes, sewers = _from_lines(tables, reading) if tables.by_geometry else _from_names(tables, reading)
    if "state" not in tables.manholes.headings:
        built = {end for pipe in sewers if pipe.state == "existing" for end in (pipe.start, pipe.end)}
        nodes = [replace(node, state="existing") if node.id in built else node for node in nodes]
    if tables.terrain:
        places = {node.id: (node.x, node.y) for node in nodes}
        sewers = [
            p if _is_upright([places[p.start], *p.bends, places[p.end]]) else replace(p, length_m=None) for p in sewers
        ]
    _warn_of_dead_ends(tables, nodes, sewers, reading)
    path, sewers = tables.pipes.parts[0].sheet.path, _safely_named(tables.pipes, sewers, reading)
    layout = Layout(nodes, sewers, tables.crs, schematic=not tables.points, path=path)
    origin = LoadOrigin(path, columns.like_loads([*tables.pipes.ignored, *tables.manholes.ignored]))
    own_terrain = None if tables.on_site else tables.terrain
    # The lines of a drawing have no attributes to hold loads.
    loaded = (
        file.loads.sources or any(node.inflow_lps for node in nodes) or tables.pipes.headings.keys() & columns.LOADS
    )
    if own_terrain and path.suffix.lower() == ".dxf" and not loaded:
        reading.warn(msg("columns.no_loads", file=path.name))
    return Drawn(layout, origin, own_terrain)


def _warn_of_dead_ends(tables: Tables, nodes: list[LayoutNode], sewers: list[LayoutPipe], reading: Reading) -> None:
    """Programs keep pumps and weirs in other layers, so a network may seem to end at one."""
    starts = {pipe.start for pipe in sewers}
    ends = [node for node in nodes if node.id not in starts]
    if not tables.on_site and 0 < len(unmarked := [node for node in ends if node.kind != "outlet"]) < len(ends):
        ids = some([node.id for node in unmarked])
        reading.warn(msg("columns.dead_ends", ids=ids), [(node.x, node.y) for node in unmarked])


def _from_names(tables: Tables, reading: Reading) -> tuple[list[LayoutNode], list[LayoutPipe]]:
    links = topology.links(tables.manholes, tables.pipes)
    bends: list[tuple[Point, ...]] = [()] * len(links)
    if tables.terrain is None:
        drawn_m = [sum(line.length for line in parts) for parts in tables.lines]
        lengths_m = _lengths(tables.pipes, links, tables.points, drawn_m, reading)
    else:
        plans = [_plan(tables, row, *link) for row, link in enumerate(links)]
        bends, lengths_m = [tuple(plan[1:-1]) for plan in plans], _plan_lengths(tables.pipes, plans, reading)
    plan = tables.points or schematic_plan(
        len(tables.manholes.rows), {start: (end, m) for (start, end), m in zip(links, lengths_m, strict=True)}
    )
    nodes = _manholes(tables, plan, reading)
    _require_able_to_drain(tables.manholes, {start: nodes[start] for start, _ in sorted(links)})
    sewers = []
    for pipe, (a, b), length_m, own in zip(_sewers(tables, reading), links, lengths_m, bends, strict=True):
        start, end = nodes[a].id, nodes[b].id
        sewers.append(replace(pipe, id=pipe.id or f"{start}-{end}", start=start, end=end, length_m=length_m, bends=own))
    return nodes, sewers


def _plan(tables: Tables, row: int, start: int, end: int) -> list[Point]:
    """From manhole to manhole, by the bends of the pipe's line if it has one."""
    first, last = tables.points[start], tables.points[end]
    if not tables.lines or len(tables.lines[row]) != 1:
        return [first, last]
    from modelgen.inputs.drawn.lines import bends_of

    bends = bends_of(tables.lines[row][0])
    return min([first, *bends, last], [first, *bends[::-1], last], key=_length_m)


def _length_m(plan: list[Point]) -> float:
    return sum(map(math.dist, plan, plan[1:]))


def _is_upright(plan: list[Point]) -> bool:
    """As the main of a station that stands at its outlet: only a table can give its length."""
    return _length_m(plan) < 0.1


def _plan_lengths(table: Table, plans: list[list[Point]], reading: Reading) -> list[float]:
    stated_m = table.numbers("length_m")
    lengths_m = [(m or 0.0) if _is_upright(plan) else _length_m(plan) for plan, m in zip(plans, stated_m, strict=True)]
    pairs = enumerate(zip(stated_m, lengths_m, strict=True))
    if rows := [row for row, (given_m, m) in pairs if given_m and not math.isclose(given_m, m, **_SAME_LENGTH)]:
        numbers = some([table.row_name(row) for row in rows])
        message = msg("steer.lengths_dropped", file=table.sheet.path.name, count=len(rows), rows=numbers)
        reading.warn(message, [plans[row][0] for row in rows])
    return lengths_m


def _from_lines(tables: Tables, reading: Reading) -> tuple[list[LayoutNode], list[LayoutPipe]]:
    from modelgen.inputs.drawn import flow as drawn_flow
    from modelgen.inputs.drawn import lines as drawn_lines

    manholes, pipes, terrain = tables.manholes, tables.pipes, tables.terrain
    if not tables.points:
        raise InputError(manholes.sheet.path, None, msg("drawn.no_coordinates"))
    nodes = drawn_lines.merged(_manholes(tables, tables.points, reading), manholes, reading)
    sewers = _sewers(tables, reading)
    pieces = drawn_lines.pieces_of(tables.lines, sewers, nodes, pipes, reading, keep_bends=terrain is not None)
    nodes = drawn_flow.connected(nodes, pieces, manholes, reading)
    levelled = nodes
    if terrain is not None:  # the lowest end is the outlet
        levels_m = terrain.elevation_m(*np.transpose(tables.points)).tolist()
        levelled = {row: replace(n, ground_m=levels_m[row]) if n.ground_m is None else n for row, n in nodes.items()}
    pieces = drawn_flow.directed(pieces, sewers, levelled, pipes, reading, manholes.texts("id"))
    _require_able_to_drain(manholes, {piece.start: nodes[piece.start] for piece in pieces})
    return list(nodes.values()), drawn_flow.shared_out(sewers, pieces, nodes)


def _sewers(tables: Tables, reading: Reading) -> list[LayoutPipe]:
    pipes = _pipes(tables)
    return with_own_loads(pipes, tables.pipes, tables.manholes, reading) if not tables.on_site else pipes


def _complete(table: Table, name: str) -> list[float]:
    numbers = table.numbers(name)
    if None in numbers:
        raise table.error(numbers.index(None), name, msg("input.blank_cell"))
    return [number for number in numbers if number is not None]


def _lengths(table: Table, links: Links, points: list[Point], drawn_m: list[float], reading: Reading) -> list[float]:
    lengths_m, doubtful = [], []
    for row, (given_m, (start, end)) in enumerate(zip(table.numbers("length_m"), links, strict=True)):
        straight_m = math.dist(points[start], points[end]) if points else 0.0
        given_m = given_m or (drawn_m[row] if drawn_m else None) or None
        if given_m is None and straight_m < 0.01:
            raise table.error(row, "length_m", msg("input.same_place") if points else msg("input.no_length"))
        if points and given_m and not math.isclose(given_m, straight_m, rel_tol=0.1, abs_tol=2):
            doubtful.append(row)
        lengths_m.append(given_m or straight_m)
    if doubtful:
        rows = some([table.row_name(row) for row in doubtful])
        message = msg("input.lengths_differ", file=table.sheet.path.name, count=len(doubtful), rows=rows)
        reading.warn(message, [points[links[row][0]] for row in doubtful])
    return lengths_m


def _manholes(tables: Tables, plan: list[Point], reading: Reading) -> list[LayoutNode]:
    table = tables.manholes
    rows = zip(
        _ids(table, table.texts("id"), reading),
        table.numbers("ground_m") if tables.on_site else _complete(table, "ground_m"),
        plan,
        table.numbers("invert_m"),
        table.numbers("inflow_lps"),
        words(table, "kind", columns.MANHOLE_KINDS),
        _states(table, tables.state),
        table.numbers("pump_flow_lps"),
        strict=True,
    )
    return [
        LayoutNode(name, ground_m, x, y, invert_m, inflow_lps or 0.0, kind, state, pump_lps or None)
        for name, ground_m, (x, y), invert_m, inflow_lps, kind, state, pump_lps in rows
    ]


def _require_able_to_drain(table: Table, draining: Mapping[int, LayoutNode]) -> None:
    for row, manhole in draining.items():
        if manhole.kind == "outlet":
            raise table.error(row, "kind", msg("input.outlet_drains", id=manhole.id))
        if manhole.invert_m is not None and manhole.ground_m is not None and manhole.invert_m > manhole.ground_m:
            problem = msg("input.invert_above_ground", invert=manhole.invert_m, ground=manhole.ground_m)
            raise table.error(row, "invert_m", problem)


def _pipes(tables: Tables) -> list[LayoutPipe]:
    """What each row says of its pipe. The ends, the length and a missing ID are the caller's to fill in."""
    table = tables.pipes
    states, systems = _states(table, tables.state), words(table, "system", columns.SYSTEMS)
    materials = table.texts("material")
    ours = any(written_rows(table))
    ids, kinds = table.texts("id"), words(table, "kind", columns.WRITTEN_PIPE_KINDS if ours else columns.PIPE_KINDS)
    parcels, people, flows_lps, diameters_mm, ups_m, downs_m = map(
        table.numbers, ("parcels", "people", "design_flow_lps", "diameter_mm", "invert_up_m", "invert_down_m")
    )
    pipes = []
    for row in range(len(table.rows)):
        count, given_people, diameter_mm = parcels[row] or 0.0, people[row], diameters_mm[row]
        if not count.is_integer():
            raise table.error(row, "parcels", msg("input.want_integer", given=count))
        pipes.append(
            LayoutPipe(
                id=ids[row],
                start="",
                end="",
                length_m=0,
                parcels=int(count),
                people=count * tables.people_per_parcel if given_people is None else given_people,
                design_flow_lps=flows_lps[row],
                diameter_mm=diameter_mm,
                invert_up_m=ups_m[row],
                invert_down_m=downs_m[row],
                kind=kinds[row] if kinds[row] in columns.PIPE_KINDS else None,
                system=systems[row],
                state=states[row],
                material=None if is_blank(materials[row]) else materials[row],
            )
        )
    return pipes


def _safely_named(table: Table, pipes: list[LayoutPipe], reading: Reading) -> list[LayoutPipe]:
    ids = _ids(table, [pipe.id for pipe in pipes], reading)
    return [replace(pipe, id=name) for pipe, name in zip(pipes, ids, strict=True)]


def _ids(table: Table, names: Sequence[str], reading: Reading) -> list[str]:
    ids = safe_ids(names)
    if changes := [f"{old} → {new}" for old, new in zip(names, ids, strict=True) if old != new]:
        reading.warn(msg("input.ids_changed", file=table.sheet.path.name, count=len(changes), ids=some(changes)))
    return ids


def _states(table: Table, default: State) -> list[State]:
    return [cast(State, state or default) for state in words(table, "state", columns.STATES)]
