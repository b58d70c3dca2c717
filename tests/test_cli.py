"""The commands, as a user runs them."""

import json
import subprocess
import sys
import warnings

import pandas as pd
import pytest
from swmm_api import SwmmInput

from tests.projects import drawn, slope, town


def modelgen(*arguments):
    done = subprocess.run([sys.executable, "-m", "modelgen", *map(str, arguments)], capture_output=True, text=True)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def test_the_starter_runs_as_it_is_and_writes_every_file(tmp_path):
    folder, out = tmp_path / "diseño nuevo", tmp_path / "salida ñ"
    assert modelgen("init", folder).returncode == 0
    done = modelgen("design", folder / "project.toml", "-o", out)
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, "CUMPLE")
    assert "model_peak.inp" in done.stderr
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    assert summary["parcels"] == {"total": 90, "served": 90, "unserved": 0}
    assert pd.read_csv(out / "quantities.csv").cost.sum() == pytest.approx(summary["cost"]["capital"], abs=1)
    assert {"report.html", "network.gpkg", "plan.dxf", "tables.xlsx"} <= {path.name for path in out.iterdir()}
    for name in ("model.inp", "model_peak.inp"):
        with warnings.catch_warnings(action="error"):
            model = SwmmInput(out / name)
            model.force_convert_all()
        assert set(pd.read_csv(out / "pipes.csv").id) <= set(model.CONDUITS)


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "project.toml").write_text("mine")
    assert modelgen("init", tmp_path).returncode == 2
    assert (tmp_path / "project.toml").read_text() == "mine"


def test_a_failed_criterion_exits_1_and_still_writes(tmp_path):
    project = drawn(tmp_path, "id,ground_m a,101 b,100", "from,to,length_m,parcels a,b,150,3")
    done = modelgen("design", project, "-o", tmp_path / "out", "--quiet")
    assert (done.returncode, done.stderr) == (1, "")
    assert "Manhole spacing" in done.stdout
    assert (tmp_path / "out" / "checks.csv").exists()


def test_bad_input_exits_2_and_writes_nothing(tmp_path):
    project = town(tmp_path, slope, extra="[criteria.gravity]\nmin_cober_m = 1\n")
    done = modelgen("design", project, "-o", tmp_path / "out")
    assert done.returncode == 2
    assert all(part in done.stderr for part in ("project.toml", "min_cober_m", "'min_cover_m'"))
    assert not (tmp_path / "out").exists()


def test_results_never_replace_an_input(tmp_path):
    project = drawn(tmp_path, "id,ground_m a,101 b,100", "from,to,length_m,parcels a,b,50,3")
    before = (tmp_path / "pipes.csv").read_bytes()
    assert modelgen("design", project, "-o", tmp_path).returncode == 2
    assert (tmp_path / "pipes.csv").read_bytes() == before


def test_standards_are_listed_with_their_sources():
    assert "conagua" in modelgen("standards").stdout
    assert (
        "manning_n = 0.009  # Manning's n. MAPAS 21, tabla 2.4"
        in modelgen("standards", "conagua", "--lang", "en").stdout
    )
    assert modelgen("standards", "conagu").returncode == 2
