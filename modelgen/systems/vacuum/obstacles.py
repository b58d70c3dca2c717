"""Why a site cannot have a vacuum sewer, and where."""

from collections import Counter
from collections.abc import Mapping, Sequence

from modelgen.domain.exhibits import Notice
from modelgen.domain.network import Network, Pipe, ValvePit
from modelgen.domain.pipe_lines import depth_range_m
from modelgen.hydraulics.vacuum_budget import Budget, table_size_mm
from modelgen.messages import Message, msg
from modelgen.rulebook import VacuumCriteria

_NAMED = 3
_FEW_STATIONS = 5


def beyond_repair(network: Network) -> bool:
    """Whether a vacuum sewer cannot work even with many stations.

    Each has its own force main, and most of those share the streets to the outlet. They are not set out side by side,
    or taken under each other, for a design that will not be built.
    """
    return bool(network.obstacles) and sum(n.kind == "vacuum_station" for n in network.nodes.values()) > _FEW_STATIONS


def hopeless(network: Network, pipes: Sequence[Pipe], criteria: VacuumCriteria) -> bool:
    """Whether it has an obstacle that more stations would not mend. No level is needed to tell."""
    return not network.pits or bool(_big_pits(network, criteria) or _small(_station_houses(network, pipes), criteria))


def _most_pit_lps(criteria: VacuumCriteria) -> float:
    return min(criteria.max_pit_flow_lps.value, 2 * criteria.valve_flow_lps.value)


def _big_pits(network: Network, criteria: VacuumCriteria) -> list[ValvePit]:
    """A flow that no pit takes is the lot's, and no change to the mains would mend it."""
    most_lps = _most_pit_lps(criteria)
    return sorted((p for p in network.pits.values() if p.peak_inflow_lps > most_lps), key=lambda p: -p.peak_inflow_lps)


def _station_houses(network: Network, pipes: Sequence[Pipe]) -> Counter[str]:
    station_of: dict[str, str] = {}
    for pipe in reversed(pipes):
        station_of[pipe.start] = station_of.get(pipe.end, pipe.end)
    houses: Counter[str] = Counter()
    for id_, record in network.pits.items():
        houses[station_of[id_]] += record.houses
    return houses


def _small(houses: Counter[str], criteria: VacuumCriteria) -> list[str]:
    """The stations that serve too few, unless there is only one."""
    least = criteria.min_station_houses.value
    return sorted((id_ for id_ in houses if houses[id_] < least), key=houses.__getitem__) if len(houses) > 1 else []


def obstacles(
    network: Network, pipes: Sequence[Pipe], budgets: Mapping[str, Budget], criteria: VacuumCriteria
) -> list[Notice]:
    """``pipes`` are listed downstream, and have their levels."""
    found = []

    def add(message: Message, nodes: Sequence[str]) -> None:
        found.append(Notice(message, [(network.nodes[node].x, network.nodes[node].y) for node in nodes]))

    def where(id_: str) -> Message:
        return msg("sav.where", id=id_, x=network.nodes[id_].x, y=network.nodes[id_].y)

    big, most_lps = _big_pits(network, criteria), _most_pit_lps(criteria)
    houses_up = sorted(network.connections if big else [], key=lambda house: house.mean_flow_lps)
    parcels = {network.pipes[house.pipe].start: house.parcel for house in houses_up if house.pipe}
    for record in big[:_NAMED]:
        key, flow_lps = "sav.big_lot" if record.houses else "sav.big_inflow", record.peak_inflow_lps
        add(
            msg(key, parcel=parcels.get(record.id, ""), place=where(record.id), flow=flow_lps, limit=most_lps),
            [record.id],
        )
    if big[_NAMED:]:
        add(msg("sav.more_big", count=len(big) - _NAMED), [record.id for record in big[_NAMED:]])

    crests_m: dict[str, float] = {}
    for pipe in reversed(pipes):
        crests_m[pipe.start] = max(crests_m.get(pipe.end, -1e9), *(level_m for _, level_m in pipe.ground))
    rises_m = {pit: crests_m[pit] - network.nodes[pit].ground_m for pit in network.pits}
    limit_m = criteria.max_static_loss_m.value
    too_deep = [p for p in pipes if (depth_range_m(p, network) or (0, 0))[1] > criteria.max_depth_m.value]
    starved = [pit for pit in network.pits if budgets[pit].spare_m(criteria) < 0]
    if (too_deep or starved) and max(rises_m.values()) > limit_m:
        pit = max(rises_m, key=rises_m.__getitem__)
        add(msg("sav.rise", place=where(pit), station=budgets[pit].station, rise=rises_m[pit], limit=limit_m), [pit])
    elif starved:
        pit = min(starved, key=lambda pit: budgets[pit].spare_m(criteria))
        budget = budgets[pit]
        usable_m = criteria.start_vacuum_m.value * budget.share - criteria.min_valve_vacuum_m.value
        values = {"static": budget.static_m, "friction": budget.friction_m, "usable": usable_m}
        add(msg("sav.starved", count=len(starved), place=where(pit), **values), starved)
    elif too_deep:
        add(msg("sav.too_steep", count=len(too_deep), place=where(too_deep[0].end)), [pipe.end for pipe in too_deep])
    flooded = {record.id for record in big}
    others = (pipe for pipe in pipes if pipe.start not in flooded)
    if full := [p for p in others if p.design_flow_lps > (criteria.max_flow_lps.at(table_size_mm(p)) or 0)]:
        add(msg("sav.overloaded", place=where(full[-1].start), flow=full[-1].design_flow_lps), [full[-1].start])

    houses, least = _station_houses(network, pipes), criteria.min_station_houses.value
    if small := _small(houses, criteria):
        values = {"stations": len(houses), "count": len(small), "least": least, "houses": houses[small[0]]}
        add(msg("sav.small_stations", place=where(small[0]), **values), small)
    return found
