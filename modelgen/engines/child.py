"""The child's side of engine runs: ``python -m modelgen.engines.child MODULE`` serves that module's ``work``.

Each line of standard input is a job. An empty line of standard output says that the child is ready for one.
"""

import gc
import json
import os
import sys
import time
from collections.abc import Callable
from contextlib import chdir, suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import Any, BinaryIO

# Plain names, relative to the scratch folder: the engines fail on accented paths.
MODEL, REPORT, OUTPUT, RESULT, PROGRESS = "model.inp", "model.rpt", "model.out", "result.json", "progress"
SERIES = "series.npz"
_PROGRESS_EVERY_S = 0.2

Job = dict[str, Any]


def _serve(module: str) -> None:
    requests, replies = _private_pipes()
    jobs: SimpleQueue[bytes] = SimpleQueue()
    Thread(target=_listen, args=[requests, jobs], daemon=True).start()
    gc.disable()  # loading wntr makes no garbage, and looking for it takes a tenth of the time
    work = import_module(module).work
    gc.freeze()
    gc.enable()
    while True:
        os.write(replies, b"\n")
        folder, job = json.loads(jobs.get())
        os.environ.update(dict.fromkeys(("TMP", "TEMP", "TMPDIR"), folder))
        with chdir(folder):
            Path(RESULT).write_text(json.dumps(work(job, _progress_writer())), encoding="utf-8")


def _private_pipes() -> tuple[BinaryIO, int]:
    """Take standard input and output out of the libraries' reach.

    One may print; and on Windows, loading one hangs while a thread waits on standard input.
    """
    requests, replies = os.dup(0), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return os.fdopen(requests, "rb"), replies


def _listen(requests: BinaryIO, jobs: SimpleQueue[bytes]) -> None:
    """The pipe closes when the parent dies, however it dies, and then we leave even in the middle of a run."""
    for line in requests:
        jobs.put(line)
    os._exit(1)


def _progress_writer() -> Callable[[float], None]:
    told = time.monotonic()

    def progress(fraction: float) -> None:
        nonlocal told
        if time.monotonic() - told > _PROGRESS_EVERY_S:
            told = time.monotonic()
            with suppress(OSError):
                Path(PROGRESS).write_text(f"{fraction:.4f}", encoding="ascii")

    return progress


if __name__ == "__main__":
    try:
        _serve(sys.argv[1])
    except BaseException as error:
        print(repr(error), file=sys.stderr, flush=True)
        os._exit(1)  # an orderly exit would abort on the pipe that the listener holds
