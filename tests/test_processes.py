"""The helper on the second core, and the workers that keep the engines loaded."""

import ast
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from threading import Event

import psutil
import pytest

import modelgen
from modelgen.engines import workers
from modelgen.engines.workers import EPANET, SWMM
from modelgen.processes import helper
from modelgen.processes.helper import aside, for_helper, helping
from modelgen.workflows.layer_edits import content_digest
from modelgen.workflows.options import in_parallel
from tests.paths import ROOT
from tests.projects import random_town, slope, town

SOUND = {SWMM: ROOT / "tests/check/faults/sound.inp", EPANET: ROOT / "tests/check/faults/epanet-sound.inp"}
posix = pytest.mark.skipif(os.name != "posix", reason="needs fork or process groups")


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def alive(module):
    return [worker.process for worker in workers._workers if worker.module == module and worker.process.poll() is None]


def python(folder, script, *arguments):
    (folder / "script.py").write_text(script, encoding="utf-8")
    command = [sys.executable, "-W", "error::ResourceWarning", folder / "script.py", *arguments]
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=300, env=os.environ | {"PYTHONPATH": str(ROOT)}
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return town(tmp_path_factory.mktemp("town"), slope, size=(2, 2))


@pytest.fixture(scope="module")
def endless(project):
    """A SWMM model of forty years."""
    model = modelgen.design(project, run="none").write(project.parent / "out") / "model.inp"
    model.write_text(model.read_text(encoding="utf-8").replace("01/02/2025", "01/02/2065"), encoding="utf-8")
    return model


@pytest.fixture
def ready(monkeypatch):
    """A helper that is taking jobs, even on one core."""
    monkeypatch.setattr(helper, "_cores", lambda: 2)
    with helping():
        wait_until(lambda: helper_pid() != os.getpid())
        process = psutil.Process(helper_pid())
        yield process
    assert gone(process)


def helper_pid():
    job = aside(os.getpid)
    time.sleep(0.2)  # a job that has not been handed over is taken back
    return job()


def test_without_a_helper_a_job_is_done_here():
    assert aside(os.getpid)() == os.getpid()


def test_a_job_raises_its_own_error(ready):
    with pytest.raises(ValueError, match="seven"):
        aside(int, "seven")()
    assert helper_pid() == ready.pid


def test_jobs_outlive_the_helper(ready):
    ready.suspend()
    begun = aside(os.getpid)
    ready.kill()
    assert begun() == helper_pid() == os.getpid()


def test_a_job_for_the_helper_is_done_there_while_it_lives(ready):
    assert for_helper(os.getpid)() == ready.pid
    ready.kill()
    assert for_helper(os.getpid)() == os.getpid()


def test_the_helper_changes_no_result(tmp_path, ready):
    project = random_town(tmp_path / "town", 3)
    modelgen.design(project, run="none").write(tmp_path / "helped")
    assert helper_pid() == ready.pid
    ready.kill()
    modelgen.design(project, run="none").write(tmp_path / "alone")
    for name in ("model.inp", "pipes.csv", "report.html"):
        assert (tmp_path / "helped" / name).read_bytes() == (tmp_path / "alone" / name).read_bytes()
    for name in ("layout.gpkg", "network.gpkg"):
        assert content_digest(tmp_path / "helped" / name) == content_digest(tmp_path / "alone" / name)
    helped, alone = ((tmp_path / run / "plan.dxf").read_bytes().split(b"ENTITIES")[1] for run in ("helped", "alone"))
    assert helped.split(b"ENDSEC")[0] == alone.split(b"ENDSEC")[0]


def test_the_command_and_the_function_give_the_same_design(tmp_path):
    project = random_town(tmp_path, 5)
    command = [sys.executable, "-m", "modelgen", "design", project, "--run", "none", "-o", tmp_path / "out"]
    assert subprocess.run([*command, "--quiet"], check=True, capture_output=True).stderr == b""
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    assert summary == modelgen.design(project, run="none").summary


@pytest.mark.parametrize("module", [SWMM, EPANET])
def test_a_worker_is_used_again_and_keeps_nothing_of_a_run(tmp_path, monkeypatch, project, module):
    for process in alive(module)[1:]:
        process.kill()
        process.wait()
    first, started = modelgen.check(SOUND[module]), alive(module)
    scratch = tmp_path / "año 1"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    assert modelgen.design(project, system="sap" if module == EPANET else "gravity", run="peak").status == "compliant"
    assert modelgen.check(SOUND[module]).checks.equals(first.checks)
    assert alive(module) == started
    assert not list(scratch.iterdir())
    assert not [file for file in psutil.Process(started[0].pid).open_files() if "model." in file.path]


@pytest.mark.parametrize(
    ("system", "run", "loaded"), [("gravity", "auto", [SWMM]), ("sap", "peak", [EPANET]), ("sap", "none", [])]
)
def test_only_the_engine_that_is_needed_is_loaded_and_before_its_run(tmp_path, project, system, run, loaded):
    script = """
import sys, psutil, modelgen
engines = lambda: sorted({child.cmdline()[-1] for child in psutil.Process().children()})
early = []
modelgen.design(sys.argv[1], system=sys.argv[2], run=sys.argv[3], progress=lambda *_: early.append(engines()))
assert early[0] == engines()
assert "wntr" not in sys.modules
print(*engines())
"""
    assert python(tmp_path, script, project, system, run) == loaded


def test_a_crash_is_a_trouble_and_the_next_run_is_sound(endless):
    def crash(step, fraction):
        for process in alive(SWMM) if fraction is not None else ():
            process.kill()

    result = modelgen.check(endless, progress=crash, lang="en")
    assert result.verdict == "not_verified"
    assert "stopped abnormally" in result.summary["runs"][0]["trouble"]
    assert modelgen.check(SOUND[SWMM]).summary["trusted"]


def test_a_worker_that_died_while_idle_is_replaced():
    modelgen.check(SOUND[SWMM])
    for process in alive(SWMM):
        process.kill()
        process.wait()
    assert modelgen.check(SOUND[SWMM]).summary["trusted"]


def test_the_time_limit_stops_one_run_and_no_other(endless):
    expected, running = modelgen.check(SOUND[SWMM]).checks, Event()
    with ThreadPoolExecutor(5) as pool:
        limited = pool.submit(
            modelgen.check, endless, time_limit_s=3, lang="en", progress=lambda _, done: done is None or running.set()
        )
        assert running.wait(120)
        assert all(result.checks.equals(expected) for result in pool.map(modelgen.check, [SOUND[SWMM]] * 8))
    assert "limit of 3 s" in limited.result().summary["runs"][0]["trouble"]


@posix
def test_an_interrupt_stops_the_runs_of_other_threads(endless):
    """As in a notebook, where the process lives on."""
    busy = []

    def interrupt(step, fraction):
        if fraction is not None and not busy:
            busy.extend(worker.process for worker in workers._workers if worker.lent)
            signal.raise_signal(signal.SIGINT)  # in this thread, as the system sometimes chooses

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            in_parallel(lambda tell: modelgen.check(endless, progress=tell), [interrupt, None])
    finally:
        signal.signal(signal.SIGINT, usual)
    wait_until(lambda: not any(worker.lent for worker in workers._workers))
    assert all(process.poll() is not None for process in busy)


@posix
@pytest.mark.parametrize("ending", ["killed", "ctrl-c"])
def test_no_child_outlives_the_command(tmp_path, ending):
    project = town(tmp_path, slope, size=(8, 8))
    command = [sys.executable, "-m", "modelgen", "design", project, "--run", "day", "--lang", "en"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        start_new_session=True,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as parent:
        next(line for line in parent.stderr if b"model.inp" in line and b"%" in line)
        children = psutil.Process(parent.pid).children(recursive=True)
        if ending == "killed":
            parent.kill()
        else:
            os.killpg(parent.pid, signal.SIGINT)
        printed = parent.stderr.read()
    assert children
    wait_until(lambda: all(map(gone, children)))
    assert b"Traceback" not in printed
    assert parent.returncode == {"killed": -signal.SIGKILL, "ctrl-c": 130}[ending]


@pytest.mark.parametrize("method", [pytest.param("fork", marks=posix), "spawn"])
def test_designs_are_made_in_the_users_own_pools(tmp_path, project, method):
    script = """
import multiprocessing, sys
from concurrent.futures import ProcessPoolExecutor
import psutil, modelgen

def designed(_):
    return modelgen.design(sys.argv[1], run="peak"), [child.pid for child in psutil.Process().children()]

if __name__ == "__main__":
    context = multiprocessing.get_context(sys.argv[2])
    own, own_engines = designed(0)  # so that a fork inherits a worker
    with context.Pool(2) as pool:
        results = pool.map(designed, range(3))
    with ProcessPoolExecutor(2, context) as pool:
        results += pool.map(designed, range(3))
    again, engines = designed(0)
    assert set(own_engines) <= set(engines)
    for design, theirs in results:
        assert design.verdict == "complies" and design.checks.equals(own.checks) and again.checks.equals(own.checks)
        print(*theirs)
"""
    engines = python(tmp_path, script, project, method)
    assert len(engines) == 6
    for pid in engines:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(int(pid))
            wait_until(lambda process=process: gone(process))


def test_wntr_still_has_the_private_handle_that_the_toolkit_needs(tmp_path, monkeypatch):
    from wntr.epanet.toolkit import ENepanet

    from modelgen.engines.epanet.toolkit import Toolkit

    monkeypatch.chdir(tmp_path)
    Path("model.inp").write_bytes(SOUND[EPANET].read_bytes())
    engine = ENepanet()
    engine.ENopen("model.inp", "model.rpt", "model.out")
    try:
        assert hasattr(engine, "_project"), "see modelgen/engines/epanet/toolkit.py"
        ids = Toolkit(engine).ids("link")
        assert ids
        assert [engine.ENgetlinkindex(id_) for id_ in ids] == list(range(1, len(ids) + 1))
    finally:
        engine.ENclose()


def test_no_module_is_planted_and_one_private_name_of_an_engine_is_used():
    private = []
    for path in (ROOT / "modelgen").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute):
                assert ast.unparse(node) != "sys.modules", path
                hidden = node.attr.startswith("_") and not node.attr.endswith("__")
                foreign = ast.unparse(node.value) not in ("self", "os")
                if hidden and foreign and path.is_relative_to(ROOT / "modelgen/engines"):
                    private.append((path.name, node.attr))
    assert private == [("toolkit.py", "_project")]


def test_a_design_loads_none_of_what_only_checking_needs(tmp_path, project):
    script = """
import sys, modelgen
modelgen.design(sys.argv[1], run="none").write(sys.argv[2])
print(*(name for name in sys.modules if name.startswith(("scipy.optimize", "modelgen.checks.review", "matplotlib"))))
"""
    assert python(tmp_path, script, project, tmp_path / "out") == []
