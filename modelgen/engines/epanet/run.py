"""Run an EPANET model and read it back."""

from bisect import bisect_left
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np

from modelgen.domain.exhibits import Chart, Series
from modelgen.domain.network import Network, Pipe
from modelgen.domain.outcome import DailySeries, LinkResult, NodeResult, Run
from modelgen.engines.child import SERIES
from modelgen.engines.process import Progress, engine_run
from modelgen.engines.workers import EPANET
from modelgen.hydraulics.friction import velocity_ms
from modelgen.messages import msg

WORKER = EPANET
_CHARTED_TANKS = 3
_CHART_POINTS = 1440


def run_epanet(
    file: str,
    kind: Literal["peak", "day"],
    network: Network,
    pipes: Sequence[Pipe],
    model: str,
    progress: Progress | None = None,
) -> Run:
    """Run our model of a pressure or vacuum zone.

    Args:
        file: The model's name.
        kind: A snapshot at the peak, or a day.
        network: The whole network.
        pipes: The zone.
        model: The text of the model, or of a part of it.
        progress: Called with the fraction done.

    Returns:
        The results, or the trouble that the engine met.
    """
    services = [pipe for pipe in pipes if pipe.service]
    tanks = [pipe.start for pipe in services[:: -(-len(services) // _CHARTED_TANKS) or 1]]
    trunk = max(pipes, key=lambda pipe: pipe.mean_flow_lps)
    with engine_run(WORKER, model, {"nodes": tanks, "links": [trunk.id], "series": kind == "day"}, progress) as reply:
        run = Run(file, kind, "EPANET", reply.seconds, trouble=reply.trouble)
        if not run.trouble:
            read_results(run, reply.data)
        if not run.trouble and kind == "day":
            trace, held = np.array(reply.data["trace"]), [tank for tank in tanks if tank in run.nodes]
            run.exhibits += [_level_chart(trace, network, held)] if held else []
            run.exhibits += [_main_chart(trace, trunk)] if trunk.id in run.links else []
            run.series = _daily_series(reply.folder / SERIES, network)
    return run


def run_lots(file: str, model: str, progress: Progress | None = None) -> Run:
    """Run a day of the lots that pump into a sewer or a valve pit.

    Args:
        file: The model's name.
        model: Its text.
        progress: Called with the fraction done.

    Returns:
        The results, with no charts or series, or the trouble that the engine met.
    """
    with engine_run(WORKER, model, {}, progress) as reply:
        run = Run(file, "day", "EPANET", reply.seconds, trouble=reply.trouble)
        if not run.trouble:
            read_results(run, reply.data)
    return run


def _daily_series(path: Path, network: Network) -> DailySeries:
    with np.load(path) as saved:
        flows = zip(saved["links"].tolist(), saved["flows"].T, strict=True)
        heads = zip(saved["nodes"].tolist(), saved["heads"].T, strict=True)
        return DailySeries(
            saved["times_s"],
            {id_: flow.astype(np.float32) for id_, flow in flows if id_ in network.pipes},
            {id_: head.astype(np.float32) for id_, head in heads if id_ in network.nodes},
        )


def read_results(run: Run, data: dict[str, Any], to_lps: float = 1.0, to_m: float = 1.0) -> None:
    run.engine, run.hours = f"EPANET {data['version']}", data["hours"]
    if not data["finite"]:
        run.trouble = msg("engine.not_finite")
    elif data["unbalanced"] or data["cut_short"]:
        first_h = data["unbalanced"][0] / 3600 if data["unbalanced"] else run.hours
        run.trouble = msg("engine.unbalanced", count=max(len(data["unbalanced"]), 1), hour=first_h)
    for id_, link in data["links"].items():
        result = run.links[id_] = LinkResult(link["flow"] * to_lps, link["max_flow"] * to_lps)
        result.ends = (link["ends"][0], link["ends"][1])
        result.max_hourly_lps = link["busiest"] * to_lps
        result.volume_m3 = link["volume"] * to_lps / 1000
        if starts := link.get("starts"):
            result.starts, result.run_hours = len(starts), link["run_s"] / 3600
            result.max_head_m, result.min_head_m = link["max_gain"] * to_m, link["min_gain"] * to_m
            result.max_starts_per_hour, result.max_starts_per_minute = (_most_within(starts, s) for s in (3600, 60))
    for id_, heads in data["nodes"].items():
        last_m, max_m, min_m, first_m = (head * to_m for head in heads)
        run.nodes[id_] = NodeResult(last_m, max_m, min_m, first_head_m=first_m)


def _most_within(times_s: Sequence[int], window_s: int) -> int:
    return max(bisect_left(times_s, time_s + window_s) - index for index, time_s in enumerate(times_s))


def _times_h(trace: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of a chart's points, and of the events."""
    return np.linspace(0, trace[-1, 0] / 3600, _CHART_POINTS), trace[:, 0] / 3600


def _level_chart(trace: np.ndarray, network: Network, tanks: Sequence[str]) -> Chart:
    hours, events_h = _times_h(trace)
    levels = [
        Series(
            tank, hours.tolist(), (np.interp(hours, events_h, trace[:, column]) - network.nodes[tank].invert_m).tolist()
        )
        for column, tank in enumerate(tanks, 1)
    ]
    return Chart(msg("engine.tank_levels"), msg("engine.hours"), msg("engine.level_m"), levels)


def _main_chart(trace: np.ndarray, trunk: Pipe) -> Chart:
    """The greatest flow in each minute, so that short runs show."""
    hours, events_h = _times_h(trace)
    firsts = np.searchsorted(events_h, hours, "right") - 1
    flow_lps = np.maximum.reduceat(trace[:, -1], firsts).tolist()
    if trunk.kind == "pressure":
        series = Series(trunk.id, hours.tolist(), [velocity_ms(flow, trunk.diameter_mm / 1000) for flow in flow_lps])
        return Chart(msg("engine.main_velocity"), msg("engine.hours"), msg("engine.velocity_ms"), [series])
    series = Series(trunk.id, hours.tolist(), flow_lps)
    return Chart(msg("engine.main_flow"), msg("engine.hours"), msg("engine.flow_lps"), [series])
