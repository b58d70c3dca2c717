"""Run an engine in a child process and a scratch folder: it may abort, and it writes where it stands."""

import json
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Thread
from typing import Any

from modelgen.engines.child import MODEL, PROGRESS, REPORT, RESULT
from modelgen.messages import Message, msg
from modelgen.processes.launch import command, environment

Progress = Callable[[float], None]


@dataclass(frozen=True, slots=True)
class Reply:
    data: dict[str, Any]
    trouble: Message | None
    seconds: float
    folder: Path

    def report(self) -> str:
        return _report(self.folder)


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
    with tempfile.TemporaryDirectory(prefix="modelgen-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / MODEL).write_text(model, encoding="utf-8")
        for copy, source in (side_files or {}).items():
            shutil.copyfile(source, folder / copy)
        started = time.monotonic()
        trouble = _wait(worker, job, folder, progress, time_limit_s)
        data = {} if trouble else json.loads((folder / RESULT).read_text(encoding="utf-8"))
        if "error" in data:
            trouble = msg("engine.error", detail=_reported_errors(folder) or data["error"])
        yield Reply(data, trouble, time.monotonic() - started, folder)


def _report(folder: Path) -> str:
    path = folder / REPORT
    return path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""


def _reported_errors(folder: Path) -> str:
    """The first few errors of the engine's report, each with the line that it quotes."""
    text = _report(folder)
    errors = re.findall(r"^ *((?:Input )?Error \d+.*?(?::\s*\n.*)?)$", text, re.IGNORECASE | re.MULTILINE)
    return " | ".join(" ".join(error.split()) for error in errors[:3])


def _wait(
    worker: str, job: Mapping[str, Any], folder: Path, progress: Progress | None, time_limit_s: float | None
) -> Message | None:
    variables = environment() | dict.fromkeys(("TMP", "TEMP", "TMPDIR"), str(folder))
    started, log = time.monotonic(), folder / "child.log"
    with log.open("wb") as output:
        child = subprocess.Popen(
            command(worker),
            cwd=folder,
            env=variables,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
        )
    assert child.stdin is not None
    try:
        with suppress(OSError):  # a child that died at once is reported below
            child.stdin.write(json.dumps(job).encode() + b"\n")
            child.stdin.flush()
        waiting = Thread(target=child.wait, daemon=True)  # a wait with a timeout would poll, and see the end late
        waiting.start()
        while waiting.is_alive():
            waiting.join(0.1)
            if time_limit_s is not None and time.monotonic() - started > time_limit_s:
                return msg("engine.timed_out", seconds=time_limit_s)
            if progress:
                with suppress(OSError, ValueError):
                    progress(float((folder / PROGRESS).read_text(encoding="ascii")))
    finally:
        child.kill()
        child.wait()
        with suppress(OSError):
            child.stdin.close()
    if child.returncode or not (folder / RESULT).exists():
        last_lines = log.read_text(encoding="utf-8", errors="replace").strip().splitlines()[-2:]
        return msg("engine.crashed", code=child.returncode, detail=" ".join(last_lines))
    return None
