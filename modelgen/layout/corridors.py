"""Where pipes may run: straight reaches between the places that would need a manhole."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from shapely import Geometry

from modelgen.domain.exhibits import Notice, Point
from modelgen.domain.network import Connection
from modelgen.domain.records import values_of

_CONNECTION_FIELDS = values_of(Connection)  # ``replace`` is several times slower


@dataclass(frozen=True)
class Reach:
    a: int
    b: int
    length_m: float
    ground: list[Point]  # (chainage from a, level)
    houses: list[Connection]  # with chainages from a; their pipe is not chosen yet
    easement: bool = False

    def other(self, node: int) -> int:
        return self.b if node == self.a else self.a

    @cached_property
    def relief_m(self) -> tuple[float, float, float]:
        """Deepest sag, highest hump and mean height of the ground, from the line between the ends."""
        (_, first_m), (end_m, last_m) = self.ground[0], self.ground[-1]
        offsets = [(at_m, level_m - first_m - (last_m - first_m) * (at_m / end_m)) for at_m, level_m in self.ground]
        area_m2 = sum((x1 - x0) * (z0 + z1) / 2 for (x0, z0), (x1, z1) in pairwise(offsets))
        heights_m = [height_m for _, height_m in offsets]
        return -min(heights_m), max(heights_m), area_m2 / self.length_m

    @property
    def housed_m(self) -> float:
        """From its first house to its last: the least that any system must lay."""
        taps_m = [house.chainage_m for house in self.houses]
        return max(taps_m, default=0) - min(taps_m, default=0)

    def ground_from(self, node: int) -> list[Point]:
        if node == self.a:
            return self.ground
        return [(round(self.length_m - at_m, 2), level_m) for at_m, level_m in reversed(self.ground)]

    def houses_from(self, node: int) -> list[Connection]:
        """Copies of its houses, with chainages from one of its ends."""
        houses = [Connection(*_CONNECTION_FIELDS(house)) for house in self.houses]
        for house in houses if node != self.a else ():
            house.chainage_m = self.length_m - house.chainage_m
        return houses


@dataclass(frozen=True, slots=True)
class Joint:
    """A drawn node at which new pipes may end."""

    id: str
    system: str | None  # of the sewer there; None at an outlet
    on: tuple[str, float] | None = None  # if it is still to be made: its pipe, and the distance along that


@dataclass
class Corridors:
    """An undirected graph in which every node can reach an outlet."""

    places: list[Point]
    ground_m: list[float]
    reaches: list[Reach]
    outlets: dict[int, float | None]  # node → level of the receiving sewer
    parcel_ids: list[str] = field(default_factory=list)  # in the user's order
    unserved: list[Connection] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    joints: dict[int, Joint] = field(default_factory=dict)  # the outlets that are nodes of a drawn layout
    lift_sites: tuple[int, ...] = ()  # where the engineer has put a station without pipes
    vacuum_sites: tuple[int, ...] = ()
    taken_ids: frozenset[str] = frozenset()  # by the drawn layout
    keep_out: Geometry | None = None  # the site's zones
    obstacles: Geometry | None = None  # those, and the buildings or plots that the corridors stay out of

    @cached_property
    def touching(self) -> list[list[tuple[int, int]]]:
        """For each node, its (reach, node at the other end) pairs."""
        pairs: list[list[tuple[int, int]]] = [[] for _ in self.places]
        for index, reach in enumerate(self.reaches):
            pairs[reach.a].append((index, reach.b))
            pairs[reach.b].append((index, reach.a))
        return pairs

    @cached_property
    def house_lps(self) -> list[float]:
        """The mean flow of each reach's own houses."""
        return [sum(house.mean_flow_lps for house in reach.houses) for reach in self.reaches]
