"""The child's side of an engine run. It imports little, so that it starts quickly."""

import json
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from modelgen.processes.launch import private_pipe

# Plain names, relative to the scratch folder: the engines fail on accented paths.
MODEL, REPORT, OUTPUT, RESULT, PROGRESS = "model.inp", "model.rpt", "model.out", "result.json", "progress"

Job = dict[str, Any]


def serve(work: Callable[[Job, Callable[[float], None]], Job]) -> None:
    """Read the job from standard input, do it, and leave the result in a file."""
    parent = private_pipe(0)
    job = json.loads(parent.readline())
    threading.Thread(target=_leave_with_parent, args=[parent.fileno()], daemon=True).start()
    told = time.monotonic()

    def progress(fraction: float) -> None:
        nonlocal told
        if time.monotonic() - told > 0.2:
            told = time.monotonic()
            with suppress(OSError):
                Path(PROGRESS).write_text(f"{fraction:.4f}", encoding="ascii")

    Path(RESULT).write_text(json.dumps(work(job, progress)), encoding="utf-8")
    os._exit(0)


def _leave_with_parent(pipe: int) -> None:
    """The pipe closes when the parent dies, however it dies."""
    while os.read(pipe, 1):
        pass
    os._exit(1)
