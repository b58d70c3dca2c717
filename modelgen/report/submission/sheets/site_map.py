"""The lines and symbols of the map that the plan sheets look onto."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from modelgen.domain.exhibits import Point
from modelgen.domain.lot_lines import lateral_plan
from modelgen.domain.network import Network, Pipe
from modelgen.domain.outcome import Outcome
from modelgen.domain.pipe_lines import road_crossings
from modelgen.report.background import background
from modelgen.report.cad_plan import fitting_symbol, pipe_layer
from modelgen.report.profiles import Reach
from modelgen.report.readings import service_pipes
from modelgen.report.submission.sheets.paper import Canvas
from modelgen.report.submission.sheets.placing import stretches_of
from modelgen.report.submission.sheets.tiling import Tiling, tiling

GRID = 100.0  # mm of paper between the lines of the coordinate grid


def tiles_of(outcome: Outcome, first_number: int) -> Tiling:
    """Sheets for the works and the lots that they serve; without any, for the streets."""
    network, site = outcome.network, outcome.project.site
    lines = [pipe.vertices for pipe in network.pipes.values()]
    if not lines and site:
        lines = [list(street.line.coords) for street in site.streets]
    places = [(node.x, node.y) for node in network.nodes.values()]
    places += [house.place for house in network.connections if house.place and house.status != "unserved"]
    return tiling(lines, places, first_number)


def drops(outcome: Outcome) -> Iterator[tuple[Pipe, float]]:
    """The pipes that arrive too high to fall freely, as the quantities count them, and by how much."""
    network, standard = outcome.network, outcome.project.standard
    for pipe in (pipe for pipe in network.pipes.values() if pipe.kind == "gravity"):
        end = network.nodes[pipe.end]
        if end.kind == "manhole":
            free_m = standard.gravity.drop_structure_m.value
        elif pipe.system == "rasas" and end.kind in ("cleanout", "junction"):
            free_m = standard.rasas.drop_structure_m.value
        else:
            continue
        if (fall_m := pipe.invert_down_m - end.invert_m) > free_m + 1e-6:
            yield pipe, fall_m


def grid_lines(low: float, high: float) -> list[float]:
    return [step * GRID for step in range(math.ceil(low / GRID), math.floor(high / GRID) + 1)]


def draw_map(outcome: Outcome, reaches: Sequence[Reach], tiles: Tiling) -> Canvas:
    canvas, network = Canvas(), outcome.network
    for pen, lines in zip(("streets", "parcels", "keep_out"), background(outcome.project), strict=True):
        for line in lines:
            canvas.line(pen, tiles.mapped(line))
    for line in road_crossings(network):
        canvas.line("roadway", tiles.mapped(line))
    _sheet_lines(canvas, tiles, outcome.project.schematic)
    _lots(canvas, network, tiles)
    services = service_pipes(network)
    for pipe in network.pipes.values():
        pen = "services" if pipe.id in services and not pipe.existing else pipe_layer(pipe)
        canvas.line(pen, tiles.mapped(pipe.vertices))
    for reach in reaches:
        _arrows(canvas, reach, tiles)
    places = dict(zip(network.nodes, tiles.mapped([(n.x, n.y) for n in network.nodes.values()]), strict=True))
    for node in network.nodes.values():
        canvas.mark("existing_nodes" if node.existing else "nodes", node.structure, places[node.id])
    for end in dict.fromkeys(pipe.end for pipe, _ in drops(outcome)):
        canvas.mark("drops", "drop", places[end])
    for fitting in network.fittings:
        canvas.mark("fittings", fitting_symbol(fitting.kind), tiles.mapped([fitting.place])[0])
    return canvas


def _arrows(canvas: Canvas, reach: Reach, tiles: Tiling) -> None:
    """One on each sheet that it crosses. A force main often shares a street with a sewer, so its own stands aside."""
    points = tiles.mapped([vertex for pipe in reach.pipes for vertex in pipe.vertices])
    pen, share = ("main_labels", 0.35) if reach.pipes[0].kind == "force_main" else ("arrows", 0.5)
    for at in tiles.crossed(points):
        for start, end in stretches_of(shapely.clip_by_rect(shapely.linestrings(points), *tiles.cell(at)), 0.3)[:1]:
            if math.dist(start, end) > 5:
                angle_deg = math.degrees(math.atan2(end[1] - start[1], end[0] - start[0]))
                canvas.mark(pen, "arrow", between(start, end, share), angle_deg)


def _sheet_lines(canvas: Canvas, tiles: Tiling, schematic: bool) -> None:
    """Match lines, and the grid of real coordinates."""
    for column, row in tiles.numbers:
        left, bottom, right, top = tiles.cell((column, row))
        if (column + 1, row) in tiles.numbers:
            canvas.line("match", [(right, bottom), (right, top)])
        if (column, row + 1) in tiles.numbers:
            canvas.line("match", [(left, top), (right, top)])
        if not schematic:
            left, bottom, right, top = tiles.seen((column, row))
            for x in grid_lines(left, right):
                canvas.line("coordinates", [(x, bottom), (x, top)])
            for y in grid_lines(bottom, top):
                canvas.line("coordinates", [(left, y), (right, y)])


def _lots(canvas: Canvas, network: Network, tiles: Tiling) -> None:
    for house in network.connections:
        if house.place is None:
            continue
        (place,) = tiles.mapped([house.place])
        if house.status == "unserved":
            canvas.mark("unserved", "unserved", place)
        elif lot := network.pumped_lots.get(house.parcel):
            canvas.mark("pumped", "pump_unit", place)
            canvas.line("services", tiles.mapped(lot.line.vertices))
        elif house.pipe and network.pipes[house.pipe].start in network.pump_units:
            continue  # its pump's line is a pipe of the network
        elif lateral := lateral_plan(house):
            canvas.line("laterals", tiles.mapped(lateral))


def between(start: Point, end: Point, share: float) -> Point:
    x, y = np.add(start, np.subtract(end, start) * share).tolist()
    return x, y
