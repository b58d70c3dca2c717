"""A graph whose nodes are places. Importing networkx for it would take a twentieth of a town's run."""

from collections.abc import Iterator

from modelgen.domain.exhibits import Point

Segment = tuple[Point, Point, bool]  # both ends, and whether it is an easement


class PlaneGraph(dict[Point, dict[Point, bool]]):
    """For each place: its neighbours, and whether the way to each is an easement."""

    def join(self, a: Point, b: Point, easement: bool = False) -> None:
        self.setdefault(a, {})[b] = easement
        self.setdefault(b, {})[a] = easement

    def joins(self, a: Point, b: Point) -> bool:
        return b in self.get(a, ())

    def remove(self, place: Point) -> dict[Point, bool]:
        """Returns the neighbours that it had."""
        for other in (beside := self.pop(place)):
            self.get(other, {}).pop(place, None)
        return beside

    def segments(self) -> Iterator[Segment]:
        seen = set()
        for place, beside in self.items():
            for other, easement in beside.items():
                if other not in seen:
                    yield place, other, easement
            seen.add(place)

    def pieces(self) -> Iterator[list[Point]]:
        """The sets of places that are joined to one another.

        >>> graph = PlaneGraph()
        >>> for a, b in ((0, 1), (5, 6), (2, 1)):
        ...     graph.join((a, 0), (b, 0))
        >>> list(graph.pieces())
        [[(0, 0), (1, 0), (2, 0)], [(5, 0), (6, 0)]]
        """
        seen = set()
        for start in self:
            if start not in seen:
                seen.add(start)
                piece = [start]
                for place in piece:
                    for other in self[place]:
                        if other not in seen:
                            seen.add(other)
                            piece.append(other)
                yield piece
