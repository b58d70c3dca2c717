"""One layer of a GIS file, as arrays."""

import json
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from numpy.typing import NDArray
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS

from modelgen.domain.site import Floats
from modelgen.errors import InputError
from modelgen.inputs.crs import WGS84, file_crs, looks_like_degrees, transform
from modelgen.inputs.files import folded, read_bytes, read_text
from modelgen.inputs.project_file import Source
from modelgen.inputs.reading import Reading, some
from modelgen.inputs.values import as_number, decimal_marks
from modelgen.messages import Message, msg

Geometries = NDArray[np.object_]

SUFFIXES = (".gpkg", ".shp", ".geojson", ".json")
_SIGNATURES = {".shp": b"\0\0\x27\x0a", ".gpkg": b"SQLite format 3\0"}
_PARTS = {".shp": (".shp", ".shx", ".dbf", ".prj", ".cpg"), ".gpkg": (".gpkg", ".gpkg-wal")}


@dataclass(frozen=True, slots=True)
class Layer:
    path: Path
    crs: CRS | None
    geometries: Geometries  # one for each feature; None where it has none
    fields: dict[str, NDArray[Any]]

    def error(self, feature: int, field: str, problem: Message) -> InputError:
        return InputError(self.path, msg("input.feature", number=feature + 1, field=field), problem)

    def find(self, name: str) -> list[Any] | None:
        """An attribute's values, whatever the case and accents of its name."""
        matches = [name] if name in self.fields else [f for f in self.fields if folded(f) == folded(name)]
        return list(self.fields[matches[0]].tolist()) if matches else None

    def values(self, name: str | None) -> list[Any]:
        """All None when the project names no attribute."""
        values = [None] * len(self.geometries) if name is None else self.find(name)
        if values is None:
            known = some(list(self.fields), 40) or "—"
            raise InputError(self.path, None, msg("input.no_field", name=name, known=known))
        return values

    def numbers(self, name: str | None, *, signed: bool = False) -> list[float | None]:
        values = self.values(name)
        marks = decimal_marks(values)
        mark = marks.pop() if len(marks) == 1 else None
        numbers = []
        for feature, value in enumerate(values):
            try:
                number = as_number(value, mark)
            except ValueError as error:
                raise self.error(feature, name or "", error.args[0]) from None
            if number is not None and number < 0 and not signed:
                raise self.error(feature, name or "", msg("input.out_of_range", given=number, limit="≥ 0"))
            numbers.append(number)
        return numbers

    def to(self, crs: CRS | None, reading: Reading) -> "Layer":
        """The layer in the working CRS. Z is kept as it is."""
        if self.crs is None and crs is not None:
            reading.warn(msg("input.crs_assumed", file=self.path.name, crs=crs.name))
        move = transform(self.crs, crs)

        def apply(xyz: Floats) -> Floats:
            xy = np.column_stack(move(xyz[:, 0], xyz[:, 1]))
            if not (np.abs(xy) < 1e9).all():
                raise InputError(self.path, None, msg("input.crs_wrong"))
            return np.column_stack([xy, xyz[:, 2]])

        return replace(self, crs=crs, geometries=shapely.transform(self.geometries, apply, include_z=True))


def read_layer(path: Path, source: Source, reading: Reading) -> Layer:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(path, None, msg("input.vector_format"))
    try:
        with _openable(path) as name, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's remarks on what it repaired
            layer = _layer_name(path, name, source.layer)
            meta, _, wkb, columns = pyogrio.raw.read(name, layer=layer, datetime_as_string=True)
            geometries = shapely.from_wkb(wkb, on_invalid="fix")
    except (DataSourceError, DataLayerError, ValueError, OSError, NotImplementedError) as error:
        raise InputError(path, None, msg("input.vector_unreadable", reason=str(error)[:200])) from None
    xy, owner = shapely.get_coordinates(geometries, return_index=True)
    usable = (np.abs(xy) < 1e30).all(axis=1)
    geometries[owner[~usable]] = None
    geometries[shapely.is_empty(geometries)] = None
    if shapely.is_missing(geometries).all():
        raise InputError(path, source.layer, msg("input.empty_layer"))
    crs = _believable(file_crs(meta["crs"]), xy[usable], path, reading)
    return Layer(path, crs, geometries, dict(zip(meta["fields"], columns, strict=True)))


def _believable(crs: CRS | None, xy: Floats, path: Path, reading: Reading) -> CRS | None:
    if crs is not None and crs.is_geographic:
        # GeoJSON with no "crs" claims degrees, whatever it holds.
        return crs if (np.abs(np.median(xy, axis=0)) <= (360, 180)).all() else None
    if looks_like_degrees(xy):
        reading.warn(msg("input.crs_assumed", file=path.name, crs=WGS84.name))
        return WGS84
    return crs


@contextmanager
def _openable(path: Path) -> Iterator[str]:
    """A name that GDAL can open without writing beside the file or following it elsewhere."""
    head, suffix = read_bytes(path, 32), path.suffix.lower()
    # GDAL goes by content, and some of its formats are links to other places.
    if not head.startswith(_SIGNATURES.get(suffix, b"")):
        raise InputError(path, None, msg("input.vector_format"))
    if suffix == ".shp":
        _require_whole_shapefile(path, head)
    logged = suffix == ".gpkg" and head[18:19] == b"\2"  # SQLite would leave -wal and -shm files
    misread = set("!;?#") & set(str(path.resolve()))  # pyogrio parses the path as a URL
    if suffix in _SIGNATURES and not logged and not misread:
        yield str(path.resolve())
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(folder) / f"layer{suffix}"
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


def _geojson(path: Path) -> str:
    text = read_text(path)
    data = json.loads(text)
    if not isinstance(data, dict) or data.get("type") not in ("FeatureCollection", "Feature"):
        raise InputError(path, None, msg("input.vector_format"))
    if isinstance(crs := data.get("crs"), dict) and str(crs.get("type")).lower() in ("link", "url"):
        raise InputError(path, "crs", msg("input.not_local", given=crs.get("properties")))
    return text


def _layer_name(path: Path, name: str, wanted: str | None) -> str:
    layers = [str(layer) for layer, geometry in pyogrio.list_layers(name) if geometry]
    if not layers:
        raise InputError(path, None, msg("input.empty_layer"))
    if wanted is None:
        if len(layers) > 1:
            raise InputError(path, None, msg("input.which_layer", known=some(layers, 40), file=path.name))
        return layers[0]
    matches = [wanted] if wanted in layers else [n for n in layers if folded(n) == folded(wanted)]
    if not matches and len(layers) == 1 and folded(wanted) == folded(path.stem):
        return layers[0]  # named after its file, which a copy is not
    if not matches:
        raise InputError(path, None, msg("input.no_layer", name=wanted, known=some(layers, 40)))
    return matches[0]


def single_parts(geometries: Geometries) -> tuple[Geometries, NDArray[np.intp]]:
    """Every point, line and polygon, with the feature that it came from."""
    parts, owner = shapely.get_parts(geometries, return_index=True)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, inner = shapely.get_parts(parts, return_index=True)
        owner = owner[inner]
    kept = ~shapely.is_empty(parts)
    return parts[kept], owner[kept]


def places(geometries: Geometries) -> Floats:
    """A point for each geometry that is there."""
    return np.asarray(shapely.get_coordinates(shapely.centroid(geometries)))
