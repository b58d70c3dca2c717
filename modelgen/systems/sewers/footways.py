"""What a sewer under the footways adds to sizing: deeper cover where it or a lateral crosses a roadway, and boxes."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from modelgen.domain.exhibits import Point
from modelgen.domain.network import Connection, Network, Pipe
from modelgen.domain.roadways import Roadways
from modelgen.domain.site import Floats
from modelgen.layout.corridors import Corridors
from modelgen.layout.tree import Names, Style, ground_at
from modelgen.rulebook import GravityCriteria, SewerCriteria
from modelgen.systems.context import Context

PriceByDepth = Callable[[Floats], Floats]


class UnderRoadway:
    """The usual place of a sewer: along the street's axis, with one cover and one kind of structure throughout."""

    def __init__(self, cover_m: float, manhole_price: PriceByDepth) -> None:
        self.usual_cover_m, self._manhole_price = cover_m, manhole_price

    def move(self, draft: Network, corridors: Corridors, fed: set[Point], names: Names) -> None:
        """Take a draft from the street axes to its place. ``fed`` are where other systems discharge."""

    def mark_crossings(self, pipes: Sequence[Pipe], served: Mapping[str, list[Connection]]) -> None:
        """Note where pipes and laterals need more than the minimum cover."""

    def ground_and_extra_cover(self, pipe: Pipe) -> tuple[list[Point], list[float]]:
        """Its ground, and any cover beyond the minimum at each point."""
        return pipe.ground, []

    def node_price(self, pipe: Pipe, nominal_mm: float) -> PriceByDepth:
        """Of the structure at which a pipe of this size starts."""
        return self._manhole_price

    def mark_boxes(self, network: Network) -> None:
        """Once the levels are chosen, note the manholes that can be inspection boxes."""


class UnderFootways(UnderRoadway):
    def __init__(self, context: Context, criteria: GravityCriteria, style: Style, manhole_price: PriceByDepth) -> None:
        # Few pipes under a footway have neither a crossing nor a house across the street.
        super().__init__(criteria.cover_under_road(0.0).value, manhole_price)
        self._criteria, self._style = criteria, style
        self._footways, self._prices = context.footways, context.rates.prices

    def move(self, draft: Network, corridors: Corridors, fed: set[Point], names: Names) -> None:
        if self._footways and draft.pipes:
            fixed = {corridors.places[at] for at in (*corridors.outlets, *corridors.lift_sites)}
            self._footways.move(draft, fed | fixed, self._style, names)

    def mark_crossings(self, pipes: Sequence[Pipe], served: Mapping[str, list[Connection]]) -> None:
        if self._footways:
            houses = [house for pipe in pipes for house in served[pipe.id]]
            _mark_roadways(pipes, self._footways.roadways)
            _mark_laterals(houses, self._footways.roadways, self._criteria)

    def ground_and_extra_cover(self, pipe: Pipe) -> tuple[list[Point], list[float]]:
        """With a point at each kerb. A pipe whose place in the street is not known is taken to be in the roadway."""
        criteria = self._criteria
        least_m = criteria.min_cover_m.value
        if pipe.roadways is None:
            return pipe.ground, [criteria.cover_under_road(math.inf).value - least_m] * len(pipe.ground)
        levels_m, extra_m = dict(pipe.ground), dict[float, float]()
        for stretch in pipe.roadways:
            for at_m, level_m in stretch:
                levels_m.setdefault(at_m, level_m)
                cover_m = criteria.cover_under_road(stretch[-1][0] - stretch[0][0]).value
                extra_m[at_m] = max(extra_m.get(at_m, 0.0), cover_m - least_m)
        ground = sorted(levels_m.items())
        return ground, [extra_m.get(at_m, 0.0) for at_m, _ in ground]

    def node_price(self, pipe: Pipe, nominal_mm: float) -> PriceByDepth:
        return self._box_or_manhole if self._may_start_at_box(pipe, nominal_mm) else self._manhole_price

    def mark_boxes(self, network: Network) -> None:
        """A force main discharges into a manhole, and a drop structure needs one."""
        criteria, incoming = self._criteria, network.incoming()
        for pipe in (pipe for pipe in network.pipes.values() if pipe.system == self._style.system):
            node, above = network.nodes[pipe.start], incoming[pipe.start]
            node.box = (
                node.kind == "manhole"
                and not node.existing
                and self._may_start_at_box(pipe, max(each.nominal_mm for each in (pipe, *above)))
                and round(node.ground_m - node.invert_m, 3) <= (criteria.max_box_depth_m.value or 0.0)
                and all(each.kind != "force_main" for each in above)
                and all(each.invert_down_m - node.invert_m <= criteria.drop_structure_m.value for each in above)
            )

    def _may_start_at_box(self, pipe: Pipe, nominal_mm: float) -> bool:
        """Whatever its depth. A box bears no traffic."""
        if self._criteria.max_box_depth_m.value is None or pipe.roadways is None:
            return False
        in_roadway = pipe.roadways and pipe.roadways[0][0][0] == 0
        return nominal_mm <= self._criteria.max_box_diameter_mm.value and not in_roadway

    def _box_or_manhole(self, depth_m: Floats) -> Floats:
        price, deepest_m = self._prices.price, self._criteria.max_box_depth_m.value or 0.0
        box = price("structures", "inspection_box") + price("structures", "inspection_box_depth_m") * depth_m
        return np.where(depth_m.round(3) <= deepest_m, box, self._manhole_price(depth_m))


def place_in_street(
    context: Context, criteria: SewerCriteria, style: Style, manhole_price: PriceByDepth
) -> UnderRoadway:
    if isinstance(criteria, GravityCriteria) and criteria.in_footways:
        return UnderFootways(context, criteria, style, manhole_price)
    return UnderRoadway(criteria.min_cover_m.value, manhole_price)


def _mark_roadways(pipes: Sequence[Pipe], roadways: Roadways) -> None:
    for pipe, stretches in zip(pipes, roadways.stretches(pipes), strict=True):
        pipe.roadways = tuple(
            (
                (from_m, ground_at(pipe, from_m)),
                *(point for point in pipe.ground if from_m < point[0] < to_m),
                (to_m, ground_at(pipe, to_m)),
            )
            for from_m, to_m in stretches
        )


def _mark_laterals(houses: Sequence[Connection], roadways: Roadways, criteria: GravityCriteria) -> None:
    """A lateral that crosses a roadway keeps the cover of a crossing, so it must arrive that much lower."""
    houses = [house for house in houses if house.pipe and house.place and house.tap and house.place != house.tap]
    lengths_m, tops_m = roadways.over_laterals(houses, criteria.lateral_slope.value)
    crowns_m = np.floor((tops_m - criteria.cover_under_road(0.0).value) * 1000) / 1000
    for house, length_m, crown_m in zip(houses, lengths_m.round(2).tolist(), crowns_m.tolist(), strict=True):
        house.roadway_m, house.crossing_crown_m = length_m, crown_m
