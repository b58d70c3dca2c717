"""What QGIS loads: the Processing provider, and in the desktop a menu."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithms.checking import Check
from .algorithms.designing import Compare, Design, Rerun
from .algorithms.installing import Install
from .desktop import Desktop

_ICON = Path(__file__).with_name("icon.svg")


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "modelgen"

    def name(self) -> str:
        return "modelgen"

    def icon(self) -> QIcon:
        return QIcon(str(_ICON))

    def loadAlgorithms(self) -> None:
        for algorithm in (Design, Compare, Check, Rerun, Install):
            self.addAlgorithm(algorithm())


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.desktop: Desktop | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self.iface is not None:
            self.desktop = Desktop(self.iface, QIcon(str(_ICON)))

    def unload(self) -> None:
        if self.desktop:
            self.desktop.remove()
        if self.provider:
            QgsApplication.processingRegistry().removeProvider("modelgen")
        self.provider = self.desktop = None
