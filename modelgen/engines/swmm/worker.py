"""Child process: run a SWMM model through pyswmm and return raw results, in the model's units."""

from collections.abc import Callable
from typing import Any

from pyswmm import Simulation
from swmm.toolkit import solver
from swmm.toolkit.shared_enum import LinkResult, LinkType, NodeResult, ObjectType

from modelgen.engines.child import MODEL, OUTPUT, REPORT, Job, serve

_STRIDE_S = 300


def _work(job: Job, progress: Callable[[float], None]) -> Job:
    try:
        return _run(progress)
    except Exception as error:  # the toolkit raises nothing more specific
        return {"error": str(error).strip()}


def _run(progress: Callable[[float], None]) -> Job:
    with Simulation(MODEL, REPORT, OUTPUT) as simulation:
        simulation.step_advance(_STRIDE_S)
        for _ in simulation:
            progress(simulation.percent_complete)
        return {
            "version": str(simulation.engine_version),
            "hours": (simulation.end_time - simulation.start_time).total_seconds() / 3600,
            # By index: pyswmm's Link and Node objects each search the whole list of IDs.
            "links": {_id(ObjectType.LINK, i): _link(i) for i in range(solver.project_get_count(ObjectType.LINK))},
            "nodes": {_id(ObjectType.NODE, i): _node(i) for i in range(solver.project_get_count(ObjectType.NODE))},
            "continuity_error_pct": solver.system_get_routing_totals().pctError,
        }


def _id(kind: Any, index: int) -> str:
    return str(solver.project_get_id(kind, index))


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
    head, depth = (solver.node_get_result(index, result) for result in (NodeResult.HEAD, NodeResult.DEPTH))
    return {"head": head, "invert": head - depth, "max_depth": stats.maxDepth, "flooded": stats.volFlooded}


if __name__ == "__main__":
    serve(_work)
