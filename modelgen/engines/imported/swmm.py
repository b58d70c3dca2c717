"""A SWMM model as a network. The engine has accepted every row that is read here."""

import math
import re
import statistics
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, cast, get_args

from modelgen.domain.exhibits import Notice
from modelgen.domain.network import Node, NodeKind, Pipe
from modelgen.engines.imported.common import FOOT_M, Imported, Limits, accumulated, bends, number, places, run_model
from modelgen.engines.imported.text import ModelText
from modelgen.engines.marks import Marks
from modelgen.engines.process import Progress
from modelgen.engines.swmm.run import WORKER, read_results
from modelgen.engines.swmm.writer import OUTFALL_TAG
from modelgen.messages import msg
from modelgen.rulebook import Standard, size_of_bore

_TO_LPS = {"CFS": 28.316847, "GPM": 0.0630902, "MGD": 43.812636, "CMS": 1000.0, "LPS": 1.0, "MLD": 11.574074}
_LINK_SECTIONS = ("CONDUITS", "PUMPS", "ORIFICES", "WEIRS", "OUTLETS")
_SMALL_BORE_MM = 140
_FULL_WELL = 1.3  # a pump gives up to this much of its duty when it starts


@dataclass(slots=True)
class ImportedSwmm(Imported):
    odd_pipes: list[Pipe] = field(default_factory=list)  # not a single circular barrel, so judged from the run
    pumps: dict[str, list[str]] = field(default_factory=dict)  # the duty pumps of each wet well
    well_inflows_lps: dict[str, float] = field(default_factory=dict)  # at the design flow


def import_swmm(
    model: ModelText, marks: Marks, system: str | None, standard: Standard, limits: Limits, progress: Progress | None
) -> ImportedSwmm:
    run, data, report = run_model(model, marks, WORKER, limits, progress)
    imported = ImportedSwmm(system or marks.system or "gravity", run, ours=marks.system is not None)
    if run.trouble:
        return imported
    reader = _Reader(model, data, imported, standard)
    if not system and not marks.system:
        imported.system = reader.likely_system()
        imported.notices.append(Notice(msg("model.assumed_system", system=imported.system)))
    reader.read(system)
    read_results(run, data, imported.network, reader.to_lps, reader.to_m)
    unconverged = re.search(r"Not Converging\s*:\s*([\d.]+)", report)
    imported.whole_hours, imported.unconverged_pct = data["whole_hours"], float(unconverged[1]) if unconverged else 0.0
    return imported


class _Reader:
    def __init__(self, model: ModelText, data: dict[str, Any], imported: ImportedSwmm, standard: Standard) -> None:
        self.model, self.data, self.imported, self.standard = model, data, imported, standard
        self.to_lps, self.to_m = _TO_LPS[data["units"]], FOOT_M if data["units"] in ("CFS", "GPM", "MGD") else 1.0
        options = {row[0].upper(): row[1].upper() for row in model.rows("OPTIONS") if len(row) > 1}
        self.elevations = options.get("LINK_OFFSETS", "").startswith("ELEV")
        self.node_ids, self.link_ids = ({model.key(id_): id_ for id_ in data[name]} for name in ("nodes", "links"))
        self.shapes = {model.key(row[0]): row for row in model.rows("XSECTIONS")}
        self.tags = model.tags("LINK")
        self.links = [(self.node(row[1]), self.node(row[2])) for name in _LINK_SECTIONS for row in model.rows(name)]

    def node(self, token: str) -> str:
        return str(self.node_ids[self.model.key(token)])

    def likely_system(self) -> str:
        bores_mm = [1000 * self.to_m * number(row[2]) for row in self.shapes.values() if row[1].upper() == "CIRCULAR"]
        return "rasas" if bores_mm and statistics.median(bores_mm) < _SMALL_BORE_MM else "gravity"

    def read(self, chosen_system: str | None) -> None:
        imported, model = self.imported, self.model
        self._read_nodes()
        steady = accumulated(self._inflows(), self.links)
        fed, vertices = {end for _, end in self.links}, bends(model)
        pumped = self._force_mains()
        usual = "rasas" if imported.system == "rasas" else "gravity"
        for row in model.rows("CONDUITS"):
            tag = self.tags[model.key(row[0])]
            if tag.word == OUTFALL_TAG:
                continue
            tagged = tag.word.removesuffix("_full")
            system = chosen_system or (tagged if tagged in ("gravity", "rasas") else usual)
            pipe = self._pipe(row, "station" if row[0] in pumped else system)
            pipe.vertices[1:1] = vertices[model.key(pipe.id)]
            pipe.head, pipe.full = pipe.start not in fed, tag.word.endswith("_full")
            self._set_flows(pipe, steady.get(pipe.start))
        self._read_pumps(steady)
        if imported.ours:
            self._add_stronger_pumps(steady)
        if any(math.isnan(node.ground_m) for node in imported.network.nodes.values() if node.kind != "outlet"):
            imported.notices.append(Notice(msg("model.no_rims")))

    def _inflows(self) -> dict[str, float]:
        """The steady inflow of each node, in the model's units."""
        inflows: dict[str, float] = defaultdict(float)
        for row in self.model.rows("DWF"):
            if row[1].upper() == "FLOW":
                inflows[self.node(row[0])] = number(row[2])
        for row in self.model.rows("INFLOWS") if self.imported.ours else ():
            if row[1].upper() == "FLOW" and len(row) > 6:
                inflows[self.node(row[0])] += number(row[6])
        return inflows

    def _read_nodes(self) -> None:
        model, nodes = self.model, self.imported.network.nodes
        where, tags = places(model, self.data["nodes"], self.links), model.tags("NODE")
        wells = {self.node(row[1]) for row in model.rows("PUMPS")}
        outfalls = {self.node(row[0]) for row in model.rows("OUTFALLS")}
        for id_, node in self.data["nodes"].items():
            word = tags[model.key(id_)].word
            kind = cast(NodeKind, word) if self.imported.ours and word in get_args(NodeKind) else "manhole"
            kind = "outlet" if id_ in outfalls else "lift_station" if id_ in wells else kind
            nodes[id_] = Node(id_, kind, *where[id_], math.nan, round(node["invert"] * self.to_m, 4))
        # A storage unit's depth is that of its tank, which only in our own models reaches the ground.
        for row in [*model.rows("JUNCTIONS"), *(model.rows("STORAGE") if self.imported.ours else ())]:
            if len(row) > 2 and number(row[2]) > 0:
                nodes[self.node(row[0])].ground_m = round((number(row[1]) + number(row[2])) * self.to_m, 4)
        self.sealed = {self.node(row[0]) for row in model.rows("JUNCTIONS") if len(row) > 4 and number(row[4]) > 0}

    def _force_mains(self) -> set[str]:
        """Conduits of that shape, and those that lead on from a pump through sealed junctions."""
        model = self.model
        leaving = defaultdict(list)
        for row in model.rows("CONDUITS"):
            leaving[self.node(row[1])].append(row)
        mains = {row[0] for row in model.rows("CONDUITS") if self.shapes[model.key(row[0])][1].upper() == "FORCE_MAIN"}
        if self.imported.ours or self.imported.system == "rasas":
            return mains
        nodes = [self.node(row[2]) for row in model.rows("PUMPS")]
        for node in nodes:
            for row in leaving.pop(node, ()) if node in self.sealed else ():
                mains.add(row[0])
                nodes.append(self.node(row[2]))
        return mains

    def _pipe(self, row: list[str], system: str) -> Pipe:
        network, to_m = self.imported.network, self.to_m
        start, end = network.nodes[self.node(row[1])], network.nodes[self.node(row[2])]
        shape, length_m = self.shapes[self.model.key(row[0])], max(round(number(row[3]) * to_m, 2), 0.01)
        levels_m = []
        for node, token in ((start, row[5]), (end, row[6])):
            offset_m = 0.0 if token == "*" else number(token) * to_m - (node.invert_m if self.elevations else 0.0)
            levels_m.append(node.invert_m + max(offset_m, 0.0))
        has_height = shape[1].upper() not in ("IRREGULAR", "STREET", "DUMMY")
        height_mm = round(1000 * to_m * number(shape[2]), 2) if has_height else 0.0
        # A rim at the crown only stands in for a level that the modeller did not have.
        rims_m = [
            n.ground_m if n.ground_m > z + height_mm / 1000 + 0.005 or self.imported.ours else math.nan
            for n, z in zip((start, end), levels_m, strict=True)
        ]
        pipe = Pipe(
            self.link_ids[self.model.key(row[0])],
            start.id,
            end.id,
            "force_main" if system == "station" else "gravity",
            system,
            length_m,
            [(start.x, start.y), (end.x, end.y)],
            [(0.0, rims_m[0]), (length_m, rims_m[1])],
            height_mm,
        )
        material = self.standard[system].text("material")
        pipe.nominal_mm = size_of_bore(height_mm, material).nominal_mm if height_mm else 0.0
        # To a tenth of a millimetre, so that a model in feet has the slopes of the same model in metres.
        pipe.invert_up_m, pipe.invert_down_m = round(levels_m[0], 4), round(levels_m[1], 4)
        pipe.manning_n = number(row[4])
        network.pipes[pipe.id] = pipe
        if shape[1].upper() not in ("CIRCULAR", "FORCE_MAIN") or (len(shape) > 6 and number(shape[6]) > 1):
            self.imported.odd_pipes.append(pipe)
        return pipe

    def _set_flows(self, pipe: Pipe, steady: float | None) -> None:
        """In our models, from the inflows and each pipe's tag. In others, from the run."""
        link, factors = self.data["links"][pipe.id], self.tags[self.model.key(pipe.id)].values
        least = self.standard["loads"].number("min_flow_factor")
        if self.imported.ours and steady is not None and {"peak", "min"} <= factors.keys():
            mean_lps = max(steady, 0.0) * self.to_lps
            pipe.design_flow_lps, pipe.min_flow_lps = mean_lps * factors["peak"], mean_lps * factors["min"]
        else:
            mean_lps = (steady or link["mean_flow"]) * self.to_lps
            pipe.design_flow_lps, pipe.min_flow_lps = abs(link["max_flow"]) * self.to_lps, max(mean_lps, 0.0) * least
        pipe.mean_flow_lps, pipe.velocity_ms = mean_lps, link["max_velocity"] * self.to_m

    def _read_pumps(self, steady: dict[str, float]) -> None:
        imported = self.imported
        for row in self.model.rows("PUMPS"):
            if self.tags[self.model.key(row[0])].word != "standby":
                imported.pumps.setdefault(self.node(row[1]), []).append(self.link_ids[self.model.key(row[0])])
        for well, pumps in imported.pumps.items():
            factor = self.tags[self.model.key(pumps[0])].values.get("peak")
            if imported.ours and factor and well in steady:
                imported.well_inflows_lps[well] = factor * steady[well] * self.to_lps

    def _add_stronger_pumps(self, steady: dict[str, float]) -> None:
        """The sewer below a pump must carry what it really gives, and its tags know only the designed pump."""
        imported, beyond_lps = self.imported, {}
        for well, pumps in imported.pumps.items():
            if (duty := self.tags[self.model.key(pumps[0])].values.get("duty")) and well in steady:
                flow = sum(self.data["links"][pump]["max_flow"] for pump in pumps)
                if flow > _FULL_WELL * duty * steady[well]:
                    beyond_lps[well] = (flow - duty * steady[well]) * self.to_lps
        extra_lps = accumulated(beyond_lps, self.links)
        for pipe in imported.network.pipes.values():
            pipe.design_flow_lps += extra_lps.get(pipe.start, 0.0)
