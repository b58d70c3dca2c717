"""Finding the modelgen command and running it."""

from __future__ import annotations

import json
import os
import re
import shlex
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingFeedback, QgsSettings

from . import process
from .words import say

_SETTING = "modelgen/command"
_STEP = re.compile(r"(?!Error)(\S.*?)(?:\.\.\.|: (\d+) %)")
_BAD_INPUT = 2


@dataclass(frozen=True)
class Result:
    folder: Path
    status: int
    summary: dict[str, Any]
    text: str  # what the command said of it


class Refused(QgsProcessingException):
    """The command found the input wrong, and said why."""


def find() -> list[str] | None:
    """By the variable MODELGEN, else the one installed or chosen here, else on the PATH."""
    if named := os.environ.get("MODELGEN", "").strip():
        words = [named] if shutil.which(named) else [w.strip('"') for w in shlex.split(named, posix=os.name != "nt")]
        if program := shutil.which(words[0]):
            return [program, *words[1:]]
        raise QgsProcessingException(say("bad_variable", value=named))
    program = shutil.which(QgsSettings().value(_SETTING) or "modelgen") or shutil.which("modelgen")
    return [program] if program else None


def require() -> list[str]:
    if found := find():
        return found
    raise QgsProcessingException(say("no_command"))


def remember(program: Path) -> None:
    QgsSettings().setValue(_SETTING, str(program))


def run(arguments: Sequence[str], folder: Path, feedback: QgsProcessingFeedback) -> Result:
    """A design that fails its criteria is a result like any other.

    Raises:
        QgsProcessingException: It wrote nothing. The message is the command's own.
        Cancelled: The user stopped it before it wrote.
    """
    line = [*require(), *arguments, "--output", str(folder)]
    feedback.pushCommandInfo(" ".join(f'"{word}"' if " " in word else word for word in line))
    steps: set[str] = set()

    def show_step(text: str) -> None:
        if step := _STEP.fullmatch(text):
            feedback.setProgress(float(step[2] or 0))
            if step[1] not in steps:
                steps.add(step[1])
                feedback.setProgressText(step[1])

    summary = folder / "summary.json"
    earlier = _stamp(summary)
    try:
        ended = process.run(line, feedback.isCanceled, on_err=show_step)
    except process.Cancelled:
        if _stamp(summary) == earlier:
            raise
        ended = process.Ended(-1, "", "")  # too late: the results are in place
    except OSError as error:
        raise QgsProcessingException(say("not_started", program=line[0], why=error.strerror)) from None
    said = "\n".join(text for text in ended.err.splitlines() if not _STEP.fullmatch(text)).strip()
    # A crash exits with 1 too, and must not pass the last run's verdict off as its own.
    if _stamp(summary) in (None, earlier):
        if ended.status == _BAD_INPUT and said:
            message = said.removeprefix("Error: ")
            raise Refused(message + (f"\n{say('flags')}" if "--overwrite" in message else ""))
        raise QgsProcessingException(say("stopped", status=ended.status, said=said or ended.out))
    if said:
        feedback.pushWarning(said)
    return Result(folder, ended.status, read_summary(folder), ended.out.strip())


def read_summary(folder: Path) -> dict[str, Any]:
    """Empty if there is none."""
    try:
        return dict(json.loads((folder / "summary.json").read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def _stamp(path: Path) -> tuple[int, int] | None:
    return (path.stat().st_ino, path.stat().st_mtime_ns) if path.is_file() else None
