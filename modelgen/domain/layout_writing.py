"""Writing a layout's GeoPackage."""

import os
import shutil
import warnings
from pathlib import Path

import shapely
from pyogrio import raw
from pyogrio.errors import DataLayerError, DataSourceError

from modelgen.domain.layout import Layout
from modelgen.domain.layout_layers import Features, lateral_layer, node_layer, pipe_layer
from modelgen.domain.layout_original import METADATA_KEY, Original
from modelgen.errors import InputError
from modelgen.messages import msg
from modelgen.messages.causes import cause
from modelgen.scratch import scratch_folder, unwritable

_SIDE_FILES = ("-wal", "-shm", "-journal")


def write_layout(layout: Layout, path: Path) -> Path:
    """See :meth:`Layout.write`."""
    try:
        # Not beside the target, whose path pyogrio would parse as a URL.
        with scratch_folder() as folder:
            draft = folder / "layout.gpkg"
            _add(draft, node_layer(layout), {METADATA_KEY: Original.of(layout).to_json()})
            _add(draft, pipe_layer(layout))
            if layout.laterals:
                _add(draft, lateral_layer(layout))
            try:
                _put_in_place(draft, path)
            except OSError as error:
                raise unwritable(path, error) from error
    except (OSError, DataSourceError, DataLayerError) as error:
        raise InputError(path, None, msg("output.unwritable", why=cause(error))) from error
    return path


def _add(path: Path, layer: Features, metadata: dict[str, str] | None = None) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="'crs' was not provided")  # local and schematic plans have none
        raw.write(
            str(path),
            None if layer.geometries is None else shapely.to_wkb(layer.geometries),
            list(layer.columns.values()),
            list(layer.columns),
            layer=layer.name,
            driver="GPKG",
            geometry_type=layer.shape,
            crs=layer.crs,
            dataset_metadata=metadata,
            dataset_options={"VERSION": "1.2"},  # older QGIS warns about anything later
        )


def _put_in_place(draft: Path, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    beside = path.parent / f".{path.name}.{os.getpid()}"  # a rename is whole only within one disk
    try:
        shutil.copyfile(draft, beside)
        beside.replace(path)
    finally:
        beside.unlink(missing_ok=True)
    # SQLite would apply the old file's log to the new one.
    for ending in _SIDE_FILES:
        Path(f"{path}{ending}").unlink(missing_ok=True)
