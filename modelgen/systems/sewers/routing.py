"""Choose the layout of a free-surface sewer along the streets, sizing each candidate in full."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from modelgen.domain.network import Network
from modelgen.layout.changes import joined_up, with_shorter_main
from modelgen.layout.drainage import Drainage, Envelope, Routing
from modelgen.layout.estimate import Estimate
from modelgen.layout.grading import grades_of
from modelgen.layout.routing import route
from modelgen.layout.search import improving
from modelgen.layout.shortlist import Shortlist
from modelgen.layout.stations import place_stations
from modelgen.systems.sewers.sizing import SewerDesigner

ATTEMPTS = 4
_LEAST_ROOM_M = 0.3
_HOPELESS_M = 50.0  # assumed: so far too deep is a flow that outgrows the catalogue, which no routing mends

# The closer look at a small town. Its work is bounded by these counts, never by the clock.
_SMALL_TOWN_NODES = 150
_SHAKES_PER_NODE, _SHAKEN_NODES = 3, 2_500  # shakes × nodes stays under the second
_MOST_SIZED, _SIZED_NODES = 16, 300  # and so do routings sized × nodes
_NODES_BESIDE = 1_500  # and routings estimated beside the best × nodes
_DOUBT = 0.05  # how far the estimate may be out in comparing two routings


class _Sized(NamedTuple):
    rank: tuple[float, float]
    routing: Routing
    network: Network


class Begun:
    """A first routing, sized, and the search that has started from it.

    If that routing runs too deep once it is sized, it is made again with less room.
    """

    def __init__(self, designer: SewerDesigner) -> None:
        envelope, tried = designer.envelope(), []
        searching = designer.context.effort == "normal"
        for _ in range(ATTEMPTS):
            drainage = Drainage(designer.context.corridors, envelope, designer.context.rates)
            routing = _for_its_flows(drainage)
            search = improving(drainage, routing) if searching and routing.outflow else None  # runs during the sizing
            network = designer.trial(routing)
            excess_m = designer.excess_depth_m(network)
            tried.append((excess_m, drainage, routing, network, search))
            envelope = shallower(envelope, excess_m)
            if not 0 < excess_m < _HOPELESS_M or not has_room(envelope):
                break
        best = min(tried, key=lambda attempt: (len(attempt[3].obstacles), attempt[0]))
        _, self._drainage, self.routing, self.network, search = best
        self.designer, self._roomiest = designer, tried[0][1]
        # What the search finds, by its estimate alone. None where there is nothing to search for.
        self.search = cache(search) if search and self.network.pipes and not self.network.obstacles else None

    def finished(self) -> tuple[Routing, Network]:
        designer = self.designer
        if self.search is None:
            return self.routing, self.network
        first = _Sized(designer.rank(self.network), self.routing, self.network)
        best = _searched(designer, self._drainage, first, self.search)
        if len(self.routing.outflow) <= _SMALL_TOWN_NODES:
            best = _with_shorter_mains(designer, _best_of_many(designer, self._roomiest, best))
        return best.routing, best.network


def routed(designer: SewerDesigner) -> tuple[Routing, Network]:
    return Begun(designer).finished()


def has_room(envelope: Envelope) -> bool:
    return envelope.max_depth_m >= envelope.cover_m + envelope.diameter_m + _LEAST_ROOM_M


def shallower(envelope: Envelope, excess_m: float) -> Envelope:
    return replace(envelope, max_depth_m=envelope.max_depth_m - min(excess_m, 0.5) - 0.05)


def _for_its_flows(drainage: Drainage) -> Routing:
    """Flows are known only once there is a routing. If their flatter slopes need fewer stations, it is made again."""
    routing = route(drainage)
    if routing.mains and (grades := grades_of(drainage, routing)):
        graded = drainage.graded(grades)
        if len(stations := place_stations(graded)) < len(routing.mains):
            again = route(graded, stations)
            return min(routing, again, key=lambda each: Estimate(drainage, each).total())
    return routing


def _sized(designer: SewerDesigner, routing: Routing) -> _Sized:
    network = designer.trial(routing, thin=True)
    return _Sized(designer.rank(network), routing, network)


def _searched(designer: SewerDesigner, drainage: Drainage, first: _Sized, search: Callable[[], Routing]) -> _Sized:
    """The search works on an estimate, so its result is kept only if it is really better."""
    for attempt in range(ATTEMPTS):
        better = _sized(designer, (improving(drainage, first.routing) if attempt else search)())
        if not 0 < (excess_m := designer.excess_depth_m(better.network)) < _HOPELESS_M:
            break
        drainage = Drainage(drainage.corridors, shallower(drainage.envelope, excess_m), drainage.rates)
    return better if better.rank < first.rank else first


def _best_of_many(designer: SewerDesigner, drainage: Drainage, best: _Sized) -> _Sized:
    """Size the routings that the estimate cannot tell from the best so far, the most promising first."""
    nodes, shortlist = len(best.routing.outflow), Shortlist(drainage, best.routing)
    estimate = shortlist.sized(best.routing)
    shortlist.try_fewer_stations()
    shortlist.shake(min(_SHAKES_PER_NODE * nodes, _SHAKEN_NODES // nodes))
    shortlist.add_beside(best.routing, _NODES_BESIDE // nodes)
    for _ in range(min(_MOST_SIZED, _SIZED_NODES // nodes)):
        if not (found := shortlist.take(math.inf if best.rank[0] else estimate * (1 + _DOUBT))):
            break
        if (sized := _sized(designer, found[1])).rank < best.rank:
            best, estimate = sized, found[0]
            shortlist.add_beside(best.routing, _NODES_BESIDE // nodes)
    return best


def _with_shorter_mains(designer: SewerDesigner, best: _Sized) -> _Sized:
    """The estimate only guesses at a main's pumps and fittings, so each is cut back for as long as sizing agrees."""
    corridors, stations = designer.context.corridors, list(best.routing.mains)
    for _ in range(_SIZED_NODES // len(corridors.places)):
        if not stations:
            break
        shorter = with_shorter_main(corridors, joined_up(corridors, best.routing), stations[-1])
        found = min([best, *(_sized(designer, routing) for routing in shorter)], key=lambda each: each.rank)
        if found is best:
            stations.pop()
        best = found
    return best
