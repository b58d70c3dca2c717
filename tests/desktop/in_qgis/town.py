"""A small town in memory, and what the sessions share."""

import csv
import json
import os
import sys
import traceback
from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsExpression,
    QgsFeature,
    QgsGeometry,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

WORK = Path(os.environ["WORK"])
X, Y, UTM = 500_000, 2_200_000, "EPSG:32614"


def ground_m(x, y):
    return 100 + 0.02 * x + 0.01 * y


def layer(kind, name, rows, crs=UTM, fields=""):
    """Each row is WKT in metres from the outlet, then its values."""
    made = QgsVectorLayer(f"{kind}?crs={crs}{fields}", name, "memory")
    onto = QgsCoordinateTransform(QgsCoordinateReferenceSystem(UTM), made.crs(), QgsProject.instance())
    for wkt, *values in rows:
        shape, feature = QgsGeometry.fromWkt(wkt), QgsFeature(made.fields())
        shape.translate(X, Y)
        shape.transform(onto)
        feature.setGeometry(shape)
        feature.setAttributes(values)
        assert made.dataProvider().addFeature(feature)
    made.updateExtents()
    return QgsProject.instance().addMapLayer(made)


def streets(crs=UTM):
    lines = ["0 0, 160 0", "0 60, 160 60", "0 0, 0 60"]
    return layer("LineString", "calles", [(f"LineString({line})",) for line in lines], crs)


def box(x, y, side=14):
    return f"Polygon(({x} {y}, {x + side} {y}, {x + side} {y + side}, {x} {y + side}, {x} {y}))"


def parcels(crs=UTM):
    """28 lots of 5 people, in four rows. Their fid repeats, as in a merged layer."""
    rows = [(box(x, y), 5, row, 1) for row, y in enumerate((-20, 6, 40, 66)) for x in range(15, 150, 20)]
    return layer("Polygon", "predios", rows, crs, "&field=hab:integer&field=fila:integer&field=fid:integer")


def terrain(path="/vsimem/terrain.tif"):
    raster = gdal.GetDriverByName("GTiff").Create(str(path), 60, 40, 1, gdal.GDT_Float32)
    raster.SetGeoTransform((X - 60, 5, 0, Y + 130, 0, -5))
    raster.SetProjection(QgsCoordinateReferenceSystem(UTM).toWkt())
    raster.GetRasterBand(1).WriteArray(ground_m(*np.meshgrid(np.arange(60) * 5 - 57.5, 127.5 - np.arange(40) * 5)))
    del raster
    return QgsProject.instance().addMapLayer(QgsRasterLayer(str(path), "terreno"))


def answers(folder, **changes):
    usual = {"OUTLET": f"{X},{Y} [{UTM}]", "PEOPLE_FIELD": "hab", "EFFORT": 1, "OUTPUT": str(folder)}
    layers = {"STREETS": streets, "PARCELS": parcels, "TERRAIN": terrain}
    return {**usual, **{name: make() for name, make in layers.items() if name not in changes}, **changes}


def table(path):
    with path.open(encoding="utf-8") as file:
        return {next(iter(row.values())): row for row in csv.DictReader(file)}


def summary(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def loaded(folder):
    """By their role."""
    layers = QgsProject.instance().mapLayers().values()
    return {one.customProperty("modelgen/role"): one for one in layers if one.source().startswith(f"{folder}/")}


def assert_styled(one):
    renderer = one.renderer()
    assert one.isValid() and renderer.type() != "singleSymbol", one.name()
    assert all(field.alias() for field in one.fields() if field.name() != "fid"), one.name()
    expressions = [one.labeling().settings().fieldName] if one.labeling() else []
    if renderer.type() == "RuleRenderer":
        expressions += filter(None, (rule.filterExpression() for rule in renderer.rootRule().children()))
    for text in expressions:
        assert not QgsExpression(text).hasParserError(), text
        assert QgsExpression(text).referencedColumns() <= set(one.fields().names()), text


def move_a_manhole(nodes, by_m=4):
    """In edit mode, unsaved. Gives its ID and its new easting."""
    manholes = (node for node in nodes.getFeatures() if node["kind"] == "manhole")
    node = next(node for node in manholes if X + 40 < node.geometry().asPoint().x() < X + 110)
    assert nodes.isEditable() or nodes.startEditing()
    assert nodes.translateFeature(node.id(), by_m, 0) == 0
    return node["id"], node.geometry().asPoint().x() + by_m


def open_files():
    return {str(path.resolve()) for path in Path("/proc/self/fd").iterdir()}


def finish(session):
    """Leaves at once: QGIS would ask whether to save the project."""
    try:
        session()
        (WORK / "finished").touch()
    except BaseException:
        traceback.print_exc(file=sys.__stderr__)
        sys.__stderr__.flush()
        os._exit(1)
    os._exit(0)
