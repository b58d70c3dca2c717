"""What a user may fix of a lift station's parts. Whatever is left out is designed."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from modelgen.domain.settings import Settings
from modelgen.messages import msg

Level = Annotated[float, Field(ge=-500, le=9000)]
Size = Annotated[float, Field(ge=0.05, le=100)]


class WellSpec(Settings):
    shape: Literal["circular", "rectangular"] | None = Field(
        default=None,
        description="Shape in plan; default: rectangular if you give a side, else the standard's well_shape",
    )
    diameter_m: Size | None = Field(default=None, description="Inner diameter of a circular well")
    length_m: Size | None = Field(default=None, description="Inner side of a rectangular well, along the row of pumps")
    width_m: Size | None = Field(default=None, description="Its inner side across the row of pumps")
    useful_volume_m3: float | None = Field(
        default=None, ge=0.05, le=5000, description="Volume between the stop and start levels"
    )
    start_m: Level | None = Field(default=None, description="Level at which the pumps start")
    stop_m: Level | None = Field(default=None, description="Level at which they stop")
    floor_m: Level | None = Field(default=None, description="Level of the floor")
    slab_m: Size | None = Field(default=None, description="Thickness of the base slab, which resists uplift")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        circular = self.shape == "circular" or self.diameter_m
        if circular and (self.shape == "rectangular" or self.length_m or self.width_m):
            raise ValueError(msg("station.two_shapes"))
        levels_m = [level for level in (self.floor_m, self.stop_m, self.start_m) if level is not None]
        if any(upper - lower < 0.01 for lower, upper in pairwise(levels_m)):
            raise ValueError(msg("station.levels_order"))
        if self.useful_volume_m3 and self.start_m is not None and self.stop_m is not None:
            raise ValueError(msg("station.volume_and_levels"))
        return self


def _falling(curve: list[list[float]]) -> list[list[float]]:
    shaped = len(curve) >= 2 and all(len(point) == 2 and 0 <= min(point) <= max(point) < 1e5 for point in curve)
    if not shaped or any(b[0] - a[0] < 1e-3 or a[1] - b[1] < 1e-3 for a, b in pairwise(curve)):
        raise ValueError(msg("station.bad_curve"))
    return curve


class PumpSpec(Settings):
    name: str = Field(default="", description="The pump's model")
    curve: Annotated[list[list[float]], AfterValidator(_falling)] | None = Field(
        default=None, description="[L/s, m] points of one pump; default: an assumed curve through the design point"
    )
    efficiency: float | None = Field(default=None, ge=0.05, le=1, description="The pump's efficiency, as a fraction")
    motor_kw: float | None = Field(default=None, gt=0, le=5000, description="Rated power of one motor")
    npsh_m: float | None = Field(default=None, gt=0, le=30, description="NPSH that the pump requires")


class ScreenSpec(Settings):
    width_m: Size | None = Field(default=None, description="Width of the U-shaped channel")
    slope: float | None = Field(default=None, gt=0, le=0.5, description="Slope of its floor, in m/m")


class GritSpec(Settings):
    width_m: Size | None = Field(default=None, description="Width of the channel")
    depth_m: Size | None = Field(default=None, description="Depth of the water in it")
    length_m: Size | None = Field(default=None, description="Length of the channel")
