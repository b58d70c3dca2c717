"""The streets that a changing set of vacuum stations drains."""

import heapq
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

# A way up a reach, against the flow: the reach, its upper node, the vacuum lost, and how far the pipe falls behind
# the ground.
Step = tuple[int, int, float, float]


class Drain(NamedTuple):
    """How a node drains. The least is the best."""

    over_m: float  # the loss less the station's budget, so it is negative
    outflow: int  # the reach by which it leaves; -1 at a station
    below: int  # the node at the other end of that
    sunk_m: float  # how far the pipe has fallen behind the ground


class Catchments:
    """Dijkstra's method from all the stations. When they change, only the nodes that feel it are worked out again.

    Args:
        steps: Those that leave each node.
        room_m: How far a pipe may fall behind the ground.
        housed: The reaches that must be drained, with their two nodes.
    """

    def __init__(self, steps: Sequence[Sequence[Step]], room_m: float, housed: Mapping[int, tuple[int, int]]) -> None:
        self.steps, self.room_m, self.housed = steps, room_m, housed
        self.drains: dict[int, Drain] = {}
        self.left = set(housed)  # those that no station drains
        self._stations: set[int] = set()
        self._fixed: set[int] = set()

    def move(self, budgets_m: Mapping[int, float], barriers: Collection[int]) -> None:
        """Take other stations, each with its budget. No main passes one of them, or a node of ``barriers``."""
        stations, fixed = set(budgets_m), {*budgets_m, *barriers}
        changed = (stations ^ self._stations) | (fixed ^ self._fixed)
        self._stations, self._fixed = stations, fixed
        queue = [(Drain(-budgets_m[node], -1, -1, 0.0), node, None) for node in changed & stations]
        changed.update(self._cut_off(changed))
        offers: list[tuple[Drain, int, Drain | None]] = [*queue, *self._offers_to(changed)]
        heapq.heapify(offers)
        while offers:
            drain, node, below = heapq.heappop(offers)
            if self.drains.get(drain.below) != below or (node in self.drains and self.drains[node] <= drain):
                continue  # the node below has changed since, or this one has a better way
            freed = self._cut_off([node]) if node in self.drains else []
            self.drains[node] = drain
            changed.update([node], freed)
            for offer in (*self._offers_from(node), *self._offers_to(freed)):
                heapq.heappush(offers, offer)
        self._recount(changed)

    def _ways_up(self, node: int) -> Iterator[tuple[int, Drain]]:
        """The reaches that can drain to a node: the upper end of each, and how that would drain."""
        if drain := self.drains.get(node):
            for index, other, loss_m, behind_m in self.steps[node]:
                over_m, sunk_m = drain.over_m + loss_m, max(drain.sunk_m + behind_m, 0)
                if over_m <= 0 and sunk_m <= self.room_m:
                    yield other, Drain(over_m, index, node, sunk_m)

    def _offers_from(self, node: int) -> Iterator[tuple[Drain, int, Drain]]:
        for other, drain in self._ways_up(node):
            if other not in self._fixed and (other not in self.drains or drain < self.drains[other]):
                yield drain, other, self.drains[node]

    def _offers_to(self, nodes: Iterable[int]) -> Iterator[tuple[Drain, int, Drain]]:
        for beside in {other for node in nodes for _, other, _, _ in self.steps[node]} & self.drains.keys():
            yield from self._offers_from(beside)

    def _cut_off(self, nodes: Iterable[int]) -> list[int]:
        """Forget some nodes, and all that drain through them."""
        freed = [node for node in nodes if self.drains.pop(node, None)]
        for node in freed:
            for _, other, _, _ in self.steps[node]:
                if other in self.drains and self.drains[other].below == node:
                    del self.drains[other]
                    freed.append(other)
        return freed

    def _recount(self, nodes: Iterable[int]) -> None:
        reaches = {index for node in nodes for index, _, _, _ in self.steps[node] if index in self.housed}
        ends = {end for index in reaches for end in self.housed[index]}
        self.left |= reaches
        self.left -= {drain.outflow for end in ends for _, drain in self._ways_up(end)}
