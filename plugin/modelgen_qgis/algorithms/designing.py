"""Design, compare, and design again."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsVectorLayer,
)

from .. import result_map
from ..command import Result, read_summary
from ..words import say
from .base import SYSTEMS, CommandAlgorithm, Values
from .site import SiteAlgorithm

_RUNS, _EFFORTS = ("auto", "peak", "day", "none"), ("normal", "quick")


class Designing(CommandAlgorithm):
    project_file: Path

    def ask_effort(self) -> None:
        self.ask_choice("RUN", _RUNS, True)
        self.ask_choice("EFFORT", _EFFORTS, True)

    def ask_design(self, advanced: bool) -> None:
        self.ask(QgsProcessingParameterBoolean, "SUBMISSION", defaultValue=False)
        self.ask_file("LAYOUT", "GeoPackage (*.gpkg)", advanced)

    def arguments(self) -> list[str]:
        layout = [f"--layout={self.layout}"] if self.layout else []
        return ["design", str(self.project_file), *layout, *self.options("SYSTEM", "SUBMISSION", "RUN", "EFFORT")]

    def show(self, result: Result, _: QgsProcessingFeedback) -> list[QgsVectorLayer]:
        return self.show_design(result, self.mapped_folder(result))

    def show_design(self, result: Result, folder: Path) -> list[QgsVectorLayer]:
        summary = read_summary(folder)
        system = say(f"SYSTEM_{summary['system']}") if summary["system"] in SYSTEMS else summary["system"]
        title = f"{summary['name']} · {system}"
        # A comparison may design an alternative under another standard, which the project would not give again.
        repeatable = summary["standard"] == result.summary["standard"]
        layout = folder / "layout.gpkg" if self.nested else result_map.whole_layout(folder, self.layout)
        return result_map.show(self.project, folder, title, layout if repeatable else None, self._again(folder))

    def _again(self, folder: Path) -> dict[str, Any]:
        """The parameters of ``rerun``."""
        project = str(self.project_file)
        with suppress(ValueError):  # on another drive
            project = os.path.relpath(project, folder)
        return {
            "PROJECT": project,
            "SUBMISSION": self.values.get("SUBMISSION", False),
            "RUN": _RUNS.index(self.values["RUN"]),
            "EFFORT": _EFFORTS.index(self.values["EFFORT"]),
        }


class Design(Designing, SiteAlgorithm):
    key = "design"

    def initAlgorithm(self, _: Values | None = None) -> None:
        self.ask_site()
        self.ask_choice("SYSTEM", SYSTEMS)
        self.ask_design(advanced=True)
        self.ask_details()
        self.ask_effort()
        self.ask_output()
        self.addOutput(QgsProcessingOutputFile("PROJECT", say("PROJECT")))

    def arguments(self) -> list[str]:
        if self.layout and self.values["SYSTEM"] == SYSTEMS[0]:
            self.values["SYSTEM"] = ""  # the default must not turn a layout's pressure pipes into gravity sewers
        return super().arguments()


class Compare(Designing, SiteAlgorithm):
    key = "compare"
    nested = True

    def initAlgorithm(self, _: Values | None = None) -> None:
        self.ask_site()
        self.ask_details()
        self.ask_effort()
        self.ask_output()
        self.addOutput(QgsProcessingOutputFile("PROJECT", say("PROJECT")))
        self.addOutput(QgsProcessingOutputString("RECOMMENDED", say("RECOMMENDED")))

    def arguments(self) -> list[str]:
        return ["compare", str(self.project_file), *self.options("RUN", "EFFORT")]

    def work(self, feedback: QgsProcessingFeedback) -> Values:
        outputs = super().work(feedback)
        return {**outputs, "RECOMMENDED": read_summary(self.folder)["recommended"] or ""}

    def mapped_folder(self, result: Result) -> Path:
        return result.folder / str(result.summary["recommended"] or "gravity")

    def show(self, result: Result, feedback: QgsProcessingFeedback) -> list[QgsVectorLayer]:
        """The systems that an earlier comparison loaded have been written again too."""
        folders = {result_map.folder_of(layer) for layer in result_map.layers_in(self.project)}
        for folder in folders - {self.mapped_folder(result).resolve()}:
            if folder and folder.parent == result.folder.resolve() and read_summary(folder).get("system"):
                self.show_design(result, folder)
        return super().show(result, feedback)


class Rerun(Designing):
    key = "rerun"

    def initAlgorithm(self, _: Values | None = None) -> None:
        self.ask_file("PROJECT", "TOML (*.toml)", optional=False)
        self.ask_choice("SYSTEM", ("", *SYSTEMS))
        self.ask_design(advanced=False)
        self.ask_effort()
        self.ask_output()

    def work(self, feedback: QgsProcessingFeedback) -> Values:
        self.project_file = Path(self.values["PROJECT"]).absolute()
        return self.run_command(self.arguments(), feedback)
