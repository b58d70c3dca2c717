"""What the algorithms share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProject,
    QgsVectorLayer,
)

from .. import command, result_map
from ..command import Result
from ..copies import is_temporary
from ..locks import OpenFiles, in_main_thread
from ..process import Cancelled
from ..words import language, say

Values = dict[str, Any]
STANDARDS = ("conagua", "rne-peru", "nch-chile", "enohsa", "ras-colombia", "ras-colombia-simplified")
SYSTEMS = ("gravity", "rasas", "sap", "sav", "mixed")
LANGUAGES = ("es", "en")

listeners: list[Callable[[Result, list[QgsVectorLayer]], None]] = []  # told of each result, in the main thread


class Algorithm(QgsProcessingAlgorithm):
    """A parameter's label is in ``words`` under its name."""

    key: str

    def __init__(self) -> None:
        super().__init__()
        self._codes: dict[str, Sequence[str]] = {}

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return say(self.key)

    def shortHelpString(self) -> str:
        return say(f"{self.key}_help")

    def createInstance(self) -> Algorithm:
        return type(self)()

    def ask(self, kind: Any, name: str, advanced: bool = False, **options: Any) -> None:
        parameter = kind(name, say(name), **options)
        if advanced:
            parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(parameter)

    def ask_file(self, name: str, usual: str, advanced: bool = False, optional: bool = True) -> None:
        """Processing refuses a name that meets none of the filters."""
        self.ask(QgsProcessingParameterFile, name, advanced, fileFilter=f"{usual};;* (*)", optional=optional)

    def ask_choice(self, name: str, codes: Sequence[str], advanced: bool = False, default: str | None = None) -> None:
        """A blank code leaves it to the command."""
        self._codes[name] = codes
        options = [f"{say(f'{name}_{code}')} [{code}]" if code else say(f"{name}_") for code in codes]
        self.ask(
            QgsProcessingParameterEnum, name, advanced, options=options, defaultValue=codes.index(default or codes[0])
        )

    def prepareAlgorithm(self, parameters: Values, context: QgsProcessingContext, _: QgsProcessingFeedback) -> bool:
        """In the main thread. The answers are read here, and used in another."""
        self.values: Values = {}
        self.failure: QgsProcessingException | None = None
        try:
            for definition in self.parameterDefinitions():
                self.values[definition.name()] = self._value(definition, parameters, context)
            self.look(parameters, context)
        except QgsProcessingException as error:
            self.failure = error  # raised from here, its message would not reach a script
        return True

    def processAlgorithm(self, _: Values, __: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Values:
        if self.failure:
            raise self.failure
        try:
            return self.work(feedback)
        except Cancelled:
            feedback.pushWarning(say("cancelled"))
            return {}
        except OSError as error:
            raise QgsProcessingException(say("unwritable", path=error.filename, why=error.strerror)) from None

    def look(self, parameters: Values, context: QgsProcessingContext) -> None:
        """Take what else is needed from QGIS."""

    def work(self, feedback: QgsProcessingFeedback) -> Values:
        raise NotImplementedError

    def _value(self, definition: Any, parameters: Values, context: QgsProcessingContext) -> Any:
        name, kind = definition.name(), definition.type()
        if kind == "enum":
            return self._codes[name][self.parameterAsEnum(parameters, name, context)]
        if kind == "boolean":
            return self.parameterAsBoolean(parameters, name, context)
        if kind == "folderDestination":
            return self.parameterAsFileOutput(parameters, name, context)
        if kind in ("source", "raster", "point", "crs"):
            return None  # see ``look``
        text = self.parameterAsString(parameters, name, context).strip()
        if kind == "number":
            return self.parameterAsDouble(parameters, name, context) if text else None
        return text


class CommandAlgorithm(Algorithm):
    """One that runs the command into a folder, and shows what it wrote."""

    nested = False  # its results are in subfolders

    def ask_output(self, **options: Any) -> None:
        self.ask(QgsProcessingParameterBoolean, "OVERWRITE", True, defaultValue=False)
        self.ask(QgsProcessingParameterBoolean, "LOAD", True, defaultValue=True)
        self.ask(QgsProcessingParameterFolderDestination, "OUTPUT", **options)
        self.addOutput(QgsProcessingOutputString("VERDICT", say("VERDICT")))
        self.addOutput(QgsProcessingOutputNumber("EXIT_STATUS", say("EXIT_STATUS")))
        self.addOutput(QgsProcessingOutputHtml("REPORT", say("REPORT")))
        self.addOutput(QgsProcessingOutputVectorLayer("PIPES", say("layer_pipes")))
        self.addOutput(QgsProcessingOutputVectorLayer("NODES", say("layer_nodes")))

    def ask_language(self) -> None:
        self.ask_choice("LANGUAGE", LANGUAGES, True, language())

    def look(self, parameters: Values, context: QgsProcessingContext) -> None:
        self.result: Result | None = None
        self.project = context.project() or QgsProject.instance()
        self.folder = self.output_folder().absolute()
        self.layout = self.path("LAYOUT")
        self.open_files = OpenFiles(self.project, self.folder, self.layout, self.nested)
        command.require()

    def output_folder(self) -> Path:
        return Path(self.values["OUTPUT"] or self.parameterDefinition("OUTPUT").generateTemporaryDestination())

    def path(self, name: str) -> Path | None:
        """A layer's source stands for its file."""
        text = self.values.get(name)
        return Path(text.partition("|layername=")[0]).absolute() if text else None

    def options(self, *names: str) -> list[str]:
        """The command's options of the same names."""
        given = {f"--{name.lower()}": self.values.get(name) for name in names}
        return [flag if value is True else f"{flag}={value}" for flag, value in given.items() if value]

    def error_in_dialog(self, message: str) -> str:
        """The command's error, in terms of what this dialog asked for."""
        return message

    def text_in_dialog(self, text: str) -> str:
        """Likewise its verdict and warnings."""
        return text

    def run_command(self, arguments: Sequence[str], feedback: QgsProcessingFeedback) -> Values:
        try:
            with self.open_files.released():
                result = command.run([*arguments, *self.options("OVERWRITE")], self.folder, feedback)
        except command.Refused as error:
            raise QgsProcessingException(self.error_in_dialog(str(error))) from None
        result = self.result = replace(result, text=self.text_in_dialog(result.text))
        verdict = result.summary["verdict"]
        if verdict == "complies":
            feedback.pushInfo(result.text)
        elif verdict == "partly_verified":
            feedback.pushWarning(result.text)
        else:
            feedback.reportError(result.text)
        if self.key != "check" and is_temporary(self.folder):
            feedback.pushWarning(say("temporary"))
        outputs = {"VERDICT": verdict, "EXIT_STATUS": result.status, "REPORT": str(self.folder / "report.html")}
        if (network := self.mapped_folder(result) / "network.gpkg").is_file():
            outputs.update({name.upper(): f"{network}|layername={name}" for name in ("pipes", "nodes")})
        return {"OUTPUT": str(self.folder), **outputs}

    def postProcessAlgorithm(self, _: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Values:
        def load(result: Result) -> None:
            # Layers that are on the map already hold the new results, and must not keep the old verdict.
            wanted = self.values["LOAD"] or result_map.layers_in(self.project, self.mapped_folder(result))
            layers = self.show(result, feedback) if wanted else []
            for listener in listeners:
                listener(result, layers)

        if self.result:
            in_main_thread(partial(load, self.result))  # a step of a model ends in the model's thread
        return {}

    def mapped_folder(self, result: Result) -> Path:
        return result.folder

    def show(self, result: Result, feedback: QgsProcessingFeedback) -> list[QgsVectorLayer]:
        raise NotImplementedError
