"""The example that extends a sewer, and how its existing trunk is shown."""

import json
import re
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import ezdxf
import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure

import modelgen
from tests.paths import EXAMPLES
from tests.projects import example, failures
from tests.report.test_files import layer

TRUNK = {"COL1", "COL2", "COL3", "COL4"}


@pytest.fixture(scope="module")
def design():
    return modelgen.design(EXAMPLES / "ampliacion" / "project.toml", lang="en")


@pytest.fixture(scope="module")
def out(design, tmp_path_factory):
    return design.write(tmp_path_factory.mktemp("ampliacion") / "out")


def test_the_trunk_alone_fails_and_the_size_that_is_named_serves(design, out, tmp_path):
    assert (design.verdict, failures(design)) == ("fails", {"max_depth_ratio": {"COL3"}})
    (finding,) = (reason for reason in design.summary["reasons"] if "COL3 is too small" in reason)
    assert finding in set(design.checks.note)
    assert finding in (out / "report.html").read_text("utf-8")
    project, bore_mm = example("ampliacion", tmp_path), float(re.search(r"([\d.]+) mm inside", finding)[1])
    pipes = pd.read_csv(tmp_path / "tramos.csv", index_col="id")
    pipes.loc["COL3", ["diameter_mm", "state"]] = bore_mm, "new"
    pipes.to_csv(tmp_path / "tramos.csv")
    replaced = modelgen.design(project)
    assert (bore_mm, replaced.verdict) == (237.6, "complies")
    assert replaced.summary["cost"]["capital"] > design.summary["cost"]["capital"]


def test_tables_and_totals_tell_old_from_new(design, out):
    for pipes in (design.pipes, layer(out, "pipes")):
        assert set(pipes.id[pipes.state == "existing"]) == TRUNK
    assert design.nodes.state.value_counts()["existing"] == 5
    rows = openpyxl.load_workbook(out / "tables.xlsx")["Calculation table"].values
    assert {row[0] for row in rows if "Existing" in row} == TRUNK
    assert design.summary["existing"] == {"pipe_length_m": 400, "manholes": 4, "lift_stations": 0}
    assert design.summary["pipe_length_m"] == pytest.approx(design.pipes.length_m.sum() - 400)


def test_every_drawing_sets_the_trunk_apart(design, out):
    page = (out / "report.html").read_text("utf-8")
    plan = json.loads(re.search(r'id="plan-data">(.*?)</script>', page)[1])
    assert plan["pipes"]["styles"].count(plan["styles"].index("gravity existing")) == 4
    assert page.count("Existing pipe<") == 2  # the legends of the plan and the profiles
    drawing = ezdxf.readfile(out / "plan.dxf")
    assert drawing.layers.get("EXISTING_PIPES_GRAVITY").dxf.linetype in drawing.linetypes
    for name, count in (("PIPES_GRAVITY", 4 + 1), ("STRUCTURES", 5 + 1), ("PROFILE_PIPE", 4)):  # and the legend's
        assert len(drawing.modelspace().query(f'*[layer=="EXISTING_{name}"]')) == count
    for axes in (design.plot(Figure().subplots()), design.plot_profile("PE1", ax=Figure().subplots())):
        assert any("existing" in label.lower() for label in axes.get_legend_handles_labels()[1])


@pytest.mark.parametrize("file", ["network.gpkg", "layout.gpkg"])
def test_qgis_styles_have_a_category_for_existing_pipes(out, file):
    with closing(sqlite3.connect(out / file)) as database:  # as QGIS asks for it
        query = "SELECT styleQML FROM layer_styles WHERE f_table_name = 'pipes' ORDER BY useAsDefault, update_time"
        style = ElementTree.fromstring(database.execute(query).fetchone()[0])
    labels = [entry.get("label", "") for entry in (*style.iter("category"), *style.iter("rule"))]
    assert {"existing" in label.lower() for label in labels if "gravity" in label.lower()} == {False, True}
