"""The tables, summary, GIS layers, workbook and drawing of a design."""

import json
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely
from pyogrio import raw

from modelgen.messages import LANGUAGES, Language
from modelgen.report.design_files import write_design
from modelgen.report.drawing import LETTER_WIDTH, Label
from modelgen.report.dxf import Dxf, Layer
from modelgen.report.lettering import TEXT_M, Lettering
from modelgen.report.tables import design_tables
from tests.report.sample import FORMULA, NAME, WORDS, X, Y, infeasible_outcome, sample_outcome

INTERFACE = {
    "nodes": "id,kind,x,y,ground_m,invert_m",
    "pipes": "id,from,to,kind,length_m,diameter_mm,invert_up_m,invert_down_m,manning_n,mean_flow_lps,"
    "design_flow_lps,velocity_ms,depth_ratio",
    "connections": "parcel,pipe,people,mean_flow_lps,status,reason",
    "checks": "rule,element,value,limit,unit,status,source",
    "quantities": "item,unit,quantity,unit_cost,cost",
}
DOCUMENTS = {"summary.json", "report.html", "network.gpkg", "plan.dxf", "tables.xlsx"}


def layer(folder: Path, name: str) -> pd.DataFrame:
    meta, _, geometry, fields = raw.read(folder / "network.gpkg", layer=name)
    return pd.DataFrame(dict(zip(meta["fields"], fields, strict=True)) | {"wkb": geometry})


@pytest.mark.parametrize("name", INTERFACE)
def test_interface_columns_come_first(written: Path, name: str) -> None:
    assert (written / f"{name}.csv").read_text("utf-8").startswith(INTERFACE[name] + ",")


def test_models_and_a_designs_own_tables_are_written(written: Path) -> None:
    assert (written / "model.inp").read_bytes() == "[TITLE]\nPeñón\n".encode()
    assert pd.read_csv(written / "tanks.csv")[["tank_l", "drain_m"]].to_numpy().tolist() == [[1200, 99.4]]
    assert pd.read_csv(written / "stations.csv").total_head_m.tolist() == [9.0]
    assert pd.read_csv(written / "fittings.csv").kind.tolist() == ["air_valve"]


def test_summary(written: Path) -> None:
    summary = json.loads((written / "summary.json").read_text("utf-8"))
    assert summary["parcels"] == {"total": 3, "served": 2, "unserved": 1}
    assert summary["checks"] == {"pass": 5, "fail": 0, "warn": 0, "not_evaluated": 0}
    assert (summary["pipe_length_m"], summary["max_depth_m"], summary["lift_stations"]) == (285, 2.5, 1)
    assert summary["trusted"] is summary["cost"]["indicative"] is True
    assert pd.read_csv(written / "quantities.csv").cost.sum() == summary["cost"]["capital"]
    assert pd.read_csv(written / "operating.csv").cost.sum() == summary["cost"]["annual"]


def test_one_level_agrees_in_every_file(written: Path) -> None:
    sheet = openpyxl.load_workbook(written / "tables.xlsx")["Calculation table"]
    assert (sheet["G1"].value, sheet["G2"].value, sheet.freeze_panes) == ("Invert up (m)", 98.8123, "B2")
    assert (sheet["G2"].number_format, sheet["J2"].number_format) == ("0.00", "0.000")
    assert pd.read_csv(written / "pipes.csv").invert_up_m[0] == 98.8123
    assert layer(written, "pipes").invert_up_m[0] == 98.8123
    assert design_tables(sample_outcome(), "en")["pipes"].invert_up_m[0] == 98.8123
    assert "<td>98.81</td>" in (written / "report.html").read_text("utf-8")
    labels = ezdxf.readfile(written / "plan.dxf").query('TEXT[layer=="LABELS_STRUCTURES"]')
    assert [label.dxf.text for label in labels][:3] == ["M1", "100.00", "98.81"]


def test_the_same_outcome_gives_the_same_csv_files(written: Path, tmp_path: Path) -> None:
    write_design(sample_outcome(), tmp_path, "en")
    assert all((tmp_path / file.name).read_bytes() == file.read_bytes() for file in written.glob("*.csv"))


@pytest.mark.parametrize("language", LANGUAGES)
def test_an_infeasible_design_still_writes_everything(tmp_path: Path, language: Language) -> None:
    write_design(infeasible_outcome(), tmp_path, language)
    assert {file.name for file in tmp_path.iterdir()} >= DOCUMENTS | {f"{name}.csv" for name in INTERFACE}
    assert layer(tmp_path, "pipes").empty


def test_results_of_an_untrusted_run_are_left_out() -> None:
    outcome = sample_outcome()
    assert design_tables(outcome, "en")["pipes"].simulated_flow_lps[0] == 1.49
    outcome.runs = [replace(outcome.runs[0], trouble=WORDS)]
    assert design_tables(outcome, "en")["pipes"].simulated_flow_lps.isna().all()


def test_users_text_never_becomes_a_formula(written: Path) -> None:
    assert pd.read_csv(written / "connections.csv").parcel.tolist() == [f"'{FORMULA}", "-7", NAME]
    cell = openpyxl.load_workbook(written / "tables.xlsx")["Connections"]["A2"]
    assert (cell.value, cell.data_type) == (FORMULA, "s")
    assert layer(written, "connections").parcel.tolist() == [FORMULA, "-7", NAME]


def test_amounts_are_formulas_with_their_values(written: Path) -> None:
    formulas, values = (
        openpyxl.load_workbook(written / "tables.xlsx", data_only=only)["Bill of quantities"] for only in (False, True)
    )
    assert [formulas[cell].value for cell in ("E2", "F2", "G2", "G5")] == [180, 20.5, "=E2*F2", "=SUM(G2:G4)"]
    assert (values["G2"].value, values["G5"].value) == (3690, 5790)


def test_layers_have_their_crs_geometry_and_styles(written: Path) -> None:
    assert pyogrio.read_info(written / "network.gpkg", layer="nodes")["crs"] == "EPSG:32614"
    assert shapely.from_wkb(layer(written, "pipes").wkb[0]) == shapely.LineString([(X, Y), (X + 80, Y)])
    assert shapely.from_wkb(layer(written, "warnings").wkb[0]) == shapely.Point(X + 10, Y + 10)
    styles = [ElementTree.fromstring(qml) for qml in layer(written, "layer_styles").styleQML]
    assert len(styles) == len(pyogrio.list_layers(written / "network.gpkg")) - 1
    assert {style[0].get("type") for style in styles} == {"RuleRenderer"}


def test_the_drawing_is_valid_and_in_real_coordinates(written: Path) -> None:
    document = ezdxf.readfile(written / "plan.dxf")
    audit = document.audit()
    assert (audit.errors, audit.fixes, document.units) == ([], [], ezdxf.units.M)
    space = document.modelspace()
    assert max(int(e.dxf.handle, 16) for e in space) < int(document.header["$HANDSEED"], 16)
    assert space.query('LWPOLYLINE[layer=="PIPES_GRAVITY"]')[0].get_points("xy") == [(X, Y), (X + 80, Y)]
    assert [arrow.dxf.rotation for arrow in space.query('INSERT[layer=="FLOW_ARROWS"]')] == [0, 0, -90]
    assert [fitting.dxf.name for fitting in space.query('INSERT[layer=="FITTINGS"]')] == ["AIR_VALVE"]
    assert {NAME, "80.0-6.4-200", "0+140.0"} <= {text.dxf.text for text in space.query("TEXT")}


def test_cad_codes_in_a_name_stay_text(tmp_path: Path) -> None:
    dxf = Dxf({"text": Layer("TEXT", 7)}, {})
    dxf.text("text", Label("a\n0\nEOF %%d 5%", 0, 0, 1))
    (tmp_path / "plan.dxf").write_bytes(dxf.finished((0, 0), 10))
    assert ezdxf.readfile(tmp_path / "plan.dxf").modelspace()[0].dxf.text == "a 0 EOF %%%%%%d 5%"


def test_crowded_labels_move_apart_or_give_up() -> None:
    lettering = Lettering()
    found = [lettering.near(["M100"], (at / 10, 0)) for at in range(60)]
    width = 4 * TEXT_M * LETTER_WIDTH
    boxes = [
        shapely.box(label.x, label.y, label.x + (-width if label.align == "end" else width), label.y + label.height)
        for (label,), _ in filter(None, found)
    ]
    assert 15 < len(boxes) < 60
    assert not any(a.intersects(b) for a, b in combinations(boxes, 2))
