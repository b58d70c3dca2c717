"""What both kinds of imported model share."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from modelgen.domain.exhibits import Notice, Point, Step
from modelgen.domain.network import Network
from modelgen.domain.outcome import Run
from modelgen.engines.imported.text import ModelText
from modelgen.engines.marks import Marks
from modelgen.engines.process import Progress, engine_run
from modelgen.errors import InputError
from modelgen.inputs.drawn.schematic import schematic_plan
from modelgen.messages import msg
from modelgen.messages.causes import cause

FOOT_M = 0.3048


@dataclass(frozen=True, slots=True)
class Limits:
    """How a model is run."""

    hours: float | None = None  # simulated
    time_limit_s: float | None = None
    more_hours: float = 0.0  # beyond the model's own end
    added_lps: Mapping[str, float] = field(default_factory=dict)  # steady inflows, by node


@dataclass(slots=True)
class Imported:
    """A model as it now is. Unknown ground levels are NaN, and the network need not be a tree."""

    system: str
    run: Run
    network: Network = field(default_factory=Network)
    notices: list[Notice] = field(default_factory=list)
    ours: bool = False
    whole_hours: float = 0.0
    report: str = ""  # the engine's own
    judged: list[Step] = field(default_factory=list)  # its inflow, rain, period and roughness
    ends: dict[str, tuple[str, str]] = field(default_factory=dict)  # of every link, pumps too, the way that it flows


def run_model(
    model: ModelText, marks: Marks, worker: str, limits: Limits, progress: Progress | None
) -> tuple[Run, dict[str, Any], str]:
    """The run, the worker's raw reply and the engine's report. A model that the engine rejects is bad input."""
    job: dict[str, Any] = {"describe": True, "more_hours": limits.more_hours, "added_lps": dict(limits.added_lps)}
    if limits.hours is not None:
        job["hours"] = limits.hours
    with engine_run(
        worker, "\n".join(model.lines) + "\n", job, progress, limits.time_limit_s, model.side_files
    ) as reply:
        report = reply.report()
    if reply.data.get("rejected") and reply.trouble:
        detail = reply.data["error"]
        number = _offending_line(model, detail)
        place = msg("model.line", number=number) if number else None
        raise InputError(model.path, place, msg("model.rejected", engine=model.engine, detail=cause(detail)))
    return (
        Run(
            model.path.name,
            "peak" if marks.flows == "peak" else "day",
            model.engine,
            reply.seconds,
            trouble=reply.trouble,
        ),
        reply.data,
        report,
    )


def _offending_line(model: ModelText, detail: str) -> int | None:
    """SWMM gives its number; EPANET quotes it."""
    first = detail.split(" | ")[0]
    if numbered := re.search(r"at line (\d+)", first):
        return int(numbered[1])
    squeezed = (" ".join(line.split()) for line in model.lines)
    return next((number for number, line in enumerate(squeezed, 1) if line and first.endswith(f": {line}")), None)


def number(token: str) -> float:
    """The engines let some text pass for a number."""
    try:
        return float(token)
    except ValueError:
        return math.nan


def accumulated(inflows: Mapping[str, float], links: Iterable[tuple[str, str]]) -> dict[str, float]:
    """What leaves each node, for the nodes above which flow never splits or circles."""
    below: dict[str, set[str]] = defaultdict(set)
    for start, end in links:
        below[start].add(end)
    waiting = Counter(end for ends in below.values() for end in ends)
    order = [node for node in below if not waiting[node]]
    flows = defaultdict(float, inflows)
    for node in order:
        if len(below[node]) == 1:
            (end,) = below[node]
            flows[end] += flows[node]
            waiting[end] -= 1
            if not waiting[end]:
                order.append(end)
    return {node: flows[node] for node in order if len(below[node]) <= 1}


def downstream_order(graph: "nx.DiGraph[str]") -> list[str]:
    """Each node after all that drain to it. The nodes of a ring come in any order."""
    rings = nx.condensation(graph)
    return [node for ring in nx.topological_sort(rings) for node in sorted(rings.nodes[ring]["members"])]


def has_coordinates(model: ModelText) -> bool:
    return any(len(row) > 2 and math.isfinite(number(row[1]) + number(row[2])) for row in model.rows("COORDINATES"))


def places(model: ModelText, nodes: Iterable[str], links: Iterable[tuple[str, str]]) -> dict[str, Point]:
    """Map coordinates. Nodes without any stand by a neighbour; a model with none gets a schematic."""
    rows = {model.key(row[0]): (number(row[1]), number(row[2])) for row in model.rows("COORDINATES") if len(row) > 2}
    graph = nx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(links)
    known = {node: xy for node in graph if (xy := rows.get(model.key(node))) and all(map(math.isfinite, xy))}
    if not known:
        index = {node: at for at, node in enumerate(graph)}
        roots = [max(piece, key=index.__getitem__) for piece in nx.connected_components(graph)]
        downstream = {index[node]: (index[above], 50.0) for root in roots for above, node in nx.bfs_edges(graph, root)}
        return dict(zip(graph, schematic_plan(len(index), downstream), strict=True))
    order = list(known)
    for node in order:
        for other in graph[node]:
            if other not in known:
                known[other] = known[node]
                order.append(other)
    return {node: known.get(node, known[order[0]]) for node in graph}


def bends(model: ModelText) -> dict[str, list[Point]]:
    vertices: dict[str, list[Point]] = defaultdict(list)
    for row in model.rows("VERTICES"):
        if len(row) > 2 and math.isfinite(number(row[1]) + number(row[2])):
            vertices[model.key(row[0])].append((number(row[1]), number(row[2])))
    return vertices
