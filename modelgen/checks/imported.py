"""An imported model against the same criteria as a design. What the file lacks is not evaluated."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from modelgen.checks.geometry import burial_checks
from modelgen.checks.gravity import gravity_checks
from modelgen.checks.judge import judge
from modelgen.checks.pressure import pressure_range_checks, pump_checks, velocity_checks
from modelgen.checks.sewer_runs import flooding_checks, flow_match_checks, surcharge_checks
from modelgen.checks.solids_free import solids_free_checks
from modelgen.checks.tanks import Seen, balance_checks, tank_checks
from modelgen.checks.vacuum import budget_checks, pit_checks, size_checks, two_phase_checks
from modelgen.designers.pressure.sizing import cleansing_key
from modelgen.domain.network import Pipe
from modelgen.domain.outcome import Check
from modelgen.engines.imported.common import Imported
from modelgen.engines.imported.epanet import ImportedEpanet
from modelgen.engines.imported.swmm import ImportedSwmm
from modelgen.messages import Message, msg
from modelgen.rulebook import Standard

_DRAWN = ("min_diameter", "min_cover", "max_depth", "max_spacing", "max_drop", "narrowing", "step_up")
_NEED_A_DAY = ("tank_cycles", "min_velocity")


def check_imported(imported: Imported, standard: Standard) -> list[Check]:
    run = imported.run
    if run.trouble:
        # What the drawing alone shows does not depend on the run.
        drawn = _swmm_checks(imported, standard) if isinstance(imported, ImportedSwmm) and run.links else ()
        return [*(c for c in drawn if c.rule in _DRAWN), _lacking("whole_run", run.file, msg("check.not_run"))]
    if isinstance(imported, ImportedSwmm):
        checks = list(_swmm_checks(imported, standard))
    else:
        assert isinstance(imported, ImportedEpanet)
        checks = list(
            {"sap": _pressure_checks, "sav": _vacuum_checks, "station": _station_checks}[imported.system](
                imported, standard
            )
        )
        if 0 < run.hours < 24:  # what must happen once a day may be yet to come
            early = msg("check.under_a_day")
            checks = [
                replace(c, status="not_evaluated", note=early) if c.rule in _NEED_A_DAY and c.status == "fail" else c
                for c in checks
            ]
    if run.hours < imported.whole_hours:
        checks.append(
            _lacking("whole_run", run.file, msg("check.shortened", hours=run.hours, whole=imported.whole_hours))
        )
    return checks


def _lacking(rule: str, element: str, why: Message) -> Check:
    return Check(rule, element, None, None, "", "not_evaluated", "", why, "model")


def _swmm_checks(imported: ImportedSwmm, standard: Standard) -> Iterator[Check]:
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
        yield _lacking("tank_clearance", run.file, msg("check.no_tanks"))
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
        yield _lacking("station_design", run.file, msg("check.no_station"))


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


def _pressure_checks(imported: ImportedEpanet, standard: Standard) -> Iterator[Check]:
    network, run, criteria = imported.network, imported.run, standard["sap"]
    seen = Seen(run, None) if run.kind == "peak" else Seen(None, run)
    effluent = bool(imported.pumps) and all(unit.model.kind == "step" for unit in imported.pumps.values())
    for pipe in network.pipes.values():
        yield from velocity_checks(pipe, seen, criteria, cleansing_key("step" if effluent else "grinder"))
        yield from pressure_range_checks(pipe, seen, criteria)
    emptiers: dict[str, list[str]] = defaultdict(list)
    for pump, unit in imported.pumps.items():
        emptiers[unit.id].append(pump)
        if not unit.model.curve:
            yield _lacking("pump_head", pump, msg("check.no_curve"))
        elif imported.ours or run.links[pump].starts:
            yield from (
                replace(c, element=pump)
                for c in pump_checks(unit, network.nodes[unit.id].invert_m, pump, seen, criteria)
            )
        else:
            yield _lacking("pump_head", pump, msg("check.never_ran"))
    for tank, (full_m, _, inflow_lps) in imported.tanks.items():
        busiest = max(emptiers[tank], key=lambda pump: run.links[pump].starts, default="")
        yield from tank_checks(tank, full_m, inflow_lps if busiest else 0.0, busiest, seen.day, criteria)
    if imported.ours and run.hours % 24 == 0:
        tanks = [
            (t, area, flow, emptiers[t][0]) for t, (_, area, flow) in imported.tanks.items() if len(emptiers[t]) == 1
        ]
        yield from balance_checks(tanks, [run], criteria)
    yield _lacking("min_cover", run.file, msg("check.no_ground"))
    yield _lacking("unvented_crest", run.file, msg("check.no_air_valves"))


def _station_checks(imported: ImportedEpanet, standard: Standard) -> Iterator[Check]:
    """One of our models of lift stations shows whether the pumps keep up, and little else."""
    run = imported.run
    for tank, (full_m, _, _) in imported.tanks.items():
        yield from tank_checks(tank, full_m, 0.0, "", run, standard["sap"])
    yield _lacking("station_design", run.file, msg("check.no_station"))


def _vacuum_checks(imported: ImportedEpanet, standard: Standard) -> Iterator[Check]:
    network, run, criteria = imported.network, imported.run, standard["sav"]
    day = run if run.kind == "day" else None
    yield from size_checks(_joined_in_order(imported), criteria)
    for valve, pit in imported.valves.items():
        yield from pit_checks(pit, imported.tanks[pit.id][0], valve, day, criteria)
        if budget := imported.budgets.get(pit.id):
            yield from budget_checks(pit.id, budget, criteria)
        else:
            beyond = run.links[valve].ends[1]
            vacuum_m = network.nodes[beyond].invert_m - run.nodes[beyond].max_head_m
            yield judge("valve_vacuum", pit.id, vacuum_m, ">=", criteria["min_valve_vacuum_m"], on="node")
    for station, budget in {budget.station: budget for budget in imported.budgets.values()}.items():
        limit_m = criteria.number("stop_vacuum_m") * budget.share
        yield judge(
            "station_vacuum", station, budget.vacuum_m, "<=", criteria["stop_vacuum_m"], limit=limit_m, on="node"
        )
    if len(imported.budgets) < max(len(imported.valves), 1):
        yield _lacking("static_loss", run.file, msg("check.no_profile"))
    if imported.ours and run.hours % 24 == 0:
        yield from balance_checks(
            [(p.id, imported.tanks[p.id][1], p.mean_inflow_lps, v) for v, p in imported.valves.items()], [run], criteria
        )
    for rule in ("lift_spacing", "min_cover"):
        yield _lacking(rule, run.file, msg("check.no_profile"))
    yield from two_phase_checks(run.file, criteria)


def _joined_in_order(imported: ImportedEpanet) -> list[Pipe]:
    """The pipes listed downstream, joined across the valves that stand for lifts."""
    links, pipes = imported.run.links, imported.network.pipes
    above = {link.ends[1]: link.ends[0] for id_, link in links.items() if id_ not in pipes}
    joined = {id_: replace(pipe, start=above.get(pipe.start, pipe.start)) for id_, pipe in pipes.items()}
    ordered = replace(imported.network, pipes=joined).downstream_order()
    listed = {pipe.id for pipe in ordered}
    return ordered + [pipe for pipe in joined.values() if pipe.id not in listed]


def distrust_if_unconverged(imported: Imported, standard: Standard) -> None:
    limit_pct = standard["model"].number("max_unconverged_pct")
    if not imported.run.trouble and imported.unconverged_pct > limit_pct:
        imported.run.trouble = msg("engine.unconverged", share=imported.unconverged_pct, limit=limit_pct)
