"""An imported SWMM model against the criteria of the sewers that it holds."""

from collections import defaultdict
from collections.abc import Iterator

from modelgen.checks.geometry import burial_checks
from modelgen.checks.gravity import gravity_checks
from modelgen.checks.judge import judge, lacking
from modelgen.checks.sewer_runs import flooding_checks, flow_match_checks, surcharge_checks
from modelgen.checks.solids_free import solids_free_checks
from modelgen.domain.network import Pipe
from modelgen.domain.outcome import Check
from modelgen.engines.imported.swmm import ImportedSwmm
from modelgen.messages import msg
from modelgen.rulebook import Standard


def swmm_checks(imported: ImportedSwmm, standard: Standard) -> Iterator[Check]:
    network, run, odd = imported.network, imported.run, {pipe.id for pipe in imported.odd_pipes}
    pipes: dict[str, list[Pipe]] = defaultdict(list)
    for pipe in network.pipes.values():
        pipes[pipe.system if pipe.id not in odd or pipe.system == "station" else "odd"].append(pipe)
        if pipe.system == "rasas":
            ends = run.nodes[pipe.start], run.nodes[pipe.end]
            pipe.grade_m = (ends[0].head_m, ends[1].head_m)
    sewers = standard["gravity"]
    yield from gravity_checks(network, pipes["gravity"], sewers)
    yield from surcharge_checks([pipe for pipe in pipes["gravity"] + pipes["odd"] if pipe.diameter_mm], [run], sewers)
    if pipes["rasas"]:
        yield from (c for c in solids_free_checks(network, pipes["rasas"], [run], standard) if c.rule != "flooding")
        yield lacking("tank_clearance", run.file, msg("check.no_tanks"))
    for pipe in pipes["odd"]:
        yield from _odd_checks(pipe, imported, standard)
    for pipe in pipes["station"]:
        velocity_ms, station = run.links[pipe.id].max_velocity_ms, standard["station"]
        yield judge(
            "min_velocity", pipe.id, velocity_ms, ">=", station["min_velocity_ms"], note=msg("check.greatest_of_run")
        )
        yield judge("max_velocity", pipe.id, velocity_ms, "<=", station["max_velocity_ms"])
    yield from flooding_checks(network.nodes, [run], sewers)
    for well, inflow_lps in imported.well_inflows_lps.items():
        flow_lps = sum(run.links[pump].max_flow_lps for pump in imported.pumps[well])
        # The run's own tolerance applies: the pump is judged by its simulated flow.
        least_lps = inflow_lps * (1 - standard["model"].number("max_flow_mismatch_pct") / 100)
        note, criterion = msg("check.at_node", node=well), standard["model"]["max_flow_mismatch_pct"]
        yield judge(
            "pump_capacity", imported.pumps[well][0], flow_lps, ">=", criterion, limit=least_lps, unit="L/s", note=note
        )
    if run.kind == "peak":
        yield from flow_match_checks(network, [run], standard["model"])
    if imported.pumps:
        yield lacking("station_design", run.file, msg("check.no_station"))


def _odd_checks(pipe: Pipe, imported: ImportedSwmm, standard: Standard) -> Iterator[Check]:
    """Our formulas are for circles, so the run gives the depth and velocity."""
    criteria, link, note = standard["gravity"], imported.run.links[pipe.id], msg("check.greatest_of_run")
    yield judge("min_slope", pipe.id, pipe.slope, ">=", criteria["min_slope"])
    yield judge("max_velocity", pipe.id, link.max_velocity_ms, "<=", criteria["max_velocity_ms"], note=note)
    if least_ms := criteria.optional("min_velocity_ms"):
        # Too slow at its fastest is too slow at the minimum flow; fast enough there proves nothing.
        velocity_ms = link.max_velocity_ms if link.max_velocity_ms < least_ms else None
        why = msg("check.not_circular") if velocity_ms is None else note
        yield judge("min_velocity", pipe.id, velocity_ms, ">=", criteria["min_velocity_ms"], note=why)
    ratio = link.max_depth_ratio if pipe.diameter_mm else None
    yield judge(
        "max_depth_ratio",
        pipe.id,
        ratio,
        "<=",
        criteria["max_depth_ratio"],
        note=note if pipe.diameter_mm else msg("check.not_circular"),
    )
    yield from burial_checks(pipe, imported.network, criteria)
