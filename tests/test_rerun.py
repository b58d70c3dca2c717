"""Designing again into a folder: the user's layout is never lost, and what changed is told."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from click.testing import CliRunner

import modelgen
from modelgen.cli.commands import app
from tests.paths import ROOT
from tests.projects import drawn, slope, town

STORED = ROOT / "tests" / "release" / "stored"
QUICK = {"run": "none", "effort": "quick", "lang": "en"}
WIDER = "UPDATE pipes SET diameter_mm = 299.6"
NO_HEAD = "DELETE FROM pipes WHERE id = 'T1'; DELETE FROM nodes WHERE id = 'P1'"


@pytest.fixture
def project(tmp_path):
    return town(tmp_path, slope, (2, 2))


@pytest.fixture
def out(project, tmp_path):
    return modelgen.design(project, **QUICK).write(tmp_path / "out")


def opened(file):
    """As QGIS opens it. The spatial index calls functions that only a GIS has."""
    database = sqlite3.connect(file, isolation_level=None)
    for name in ("IsEmpty", "MinX", "MaxX", "MinY", "MaxY"):
        database.create_function(f"ST_{name}", 1, lambda _: 0)
    database.execute("PRAGMA journal_mode = WAL")
    return closing(database)


def edit(file, script):
    with opened(file) as database:
        database.executescript(script)


def layouts(folder):
    return {path.name: path.read_bytes() for path in folder.glob("layout*")}


def again(project, out, layout="layout.gpkg", overwrite=False):
    modelgen.design(project, layout=out / layout, **QUICK).write(out, overwrite=overwrite)
    return summary(out)


def summary(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def command(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments), "--run", "none", "--effort", "quick", "--lang", "en"])


@pytest.mark.parametrize("overwrite", [False, True])
def test_the_loop_leaves_an_open_file_as_it_is(project, out, overwrite):
    with opened(out / "layout.gpkg") as database:
        for diameter_mm in (237.6, 299.6):
            database.execute(f"UPDATE pipes SET diameter_mm = {diameter_mm}")
            before = layouts(out)
            capital = again(project, out, overwrite=overwrite)["changes"]["capital"]
            assert capital["after"] > capital["before"]
            assert layouts(out) == before
            assert "layout.gpkg-wal" in before
    with pytest.raises(modelgen.InputError, match="--layout"):
        modelgen.design(project, **QUICK).write(out)


def test_a_layout_that_was_given_but_never_edited_is_still_ours(project, out):
    assert again(project, out)["changes"]["text"][0].startswith("Nothing changed")
    modelgen.design(project, system="sap", **QUICK).write(out)
    assert list(layouts(out)) == ["layout.gpkg"]
    assert "changes" not in summary(out)


def test_added_sewers_go_into_another_file_which_may_be_edited_in_turn(project, out):
    edit(out / "layout.gpkg", NO_HEAD)
    for _ in range(2):
        assert "layout_2.gpkg" in again(project, out)["warnings"][0]
        assert layouts(out).keys() == {"layout.gpkg", "layout_2.gpkg"}
    edit(out / "layout_2.gpkg", WIDER)
    before = layouts(out)
    assert again(project, out, "layout_2.gpkg")["parcels"]["unserved"] == 0
    assert layouts(out) == before
    assert "layout_3.gpkg" in again(project, out, overwrite=True)["warnings"][0]
    assert layouts(out).items() > before.items()


def test_overwriting_keeps_each_edit_with_its_log(project, out):
    design = modelgen.design(project, **QUICK)
    for material in ("first", "second"):
        with opened(out / "layout.gpkg") as database:
            database.execute(f"UPDATE pipes SET material = '{material}'")
            left = layouts(out)
        for name, content in left.items():  # as a QGIS that crashed leaves them
            (out / name).write_bytes(content)
        design.write(out, overwrite=True)
        assert "layout_edited_" in summary(out)["warnings"][0]
    design.write(out, overwrite=True)
    found = []
    for file in out.glob("layout_edited_*.gpkg"):
        with opened(file) as database:
            found += database.execute("SELECT DISTINCT material FROM pipes").fetchone()
    assert sorted(found) == ["first", "second"]


def test_an_open_layout_that_has_not_changed_stays_the_same_file(project, out):
    with opened(out / "layout.gpkg") as database:
        modelgen.design(project, **QUICK).write(out)
        database.execute(WIDER)
    assert again(project, out)["changes"]["text"][0].startswith("Cost to build")


@pytest.mark.parametrize("name", ["design", "compare"])
def test_the_command_stops_before_it_reads_the_site(project, out, tmp_path, name):
    edit(out / "layout.gpkg", WIDER)
    shutil.copytree(out, tmp_path / "both" / "gravity")
    project.write_text(project.read_text().replace("streets.", "gone."))
    error = command(name, project, "-o", out if name == "design" else tmp_path / "both").exception
    assert "layout.gpkg: it was edited" in str(error)
    assert "--layout" in str(error)


def test_the_project_may_name_the_layout_in_its_output_folder(project, out):
    edit(out / "layout.gpkg", WIDER)
    project.write_text(project.read_text() + '\n[layout]\nfile = "out/layout.gpkg"\n')
    before = layouts(out)
    said = command("design", project, "-o", out).stdout
    assert "Changes from the last result in this folder:\n  - " in said
    assert "Cost to build: " in (out / "report.html").read_text(encoding="utf-8")
    assert layouts(out) == before


def test_a_comparisons_subfolders_follow_the_same_rules(project, tmp_path):
    comparison = modelgen.compare(project, **QUICK)
    out = comparison.write(tmp_path / "out")
    edit(out / "gravity" / "layout.gpkg", WIDER)
    edited = (out / "gravity" / "layout.gpkg").read_bytes()
    assert "changes" in again(project, out / "gravity")
    with pytest.raises(modelgen.InputError, match="--layout"):
        comparison.write(out)
    modelgen.compare(
        modelgen.Project.read(project).replace({"layout": {"file": out / "gravity" / "layout.gpkg"}}), **QUICK
    ).write(out)
    assert (out / "gravity" / "layout.gpkg").read_bytes() == edited
    comparison.write(out, overwrite=True)
    assert [file.read_bytes() for file in out.glob("gravity/layout_edited_*")] == [edited]
    assert "gravity/layout_edited_" in summary(out)["warnings"][0]


def test_findings_are_told_as_they_come_and_go(tmp_path):
    project = drawn(tmp_path, "id,ground_m a,101 b,100", "id,from,to,length_m,parcels ab,a,b,50,3")
    out = modelgen.design(project, **QUICK).write(tmp_path / "out")
    edit(out / "layout.gpkg", "UPDATE pipes SET diameter_mm = 100")
    worse = again(project, out)["changes"]
    assert worse["verdict"] == {"before": "partly_verified", "after": "fails"}
    assert {"status": "fail", "rule": "min_diameter", "element": "ab"} in worse["new_findings"]
    edit(out / "layout.gpkg", "UPDATE pipes SET diameter_mm = NULL")
    assert again(project, out)["changes"]["gone_findings"] == worse["new_findings"]


def test_other_prices_and_currency_are_told(project, out, tmp_path):
    (tmp_path / "pesos.toml").write_text('currency = "MXN"\nper_usd = 18')
    changes = again(modelgen.Project.read(project).replace({"prices": tmp_path / "pesos.toml"}), out)["changes"]
    assert changes["differs"] == ["currency", "prices"]
    assert not any("Cost to build" in line for line in changes["text"])


def test_a_result_of_the_release_is_compared(tmp_path):
    out, project = shutil.copytree(STORED / "written", tmp_path / "out"), STORED / "network" / "project.toml"
    modelgen.design(project, layout=modelgen.lay_out(project), **QUICK).write(out)
    changes = summary(out)["changes"]
    assert (changes["differs"], changes["verdict"]["before"]) == ([], "complies")
    assert (changes["capital"]["before"], changes["stations"]) == (86215.41, {"before": 1, "after": 1})


@pytest.mark.parametrize(
    ("file", "content"),
    [
        ("summary.json", b"[1]"),
        ("summary.json", b'{"format": 1, "status": "compliant"}'),
        ("summary.json", b"\xff\xfe{"),
        ("checks.csv", b"rule,element,status\n"),
        ("pipes.csv", b"id;length_m\nT1;3,5"),
        ("nodes.csv", None),
    ],
)
def test_a_broken_result_is_passed_over(project, out, file, content):
    (out / file).write_bytes(content) if content else (out / file).unlink()
    assert "changes" not in again(project, out)
