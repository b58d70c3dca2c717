"""A loky worker that takes jobs off this process. Results are the same with it or without it.

A job is a function of a module that may safely be begun twice. If there is no helper, or it fails in any way, the job
is done here, so errors are raised as they always are.
"""

import gc
import os
import pickle
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from importlib import import_module
from threading import Thread
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from modelgen.processes.jobs import Board, Job

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_board: ContextVar[Board | None] = ContextVar("board", default=None)


@contextmanager
def helping(*modules: str) -> Iterator[None]:
    """Give this block a helper, if there is a second core and the system allows one.

    Args:
        *modules: What its jobs will need. It imports them at once.
    """
    with ExitStack() as stack:
        if _cores() > 1:
            with suppress(OSError, NotImplementedError):  # some sandboxes have no semaphores
                executor, board = stack.enter_context(_started(modules)), Board()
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
            job.finish(pickle.loads(executor.submit(_do, pickle.dumps(job.work, pickle.HIGHEST_PROTOCOL)).result()))

    with suppress(Exception):
        executor.submit(int).result()  # no job should wait while the helper starts
    board.hand_out(send)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _started(modules: tuple[str, ...]) -> Iterator[Executor]:
    from multiprocessing import Pipe

    from loky import ProcessPoolExecutor

    lifeline, held = Pipe(duplex=False)
    with lifeline, held:
        # A safe path, or a user's random.py in the working folder would stand in for Python's.
        executor = ProcessPoolExecutor(
            1, initializer=_prepare, initargs=(lifeline, modules), env={"PYTHONSAFEPATH": "1"}
        )
        try:
            executor.submit(int)  # loky starts a worker only for a job
            yield executor
        finally:
            executor.shutdown(kill_workers=True)


def _prepare(lifeline: "Connection", modules: tuple[str, ...]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C, and stops us
    Thread(target=_leave_with_parent, args=[lifeline], daemon=True).start()
    gc.disable()
    for module in modules:
        with suppress(ImportError, OSError):  # the parent will meet it too, and say so once
            import_module(module)
    gc.freeze()  # loky collects between jobs


def _leave_with_parent(lifeline: "Connection") -> None:
    """A loky worker would outlive a killed parent. This pipe closes however the parent ends."""
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)


def _do(job: bytes) -> bytes:
    """Pickled here, since loky's own pickler takes twice as long."""
    return pickle.dumps(pickle.loads(job)(), pickle.HIGHEST_PROTOCOL)
