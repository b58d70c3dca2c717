"""The keys of a station file and of a pump catalogue. Descriptions feed the reference docs."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from modelgen.domain.settings import Loads, Population, Settings
from modelgen.domain.station_settings import GritSpec, Level, PumpSpec, ScreenSpec, WellSpec
from modelgen.inputs.project.main_file import StatedLanguage
from modelgen.messages import DEFAULT_LANGUAGE, DecimalMark, msg

Flow = Annotated[float, Field(ge=0.001, le=20_000)]
_LENGTH_TOLERANCE = 0.01


class SiteLevels(Settings):
    ground_m: Level = Field(description="Ground level at the station; also taken as the altitude")
    inlet_invert_m: Level = Field(description="Invert of the lowest incoming sewer")
    water_table_depth_m: float | None = Field(default=None, ge=0, description="Depth of the water table, for uplift")

    @model_validator(mode="after")
    def _buried(self) -> Self:
        if not 0 <= self.ground_m - self.inlet_invert_m <= 50:
            raise ValueError(msg("station.inlet_not_buried"))
        return self


class Flows(Settings):
    people: float | None = Field(
        default=None, gt=0, le=5e6, description="People served in the first year; default: the whole town"
    )
    sewer_length_m: float = Field(default=0, ge=0, le=1e7, description="Length of sewer upstream, for infiltration")
    manholes: int = Field(default=0, ge=0, le=100_000, description="Number of manholes upstream, for infiltration")
    peak_lps: Flow | None = Field(default=None, description="Peak inflow in the final year; default: from the loads")
    mean_lps: Flow | None = Field(default=None, description="Mean inflow in the final year; default: from the loads")
    min_lps: Flow | None = Field(default=None, description="Minimum inflow in the first year; default: by the standard")
    first_mean_lps: Flow | None = Field(default=None, description="Mean inflow in the first year")
    first_peak_lps: Flow | None = Field(default=None, description="Peak inflow for the first stage's pumps")


class Pumps(PumpSpec):
    duty: int | None = Field(default=None, ge=1, le=10, description="Pumps that run together")
    standby: int | None = Field(default=None, ge=0, le=5, description="Spare pumps")
    flow_lps: float | None = Field(default=None, ge=0.1, le=20_000, description="Design flow of all duty pumps")
    catalogue: str | None = Field(
        default=None, description="A file of [[pumps]]; `name` picks one, or else the best is chosen"
    )

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if self.curve and self.catalogue:
            raise ValueError(msg("station.curve_and_catalogue"))
        return self


class Fitting(Settings):
    name: str = Field(default="", description="A label, such as elbow")
    k: float = Field(ge=0, le=1000, description="Loss coefficient of one fitting")
    count: int = Field(default=1, ge=0, le=1000, description="How many there are; in a branch, count those of one pump")


class SegmentTable(Settings):
    part: Literal["branch", "header", "main"] = Field(
        default="main", description="Each pump's own pipe (branch), their common pipe (header), or the main"
    )
    length_m: float = Field(ge=0.01, le=100_000, description="Length along the pipe")
    diameter_mm: float | None = Field(default=None, ge=10, le=3000, description="Inner diameter; default: designed")
    material: str | None = Field(default=None, description="A material of the catalogue, or any other name")
    wall_mm: float | None = Field(default=None, ge=0.5, le=300, description="Wall thickness; default: the material's")
    modulus_gpa: float | None = Field(
        default=None, ge=0.1, le=300, description="Modulus of elasticity; default: the material's"
    )
    rating_m: float | None = Field(default=None, ge=1, le=5000, description="Pressure class; default: the material's")
    hazen_williams_c: float | None = Field(
        default=None, ge=40, le=170, description="For Hazen-Williams; default: the standard's"
    )
    roughness_mm: float | None = Field(
        default=None, ge=0, le=5, description="For Darcy-Weisbach; default: the standard's"
    )
    fittings: list[Fitting] | None = Field(
        default=None, description="Valves and bends; if no segment lists any, the standard's ΣK is used"
    )

    @model_validator(mode="after")
    def _sized(self) -> Self:
        described = self.material or self.wall_mm or self.modulus_gpa or self.rating_m
        if not self.diameter_mm and (described or self.part != "main"):
            raise ValueError(msg("station.needs_diameter"))
        return self


class ForceMainTable(Settings):
    discharge_m: Level | None = Field(
        default=None, description="Level at which the main discharges; give this or `profile`"
    )
    profile: list[list[float]] | None = Field(
        default=None, description="The main's profile, as [distance from the station, invert] pairs"
    )
    length_m: float | None = Field(
        default=None, ge=0.01, le=100_000, description="The main's length, if you give no segments"
    )
    margin_m: float = Field(
        default=0, ge=0, le=50, description="Safety margin on the design head; the system curve does not include it"
    )
    segments: list[SegmentTable] = Field(
        default_factory=list, description="The pipes, in order from the pumps to the discharge"
    )

    @property
    def lengths_m(self) -> list[float]:
        """The main's length, by each of the ways in which it was given."""
        summed_m = sum(segment.length_m for segment in self.segments if segment.part == "main")
        return [length for length in (summed_m, self.length_m, self.profile and self.profile[-1][0]) if length]

    @field_validator("profile")
    @classmethod
    def _onwards(cls, points: list[list[float]]) -> list[list[float]]:
        shaped = len(points) >= 2 and all(len(p) == 2 and p[0] <= 100_000 and -500 <= p[1] <= 9000 for p in points)
        if not shaped or points[0][0] != 0 or any(b[0] <= a[0] for a, b in pairwise(points)):
            raise ValueError(msg("station.bad_profile"))
        return points

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.discharge_m is None) == (self.profile is None):
            raise ValueError(msg("station.discharge_or_profile"))
        if not (lengths_m := self.lengths_m):
            raise ValueError(msg("station.no_length"))
        if max(lengths_m) > min(lengths_m) * (1 + _LENGTH_TOLERANCE):
            raise ValueError(msg("station.lengths_differ", low=min(lengths_m), high=max(lengths_m)))
        if (parts := [segment.part for segment in self.segments]) != sorted(parts):
            raise ValueError(msg("station.parts_order"))
        return self


class StationFile(Settings):
    format: Literal[1] = Field(default=1, description="Version of the file format")
    name: str | None = Field(default=None, description="Title of the report; default: the file's name")
    id: str = Field(default="EB1", min_length=1, description="The station's ID in the checks and the model")
    standard: str = Field(default="conagua", description="A built-in standard, or the path of your own")
    language: StatedLanguage = Field(default=DEFAULT_LANGUAGE, description="Language of the report and messages")
    decimal_mark: DecimalMark | None = Field(
        default=None, description="Decimal mark of Spanish text; default: the standard's"
    )
    site: SiteLevels = Field(description="Levels at the station")
    flows: Flows = Field(default_factory=Flows, description="The inflows, or the people who give them")
    loads: Loads | None = Field(default=None, description="Water use and other loads, as in a project file")
    population: Population | None = Field(default=None, description="Growth, as in a project file")
    pumps: Pumps = Field(default_factory=Pumps, description="What you have decided about the pumps")
    well: WellSpec = Field(default_factory=WellSpec, description="What you have decided about the wet well")
    force_main: ForceMainTable = Field(description="The force main and its discharge")
    screen: ScreenSpec | None = Field(default=None, description="Add this table to design a screen channel")
    grit: GritSpec | None = Field(default=None, description="Add this table to design a grit channel")
    criteria: dict[str, Any] = Field(default_factory=dict, description="Changes to the standard's values")


class Catalogue(Settings):
    format: Literal[1] = Field(default=1, description="Version of the file format")
    pumps: list[PumpSpec] = Field(min_length=1, description="One table for each pump, with its name and curve")
