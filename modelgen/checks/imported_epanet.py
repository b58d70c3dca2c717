"""An imported EPANET model against the criteria of a pressure sewer, a vacuum sewer or lift stations."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from modelgen.checks.judge import judge, lacking
from modelgen.checks.pressure import pressure_range_checks, pump_checks, velocity_checks
from modelgen.checks.tanks import Seen, balance_checks, tank_checks
from modelgen.checks.vacuum import budget_checks, pit_checks, size_checks, two_phase_checks
from modelgen.designers.pressure.sizing import cleansing_key
from modelgen.domain.network import Pipe
from modelgen.domain.outcome import Check
from modelgen.engines.imported.epanet import ImportedEpanet
from modelgen.messages import msg
from modelgen.rulebook import Standard

_NEED_A_DAY = ("tank_cycles", "min_velocity")


def epanet_checks(imported: ImportedEpanet, standard: Standard) -> Iterator[Check]:
    by_system = {"sap": _pressure_checks, "sav": _vacuum_checks, "station": _station_checks}
    early = 0 < imported.run.hours < 24  # what must happen once a day may be yet to come
    for check in by_system[imported.system](imported, standard):
        if early and check.rule in _NEED_A_DAY and check.status == "fail":
            yield replace(check, status="not_evaluated", note=msg("check.under_a_day"))
        else:
            yield check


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
            yield lacking("pump_head", pump, msg("check.no_curve"))
        elif imported.ours or run.links[pump].starts:
            for check in pump_checks(unit, network.nodes[unit.id].invert_m, pump, seen, criteria):
                yield replace(check, element=pump)
        else:
            yield lacking("pump_head", pump, msg("check.never_ran"))
    for tank, (full_m, _, inflow_lps) in imported.tanks.items():
        busiest = max(emptiers[tank], key=lambda pump: run.links[pump].starts, default="")
        yield from tank_checks(tank, full_m, inflow_lps if busiest else 0.0, busiest, seen.day, criteria)
    if imported.ours and run.hours % 24 == 0:
        tanks = [
            (id_, tank.area_m2, tank.mean_inflow_lps, emptiers[id_][0])
            for id_, tank in imported.tanks.items()
            if len(emptiers[id_]) == 1
        ]
        yield from balance_checks(tanks, [run], criteria)
    yield lacking("min_cover", run.file, msg("check.no_ground"))
    yield lacking("unvented_crest", run.file, msg("check.no_air_valves"))


def _station_checks(imported: ImportedEpanet, standard: Standard) -> Iterator[Check]:
    """One of our models of lift stations shows whether the pumps keep up, and little else."""
    run = imported.run
    for tank, (full_m, _, _) in imported.tanks.items():
        yield from tank_checks(tank, full_m, 0.0, "", run, standard["sap"])
    yield lacking("station_design", run.file, msg("check.no_station"))


def _vacuum_checks(imported: ImportedEpanet, standard: Standard) -> Iterator[Check]:
    network, run, criteria = imported.network, imported.run, standard["sav"]
    day = run if run.kind == "day" else None
    yield from size_checks(_joined_in_order(imported), criteria)
    for valve, pit in imported.valves.items():
        yield from pit_checks(pit, imported.tanks[pit.id].full_m, valve, day, criteria)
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
        yield lacking("static_loss", run.file, msg("check.no_profile"))
    if imported.ours and run.hours % 24 == 0:
        sumps = [
            (pit.id, imported.tanks[pit.id].area_m2, pit.mean_inflow_lps, valve)
            for valve, pit in imported.valves.items()
        ]
        yield from balance_checks(sumps, [run], criteria)
    for rule in ("lift_spacing", "min_cover"):
        yield lacking(rule, run.file, msg("check.no_profile"))
    yield from two_phase_checks(run.file, criteria)


def _joined_in_order(imported: ImportedEpanet) -> list[Pipe]:
    """The pipes listed downstream, joined across the valves that stand for lifts."""
    links, pipes = imported.run.links, imported.network.pipes
    above = {link.ends[1]: link.ends[0] for id_, link in links.items() if id_ not in pipes}
    joined = {id_: replace(pipe, start=above.get(pipe.start, pipe.start)) for id_, pipe in pipes.items()}
    ordered = replace(imported.network, pipes=joined).downstream_order()
    listed = {pipe.id for pipe in ordered}
    return ordered + [pipe for pipe in joined.values() if pipe.id not in listed]
