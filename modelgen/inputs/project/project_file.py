"""The keys of the project file. Descriptions feed the reference docs."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, TypeAdapter, field_validator, model_validator

from modelgen.domain.settings import (
    Conditions,
    Economy,
    Ground,
    LayoutLimits,
    Loads,
    Population,
    Sap,
    Sav,
    Settings,
    TitleBlock,
)
from modelgen.inputs.formats.frames import Frame
from modelgen.inputs.formats.key_homes import models_in
from modelgen.inputs.project.main_file import StatedLanguage
from modelgen.inputs.project.price_books import price_book
from modelgen.messages import DEFAULT_LANGUAGE, DecimalMark, msg
from modelgen.rulebook.file_keys import FORMAT


def _path_or_frame(given: object) -> str | Frame:
    if not isinstance(given, str | Frame):
        raise ValueError(msg("input.want_text", given=repr(given)[:60]))
    if not given:
        raise ValueError(msg("input.too_short"))
    return given


class Source(Settings):
    """A data file, written as its path alone or as a table with options."""

    path: Annotated[str | Frame, PlainValidator(_path_or_frame, json_schema_input_type=str)] = Field(
        description="The file, relative to the project file"
    )
    layer: str | None = Field(default=None, description="Layer or sheet, where the file has several")

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, given: object) -> object:
        if not isinstance(given, str | Frame | dict | Source):
            raise ValueError(msg("input.want_text", given=repr(given)[:60]))
        return {"path": given} if isinstance(given, str | Frame) else given


Units = Literal["m", "cm", "mm", "ft", "us-ft", "in"]


class VectorSource(Source):
    """A layer of a GIS file or a drawing."""

    layers: list[str] = Field(default_factory=list, description="Several layers read as one; `layer` takes a list too")
    where: str | None = Field(default=None, description="SQL condition on the attributes, as in `tipo <> 'vereda'`")
    units: Units | None = Field(default=None, description="Units of a DXF drawing; default: those it states")

    @property
    def layer_options(self) -> list[str]:
        """The keys given that mean nothing for a table or a raster."""
        return [key for key in ("where", "units", "layers") if getattr(self, key)]

    @model_validator(mode="before")
    @classmethod
    def _layer_list(cls, given: object) -> object:
        if isinstance(given, dict) and isinstance(given.get("layer"), list) and "layers" not in given:
            return {**given, "layer": None, "layers": given["layer"]}
        return given


class StreetSource(VectorSource):
    all_ways: bool = Field(
        default=False,
        description="Use every OpenStreetMap way as a street: also steps, motorways, platforms and unbuilt roads",
    )


class ParcelSource(VectorSource):
    people_field: str | None = Field(default=None, description="Attribute with the number of people")
    id_field: str | None = Field(
        default=None, description="Attribute with a unique ID; default: the feature's number, from 1"
    )
    use_field: str | None = Field(
        default=None, description="Attribute with the use: domestic, commercial, institutional or industrial"
    )
    flow_field: str | None = Field(
        default=None, description="Attribute with any mean flow besides that of the people, in L/s"
    )
    tank_field: str | None = Field(default=None, description="Yes/no attribute: a septic tank already exists")
    tank_outlet_field: str | None = Field(
        default=None, description="Attribute with the level of the house drain or tank outlet, in m"
    )


class TerrainSource(VectorSource):
    z_units: Units | None = Field(default=None, description="Units of the levels; default: the file's, else metres")
    elevation_field: str | None = Field(
        default=None, description="Attribute or column with the level, in m; default: the geometry's Z"
    )
    repair: bool = Field(default=True, description="Repair levels that are clearly wrong; false confirms your levels")
    partial: bool = Field(
        default=False, description="Accept a file in which most points have no level, and leave those out"
    )


class SiteTable(Settings):
    streets: StreetSource | None = Field(
        default=None,
        description="Street axes or road polygons; default: derived from the gaps between blocks of parcels",
    )
    parcels: ParcelSource | None = Field(default=None, description="Parcels, as points or polygons")
    population: float | None = Field(
        default=None, gt=0, le=1e7, description="If you have no parcels: the people, to be spread along the streets"
    )
    terrain: TerrainSource = Field(
        description="A raster DEM, contours, spot heights, a LandXML surface or a survey table"
    )
    boundary: VectorSource | None = Field(default=None, description="The service area, as polygons")
    keep_out: VectorSource | None = Field(default=None, description="Polygons that no new pipe or structure enters")

    @model_validator(mode="after")
    def _people_once(self) -> Self:
        if self.parcels and self.population:
            raise ValueError(msg("input.parcels_and_population"))
        if not self.parcels and not (self.streets and self.population):
            raise ValueError(msg("input.no_parcels"))
        return self


class OutletTable(Settings):
    x: float | None = Field(default=None, description="Easting in the working CRS")
    y: float | None = Field(default=None, description="Northing in the working CRS")
    lon: float | None = Field(default=None, ge=-180, le=180, description="WGS 84 longitude, instead of x")
    lat: float | None = Field(default=None, ge=-90, le=90, description="WGS 84 latitude, instead of y")
    invert_m: float | None = Field(
        default=None, description="Level of the receiving sewer; default: any level within the depth limit"
    )

    @model_validator(mode="before")
    @classmethod
    def _degrees(cls, given: object) -> object:
        """Web maps give the latitude first."""
        match given:
            case {"lon": int(lon) | float(lon), "lat": int(lat) | float(lat)}:
                if min(abs(lon), abs(lat)) > 1000:
                    raise ValueError(msg("guidance.outlet_in_metres"))
                if abs(lon) <= 90 < abs(lat) <= 180:
                    raise ValueError(msg("input.outlet_swapped"))
        return given

    @model_validator(mode="after")
    def _one_pair(self) -> Self:
        if self.model_fields_set - {"invert_m"} not in ({"x", "y"}, {"lon", "lat"}):
            raise ValueError(msg("input.outlet_pair"))
        return self


def _heading_or_false(given: object) -> str | bool:
    if given is False:
        return False
    if given is True or not isinstance(given, str | int) or not str(given).strip():
        raise ValueError(msg("columns.want_heading", given=repr(given)[:60]))
    return str(given).strip()


class NetworkSource(VectorSource):
    columns: dict[str, Annotated[str | bool, PlainValidator(_heading_or_false, json_schema_input_type=str)]] = Field(
        default_factory=dict,
        description='Your heading for each of our columns, as in `{ ground_m = "COTA_TN" }`; `false` ignores one',
    )


def _one_or_several(given: object) -> NetworkSource | list[NetworkSource]:
    """Not as a union, which would report each fault once for either form."""
    if not isinstance(given, list):
        return NetworkSource.model_validate(given)
    if not given:
        raise ValueError(msg("input.too_short"))
    return TypeAdapter(list[NetworkSource]).validate_python(given)


NetworkSources = Annotated[
    NetworkSource | list[NetworkSource], PlainValidator(_one_or_several, json_schema_input_type=NetworkSource)
]


class NetworkTable(Settings):
    manholes: NetworkSources = Field(
        description="Table of manholes (CSV or xlsx), a GIS or DXF layer, or a list of them"
    )
    pipes: NetworkSources = Field(description="Table of pipes (CSV or xlsx), a GIS or DXF layer, or a list of them")
    terrain: TerrainSource | None = Field(
        default=None, description="Gives the ground along the pipes, and at manholes with no level; not beside a site"
    )
    state: Literal["new", "existing"] = Field(default="new", description="The state of each row that gives none")

    def sources(self, key: Literal["manholes", "pipes"]) -> list[NetworkSource]:
        given = self.manholes if key == "manholes" else self.pipes
        return given if isinstance(given, list) else [given]


class LayoutTable(LayoutLimits):
    file: str | None = Field(default=None, min_length=1, description="A layout.gpkg to keep, as written or edited")


class PlainTables(Settings):
    """Tables handed as they are to the field of the same name in ``Project``."""

    loads: Loads = Field(default_factory=Loads, description="People and water use")
    layout: LayoutTable = Field(default_factory=LayoutTable, description="Where sewers may run, and a layout to keep")
    ground: Ground = Field(default_factory=Ground, description="Water table, rock and paving")
    population: Population | None = Field(default=None, description="Growth to the design year")
    conditions: Conditions = Field(
        default_factory=Conditions, description="Site conditions, for the matrix that `compare` takes from MAPAS 21"
    )
    sap: Sap = Field(default_factory=Sap, description="Choices for a pressure sewer")
    sav: Sav = Field(default_factory=Sav, description="Choices for a vacuum sewer")
    economy: Economy = Field(default_factory=Economy, description="Discount rate and period")
    title_block: TitleBlock = Field(default_factory=TitleBlock, description="Names for the sheets and the Word report")


class ProjectFile(PlainTables):
    format: int = Field(default=FORMAT, ge=1, description="Version of the file format")
    name: str | None = Field(default=None, description="Title of the reports; default: the folder's name")
    standard: str = Field(default="conagua", description="A built-in standard, or the path of your own")
    language: StatedLanguage = Field(default=DEFAULT_LANGUAGE, description="Language of reports and messages")
    decimal_mark: DecimalMark | None = Field(
        default=None, description="Decimal mark of Spanish text; default: the standard's"
    )
    crs: str | None = Field(
        default=None,
        description="Working coordinate system; default: that of the streets if it is in metres, else their UTM zone",
    )
    prices: str | None = Field(default=None, description="Your own price book, or `mexico-city-2026`")
    site: SiteTable | None = Field(default=None, description="The town's streets, parcels and terrain")
    outlets: list[OutletTable] = Field(
        default_factory=list, description="Where the sewage may leave; default: the drawing's outlets"
    )
    network: NetworkTable | None = Field(default=None, description="Manholes and pipes that are already drawn")
    criteria: dict[str, Any] = Field(default_factory=dict, description="Changes to the standard's values")

    @field_validator("crs", mode="before")
    @classmethod
    def _bare_code(cls, given: object) -> object:
        return f"EPSG:{given}" if type(given) is int else given

    @field_validator("outlets", mode="before")
    @classmethod
    def _single_brackets(cls, given: object) -> object:
        return [given] if isinstance(given, dict) else given

    @model_validator(mode="before")
    @classmethod
    def _no_station(cls, given: object) -> object:
        if isinstance(given, dict) and "force_main" in given and not {"outlets", "network"} & given.keys():
            raise ValueError(msg("guidance.is_station"))
        return given

    @model_validator(mode="before")
    @classmethod
    def _terrain_alone(cls, given: object) -> object:
        """Beside a network, a site that has only a terrain is that network's terrain."""
        match given:
            case {"site": dict(site), "network": dict(network), **rest} if site.keys() == {"terrain"}:
                return given if "terrain" in network else {**rest, "network": network | site}
        return given

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.site and self.network and self.network.terrain:
            raise ValueError(msg("columns.terrain_twice"))
        if self.network and self.layout.file:
            raise ValueError(msg("steer.network_and_layout"))
        if not (self.site or self.network or self.layout.file):
            raise ValueError(msg("input.no_source"))
        if self.outlets and not self.site:
            raise ValueError(msg("steer.outlets_without_site"))
        return self


def names_file(key: str, text: str) -> bool:
    """Whether ``text`` is a path, under this dotted key.

    >>> names_file("site.terrain", "dem.tif"), names_file("standard", "conagua")
    (True, False)
    """
    if key == "standard":
        return text.strip().lower().endswith(".toml")
    table, _, name = key.partition(".")
    if key == "prices":
        return price_book(text) is None
    return key in ("sap.catalogue", "layout.file") or (table in ("site", "network") and _is_source(table, name))


def _is_source(table: str, name: str) -> bool:
    field = (SiteTable if table == "site" else NetworkTable).model_fields.get(name)
    return field is not None and any(issubclass(model, Source) for model in models_in(field.annotation))
