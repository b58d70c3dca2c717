"""Flows, diameters and pumps of a pressure sewer, each of which depends on the others.

A round finds the flows from the pumps, has ``sizing.grades`` choose the diameters for those flows, and then gives each
lot the cheapest pump that meets its head.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from modelgen.domain.network import Pipe
from modelgen.domain.site import Floats
from modelgen.hydraulics.friction import GRAVITY_MS2, velocity_ms
from modelgen.hydraulics.pressure_sewer import loss_m
from modelgen.loads.coincidence import daily_running, rational_flow_lps, worst_running
from modelgen.loads.flows import DAY_S
from modelgen.rulebook import PipeSize, pipe_series
from modelgen.rulebook.materials import PRESSURE_SERIES, holds_pressure
from modelgen.rulebook.pipes import listed_size
from modelgen.sizing.grades import BREACH_COST, RISES_M, STEP_M, PressureSize, PressureSpan, behind_valve, choose_sizes
from modelgen.systems.context import Context
from modelgen.systems.pressure.units import STOP_M, Lot
from modelgen.systems.pressure_line import take_size

_ROUNDS = 3
_TRIED_SIZES = 6

# Margins.
_SPARE_HEAD_M = 0.3  # covers rounding to the programme's step
_CLEANSING_MARGIN = 1.04
_FRICTION_MARGIN = 0.02  # what EPANET may differ by
_LONE_PUMP_MARGIN = 1.1  # a pump that runs alone gives more than at the worst coincidence
_CLASS_MARGIN_M = 1  # of pressure, for a pipe that lies under its least cover

# Assumptions.
_FIRST_USUAL_LOSS_M = 2  # for the first round, before any pipe has a size
_FIRST_WORST_EXTRA_M = 5  # and so much more at the worst coincidence
_USUAL_PUMP_LPS = 0.8  # what one pump adds to the mean flow of a street's pipe
_WORST_TO_USUAL_HEAD = 3  # for the price of energy: most runs meet far less friction than the worst one
_SERVICE_LOSS_M = 2.0  # a service line is widened until it loses no more

_HOURS_A_YEAR = 8760
_LOAD_STEPS = 50  # for each factor of e
_HEADS_M = np.arange(0, 240, STEP_M) * (1 + _FRICTION_MARGIN)  # of a pump; one step for each step of rise
_HEAD_STEP_M = float(_HEADS_M[1])


@dataclass(slots=True)
class _Group:
    """The pumps above a pipe."""

    pumps: int = 0
    people: float = 0.0
    mean_lps: float = 0.0
    running: float = 0.0  # on average
    starts_per_day: float = 0.0
    strongest_lps: float = 0.0  # at the worst head
    best_alone_lps: float = 0.0  # at the usual head
    all_running_lps: float = 0.0
    design_lps: float = 0.0  # the greatest of any pipe above, since a design flow never falls downstream

    def add_pump(self, service: Pipe, starts_per_day: float) -> None:
        """A lot whose service line has its flows. All are added before any group is."""
        flow_lps = service.design_flow_lps
        self.pumps += 1
        self.people += service.people
        self.mean_lps += service.mean_flow_lps
        self.running += service.mean_flow_lps / flow_lps
        self.starts_per_day += starts_per_day
        self.all_running_lps += flow_lps
        if flow_lps > self.strongest_lps:
            self.strongest_lps = self.design_lps = flow_lps
        if service.min_flow_lps > self.best_alone_lps:
            self.best_alone_lps = service.min_flow_lps

    def add(self, other: "_Group") -> None:
        self.pumps += other.pumps
        self.people += other.people
        self.mean_lps += other.mean_lps
        self.running += other.running
        self.starts_per_day += other.starts_per_day
        self.all_running_lps += other.all_running_lps
        self.strongest_lps = max(self.strongest_lps, other.strongest_lps)
        self.best_alone_lps = max(self.best_alone_lps, other.best_alone_lps)
        self.design_lps = max(self.design_lps, other.design_lps)


def _rounded_down(value: float) -> float:
    """Rounded down by up to 2 %, so that pipes with like loads share one calculation."""
    return math.exp(math.floor(_LOAD_STEPS * math.log(value)) / _LOAD_STEPS) if value > 0 else 0.0


def _series(material: str | None) -> list[str]:
    return [material] if material and holds_pressure(material) else list(PRESSURE_SERIES)


def _catalogue(least_mm: float, material: str | None) -> tuple[list[PipeSize], list[float]]:
    """The sizes of one series, or of all that may be chosen, and their bores. The narrowest comes first."""
    sizes = [size for name in _series(material) for size in pipe_series(name) if size.nominal_mm >= least_mm]
    sizes.sort(key=lambda size: size.inner_mm)
    return sizes, [size.inner_mm for size in sizes]


def _bore_mm(flow_lps: float, speed_ms: float) -> float:
    """D = √(4Q/πV). L/s over m/s is an area in thousands of mm²."""
    return math.sqrt(flow_lps / speed_ms * 4000 / math.pi)


@dataclass(slots=True)
class _Choice:
    size: PipeSize
    loss_m: float  # at the design flow


class Sizing:
    """Sizes one trial of a pressure sewer. It writes into the pipes and lots that it is given.

    Args:
        context: The project, its prices and its pinned values.
        pipes: Street pipes and service lines, listed downstream.
        lots: By the node of their tank.
        static_m: The grade at each node with no pump running.
    """

    def __init__(
        self, context: Context, pipes: Sequence[Pipe], lots: Mapping[str, Lot], static_m: Mapping[str, float]
    ) -> None:
        self.context, self.pipes, self.lots, self.static_m = context, pipes, lots, static_m
        self.criteria = context.project.standard.sap
        self._least_ms = self.criteria.cleansing_velocity(context.project.sap.kind).value * _CLEANSING_MARGIN
        self._catalogue = cache(partial(_catalogue, self.criteria.min_diameter_mm.value))
        self.street_pipes = [pipe for pipe in pipes if not pipe.service]
        self._fed = [lots[pipe.start] for pipe in pipes if pipe.service]  # in the order of their pipes
        self._lowest_m = {pipe.id: min(level_m for _, level_m in pipe.ground) for pipe in self.street_pipes}
        cover_m, rates = self.criteria.min_cover_m.value, context.rates
        self._metre_cost = cache(lambda nominal_mm: float(rates.laid_m("pressure_m", nominal_mm, cover_m)))
        self._by_head: dict[tuple[float, int], Floats] = {}
        self._chosen: dict[str, _Choice] = {}  # by pipe

    def run(self) -> float:
        """Set the flows, sizes and grades of the pipes, and the pumps and heads of the lots.

        Returns:
            The cost of street pipes and pumps, with ``BREACH_COST`` for each metre that a pump falls short.
        """
        for lot in self.lots.values():
            lot.usual_head_m = self.static_m[lot.node.id] - lot.node.invert_m - STOP_M + _FIRST_USUAL_LOSS_M
            lot.worst_head_m = lot.usual_head_m + _FIRST_WORST_EXTRA_M
            self._choose_pump(lot)
        for _ in range(_ROUNDS):
            self._set_flows()
            self._choose_sizes()
            worst_m = self._set_heads()
        self._record(worst_m)
        cost = sum(pipe.length_m * self._metre_cost(pipe.nominal_mm) for pipe in self.street_pipes)
        return cost + sum(lot.chosen.cost + BREACH_COST * self.shortfall_m(lot) for lot in self.lots.values())

    @staticmethod
    def shortfall_m(lot: Lot) -> float:
        """Return the head that the pump of ``lot`` lacks at the worst coincidence; zero if it lacks none."""
        return max(lot.worst_head_m - lot.chosen.greatest_head_m, 0.0)

    @staticmethod
    def _choose_pump(lot: Lot) -> None:
        for option in lot.options:
            if option.greatest_head_m >= lot.worst_head_m:
                lot.chosen = option
                return
        lot.chosen = max(lot.options, key=lambda option: option.greatest_head_m)

    def _set_flows(self) -> None:
        """Each pipe's design flow, at the worst coincidence of the pumps above it, and its daily cleansing flow."""
        criteria = self.criteria
        peak, risk, times = (
            c.value for c in (criteria.peak_hour_factor, criteria.coincidence_risk, criteria.cleansings_per_day)
        )
        rational = self.context.project.sap.flow_method == "rational"
        groups: dict[str, _Group] = defaultdict(_Group)
        for lot in self._fed:
            service, starts = lot.service, lot.mean_lps * DAY_S / lot.cycle_l
            service.mean_flow_lps, service.design_flow_lps = lot.mean_lps, lot.chosen.flow_lps(lot.worst_head_m)
            # A pump that hardly ever runs cleans nothing.
            service.min_flow_lps = lot.chosen.flow_lps(lot.usual_head_m) if starts >= 1 else 0.0
            groups[service.end].add_pump(service, starts)
        for pipe in self.street_pipes:
            group = groups[pipe.start]
            each_lps = group.mean_lps / group.running if group.running else 0.0
            pumps = max(group.pumps, 1)
            coincident_lps = group.strongest_lps + each_lps * (worst_running(pumps, group.running * peak, risk) - 1)
            if rational:
                coincident_lps = max(
                    rational_flow_lps(group.people / self.context.project.loads.people_per_parcel), group.strongest_lps
                )
            group.design_lps = max(min(coincident_lps, group.all_running_lps), group.design_lps)
            pipe.design_flow_lps = pipe.pins.design_flow_lps or group.design_lps
            running, starts = _rounded_down(group.running), _rounded_down(group.starts_per_day)
            daily = daily_running(pumps, running, starts, times) if pumps > 1 else 1
            pipe.min_flow_lps = max(group.best_alone_lps, daily * each_lps if daily > 1 else 0.0)
            pipe.people, pipe.mean_flow_lps = group.people, group.mean_lps
            groups[pipe.end].add(group)

    def _usable_sizes(self, pipe: Pipe) -> list[PipeSize]:
        """The widest sizes that still clean themselves daily, and are not too fast."""
        material = pipe.pins.material
        sizes, bores_mm = self._catalogue(material)
        if pinned_mm := pipe.pins.diameter_mm:
            return [listed_size(pinned_mm, _series(material)) or sizes[0].with_bore(pinned_mm)]
        fastest_lps = max(pipe.design_flow_lps, pipe.min_flow_lps) * _LONE_PUMP_MARGIN
        narrowest_mm = _bore_mm(fastest_lps, self.criteria.max_velocity_ms.value)
        widest_mm = _bore_mm(pipe.min_flow_lps, self._least_ms)
        first = min(bisect_left(bores_mm, narrowest_mm), len(sizes) - 1)
        return sizes[first : max(bisect_right(bores_mm, widest_mm), first + 1)][-_TRIED_SIZES:]

    def _pump_costs(self, lot: Lot) -> Floats:
        """What a lot's pump and energy cost at each rise of the grade in the street."""
        key = (lot.mean_lps, lot.standby)
        if key not in self._by_head:
            costs = [o.cost + BREACH_COST * np.maximum(_HEADS_M - max(o.greatest_head_m, 0), 0) for o in lot.options]
            price = self.context.rates.prices.price("energy", "kwh") * self.context.rates.annuity
            kw_per_m = lot.mean_lps * GRAVITY_MS2 / 1000 / lot.options[0].model.efficiency
            energy_cost_per_m = kw_per_m * _HOURS_A_YEAR * price
            self._by_head[key] = np.minimum.reduce(costs) + energy_cost_per_m * _HEADS_M / _WORST_TO_USUAL_HEAD
        service = lot.service
        head_m = self.static_m[lot.node.id] - lot.node.invert_m - STOP_M + _SPARE_HEAD_M
        head_m += self._chosen[service.id].loss_m * (1 + _FRICTION_MARGIN)
        # Costs by rise are the window of the costs by head that begins at this lot's head with no rise.
        first = min(max(math.ceil(head_m / _HEAD_STEP_M), 0), len(_HEADS_M) - len(RISES_M))
        return behind_valve(self._by_head[key][first : first + len(RISES_M)], self._held_m(service))

    def _held_m(self, pipe: Pipe) -> float:
        """What a sustaining valve at a pipe's end holds back at rest; zero if it has none."""
        return self.static_m[pipe.start] - self.static_m[pipe.end]

    def _size_service(self, lot: Lot) -> None:
        """The narrowest that costs its pump little head, in a class that holds all that the pump may give."""
        pipe, least_m = lot.service, lot.chosen.model.rating_m * self.criteria.pressure_safety_factor.value
        sizes = self._usable_sizes(pipe)
        for size in [size for size in sizes if (size.rating_m or 0) >= least_m] or sizes:
            lost_m = loss_m(pipe, pipe.design_flow_lps, size.inner_mm, self.criteria)
            if lost_m <= _SERVICE_LOSS_M:
                break
        self._chosen[pipe.id] = _Choice(size, lost_m)

    def _choose_sizes(self) -> None:
        lots_at: dict[str, list[Lot]] = defaultdict(list)
        for lot in self.lots.values():
            self._size_service(lot)
            lots_at[lot.service.end].append(lot)
        offered = [(pipe, self._usable_sizes(pipe)) for pipe in self.street_pipes]
        priced = [self._priced(pipe, sizes) for pipe, sizes in offered]
        chosen = choose_sizes(
            PressureSpan(
                pipe.start, pipe.end, own, list(map(self._pump_costs, lots_at[pipe.start])), self._held_m(pipe)
            )
            for pipe, own in zip(self.street_pipes, priced, strict=True)
        )
        for (pipe, sizes), own, index in zip(offered, priced, chosen, strict=True):
            self._chosen[pipe.id] = _Choice(sizes[index], own[index].loss_m)

    def _priced(self, pipe: Pipe, sizes: list[PipeSize]) -> list[PressureSize]:
        """A pipe's sizes for the programme. Its class must hold the pressure at its lowest point."""
        criteria = self.criteria
        at_rest_m = self.static_m[pipe.start] - self._lowest_m[pipe.id] + criteria.min_cover_m.value + _CLASS_MARGIN_M
        return [
            PressureSize(
                pipe.length_m * self._metre_cost(size.nominal_mm),
                loss_m(pipe, pipe.design_flow_lps, size.inner_mm, criteria),
                (size.rating_m or 0) / criteria.pressure_safety_factor.value - at_rest_m,
            )
            for size in sizes
        ]

    def _set_heads(self) -> dict[str, float]:
        """Give each lot its heads and its pump. Returns the grade at each node at the worst coincidence."""
        worst_m, usual_m = dict(self.static_m), dict(self.static_m)
        for pipe in reversed(self.pipes):
            static_m, chosen = self.static_m[pipe.start], self._chosen[pipe.id]
            usual_loss_m = chosen.loss_m
            # A usual run shares each street pipe with the mean flow of the others.
            if not pipe.service and (usual_lps := pipe.mean_flow_lps + _USUAL_PUMP_LPS) < pipe.design_flow_lps:
                usual_loss_m = loss_m(pipe, usual_lps, chosen.size.inner_mm, self.criteria)
            worst_m[pipe.start] = max(worst_m[pipe.end], static_m) + chosen.loss_m
            usual_m[pipe.start] = max(usual_m[pipe.end], static_m) + usual_loss_m
        for id_, lot in self.lots.items():
            lot.worst_head_m = worst_m[id_] - lot.node.invert_m - STOP_M
            lot.worst_head_m += _FRICTION_MARGIN * (worst_m[id_] - self.static_m[id_])
            lot.usual_head_m = usual_m[id_] - lot.node.invert_m - STOP_M
            self._choose_pump(lot)
        return worst_m

    def _record(self, worst_m: Mapping[str, float]) -> None:
        """What no round reads is written once, after the last."""
        for pipe in self.pipes:
            take_size(pipe, self._chosen[pipe.id].size)
            pipe.velocity_ms = velocity_ms(pipe.design_flow_lps, pipe.diameter_mm / 1000)
            pipe.grade_m = (worst_m[pipe.start], max(worst_m[pipe.end], self.static_m[pipe.start]))
        for id_, lot in self.lots.items():
            lot.least_head_m = self.static_m[id_] - lot.node.invert_m - lot.start_m
            lot.least_head_m += loss_m(
                lot.service, lot.chosen.flow_lps(lot.usual_head_m), lot.service.diameter_mm, self.criteria
            )
