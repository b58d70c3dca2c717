"""Mixed sewers: gravity or solids-free where the ground allows, and pressure or vacuum in the hollows."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

from modelgen.costs.quantities import price_network
from modelgen.domain.network import Network
from modelgen.layout.drainage import Routing
from modelgen.layout.routing import route
from modelgen.layout.tree import Names
from modelgen.processes.helper import offer, result_of
from modelgen.processes.jobs import Job
from modelgen.systems.context import Context
from modelgen.systems.gravity.assemble import gravity_designer, route_gravity
from modelgen.systems.hollows.choice import SMALL_TOWN_NODES, Designer, needless_stations
from modelgen.systems.hollows.lines import ending_at, wet_nodes
from modelgen.systems.mixed.zones import Split, site_splits
from modelgen.systems.pressure.assemble import pressure_trial
from modelgen.systems.pressure.search import search_pressure
from modelgen.systems.sewers.routing import Begun
from modelgen.systems.sewers.sizing import SewerDesigner
from modelgen.systems.solids_free.assemble import begin_solids_free, route_solids_free
from modelgen.systems.solids_free.profile import SolidsFreeDesigner
from modelgen.systems.vacuum.assemble import LEAST_MAIN_MM, vacuum_trial
from modelgen.systems.vacuum.search import search_vacuum

_MOST_SAVED = 0.07  # of a large town's sewer, by a mix: the sewer has weighed each of its hollows already

_Begun = Callable[[], list[Network]]


class _Untried(NamedTuple):
    least_worth: float
    begin: Callable[[], list[_Begun]]


def route_mixed(context: Context) -> Iterator[Network]:
    """Every single system and each worthwhile mix, cheapest first.

    Gravity and solids-free are always designed, and the rest only once their least possible cost is in reach.
    """
    worth = partial(_worth, context)
    begin_solids_free(context)
    found: list[tuple[float, Network]] = []
    untried = []
    sewers = [(route_gravity(context), gravity_designer, False), (route_solids_free(context), SolidsFreeDesigner, True)]
    for trials, make, tanks in sewers:
        sewer = next(trials)
        found.append((cost := worth(sewer), sewer))
        mixes = partial(_mixes, context, make, tanks, len(needless_stations(context, sewer)))
        untried += [_Untried(cost, partial(_next_of, trials)), _Untried(cost * _least_share(context), mixes)]
    untried += [
        _Untried(least_worth(context, "sap"), partial(_begun, context.job(search_pressure))),
        _Untried(least_worth(context, "sav"), partial(_begun, context.job(search_vacuum))),
    ]
    while found or untried:
        found.sort(key=lambda each: each[0])
        to_beat = found[0][0] if found else math.inf
        if due := [each for each in untried if each.least_worth < to_beat]:
            untried = [each for each in untried if each.least_worth >= to_beat]
            begun = [job for each in due for job in each.begin()]  # all before any is awaited, to use both cores
            found += [(worth(design), design) for job in begun for design in job()]
        else:
            yield found.pop(0)[1]


def _begun(*jobs: Job[list[Network]]) -> list[_Begun]:
    for job in jobs:
        offer(job)
    return [partial(result_of, job) for job in jobs]


def _next_of(trials: Iterator[Network]) -> list[_Begun]:
    return [lambda: list(islice(trials, 1))]


def _least_share(context: Context) -> float:
    """The least that a mix may cost, as a share of its sewer's cost. Wet trenches may favour a large vacuum zone."""
    is_large = len(context.corridors.places) > SMALL_TOWN_NODES
    return 1 - _MOST_SAVED if is_large and context.project.ground.water_table_depth_m is None else 0.0


def least_worth(context: Context, system: str) -> float:
    """The works on the lots, and the narrowest and shallowest pipe between each street's first and last house."""
    rates, price, standard = context.rates, context.rates.prices.price, context.project.standard
    if system == "sav":
        valve = price("machines", "vacuum_valve") * rates.renewal + price("upkeep", "vacuum_valve") * rates.annuity
        each = (price("structures", "valve_pit") + valve) / standard.sav.max_pit_houses.value
        least_mm, cover_m = LEAST_MAIN_MM, standard.sav.min_cover_m.value
    else:
        each = rates.house_pump(f"{context.project.sap.kind}_unit") * min(pump.relative_cost for pump in context.pumps)
        least_mm, cover_m = standard.sap.min_diameter_mm.value, standard.sap.min_cover_m.value
    each += price("lot_works", "connection")
    metre = {paved: float(rates.laid_m("pressure_m", least_mm, cover_m, paved)) for paved in (True, False)}
    worth = 0.0
    for reach in context.corridors.reaches:
        worth += reach.housed_m * metre[not reach.easement]
        worth += sum(each + house.lateral_m * price("lot_works", "lateral_m") for house in reach.houses)
    return worth


def _mixes(context: Context, make: Designer, tanks: bool, needless: int) -> list[_Begun]:
    designer = make(context)
    routing = route(designer.drainage())
    # What joins a solids-free sewer must have left its solids in a tank.
    on_lots = context.with_step_pumps() if tanks else context
    if not any(model.kind == on_lots.project.sap.kind for model in context.pumps):
        return []
    splits = site_splits(designer, routing, vacuum=not tanks)
    jobs = [Job(partial(_sound_mix, context, on_lots, make, split, needless), filler=True) for split in splits]
    return _begun(*jobs)


def _sound_mix(context: Context, on_lots: Context, make: Designer, split: Split, needless: int) -> list[Network]:
    """None that has more needless stations than its sewer alone."""
    mix = _mix(on_lots, make, split)
    return [mix] if mix and len(needless_stations(context, mix)) <= needless else []


def _mix(context: Context, make: Designer, split: Split) -> Network | None:
    """A large town's search is nearly always right, so its routing is sized once, with the zones that drain into it."""
    designer = make(replace(context, corridors=split.sewers))
    begun = Begun(designer)
    if begun.search and len(context.corridors.places) > SMALL_TOWN_NODES:
        mix, zones_worth = _with_zones(context, designer, split, begun.search())
        if mix and _worth(context, mix) - zones_worth < _worth(context, begun.network):
            return mix
    return _with_zones(context, designer, split, begun.finished()[0])[0]


def _with_zones(
    context: Context, designer: SewerDesigner, split: Split, routing: Routing
) -> tuple[Network | None, float]:
    """The whole mix, unless it passes a limit, and the present worth of its zones."""
    corridors, inlets = context.corridors, wet_nodes(split.sewers, routing)
    names, zones = Names(corridors.taken_ids), Network()
    for design, zone in ((pressure_trial, split.pressure), (vacuum_trial, split.vacuum)):
        if zone:
            designed = design(replace(context, corridors=ending_at(zone, inlets)), names)
            if designed.obstacles:
                return None, 0.0
            zones.absorb(designed)
    zones_worth = _worth(context, zones)
    network = designer.trial(routing, zones, names, thin=context.effort == "normal")
    position = {parcel: at for at, parcel in enumerate(corridors.parcel_ids)}
    network.connections.sort(key=lambda house: position[house.parcel])
    return None if designer.excess_depth_m(network) or network.obstacles else network, zones_worth


def _worth(context: Context, network: Network) -> float:
    return price_network(network, context.project, context.rates.prices).present_worth
