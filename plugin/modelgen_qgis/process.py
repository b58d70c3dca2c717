"""Running a program outside QGIS's environment, and stopping it with all that it started."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from shutil import rmtree
from typing import Any

# These point at QGIS's own Python, GDAL and PROJ, and would break the command's.
_QGIS_OWN = ("PYTHON", "__PYVENV", "GDAL_", "OGR_", "CPL_", "PROJ_", "GEOTIFF_", "QT_", "DYLD_")
_POLL_S, _GRACE_S = 0.1, 3.0


class Cancelled(Exception):
    pass


@dataclass(frozen=True)
class Ended:
    status: int
    out: str
    err: str


def environment() -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if not name.upper().startswith(_QGIS_OWN)}
    if sys.platform == "win32":  # QGIS starts with a PATH of its own, which lacks git
        kept["PATH"] = os.pathsep.join([kept.get("PATH", ""), kept.get("PROGRAMFILES", "") + r"\Git\cmd"])
    return {**kept, "PYTHONIOENCODING": "utf-8"}


def run(
    line: Sequence[str],
    cancelled: Callable[[], bool],
    on_out: Callable[[str], None] = lambda _: None,
    on_err: Callable[[str], None] = lambda _: None,
) -> Ended:
    """Each line that it prints is passed on as it comes.

    Raises:
        OSError: It could not be started.
        Cancelled: It was stopped.
    """
    scratch = Path(tempfile.mkdtemp(prefix="modelgen-"))  # a program that is killed leaves its own files behind
    env = {**environment(), **dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch))}
    # Files, because a pipe stays open for as long as any of its children lives.
    out, err = _Tail(scratch / "out", on_out), _Tail(scratch / "err", on_err)
    try:
        with out.path.open("wb") as stdout, err.path.open("wb") as stderr:
            child = subprocess.Popen(line, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr, env=env, **_apart())
        try:
            while child.poll() is None:
                if cancelled():
                    raise Cancelled
                time.sleep(_POLL_S)
                out.read()
                err.read()
        except BaseException:
            _stop(child)
            raise
        return Ended(child.returncode, out.read(), err.read())
    finally:
        rmtree(scratch, ignore_errors=True)


class _Tail:
    def __init__(self, path: Path, listener: Callable[[str], None]) -> None:
        self.path, self._listener, self._told = path, listener, 0

    def read(self) -> str:
        """All of it so far."""
        text = self.path.read_text(encoding="utf-8", errors="replace")
        whole = text.split("\n")[:-1]
        for line in whole[self._told :]:
            self._listener(line)
        self._told = len(whole)
        return text


def _apart() -> dict[str, Any]:
    """With no console window, or in a process group of its own."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NO_WINDOW}
    return {"start_new_session": True}


def _stop(child: subprocess.Popen[bytes]) -> None:
    if sys.platform == "win32":
        taskkill = Path(os.environ["SYSTEMROOT"], "System32", "taskkill.exe")
        line = [str(taskkill), "/T", "/F", "/PID", str(child.pid)]
        subprocess.run(line, stdin=subprocess.DEVNULL, capture_output=True, **_apart())
    else:
        with suppress(OSError, subprocess.TimeoutExpired):
            os.killpg(child.pid, signal.SIGINT)  # first, so that it can undo a half-written folder
            child.wait(_GRACE_S)
        with suppress(OSError):
            os.killpg(child.pid, signal.SIGKILL)
    child.kill()
    child.wait()
