"""The menu, the toolbar buttons and the messages over the map."""

from __future__ import annotations

import html
import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QAction, QFileDialog, QMessageBox, QProgressBar, QPushButton

from . import command, result_map
from .algorithms.base import listeners
from .command import Result
from .copies import is_temporary
from .locks import file_of
from .words import say

_MENU = "&modelgen"
_LEVELS = {"complies": Qgis.MessageLevel.Success, "partly_verified": Qgis.MessageLevel.Warning}


class _Feedback(QgsProcessingFeedback):
    step = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.errors: list[str] = []

    def setProgressText(self, text: str) -> None:
        self.step.emit(text)

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.errors.append(error)


class Desktop:
    def __init__(self, iface: Any, icon: QIcon) -> None:
        self.iface = iface
        self.running: tuple[Any, ...] | None = None  # a task, and what must outlive it
        self.message: Any = None
        self.actions: dict[str, QAction] = {}
        theme = QgsApplication.getThemeIcon
        entries: list[tuple[str, Callable[[], None], QIcon | None]] = [
            ("design", partial(self.open_dialog, "design"), icon),
            ("compare", partial(self.open_dialog, "compare"), None),
            ("check", partial(self.open_dialog, "check"), None),
            ("rerun", partial(self.open_dialog, "rerun"), None),
            ("edit_layout", self.edit_layout, theme("/mActionVertexTool.svg")),
            ("design_again", self.design_again, theme("/mActionStart.svg")),
            ("open_report", self.open_report, None),
            ("install", partial(self.open_dialog, "install"), None),
            ("locate", self.locate, None),
        ]
        for name, slot, picture in entries:
            asks = isinstance(slot, partial) or name == "locate"
            action = self.actions[name] = QAction(picture or QIcon(), say(name) + "…" * asks)
            action.setObjectName(f"modelgen_{name}")
            action.triggered.connect(lambda _=False, slot=slot: slot())
            iface.addPluginToMenu(_MENU, action)
            if picture:
                iface.addToolBarIcon(action)
        listeners.append(self.announce)
        QgsProject.instance().readProject.connect(self._opened)

    def remove(self) -> None:
        listeners.remove(self.announce)
        QgsProject.instance().readProject.disconnect(self._opened)
        if self.running:
            self.running[0].cancel()
        for action in self.actions.values():
            self.iface.removePluginMenu(_MENU, action)
            self.iface.removeToolBarIcon(action)

    def open_dialog(self, name: str) -> None:
        if name == "install" or self._has_command():
            from qgis import processing

            if hasattr(processing, "execAlgorithmDialog"):
                processing.execAlgorithmDialog(f"modelgen:{name}")
            else:
                self._complain(say("no_processing"))

    def locate(self) -> None:
        path, _ = QFileDialog.getOpenFileName(self.iface.mainWindow(), say("locate"), "", "modelgen (modelgen*)")
        if path:
            command.remember(Path(path))

    def edit_layout(self) -> None:
        layers = self._layout()
        project = QgsProject.instance()
        for layer in layers:
            project.layerTreeRoot().findLayer(layer.id()).setItemVisibilityCheckedParentRecursive(True)
            layer.startEditing()
        if layers:
            snapping = project.snappingConfig()
            snapping.setEnabled(True)
            project.setSnappingConfig(snapping)
            self.iface.setActiveLayer(layers[0])
            self.iface.actionVertexTool().trigger()

    def design_again(self) -> None:
        """With no dialog. The algorithm saves the edits."""
        if self.running or not (layers := self._layout()) or not self._has_command():
            return
        layout = file_of(layers[0])
        assert layout
        parameters = json.loads(layers[0].customProperty(result_map.AGAIN))
        project = (layout.parent / parameters["PROJECT"]).resolve()
        parameters.update(PROJECT=str(project), LAYOUT=str(layout), OUTPUT=str(layout.parent))
        self._start(parameters)

    def open_report(self) -> None:
        if folder := self._folder(result_map.layers_in(QgsProject.instance())):
            _open(folder / "report.html")

    def announce(self, result: Result, layers: list[QgsVectorLayer]) -> None:
        """It stays until it is closed or the next result comes."""
        verdict = result.summary["verdict"]
        lines = [result.summary.get("recommendation"), *result.summary.get("reasons", [])[:1]]
        if verdict == "partly_verified":
            lines += result.summary.get("gaps", [])[:1]
        for part in ("connection", "changes"):
            lines += result.summary.get(part, {}).get("text", [])[:1]
        if is_temporary(result.folder) and "name" in result.summary:
            lines.append(say("temporary"))
        buttons = {
            "details": partial(self._tell, result.text),
            "open_report": partial(_open, result.folder / "report.html"),
        }
        level = _LEVELS.get(verdict, Qgis.MessageLevel.Critical)
        self._show(say(verdict), " ".join(filter(None, lines)), level, buttons)
        self._bring_into_view(layers)

    def _opened(self, *_: object) -> None:
        result_map.renew_verdicts(QgsProject.instance())

    def _start(self, parameters: dict[str, Any]) -> None:
        context, feedback = QgsProcessingContext(), _Feedback()
        context.setProject(QgsProject.instance())
        algorithm = QgsApplication.processingRegistry().algorithmById("modelgen:rerun")
        task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
        self.running = task, context, feedback
        bar = QProgressBar()
        bar.setMaximumWidth(160)
        item = self._show("modelgen", say("design_again"), Qgis.MessageLevel.Info, {"cancel": feedback.cancel}, bar)
        feedback.progressChanged.connect(lambda done: self.message is item and bar.setValue(int(done)))
        feedback.step.connect(lambda text: self.message is item and item.setText(html.escape(text)))

        def finish(succeeded: bool, _: object) -> None:
            self.running = None
            if self.message is item:
                self._clear()
            if not succeeded and not feedback.isCanceled():
                self._refused("\n".join(feedback.errors), parameters)

        task.executed.connect(finish)
        QgsApplication.taskManager().addTask(task)

    def _refused(self, message: str, parameters: dict[str, Any]) -> None:
        """An edited drawing or workbook stops the command, and this action has no dialog to say otherwise in."""
        if "--overwrite" not in message or parameters.get("OVERWRITE"):
            self._complain(message)
        elif self._choose(message.removesuffix(say("flags")), "OVERWRITE"):
            self._start({**parameters, "OVERWRITE": True})

    def _has_command(self) -> bool:
        try:
            if command.find():
                return True
        except QgsProcessingException as error:
            self._complain(str(error))
            return False
        choice = self._choose(say("offer"), "install", "locate")
        if choice:
            self.actions[choice].trigger()
        return bool(choice and command.find())

    def _layout(self) -> list[QgsVectorLayer]:
        project = QgsProject.instance()
        layers = [layer for layer in result_map.layers_in(project) if layer.customProperty(result_map.AGAIN)]
        folder = self._folder([layer for layer in layers if layer.isModified()] or layers)
        return [layer for layer in layers if folder and result_map.folder_of(layer) == folder]

    def _folder(self, layers: list[QgsVectorLayer]) -> Path | None:
        """That of the active layer, or the only one."""
        folders = {result_map.folder_of(layer) for layer in layers} - {None}
        active = self.iface.activeLayer()
        if active and result_map.folder_of(active) in folders:
            return result_map.folder_of(active)
        if len(folders) == 1:
            return folders.pop()
        self._complain(say("which_result" if folders else "no_result"))
        return None

    def _bring_into_view(self, layers: list[QgsVectorLayer]) -> None:
        canvas = self.iface.mapCanvas()
        for layer in layers:
            if layer.customProperty(result_map.ROLE) == "pipes":
                extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
                if not canvas.extent().intersects(extent):
                    canvas.setExtent(extent.scaled(1.1))
                    canvas.refresh()

    def _show(self, title: str, text: str, level: Any, buttons: dict[str, Any], extra: Any = None) -> Any:
        self._clear()
        item = self.message = self.iface.messageBar().createMessage(title, html.escape(text))
        if extra is not None:
            item.layout().addWidget(extra)
        for name, slot in buttons.items():
            button = QPushButton(say(name))
            button.clicked.connect(lambda _=False, slot=slot: slot())
            item.layout().addWidget(button)
        item.destroyed.connect(lambda: self._forget(item))
        self.iface.messageBar().pushWidget(item, level, 0)
        return item

    def _forget(self, item: Any) -> None:
        if self.message is item:
            self.message = None

    def _clear(self) -> None:
        message, self.message = self.message, None
        if message is not None:
            self.iface.messageBar().popWidget(message)

    def _box(self, icon: Any, text: str) -> QMessageBox:
        box = QMessageBox(self.iface.mainWindow())
        box.setWindowTitle("modelgen")
        box.setIcon(icon)
        box.setText("<p>" + html.escape(text.strip()).replace("\n", "<br>") + "</p>")  # users' text stays text
        return box

    def _tell(self, text: str) -> None:
        self._box(QMessageBox.Icon.Information, text).exec()

    def _complain(self, text: str) -> None:
        self._box(QMessageBox.Icon.Warning, text).exec()

    def _choose(self, question: str, *names: str) -> str | None:
        box = self._box(QMessageBox.Icon.Question, question)
        buttons = {box.addButton(say(name), QMessageBox.ButtonRole.AcceptRole): name for name in names}
        box.addButton(QMessageBox.StandardButton.Cancel)
        box.exec()
        return buttons.get(box.clickedButton())


def _open(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))
