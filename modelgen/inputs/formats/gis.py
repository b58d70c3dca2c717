"""GeoPackage, shapefile and GeoJSON, through GDAL."""

import json
import shutil
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import shapely

from modelgen.domain.gdal_files import raw_layer, spatial_layers
from modelgen.errors import InputError
from modelgen.inputs import limits
from modelgen.inputs.formats.archives import unzipped
from modelgen.inputs.formats.crs import file_crs
from modelgen.inputs.formats.files import read_bytes, read_text
from modelgen.inputs.formats.layers import Layer
from modelgen.messages import msg
from modelgen.messages.causes import cause
from modelgen.scratch import scratch_folder

_SIGNATURES = {".shp": b"\0\0\x27\x0a", ".gpkg": b"SQLite format 3\0"}
_SPATIALITE_OWN = ("SpatialIndex", "ElementaryGeometries", "KNN", "KNN2")
_PARTS = {".shp": (".shp", ".shx", ".dbf", ".prj", ".cpg"), ".gpkg": (".gpkg", ".gpkg-wal")}


def names(path: Path) -> list[str]:
    if path.suffix.lower() == ".zip":
        with unzipped(path, _PARTS[".shp"]) as files:
            return list(_shapefiles(path, files))
    with gdal_errors(path), _openable(path) as name:
        found = spatial_layers(name)
    return [path.stem] if found == ["layer"] and path.suffix.lower() != ".gpkg" else found  # a copy's name


def read(path: Path, layer: str) -> Layer:
    if path.suffix.lower() == ".zip":
        with unzipped(path, _PARTS[".shp"]) as files, gdal_errors(path):
            try:
                with _openable(_shapefiles(path, files)[layer]) as name:
                    return gdal_layer(path, name, None)
            except InputError as error:
                raise InputError(path, layer, error.problem) from None
    with gdal_errors(path), _openable(path) as name:
        return gdal_layer(path, name, layer if path.suffix.lower() == ".gpkg" else None)


def _shapefiles(path: Path, files: dict[str, Path]) -> dict[str, Path]:
    found = {name: file for name, file in files.items() if file.suffix == ".shp"}
    if not found:
        raise InputError(path, None, msg("input.zip_contents"))
    short = {file.stem: file for file in found.values()}
    return short if len(short) == len(found) else {name[:-4]: file for name, file in found.items()}


def gdal_layer(path: Path, name: str, layer: str | None, **options: str) -> Layer:
    raw = raw_layer(name, layer, options)
    if raw.wkb is None:
        raise InputError(path, layer, msg("input.empty_layer"))
    limits.check(path, "features", len(raw.wkb))
    return Layer(path, file_crs(raw.crs), shapely.from_wkb(raw.wkb, on_invalid="fix"), raw.columns)


@contextmanager
def gdal_errors(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # remarks on what was repaired
            yield
    except (ValueError, OSError, RuntimeError, LookupError, sqlite3.Error) as error:  # GDAL's are RuntimeErrors
        raise InputError(path, None, msg("input.vector_unreadable", reason=cause(error))) from None


@contextmanager
def _openable(path: Path) -> Iterator[str]:
    """A name that GDAL can open without writing beside the file or following it elsewhere."""
    head, suffix = read_bytes(path, 32), path.suffix.lower()
    # GDAL goes by content, and some of its formats are links to other places.
    if not head.startswith(_SIGNATURES.get(suffix, b"")):
        raise InputError(path, None, msg("input.vector_format"))
    if suffix == ".shp":
        _require_whole_shapefile(path, head)
    if suffix == ".gpkg":
        _require_own_tables(path)
    logged = suffix == ".gpkg" and head[18:19] == b"\2"  # SQLite would leave -wal and -shm files
    misread = set("!;?#") & set(str(path.resolve()))  # pyogrio parses the path as a URL
    if suffix in _SIGNATURES and not logged and not misread:
        yield str(path.resolve())
        return
    with scratch_folder() as folder:
        copy = folder / f"layer{suffix}"
        if suffix in _SIGNATURES:
            for file in path.parent.iterdir():
                if file.stem == path.stem and file.suffix.lower() in _PARTS[suffix]:
                    shutil.copyfile(file, copy.with_suffix(file.suffix.lower()))
        else:
            copy.write_text(_geojson(path), encoding="utf-8")
        yield str(copy)


def _require_whole_shapefile(path: Path, head: bytes) -> None:
    for part in (".shx", ".dbf"):
        if not (path.with_suffix(part).exists() or path.with_suffix(part.upper()).exists()):
            raise InputError(path, None, msg("input.shapefile_part", name=path.with_suffix(part).name))
    # GDAL would read the features past the cut as having no geometry.
    if path.stat().st_size < 2 * int.from_bytes(head[24:28], "big"):
        raise InputError(path, None, msg("input.vector_unreadable", reason=msg("input.cut_short")))


def _require_own_tables(path: Path) -> None:
    """A virtual table such as VirtualOGR or VirtualShape stands for another file."""
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as database:
        query = "SELECT name FROM sqlite_master WHERE sql LIKE 'CREATE VIRTUAL%USING%Virtual%'"
        if linked := [name for (name,) in database.execute(query) if name not in _SPATIALITE_OWN]:
            raise InputError(path, linked[0], msg("input.links_elsewhere"))


def _geojson(path: Path) -> str:
    def no_links(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        # A geometry may have a CRS of its own, and GDAL ignores the case of keys.
        for crs in (value for key, value in pairs if key.lower() == "crs" and isinstance(value, dict)):
            if any(k.lower() == "type" and str(v).lower().startswith(("link", "url")) for k, v in crs.items()):
                raise InputError(path, "crs", msg("input.not_local", given=crs.get("properties")))
        return dict(pairs)

    text = read_text(path)
    data = json.loads(text, object_pairs_hook=no_links)
    if not isinstance(data, dict) or data.get("type") not in ("FeatureCollection", "Feature"):
        raise InputError(path, None, msg("input.vector_format"))
    return text.replace("<", "\\u003c")  # GDAL would take XML inside a string for a format of its own
