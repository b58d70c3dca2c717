"""Whether a lift station for a few houses has a reason to be there. It is read from the finished network."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from modelgen.checks.judge import judge
from modelgen.domain.exhibits import Notice
from modelgen.domain.network import Network, PumpModel
from modelgen.domain.outcome import Check
from modelgen.domain.pipe_lines import main_of
from modelgen.domain.site import Project
from modelgen.loads.flows import FlowRules
from modelgen.messages import Message, msg

# Assumed, for the head of a house pump whose line is not sized.
_TANK_AND_FITTINGS_M = 3.0
_FRICTION_SLOPE = 0.02


def house_head_m(climb_m: float, length_m: float) -> float:
    """About what a house pump must give to climb along a small line."""
    return climb_m + _TANK_AND_FITTINGS_M + _FRICTION_SLOPE * length_m


def greatest_house_head_m(project: Project, pumps: Sequence[PumpModel], solids: bool) -> float:
    """Of the house pumps that may discharge into a sewer; zero if there are none."""
    standard = project.standard
    if standard.gravity.forbids_house_pumps if solids else not standard.rasas.effluent_pumps.value:
        return 0.0
    kind = project.sap.kind if solids else "step"
    rating_m = max((pump.rating_m for pump in pumps if pump.kind == kind), default=0.0)
    return rating_m * project.standard.sap.max_rating_use.value


def house_flow_lps(project: Project) -> float:
    """The mean flow of an ordinary house."""
    rules = FlowRules.of(project)
    return project.loads.people_per_parcel * rules.growth * rules.person_lps


def small_station_checks(
    network: Network, project: Project, pumps: Sequence[PumpModel]
) -> tuple[list[Check], list[Notice]]:
    """A row for each new lift station, and a notice for each that has few houses. A reason lifts the limit."""
    criterion, served = project.standard.station.min_houses, network.served()
    houses: Counter[str] = Counter()
    for pipe in network.downstream_order():
        houses[pipe.end] += houses[pipe.start] + len(served[pipe.id])
    checks, notices = [], []
    for node in (network.nodes[id_] for id_ in network.stations):
        if node.kind != "lift_station" or node.existing:
            continue
        check = judge("lift_station_houses", node.id, float(houses[node.id]), ">=", criterion, on="node")
        if check.status != "pass":
            if reason := _reason(network, node.id, houses[node.id], project, pumps):
                check = replace(check, status="pass", limit=0.0)
            why = reason or msg("hollow.no_reason")
            check = replace(check, note=why)
            message = msg("hollow.small_station", id=node.id, count=houses[node.id], limit=criterion.value, why=why)
            if houses[node.id] or why.key != "hollow.large_load":  # loads given as people or flows have no parcels
                notices.append(Notice(message, [(node.x, node.y)]))
        checks.append(check)
    return checks, notices


def _reason(network: Network, id_: str, houses: int, project: Project, pumps: Sequence[PumpModel]) -> Message | None:
    """The first that holds. Those of the site come before those of the drawing, which a handed-back layout has too."""
    station, arriving = network.stations[id_], network.incoming()[id_]
    equivalent = station.mean_inflow_lps / house_flow_lps(project)
    if round(equivalent, 6) >= project.standard.station.min_houses.value:
        return msg("hollow.large_load", flow=station.mean_inflow_lps, houses=equivalent)
    if not (greatest_m := greatest_house_head_m(project, pumps, station.solids)):
        return msg("hollow.no_house_pumps")
    if (head_m := _head_without_m(network, id_)) > greatest_m:
        return msg("hollow.too_high", head=head_m, greatest=greatest_m)
    if any(pipe.kind == "force_main" for pipe in arriving):
        return msg("hollow.in_series")
    if houses == sum(house.pipe is not None for house in network.connections) > 0:
        return msg("hollow.whole_network")
    drawn = project.drawn.graph if project.drawn else None
    if drawn is not None and id_ in drawn:
        pumping = any(row.get("kind") == "force_main" for row in drawn.succ[id_].values())
        return msg("hollow.placed" if pumping or drawn.nodes[id_].get("kind") == "lift_station" else "hollow.drawn")
    return None


def _head_without_m(network: Network, station: str) -> float:
    """What house pumps would need in place of a station, and of those that it pumps straight into."""
    outgoing = network.outgoing()
    pipes = main_of(network, outgoing, station)
    while network.nodes[pipes[-1].end].kind == "lift_station":
        pipes += main_of(network, outgoing, pipes[-1].end)
    crest_m = max(level_m for pipe in pipes for _, level_m in pipe.ground)
    return house_head_m(crest_m - network.nodes[station].ground_m, sum(pipe.length_m for pipe in pipes))
