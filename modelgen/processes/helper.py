"""A loky worker that takes jobs off this process. Results are the same with it or without it.

A job is a function of a module that may safely be begun twice. If there is no helper, or it fails in any way, the job
is done here, so errors are raised as they always are.
"""

import gc
import os
import pickle
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from importlib import import_module
from threading import Event, Thread
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from modelgen.processes.jobs import Board, Job

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_board: ContextVar[Board | None] = ContextVar("board", default=None)
_loaded = Event()  # in the helper


@contextmanager
def helping(*modules: str, later: Sequence[str] = ()) -> Iterator[None]:
    """Give this block a helper, if there is a second core and the system allows one.

    Args:
        *modules: What the jobs of ``for_helper`` need. It imports them at once.
        later: What its other jobs need. It imports them next, and can meanwhile do the first kind.
    """
    with ExitStack() as stack:
        if _cores() > 1:
            with suppress(OSError, NotImplementedError):  # some sandboxes have no semaphores
                executor, board = stack.enter_context(_started(modules, later)), Board()
                Thread(target=_serve, args=[board, executor], daemon=True).start()
                stack.callback(board.close)
                stack.callback(_board.reset, _board.set(board))
        yield


def aside(
    work: Callable[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
) -> Callable[[], _Result]:
    """Start a job.

    Args:
        work: A function that pickles, as do its arguments and result.
        *args: Its arguments, which must not change until the result is taken.
        **kwargs: Its keyword arguments.

    Returns:
        What to call for the result, from any thread and as often as needed. It raises whatever the job raised.
    """
    job = Job(partial(work, *args, **kwargs))
    offer(job)
    return partial(result_of, job)


def for_helper(
    work: Callable[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
) -> Callable[[], _Result]:
    """As ``aside``, for a job that needs a slow library which only the helper has loaded."""
    job = Job(partial(work, *args, **kwargs), meant=True)
    offer(job)
    return partial(result_of, job)


def offer(job: Job[Any]) -> None:
    """Let the helper begin a job whose result will be needed later."""
    if board := _board.get():
        board.post(job)


def result_of(job: Job[_Result]) -> _Result:
    """A job that nobody has begun is done here, unless another thread has this core and the helper is free first."""
    return board.result(job) if (board := _board.get()) else job.result()


def _serve(board: Board, executor: Executor) -> None:
    def send(job: Job[Any]) -> None:
        with suppress(Exception):  # its own error, a dead helper, or a cache that grew while it was being pickled
            sent = executor.submit(_do, pickle.dumps(job.work, pickle.HIGHEST_PROTOCOL), job.meant)
            job.finish(pickle.loads(sent.result()))

    with suppress(Exception):
        executor.submit(int).result()  # no job should wait while the helper starts
    board.hand_out(send)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _started(modules: Sequence[str], later: Sequence[str]) -> Iterator[Executor]:
    from multiprocessing import Pipe

    from loky import ProcessPoolExecutor

    lifeline, held = Pipe(duplex=False)
    with lifeline, held:
        # A safe path, or a user's random.py in the working folder would stand in for Python's.
        executor = ProcessPoolExecutor(
            1, initializer=_prepare, initargs=(lifeline, modules, later), env={"PYTHONSAFEPATH": "1"}
        )
        try:
            executor.submit(int)  # loky starts a worker only for a job
            yield executor
        finally:
            executor.shutdown(kill_workers=True)


def _prepare(lifeline: "Connection", modules: Sequence[str], later: Sequence[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C, and stops us
    Thread(target=_leave_with_parent, args=[lifeline], daemon=True).start()
    gc.disable()
    _load(modules)

    def load_the_rest() -> None:
        _load(later)
        _loaded.set()

    Thread(target=load_the_rest, daemon=True).start()


def _load(modules: Sequence[str]) -> None:
    for module in modules:
        with suppress(Exception):  # the parent will meet it too, and say so once
            import_module(module)
    gc.freeze()  # loky collects between jobs


def _leave_with_parent(lifeline: "Connection") -> None:
    """A loky worker would outlive a killed parent. This pipe closes however the parent ends."""
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)


def _do(job: bytes, at_once: bool) -> bytes:
    """Pickled here, since loky's own pickler takes twice as long."""
    if not at_once:
        _loaded.wait()  # two threads that import one package can lock each other out
    return pickle.dumps(pickle.loads(job)(), pickle.HIGHEST_PROTOCOL)
