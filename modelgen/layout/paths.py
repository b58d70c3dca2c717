"""Shortest paths along the corridors."""

import heapq
from collections.abc import Iterator

from modelgen.layout.corridors import Corridors

Paths = Iterator[tuple[int, float, float, dict[int, int]]]


def paths_from(corridors: Corridors, start: int) -> Paths:
    """Dijkstra's method, a node at a time.

    Callers stop as soon as no farther node can be better, which is mostly within a few streets. networkx's functions
    must be told beforehand where to stop, so they would cross the whole town for each call.

    Args:
        corridors: Where the paths may run.
        start: The node that they leave.

    Yields:
        For every node, nearest first: the node, its distance, the highest ground on its path, and what ``path_to``
        needs, which is the reach by which each node so far was entered.
    """
    entered: dict[int, int] = {}
    queue = [(0.0, start, -1, corridors.ground_m[start])]
    while queue:
        distance_m, node, by, crest_m = heapq.heappop(queue)
        if node in entered:
            continue
        entered[node] = by
        yield node, distance_m, crest_m, entered
        for reach, other in corridors.touching[node]:
            if other not in entered:
                length_m = corridors.reaches[reach].length_m
                heapq.heappush(queue, (distance_m + length_m, other, reach, max(crest_m, corridors.ground_m[other])))


class WaysOut:
    """The shortest way from each node to an outlet. One search, from all the outlets, finds every length."""

    def __init__(self, corridors: Corridors) -> None:
        self.corridors = corridors
        self.length_m: dict[int, float] = {}
        self.outlet: dict[int, int] = {}
        queue = sorted((0.0, outlet, outlet) for outlet in corridors.outlets)
        while queue:
            distance_m, outlet, node = heapq.heappop(queue)
            if node not in self.outlet:
                self.length_m[node], self.outlet[node] = distance_m, outlet
                for reach, other in corridors.touching[node]:
                    if other not in self.outlet:
                        heapq.heappush(queue, (distance_m + corridors.reaches[reach].length_m, outlet, other))

    def path(self, start: int) -> list[int]:
        """Its reaches. Among equal ways it is that of ``paths_from``, but no street that leads astray is searched."""
        entered: dict[int, int] = {}
        queue = [(0.0, start, -1)]
        while self.outlet[start] not in entered:
            distance_m, node, by = heapq.heappop(queue)
            if node not in entered:
                entered[node] = by
                for reach, other in self.corridors.touching[node]:
                    length_m = self.corridors.reaches[reach].length_m
                    if length_m + self.length_m[other] <= self.length_m[node] + 1e-6:
                        heapq.heappush(queue, (distance_m + length_m, other, reach))
        return path_to(self.corridors, entered, self.outlet[start])


def path_to(corridors: Corridors, entered: dict[int, int], node: int) -> list[int]:
    """Trace one of the paths that ``paths_from`` found.

    Args:
        corridors: Those that were searched.
        entered: What ``paths_from`` gave with ``node``, or with any node after it.
        node: Where the path ends.

    Returns:
        Its reaches, from the start.
    """
    reaches = []
    while entered[node] >= 0:
        reaches.append(entered[node])
        node = corridors.reaches[entered[node]].other(node)
    return reaches[::-1]
