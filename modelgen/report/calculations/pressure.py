"""The tables and calculation that a pressure sewer adds to the report."""

from collections.abc import Sequence

from modelgen.domain.columns import (
    COORDINATE,
    COUNT,
    SMALL_FLOW,
    Column,
)
from modelgen.domain.exhibits import Calculation, Chart, Exhibit, Series, Step, Table
from modelgen.domain.network import Network, Pipe, PumpUnit
from modelgen.domain.pipe_lines import lines
from modelgen.domain.settings import Sap
from modelgen.hydraulics.pressure_sewer import retention_h
from modelgen.hydraulics.pumps import flow_at_lps
from modelgen.messages import Message, Text, catalogue, msg
from modelgen.rulebook import PressureCriteria


def pressure_exhibits(network: Network, options: Sap, criteria: PressureCriteria) -> list[Exhibit]:
    """The calculation, pump curves, branches and pump units of a network's pressure sewers.

    Args:
        network: The sized network, which may hold other systems too.
        options: The project's choices for pressure sewers.
        criteria: Those that it was sized to.

    Returns:
        Those four and any sustaining valves, or nothing for a network without pressure mains.
    """
    mains = [pipe for pipe in network.downstream_order() if pipe.kind == "pressure" and not pipe.service]
    if not mains:
        return []
    curves = [
        Series(
            msg("sap.generic", name=_generic_name(model.name)) if model.generic else model.name,
            *_usable(model.curve, model.rating_m),
        )
        for model in dict.fromkeys(unit.model for unit in network.pump_units.values())
    ]
    return [
        _calculation(network, mains, options),
        Chart(msg("sap.curves"), msg("engine.flow_lps"), msg("sap.head_m"), curves),
        _branches(mains),
        _units(network),
        *_valves(network, criteria.specific_gravity.value),
    ]


def _valves(network: Network, gravity: float) -> list[Table]:
    """The setting is the pressure held upstream, over the invert, as in the EPANET models."""
    columns: list[Column[Pipe]] = [
        Column("pipe", lambda p: p.id),
        Column("x", lambda p: p.vertices[-1][0], COORDINATE),
        Column("y", lambda p: p.vertices[-1][1], COORDINATE),
        Column("nominal_mm", lambda p: p.nominal_mm),
        Column("design_flow_lps", lambda p: p.design_flow_lps),
        Column("held_grade_m", lambda p: p.sustained_m),
        Column("setting_m", lambda p: gravity * ((p.sustained_m or 0.0) - p.invert_down_m)),
    ]
    held = [pipe for pipe in network.downstream_order() if pipe.sustained_m is not None]
    return [Table("sustaining_valves", msg("sap.valves"), columns, held)] if held else []


def _branches(mains: Sequence[Pipe]) -> Table:
    hours = retention_h(mains)
    columns: list[Column[list[Pipe]]] = [
        Column("from", lambda line: line[0].start),
        Column("to", lambda line: line[-1].end),
        Column("length_m", lambda line: sum(pipe.length_m for pipe in line)),
        Column("mean_flow_lps", lambda line: line[-1].mean_flow_lps, SMALL_FLOW),
        Column("retention_h", lambda line: hours[line[0].start]),
    ]
    return Table("branches", msg("sap.branches"), columns, lines(mains))


def _units(network: Network) -> Table:
    parcels = {network.pipes[house.pipe].start: house.parcel for house in network.connections if house.pipe}
    columns: list[Column[PumpUnit]] = [
        Column("id", lambda u: u.id),
        Column("parcel", lambda u: parcels.get(u.id)),
        Column("pump", lambda u: u.model.name, words=("live.pump_",)),
        Column("duty_pumps", lambda u: u.duty, COUNT),
        Column("standby_pumps", lambda u: u.standby, COUNT),
        Column("least_head_m", lambda u: u.least_head_m),
        Column("worst_head_m", lambda u: u.worst_head_m),
        Column("pump_rating_m", lambda u: u.model.rating_m),
        Column("pump_flow_lps", lambda u: u.duty * flow_at_lps(u.model.curve, u.worst_head_m)),
        Column("cycle_l", lambda u: 1000 * u.area_m2 * (u.start_m - u.stop_m)),
        Column("energy_kwh_year", lambda u: u.energy_kwh_year),
    ]
    return Table("pump_units", msg("sap.units"), columns, list(network.pump_units.values()))


def _usable(curve: Sequence[tuple[float, float]], rating_m: float) -> tuple[list[float], list[float]]:
    points = [(flow_at_lps(curve, rating_m), rating_m), *(point for point in curve if point[1] < rating_m)]
    return [flow for flow, _ in points], [head for _, head in points]


def _calculation(network: Network, mains: Sequence[Pipe], options: Sap) -> Calculation:
    trunk, units = max(mains, key=lambda pipe: pipe.design_flow_lps), network.pump_units.values()
    # Beside a solids-free sewer the pumps lift effluent, whatever the project asks for.
    kind = next((unit.model.kind for unit in units), options.kind)
    formula = (
        "Q = 0.0315·N + 1.26"
        if options.flow_method == "rational"
        else "Q = k·q;  P(k_i > k) ≤ α,  k_i − 1 ~ Poisson(F·Σ Qmed/q)"
    )
    return Calculation(
        msg("sap.calculation"),
        [
            Step(msg("sap.kind"), Message(f"sap.{kind}")),
            Step(msg("sap.unit_count"), len(units)),
            Step(msg("sap.trunk_flow", pipe=trunk.id), trunk.design_flow_lps, "L/s", formula),
            Step(msg("sap.trunk_daily", pipe=trunk.id), trunk.min_flow_lps, "L/s"),
            Step(
                msg("sap.worst_head"),
                max((unit.worst_head_m for unit in units), default=0.0),
                "m",
                "H = Δz + Σ f·(L/D)·V²/2g + K·V²/2g",
                "MAPAS 21 §2.1.3",
            ),
            Step(msg("sap.energy"), sum(unit.energy_kwh_year for unit in units), "kWh", "E = ρ·g·V·H/η"),
        ],
        msg("sap.note"),
    )


def _generic_name(name: str) -> Text:
    return Message(f"live.pump_{name}") if f"pump_{name}" in catalogue("live") else name
