"""Commercial pipe sizes."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path


@dataclass(frozen=True, slots=True)
class PipeSize:
    material: str
    nominal_mm: float
    outer_mm: float
    wall_mm: float
    rating_m: float | None  # pressure class, as a head of water
    modulus_gpa: float

    @property
    def inner_mm(self) -> float:
        return round(self.outer_mm - 2 * self.wall_mm, 1)


@cache
def pipe_series(material: str) -> tuple[PipeSize, ...]:
    """The sizes of one series, smallest first."""
    path = Path(__file__).parent / "catalogues" / "pipes.toml"
    series = tomllib.loads(path.read_text(encoding="utf-8"))[material]
    return tuple(
        PipeSize(material, float(nominal), float(outer), wall, series.get("rating_m"), series["modulus_gpa"])
        for nominal, outer, wall in series["sizes"]
    )
