"""Jobs that are shared between systems, and between the two cores."""

import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from threading import Event, Thread

import pytest

import modelgen
from modelgen.processes.jobs import Board, Job
from modelgen.systems.hollows import choice
from modelgen.workflows import outcomes
from tests.projects import random_town, slope, town


@pytest.fixture
def board():
    """Its helper is a thread, which waits for leave to finish each job."""
    board = Board()
    board.sent, board.leave = [], Event()

    def send(job):
        board.sent.append(job)
        assert board.leave.wait(60)
        job.finish("helper")

    Thread(target=board.hand_out, args=[send], daemon=True).start()
    yield board
    board.leave.set()
    board.close()


def taken(board, job):
    board.post(job)
    while job not in board.sent:
        time.sleep(0.01)
    return job


def test_a_job_is_done_once_for_all_who_ask():
    done = []
    job = Job(lambda: done.append(time.sleep(0.05)) or len(done))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: job.result(), range(8))) == [1] * 8


def test_its_error_reaches_all_who_ask():
    job = Job(lambda: int("seven"))
    for _ in range(2):
        with pytest.raises(ValueError, match="seven"):
            job.result()


def test_a_job_is_done_here_while_this_core_is_free(board):
    assert board.result(Job(lambda: "here")) == "here"
    assert not board.sent


def test_the_wait_for_the_helper_is_filled_with_the_newest_job(board):
    order, away = [], taken(board, Job(lambda: "here"))
    older, newer = Job(lambda: (order.append("older"), board.leave.set())), Job(lambda: order.append("newer"))
    board.post(older)
    board.post(newer)
    assert board.result(away) == "helper"
    assert order == ["newer", "older"]


def test_a_second_thread_leaves_its_job_to_the_helper(board):
    board.leave.set()
    with ThreadPoolExecutor(1) as pool:
        second = Job(lambda: pool.submit(board.result, Job(lambda: "here")).result(60))
        assert board.result(second) == "helper"


def test_a_job_that_nobody_can_ask_for_is_never_done(board):
    done, away = [], taken(board, Job(lambda: "here"))
    last = Job(board.leave.set)
    board.post(last)
    board.post(Job(lambda: done.append("dropped")))
    assert board.result(away) == "helper"
    assert not done


def counted(monkeypatch, module, name, key):
    calls, real = Counter(), getattr(module, name)
    monkeypatch.setattr(module, name, lambda *args: calls.update([key(*args)]) or real(*args))
    return calls


def test_a_comparison_designs_nothing_twice(tmp_path, monkeypatch):
    routed = counted(monkeypatch, choice, "_best_trial", lambda context, make, route: make.__name__)
    sized = counted(monkeypatch, outcomes, "size", lambda context, layout: "any")
    designs = modelgen.compare(town(tmp_path, slope, size=(2, 2)), run="none").designs
    assert routed == {"gravity_designer": 1, "SolidsFreeDesigner": 1}
    assert sized["any"] == len(designs) - 1  # the mixed sewer is one of the others


@pytest.mark.parametrize("seed", [3, 5, 8])
def test_each_design_of_a_comparison_is_that_of_its_system_alone(tmp_path, seed):
    project = random_town(tmp_path / "town", seed)
    compared = modelgen.compare(project, run="none").write(tmp_path / "compared")
    for system in ("gravity", "rasas", "mixed"):
        alone = modelgen.design(project, system=system, run="none").write(tmp_path / system)
        for path in [*alone.glob("*.inp"), *alone.glob("*.csv"), alone / "summary.json", alone / "report.html"]:
            assert path.read_bytes() == (compared / system / path.name).read_bytes(), path.name


def test_a_job_that_is_meant_for_the_helper_is_waited_for(board):
    away, meant = taken(board, Job(lambda: "here")), Job(lambda: "here", meant=True)
    other = Job(lambda: board.leave.set() or "here")
    board.post(other)
    board.post(meant)
    assert [board.result(job) for job in (meant, other, away)] == ["helper", "here", "helper"]


def test_but_not_in_the_middle_of_another_job(board):
    taken(board, Job(lambda: "here"))
    board.post(meant := Job(lambda: "here", meant=True))
    assert board.result(Job(lambda: board.result(meant))) == "here"


def test_a_filler_gives_way_on_both_cores(board):
    order = []
    taken(board, Job(lambda: "here"))
    filler, other = Job(lambda: order.append("filler"), filler=True), Job(lambda: order.append("other"))
    board.post(filler)
    board.post(other)
    board.result(filler)
    assert order == ["other", "filler"]
    board.post(filler := Job(lambda: "here", filler=True))
    board.post(other := Job(lambda: "here"))
    board.leave.set()
    taken(board, filler)
    assert board.sent[1:] == [other, filler]
