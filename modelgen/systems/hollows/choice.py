"""Route a sewer with house pumps in the hollows where they do better than a station."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import partial

from modelgen.checks.small_stations import greatest_house_head_m, house_flow_lps, house_head_m, small_station_checks
from modelgen.domain.network import Network
from modelgen.layout.corridors import Corridors
from modelgen.layout.drainage import Routing
from modelgen.layout.hollows import Hollows, HousePumps
from modelgen.layout.tree import Names
from modelgen.processes.helper import result_of
from modelgen.processes.jobs import Job
from modelgen.systems.context import Context
from modelgen.systems.hollows.lines import shared_lines, with_houses
from modelgen.systems.sewers.outlets import Outlets, with_best_outlets, with_outlets
from modelgen.systems.sewers.routing import routed
from modelgen.systems.sewers.sizing import SewerDesigner, Shares

Designer = Callable[[Context], SewerDesigner]
Route = Callable[[SewerDesigner], Network]
Reaches = frozenset[int]

# The estimate is rough, so a small town is also designed in full with fewer and with more of its hollows pumped.
_BOLDNESS = (1.0, 0.0, 1.5)
SMALL_TOWN_NODES = 400


def plainly_routed(designer: SewerDesigner) -> Network:
    return routed(designer)[1]


def sewer_trials(context: Context, make: Designer, route: Route = plainly_routed) -> Iterator[Network]:
    """The best design; then, in case its shared lines fail a check, the one with a station in every hollow."""
    best, outlets = result_of(best_trial(context, make, route))
    yield best
    if any(pipe.kind == "pressure" for pipe in best.pipes.values()):
        yield context.once((route, make), lambda: route(make(with_outlets(context, outlets))))


def best_trial(context: Context, make: Designer, route: Route) -> Job[tuple[Network, Outlets]]:
    return context.job(_best_trial, make, route)


def _best_trial(context: Context, make: Designer, route: Route) -> tuple[Network, Outlets]:
    designer = make(context)
    return with_best_outlets(designer, partial(_with_best_hollows, make, route), partial(_rank, designer))


def _with_best_hollows(make: Designer, route: Route, context: Context) -> Network:
    designer = make(context)
    solids = designer.kind.solids
    if not (greatest_m := greatest_house_head_m(context.project, context.pumps, solids)):
        return route(designer)
    pumps = HousePumps(
        context.rates.house_pump(f"{context.project.sap.kind if solids else 'step'}_unit"),
        house_flow_lps(context.project),
        context.project.standard.station.min_houses.value,
        lambda climb_m, length_m: house_head_m(climb_m, length_m) <= greatest_m,
    )
    hollows = Hollows(designer.drainage(), pumps)
    thorough = context.effort == "normal" and len(context.corridors.places) <= SMALL_TOWN_NODES
    choices: dict[frozenset[Reaches], float] = {}
    for boldness in _BOLDNESS if thorough else _BOLDNESS[:1]:
        choices.setdefault(frozenset(hollows.pumped(boldness)), boldness)
    if thorough:  # a station may also spare the streets round its hollow a deep sewer
        choices.setdefault(frozenset(), _BOLDNESS[0])
    designs = [
        _designed(context, make, route, hollows, sorted(chosen, key=sorted), boldness)
        for chosen, boldness in choices.items()
    ]
    return min(designs, key=partial(_rank, designer)) if len(designs) > 1 else designs[0]


def needless_stations(context: Context, network: Network) -> list[str]:
    """Those with too few houses and no reason. One on a site that the engineer chose has its reason."""
    checks = small_station_checks(network, context.project, context.pumps)[0]
    sites = {context.corridors.places[node] for node in context.corridors.lift_sites}
    nodes = [network.nodes[check.element] for check in checks if check.status != "pass"]
    return [node.id for node in nodes if (node.x, node.y) not in sites]


def _rank(designer: SewerDesigner, network: Network) -> tuple[float, int, float]:
    beyond_limits, worth = designer.rank(network)
    return beyond_limits, len(needless_stations(designer.context, network)), worth


def _designed(
    context: Context, make: Designer, route: Route, hollows: Hollows, chosen: Collection[Reaches], boldness: float
) -> Network:
    """A hollow that its pumps turn out not to serve gets its station back."""
    corridors = context.corridors
    pumped = set[int]().union(*chosen)
    if pumped and not _leaves_a_sewer(corridors, pumped):
        return _designed(context, make, route, hollows, sorted(chosen, key=len)[:-1], boldness)
    sewers = with_houses(corridors, set(range(len(corridors.reaches))) - pumped, unserved=True) if pumped else corridors
    designer = make(replace(context, corridors=sewers))
    # What joins a solids-free sewer must have left its solids in a tank.
    on_lots = context if designer.kind.solids else context.with_step_pumps()
    designer.share_out = partial(_shared_out, on_lots, hollows, boldness, sewers, pumped)
    network = route(designer)
    stuck = {place for obstacle in network.obstacles for place in obstacle.places}
    sound = [own for own in chosen if not any(h.place in stuck for at in own for h in corridors.reaches[at].houses)]
    return network if len(sound) == len(chosen) else _designed(context, make, route, hollows, sound, boldness)


def _leaves_a_sewer(corridors: Corridors, pumped: set[int]) -> bool:
    """With every house pumped it would be another system, unless the lines only extend a drawn sewer."""
    sewered = (reach.houses and index not in pumped for index, reach in enumerate(corridors.reaches))
    return any(sewered) or any(joint.system for joint in corridors.joints.values())


def _shared_out(
    context: Context,
    hollows: Hollows,
    boldness: float,
    sewers: Corridors,
    pumped: set[int],
    routing: Routing,
    names: Names,
) -> Shares:
    """The lines of the ``pumped`` reaches, and of any basin of this routing that is better without its station."""
    corridors = context.corridors
    basins = hollows.pumped_basins(routing, sewers, boldness) if routing.mains else {}
    more = pumped.union(*basins.values())
    if basins and _leaves_a_sewer(corridors, more):
        fewer = with_houses(corridors, set(range(len(corridors.reaches))) - more, unserved=True)
        rest = replace(
            routing,
            heads={reach: start for reach, start in routing.heads.items() if reach not in more},
            mains={station: main for station, main in routing.mains.items() if station not in basins},
        )
        lines = shared_lines(context, more, fewer, rest, own := names.copy())
        if not lines.obstacles:
            names.follow(own)
            return fewer, rest, lines
    return sewers, routing, shared_lines(context, pumped, sewers, routing, names)
