"""network.gpkg: the tables with their geometry, and the styles that QGIS opens them with."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyogrio import get_gdal_config_option, raw, set_gdal_config_options

from modelgen.domain.columns import (
    FLAG,
    Column,
    Decimals,
)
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


def write_geopackage(outcome: Outcome, sheets: Mapping[str, Sheet], path: Path, language: Language) -> None:
    layers = design_layers(outcome, sheets, language)
    styles = {sheet.name: design_style(sheet, language) for sheet, _, _ in layers}
    write_layers(path, layers, outcome.project.crs, styles)


def write_layers(path: Path, layers: list[Layer], crs: str | None, styles: Mapping[str, str]) -> None:
    with warnings.catch_warnings(), _unjournalled():
        # Local and schematic coordinates have no CRS on purpose.
        warnings.filterwarnings("ignore", message="'crs' was not provided")
        for sheet, shape, geometry in layers:
            _write(path, sheet, np.array(geometry, dtype=object), shape, crs)
        _write(path, _styles(styles), None, None, None)


def style_layout(path: Path, language: Language) -> None:
    """Add QGIS styles and forms to a layout file that has just been written."""
    with _unjournalled():
        _write(path, _styles(layout_styles(language)), None, None, None)


@contextmanager
def _unjournalled() -> Iterator[None]:
    """SQLite would spend half the time guarding a scratch file against a power cut."""
    options = {"OGR_SQLITE_SYNCHRONOUS": "OFF", "OGR_SQLITE_JOURNAL": "MEMORY"}
    before = {name: get_gdal_config_option(name) for name in options}
    set_gdal_config_options(options)
    try:
        yield
    finally:
        set_gdal_config_options(before)


def _write(path: Path, sheet: Sheet, geometry: NDArray[Any] | None, shape: str | None, crs: str | None) -> None:
    raw.write(
        str(path),
        geometry,
        [_field(column.places, sheet.column(column.name)) for column in sheet.columns],
        sheet.names,
        layer=sheet.name,
        driver="GPKG",
        geometry_type=shape,
        crs=crs,
        promote_to_multi=shape == "MultiPolygon",
        dataset_options={"VERSION": "1.2"},  # older QGIS warns about anything later
    )


def _field(places: Decimals, cells: Sequence[Any]) -> NDArray[Any]:
    """An empty column keeps the type that it would have with values."""
    known = [cell for cell in cells if cell is not None]
    if not (places.shown is not None or (known and not isinstance(known[0], str))):
        return np.array(cells, dtype=object)
    if places.stored == 0 and len(known) == len(cells):  # an integer array cannot hold a blank
        return np.array(cells, dtype=np.int32)
    return np.array(cells, dtype=np.float64)


def _styles(styles: Mapping[str, str]) -> Sheet:
    return make_sheet("layer_styles", "", _STYLES, styles.items(), "en")
