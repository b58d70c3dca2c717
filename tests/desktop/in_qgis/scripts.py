"""The algorithms from a script, with no desktop. Give the name of one function."""

import os
import sys
import zipfile
from pathlib import Path

import town
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsPointXY,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsReferencedPointXY,
)
from town import UTM, WORK, X, Y, answers, ground_m, loaded, summary, table

NO_RUN, SAP = 3, 2


class Feedback(QgsProcessingFeedback):
    def __init__(self, on_step=lambda text: None):
        super().__init__()
        self.on_step, self.errors = on_step, []

    def setProgressText(self, text):
        self.on_step(text)

    def reportError(self, error, fatalError=False):
        self.errors.append(error)


def run(name, parameters, feedback=None):
    import processing

    return processing.run(f"modelgen:{name}", parameters, feedback=feedback)


def refusal(name, parameters):
    try:
        run(name, parameters)
    except QgsProcessingException as error:
        assert "Traceback" not in str(error), error
        return str(error)
    raise AssertionError("it ran")


def assert_on_the_ground(folder):
    for node in table(folder / "nodes.csv").values():
        assert abs(float(node["ground_m"]) - ground_m(float(node["x"]) - X, float(node["y"]) - Y)) < 0.01, node


def awkward_layers():
    """Three CRSs, a selection, a filter and an unsaved edit."""
    folder, parcels = WORK / "diseño de prueba", town.parcels("EPSG:3857")
    parcels.selectByIds(list(range(1, 25)))
    levels = [(x, y, ground_m(x, y)) for x in range(-50, 250, 25) for y in range(-50, 150, 25)]
    rows = [(f"Point({x} {y})", z) for x, y, z in levels] + [("Point(80 1)", 0)]
    spots = town.layer("Point", "cotas", rows, fields="&field=cota:double")
    assert spots.setSubsetString("cota > 0")
    zones = town.layer("Polygon", "zonas", [(town.box(60, -4, 8),)])
    zones.startEditing()
    zones.translateFeature(1, 0, 28)  # off the street
    mercator = QgsCoordinateReferenceSystem("EPSG:3857")
    clicked = QgsCoordinateTransform(spots.crs(), mercator, QgsProject.instance()).transform(QgsPointXY(X, Y))
    changes = {
        "STREETS": town.streets("EPSG:4326"),
        "PARCELS": QgsProcessingFeatureSourceDefinition(parcels.id(), True),
        "TERRAIN": None,
        "CONTOURS": spots,
        "ELEVATION_FIELD": "cota",
        "KEEP_OUT": zones,
        "OUTLET": QgsReferencedPointXY(clicked, mercator),
        "OUTLET_INVERT": 0,
        "WATER_USE": 172.8,
        "RETURN_FACTOR": 0.5,
        "STANDARD": 1,
        "PRICES": "mexico-city-2026",
        "NAME": 'La "Joya" \\ ñ',
        "MORE_TOML": 'decimal_mark = ","\n[ground]\nrock_depth_m = 3',
        "RUN": NO_RUN,
    }
    run("design", answers(folder, **changes))
    assert (summary(folder)["parcels"]["served"], summary(folder)["standard"]) == (24, "rne-peru")
    assert (summary(folder)["crs"], summary(folder)["cost"]["currency"]) == (UTM, "MXN")
    assert_on_the_ground(folder)
    (outlet,) = (node for node in table(folder / "nodes.csv").values() if node["kind"] == "outlet")
    assert abs(float(outlet["x"]) - X) + abs(float(outlet["y"]) - Y) < 0.01
    assert {float(house["mean_flow_lps"]) for house in table(folder / "connections.csv").values()} == {0.005}
    assert "invert_m = 0.0" in (folder / "project.toml").read_text(encoding="utf-8")
    assert abs(loaded(folder)["keep_out"].extent().yMinimum() - (Y + 24)) < 0.01
    assert zones.isModified()
    names = {line.split("=")[0] for line in (WORK / "environment").read_text().splitlines()}
    assert "HOME" in names and not names & {"PYTHONPATH", "GDAL_DATA", "PROJ_LIB", "QT_QPA_PLATFORM"}


def local_contours():
    """A survey with no CRS, whose contours have their levels as Z, a street that is an arc, and a blank count."""
    folder = WORK / "out"
    lines = [f"LineStringZM({(z - 99.4) * 50} -60 {z} 0, {(z - 101.4) * 50} 140 {z} 0)" for z in range(97, 108)]
    arc = "CompoundCurve((160 0, 0 0, 0 60), CircularString(0 60, 80 62, 160 60))"
    changes = {
        "STREETS": town.layer("CompoundCurve", "calles", [(arc,)]),
        "PARCELS": town.parcels(),
        "CONTOURS": town.layer("LineStringZM", "curvas", [(line,) for line in lines]),
    }
    changes["PARCELS"].dataProvider().changeAttributeValues({1: {0: None}})
    for layer in changes.values():
        layer.setCrs(QgsCoordinateReferenceSystem())
    run("design", answers(folder, TERRAIN=None, OUTLET=f"{X},{Y}", RUN=NO_RUN, **changes))
    assert (summary(folder)["crs"], summary(folder)["parcels"]["served"]) == (None, 28)
    assert [float(house["people"]) for house in table(folder / "connections.csv").values()] == [3.7] + [5] * 27
    assert_on_the_ground(folder)


def running_again():
    folder = WORK / "out"
    given = answers(folder, RUN=NO_RUN)
    run("design", given)
    assert_on_the_ground(folder)
    layers, network, held = loaded(folder), str(folder / "network.gpkg"), []
    assert list(layers["pipes"].getFeatures()) and network in town.open_files()

    # Windows could not replace a file that is open.
    run(
        "design",
        {**given, "SYSTEM": SAP, "LOAD": False},
        Feedback(lambda text: held.append(network in town.open_files())),
    )
    assert held[-1] is False
    assert loaded(folder)["pipes"] is layers["pipes"] and len(QgsProject.instance().layerTreeRoot().findGroups()) == 1
    assert {pipe["kind"] for pipe in layers["pipes"].getFeatures()} == {"pressure"}
    assert layers["pipes"].renderer().rootRule().children()[-2].label().startswith("Pressure")
    assert [path.name for path in folder.glob("inputs*")] == ["inputs_2"]

    # Neither unsaved edits nor saved ones are replaced.
    project = (folder / "project.toml").read_bytes()
    nodes = layers["layout_nodes"]
    nodes.startEditing()
    layers["layout_pipes"].startEditing()
    layers["layout_pipes"].deleteFeatures([pipe.id() for pipe in layers["layout_pipes"].getFeatures()])
    nodes.deleteFeatures([node.id() for node in nodes.getFeatures("kind <> 'outlet'")])
    assert "unsaved edits" in refusal("design", given) and nodes.isModified()
    assert nodes.commitChanges() and layers["layout_pipes"].commitChanges()
    assert "Layout to keep" in refusal("design", given)
    assert nodes.featureCount() == 1 and (folder / "project.toml").read_bytes() == project

    # What the design adds to a layout is what one edits next.
    run("design", {**given, "LAYOUT": str(folder / "layout.gpkg")})
    assert "layout_2.gpkg" in nodes.source() and nodes.featureCount() == len(table(folder / "nodes.csv"))

    edited = (folder / "project.toml").read_text(encoding="utf-8") + "[ground]\nrock_depth_m = 1\n"
    (folder / "project.toml").write_text(edited, encoding="utf-8")
    assert "it was edited" in refusal("design", given)
    run("design", {**given, "OVERWRITE": True})
    assert [path.read_text(encoding="utf-8") for path in folder.glob("project_edited_*")] == [edited]
    assert len(list(folder.glob("layout_edited_*.gpkg"))) == 1


def started_here():
    mark, found = f"WORK={WORK}\0".encode(), []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if process.name != str(os.getpid()) and mark in (process / "environ").read_bytes():
                found.append(process.name)
        except OSError:
            continue
    return found


def mistakes():
    folder = WORK / "out"
    given = answers(folder)
    assert refusal("design", {**given, "OUTLET": f"{X + 90_000},{Y} [{UTM}]"}).startswith('"Outlet": the outlet is far')
    assert not (folder / "summary.json").exists()
    assert "Give the terrain once" in refusal("design", {**given, "TERRAIN": None})
    nothing = QgsProcessingFeatureSourceDefinition(given["PARCELS"].id(), True)
    assert "predios: it has no features" in refusal("design", {**given, "PARCELS": nothing})
    assert "is not modelgen's wheel" in refusal("install", {"URL": "modelgen"})
    (WORK / "a.whl").touch()
    assert "is not a 64-bit Python" in refusal("install", {"WHEEL": str(WORK / "a.whl"), "PYTHON": "/bin/true"})

    running = []

    def cancel(text):
        if text.startswith("Simulating model.inp"):
            running.extend(started_here())
            feedback.cancel()

    feedback = Feedback(cancel)
    assert run("design", given, feedback) == {}
    assert len(running) > 1 and started_here() == []
    assert not (folder / "summary.json").exists() and loaded(folder) == {}

    feedback = Feedback()
    failed = run("design", {**given, "OUTLET_INVERT": 99.9, "MAX_DEPTH": 1, "RUN": NO_RUN}, feedback)
    assert (failed["EXIT_STATUS"], failed["VERDICT"]) == (1, summary(folder)["verdict"])
    assert feedback.errors[0].startswith(("DOES NOT COMPLY", "NOT FEASIBLE")) and loaded(folder)["pipes"].isValid()

    # A command that dies must not pass off the last verdict as its own.
    os.environ["MODELGEN"] = "/bin/false"
    assert "wrote no results" in refusal("design", given)
    os.environ["MODELGEN"] = str(WORK / "absent")
    assert "MODELGEN" in refusal("design", given)
    del os.environ["MODELGEN"]
    assert "Install or update" in refusal("design", given)


def field_names():
    given = answers(WORK / "out", RUN=NO_RUN)

    def said(**changes):
        return refusal("design", {**given, **changes})

    assert said(RETURN_FACTOR=80).startswith('"Return factor": 80')
    assert said(MAX_DEPTH=0.1, LANGUAGE=0).startswith('"Maximum depth of gravity sewers (m)": ')
    assert said(PRICES="mexico").startswith('"Price book')
    assert said(MORE_TOML="[loads]\nreturn_factor = 80").startswith('"More lines for project.toml": loads.return_f')
    flat = said(TERRAIN=None, CONTOURS=given["STREETS"])
    assert flat.startswith('"Or as contours or spot heights" (') and 'Set "Their level\'s field, else Z" to' in flat
    assert 'in "More lines for project.toml"' in said(OUTLET=f"{X + 9_000},{Y} [{UTM}]")

    from modelgen_qgis.fields import with_fields

    assert with_fields("Indique z_units en site.terrain.", "") == 'Indique "Units of the terrain\'s levels".'
    assert with_fields("'z_units', in my/z_units.tif", "") == "'z_units', in my/z_units.tif"

    run("design", given)
    checked = {"MODEL": str(WORK / "out/model.inp"), "OUTPUT": str(WORK / "review")}
    assert refusal("check", {**checked, "ADD": "P1"}).startswith('"Flows to add')
    assert "--" not in refusal("check", {**checked, "ADD": "P1"})
    assert 'model.inp: "System": ' in refusal("check", {**checked, "SYSTEM": 3})


def comparing():
    folder = WORK / "out"
    compared = run("compare", answers(folder, RUN=NO_RUN, TERRAIN=town.terrain(WORK / "dem.tif")))
    best = folder / compared["RECOMMENDED"]
    assert compared["RECOMMENDED"] == summary(folder)["recommended"]
    assert loaded(best)["pipes"].featureCount() == len(table(best / "pipes.csv"))
    assert f"{WORK}/dem.tif" in (folder / "project.toml").read_text(encoding="utf-8")

    # A model with nothing beside it takes the project's CRS, and its pumps are drawn.
    model = WORK / "model.inp"
    model.write_bytes((folder / "sap" / "model_peak.inp").read_bytes())
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:6369"))
    run("check", {"MODEL": str(model), "OUTPUT": str(WORK / "review")})
    links = loaded(WORK / "review")["links"]
    town.assert_styled(links)
    assert links.crs().authid() == "EPSG:6369"
    assert len(list(links.getFeatures("kind = 'pump'"))) == 28


def session():
    sys.path += [str(Path(QgsApplication.pkgDataPath(), "python", "plugins")), str(WORK)]
    from processing.core.Processing import Processing

    Processing.initialize()
    with zipfile.ZipFile(WORK / "plugin.zip") as archive:
        archive.extractall(WORK)
    import modelgen_qgis

    plugin = modelgen_qgis.classFactory(None)
    plugin.initProcessing()
    globals()[sys.argv[1]]()


application = QgsApplication([], False)
application.initQgis()
town.finish(session)
