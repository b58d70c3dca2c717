"""Catalogues of house pumps: the built-in one, and a user's on top of it."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from modelgen.domain.network import PumpModel
from modelgen.domain.settings import Settings
from modelgen.inputs.formats.toml_file import read_toml, validated
from modelgen.messages import msg

_BUILTIN = Path(__file__).parents[2] / "rulebook" / "catalogues" / "pumps.toml"


def _falling(curve: list[list[float]]) -> list[list[float]]:
    shaped = len(curve) >= 2 and all(len(point) == 2 for point in curve)
    if (
        not shaped
        or curve[0][0] != 0
        or curve[-1][1] < 0
        or any(b[0] <= a[0] or b[1] >= a[1] for a, b in pairwise(curve))
    ):
        raise ValueError(msg("input.bad_curve"))
    return curve


PumpCurve = Annotated[list[list[float]], AfterValidator(_falling)]


class PumpEntry(Settings):
    name: str = Field(min_length=1, description="Its name; the name of a built-in pump replaces that pump")
    kind: Literal["grinder", "step"] = Field(description="For raw sewage, or for septic effluent")
    curve: PumpCurve = Field(description="[L/s, m] points, from zero flow to the end of the usable range")
    rating_m: float = Field(gt=0, le=300, description="The maximum head at which it may run")
    efficiency: float = Field(default=0.3, gt=0, le=1, description="Efficiency of the pump and motor together")
    relative_cost: float = Field(
        default=1, gt=0, description="Its price over that of the price book's pump of this kind"
    )
    generic: bool = Field(default=False, description="The curve is assumed, not a maker's")

    @model_validator(mode="after")
    def _rated_on_its_curve(self) -> Self:
        if not self.curve[-1][1] < self.rating_m < self.curve[0][1]:
            raise ValueError(msg("input.bad_rating", low=self.curve[-1][1], high=self.curve[0][1]))
        return self


class PumpFile(Settings):
    format: Literal[1] = Field(default=1, description="Version of the file format")
    generic_pumps: bool = Field(default=True, description="Whether the built-in pumps may be chosen too")
    pumps: list[PumpEntry] = Field(min_length=1, description="One table for each pump")


def read_pumps(path: Path | None, tables: dict[str, Any] | None = None) -> list[PumpModel]:
    """``tables`` are those of the user's file, where it has been read already."""
    files = [validated(PumpFile, read_toml(_BUILTIN), _BUILTIN)]
    if path:
        files.append(validated(PumpFile, read_toml(path) if tables is None else tables, path))
    entries = {entry.name: entry for file in files[0 if files[-1].generic_pumps else 1 :] for entry in file.pumps}
    return [
        PumpModel(
            e.name, e.kind, tuple((q, h) for q, h in e.curve), e.rating_m, e.efficiency, e.relative_cost, e.generic
        )
        for e in entries.values()
    ]
