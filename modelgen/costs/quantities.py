"""The bill of quantities of a network, and what it costs over its life."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from modelgen.costs.prices import PriceBook, annuity_factor, renewal_factor
from modelgen.costs.trench import PAVING_OVERLAP_M, trench_items, trench_width_m
from modelgen.domain.exhibits import Point
from modelgen.domain.groups import counting
from modelgen.domain.lot_lines import pumps_alone
from modelgen.domain.network import Network, Pipe, PumpModel
from modelgen.domain.outcome import Cost, Quantity
from modelgen.domain.pipe_lines import under_garage_cover
from modelgen.domain.settings import Economy
from modelgen.domain.site import Floats, Project
from modelgen.messages import Message, msg
from modelgen.rulebook.materials import sewer_price_item

_YEARLY_GROUPS = ("energy", "upkeep")
_ALWAYS_NEW = ("sustaining_valve", "surge_valve", "surge_vessel")
_FURTHER_PUMP_SHARE = 0.6  # assumed
_HOUSE_PUMP_KWH_M3 = 0.4  # assumed, for a house pump that could not be sized
_HOUSE_LINE_MM = 50  # assumed: the price of a lateral covers a pumped line up to this size


class _Bill:
    def __init__(self, prices: PriceBook) -> None:
        self.prices = prices
        self._lines: dict[str, Quantity] = {}  # as each was last put
        self._totals: dict[str, float] = defaultdict(int)

    @property
    def lines(self) -> list[Quantity]:
        return [replace(line, quantity=self._totals[item]) for item, line in self._lines.items()]

    def put(self, line: Quantity, group: str, item: str, at: float | None = None) -> None:
        """``group`` and ``item`` name its price, and ``at`` is the size or depth that the price is for."""
        if line.quantity > 0:
            self._lines[line.item] = self.prices.cited(line, group, item, at)
            self._totals[line.item] += line.quantity

    def add(
        self,
        group: str,
        item: str,
        quantity: float,
        unit: str = "ea",
        *,
        lot: bool = False,
        wears: bool = False,
    ) -> None:
        """``lot`` items fall on the household; what ``wears`` is bought again."""
        yearly = group in _YEARLY_GROUPS
        key = f"{group}_{item}" if yearly else item
        name = f"{key}_on_lots" if yearly and lot else key
        if name in self._lines:  # its price is known
            self._totals[name] += quantity if quantity > 0 else 0
            return
        self.put(
            Quantity(
                name,
                Message(f"item.{key}"),
                unit,
                quantity,
                self.prices.price(group, item),
                group,
                "household" if lot or group == "lot_works" else "utility",
                yearly,
                self.prices.price("life_years", "machines") if wears or group == "machines" else None,
            ),
            group,
            item,
        )


def price_network(network: Network, project: Project, prices: PriceBook) -> Cost:
    bill = _Bill(prices)
    _add_pipes(bill, network, project)
    _add_structures(bill, network, project)
    _add_footways(bill, network, project)
    _add_solids_free(bill, network, project)
    _add_stations(bill, network)
    _add_vacuum(bill, network)
    _add_lots(bill, network, project)
    groups = list(prices.groups)
    # A band of depth that only a later pipe reaches still stands with the others.
    lines = sorted(bill.lines, key=lambda q: (groups.index(q.group), not q.item.startswith("excavation")))
    lines = [replace(line, quantity=round(line.quantity, 2), unit_cost=round(line.unit_cost, 4)) for line in lines]
    worth, capital = present_worth(lines, project.economy), sum(line.cost for line in lines if not line.yearly)
    sourced = [line for line in lines if not line.assumed]
    return Cost(
        currency=prices.currency,
        indicative=any(line.assumed for line in lines) or not lines,
        quantities=lines,
        capital=capital,
        annual=sum(line.cost for line in lines if line.yearly),
        present_worth=worth,
        household_present_worth=present_worth([q for q in lines if q.payer == "household"], project.economy),
        excavation_m3=sum(line.quantity for line in lines if line.item.startswith("excavation")),
        energy_kwh_year=sum(line.quantity for line in lines if line.group == "energy"),
        sourced_pct=100 * present_worth(sourced, project.economy) / (worth or 1),
        capital_sourced_pct=100 * sum(line.cost for line in sourced if not line.yearly) / (capital or 1),
        book=prices.note(),
    )


def present_worth(lines: list[Quantity], economy: Economy) -> float:
    annuity = annuity_factor(economy)
    return sum(line.cost * (annuity if line.yearly else renewal_factor(economy, line.life_years)) for line in lines)


def _depths(pipes: list[Pipe]) -> tuple[Floats, Floats, Floats]:
    """Depths to the invert along pipes, the length that each stands for, and the share of that under a street."""
    length_m = np.array([pipe.length_m for pipe in pipes])
    steps = np.maximum(length_m // 10, 4).astype(int)
    pipe_of, step = counting(steps)
    step_m = (length_m / steps)[pipe_of]
    # Placed end to end with a gap, they are interpolated in one call.
    start_m = (length_m + 1).cumsum() - (length_m + 1)
    chainage_m = start_m[pipe_of] + (step + 0.5) * step_m

    def levels_m(lines: list[list[Point]]) -> Floats:
        at_m, level_m = np.array([point for line in lines for point in line]).T
        return np.asarray(np.interp(chainage_m, at_m + start_m.repeat([len(line) for line in lines]), level_m))

    depth_m = levels_m([pipe.ground for pipe in pipes]) - levels_m([pipe.inverts for pipe in pipes])
    return depth_m, step_m, np.array([pipe.street_share for pipe in pipes])[pipe_of]


def _add_pipes(bill: _Bill, network: Network, project: Project) -> None:
    alike: dict[tuple[str, float, bool], list[Pipe]] = defaultdict(list)
    for pipe in network.pipes.values():
        if pipe.existing:
            bill.add("upkeep", "sewer_km" if pipe.kind == "gravity" else "pressure_km", pipe.length_m / 1000, "km")
        elif not pipe.service:  # priced with the lot, as a lateral is in a gravity sewer
            row = sewer_price_item(pipe.material) if pipe.kind == "gravity" else "pressure_m"
            alike[row.removesuffix("_m"), pipe.nominal_mm, not pipe.easement].append(pipe)
    for (use, nominal_mm, _), pipes in sorted(alike.items()):
        depth_m, length_m, paved = _depths(pipes)
        for item in trench_items(depth_m, nominal_mm, paved, bill.prices, project.ground):
            amount = float(item.per_metre @ length_m)
            line = Quantity(item.item, item.label, item.unit, amount, item.unit_cost, item.group, "utility")
            bill.put(line, item.group, item.priced_as, item.depth_m)
        total_m, price = float(length_m.sum()), bill.prices.pipe_m(f"{use}_m", nominal_mm)
        label = msg("item.pipe", use=Message(f"item.{use}"), size=nominal_mm)
        line = Quantity(f"pipe_{use}_{nominal_mm:g}", label, "m", total_m, price, "pipes", "utility")
        bill.put(line, "pipes", f"{use}_m", nominal_mm)
        bill.add("upkeep", f"{use.partition('_')[0]}_km", total_m / 1000, "km")


def _add_structures(bill: _Bill, network: Network, project: Project) -> None:
    manholes = {node.id: node for node in network.nodes.values() if node.kind == "manhole"}
    new = [node for node in manholes.values() if not node.existing and not node.box]
    bill.add("structures", "manhole", len(new))
    bill.add("structures", "manhole_depth_m", sum(node.ground_m - node.invert_m for node in new), "m")
    free_drop_m = project.standard.gravity.drop_structure_m.value + 1e-6
    drops = sum(
        pipe.invert_down_m - manholes[pipe.end].invert_m > free_drop_m
        for pipe in network.pipes.values()
        if pipe.kind == "gravity" and pipe.end in manholes and not (pipe.existing and manholes[pipe.end].existing)
    )
    bill.add("structures", "drop", drops)
    # An existing main has its fittings, but some are there for this design's sake.
    existing = {pipe.id for pipe in network.pipes.values() if pipe.existing}
    bought = (at.kind for at in network.fittings if at.pipe not in existing or at.kind in _ALWAYS_NEW)
    for kind, count in Counter(bought).items():
        bill.add("structures", kind, count)


def _add_footways(bill: _Bill, network: Network, project: Project) -> None:
    """What a sewer under the footways has in place of road paving and manholes, and for its crossings."""
    if not (criteria := project.standard.gravity).in_footways:
        return
    pipes = (pipe for pipe in network.pipes.values() if not pipe.existing)
    area_m2 = sum(p.footway_share * p.length_m * (trench_width_m(p.nominal_mm) + PAVING_OVERLAP_M) for p in pipes)
    bill.add("paving", "footway_repaving_m2", area_m2 * project.ground.paved_fraction, "m2")
    boxes = [node for node in network.nodes.values() if node.box]
    bill.add("structures", "inspection_box", len(boxes))
    bill.add("structures", "inspection_box_depth_m", sum(node.ground_m - node.invert_m for node in boxes), "m")
    bill.add("structures", "garage_allowance", under_garage_cover(network, criteria.cover_under_road(0.0).value))
    bill.add("lot_works", "lateral_crossing_m", sum(house.roadway_m for house in network.connections), "m")


def _add_stations(bill: _Bill, network: Network) -> None:
    for station in network.stations.values():
        bill.add("energy", "kwh", station.energy_kwh_year, "kWh")
        bill.add("upkeep", "lift_station", 1)
        if vessel := station.protection.vessel:
            bill.add("structures", "surge_vessel_m3", vessel.volume_m3, "m3")
        if network.nodes[station.id].existing:
            continue
        pumps = station.duty_pumps + station.standby_pumps
        depth_m = network.nodes[station.id].ground_m - station.floor_m
        bill.add("structures", "lift_station", 1)
        bill.add("structures", "lift_station_lps", station.pump_flow_lps, "L/s")
        bill.add("structures", "wet_well_m3", station.well_area_m2 * depth_m, "m3")
        bill.add("machines", "station_pump", pumps)
        bill.add("machines", "station_pump_kw", pumps * station.power_kw, "kW")


def _add_solids_free(bill: _Bill, network: Network, project: Project) -> None:
    """Cleanouts and their drops, and what the water table adds to septic tanks."""
    new = [node for node in network.nodes.values() if node.kind == "cleanout" and not node.existing]
    bill.add("structures", "cleanout", len(new))
    bill.add("structures", "cleanout_depth_m", sum(node.ground_m - node.invert_m for node in new), "m")
    free_drop_m = project.standard.rasas.drop_structure_m.value + 1e-6
    for pipe in (pipe for pipe in network.pipes.values() if (pipe.system, pipe.kind) == ("rasas", "gravity")):
        end = network.nodes[pipe.end]
        if end.kind in ("cleanout", "junction") and not (pipe.existing and end.existing):
            bill.add("structures", "cleanout_drop", int(pipe.invert_down_m - end.invert_m > free_drop_m))
    wet = [house.wet_tank for house in network.connections if house.wet_tank]
    bill.add("lot_works", "tank_ballast_m3", sum(tank.ballast_m3 for tank in wet), "m3")
    price = bill.prices.price("earthworks", "dewatering_m3")
    dug = Quantity("tank_dewatering", msg("item.tank_dewatering"), "m3", 0, price, "lot_works", "household")
    bill.put(replace(dug, quantity=sum(t.dug_m3 for t in wet)), "earthworks", "dewatering_m3")


def _add_vacuum(bill: _Bill, network: Network) -> None:
    valves = sum(pit.valves for pit in network.pits.values())
    bill.add("structures", "valve_pit", len(network.pits))
    bill.add("machines", "vacuum_valve", valves)
    bill.add("upkeep", "vacuum_valve", valves)
    existing = {node.id for node in network.nodes.values() if node.existing}
    for station in network.vacuum_stations.values():
        bill.add("energy", "kwh", station.energy_kwh_year, "kWh")
        bill.add("upkeep", "vacuum_station", 1)
        if station.id in existing:
            continue
        pumps = station.duty_pumps + station.standby_pumps
        bill.add("structures", "vacuum_station", 1)
        bill.add("structures", "vacuum_tank_m3", station.tank_m3, "m3")
        bill.add("machines", "generator_kw", station.generator_kw, "kW")
        bill.add("machines", "vacuum_pump", pumps)
        bill.add("machines", "vacuum_pump_lps", pumps * station.air_lps / station.duty_pumps, "L/s")


def _add_lots(bill: _Bill, network: Network, project: Project) -> None:
    served = [connection for connection in network.connections if connection.pipe is not None]
    bill.add("lot_works", "connection", len(served))
    bill.add("lot_works", "lateral_m", sum(connection.lateral_m for connection in served), "m")
    tanks = [connection for connection in served if connection.tank_l]
    new_l = [connection.tank_l or 0 for connection in tanks if not connection.tank_exists]
    bill.add("lot_works", "septic_tank", len(new_l))
    bill.add("lot_works", "septic_tank_m3", sum(new_l) / 1000, "m3")
    bill.add("upkeep", "tank_emptying", len(tanks) / project.standard.tanks.emptying_years.value, lot=True)

    def add_pump(kind: str, units: float, kwh_year: float) -> None:
        bill.add("lot_works", f"{kind}_unit", units, wears=True)
        bill.add("upkeep", f"{kind}_unit", 1, lot=True)
        bill.add("energy", "kwh", kwh_year, "kWh", lot=True)

    lots = network.pumped_lots.values()
    for unit in (*network.pump_units.values(), *(lot.unit for lot in lots)):
        add_pump(unit.model.kind, unit_equivalents(unit.model, unit.duty + unit.standby), unit.energy_kwh_year)
    for house in served:
        if pumps_alone(house, network) and house.parcel not in network.pumped_lots:
            add_pump("step" if house.tank_l else "grinder", 1, house.mean_flow_lps * 86.4 * 365 * _HOUSE_PUMP_KWH_M3)
    _add_lot_lines(bill, network)


def _add_lot_lines(bill: _Bill, network: Network) -> None:
    """What the price of a lateral leaves out of a pumped line: a wide pipe, and air valves."""
    lots = network.pumped_lots.values()
    services = (pipe for pipe in network.pipes.values() if pipe.service and pipe.kind == "pressure")
    for line in (*services, *(lot.line for lot in lots)):
        if (size := line.nominal_mm) > _HOUSE_LINE_MM:
            label, price = msg("item.lot_line", size=size), bill.prices.pipe_m("pressure_m", size)
            wide = Quantity(f"lot_line_{size:g}", label, "m", line.length_m, price, "pipes", "household")
            bill.put(wide, "pipes", "pressure_m", size)
    valves, label = sum(lot.air_valves for lot in lots), msg("item.lot_air_valve")
    price = bill.prices.price("structures", "air_valve")
    bill.put(
        Quantity("lot_air_valve", label, "ea", valves, price, "structures", "household"), "structures", "air_valve"
    )


def unit_equivalents(model: PumpModel, pumps: int) -> float:
    """How many of the price book's ordinary units a unit costs. Further pumps share its tank and panel."""
    return model.relative_cost * (1 + _FURTHER_PUMP_SHARE * (pumps - 1))
