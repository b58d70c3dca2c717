"""Layers as files that the command can read: just as QGIS has them, with filters, selections and unsaved edits."""

from __future__ import annotations

import math
from collections.abc import Iterable
from pathlib import Path

from osgeo import gdal, ogr, osr
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRasterPipe,
    QgsRectangle,
)

from .process import Cancelled
from .words import say

_MARGIN_M = 3500  # of terrain around the town: more than its easements and outlying streets reach
_WORLD = "EPSG:4326"
_WHOLE = range(1, 6)  # Qt's codes for a boolean and the integers


def copy_features(
    source: QgsProcessingFeatureSource,
    path: Path,
    site_crs: QgsCoordinateReferenceSystem,
    transforms: QgsCoordinateTransformContext,
    feedback: QgsProcessingFeedback,
) -> None:
    """In its own CRS, unless the QGIS project has chosen how to bring it to the site's."""
    crs, request = source.sourceCrs(), QgsFeatureRequest()
    if transforms.hasTransform(crs, site_crs):
        crs = site_crs
        request.setDestinationCrs(crs, transforms)
    # The command repairs invalid shapes and says so; Processing would stop at them or drop them.
    features = source.getFeatures(request, QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)
    try:
        count = _write(features, source.fields(), crs, path, feedback)
    except RuntimeError as error:
        raise QgsProcessingException(say("not_copied", layer=source.sourceName(), why=error)) from None
    if not count:
        raise QgsProcessingException(say("empty_layer", layer=source.sourceName()))


def _write(
    features: Iterable[QgsFeature],
    fields: QgsFields,
    crs: QgsCoordinateReferenceSystem,
    path: Path,
    feedback: QgsProcessingFeedback,
) -> int:
    """With GDAL, because QGIS's writer drops or makes up Z to suit the type that a layer declares."""
    package = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    _require(package is not None)
    system = (
        osr.SpatialReference(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL))
        if crs.isValid()
        else None
    )
    # A merged layer may repeat the values of a field called fid.
    options = ["FID=modelgen_fid", "GEOMETRY_NAME=modelgen_shape", "SPATIAL_INDEX=NO"]
    layer = package.CreateLayer(path.stem, system, ogr.wkbUnknown, options)
    _require(layer is not None)
    for field in fields:
        code = getattr(field.type(), "value", field.type())  # an enum from Qt 6 on
        kind = ogr.OFTInteger64 if code in _WHOLE else ogr.OFTReal if field.isNumeric() else ogr.OFTString
        _require(layer.CreateField(ogr.FieldDefn(field.name(), kind)) == 0)
    layer.StartTransaction()
    count = 0
    for feature in features:
        if feedback.isCanceled():
            raise Cancelled
        row = ogr.Feature(layer.GetLayerDefn())
        for at, value in enumerate(feature.attributes()):
            if isinstance(value, (str, int, float)):  # the command has no use for dates or lists
                row.SetField(at, str(int(value) if isinstance(value, bool) else value))
        if feature.hasGeometry():
            shape = feature.geometry().constGet().segmentize()
            shape.dropMValue()
            row.SetGeometry(ogr.CreateGeometryFromWkb(bytes(shape.asWkb())))
        _require(layer.CreateFeature(row) == 0)
        count += 1
    _require(layer.CommitTransaction() == 0)
    return count


def _require(done: bool) -> None:
    """GDAL raises only where some other plugin has asked it to."""
    if not done:
        raise RuntimeError(gdal.GetLastErrorMsg())


class Raster:
    """What is needed of a raster layer outside QGIS's main thread."""

    def __init__(self, layer: QgsRasterLayer) -> None:
        provider = layer.dataProvider()
        if layer.bandCount() < 1 or provider.dataType(1) in (Qgis.DataType.ARGB32, Qgis.DataType.ARGB32_Premultiplied):
            raise QgsProcessingException(say("picture", layer=layer.name()))
        self.name, self.crs, self.extent = layer.name(), layer.crs(), layer.extent()
        self.cell = layer.rasterUnitsPerPixelX(), layer.rasterUnitsPerPixelY()
        self.source = layer.source() if layer.providerType() == "gdal" else None
        self.pipe = QgsRasterPipe()
        self.pipe.set(provider.clone())
        path = Path(layer.source())
        lasting = path.suffix.lower() in (".tif", ".tiff") and path.is_file() and not is_temporary(path)
        as_stored = layer.crs() == provider.crs() and not provider.userNoDataValues(1)
        self.file = path.absolute() if self.source and lasting and as_stored else None

    def copy(
        self,
        path: Path,
        town: QgsRectangle,
        crs: QgsCoordinateReferenceSystem,
        transforms: QgsCoordinateTransformContext,
    ) -> None:
        """The whole cells around the town."""
        whole, (across, down) = self.extent, self.cell
        part = QgsRectangle(whole)
        if crs.isValid() and self.crs.isValid():
            world = QgsCoordinateReferenceSystem(_WORLD)
            around = QgsCoordinateTransform(crs, world, transforms).transformBoundingBox(town)
            around.grow(_MARGIN_M / 111_000 / max(math.cos(math.radians(around.center().y())), 0.1))
            part = whole.intersect(QgsCoordinateTransform(world, self.crs, transforms).transformBoundingBox(around))
        if part.isEmpty():
            raise QgsProcessingException(say("terrain_apart", layer=self.name))
        left = whole.xMinimum() + math.floor((part.xMinimum() - whole.xMinimum()) / across) * across
        top = whole.yMaximum() - math.floor((whole.yMaximum() - part.yMaximum()) / down) * down
        columns = max(round((part.xMaximum() - left) / across), 1)
        rows = max(round((top - part.yMinimum()) / down), 1)
        cells = QgsRectangle(left, top - rows * down, left + columns * across, top)
        writer = QgsRasterFileWriter(str(path))
        writer.writeRaster(self.pipe, columns, rows, cells, self.crs, transforms)
        if not path.is_file():
            raise QgsProcessingException(say("not_copied", layer=self.name, why=path))
        # QGIS drops the unit, and levels in feet would pass for metres.
        original = gdal.Open(self.source) if self.source else None
        if original and (unit := original.GetRasterBand(1).GetUnitType()):
            copied = gdal.Open(str(path), gdal.GA_Update)
            copied.GetRasterBand(1).SetUnitType(unit)


def is_temporary(path: Path) -> bool:
    """Whether QGIS deletes it on closing."""
    return path.resolve().is_relative_to(Path(QgsProcessingUtils.tempFolder()).resolve())
