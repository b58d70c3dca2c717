"""What the searches of pressure and vacuum layouts share: a bounded number of routings, each sized in full."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, combinations, islice

from modelgen.costs.quantities import price_network
from modelgen.domain.network import Network, Pipe
from modelgen.domain.outcome import Check, Run
from modelgen.layout.branching import branch
from modelgen.layout.corridors import Corridors
from modelgen.layout.drainage import Routing
from modelgen.layout.tree import Names, Style, build_network
from modelgen.rulebook import Standard
from modelgen.systems.context import Context

Sizer = Callable[[Context, Network, Names, Network], Network]
Checker = Callable[[Network, list[Pipe], Sequence[Run], Standard], Iterable[Check]]

_WORK_HOUSES = 5_000  # of all the routings that one search sizes; the clock never bounds it
_SMALL_HOUSES = 1_000
_MOST_OUTLET_CHOICES = 7  # all that three outlets give


class Rank:
    """The better design has fewer places that it cannot serve, then fewer failed checks, then the lower present worth.

    It is checked and priced only if a comparison turns on that.
    """

    def __init__(self, blocked: int, faults: Callable[[], int] = int, worth: Callable[[], float] = float) -> None:
        self.blocked, self._faults, self._worth = blocked, faults, worth

    @cached_property
    def faults(self) -> int:
        return self.blocked or self._faults()

    @cached_property
    def worth(self) -> float:
        return self._worth()

    def __lt__(self, other: "Rank") -> bool:
        if self is other or self.blocked != other.blocked:
            return self.blocked < other.blocked
        if self.worth < other.worth:
            return not self.faults or self.faults <= other.faults
        return other.faults > 0 and self.faults < other.faults


class Trials:
    """Keeps the best of the routings that it is given, beginning with the design ``first``."""

    def __init__(self, context: Context, style: Style, size: Sizer, check: Checker, first: Network) -> None:
        self.context, self.style, self.size, self.check = context, style, size, check
        self.first = self.best = first
        houses = max(len(first.connections), 1)
        self.choices = list(islice(_outlet_choices(context.corridors), _MOST_OUTLET_CHOICES))
        # In a small town each choice gets the work that it would have had as the project's only one.
        self.left = _WORK_HOUSES // houses * (len(self.choices) if houses <= _SMALL_HOUSES else 1)
        self.best_rank = self._rank(first)
        self._seen: dict[object, Rank] = {}
        self._known: dict[object, Rank] = {}

    def first_was(self, corridors: Corridors, routing: Routing) -> None:
        """Give the routing of the first design. To attempt it then counts as work, but nothing is sized again."""
        self._known[_key(corridors, routing)] = self.best_rank

    def attempt(self, corridors: Corridors, routing: Routing) -> Rank | None:
        """Its rank, or None once the work is spent."""
        key = _key(corridors, routing)
        if key not in self._seen and self.left:
            self.left -= 1
            self._seen[key] = self._known.get(key) or self._sized(corridors, routing)
        return self._seen.get(key)

    def _sized(self, corridors: Corridors, routing: Routing) -> Rank:
        names = Names(corridors.taken_ids)
        draft = build_network(corridors, routing, self.style, names)
        lost = list(draft.obstacles)
        network = self.size(self.context, draft, names, Network())
        network.obstacles += [notice for notice in lost if notice not in network.obstacles]
        rank = self._rank(network)
        if not network.obstacles and rank < self.best_rank:
            self.best, self.best_rank = network, rank
        return rank

    def results(self) -> list[Network]:
        """The first design stays in reserve, since the best may yet fail its runs."""
        return [self.first] if self.best is self.first else [self.best, self.first]

    def _rank(self, network: Network) -> Rank:
        project, prices, system, check = self.context.project, self.context.rates.prices, self.style.system, self.check

        def faults() -> int:
            pipes = [pipe for pipe in network.pipes.values() if pipe.system == system]
            return sum(row.status == "fail" for row in check(network, pipes, [], project.standard))

        blocked = 1 + sum(len(notice.places) for notice in network.obstacles) if network.obstacles else 0
        return Rank(blocked, faults, lambda: price_network(network, project, prices).present_worth)


def _key(corridors: Corridors, routing: Routing) -> object:
    return *corridors.outlets, None, *sorted(routing.starts().items()), *routing.outflow, *routing.mains


def _outlet_choices(corridors: Corridors) -> Iterator[Corridors]:
    """All the outlets, then all but one, and so on. A pipe may run past one that is left out."""
    yield corridors
    free = [node for node in corridors.outlets if node not in corridors.joints]  # the rest are of the drawn layout
    sets = chain.from_iterable(combinations(free, count) for count in range(1, len(corridors.outlets)))
    for dropped in islice(sets, 2 * _MOST_OUTLET_CHOICES):
        fewer = replace(corridors, outlets={n: level for n, level in corridors.outlets.items() if n not in dropped})
        outflow = branch(fewer, fewer.outlets, 0.0).outflow
        if all(outflow[node] >= 0 for node in dropped):
            yield fewer
