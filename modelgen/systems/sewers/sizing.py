"""A free-surface sewer with its lift stations, from a draft to a sized network."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

from modelgen.costs.quantities import price_network
from modelgen.domain.network import Connection, Network, Node, Pipe
from modelgen.domain.pipe_lines import main_of
from modelgen.domain.site import Floats
from modelgen.hydraulics.open_channel import normal_flow
from modelgen.layout.corridors import Corridors
from modelgen.layout.drainage import Drainage, Envelope, Grade, Routing
from modelgen.layout.handover import ended_at_crests
from modelgen.layout.laterals import set_buried_arrivals
from modelgen.layout.thinning import thin_manholes
from modelgen.layout.tree import LEAST_HEAD_PIPE_M, Names, Style, build_network, ground_at, join_upstream, split_pipe
from modelgen.loads.flows import accumulate
from modelgen.messages import msg
from modelgen.rulebook import PipeSize, SewerCriteria, for_material, size_of_bore
from modelgen.rulebook.materials import sewer_price_item
from modelgen.sizing.levels import Limits, Sink, Size, Span, Tap, lay
from modelgen.systems.context import Context
from modelgen.systems.force_mains import add_station, scour_pinned_mains, set_outlet_levels, well_height_m
from modelgen.systems.in_series import put_in_series
from modelgen.systems.pressure_line import take_size
from modelgen.systems.pumped_lots import NO_PUMP_COST, PumpPrices, add_pumped_lots
from modelgen.systems.sewer_rules import allowed_sizes, cleansing_slope, slope_range, tightest_spacing_m, useful_sizes
from modelgen.systems.sewers.footways import place_in_street
from modelgen.systems.sewers.grades import grades_by_flow, heads_to_shorten, manhole_slope, pipe_carrying
from modelgen.systems.station import pump_flow_lps

_PLANNED_DROP = 0.6  # of the greatest: manholes are placed before levels, so they leave some room

Shares = tuple[Corridors, Routing, Network]  # the houses left to a sewer, their routing, and the pipes of the others


@dataclass(frozen=True, slots=True)
class SewerKind:
    """What sets one free-surface system apart from another."""

    style: Style
    node_cost: float
    node_cost_per_m: float
    house_pump_cost: float
    solids: bool
    drain_margin_m: float = 0.0  # kept between the sewer and each house, beyond the lateral's fall

    def node_price(self, depth_m: Floats) -> Floats:
        return self.node_cost + self.node_cost_per_m * depth_m


class SewerDesigner:
    def __init__(self, context: Context, kind: SewerKind) -> None:
        self.context, self.kind = context, kind
        self.criteria = context.project.standard.sewer(kind.style.system)
        self.station_criteria = context.project.standard.station
        self._pump_prices = PumpPrices(context, "grinder" if kind.solids else "step")
        # Hands some of a routing's houses to another system, before each trial.
        self.share_out: Callable[[Routing, Names], Shares] | None = None
        self._metre_cost = cache(lambda item, mm, paved: partial(context.rates.laid_m, item, mm, paved=paved))
        self._place = place_in_street(context, self.criteria, kind.style, kind.node_price)

    def criteria_of(self, pipe: Pipe) -> SewerCriteria:
        """With the sizes, roughness and velocity limit of its material."""
        return for_material(self.criteria, pipe.pins.material)

    def drainage(self, corridors: Corridors | None = None) -> Drainage:
        return Drainage(corridors or self.context.corridors, self.envelope(), self.context.rates)

    def rank(self, network: Network) -> tuple[float, float]:
        """Lower is better: first within the limits, then cheap."""
        worth = price_network(network, self.context.project, self.context.rates.prices).present_worth
        return self.excess_depth_m(network) + len(network.obstacles), worth

    def excess_depth_m(self, network: Network) -> float:
        """How far the worst pipe passes the depth limit, or arrives under its outlet."""
        return max(self._excesses_m(network).values(), default=0.0)

    def _excesses_m(self, network: Network) -> dict[str, float]:
        excesses_m, limit_m = {}, self.criteria.max_depth_m.value
        for pipe in network.pipes.values():
            if pipe.kind == "gravity" and not pipe.existing:  # an old pipe's excess would hide a new one's
                depth_m = max(pipe.straight_depths_m())
                outlet_m = network.nodes[pipe.end].receiving_invert_m
                excess_m = max(depth_m - limit_m, 0.0 if outlet_m is None else outlet_m - pipe.invert_down_m)
                if (excess_m := round(excess_m, 5)) > 0:
                    excesses_m[pipe.id] = excess_m
        return excesses_m

    def drawn_grades(self, draft: Network) -> dict[str, Grade]:
        """The flattest that each sewer of a draft may lie with its own flow. This sets the draft's flows."""
        self._accumulate(draft, set())
        grades, widest_mm = {}, dict.fromkeys(draft.nodes, 0.0)
        for pipe in self.sewers(draft):
            size, slope, _ = min(self._sizes(pipe, widest_mm[pipe.start], 1.0), key=lambda option: option[1])
            if pipe.head and not pipe.pins.whole and pipe.length_m > 2 * LEAST_HEAD_PIPE_M:  # it can be shortened
                rest = min(least for _, least, _ in self._sizes(replace(pipe, head=False), 0.0, 1.0))
                slope = rest + (slope - rest) * LEAST_HEAD_PIPE_M / pipe.length_m
            grades[pipe.id] = Grade(slope + manhole_slope(self.criteria, pipe.length_m), size.inner_mm / 1000)
            widest_mm[pipe.end] = max(widest_mm[pipe.end], size.inner_mm)
        return grades

    @cached_property
    def _grades(self) -> tuple[tuple[float, Grade], ...]:
        return grades_by_flow(self.criteria, self.context.flows, sum(self.context.corridors.house_lps))

    def envelope(self) -> Envelope:
        criteria, kind = self.criteria, self.kind
        size, flows = allowed_sizes(criteria)[0], self.context.flows
        least = pipe_carrying(criteria, flows, flows.person_lps)
        return Envelope(
            cover_m=self._place.usual_cover_m,
            max_depth_m=criteria.max_depth_m.value,
            slope=cleansing_slope(criteria, size, least) + manhole_slope(criteria),
            diameter_m=size.inner_mm / 1000,
            nominal_mm=size.nominal_mm,
            node_cost=kind.node_cost,
            node_cost_per_m=kind.node_cost_per_m,
            house_pump_cost=kind.house_pump_cost,
            drain_depth_m=criteria.drain_depth_m.value,
            lateral_slope=criteria.lateral_slope.value,
            max_head_m=self.station_criteria.max_head_m.value,
            least_pump_lps=pump_flow_lps(0.0, self.station_criteria, kind.solids),
            max_retention_h=self.station_criteria.max_main_retention_h.value,
            head_slope=criteria.min_head_slope.value or 0.0,
            grades=self._grades,
        )

    def trial(
        self, routing: Routing, zones: Network | None = None, names: Names | None = None, thin: bool = False
    ) -> Network:
        """A routing, built and sized. ``zones`` are other systems, whose outlets are nodes of the routing."""
        names = names or Names(self.context.corridors.taken_ids)
        corridors, zones = self.context.corridors, zones or Network()
        routing = ended_at_crests(corridors, routing)
        if self.share_out:
            corridors, routing, zones = self.share_out(routing, names)
        if ends := {(node.x, node.y) for node in zones.nodes.values() if node.kind == "outlet"}:
            routing = replace(routing, fed=frozenset(at for at, place in enumerate(corridors.places) if place in ends))
        names.restart("D")
        draft = build_network(corridors, routing, self.kind.style, names)
        self._place.move(draft, corridors, ends, names)
        network = self.size(draft, names, zones, _PLANNED_DROP, thin)
        put_in_series(network, self.context, names)
        add_pumped_lots(network, self.context)  # so that trials are priced as designs are
        return network

    def size(
        self, network: Network, names: Names, upstream: Network, drop_share: float = 1.0, thin: bool = False
    ) -> Network:
        """A steep pipe is divided where it would need more than ``drop_share`` of the greatest drop."""
        houses = list(network.connections)
        for house in houses:
            if house.drain_m is None and house.ground_m is not None:
                house.drain_m = round(house.ground_m - self.criteria.drain_depth_m.value, 3)
        set_buried_arrivals(houses, self.context.project.site, self.criteria.lateral_slope.value)
        join_upstream(network, upstream)
        done = set(upstream.pipes)
        scour_pinned_mains(network, self.station_criteria, self.kind.solids, done)
        inflows_lps = self._accumulate(network, done)
        if self._split_steep_pipes(network, names, drop_share):
            inflows_lps = self._accumulate(network, done)
        self._lay(network, inflows_lps)
        if self._shorten_heads(network, names):
            inflows_lps = self._accumulate(network, done)
            self._lay(network, inflows_lps)
        if thin and self._thin(network):
            inflows_lps = self._accumulate(network, done)
            self._lay(network, inflows_lps)
        self._place.mark_boxes(network)
        self.finish_profile(network)
        self.connect_houses(network, [house for house in houses if house.pipe])
        incoming, outgoing = network.incoming(), network.outgoing()
        for id_, inflow_lps in inflows_lps.items():
            # A force main that arrives here is at its least cover, like this station's own.
            shallow_m = network.nodes[id_].ground_m - self.station_criteria.min_cover_m.value - 0.3
            ends_m = (p.invert_down_m if p.kind == "gravity" else p.pins.invert_down_m for p in incoming[id_])
            inlet_m = min([shallow_m, *(end_m for end_m in ends_m if end_m is not None)])
            add_station(
                network,
                self.context,
                main_of(network, outgoing, id_),
                inflow_lps,
                inlet_m,
                solids=self.kind.solids,
            )
        set_outlet_levels(network)
        return network

    def sewers(self, network: Network) -> list[Pipe]:
        """Its own pipes, listed downstream."""
        return [pipe for pipe in network.downstream_order() if pipe.system == self.kind.style.system]

    def finish_profile(self, network: Network) -> None:
        """What a kind of sewer does once its levels are chosen."""

    def drop_rules(self) -> tuple[float, float, float]:
        """The greatest drop, the greatest that needs no structure, and a structure's cost."""
        gravity, drop_cost = (
            self.context.project.standard.gravity,
            self.context.rates.prices.price("structures", "drop"),
        )
        return gravity.max_drop_m.value, gravity.drop_structure_m.value, drop_cost

    def controlling_level_m(self, pipe: Pipe, chainage_m: float) -> float:
        """What a house's lateral must reach."""
        return pipe.invert_up_m - pipe.slope * chainage_m + pipe.diameter_mm / 1000

    def _thin(self, network: Network) -> bool:
        project, envelope = self.context.project, self.envelope()
        if project.site is None or self.kind.style.node_kind != "manhole":
            return False
        metre_cost = float(self.context.rates.laid_m("sewer_m", envelope.nominal_mm, 1.5))
        spacing_m = tightest_spacing_m(project.standard.gravity)
        return thin_manholes(
            network,
            project.site.terrain,
            envelope,
            spacing_m,
            project.straying_m,
            metre_cost,
            self._highest_crown_m,
            self.context.corridors.obstacles or project.site.keep_out,
        )

    def _accumulate(self, network: Network, done: set[str]) -> dict[str, float]:
        pumped_lps = partial(pump_flow_lps, criteria=self.station_criteria, solids=self.kind.solids)
        return accumulate(network, self.context.flows, self.criteria, pumped_lps, done)

    def _split_steep_pipes(self, network: Network, names: Names, drop_share: float) -> bool:
        """Where the street falls faster than the velocity limit allows, more manholes take up the drops."""
        criteria, served, split = self.criteria, network.served(), False
        for pipe in [pipe for pipe in network.pipes.values() if pipe.system == self.kind.style.system]:
            fall_m = pipe.ground[0][1] - pipe.ground[-1][1]
            if fall_m <= 0.01 * pipe.length_m or pipe.pins.whole:
                continue
            size, _, steepest = self._sizes(pipe, 0.0, 1.0)[-1]
            room_m = criteria.max_depth_m.value - self._place.usual_cover_m - size.inner_mm / 1000
            step_m = drop_share * max(min(self.drop_rules()[0], room_m), 0.1)
            count = min(math.ceil(max(fall_m - steepest * pipe.length_m, 0) / step_m), int(pipe.length_m / 3))
            if count > 1:
                cuts_m = [round(pipe.length_m * step / count, 2) for step in range(1, count)]
                split_pipe(network, pipe, served[pipe.id], cuts_m, self.kind.style, names)
                split = True
        return split

    def _shorten_heads(self, network: Network, names: Names) -> bool:
        """Where the steeper slope of a head pipe takes a sewer too deep, one more manhole makes that pipe short."""
        if not (slope := self.criteria.min_head_slope.value):
            return False
        heads, served = heads_to_shorten(self.sewers(network), self._excesses_m(network), slope), network.served()
        for pipe in heads:
            split_pipe(network, pipe, served[pipe.id], [LEAST_HEAD_PIPE_M], self.kind.style, names)
        return bool(heads)

    def _lay(self, network: Network, inflows_lps: dict[str, float]) -> None:
        criteria, served, incoming = self.criteria, network.served(), network.incoming()
        pipes = self.sewers(network)
        self._place.mark_crossings(pipes, served)
        receiving = {pipe.end for pipe in network.pipes.values() if pipe.kind != "gravity"}
        widest_mm = dict.fromkeys(network.nodes, 0.0)
        spans, choices, fall_m = [], [], criteria.min_crown_fall_m.value or 0.0
        for pipe in pipes:
            upstream_mm = 0.0 if network.nodes[pipe.start].kind == "lift_station" else widest_mm[pipe.start]
            steepest = (pipe.ground[0][1] - pipe.ground[-1][1] + criteria.max_depth_m.value) / pipe.length_m
            sizes = self._sizes(pipe, upstream_mm, steepest)
            widest_mm[pipe.end] = max(widest_mm[pipe.end], sizes[-1][0].inner_mm)
            ground_m = pipe.ground[0][1]
            # A main discharges freely at its own cover, and an inflow enters as a house drain would.
            highest_m = ground_m - self.station_criteria.min_cover_m.value if pipe.start in receiving else math.inf
            for above in incoming[pipe.start]:
                if above.kind == "gravity" and above.system != pipe.system:  # sized already
                    highest_m = min(highest_m, above.invert_down_m + above.diameter_mm / 1000 - fall_m)
                elif above.kind != "gravity" and above.pins.invert_down_m is not None:
                    bore_mm = min(above.pins.diameter_mm or 0.0, sizes[0][0].inner_mm)
                    highest_m = min(highest_m, above.pins.invert_down_m + bore_mm / 1000)
            node = network.nodes[pipe.start]
            node.inlet = node.inflow_lps > 0 or bool(
                pipe.pins.design_flow_lps
                and pipe.design_flow_lps > sum(p.design_flow_lps for p in incoming[node.id])
                and not served[pipe.id]
            )
            if node.inlet:
                highest_m = min(highest_m, ground_m - criteria.drain_depth_m.value - self.kind.drain_margin_m)
            ground, extra_m = self._place.ground_and_extra_cover(pipe)
            spans.append(
                Span(
                    pipe.start,
                    pipe.end,
                    ground,
                    [self.priced(pipe, *option) for option in sizes],
                    self._taps(pipe, served[pipe.id]),
                    pipe.pins.invert_up_m,
                    pipe.pins.invert_down_m,
                    highest_m,
                    extra_m,
                )
            )
            choices.append(sizes)
        starts = {pipe.start for pipe in pipes}
        sinks = {node.id: self._sink(node) for node in network.nodes.values() if node.id not in starts}
        outgoing = network.outgoing()
        for id_, inflow_lps in inflows_lps.items():
            if (floor_m := network.nodes[id_].pinned_invert_m) is not None:
                main = main_of(network, outgoing, id_)
                height_m = well_height_m(network, self.context, main, inflow_lps, self.kind.solids)
                sinks[id_] = Sink(floor_m + height_m, free_drop=True)
        limits = Limits(
            criteria.min_cover_m.value,
            criteria.max_depth_m.value,
            *self.drop_rules(),
            crown_fall_m=fall_m,
        )
        for pipe, sizes, laid in zip(pipes, choices, lay(spans, sinks, limits)[0], strict=True):
            size, n = sizes[laid.size][0], self.criteria_of(pipe).manning_n.value
            take_size(pipe, size)
            pipe.invert_up_m, pipe.invert_down_m, pipe.manning_n = laid.invert_up_m, laid.invert_down_m, n
            pipe.depth_ratio, pipe.velocity_ms = normal_flow(pipe.design_flow_lps, size.inner_mm / 1000, pipe.slope, n)
            water_m = pipe.depth_ratio * size.inner_mm / 1000
            pipe.grade_m = (pipe.invert_up_m + water_m, pipe.invert_down_m + water_m)
            node = network.nodes[pipe.start]
            node.invert_m = pipe.invert_up_m if node.pinned_invert_m is None else node.pinned_invert_m

    def _sink(self, node: Node) -> Sink:
        if node.kind != "outlet":
            return Sink(None, self.context.rates.well_m(), free_drop=True)
        # Digging toward a receiving sewer that is out of reach would only break the depth limit as well.
        deepest_m = node.ground_m - self.criteria.max_depth_m.value - self.drop_rules()[0]
        return Sink(
            node.receiving_invert_m,
            free_drop=node.receiving_invert_m is not None and node.receiving_invert_m < deepest_m,
        )

    def _sizes(self, pipe: Pipe, upstream_mm: float, steepest: float) -> list[tuple[PipeSize, float, float]]:
        criteria = self.criteria_of(pipe)
        if pipe.pins.diameter_mm is not None:
            size = size_of_bore(pipe.pins.diameter_mm, criteria.material.value)
            cleansing, capacity, fastest = slope_range(criteria, size, pipe)
            return [(size, max(cleansing, capacity), fastest)]
        return list(useful_sizes(criteria, pipe, upstream_mm, steepest))

    def priced(self, pipe: Pipe, size: PipeSize, least: float, greatest: float) -> Size:
        # Paving costs the same at any depth, so a footway's may be priced as a road's here.
        metre_cost = self._metre_cost(sewer_price_item(size.material), size.nominal_mm, not pipe.easement)
        return Size(size.inner_mm / 1000, least, greatest, metre_cost, self._place.node_price(pipe, size.nominal_mm))

    def _highest_crown_m(self, house: Connection) -> float:
        return min(self._draining_crown_m(house), house.buried_m, house.crossing_crown_m)

    def _draining_crown_m(self, house: Connection) -> float:
        assert house.drain_m is not None
        return house.drain_m - self.criteria.lateral_slope.value * house.lateral_m - self.kind.drain_margin_m

    def _taps(self, pipe: Pipe, houses: list[Connection]) -> list[Tap]:
        return [
            (house.chainage_m / pipe.length_m, self._highest_crown_m(house), self._pump_cost(pipe, house))
            for house in houses
            if house.status == "gravity"
        ]

    def _pump_cost(self, pipe: Pipe, house: Connection) -> float:
        if self.kind.house_pump_cost >= NO_PUMP_COST:  # pumps are forbidden
            return NO_PUMP_COST
        return self._pump_prices.worth(house, ground_at(pipe, house.chainage_m))

    def connect_houses(self, network: Network, houses: list[Connection]) -> None:
        for house in houses:
            if house.pipe is None or house.status == "pumped":
                continue
            pipe = network.pipes[house.pipe]
            if pipe.kind == "force_main":
                house.status, house.reason = "pumped", msg("design.on_force_main")
                continue
            crown_m = self.controlling_level_m(pipe, house.chainage_m)
            if (short_m := crown_m - self._draining_crown_m(house)) > 1e-4:
                forced = self._pump_cost(pipe, house) >= NO_PUMP_COST
                house.status = "pumped"
                house.reason = msg("lots.out_of_depth" if forced else "design.below_sewer", short=short_m)
            elif (short_m := crown_m - house.buried_m) > 1e-4:
                house.status, house.reason = "pumped", msg("lots.over_hollow", short=short_m)
            elif (short_m := crown_m - house.crossing_crown_m) > 1e-4:
                house.status, house.reason = "pumped", msg("footway.shallow_lateral", short=short_m)
