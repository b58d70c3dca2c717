"""Writing a layout's GeoPackage."""

import os
import shutil
from dataclasses import replace
from pathlib import Path

from modelgen.domain.gdal_files import RawLayer, writing_package
from modelgen.domain.layout import Layout
from modelgen.domain.layout_layers import lateral_layer, node_layer, pipe_layer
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
            writing_package(draft, raw_layers(layout))()
            try:
                _put_in_place(draft, path)
            except OSError as error:
                raise unwritable(path, error) from error
    except (OSError, RuntimeError) as error:  # GDAL's are RuntimeErrors
        raise InputError(path, None, msg("output.unwritable", why=cause(error))) from error
    return path


def raw_layers(layout: Layout) -> list[RawLayer]:
    nodes = replace(node_layer(layout), metadata={METADATA_KEY: Original.of(layout).to_json()})
    return [nodes, pipe_layer(layout), *([lateral_layer(layout)] if layout.laterals else [])]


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
