"""Shortest paths along the corridors."""

import heapq
from collections.abc import Iterator

from modelgen.layout.corridors import Corridors

Paths = Iterator[tuple[int, float, float, dict[int, int]]]


def paths_from(corridors: Corridors, start: int) -> Paths:
    """Every node by distance: (node, distance, highest ground on the way, reach by which each was entered)."""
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


def path_to(corridors: Corridors, entered: dict[int, int], node: int) -> list[int]:
    reaches = []
    while entered[node] >= 0:
        reaches.append(entered[node])
        node = corridors.reaches[entered[node]].other(node)
    return reaches[::-1]
