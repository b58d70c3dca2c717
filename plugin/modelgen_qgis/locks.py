"""The GeoPackages that QGIS has open while the command replaces them, which Windows would not allow."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from qgis.core import (
    QgsDataProvider,
    QgsMapLayer,
    QgsProcessingException,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QCoreApplication, QObject, pyqtSignal, pyqtSlot

from .words import say

_WAIT_S = 120


def file_of(layer: QgsMapLayer) -> Path | None:
    if layer.providerType() not in ("ogr", "gdal"):
        return None
    path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    return Path(path).resolve() if path else None


def point_at(layer: QgsVectorLayer, source: str, provider: str = "ogr") -> None:
    """The layer keeps its place in the legend, in print layouts and in map themes."""
    crs = layer.crs()
    layer.setDataSource(source, layer.name(), provider, QgsDataProvider.ProviderOptions())
    if not layer.crs().isValid():
        layer.setCrs(crs)
    layer.reload()  # for an open attribute table
    layer.triggerRepaint()


class _MainThread(QObject):
    """Only that thread may touch the project's layers."""

    _asked = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.moveToThread(QCoreApplication.instance().thread())
        self._asked.connect(self._do)

    @pyqtSlot(object)
    def _do(self, job: Callable[[], None]) -> None:
        job()

    def call(self, job: Callable[[], None]) -> None:
        done, errors = threading.Event(), list[Exception]()

        def guarded() -> None:
            try:
                job()
            except Exception as error:
                errors.append(error)
            done.set()

        self._asked.emit(guarded)
        if not done.wait(_WAIT_S):
            raise QgsProcessingException(say("busy"))
        if errors:
            raise errors[0]


@cache
def _main_thread() -> _MainThread:
    return _MainThread()


def in_main_thread(job: Callable[[], None]) -> None:
    _main_thread().call(job)


class OpenFiles:
    """The project's layers in a folder of results, and those of the layout to design from."""

    def __init__(self, project: QgsProject, folder: Path, layout: Path | None, nested: bool) -> None:
        self._project = project
        files = {id_: file for id_, layer in project.mapLayers().items() if (file := file_of(layer))}
        self.all = set(files.values())
        folder, layout = folder.resolve(), layout and layout.resolve()
        self._to_save = [id_ for id_, file in files.items() if file == layout]
        self._to_close = [
            id_
            for id_, file in files.items()
            if file != layout
            and folder in (file.parent, file.parent.parent if nested else None)
            and (file.name == "network.gpkg" or file.match("layout*.gpkg"))
        ]
        self._sources: dict[str, str] = {}

    @contextmanager
    def released(self) -> Iterator[None]:
        """The layout's edits are saved. The other layers are empty meanwhile, and come back however it ends."""
        if not (self._to_save or self._to_close):
            yield
            return
        try:
            in_main_thread(self._release)
            yield
        finally:
            in_main_thread(self._restore)

    def _layers(self, ids: list[str]) -> list[QgsVectorLayer]:
        return [layer for layer in map(self._project.mapLayer, ids) if isinstance(layer, QgsVectorLayer)]

    def _release(self) -> None:
        closing = self._layers(self._to_close)
        if edited := [layer.name() for layer in closing if layer.isModified()]:
            raise QgsProcessingException(say("unsaved", layer=edited[0]))
        for layer in self._layers(self._to_save):
            if layer.isModified() and not layer.commitChanges(False):
                raise QgsProcessingException(say("not_saved", layer=layer.name(), why=" ".join(layer.commitErrors())))
        for layer in closing:
            if layer.isEditable():
                layer.rollBack()
            self._sources[layer.id()] = layer.source()
            point_at(layer, QgsWkbTypes.displayString(layer.wkbType()) + "?crs=", "memory")
            layer.setReadOnly(True)

    def _restore(self) -> None:
        for layer in self._layers(list(self._sources)):
            layer.setReadOnly(False)
            point_at(layer, self._sources[layer.id()])
