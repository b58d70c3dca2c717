"""An EPANET model as a network, from what the engine read."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from modelgen.designers.vacuum.budget import Budget, atmosphere_share
from modelgen.domain.exhibits import Notice, Point
from modelgen.domain.network import Node, NodeKind, Pipe, PumpModel, PumpUnit, ValvePit
from modelgen.engines.epanet.run import WORKER, read_results
from modelgen.engines.epanet.sections import HELPER_TAG
from modelgen.engines.epanet.vacuum_writer import VALVE_FLOW_LPS
from modelgen.engines.imported.common import FOOT_M, Imported, Limits, accumulated, bends, places, run_model
from modelgen.engines.imported.text import ModelText
from modelgen.engines.marks import Marks
from modelgen.engines.process import Progress
from modelgen.hydraulics.friction import hazen_williams_loss_m, velocity_ms
from modelgen.hydraulics.pumps import generic_curve
from modelgen.loads.peaking import harmon
from modelgen.messages import msg
from modelgen.rulebook import pipe_series

# CFS, GPM, MGD, IMGD, AFD, and then the metric LPS, LPM, MLD, CMH, CMD.
_TO_LPS = (28.316847, 0.0630902, 43.812636, 52.616782, 14.276410, 1.0, 1 / 60, 11.574074, 1 / 3.6, 1 / 86.4)
_JUNCTION, _RESERVOIR, _TANK = range(3)
_PIPE, _PUMP, _PBV, _FCV = 1, 2, 5, 6
_PSI_M = FOOT_M / 0.4333


class Tank(NamedTuple):
    full_m: float  # a level
    area_m2: float
    mean_inflow_lps: float


@dataclass(slots=True)
class ImportedEpanet(Imported):
    pumps: dict[str, PumpUnit] = field(default_factory=dict)  # by the pump's ID; a unit's ID is its suction node
    valves: dict[str, ValvePit] = field(default_factory=dict)  # by the valve's ID
    tanks: dict[str, Tank] = field(default_factory=dict)
    budgets: dict[str, Budget] = field(default_factory=dict)  # by pit


def import_epanet(
    model: ModelText, marks: Marks, system: str | None, limits: Limits, progress: Progress | None
) -> ImportedEpanet:
    run, data, _ = run_model(model, marks, WORKER, limits, progress)
    imported = ImportedEpanet(system or marks.system or "sap", run, ours=marks.system is not None)
    if run.trouble:
        return imported
    reader = _Reader(model, data, imported)
    read_results(run, data, reader.to_lps, reader.to_m)
    run.kind, imported.whole_hours = "day" if data["whole_hours"] else "peak", data["whole_hours"]
    if not system and not marks.system:
        imported.system = reader.likely_system()
        imported.notices.append(Notice(msg("model.assumed_system", system=imported.system)))
    if not imported.ours and sum(node["demand"] for node in data["model_nodes"].values()) > 0:
        imported.notices.append(Notice(msg("model.water_supply")))
    reader.read()
    return imported


class _Reader:
    def __init__(self, model: ModelText, data: dict[str, Any], imported: ImportedEpanet) -> None:
        self.model, self.data, self.imported = model, data, imported
        self.nodes, self.links = data["model_nodes"], data["model_links"]
        self.metric = data["flow_units"] >= 5
        self.to_lps, self.to_m = _TO_LPS[data["flow_units"]], 1.0 if self.metric else FOOT_M
        self.ends = {id_: (link["ends"][0], link["ends"][1]) for id_, link in data["links"].items()}
        self.tags, self.node_tags = model.tags("LINK"), model.tags("NODE")
        inflows = {id_: -node["demand"] * self.to_lps for id_, node in self.nodes.items()}
        self.steady_lps = accumulated(inflows, self.ends.values())
        self.leaving: dict[str, list[str]] = defaultdict(list)
        for id_, (start, _) in self.ends.items():
            self.leaving[start].append(id_)

    def likely_system(self) -> str:
        """Vacuum, if nothing pumps and the junctions are mostly under suction."""
        run = self.imported.run
        sucked = [
            run.nodes[i].max_head_m < n["elevation"] * self.to_m
            for i, n in self.nodes.items()
            if n["type"] == _JUNCTION
        ]
        valves, pumps = (any(link["type"] == kind for link in self.links.values()) for kind in (_FCV, _PUMP))
        return "sav" if valves and not pumps and sum(sucked) > len(sucked) / 3 else "sap"

    def read(self) -> None:
        imported, vacuum = self.imported, self.imported.system == "sav"
        kinds: tuple[NodeKind, ...] = (
            ("junction", "vacuum_station", "valve_pit") if vacuum else ("junction", "outlet", "pump_unit")
        )
        for id_, place in places(self.model, self.nodes, self.ends.values()).items():
            node = self.nodes[id_]
            level_m = node["elevation"] * self.to_m
            if node["type"] == _RESERVOIR:
                level_m = imported.run.nodes[id_].min_head_m
            imported.network.nodes[id_] = Node(id_, kinds[node["type"]], *place, math.nan, level_m)
            if node["type"] == _TANK:
                area_m2 = math.pi * (node["diameter"] * self.to_m) ** 2 / 4
                inflow_lps = max(self.steady_lps.get(id_, 0.0), 0.0)
                imported.tanks[id_] = Tank(level_m + node["full"] * self.to_m, area_m2, inflow_lps)
        vertices = bends(self.model)
        for id_, link in self.links.items():
            if link["type"] <= _PIPE and self.tags[id_].word != HELPER_TAG:
                imported.network.pipes[id_] = self._pipe(id_, vertices[id_], vacuum)
            elif link["type"] == _PUMP:
                imported.pumps[id_] = self._pump(id_)
        if vacuum:
            self._read_pits()

    def _pipe(self, id_: str, vertices: list[Point], vacuum: bool) -> Pipe:
        link, result, tag = self.links[id_], self.imported.run.links[id_], self.tags[id_]
        start, end = (self.imported.network.nodes[node] for node in self.ends[id_])
        length_m, diameter_mm = link["length"] * self.to_m, round(link["diameter"] * (1 if self.metric else 25.4), 2)
        pipe = Pipe(
            id_,
            start.id,
            end.id,
            "vacuum" if vacuum else "pressure",
            self.imported.system,
            length_m,
            [(start.x, start.y), *vertices, (end.x, end.y)],
            [(0.0, math.nan), (length_m, math.nan)],
            diameter_mm,
        )
        pipe.nominal_mm = diameter_mm
        if vacuum:
            nearest = min(pipe_series("PVC SDR 21"), key=lambda size: abs(size.inner_mm - diameter_mm))
            pipe.nominal_mm = nearest.nominal_mm
        pipe.invert_up_m, pipe.invert_down_m, pipe.rating_m = start.invert_m, end.invert_m, tag.values.get("rating")
        pipe.design_flow_lps = pipe.min_flow_lps = result.max_flow_lps
        pipe.mean_flow_lps, pipe.service = max(result.max_flow_lps, 1e-9), tag.word == "service"
        if self.imported.ours and start.id in self.steady_lps and tag.word in ("main", "service"):
            pipe.mean_flow_lps = max(self.steady_lps[start.id], 0.0) * tag.values.get("min", 0.0)
            pipe.design_flow_lps = max(self.steady_lps[start.id], 0.0) * tag.values.get("peak", 1.0)
            pipe.min_flow_lps = pipe.mean_flow_lps
        pipe.velocity_ms = velocity_ms(result.max_flow_lps, diameter_mm / 1000)
        return pipe

    def _pump(self, id_: str) -> PumpUnit:
        link, run, tag = self.links[id_], self.imported.run, self.tags[id_]
        suction, discharge = self.ends[id_]
        curve = [(flow * self.to_lps, head * self.to_m) for flow, head in link.get("curve", ())]
        if len(curve) == 1:
            curve = generic_curve(curve[0][0], curve[0][1], curve[0][1] * 4 / 3)
        rating_m = tag.values.get("rating", curve[0][1] if curve else math.nan)
        model = PumpModel(id_, "step" if tag.word == "step" else "grinder", tuple(curve), rating_m, 1.0, 1.0, False)
        floor_m = self.imported.network.nodes[suction].invert_m
        stop_m = run.nodes[suction].min_head_m - floor_m
        if link.get("stop", [""])[0] == suction:  # a control stops it at a level of its own tank
            stop_m = link["stop"][1] * self.to_m
        # The head across it at rest is all that is known of a pump that never delivers.
        resting_m = run.nodes[discharge].min_head_m - floor_m - stop_m
        _, area_m2, inflow_lps = self.imported.tanks.get(suction, (0.0, 0.0, 0.0))
        return PumpUnit(suction, model, 1, 0, inflow_lps, area_m2, stop_m, stop_m, 0.0, resting_m, resting_m, 0.0)

    def _read_pits(self) -> None:
        imported = self.imported
        for tank, (_, _, inflow_lps) in imported.tanks.items():
            path = self._path_from(tank)
            valve = next((link for link in path if self.links[link]["type"] == _FCV), None)
            if valve is None:
                continue
            pipes = [imported.network.pipes[link] for link in path if link in imported.network.pipes]
            peak_lps = harmon(0) * inflow_lps if imported.run.kind == "day" or not pipes else pipes[0].design_flow_lps
            valves = max(round(self.links[valve]["setting"] * self.to_lps / VALVE_FLOW_LPS), 1)
            imported.valves[valve] = ValvePit(tank, 0, valves, inflow_lps, peak_lps)
            station = self.ends[path[-1]][1]
            if imported.ours and self.data["hazen_williams"] and self.nodes[station]["type"] == _RESERVOIR:
                imported.budgets[tank] = self._budget(valve, station, path, pipes)

    def _budget(self, valve: str, station: str, path: list[str], pipes: list[Pipe]) -> Budget:
        """The losses on the way from a pit's valve to the station. Each pressure breaker stands for lifts."""
        level_m = self.nodes[self.ends[valve][1]]["elevation"] * self.to_m
        lifts = (self.links[link] for link in path if self.links[link]["type"] == _PBV)
        losses_m = (
            hazen_williams_loss_m(p.design_flow_lps, p.diameter_mm / 1000, p.length_m, self.links[p.id]["roughness"])
            for p in pipes
        )
        return Budget(
            station,
            atmosphere_share(self.node_tags[station].values.get("altitude", level_m)),
            static_m=sum(link["setting"] for link in lifts) * (1 if self.metric else _PSI_M),
            friction_m=sum(losses_m),
            vacuum_m=level_m - self.imported.run.nodes[station].max_head_m,
        )

    def _path_from(self, node: str) -> list[str]:
        path: dict[str, None] = {}
        while len(self.leaving[node]) == 1 and self.leaving[node][0] not in path:
            path[self.leaving[node][0]] = None
            node = self.ends[self.leaving[node][0]][1]
        return list(path)
