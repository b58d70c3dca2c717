"""The tables of a checked model."""

from modelgen.checks.review import Review
from modelgen.checks.serving_size import sewer_that_serves
from modelgen.checks.spare import Spare
from modelgen.domain.columns import COUNT, NOMINAL, SLOPE, Column, Decimals
from modelgen.domain.network import Node, Pipe
from modelgen.engines.imported.swmm import ImportedSwmm
from modelgen.engines.imported.swmm_pumping import Well
from modelgen.messages import Language, Message, msg
from modelgen.report.readings import worst_status
from modelgen.report.sheet import KINDS, STATUSES, Sheet, make_sheet

RATIO = Decimals(4, 2)


class Readings:
    """What the tables say of each element. What the run did not show is None."""

    def __init__(self, review: Review) -> None:
        self.review, self.trusted = review, review.run.trouble is None
        self.swmm = review.model if isinstance(review.model, ImportedSwmm) else None
        self.of_pipes, self.of_nodes = (worst_status(review.checks, on) for on in ("pipe", "node"))

    def barrels(self, pipe: Pipe) -> int:
        return self.swmm.barrels.get(pipe.id, 1) if self.swmm else 1

    def peak_lps(self, pipe: Pipe) -> float:
        return pipe.design_flow_lps * self.barrels(pipe)

    def capacity_lps(self, pipe: Pipe) -> float | None:
        return self.review.capacity.pipes_lps.get(pipe.id)

    def spare_lps(self, pipe: Pipe) -> float | None:
        capacity_lps = self.capacity_lps(pipe)
        return None if capacity_lps is None else capacity_lps - self.peak_lps(pipe)

    def depth_ratio(self, pipe: Pipe) -> float | None:
        link = self.review.run.links.get(pipe.id)
        return link.max_depth_ratio if link and self.trusted and pipe.kind == "gravity" and pipe.diameter_mm else None

    def velocity_ms(self, pipe: Pipe) -> float | None:
        return pipe.velocity_ms if self.trusted else None

    def needs(self, pipe: Pipe) -> Message | None:
        """Of a circular sewer that is over its capacity."""
        if self.swmm is None or pipe.id in self.swmm.odd or (self.spare_lps(pipe) or 0.0) >= 0:
            return None
        return sewer_that_serves(pipe, self.review.standard)

    def serving_mm(self, pipe: Pipe, which: str) -> float | None:
        size = needs.values.get(which) if (needs := self.needs(pipe)) else None
        return size if isinstance(size, int | float) else None

    def head_m(self, node: Node) -> float | None:
        result = self.review.run.nodes.get(node.id)
        return result.max_head_m if result and self.trusted else None

    def flood_m3(self, node: Node) -> float | None:
        """An untrusted run can show flooding, but not that there is none."""
        result = self.review.run.nodes.get(node.id) if self.swmm else None
        return result.flood_m3 if result and (self.trusted or result.flood_m3) else None

    def spare(self, node: str) -> Spare:
        return self.review.capacity.nodes.get(node) or Spare(float("inf"))

    def limited_by(self, node: str) -> str | None:
        return None if self.spare(node).known_lps is None else self.spare(node).link

    def why_unknown(self, node: str) -> Message | None:
        return self.spare(node).doubt if self.spare(node).known_lps is None else None


def review_sheets(review: Review, language: Language) -> dict[str, Sheet]:
    read = Readings(review)
    depths_m = {check.element: check.value for check in review.checks if check.rule == "max_depth"}
    pipes: list[Column[Pipe]] = [
        Column("id", lambda p: p.id, report=1),
        Column("from", lambda p: p.start, report=2),
        Column("to", lambda p: p.end, report=3),
        Column("diameter_mm", lambda p: p.diameter_mm or None, report=4),
        Column("slope", lambda p: p.slope, SLOPE, report=5),
        Column("peak_flow_lps", read.peak_lps, report=6),
        Column("capacity_lps", read.capacity_lps, report=7),
        Column("spare_lps", read.spare_lps, report=8),
        Column("simulated_depth_ratio", read.depth_ratio, RATIO, report=9),
        Column("status", lambda p: read.of_pipes.get(p.id, "not_evaluated"), words=STATUSES),
        Column("serving_nominal_mm", lambda p: read.serving_mm(p, "nominal"), NOMINAL, report=10),
        Column("serving_diameter_mm", lambda p: read.serving_mm(p, "inner")),
        Column("kind", lambda p: p.kind, words=KINDS),
        Column("length_m", lambda p: p.length_m),
        Column("nominal_mm", lambda p: p.nominal_mm or None, NOMINAL),
        Column("barrels", read.barrels, COUNT),
        Column("manning_n", lambda p: p.manning_n if p.kind == "gravity" else None),
        Column("max_depth_m", lambda p: depths_m.get(p.id)),
        Column("velocity_ms", read.velocity_ms),
    ]
    nodes: list[Column[Node]] = [
        Column("id", lambda n: n.id),
        Column("flood_m3", read.flood_m3),
        Column("spare_lps", lambda n: read.spare(n.id).known_lps),
        Column("limited_by", lambda n: read.limited_by(n.id)),
        Column("status", lambda n: read.of_nodes.get(n.id), words=STATUSES),
        Column("kind", lambda n: n.kind, words=KINDS),
        Column("ground_m", lambda n: n.ground_m),
        Column("invert_m", lambda n: n.invert_m),
        Column("max_head_m", read.head_m),
        Column("note", lambda n: read.why_unknown(n.id)),
    ]
    title = msg("model.title")
    return {
        "pipes": make_sheet("pipes", title, pipes, review.network.pipes.values(), language),
        "nodes": make_sheet("nodes", title, nodes, review.network.nodes.values(), language),
    }


def wells_sheet(review: Review, language: Language) -> Sheet:
    read = Readings(review)
    columns: list[Column[Well]] = [
        Column("station", lambda w: w.id),
        Column("pump", lambda w: ", ".join(w.pumps)),
        Column("peak_inflow_lps", lambda w: w.inflow_lps),
        Column("pump_flow_lps", lambda w: w.pumped_lps if read.trusted else None),
        Column("spare_lps", lambda w: read.spare(w.id).known_lps),
        Column("limited_by", lambda w: read.limited_by(w.id)),
    ]
    return make_sheet("wells", "", columns, read.swmm.wells if read.swmm else [], language)


def tightest(pipes: Sheet, most: int) -> Sheet:
    """The rows of the pipes that use most of their capacity, or run deepest."""
    flows = zip(*map(pipes.column, ("peak_flow_lps", "capacity_lps", "simulated_depth_ratio")), strict=True)
    uses = [max(0.0 if room is None else peak / max(room, 1e-6), ratio or 0.0) for peak, room, ratio in flows]
    order = sorted((at for at, use in enumerate(uses) if use), key=uses.__getitem__, reverse=True)
    return pipes.with_rows([pipes.rows[at] for at in order[:most]])
