"""A folder of results as a group of layers. Their styles come with the files."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from osgeo import ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsProject,
    QgsVectorLayer,
)

from .command import read_summary
from .locks import file_of, point_at
from .words import say

ROLE, AGAIN = "modelgen/role", "modelgen/again"  # custom properties, which are saved with the QGIS project
_MARK = " · "  # after the verdict in a group's name
_LAYOUT = ("nodes", "pipes")
# From the top of the legend.
_RESULTS = (
    *("findings", "warnings", "nodes", "fittings", "links", "pipes"),
    *("connections", "laterals", "keep_out", "streets", "parcels"),
)


def show(
    project: QgsProject,
    folder: Path,
    title: str,
    layout: Path | None = None,
    again: Mapping[str, Any] | None = None,
    crs: QgsCoordinateReferenceSystem | None = None,
) -> list[QgsVectorLayer]:
    """The layers of an earlier run in that folder are brought up to date. ``crs`` is for files that have none."""
    earlier = {layer.customProperty(ROLE): layer for layer in layers_in(project, folder)}
    wanted = {f"layout_{name}": f"{layout}|layername={name}" for name in _LAYOUT if layout}
    network = folder / "network.gpkg"
    filled = _filled(network)
    wanted.update({name: f"{network}|layername={name}" for name in _RESULTS if name in filled})
    group = _group(project, list(earlier.values())) or project.layerTreeRoot().insertGroup(0, title)
    _name(group, folder, title)
    group.setCustomProperty(ROLE, "results")
    project.removeMapLayers([old.id() for role, old in earlier.items() if role not in wanted and not old.isModified()])
    shown = []
    for at, (role, source) in enumerate(wanted.items()):
        layer = earlier.get(role)
        if layer is None:
            options = QgsVectorLayer.LayerOptions(project.transformContext())
            options.skipCrsValidation = True
            layer = QgsVectorLayer(source, say(f"layer_{role}"), "ogr", options)
            layer.setCustomProperty(ROLE, role)
            project.addMapLayer(layer, False)
            node = QgsLayerTreeLayer(layer)
            node.setExpanded(role in ("findings", "nodes", "pipes"))
            node.setItemVisibilityChecked(not role.startswith("layout_") and role != "warnings")
            group.insertChildNode(min(at, len(group.children())), node)
        elif not layer.isModified():  # or the user has gone on editing meanwhile
            _refresh(layer, source)
        if role.startswith("layout_"):
            layer.setLabelsEnabled(False)  # the results beneath have the same
            layer.setCustomProperty(AGAIN, json.dumps(again))
        if crs is not None:
            layer.setCrs(crs)
        shown.append(layer)
    if not group.children():
        group.parent().removeChildNode(group)
    return shown


def renew_verdicts(project: QgsProject) -> None:
    """The results may have been written again since the QGIS project was saved."""
    for layer in layers_in(project):
        if (group := _group(project, [layer])) and (folder := folder_of(layer)):
            verdict, mark, title = group.name().partition(_MARK)
            if mark and verdict.isupper():
                _name(group, folder, title)


def layers_in(project: QgsProject, folder: Path | None = None) -> list[QgsVectorLayer]:
    """Those that were loaded here, in the order of the legend."""
    return [
        layer
        for layer in (node.layer() for node in project.layerTreeRoot().findLayers())
        if layer and layer.customProperty(ROLE) and (folder is None or folder_of(layer) == folder.resolve())
    ]


def folder_of(layer: QgsVectorLayer) -> Path | None:
    file = file_of(layer)
    return file.parent if file else None


def whole_layout(folder: Path, given: Path | None) -> Path | None:
    """The one to edit next. The command writes another only if it added to the one that it was given."""
    files = json.loads((folder / ".modelgen.json").read_text(encoding="utf-8"))["files"]
    layouts = [folder / name for name in files if "/" not in name and Path(name).match("layout*.gpkg")]
    layouts.sort(key=lambda path: bool(given and path.resolve() == given.resolve()))
    if not layouts and given and given.resolve().parent == folder.resolve():
        return given
    return layouts[0] if layouts else None


def _name(group: QgsLayerTreeGroup, folder: Path, title: str) -> None:
    group.setName(say(read_summary(folder).get("verdict", "not_verified")) + _MARK + title)


def _refresh(layer: QgsVectorLayer, source: str) -> None:
    if editing := layer.isEditable():
        if file_of(layer) == Path(source.rpartition("|")[0]).resolve():
            return
        layer.rollBack()
    point_at(layer, source)
    layer.loadDefaultStyle()
    layer.emitStyleChanged()
    if editing:
        layer.startEditing()


def _group(project: QgsProject, layers: list[QgsVectorLayer]) -> QgsLayerTreeGroup | None:
    root = project.layerTreeRoot()
    parents = (root.findLayer(layer.id()).parent() for layer in layers)
    return next((group for group in parents if group.parent() and group.customProperty(ROLE)), None)


def _filled(path: Path) -> set[str]:
    package = ogr.Open(str(path)) if path.is_file() else None
    return {layer.GetName() for layer in package or () if layer.GetFeatureCount()}
