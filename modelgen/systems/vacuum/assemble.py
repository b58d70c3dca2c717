"""A vacuum sewer, from corridors to a sized network."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache, partial

from modelgen.domain.exhibits import Notice
from modelgen.domain.network import Network, Pipe
from modelgen.domain.pipe_lines import fitting, lines, main_of
from modelgen.errors import InputError
from modelgen.hydraulics.friction import velocity_ms
from modelgen.hydraulics.vacuum_budget import Budget, budgets, friction_m, lifts, table_size_mm
from modelgen.layout.corridors import Corridors
from modelgen.layout.drainage import Routing
from modelgen.layout.tree import Names, Style, build_network, join_upstream
from modelgen.loads.flows import accumulate
from modelgen.messages import msg
from modelgen.rulebook import PipeSize, VacuumCriteria, pipe_series
from modelgen.rulebook.materials import VACUUM_SERIES, holds_pressure
from modelgen.systems.context import Context
from modelgen.systems.force_mains import scour_pinned_mains, set_outlet_levels
from modelgen.systems.pressure_line import take_size, unplaced_flows
from modelgen.systems.station import pump_flow_lps
from modelgen.systems.vacuum.obstacles import beyond_repair, hopeless, obstacles
from modelgen.systems.vacuum.pits import add_pits
from modelgen.systems.vacuum.sawtooth import Sawtooth
from modelgen.systems.vacuum.siting import Siting
from modelgen.systems.vacuum.station import add_vacuum_station

STYLE = Style("sav", "vacuum", "junction", "V", "TV", "vacuum_station", "EV")
_CAUTIONS = (1.0, 0.85, 0.7, 0.55, 0.4)
_GRADIENTS = (math.inf, 0.0016, 0.001, 0.0006, 0.0003)  # ever wider pipes, until friction fits the budget
_SERVICE_MM, LEAST_MAIN_MM = 75.0, 100.0
_SITE_GAP_M = 150.0
_PIT_DEPTH_M = 0.6  # under its inlet


class _Trial:
    """A draft with its pits and flows. Its mains are laid only as far as a question about it needs."""

    def __init__(self, context: Context, network: Network, names: Names) -> None:
        self.context, self.network, self.names, standard = context, network, names, context.project.standard
        self.criteria = standard.sav
        add_pits(network, context, STYLE, names)
        scour_pinned_mains(network, standard.station, solids=True)
        pumped_lps = partial(pump_flow_lps, criteria=standard.station)
        self.inflows_lps = accumulate(network, context.flows, self.criteria, pumped_lps)  # by station
        self.pipes = [pipe for pipe in network.downstream_order() if pipe.kind == "vacuum"]
        self.budgets: dict[str, Budget] = {}
        self._unlaid = _independent_mains(self.pipes)
        self._judged = False

    def works(self) -> bool:
        """Whether it has no obstacle. The first pit that lacks vacuum settles that."""
        while self._unlaid and not self.network.obstacles:
            found = self._lay_next()
            if any(found[id_].spare_m(self.criteria) < 0 for id_ in found if id_ in self.network.pits):
                return False
        return not self.network.obstacles and not self._laid().obstacles

    def finished(self) -> Network:
        """With all its mains, stations and fittings."""
        self._laid()
        return _finish(self, self.context)

    def _lay_next(self) -> dict[str, Budget]:
        found = _lay_main(self.network, self._unlaid.pop(), self.context)
        self.budgets |= found
        return found

    def _laid(self) -> Network:
        """With all its mains, and their obstacles."""
        network = self.network
        while self._unlaid:
            self._lay_next()
        if not self._judged:
            self._judged = True
            network.obstacles += unplaced_flows(network)
            network.obstacles += obstacles(network, self.pipes, self.budgets, self.criteria) if network.pits else []
        return network


def vacuum_trial(context: Context, names: Names | None = None) -> Network:
    """A zone of a mixed sewer. No main runs past an outlet."""
    siting = Siting(context.corridors, context.project.standard.sav, _CAUTIONS[0], passing=False)
    return sited_trial(context, siting, names or Names(context.corridors.taken_ids))[0]


def sited_trial(context: Context, streets: Siting, names: Names) -> tuple[Network, Corridors, Routing]:
    """A design, and its routing. Each further try sites the stations more cautiously, and so adds some."""
    trials: list[tuple[_Trial, Corridors, Routing]] = []
    chosen = 0  # if none works, the first says why
    for siting in map(streets.at, _CAUTIONS):
        stations, own = siting.place(chosen_sites(context)), names.copy()
        corridors, routing = siting.corridors_for(stations), siting.route(stations)
        if trials and (corridors.outlets, routing) == (trials[-1][1].outlets, trials[-1][2]):
            continue
        trial = _Trial(context, build_network(corridors, routing, STYLE, own), own)
        trials[1:] = [(trial, corridors, routing)]  # only the first and the last are kept
        if hopeless(trial.network, trial.pipes, trial.criteria):
            break
        if trial.works():
            chosen = -1
            break
    trial, corridors, routing = trials[chosen]
    names.follow(trial.names)
    return trial.finished(), corridors, routing


def size_vacuum(context: Context, draft: Network, names: Names, upstream: Network) -> Network:
    return join_upstream(_Trial(context, draft, names).finished(), upstream)


def _finish(laid: _Trial, context: Context) -> Network:
    network, pipes, found, criteria = laid.network, laid.pipes, laid.budgets, laid.criteria
    by_station: dict[str, list[Pipe]] = defaultdict(list)
    for pipe in pipes:
        by_station[found[pipe.start].station].append(pipe)
    outgoing, left_on_axes = network.outgoing(), beyond_repair(network)
    for id_, own in by_station.items():
        main = main_of(network, outgoing, id_)
        for pipe in main if left_on_axes else ():
            pipe.crossings = ()
        add_vacuum_station(network, context, main, own, found, laid.inflows_lps[id_])
    set_outlet_levels(network)
    _add_fittings(network, [pipe for pipe in pipes if not pipe.service], criteria)
    if criteria.pit_isolation_valves.value:  # with the gauge of §1.1.2.3; the pit is their box
        services = [pipe for pipe in pipes if pipe.service]
        network.fittings += [fitting(kind, p, 0.0) for p in services for kind in ("isolation_valve", "vacuum_gauge")]
    if pipes:
        network.notices.append(Notice(msg("sav.single_phase")))
    return network


def chosen_sites(context: Context) -> list[int]:
    places, sites = context.corridors.places, list(context.corridors.vacuum_sites)
    for number, site in enumerate(context.project.sav.stations, 1):
        gap_m, node = min((math.dist(place, (site.x, site.y)), node) for node, place in enumerate(places))
        if gap_m > _SITE_GAP_M:
            raise InputError(context.project.path, f"sav.stations[{number}]", msg("sav.site_far", gap=gap_m))
        sites.append(node)
    return list(dict.fromkeys(sites))


def _independent_mains(pipes: list[Pipe]) -> list[list[Pipe]]:
    """Each pipe that enters a station, with all above it. They stay listed downstream."""
    inlet_of: dict[str, str] = {}
    mains: dict[str, list[Pipe]] = defaultdict(list)
    for pipe in reversed(pipes):
        inlet_of[pipe.start] = inlet_of.get(pipe.end, pipe.id)
        mains[inlet_of[pipe.start]].append(pipe)
    return [own[::-1] for own in mains.values()]


def _lay_main(network: Network, pipes: list[Pipe], context: Context) -> dict[str, Budget]:
    """One independent main and its branches, listed downstream. Returns the budget at each of their nodes."""
    criteria = context.project.standard.sav
    mains, services = [pipe for pipe in pipes if not pipe.service], [pipe for pipe in pipes if pipe.service]
    sawtooth = Sawtooth(mains, criteria)
    _choose_diameters(services, math.inf, context)
    for pipe in services:
        node = network.nodes[pipe.start]
        pipe.invert_up_m = node.ground_m - criteria.min_cover_m.value - pipe.diameter_mm / 1000
        pipe.invert_down_m = pipe.invert_up_m - criteria.min_slope.value * pipe.length_m * 1.05
        node.invert_m = round(node.ground_m - criteria.pit_inlet_depth_m.value - _PIT_DEPTH_M, 3)

    def lay(gradient: float) -> dict[str, Budget]:
        _choose_diameters(mains, gradient, context)
        sawtooth.lay()
        for pipe in mains:
            network.nodes[pipe.start].invert_m = pipe.invert_up_m
        return budgets(network, pipes, criteria)

    for gradient in _GRADIENTS:
        found = lay(gradient)
        worst = min(found.values(), key=lambda budget: budget.spare_m(criteria))
        if worst.spare_m(criteria) >= 0:
            return found
        if worst.spare_m(criteria) + worst.friction_m < 0:
            break  # no width would do
    return found if gradient == _GRADIENTS[0] else lay(_GRADIENTS[0])


def _choose_diameters(pipes: list[Pipe], gradient: float, context: Context) -> None:
    """The narrowest that suits the flow (table 2.6), the length (table 1.2) and a friction gradient."""
    criteria, series = context.project.standard.sav, pipe_series(VACUUM_SERIES)
    widest_mm = criteria.recommended_flow_lps.value[-1][0]
    longest = {row[0]: row[1] for row in criteria.max_length_m.value}
    above: dict[str, list[tuple[float, float]]] = defaultdict(list)  # (nominal size, length so far at that size)

    @cache
    def sizes_from(least_mm: float) -> list[PipeSize]:
        return [size for size in series if least_mm <= size.nominal_mm <= max(widest_mm, least_mm)] or [series[-1]]

    for pipe in pipes:

        def run_m(size: PipeSize, pipe: Pipe = pipe) -> float:
            return pipe.length_m + max((m for mm, m in above[pipe.start] if mm == size.nominal_mm), default=0.0)

        least_mm = max([_SERVICE_MM if pipe.service else LEAST_MAIN_MM, *(mm for mm, _ in above[pipe.start])])
        sizes = sizes_from(least_mm)
        suited = (
            size
            for size in sizes
            if pipe.service
            or (
                pipe.design_flow_lps <= (criteria.recommended_flow_lps.at(size.nominal_mm) or 0)
                and run_m(size) <= longest.get(size.nominal_mm, math.inf)
                and friction_m(pipe.design_flow_lps, size.inner_mm, 1, criteria) <= gradient
            )
        )
        take_size(pipe, _as_pinned(pipe, next(suited, sizes[-1])))
        pipe.velocity_ms = velocity_ms(pipe.design_flow_lps, pipe.diameter_mm / 1000)
        size_mm = table_size_mm(pipe)
        above[pipe.end].append((size_mm, run_m(next(size for size in series if size.nominal_mm == size_mm))))


def _as_pinned(pipe: Pipe, needed: PipeSize) -> PipeSize:
    material, bore_mm = pipe.pins.material, pipe.pins.diameter_mm
    series = pipe_series(material if material and holds_pressure(material) else VACUUM_SERIES)
    if bore_mm is None:
        return next((size for size in series if size.inner_mm >= needed.inner_mm), series[-1])
    size = min(series, key=lambda size: abs(size.inner_mm - bore_mm))
    return replace(size, outer_mm=bore_mm + 2 * size.wall_mm)


def _add_fittings(network: Network, mains: list[Pipe], criteria: VacuumCriteria) -> None:
    """A valve with its gauge and box at the foot of every branch and main, and half way along long ones."""
    joining = Counter(pipe.end for pipe in mains)
    valves = [(pipe, pipe.length_m) for pipe in mains if joining[pipe.end] > 1 or pipe.end in network.vacuum_stations]
    for line in lines(mains):
        left_m = sum(pipe.length_m for pipe in line) / 2
        for pipe in line if 2 * left_m > criteria.isolation_length_m.value else ():
            if 0 <= left_m < pipe.length_m:
                valves.append((pipe, round(left_m, 2)))
            left_m -= pipe.length_m
    kinds = ("isolation_valve", "vacuum_gauge", "valve_box")
    network.fittings += [fitting(kind, pipe, at_m) for pipe, at_m in valves for kind in kinds]
    network.fittings += [fitting("vacuum_lift", pipe, lift.chainage_m) for pipe in mains for lift in lifts(pipe)]
