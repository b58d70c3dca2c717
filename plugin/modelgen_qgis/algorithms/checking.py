"""Check a SWMM or EPANET model."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterCrs,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsRectangle,
    QgsVectorLayer,
)

from .. import fields, result_map
from ..command import Result, read_summary
from ..words import say
from .base import STANDARDS, SYSTEMS, CommandAlgorithm, Values

_DEGREES = QgsRectangle(-180, -90, 180, 90)


class Check(CommandAlgorithm):
    key = "check"

    def initAlgorithm(self, _: Values | None = None) -> None:
        self.ask_file("MODEL", "SWMM, EPANET (*.inp)", optional=False)
        self.ask_choice("STANDARD", ("", *STANDARDS))
        self.ask_choice("SYSTEM", ("", *SYSTEMS[:-1]))
        self.ask(QgsProcessingParameterCrs, "CRS", optional=True)
        self.ask(QgsProcessingParameterString, "ADD", optional=True)
        hours = QgsProcessingParameterNumber.Type.Double
        self.ask(QgsProcessingParameterNumber, "HOURS", True, type=hours, optional=True, minValue=0)
        self.ask_file("STANDARD_FILE", "TOML (*.toml)", True)
        self.ask_language()
        self.ask_output()

    def look(self, parameters: Values, context: QgsProcessingContext) -> None:
        super().look(parameters, context)
        self.model = Path(self.values["MODEL"]).absolute()
        if self.model.is_dir():
            raise QgsProcessingException(say("one_model", path=self.model))
        self.crs = self.parameterAsCrs(parameters, "CRS", context)
        if not self.crs.isValid():  # a model of ours has its design's summary beside it
            self.crs = QgsCoordinateReferenceSystem(str(read_summary(self.model.parent).get("crs") or ""))

    def work(self, feedback: QgsProcessingFeedback) -> Values:
        self.values["STANDARD"] = self.path("STANDARD_FILE") or self.values["STANDARD"]
        added = [f"--add={flow.strip()}" for flow in self.values["ADD"].split(";") if flow.strip()]
        options = [*self.options("STANDARD", "SYSTEM", "HOURS"), *added, f"--lang={self.values['LANGUAGE']}"]
        return self.run_command(["check", str(self.model), *options], feedback)

    def error_in_dialog(self, message: str) -> str:
        return fields.check_error(message)

    def show(self, result: Result, feedback: QgsProcessingFeedback) -> list[QgsVectorLayer]:
        layers = result_map.show(self.project, result.folder, self.model.name, crs=self.crs)
        crs = self.project.crs()
        if not layers:
            feedback.pushWarning(say("no_coordinates"))
        elif not self.crs.isValid():
            fits = not crs.isGeographic() or all(_DEGREES.contains(layer.extent()) for layer in layers)
            if crs.isValid() and fits:
                for layer in layers:
                    layer.setCrs(crs)
            feedback.pushWarning(say("crs_assumed", crs=crs.authid()) if crs.isValid() and fits else say("no_crs"))
        return layers
