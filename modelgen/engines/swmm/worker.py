"""Child process: run a SWMM model through pyswmm and return raw results, in the model's units."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from pyswmm import Simulation
from swmm.toolkit import solver
from swmm.toolkit.shared_enum import LinkResult, LinkType, NodeProperty, NodeResult, ObjectType

from modelgen.engines.child import MODEL, OUTPUT, REPORT, Job
from modelgen.engines.swmm.units import TO_LPS

_SAMPLES = 500
# Added flows grow from nothing over this share of the run, at most this long: a sudden one would send a wave down.
_RAMP_SHARE, _RAMP_S = 0.05, 900.0


def work(job: Job, progress: Callable[[float], None]) -> Job:
    """Run the model in the working folder.

    Args:
        job: ``hours`` shortens the run, and ``more_hours`` lengthens it. ``describe`` asks for mean flows too.
            ``added_lps`` holds steady inflows by node. ``settling`` is as ``_settle`` takes it.
        progress: Called with the fraction done.

    Returns:
        The results; or the ``error``, and whether the model was ``rejected`` before it ran.
    """
    accepted = False
    try:
        with Simulation(MODEL, REPORT, OUTPUT) as simulation:
            if job.get("more_hours"):
                simulation.end_time += timedelta(hours=job["more_hours"])
            whole = simulation.end_time - simulation.start_time
            if timedelta(hours=job.get("hours", 1e6)) < whole:
                simulation.end_time = simulation.start_time + timedelta(seconds=max(round(3600 * job["hours"]), 1))
            simulation.start()
            accepted = True
            settling = job.get("settling")
            ran = _settle(**settling, progress=progress) if settling else _run(simulation, job, progress)
            return _results(simulation, *ran) | {"whole_hours": whole / timedelta(hours=1)}
    except Exception as error:  # the toolkit raises nothing more specific
        return {"error": str(error).strip(), "rejected": not accepted}


def _settle(
    targets: list[tuple[str, float, float]], lap_s: int, laps: int, progress: Callable[[float], None]
) -> tuple[float, list[float]]:
    """Run lap after lap, until every target of (link, flow, tolerance) is met. Returns as ``_run`` does."""
    indexed = [(solver.project_get_index(ObjectType.LINK, link), flow, within) for link, flow, within in targets]
    for lap in range(1, laps + 1):
        solver.swmm_stride(lap_s)
        progress(lap / laps)
        if all(abs(solver.link_get_result(at, LinkResult.FLOW) - flow) <= within for at, flow, within in indexed):
            break
    return lap * lap_s, [0.0] * solver.project_get_count(ObjectType.LINK)


def _run(simulation: Any, job: Job, progress: Callable[[float], None]) -> tuple[float, list[float]]:
    """Returns the seconds that were simulated, and each link's mean flow."""
    links = range(solver.project_get_count(ObjectType.LINK))
    seconds = (simulation.end_time - simulation.start_time).total_seconds()
    sums, samples, due = [0.0] * len(links), 0, 0.0
    ramp_s = min(_RAMP_SHARE * seconds, _RAMP_S)
    rising = {
        solver.project_get_index(ObjectType.NODE, node): flow_lps / TO_LPS[simulation.flow_units]
        for node, flow_lps in job.get("added_lps", {}).items()
    }
    # One routing step at a time: advancing by a set time would cut steps short, and so change the run.
    while days := solver.swmm_step():
        progress(done := days * 86_400 / seconds)
        if rising:
            share = min(days * 86_400 / ramp_s, 1.0)
            for node, flow in rising.items():
                solver.node_set_total_inflow(node, share * flow)
            rising = rising if share < 1 else {}
        if done >= due:
            due, samples = due + 1 / _SAMPLES, samples + 1
            if job.get("describe"):
                sums = [total + solver.link_get_result(i, LinkResult.FLOW) for i, total in enumerate(sums)]
    return seconds, [total / max(samples, 1) for total in sums]


def _results(simulation: Any, seconds: float, mean_flows: list[float]) -> Job:
    # By index: pyswmm's Link and Node objects each search the whole list of IDs.
    links, nodes = (range(solver.project_get_count(kind)) for kind in (ObjectType.LINK, ObjectType.NODE))
    totals = solver.system_get_routing_totals()
    node_ids = [str(solver.project_get_id(ObjectType.NODE, i)) for i in nodes]
    return {
        "version": str(simulation.engine_version),
        "units": simulation.flow_units,
        "start": simulation.start_time.isoformat(),
        "hours": seconds / 3600,
        "links": {solver.project_get_id(ObjectType.LINK, i): _link(i) | {"mean_flow": mean_flows[i]} for i in links},
        "nodes": {node_ids[i]: _node(i) for i in nodes},
        "continuity_error_pct": totals.pctError,
        "inflow": totals.dwInflow + totals.wwInflow + totals.gwInflow + totals.iiInflow + totals.exInflow,
        "rain_inflow": totals.wwInflow + totals.iiInflow,
    }


def _link(index: int) -> Job:
    stats = solver.link_get_stats(index)
    link = {
        "flow": solver.link_get_result(index, LinkResult.FLOW),
        "max_flow": stats.maxFlow,
        "max_velocity": stats.maxVeloc,
        "max_depth": stats.maxDepth,
    }
    if solver.link_get_type(index) == LinkType.PUMP:
        pump = solver.pump_get_stats(index)
        link |= {"starts": pump.startUps, "run_s": pump.utilized, "volume": pump.volume}
    return link


def _node(index: int) -> Job:
    stats = solver.node_get_stats(index)
    return {
        "head": solver.node_get_result(index, NodeResult.HEAD),
        "invert": solver.node_get_parameter(index, NodeProperty.INVERT_ELEVATION),
        "max_depth": stats.maxDepth,
        "max_inflow": stats.maxLatFlow,
        "flooded": stats.volFlooded,
    }
