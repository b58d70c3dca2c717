"""An engineer's day in the QGIS desktop, in Spanish, from an empty profile."""

import time

import pyplugin_installer
import town
from qgis import processing, utils
from qgis.core import QgsApplication, QgsMapRendererSequentialJob, QgsMapSettings, QgsProject
from qgis.PyQt.QtCore import QSize, QTimer
from qgis.PyQt.QtWidgets import QMessageBox
from town import WORK


def wait_for(desktop):
    while desktop.running:
        QgsApplication.processEvents()
        time.sleep(0.02)


def refuse_to_wait(box):
    boxes.append(box.text())


def colours(layers):
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setOutputSize(QSize(400, 300))
    settings.setDestinationCrs(layers[0].crs())
    settings.setExtent(layers[0].extent().buffered(10))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    return {image.pixelColor(x, y).name() for x in range(400) for y in range(300)}


def session():
    QMessageBox.exec = refuse_to_wait
    pyplugin_installer.instance().installFromZipFile(str(WORK / "plugin.zip"))
    desktop, bar = utils.plugins["modelgen_qgis"].desktop, utils.iface.messageBar()
    assert desktop.actions["design"].text() == "Diseñar un alcantarillado…"

    folder = WORK / "mi diseño"
    assert processing.run("modelgen:design", town.answers(folder))["VERDICT"] == "complies"
    assert bar.currentItem().title() == "CUMPLE"
    layers = town.loaded(folder)
    assert {"layout_nodes", "layout_pipes", "nodes", "pipes", "connections", "streets", "parcels"} <= set(layers)
    for layer in layers.values():
        town.assert_styled(layer)
    assert layers["pipes"].fields().field("diameter_mm").alias() == "Diám. interior (mm)"
    assert layers["layout_pipes"].fields().field("kind").editorWidgetSetup().type() == "ValueMap"
    assert "#1f6fb2" in colours([layers["pipes"]])

    desktop.actions["edit_layout"].trigger()
    moved, x = town.move_a_manhole(layers["layout_nodes"])
    desktop.actions["design_again"].trigger()
    wait_for(desktop)
    assert boxes == []
    assert not layers["layout_nodes"].isModified()
    assert abs(float(town.table(folder / "nodes.csv")[moved]["x"]) - x) < 0.01
    assert town.loaded(folder)["nodes"] is layers["nodes"]
    (shown,) = layers["nodes"].getFeatures(f"id = '{moved}'")
    assert abs(shown.geometry().asPoint().x() - x) < 0.01

    # A pipe that is too small is a result, said loudly and drawn in red.
    pipes = layers["layout_pipes"]
    assert pipes.changeAttributeValue(1, pipes.fields().indexOf("diameter_mm"), 100)
    desktop.actions["design_again"].trigger()
    wait_for(desktop)
    assert bar.currentItem().title() == "NO CUMPLE"
    assert QgsProject.instance().layerTreeRoot().findGroups()[0].name().startswith("NO CUMPLE")
    assert "min_diameter" in {finding["rule"] for finding in town.loaded(folder)["findings"].getFeatures()}

    review = WORK / "revisión"
    checked = processing.run("modelgen:check", {"MODEL": str(folder / "model_peak.inp"), "OUTPUT": str(review)})
    assert (checked["VERDICT"], checked["EXIT_STATUS"]) == ("fails", 1)
    for layer in town.loaded(review).values():
        town.assert_styled(layer)
        assert layer.crs().authid() == town.UTM
    assert "#c62828" in colours([town.loaded(review)["pipes"]])

    # A layout that cannot be read gets the command's message, and the map comes back.
    assert pipes.changeAttributeValue(1, pipes.fields().indexOf("diameter_mm"), 2)
    desktop.actions["design_again"].trigger()
    wait_for(desktop)
    assert "layout.gpkg" in boxes[0] and "Traceback" not in boxes[0], boxes
    assert layers["pipes"].featureCount() == len(town.table(folder / "pipes.csv"))
    town.assert_styled(layers["pipes"])

    # A saved project does not go on showing the verdict of results that were replaced.
    project = QgsProject.instance()
    assert pipes.rollBack() and layers["layout_nodes"].rollBack()
    project.layerTreeRoot().findGroups()[0].setName("CUMPLE · antes")
    assert project.write(str(WORK / "a.qgs")) and project.read()
    assert project.layerTreeRoot().findGroups()[0].name() == "NO CUMPLE · antes"

    assert utils.unloadPlugin("modelgen_qgis")
    assert QgsApplication.processingRegistry().providerById("modelgen") is None


boxes = []
QTimer.singleShot(0, lambda: town.finish(session))
