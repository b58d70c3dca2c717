"""A second process that takes jobs off this one. Results are the same with it or without it.

A job is a function of a module, without side effects. If there is no helper, or it is not ready, or it fails in
any way, the job is done here, so errors are raised as they always are.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from importlib import import_module
from typing import IO, ParamSpec, TypeVar

from modelgen.processes.launch import command, environment, private_pipe, stop

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class _Helper:
    def __init__(self, modules: tuple[str, ...]) -> None:
        self.process = subprocess.Popen(
            [*command(__name__), *modules],
            env=environment(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        assert self.process.stdin and self.process.stdout
        self._jobs, self._replies = self.process.stdin, self.process.stdout
        self.queue = ThreadPoolExecutor(1)
        self.queue.submit(_receive, self._replies)  # jobs wait behind its first word, which says it is ready

    def ask(self, job: bytes) -> bytes:
        with suppress(OSError, ValueError):  # it died, or has been closed
            _send(self._jobs, job)
            return _receive(self._replies)
        return b""

    def close(self) -> None:
        stop(self.process)
        self.queue.shutdown(cancel_futures=True)
        self._replies.close()


_helper: ContextVar[_Helper | None] = ContextVar("helper", default=None)


@contextmanager
def helping(*modules: str) -> Iterator[None]:
    """Give this block a helper, which starts by importing the modules that its jobs will need."""
    helper = None
    with suppress(OSError):
        helper = _Helper(modules) if _cores() > 1 else None
    token = _helper.set(helper)
    try:
        yield
    finally:
        _helper.reset(token)
        if helper:
            helper.close()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def aside(
    work: Callable[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
) -> Callable[[], _Result]:
    """Start a job. Returns what to call for its result; until then its arguments must not change."""
    job = partial(work, *args, **kwargs)
    if (helper := _helper.get()) is None:
        return job
    asked = helper.queue.submit(helper.ask, pickle.dumps(job, pickle.HIGHEST_PROTOCOL))

    def result() -> _Result:
        reply = b"" if asked.cancel() else asked.result()
        done: _Result = pickle.loads(reply) if reply else job()
        return done

    return result


def _send(pipe: IO[bytes], data: bytes) -> None:
    pipe.write(len(data).to_bytes(8))
    pipe.write(data)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    """Empty if the other side has gone."""
    size = int.from_bytes(pipe.read(8))
    return data if len(data := pipe.read(size)) == size else b""


def _serve() -> None:
    """Until the parent's pipe closes, as it does however the parent ends."""
    jobs, replies = private_pipe(0), private_pipe(1)
    gc.disable()
    for module in sys.argv[1:]:
        import_module(module)
    _send(replies, b"")
    while job := _receive(jobs):
        _send(replies, pickle.dumps(pickle.loads(job)(), pickle.HIGHEST_PROTOCOL))


if __name__ == "__main__":
    _serve()
