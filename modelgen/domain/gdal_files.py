"""Layers to and from GDAL, as plain arrays.

Where there is a helper it makes these calls, so that one core loads and runs GDAL while the other designs.
"""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from modelgen.messages.causes import loading_libraries
from modelgen.processes.helper import for_helper

# SQLite would spend half the time guarding a scratch file against a power cut.
_UNJOURNALLED = {"OGR_SQLITE_SYNCHRONOUS": "OFF", "OGR_SQLITE_JOURNAL": "MEMORY"}


@dataclass(frozen=True, slots=True)
class RawLayer:
    name: str
    columns: dict[str, NDArray[Any]]
    shape: str | None = None  # None in a layer of attributes only
    wkb: NDArray[Any] | None = None
    crs: str | None = None
    metadata: dict[str, str] | None = None  # of the whole file


def spatial_layers(file: str) -> list[str]:
    """The names of those that have geometry."""
    return for_helper(_spatial_layers, file)()


def raw_layer(file: str, name: str | None, options: Mapping[str, str]) -> RawLayer:
    """The layer of that name, or else the first."""
    return for_helper(_read, file, name, options)()


def writing_package(path: Path, layers: Sequence[RawLayer]) -> Callable[[], None]:
    """Begin a GeoPackage in a scratch folder. Call the result to finish it."""
    return for_helper(_write, path, layers)


@loading_libraries()
def _spatial_layers(file: str) -> list[str]:
    from pyogrio import list_layers

    with warnings.catch_warnings(action="ignore"):
        return [str(name) for name, geometry in list_layers(file) if geometry]


@loading_libraries()
def _read(file: str, name: str | None, options: Mapping[str, str]) -> RawLayer:
    from pyogrio import raw

    with warnings.catch_warnings(action="ignore"):  # GDAL's remarks on what it repaired
        meta, _, wkb, columns = raw.read(file, layer=name, datetime_as_string=True, **options)
    fields = dict(zip(meta["fields"], columns, strict=True))
    return RawLayer(name or "", fields, meta["geometry_type"], wkb, meta["crs"])


@loading_libraries()
def _write(path: Path, layers: Sequence[RawLayer]) -> None:
    from pyogrio import get_gdal_config_option, raw, set_gdal_config_options

    path.unlink(missing_ok=True)  # a helper may have died halfway
    before = {name: get_gdal_config_option(name) for name in _UNJOURNALLED}
    set_gdal_config_options(_UNJOURNALLED)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message="'crs' was not provided")  # local and schematic plans have none
            for layer in layers:
                raw.write(
                    str(path),
                    layer.wkb,
                    list(layer.columns.values()),
                    list(layer.columns),
                    layer=layer.name,
                    driver="GPKG",
                    geometry_type=layer.shape,
                    crs=layer.crs,
                    promote_to_multi=layer.shape == "MultiPolygon",
                    dataset_metadata=layer.metadata,
                    dataset_options={"VERSION": "1.2"},  # older QGIS warns about anything later
                )
    finally:
        set_gdal_config_options(before)
