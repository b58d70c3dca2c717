"""A solids-free sewer: the gravity layout, and then each station weighed against doing without it."""

from collections.abc import Iterator

from modelgen.domain.exhibits import Notice
from modelgen.domain.network import Network
from modelgen.layout.corridors import Corridors
from modelgen.layout.drainage import Routing
from modelgen.layout.tree import Names, main_end
from modelgen.messages import msg
from modelgen.processes.helper import offer
from modelgen.systems.context import Context
from modelgen.systems.hollows.choice import best_trial, sewer_trials
from modelgen.systems.sewers.routing import routed
from modelgen.systems.sewers.sizing import SewerDesigner
from modelgen.systems.solids_free.profile import SolidsFreeDesigner

_MOST_DROWNED_HOUSES = 25  # beyond this their pumps cost more than a station


def route_solids_free(context: Context) -> Iterator[Network]:
    return sewer_trials(context, SolidsFreeDesigner, _with_dips)


def begin_solids_free(context: Context) -> None:
    """On the second core, for a caller who has something else to design first."""
    offer(best_trial(context, SolidsFreeDesigner, _with_dips))


def size_solids_free(context: Context, draft: Network, names: Names, upstream: Network) -> Network:
    houses = list(draft.connections)
    network = SolidsFreeDesigner(context).size(draft, names, upstream)
    if others := [house for house in houses if house.use in ("commercial", "industrial")]:
        network.notices.append(
            Notice(msg("design.other_uses", count=len(others)), [h.place for h in others if h.place])
        )
    return network


def _with_dips(designer: SewerDesigner) -> Network:
    """A sealed dip may cross a hollow in place of a station."""
    assert isinstance(designer, SolidsFreeDesigner)
    routing, network = routed(designer)
    for station in list(routing.mains) if not designer.criteria.falling_only.value else ():
        for trial in _without(station, routing, network, designer):
            design = designer.trial(trial)
            if designer.rank(design) < designer.rank(network):
                routing, network = trial, design
    return network


def _without(station: int, routing: Routing, network: Network, designer: SolidsFreeDesigner) -> Iterator[Routing]:
    """The routing with the station's main as a sewer, if that has a chance."""
    corridors, main = designer.context.corridors, routing.mains[station]
    mains = {other: reaches for other, reaches in routing.mains.items() if other != station}
    place = corridors.places[station]
    well = next((s for s in network.stations.values() if (network.nodes[s.id].x, network.nodes[s.id].y) == place), None)
    if station in corridors.lift_sites:
        return
    if not main or not well or not designer.may_run_full(well.peak_inflow_lps, designer.envelope().diameter_m * 1000):
        return
    if (
        _drowned_houses(corridors, station, corridors.ground_m[main_end(corridors, station, main)])
        > _MOST_DROWNED_HOUSES
    ):
        return
    trial = Routing(list(routing.outflow), dict(routing.heads), mains)
    node = station
    for index in main:
        if node in corridors.outlets or node in mains:
            return
        if (before := trial.outflow[node]) >= 0 and before not in main and corridors.reaches[before].houses:
            trial.heads[before] = node
        trial.heads.pop(index, None)
        trial.outflow[node], node = index, corridors.reaches[index].other(node)
    yield trial


def _drowned_houses(corridors: Corridors, station: int, level_m: float) -> int:
    """The houses in the hollow round a station, under a level."""
    nodes, reaches = [station], set()
    for node in nodes:
        for index, other in corridors.touching[node]:
            if index not in reaches and corridors.ground_m[other] < level_m:
                nodes.append(other)
            reaches.add(index)
    return sum((house.ground_m or 0) < level_m for index in reaches for house in corridors.reaches[index].houses)
