"""A cheaper vacuum sewer, or one that works: fewer stations, other sites, fewer outlets and shorter mains."""

import random
import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from modelgen.checks.vacuum import vacuum_checks
from modelgen.domain.network import Network
from modelgen.layout.branching import branch
from modelgen.layout.corridors import Corridors
from modelgen.layout.shortening import shortened
from modelgen.layout.tree import Names, build_network
from modelgen.processes.helper import result_of
from modelgen.systems.context import Context
from modelgen.systems.trials import Rank, Trials
from modelgen.systems.vacuum.assemble import STYLE, chosen_sites, sited_trial, size_vacuum
from modelgen.systems.vacuum.covers import Covers
from modelgen.systems.vacuum.siting import Siting

_CREST_WEIGHT = 200.0  # metres of main that lose as much vacuum as a metre of climb, roughly
_CAUTIONS = (1.0, 1.5, 0.7)  # over 1, the estimate is left to the real budget to confirm
_UNBOUNDED = 100.0  # a caution at which the estimate refuses no street
_COVER_CAUTIONS = (0.85, 1.0, 1.25, 1.5, 2.0)
_MOST_COVERED = 3  # stations; more have too many combinations
_COVERS = 3  # tried at each caution
_MOVES = 8
_DETOURS = (1.5, 3.0)

_Sites = tuple[Siting, list[int]]  # the stations, and the estimate that routes the mains to them


def route_vacuum(context: Context) -> Iterator[Network]:
    """Beside drawn vacuum mains, first as branches of those, and then with stations of its own."""
    corridors = context.corridors
    mains = {node: None for node, joint in corridors.joints.items() if joint.system == STYLE.system}
    if mains and not corridors.vacuum_sites:
        branches = replace(corridors, outlets=dict(mains))
        yield build_network(branches, branch(branches, mains, _CREST_WEIGHT), STYLE, Names(corridors.taken_ids))
    if not mains:
        yield from result_of(context.job(search_vacuum))
    elif others := {node: level_m for node, level_m in corridors.outlets.items() if node not in mains}:
        yield from search_vacuum(replace(context, corridors=replace(corridors, outlets=others)))


def search_vacuum(context: Context) -> list[Network]:
    """Best first."""
    criteria = context.project.standard.sav
    siting, most_lps = Siting(context.corridors, criteria, 1.0, passing=True), criteria.max_pit_flow_lps.value
    first, corridors, routing = sited_trial(context, siting, Names(context.corridors.taken_ids))
    if context.effort == "quick" or not first.pits or any(p.peak_inflow_lps > most_lps for p in first.pits.values()):
        return [first]
    trials = Trials(context, STYLE, size_vacuum, vacuum_checks, first)
    if not trials.left:
        return [first]
    trials.first_was(corridors, routing)
    sitings = [siting, *(Siting(fewer, criteria, 1.0, passing=True) for fewer in trials.choices[1:])]
    # Each choice of outlets takes a step in turn, so that none spends all the work.
    searches = [_Search(trials, each, chosen_sites(context)).steps() for each in sitings]
    while searches and trials.left:
        searches = [search for search in searches if trials.left and next(search, False)]
    return trials.results()


class _Search:
    """For one choice of outlets. The user's stations, ``given``, stay."""

    def __init__(self, trials: Trials, siting: Siting, given: list[int]) -> None:
        self.trials, self.corridors, self.given = trials, siting.corridors, given
        self.unbounded = siting.at(_UNBOUNDED)
        self.ranks: dict[tuple[Siting, tuple[int, ...]], Rank] = {}

    def steps(self) -> Iterator[bool]:
        """Pauses after each trial."""
        for siting, stations in chain(self._placed(), self._fewest(), self._moved()):
            self._attempt(siting, stations)
            yield True
        siting, stations = self._best()
        if not self.given and siting.drains_all(stations):  # shorter mains might leave a given station idle
            used = siting.corridors_for(stations)
            for seed, detour in enumerate(_DETOURS):
                self.trials.attempt(used, shortened(used, siting.route(stations), stations, detour, seed))
                yield True

    def _placed(self) -> Iterator[_Sites]:
        for siting in map(self.unbounded.at, _CAUTIONS):
            yield siting, siting.place(self.given)

    def _fewest(self) -> Iterator[_Sites]:
        if self._served_by(1):
            return
        covers = [Covers(self.unbounded.at(caution), self.given) for caution in _COVER_CAUTIONS]
        for count in range(1, _MOST_COVERED + 1):
            sets = ((each.siting, stations) for each in covers for stations in each.of(count)[:_COVERS])
            while not self._served_by(count) and (found := next(sets, None)):
                yield found

    def _moved(self) -> Iterator[_Sites]:
        shuffler = random.Random(0)
        for _ in range(_MOVES):
            (siting, stations), tried = self._best(), {stations for _, stations in self.ranks}
            untried = (s for s in _moves(self.corridors, stations, self.given, shuffler) if tuple(s) not in tried)
            if moved := next(untried, None):
                yield siting, moved

    def _attempt(self, siting: Siting, stations: list[int]) -> None:
        if not siting.drains_all(stations):
            siting = self.unbounded
        if not siting.drains_all(stations):  # an outlet stands between them and some street
            self.ranks[siting, tuple(stations)] = Rank(sys.maxsize)
        elif rank := self.trials.attempt(siting.corridors_for(stations), siting.route(stations)):
            self.ranks[siting, tuple(stations)] = rank

    def _best(self) -> _Sites:
        siting, stations = min(self.ranks, key=self.ranks.__getitem__)
        return siting, list(stations)

    def _served_by(self, added: int) -> bool:
        most = len(self.given) + added
        return any(len(stations) <= most and not rank.faults for (_, stations), rank in self.ranks.items())


def _moves(corridors: Corridors, stations: list[int], given: list[int], shuffler: random.Random) -> Iterator[list[int]]:
    """A station is removed, or goes to an outlet, or goes a reach towards one, or to a node drawn by lot."""
    others = {site: [other for other in stations if other != site] for site in stations if site not in given}
    yield from (rest for rest in others.values() if rest)
    for rest in others.values():
        yield from ([*rest, outlet] for outlet in corridors.outlets if outlet not in stations)
    if len(stations) == 1 and stations[0] in corridors.outlets:
        return  # no other site saves a station or a force main
    onward = branch(corridors, corridors.outlets, 0.0).outflow
    for site, rest in others.items():
        if onward[site] >= 0 and (nearer := corridors.reaches[onward[site]].other(site)) not in rest:
            yield [*rest, nearer]
    places = [node for node, index in enumerate(onward) if index >= 0 and node not in stations]
    if others and places:
        yield [*shuffler.choice(list(others.values())), shuffler.choice(places)]
