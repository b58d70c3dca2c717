"""Run one of our SWMM models and read it back."""

import math
import re
from typing import Any, Literal

import numpy as np

from modelgen.domain.exhibits import Chart, Exhibit, Series
from modelgen.domain.network import Network
from modelgen.domain.outcome import DailySeries, LinkResult, NodeResult, Run
from modelgen.domain.pipe_lines import main_of
from modelgen.engines.child import OUTPUT, Job
from modelgen.engines.objects import load_swmm_api
from modelgen.engines.parts import CHARTED
from modelgen.engines.process import Progress, engine_run
from modelgen.engines.swmm.pumping import LEAST_FLOW_LPS, peak_links, pump_ids
from modelgen.engines.workers import SWMM
from modelgen.messages import msg
from modelgen.rulebook import ModelCriteria

WORKER = SWMM
_LAPS = 4


def run_swmm(
    file: str,
    kind: Literal["peak", "day"],
    network: Network,
    model: str,
    progress: Progress | None = None,
    job: Job | None = None,
) -> Run:
    """Run our model of a network's free-surface pipes.

    Args:
        file: The model's name.
        kind: The steady peak, or a day.
        network: The whole network.
        model: The text of the model, or of a part of it.
        progress: Called with the fraction done.
        job: For the worker, such as that of ``settling``.

    Returns:
        The results, or the trouble that the engine met.
    """
    with engine_run(WORKER, model, job or {}, progress) as reply:
        run = Run(file, kind, "SWMM", reply.seconds, trouble=reply.trouble)
        if not reply.trouble:
            read_results(run, reply.data, reply.report(), network)
            if kind == "day":
                with load_swmm_api().SwmmOutput(reply.folder / OUTPUT) as output:
                    run.exhibits, run.series = _daily_charts(output, network), _daily_series(output, network)
    return run


def settling(network: Network, criteria: ModelCriteria, lap_minutes: int) -> Job:
    """Have a peak run go on past its end until it carries the design flows, rather than start again.

    A trickle that a large sewer backs into may take an hour.

    Args:
        network: The whole network.
        criteria: They say how near to its design flow each pipe must come.
        lap_minutes: The model's own duration. The flows are looked at after each such lap.

    Returns:
        The job for ``run_swmm``.
    """
    share = criteria.max_flow_mismatch_pct.value / 100
    targets = [(p.id, p.design_flow_lps, share * max(p.design_flow_lps, LEAST_FLOW_LPS)) for p in peak_links(network)]
    lapping = {"targets": targets, "lap_s": 60 * lap_minutes, "laps": _LAPS}
    return {"more_hours": (_LAPS - 1) * lap_minutes / 60, "settling": lapping}


def read_results(
    run: Run, data: dict[str, Any], report: str, network: Network, to_lps: float = 1.0, to_m: float = 1.0
) -> None:
    run.engine, run.hours = f"SWMM {data['version']}", data["hours"]
    run.continuity_error_pct = data["continuity_error_pct"]
    run.inflow_m3 = data["inflow"] * to_m**3
    if unconverged := re.search(r"Not Converging\s*:\s*([\d.]+)", report):
        run.unconverged_pct = float(unconverged[1])
    values = [value for group in ("links", "nodes") for row in data[group].values() for value in row.values()]
    if not all(map(math.isfinite, [*values, run.continuity_error_pct])):
        run.trouble = msg("engine.not_finite")
        return
    for id_, link in data["links"].items():
        pipe = network.pipes.get(id_)
        run.links[id_] = LinkResult(
            link["flow"] * to_lps,
            link["max_flow"] * to_lps,
            link["max_velocity"] * to_m,
            link["max_depth"] * to_m / pipe.diameter_mm * 1000
            if pipe and pipe.kind == "gravity" and pipe.diameter_mm
            else 1.0,
            link.get("volume", 0.0) * to_m**3,
            link.get("starts", 0),
            link.get("run_s", 0.0) / 3600,
            mean_flow_lps=link["mean_flow"] * to_lps,
        )
    for id_, node in data["nodes"].items():
        levels = (node["head"], node["invert"] + node["max_depth"], node["invert"])
        head_m, max_m, floor_m = (level * to_m for level in levels)
        run.nodes[id_] = NodeResult(
            head_m, max_m, floor_m, node["flooded"] * to_m**3, max_inflow_lps=node["max_inflow"] * to_lps
        )


def _daily_series(output: Any, network: Network) -> DailySeries:
    def courses(kind: str, variable: str) -> dict[str, np.ndarray]:
        values = np.array(output.get_part(kind, None, variable), dtype=np.float32).reshape(output.n_periods, -1)
        return dict(zip(output.labels[kind], values.T, strict=True))

    flows, heads = courses("link", "flow"), courses("node", "head")
    # A folded main carries what its station's pumps deliver, the standby one included.
    outgoing = network.outgoing()
    for well, pumps in pump_ids(network).items():
        if well in heads and pumps.duty[0] not in flows:
            main = [pipe.id for pipe in main_of(network, outgoing, well)]
            flows |= dict.fromkeys(main, flows[main[0]] + flows.get(pumps.standby, 0))
    return DailySeries(
        round(output.report_interval.total_seconds()) * np.arange(1, output.n_periods + 1),
        {id_: flow for id_, flow in flows.items() if id_ in network.pipes},
        {id_: head for id_, head in heads.items() if id_ in network.nodes},
    )


def _daily_charts(output: Any, network: Network) -> list[Exhibit]:
    known = set(output.labels["node"])

    def lines(kind: str, variable: str) -> list[Series]:
        ids = [node.id for node in network.nodes.values() if node.kind == kind and node.id in known]
        parts = {id_: output.get_part("node", id_, variable, slim=True, show_progress=False) for id_ in ids[:CHARTED]}
        return [
            Series(id_, [(step + 1) * 24 / len(part) for step in range(len(part))], part.round(3).tolist())
            for id_, part in parts.items()
        ]

    hours = msg("engine.hours")
    charts = [
        Chart(msg("engine.outflow"), hours, msg("engine.flow_lps"), lines("outlet", "total_inflow")),
        Chart(msg("engine.well_levels"), hours, msg("engine.level_m"), lines("lift_station", "depth")),
    ]
    return [chart for chart in charts if chart.series]
