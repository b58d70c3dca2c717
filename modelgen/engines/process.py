"""Run an engine in a child process and a scratch folder: it may abort, and it writes where it stands."""

import json
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from threading import Thread
from typing import Any

from modelgen.engines.child import MODEL, PROGRESS, REPORT, RESULT
from modelgen.messages import Message, msg
from modelgen.processes.launch import command, environment, stop

Progress = Callable[[float], None]
_LOG = "child.log"


@dataclass(frozen=True, slots=True)
class Reply:
    data: dict[str, Any]
    trouble: Message | None
    seconds: float
    folder: Path

    def report(self) -> str:
        return _report(self.folder)


@dataclass(frozen=True, slots=True)
class _Child:
    process: subprocess.Popen[bytes]
    folder: Path


_spares: ContextVar[dict[str, _Child] | None] = ContextVar("spares", default=None)


@contextmanager
def spare_engine(worker: str) -> Iterator[None]:
    """Start a worker ahead of its first run inside this block, so that it loads its libraries meanwhile."""
    with _started(worker) as child:
        token = _spares.set({worker: child})
        try:
            yield
        finally:
            _spares.reset(token)


@contextmanager
def engine_run(
    worker: str,
    model: str,
    job: Mapping[str, Any],
    progress: Progress | None = None,
    time_limit_s: float | None = None,
    side_files: Mapping[str, Path] | None = None,
) -> Iterator[Reply]:
    """Run the module ``worker`` on a model. Its files last as long as the ``with`` block."""
    spare = (_spares.get() or {}).pop(worker, None)
    with nullcontext(spare) if spare else _started(worker) as child:
        folder = child.folder
        (folder / MODEL).write_text(model, encoding="utf-8")
        for copy, source in (side_files or {}).items():
            shutil.copyfile(source, folder / copy)
        started = time.monotonic()
        trouble = _wait(child, job, progress, time_limit_s)
        data = {} if trouble else json.loads((folder / RESULT).read_text(encoding="utf-8"))
        if "error" in data:
            trouble = msg("engine.error", detail=_reported_errors(folder) or data["error"])
        yield Reply(data, trouble, time.monotonic() - started, folder)


@contextmanager
def _started(worker: str) -> Iterator[_Child]:
    """A worker that waits for its job."""
    with tempfile.TemporaryDirectory(prefix="modelgen-", ignore_cleanup_errors=True) as name:
        variables = environment() | dict.fromkeys(("TMP", "TEMP", "TMPDIR"), name)
        with (Path(name) / _LOG).open("wb") as log:
            process = subprocess.Popen(
                command(worker), cwd=name, env=variables, stdin=subprocess.PIPE, stdout=log, stderr=log
            )
        try:
            yield _Child(process, Path(name))
        finally:
            stop(process)


def _report(folder: Path) -> str:
    path = folder / REPORT
    return path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""


def _reported_errors(folder: Path) -> str:
    """The first few errors of the engine's report, each with the line that it quotes."""
    text = _report(folder)
    errors = re.findall(r"^ *((?:Input )?Error \d+.*?(?::\s*\n.*)?)$", text, re.IGNORECASE | re.MULTILINE)
    return " | ".join(" ".join(error.split()) for error in errors[:3])


def _wait(
    child: _Child, job: Mapping[str, Any], progress: Progress | None, time_limit_s: float | None
) -> Message | None:
    process, folder, started = child.process, child.folder, time.monotonic()
    assert process.stdin is not None
    with suppress(OSError):  # a child that died at once is reported below
        process.stdin.write(json.dumps(job).encode() + b"\n")
        process.stdin.flush()
    waiting = Thread(target=process.wait, daemon=True)  # a wait with a timeout would poll, and see the end late
    waiting.start()
    while waiting.is_alive():
        waiting.join(0.1)
        if time_limit_s is not None and time.monotonic() - started > time_limit_s:
            stop(process)
            return msg("engine.timed_out", seconds=time_limit_s)
        if progress:
            with suppress(OSError, ValueError):
                progress(float((folder / PROGRESS).read_text(encoding="ascii")))
    if process.returncode or not (folder / RESULT).exists():
        last_lines = (folder / _LOG).read_text(encoding="utf-8", errors="replace").strip().splitlines()[-2:]
        return msg("engine.crashed", code=process.returncode, detail=" ".join(last_lines))
    return None
