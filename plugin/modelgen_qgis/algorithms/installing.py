"""Install or update the command."""

from __future__ import annotations

import os

from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingParameterFile,
    QgsProcessingParameterString,
)

from .. import installer
from ..words import say
from .base import Algorithm, Values


class Install(Algorithm):
    key = "install"

    def initAlgorithm(self, _: Values | None = None) -> None:
        file = QgsProcessingParameterFile
        self.ask_file("WHEEL", "Wheel (*.whl)")
        self.ask(file, "FOLDER", behavior=file.Behavior.Folder, optional=True)
        self.ask(QgsProcessingParameterString, "URL", optional=True)
        self.ask_file("PYTHON", "Python (python*)", True)
        self.addOutput(QgsProcessingOutputFile("COMMAND", say("COMMAND")))

    def work(self, feedback: QgsProcessingFeedback) -> Values:
        given = [self.values[name] for name in ("WHEEL", "FOLDER", "URL") if self.values[name]]
        source = given[0] if given else installer.bundled_wheel()
        if len(given) > 1 or not source:
            raise QgsProcessingException(say("one_source"))
        program = installer.install(str(source), self.values["PYTHON"], feedback)
        feedback.pushInfo(say("installed", program=program))
        if os.environ.get("MODELGEN"):
            feedback.pushWarning(say("variable_wins"))
        return {"COMMAND": str(program)}
