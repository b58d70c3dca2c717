"""Start a module in a new interpreter. Nothing is forked, so a user's script never runs twice."""

import os
import sys
from contextlib import suppress
from subprocess import Popen
from typing import BinaryIO


def command(module: str) -> list[str]:
    return [sys.executable, "-P", "-m", module]


def environment() -> dict[str, str]:
    """The child finds the packages that we found, wherever it runs."""
    paths = os.pathsep.join(map(os.path.realpath, filter(None, sys.path)))
    return os.environ | {"PYTHONPATH": paths, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def stop(process: Popen[bytes]) -> None:
    process.kill()
    process.wait()
    if process.stdin:
        with suppress(OSError):
            process.stdin.close()


def private_pipe(standard: int) -> BinaryIO:
    """In a child: take standard input (0) or output (1) out of the libraries' reach.

    One may print; and on Windows, loading one hangs while a thread waits on standard input.
    """
    own, nothing = os.dup(standard), os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, standard)
    os.close(nothing)
    return os.fdopen(own, "wb") if standard else os.fdopen(own, "rb")
