"""Laterals that leave the ground or cross another lot. Only the finished network and the site are read.

Both rules are advisory: a pipe bridge or an easement can answer them. A town has thousands of laterals, so each that
misses has a row, and one more row stands for all the others.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from modelgen.checks.judge import ASSUMED, judge
from modelgen.domain.exhibits import Notice
from modelgen.domain.lot_lines import CROSSING_M, Lots, lateral_plan
from modelgen.domain.network import Connection, Network
from modelgen.domain.outcome import Check, Subject
from modelgen.domain.site import Project, Site
from modelgen.hydraulics.laterals import BURIED_M, highest_arrival_m
from modelgen.messages import Message, msg
from modelgen.rulebook import Standard

_ADVICE = replace(ASSUMED, mandatory=False)


def lateral_checks(network: Network, project: Project) -> tuple[list[Check], list[Notice]]:
    """The rows of both rules, and a notice for each with the places where it is missed."""
    if project.site is None:
        return [], []
    houses = [house for house in network.connections if house.pipe and lateral_plan(house)]
    by_gravity = [house for house in houses if house.status == "gravity"]
    depths, aloft = _depth_checks(by_gravity, network, project.site, project.standard)
    crossings, crossed = _crossing_checks(houses, project.site)
    return depths + crossings, aloft + crossed


def _depth_checks(
    houses: Sequence[Connection], network: Network, site: Site, standard: Standard
) -> tuple[list[Check], list[Notice]]:
    """The lowest that a lateral can lie is from its inlet up at the least slope. A pumped line follows the ground."""
    if not houses:
        return [], []
    inlets_m, falls_m = np.array([_inlet_and_fall_m(house, network, standard) for house in houses]).T
    places, taps = np.array([house.place for house in houses]), np.array([house.tap for house in houses])
    depths_m = (highest_arrival_m(site.terrain, places, taps, falls_m) + BURIED_M - inlets_m).round(2)
    missed = depths_m < BURIED_M
    rows = [
        judge(
            "lateral_depth",
            houses[at].parcel,
            float(depths_m[at]),
            ">=",
            _ADVICE,
            limit=BURIED_M,
            unit="m",
            on="parcel",
        )
        for at in np.flatnonzero(missed).tolist()
    ]
    if len(others := depths_m[~missed]):
        note = msg("lots.worst_lateral", count=len(others))
        least_m = float(others.min())
        rows.append(
            judge("lateral_depth", "network", least_m, ">=", _ADVICE, limit=BURIED_M, unit="m", note=note, on="model")
        )
    middles = [(x, y) for x, y in ((places + taps) / 2)[missed].tolist()]
    return rows, [Notice(msg("lots.aloft", count=len(middles)), middles)] if middles else []


def _inlet_and_fall_m(house: Connection, network: Network, standard: Standard) -> tuple[float, float]:
    """Where a lateral enters its sewer or valve pit, and its fall at the least slope."""
    pipe = network.pipes[house.pipe or ""]
    if pipe.kind == "vacuum":
        inlet_m = network.nodes[pipe.start].ground_m - standard.sav.pit_inlet_depth_m.value
        return inlet_m, standard.sav.lateral_slope.value * house.lateral_m
    criteria = standard.rasas if pipe.system == "rasas" else standard.gravity
    crown_m = pipe.invert_up_m - pipe.slope * house.chainage_m + pipe.diameter_mm / 1000
    return crown_m, criteria.lateral_slope.value * house.lateral_m


def _crossing_checks(houses: Sequence[Connection], site: Site) -> tuple[list[Check], list[Notice]]:
    """The rule applies where parcels have outlines: a point cannot be crossed."""
    lots = Lots(site.parcels)
    if not houses or not len(lots.ids):
        return [], []
    plans = [lateral_plan(house) for house in houses]
    owner = np.repeat(np.arange(len(plans)), [len(plan) for plan in plans])
    lines = np.asarray(shapely.linestrings([point for plan in plans for point in plan], indices=owner))
    inside_m, lot = lots.crossed(lines, np.array([house.parcel for house in houses], dtype=object))
    missed = inside_m.round(2) > CROSSING_M

    def row(element: str, length_m: float, note: Message, on: Subject) -> Check:
        return judge("lateral_crossing", element, length_m, "<=", _ADVICE, limit=CROSSING_M, unit="m", note=note, on=on)

    rows, places = [], []
    for at in np.flatnonzero(missed).tolist():
        note = msg("lots.crosses", parcel=lots.ids[lot[at]])
        rows.append(row(houses[at].parcel, round(float(inside_m[at]), 2), note, "parcel"))
        places.append(lines[at].intersection(lots.shapes[lot[at]]).centroid.coords[0])
    if len(others := inside_m[~missed]):
        note = msg("lots.worst_lateral", count=len(others))
        rows.append(row("network", float(others.round(2).max()), note, "model"))
    return rows, [Notice(msg("lots.crossing", count=len(places)), places)] if places else []
