"""Interpreters that keep an engine loaded between runs, since importing wntr takes seconds.

They are plain subprocesses, not loky's: a daemonic process, such as a worker of a user's ``multiprocessing.Pool``,
may not start those, and a time limit must stop one run without breaking the others. Nothing is forked, so a user's
script never runs twice.
"""

import atexit
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Condition, Thread

from modelgen.engines import child

SWMM, EPANET = "modelgen.engines.swmm.worker", "modelgen.engines.epanet.worker"
_LOOK_EVERY_S = 0.1
_LOAD_S = {SWMM: 0.2, EPANET: 3.0}  # about how long a new worker takes to be ready


class Worker:
    """One interpreter, which does one run at a time.

    Args:
        module: ``SWMM`` or ``EPANET``.
    """

    def __init__(self, module: str) -> None:
        self.module = module
        self.lent = False
        self.running_since = math.inf
        self._ready = False
        self._log = tempfile.TemporaryFile()  # noqa: SIM115  it lasts as long as the process
        paths = os.pathsep.join(map(os.path.realpath, filter(None, sys.path)))  # it finds the packages that we found
        variables = {"PYTHONPATH": paths, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "Agg"}
        variables["PYTHONIOENCODING"] = "utf-8"  # as its last words are read
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", child.__name__, module],
            bufsize=0,
            cwd=Path(sys.executable).anchor,  # so that it keeps no folder of the user's in use
            env=os.environ | variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
        )
        assert self.process.stdin and self.process.stdout
        self._requests, self._replies = self.process.stdin, self.process.stdout

    def wait(self, meanwhile: Callable[[], None]) -> bool:
        """Wait until it has loaded its engine, or finished its job.

        Args:
            meanwhile: Called several times a second. It may raise to end the wait.

        Returns:
            False if it died instead.
        """
        if not self._ready:
            listener = Thread(target=self._listen, daemon=True)  # Windows cannot wait on a pipe with a timeout
            listener.start()
            while listener.is_alive():
                listener.join(_LOOK_EVERY_S)
                meanwhile()
        return self._ready

    def _listen(self) -> None:
        with suppress(OSError, ValueError):  # it has been stopped
            self._ready = bool(self._replies.readline())

    def send(self, folder: Path, job: child.Job) -> None:
        """Start a job.

        Args:
            folder: Where the model lies, and the result is to be left.
            job: What the module's ``work`` is given.
        """
        self._ready, self.running_since = False, time.monotonic()
        with suppress(OSError):  # `wait` reports a death
            self._requests.write(json.dumps([str(folder), job]).encode() + b"\n")

    def last_words(self) -> tuple[int, str]:
        """Read what a dead worker left.

        Returns:
            Its exit code, and the last lines that it printed.
        """
        code = self.process.wait()
        self._log.seek(0)
        return code, " ".join(self._log.read().decode(errors="replace").strip().splitlines()[-2:])

    def stop(self) -> None:
        """End it at once."""
        self.process.kill()
        self.process.wait()
        self.let_go()

    def let_go(self) -> None:
        """Close this process's ends of its pipes."""
        for file in (self._requests, self._replies, self._log):
            file.close()


_workers: list[Worker] = []
_changed = Condition()


def warm(module: str, ahead_s: float = 0.0) -> None:
    """Start a worker, unless there is one, so that it loads its engine while the caller does something else.

    Args:
        module: ``SWMM`` or ``EPANET``.
        ahead_s: How long the runs to come would take one worker. A second is started if they outlast its loading.
    """
    wanted = 2 if ahead_s > 2 * _LOAD_S[module] and (os.cpu_count() or 1) > 1 else 1
    with _changed:
        _workers.extend([Worker(module) for _ in range(wanted - len(_living(module)))])


@contextmanager
def borrowed(module: str, meanwhile: Callable[[], None]) -> Iterator[Worker]:
    """Lend a worker to this block alone. An exception stops it, since it may be in the middle of a run.

    Args:
        module: ``SWMM`` or ``EPANET``.
        meanwhile: Called while all are busy. It may raise to end the wait.

    Yields:
        A worker, which may still be loading.
    """
    with _changed:
        while (worker := _available(module)) is None:
            _changed.wait(_LOOK_EVERY_S)
            meanwhile()
        worker.lent = True
    try:
        yield worker
    except BaseException:
        worker.stop()
        raise
    finally:
        with _changed:
            worker.lent, worker.running_since = False, math.inf
            if sum(not other.lent for other in _living(module)) > (os.cpu_count() or 1):
                worker.stop()
            _changed.notify_all()


def _available(module: str) -> Worker | None:
    """Most runs are shorter than loading an engine, so another is loaded only once every run has proved longer."""
    workers = _living(module)
    if idle := [worker for worker in workers if not worker.lent]:
        return idle[0]
    if all(time.monotonic() - worker.running_since > _LOAD_S[module] for worker in workers):
        _workers.append(Worker(module))
        return _workers[-1]
    return None


def _living(module: str) -> list[Worker]:
    for worker in [worker for worker in _workers if not worker.lent and worker.process.poll() is not None]:
        worker.let_go()
        _workers.remove(worker)
    return [worker for worker in _workers if worker.module == module]


def dismiss_all() -> None:
    """For a process that will run no more. The workers end while it goes on."""
    for worker in list(_workers):
        worker.process.kill()


@atexit.register
def _stop_all() -> None:
    dismiss_all()
    for worker in list(_workers):
        worker.process.wait()
        if not worker.lent:  # a thread may still be reading the others
            worker.let_go()


def _disown_all() -> None:
    """A fork must neither share its parent's workers, nor keep them alive by holding their pipes."""
    global _changed
    _changed = Condition()
    while _workers:
        worker = _workers.pop()
        worker.let_go()
        worker.process.poll()  # finds that it is no child of ours, and so does not warn that it still runs


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_all)
