"""The shapes and texts in a DXF drawing, in its own units and world coordinates."""

import itertools
import logging
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from ezdxf import path as curves
from ezdxf import recover
from ezdxf.filemanagement import readfile
from ezdxf.lldxf.encoding import decode_dxf_unicode

from modelgen.errors import InputError
from modelgen.inputs import limits
from modelgen.inputs.formats.files import read_bytes
from modelgen.inputs.formats.once import once
from modelgen.messages import msg
from modelgen.messages.causes import cause

_CURVES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_NOT_PLAIN = ("ACAD_PROXY_ENTITY", "AECC", "REGION", "MLINE", "3DSOLID")
_SAG = 2e-4  # of a curve's size, since the drawing's units are not known yet
_MAX_NESTING = 16
_SERIALS = itertools.count()
_SPLINE_FRAME = 16  # flag of a polyline vertex that is not on the curve

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # its remarks would reach the terminal


@dataclass(frozen=True, slots=True)
class Shape:
    layer: str
    kind: str  # the entity type
    geometry: shapely.Geometry | None  # None where the entity could not be read
    inserts: tuple[int, ...]  # the block inserts that it is in, outermost first; an insert ends with itself
    attributes: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Label:
    layer: str
    text: str  # without its formatting
    x: float  # of the point that it is aligned to
    y: float
    z: float
    height: float
    angle: float  # radians


@dataclass(frozen=True, slots=True)
class Drawing:
    shapes: list[Shape]
    labels: list[Label]
    insunits: int
    damaged: bool


@once
def read_drawing(path: Path) -> Drawing:
    status = path.stat()
    return _drawing(path, path.resolve(), status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=1)  # streets, lots and contours usually share a file
def _drawing(path: Path, *_version: object) -> Drawing:
    head = read_bytes(path, 22)
    if head.startswith(b"AC10"):
        raise InputError(path, None, msg("input.dwg"))
    try:
        if head.startswith(b"AutoCAD Binary DXF"):
            document, damaged = readfile(path), False
        else:
            document, auditor = recover.readfile(path)
            damaged = auditor.has_errors
            with path.open("rb") as file:
                file.seek(max(path.stat().st_size - 256, 0))
                if b"EOF" not in file.read():
                    damaged = True
        shapes, labels, vertices = [], [], 0
        for visited, found in enumerate(_walk(document.modelspace(), "0", ())):
            if isinstance(found, Shape):
                vertices += shapely.get_num_coordinates(found.geometry)
                shapes.append(found)
            elif found:
                labels.append(found)
            limits.check(path, "features", visited)
            limits.check(path, "vertices", vertices)
        return Drawing(shapes, labels, int(document.header.get("$INSUNITS", 0)), damaged)
    except InputError:
        raise
    except Exception as error:  # ezdxf raises all kinds on a damaged file
        raise InputError(path, None, msg("input.dxf_unreadable", reason=cause(error))) from None


def _walk(entities: Iterable[Any], parent_layer: str, insert: tuple[int, ...]) -> Iterator[Shape | Label | None]:
    """None stands for clutter, which still counts towards the limits."""
    if len(insert) > _MAX_NESTING:
        raise RecursionError("INSERT")
    for entity in entities:
        kind = entity.dxftype()
        if kind.startswith(_NOT_PLAIN):
            yield Shape(_layer(entity, parent_layer), kind, None, insert)
        elif kind == "INSERT":
            layer = _layer(entity, parent_layer)
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                owner = (*insert, next(_SERIALS))
                attributes = {a.dxf.tag: decode_dxf_unicode(a.dxf.text) for a in copy.attribs}
                point = _valid(shapely.Point(copy.ocs().to_wcs(copy.dxf.insert).xyz))
                yield Shape(layer, kind, point, owner, {"block": copy.dxf.name, **attributes})
                if copy.block() is not None:
                    yield from _walk(copy.virtual_entities(), layer, owner)
        elif kind in (*_CURVES, "POINT", "3DFACE", "MESH", "HATCH", "MPOLYGON"):
            try:
                geometries = [_valid(geometry) for geometry in _geometries(entity, kind)]
            except (ArithmeticError, ValueError, IndexError, TypeError, shapely.errors.GEOSException):
                geometries = [None]
            yield from (Shape(_layer(entity, parent_layer), kind, geometry, insert) for geometry in geometries)
        elif kind in ("TEXT", "MTEXT"):
            yield _label(entity, _layer(entity, parent_layer))
        else:
            yield None


def _label(entity: Any, layer: str) -> Label | None:
    """Only a text with a figure in it is of any use."""
    try:
        text = decode_dxf_unicode(entity.plain_text())
        if entity.dxftype() == "MTEXT":
            at, height, degrees = entity.dxf.insert, entity.dxf.char_height, entity.get_rotation()
        else:
            at, height, degrees = entity.ocs().to_wcs(entity.get_placement()[1]), entity.dxf.height, entity.dxf.rotation
        usable = any(map(str.isdigit, text)) and all(abs(value) < 1e12 for value in (*at.xyz, height, degrees))
    except (ArithmeticError, ValueError, IndexError, TypeError, AttributeError):
        return None
    return Label(layer, text, at.x, at.y, at.z, height, math.radians(degrees)) if usable else None


def _layer(entity: Any, parent_layer: str) -> str:
    if entity.dxf.is_supported("layer"):
        name = decode_dxf_unicode(entity.dxf.layer)
    else:
        name = entity.graphic_properties().get("layer", "0")
    return parent_layer if name == "0" else str(name)  # in a block, layer 0 means that of the insert


def _valid(geometry: shapely.Geometry) -> shapely.Geometry | None:
    return geometry if (np.abs(shapely.get_coordinates(geometry, include_z=True)) < 1e12).all() else None


def _geometries(entity: Any, kind: str) -> list[shapely.Geometry]:
    if kind == "POINT":
        return [shapely.Point(entity.dxf.location.xyz)]
    if kind == "3DFACE":
        return [shapely.Polygon([corner.xyz for corner in entity.wcs_vertices()])]
    if kind == "MESH":
        return [shapely.MultiPoint([tuple(vertex) for vertex in entity.vertices])]
    if kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh):
        return [shapely.MultiPoint([v.dxf.location.xyz for v in entity.vertices if not v.is_face_record])]
    if kind in ("HATCH", "MPOLYGON"):
        rings = [_flattened(outline) for outline in curves.from_hatch(entity)]
        return [shapely.Polygon(ring) for ring in rings if len(ring) > 3]
    if kind == "POLYLINE":
        entity.vertices[:] = [v for v in entity.vertices if not v.dxf.flags & _SPLINE_FRAME]
    xyz = _flattened(curves.make_path(entity))
    return [shapely.LineString(xyz)] if len(xyz) > 1 else []


def _flattened(outline: curves.Path) -> list[tuple[float, float, float]]:
    corners = [vertex.xyz for vertex in outline.control_vertices()]
    if not outline.has_curves:
        return corners
    size = float(np.ptp(corners, axis=0).max())
    if not size > 1e-9 * np.abs(corners).max():  # also when not finite
        raise ValueError
    return [vertex.xyz for vertex in outline.flattening(size * _SAG)]
