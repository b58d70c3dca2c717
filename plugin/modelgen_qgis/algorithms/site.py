"""The questions about a town, and the project that their answers make."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from .. import fields
from ..copies import Raster, copy_features, is_temporary
from ..locks import file_of
from ..project_file import Draft
from ..words import say
from .base import STANDARDS, CommandAlgorithm, Values

_POINTS = QgsProcessing.SourceType.TypeVectorPoint
_LINES = QgsProcessing.SourceType.TypeVectorLine
_AREAS = QgsProcessing.SourceType.TypeVectorPolygon
_SOURCES = ("STREETS", "PARCELS", "CONTOURS", "KEEP_OUT", "BOUNDARY")
_TITLE_BLOCK = ("CLIENT", "PLACE", "DESIGNER", "LICENCE")


class SiteAlgorithm(CommandAlgorithm):
    def ask_site(self) -> None:
        source = QgsProcessingParameterFeatureSource
        self.ask(source, "STREETS", types=[_LINES, _AREAS], optional=True)
        self.ask(source, "PARCELS", types=[_AREAS, _POINTS])
        self._ask_field("PEOPLE_FIELD", "PARCELS")
        self.ask(QgsProcessingParameterRasterLayer, "TERRAIN", optional=True)
        self.ask(source, "CONTOURS", types=[_LINES, _POINTS], optional=True)
        self._ask_field("ELEVATION_FIELD", "CONTOURS")
        self.ask(QgsProcessingParameterPoint, "OUTLET")
        self._ask_number("OUTLET_INVERT", False, minValue=-500, maxValue=9000)
        self.ask_choice("STANDARD", STANDARDS)

    def ask_details(self) -> None:
        for name in ("PEOPLE_PER_PARCEL", "WATER_USE", "RETURN_FACTOR", "MIN_COVER", "MAX_DEPTH"):
            self._ask_number(name, True, minValue=0)
        for name in ("KEEP_OUT", "BOUNDARY"):
            self.ask(QgsProcessingParameterFeatureSource, name, True, types=[_AREAS], optional=True)
        self._ask_field("ID_FIELD", "PARCELS", True)
        self.ask_choice("Z_UNITS", ("", "m", "ft"), True)
        for name in ("STANDARD_FILE", "PRICES"):
            self.ask_file(name, "TOML (*.toml)", True)
        for name in ("NAME", *_TITLE_BLOCK):
            self.ask(QgsProcessingParameterString, name, True, optional=True)
        self.ask(QgsProcessingParameterString, "MORE_TOML", True, multiLine=True, optional=True)
        self.ask_language()

    def _ask_field(self, name: str, layer: str, advanced: bool = False) -> None:
        self.ask(QgsProcessingParameterField, name, advanced, parentLayerParameterName=layer, optional=True)

    def _ask_number(self, name: str, advanced: bool, **limits: float) -> None:
        kind = QgsProcessingParameterNumber.Type.Double
        self.ask(QgsProcessingParameterNumber, name, advanced, type=kind, optional=True, **limits)
        self.parameterDefinition(name).setMetadata({"widget_wrapper": {"decimals": 3}})

    def look(self, parameters: Values, context: QgsProcessingContext) -> None:
        super().look(parameters, context)
        self.sources = {}
        for name in _SOURCES:
            if (source := self.parameterAsSource(parameters, name, context)) is not None:
                self.sources[name] = source
                if (layer := self.parameterAsVectorLayer(parameters, name, context)) and (file := file_of(layer)):
                    self.open_files.all.add(file)
            elif name == "PARCELS" or self.parameterAsString(parameters, name, context):
                raise QgsProcessingException(self.invalidSourceError(parameters, name))
        raster = self.parameterAsRasterLayer(parameters, "TERRAIN", context)
        if (raster is None) == ("CONTOURS" not in self.sources):
            raise QgsProcessingException(say("one_terrain"))
        self.raster = None if raster is None else Raster(raster)
        if self.raster and self.raster.file:
            self.open_files.all.add(self.raster.file.resolve())
        self.parcels_extent = self.sources["PARCELS"].sourceExtent()
        self.transforms = context.transformContext()
        self.crs = self.sources.get("STREETS", self.sources["PARCELS"]).sourceCrs()
        self.outlet = self.parameterAsPoint(parameters, "OUTLET", context)
        clicked_in = self.parameterAsPointCrs(parameters, "OUTLET", context)
        try:
            self.outlet = QgsCoordinateTransform(clicked_in, self.crs, self.transforms).transform(self.outlet)
        except QgsCsException:
            raise QgsProcessingException(say("outlet_crs", crs=clicked_in.authid())) from None
        self.values["NAME"] = self.values["NAME"] or self.project.title() or self.project.baseName()
        if not self.values["NAME"] and is_temporary(self.folder):
            self.values["NAME"] = say("untitled")

    def work(self, feedback: QgsProcessingFeedback) -> Values:
        draft = Draft(self.folder, self.values["OVERWRITE"])
        self.project_file = draft.path
        self.files: dict[str, Path] = {}  # that the command reads, by field
        with draft.on_trial(self.open_files.all):
            feedback.setProgressText(say("copying"))
            draft.write(self._tables(draft, feedback), self.values["MORE_TOML"])
            return {**self.run_command(self.arguments(), feedback), "PROJECT": str(draft.path)}

    def arguments(self) -> list[str]:
        raise NotImplementedError

    def error_in_dialog(self, message: str) -> str:
        return fields.site_error(message, self.project_file, self.files, self.values["MORE_TOML"])

    def text_in_dialog(self, text: str) -> str:
        return fields.with_fields(text, self.values["MORE_TOML"])

    def _copy_terrain(self, raster: Raster, path: Path) -> None:
        parcels = self.sources["PARCELS"]
        to_site = QgsCoordinateTransform(parcels.sourceCrs(), self.crs, self.transforms)
        try:
            town = to_site.transformBoundingBox(self.parcels_extent)
            town.combineExtentWith(self.outlet.x(), self.outlet.y())
            raster.copy(path, town, self.crs, self.transforms)
        except QgsCsException:
            raise QgsProcessingException(say("terrain_apart", layer=raster.name)) from None

    def _tables(self, draft: Draft, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        values, files = self.values, {}
        for name, source in self.sources.items():
            path = self.files[name] = draft.inputs / f"{name.lower()}.gpkg"
            copy_features(source, path, self.crs, self.transforms, feedback)
            files[name] = draft.name_of(path)
        if self.raster:
            path = self.files["TERRAIN"] = self.raster.file or draft.inputs / "terrain.tif"
            if not self.raster.file:
                self._copy_terrain(self.raster, path)
            terrain = {"path": draft.name_of(path)}
        else:
            terrain = {"path": files["CONTOURS"], "elevation_field": values["ELEVATION_FIELD"]}
        axes = ("lon", "lat") if self.crs.authid() == "EPSG:4326" else ("x", "y")
        digits = 9 if self.crs.isGeographic() else 3
        outlet = {axes[0]: round(self.outlet.x(), digits), axes[1]: round(self.outlet.y(), digits)}
        own_standard, prices = self.path("STANDARD_FILE"), values["PRICES"]
        return {
            "format": 1,
            "name": values["NAME"],
            "standard": draft.name_of(own_standard) if own_standard else values["STANDARD"],
            "language": values["LANGUAGE"],
            "prices": draft.name_of(Path(prices).absolute()) if Path(prices).is_file() else prices,
            "site": {
                "streets": files.get("STREETS"),
                "parcels": {
                    "path": files["PARCELS"],
                    "people_field": values["PEOPLE_FIELD"],
                    "id_field": values["ID_FIELD"],
                },
                "terrain": {**terrain, "z_units": values["Z_UNITS"]},
                "keep_out": files.get("KEEP_OUT"),
                "boundary": files.get("BOUNDARY"),
            },
            "outlets": [{**outlet, "invert_m": values["OUTLET_INVERT"]}],
            "loads": {
                "people_per_parcel": values["PEOPLE_PER_PARCEL"],
                "water_use_lpcd": values["WATER_USE"],
                "return_factor": values["RETURN_FACTOR"],
            },
            "criteria.gravity": {"min_cover_m": values["MIN_COVER"], "max_depth_m": values["MAX_DEPTH"]},
            "title_block": {name.lower(): values[name] for name in _TITLE_BLOCK},
        }
