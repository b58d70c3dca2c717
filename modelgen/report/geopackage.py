"""What network.gpkg and layout.gpkg hold: tables with their geometry, and the styles that QGIS opens them with."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from modelgen.domain.columns import (
    FLAG,
    Column,
    Decimals,
)
from modelgen.domain.gdal_files import RawLayer
from modelgen.domain.layout import Layout
from modelgen.domain.layout_writing import raw_layers
from modelgen.domain.outcome import Outcome
from modelgen.messages import Language
from modelgen.report.map_layers import Layer, design_layers
from modelgen.report.qgis_styles import design_style, layout_styles
from modelgen.report.sheet import Sheet, make_sheet

# The table in which QGIS looks for styles. Each row stands for a layer's name and its QML.
_STYLES: list[Column[tuple[str, str]]] = [
    Column("f_table_catalog", lambda _: ""),
    Column("f_table_schema", lambda _: ""),
    Column("f_table_name", lambda style: style[0]),
    Column("f_geometry_column", lambda _: "geom"),
    Column("styleName", lambda style: style[0]),
    Column("styleQML", lambda style: style[1]),
    Column("styleSLD", lambda _: ""),
    Column("useAsDefault", lambda _: True, FLAG),
    Column("description", lambda _: ""),
    Column("owner", lambda _: ""),
    Column("ui", lambda _: ""),
    Column("update_time", lambda _: "2000-01-01T00:00:00Z"),  # QGIS loads nothing without it, and the newest first
]


def network_package(outcome: Outcome, sheets: Mapping[str, Sheet], language: Language) -> list[RawLayer]:
    layers = design_layers(outcome, sheets, language)
    return styled(layers, outcome.project.crs, {sheet.name: design_style(sheet, language) for sheet, _, _ in layers})


def layout_package(layout: Layout, language: Language) -> list[RawLayer]:
    """With QGIS's styles and forms."""
    return [*raw_layers(layout), _styles(layout_styles(language))]


def styled(layers: list[Layer], crs: str | None, styles: Mapping[str, str]) -> list[RawLayer]:
    drawn = [RawLayer(sheet.name, _fields(sheet), shape, np.array(wkb, object), crs) for sheet, shape, wkb in layers]
    return [*drawn, _styles(styles)]


def _fields(sheet: Sheet) -> dict[str, NDArray[Any]]:
    return {column.name: _field(column.places, cells) for column, cells in zip(sheet.columns, sheet.cells, strict=True)}


def _field(places: Decimals, cells: Sequence[Any]) -> NDArray[Any]:
    """An empty column keeps the type that it would have with values."""
    known = [cell for cell in cells if cell is not None]
    if not (places.shown is not None or (known and not isinstance(known[0], str))):
        return np.array(cells, dtype=object)
    if places.stored == 0 and len(known) == len(cells):  # an integer array cannot hold a blank
        return np.array(cells, dtype=np.int32)
    return np.array(cells, dtype=np.float64)


def _styles(styles: Mapping[str, str]) -> RawLayer:
    return RawLayer("layer_styles", _fields(make_sheet("layer_styles", "", _STYLES, styles.items(), "en")))
