"""The tables of the project file that hold plain values. Descriptions feed the reference docs."""

import datetime
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, field_validator, model_validator

from modelgen.messages import msg


class Settings(BaseModel):
    """A table of a user's file: unknown keys and non-finite numbers are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


LandUse = Literal["domestic", "commercial", "institutional", "industrial"]
Projection = Literal["arithmetic", "geometric", "decreasing_rate", "relative_increments", "ratio_trend"]


def _by_year(rows: list[list[float]]) -> list[list[float]]:
    if any(len(row) != 2 or row[1] <= 0 for row in rows) or any(a[0] >= b[0] for a, b in pairwise(rows)):
        raise ValueError(msg("loads.bad_census"))
    return rows


ByYear = Annotated[list[list[float]], AfterValidator(_by_year)]


class Population(Settings):
    method: Projection = Field(description="How the town grows; the report compares the methods")
    census: ByYear = Field(min_length=1, description="The town's censuses, as [year, people] pairs")
    years: list[int] = Field(min_length=2, description="The first year of service, any stages, and the final year")
    coverage: list[Annotated[float, Field(gt=0, le=1)]] | None = Field(
        default=None, description="Share of the people connected in each of those years; default: all"
    )
    growth_rate: float | None = Field(
        default=None, ge=-0.1, le=0.2, description="Yearly growth, such as 0.02; default: from the last two censuses"
    )
    region: ByYear = Field(
        default_factory=list, description="[year, people] of the country or province, in the census and design years"
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        stages = [self.census[-1][0] - 1e-9, *self.years]
        if (
            any(a >= b for a, b in pairwise(stages))
            or stages[-1] - stages[0] > 150
            or len(self.coverage or self.years) != len(self.years)
        ):
            raise ValueError(msg("loads.bad_years"))
        return self


class PointLoad(Settings):
    """Sewage from commerce, an institution or industry."""

    name: str = Field(min_length=1, description="Its ID in connections.csv")
    use: LandUse = Field(default="commercial", description="The kind of source")
    mean_lps: float = Field(default=0, ge=0, description="Mean sewage flow in the final year")
    area_ha: float = Field(default=0, ge=0, description="Its area; area_ha × lps_per_ha is added to mean_lps")
    lps_per_ha: float = Field(default=0, ge=0, description="Mean sewage flow of a hectare")
    peak_factor: float | None = Field(
        default=None, ge=1, le=20, description="Peak over mean flow; default: the houses' peak factor"
    )
    x: float | None = Field(default=None, description="Its easting, if the project has a site")
    y: float | None = Field(default=None, description="Its northing, if the project has a site")
    manhole: str | int | None = Field(default=None, description="The manhole where it enters a drawn network")

    @property
    def flow_lps(self) -> float:
        return self.mean_lps + self.area_ha * self.lps_per_ha

    @model_validator(mode="after")
    def _has_flow(self) -> Self:
        if not self.flow_lps or bool(self.area_ha) != bool(self.lps_per_ha):
            raise ValueError(msg("loads.no_flow"))
        return self


class Loads(Settings):
    people_per_parcel: float = Field(
        default=3.7, gt=0, le=10_000, description="People on each parcel that has no count of its own"
    )
    water_use_lpcd: float = Field(default=191, gt=0, le=5_000, description="Water use, in litres per person per day")
    return_factor: float | None = Field(
        default=None, gt=0, le=1.5, description="Share of the water that reaches the sewer; default: the standard's"
    )
    infiltration_lps_km: float = Field(
        default=0, ge=0, le=10, description="Groundwater that enters each km of gravity sewer"
    )
    infiltration_lps_manhole: float = Field(default=0, ge=0, le=1, description="Groundwater that enters each manhole")
    wrong_connections: float = Field(
        default=0, ge=0, le=2, description="Rain water that enters, as a share of the peak flow"
    )
    sources: list[PointLoad] = Field(default_factory=list, description="Commerce, institutions and industry")


class LayoutLimits(Settings):
    max_lateral_m: float = Field(
        default=50, gt=0, description="Longest lateral; a parcel farther away gets a branch sewer"
    )
    max_spur_m: float = Field(default=300, ge=0, description="A parcel farther than this from every street is unserved")
    max_easement_m: float = Field(
        default=2_000, ge=0, description="Longest pipe across open land, to an isolated street or an outlet"
    )
    gap_m: float = Field(default=3, ge=0, le=25, description="Street ends this close to another street are joined")
    offset_m: float = Field(default=2, gt=0, le=25, description="How far a straight pipe may leave the street axis")


class Ground(Settings):
    water_table_depth_m: float | None = Field(
        default=None, ge=0, description="Depth of the water table; digging below it needs dewatering"
    )
    rock_depth_m: float | None = Field(
        default=None, ge=0, description="Depth of the rock; digging below it is priced as rock"
    )
    paved_fraction: float = Field(default=1, ge=0, le=1, description="Share of the street trench that is repaved")


class TitleBlock(Settings):
    client: str = Field(default="", description="Who the project is for")
    place: str = Field(default="", description="Town, district or state")
    designer: str = Field(default="", description="The engineer who signs")
    licence: str = Field(default="", description="That engineer's licence or registration number")
    reviewer: str = Field(default="", description="Who reviews it")
    date: str = Field(default="", description="As it is to be printed; default: blank, to be filled in by hand")

    @field_validator("licence", "date", mode="before")
    @classmethod
    def _as_text(cls, given: object) -> object:
        """TOML reads a bare number or date as one."""
        return str(given) if isinstance(given, int | datetime.date) and not isinstance(given, bool) else given


class Sap(Settings):
    kind: Literal["grinder", "step"] = Field(
        default="grinder", description="Grinder pumps, or septic tanks with effluent pumps"
    )
    flow_method: Literal["simultaneous", "rational"] = Field(
        default="simultaneous", description="Design flows from pumps running at once, or by EPA's formula"
    )
    catalogue: str | None = Field(default=None, description="A file with your own house pumps")
    seed: int = Field(default=1, ge=0, description="Random seed of the household patterns and initial tank levels")


class Place(Settings):
    x: float = Field(description="Easting in the working CRS")
    y: float = Field(description="Northing in the working CRS")


class Sav(Settings):
    stations: list[Place] = Field(
        default_factory=list, description="Sites for vacuum stations; more are added if needed"
    )
    seed: int = Field(default=1, ge=0, description="Random seed of the household patterns and initial pit levels")


class Conditions(Settings):
    """What only the user knows of the site, for the manual's selection matrix."""

    settlement: bool = Field(default=False, description="The soil is prone to settlement")
    high_water_table: bool | None = Field(
        default=None, description="The water table is high; default: true if ground.water_table_depth_m is under 3"
    )
    obstacles: bool = Field(default=False, description="Rivers, canals or the like must be crossed")
    dense: bool | None = Field(
        default=None, description="The town is dense; default: true with over 200 people per km of street"
    )
    discharge: Literal["plant", "sewer", "untreated"] | None = Field(
        default=None, description="To a treatment plant, to an existing sewer, or with no plant at all"
    )


class Economy(Settings):
    discount_rate: float = Field(default=0.08, ge=0, le=0.5, description="Yearly rate without inflation, as a fraction")
    years: int = Field(default=30, ge=1, le=100, description="Period of the present worth")
