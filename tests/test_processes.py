"""The helper on the second core, and the engine that is started ahead."""

import json
import os
import subprocess
import sys
import tempfile
import time

import pytest

import modelgen
from modelgen.processes import helper
from modelgen.processes.helper import aside, helping
from tests.projects import random_town, slope, town


@pytest.fixture
def ready(monkeypatch):
    """A helper that is taking jobs, even on one core."""
    monkeypatch.setattr(helper, "_cores", lambda: 2)
    with helping():
        while helper_pid() == os.getpid():
            time.sleep(0.05)
        yield helper._helper.get().process


def helper_pid():
    job = aside(os.getpid)
    time.sleep(0.05)  # a job that has not begun is taken back
    return job()


def test_without_a_helper_a_job_is_done_here():
    assert aside(os.getpid)() == os.getpid()


def test_what_a_job_prints_does_not_reach_its_result(ready):
    aside(os.write, 1, b"noise")
    assert helper_pid() != os.getpid()


def test_a_job_raises_its_own_error(ready):
    job = aside(int, "seven")
    ready.wait(60)
    with pytest.raises(ValueError, match="seven"):
        job()


def test_jobs_outlive_the_helper(ready):
    ready.kill()
    ready.wait()
    assert helper_pid() == os.getpid()


def test_the_helper_leaves_with_its_parent(ready):
    ready.stdin.close()
    assert ready.wait(60) == 0


def test_the_helper_changes_no_result(tmp_path, ready):
    project = random_town(tmp_path / "town", 3)
    modelgen.design(project, run="none").write(tmp_path / "helped")
    assert ready.poll() is None, "a job failed there"
    ready.kill()
    modelgen.design(project, run="none").write(tmp_path / "alone")
    for name in ("model.inp", "pipes.csv", "report.html"):
        assert (tmp_path / "helped" / name).read_bytes() == (tmp_path / "alone" / name).read_bytes()
    helped, alone = ((tmp_path / run / "plan.dxf").read_bytes().split(b"ENTITIES")[1] for run in ("helped", "alone"))
    assert helped.split(b"ENDSEC")[0] == alone.split(b"ENDSEC")[0]


@pytest.mark.parametrize("system", ["gravity", "sap"])
def test_a_spare_engine_leaves_nothing_behind_used_or_not(tmp_path, monkeypatch, system):
    project, scratch, started = town(tmp_path / "town", slope), tmp_path / "scratch", []
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    popen = subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1])
    design = modelgen.design(project, system=system, run="peak")
    assert design.status == "compliant"
    assert len(started) == {"gravity": 1, "sap": 2}[system]
    assert all(process.returncode is not None for process in started)
    assert not list(scratch.iterdir())


def test_the_command_and_the_function_give_the_same_design(tmp_path):
    project = random_town(tmp_path, 5)
    command = [sys.executable, "-m", "modelgen", "design", project, "--run", "none", "-o", tmp_path / "out"]
    subprocess.run(command, check=True, capture_output=True)
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    assert summary == modelgen.design(project, run="none").summary
