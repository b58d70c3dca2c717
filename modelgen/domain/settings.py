"""The tables of the project file that hold plain values. Descriptions feed the reference docs."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class Settings(BaseModel):
    """A table of a user's file: unknown keys and non-finite numbers are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Loads(Settings):
    people_per_parcel: float = Field(default=3.7, gt=0, le=10_000, description="Where a parcel gives no count")
    water_use_lpcd: float = Field(default=191, gt=0, le=5_000, description="Litres for each person and day")
    return_factor: float | None = Field(
        default=None,
        gt=0,
        le=1.5,
        description="Share of the water that reaches the sewer; default: the standard's",
    )


class Layout(Settings):
    max_lateral_m: float = Field(default=50, gt=0, description="A parcel farther from every sewer gets a spur")
    max_spur_m: float = Field(default=300, ge=0, description="A parcel farther from every street is unserved")
    max_easement_m: float = Field(default=2_000, ge=0, description="Longest link to a detached street or an outlet")
    gap_m: float = Field(default=3, ge=0, le=25, description="Street ends this close to another street are joined")
    offset_m: float = Field(default=2, gt=0, le=25, description="How far a straight pipe may leave the street axis")


class Ground(Settings):
    water_table_depth_m: float | None = Field(default=None, ge=0, description="Digging below it needs dewatering")
    rock_depth_m: float | None = Field(default=None, ge=0, description="Digging below it is in rock")
    paved_fraction: float = Field(default=1, ge=0, le=1, description="Share of the street trench that is repaved")


class Sap(Settings):
    kind: Literal["grinder", "step"] = Field(
        default="grinder", description="Grinder pumps, or septic tanks with effluent pumps"
    )
    flow_method: Literal["simultaneous", "rational"] = Field(
        default="simultaneous", description="Design flows from pumps running at once, or by EPA's formula"
    )
    catalogue: str | None = Field(default=None, description="The user's own pump catalogue")
    seed: int = Field(default=1, ge=0, description="For the household patterns and first tank levels")


class Place(Settings):
    x: float = Field(description="Easting in the working CRS")
    y: float = Field(description="Northing in the working CRS")


class Sav(Settings):
    stations: list[Place] = Field(
        default_factory=list, description="Sites for vacuum stations; more are added if needed"
    )
    seed: int = Field(default=1, ge=0, description="For the household patterns and first pit levels")


class Economy(Settings):
    discount_rate: float = Field(default=0.08, ge=0, le=0.5, description="Real rate for a year, as a fraction")
    years: int = Field(default=30, ge=1, le=100, description="Period of the present worth")
