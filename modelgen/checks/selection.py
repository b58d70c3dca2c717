"""What the manual's selection matrix (MAPAS 21, table 1.6) suggests for a site."""

import tomllib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from modelgen.domain.site import Project
from modelgen.layout.corridors import Corridors
from modelgen.layout.paths import paths_from

_MATRIX = Path(__file__).parents[1] / "rulebook" / "catalogues" / "selection.toml"
_VERY_LOW_M, _LONG_MAIN_M = 7.0, 500.0  # the table's own
_LEVEL_M, _HIGH_WATER_M, _DENSE_PEOPLE_KM = 0.5, 3.0, 200.0  # assumed


@dataclass(frozen=True, slots=True)
class Advice:
    conditions: list[str]
    cells: list[tuple[str, str, list[str]]]  # two conditions that hold, and the systems that suit both
    votes: dict[str, int]  # in how many of those cells each system stands

    @property
    def favoured(self) -> list[str]:
        return [system for system, count in self.votes.items() if count == max(self.votes.values())]


def advice(project: Project, corridors: Corridors) -> Advice:
    held, matrix = _conditions(project, corridors), tomllib.loads(_MATRIX.read_text(encoding="utf-8"))
    cells = [(a, b, systems) for a in held for b, systems in matrix.get(a, {}).items() if b in held]
    votes = Counter("sap" if system == "step" else system for *_, systems in cells for system in systems)
    return Advice(held, cells, dict(votes.most_common()))


def _conditions(project: Project, corridors: Corridors) -> list[str]:
    """Each street with houses is measured against its nearest outlet."""
    nearest: dict[int, tuple[float, int]] = {}
    for outlet in corridors.outlets:
        for node, distance_m, _, _ in paths_from(corridors, outlet):
            nearest[node] = min(nearest.get(node, (distance_m, outlet)), (distance_m, outlet))
    loaded = [reach for reach in corridors.reaches if reach.houses]
    ends = [node for reach in loaded for node in (reach.a, reach.b)]
    below_m = max((corridors.ground_m[nearest[node][1]] - corridors.ground_m[node] for node in ends), default=0.0)
    people = sum(house.people for reach in loaded for house in reach.houses)
    stated, water_m = project.conditions, project.ground.water_table_depth_m
    dense = (
        people > _DENSE_PEOPLE_KM * sum(reach.length_m for reach in loaded) / 1000
        if stated.dense is None
        else stated.dense
    )
    holds = {
        "slightly_low": _LEVEL_M < below_m <= _VERY_LOW_M,
        "very_low": below_m > _VERY_LOW_M,
        "high": below_m <= _LEVEL_M,
        "settlement": stated.settlement,
        "high_water_table": water_m is not None and water_m < _HIGH_WATER_M
        if stated.high_water_table is None
        else stated.high_water_table,
        "obstacles": stated.obstacles,
        "dense": dense,
        "sparse": not dense,
        "no_plant": stated.discharge == "untreated",
        "long_main": any(nearest[node][0] > _LONG_MAIN_M for node in ends),
        "to_plant": stated.discharge == "plant",
        "to_sewer": stated.discharge == "sewer",
    }
    return [name for name, held in holds.items() if held]
