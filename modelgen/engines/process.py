"""Run an engine in a child process and a scratch folder: it may abort, and it writes where it stands."""

import json
import re
import shutil
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from typing import Any

from modelgen.engines.child import MODEL, PROGRESS, REPORT, RESULT, Job
from modelgen.engines.workers import EPANET, SWMM, Worker, borrowed, warm
from modelgen.messages import Message, msg
from modelgen.messages.causes import cause, missing_runtime
from modelgen.scratch import scratch_folder

Progress = Callable[[float], None]

_blocks_left: ContextVar[tuple[Event, ...]] = ContextVar("blocks_left", default=())


@dataclass(frozen=True, slots=True)
class Reply:
    """What a worker returned, or the trouble that it met. ``seconds`` leaves out loading the engine."""

    data: dict[str, Any]
    trouble: Message | None
    seconds: float
    folder: Path

    def report(self) -> str:
        """Read the engine's report.

        Returns:
            Its text, which is empty if there is none.
        """
        return _report(self.folder)


class _OutOfTime(Exception):
    """Not a TimeoutError, which a user's progress function might raise."""


def warm_engines(pipe_kinds: Iterable[str]) -> None:
    """Start loading the engines that some kinds of pipe will be run in. It returns at once.

    Args:
        pipe_kinds: The kinds that the design is sure to have.
    """
    for kind in pipe_kinds:
        warm(SWMM if kind == "gravity" else EPANET)


@contextmanager
def runs_end_with_block() -> Iterator[None]:
    """On leaving, as by Ctrl-C, stop the runs of the threads that were given a copy of this block's context."""
    left = Event()
    token = _blocks_left.set((*_blocks_left.get(), left))
    try:
        yield
    finally:
        left.set()
        _blocks_left.reset(token)


@contextmanager
def engine_run(
    module: str,
    model: str,
    job: Job,
    progress: Progress | None = None,
    time_limit_s: float | None = None,
    side_files: Mapping[str, Path] | None = None,
) -> Iterator[Reply]:
    """Run a model in a process that does nothing else meanwhile.

    Args:
        module: ``workers.SWMM`` or ``workers.EPANET``.
        model: The text of the model.
        job: What the module's ``work`` is given.
        progress: Called with the fraction done.
        time_limit_s: When to stop the run, counted from when the engine is loaded.
        side_files: Files that the model reads, by the name under which it knows each.

    Yields:
        The reply, whose files last as long as the block. A crash or the time limit is its ``trouble``.

    Raises:
        CancelledError: The ``runs_end_with_block`` around it was left.
    """
    with scratch_folder() as scratch:
        folder = scratch.resolve()
        (folder / MODEL).write_text(model, encoding="utf-8")
        for copy, source in (side_files or {}).items():
            shutil.copyfile(source, folder / copy)
        with borrowed(module, _require_wanted) as worker:
            reply = _run(worker, folder, job, progress, time_limit_s)
            if reply.trouble:
                worker.stop()  # an engine that failed may have spoilt its memory
        yield reply


def _require_wanted() -> None:
    if any(left.is_set() for left in _blocks_left.get()):
        raise CancelledError


def _run(worker: Worker, folder: Path, job: Job, progress: Progress | None, time_limit_s: float | None) -> Reply:
    worker.wait(_require_wanted)
    started = time.monotonic()

    def watch() -> None:
        _require_wanted()
        if time_limit_s is not None and time.monotonic() - started > time_limit_s:
            raise _OutOfTime
        if progress and (fraction := _fraction_done(folder)) is not None:
            progress(fraction)

    data: Job = {}
    trouble = None
    worker.send(folder, job)
    try:
        if worker.wait(watch):
            data = json.loads((folder / RESULT).read_text(encoding="utf-8"))
        else:
            code, detail = worker.last_words()
            trouble = missing_runtime(detail) or msg("engine.crashed", code=code, detail=detail)
    except _OutOfTime:
        trouble = msg("engine.timed_out", seconds=time_limit_s)
    if "error" in data:
        data["error"] = _reported_errors(folder) or data["error"]
        trouble = msg("engine.error", detail=cause(data["error"]))
    return Reply(data, trouble, time.monotonic() - started, folder)


def _fraction_done(folder: Path) -> float | None:
    with suppress(OSError, ValueError):  # not written yet, or being written
        return float((folder / PROGRESS).read_text(encoding="ascii"))
    return None


def _report(folder: Path) -> str:
    path = folder / REPORT
    return path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""


def _reported_errors(folder: Path) -> str:
    """The first few errors of the engine's report, each with the line that it quotes."""
    text = _report(folder)
    errors = re.findall(r"^ *((?:Input )?Error \d+.*?(?::\s*\n.*)?)$", text, re.IGNORECASE | re.MULTILINE)
    return " | ".join(" ".join(error.split()) for error in errors[:3])
