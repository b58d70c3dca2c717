"""What the benchmarks share: their towns, and the timing of a whole process. Linux and macOS only."""

import compileall
import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
from examples import towns

compileall.compile_dir(Path(__file__).parents[1] / "modelgen", quiet=1)  # as pip does when it installs


@dataclass(frozen=True)
class Timing:
    seconds: float
    memory_mb: float
    cpu_seconds: float


def timed(command, ok=(0,)):
    started = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in ok:
        sys.exit(f"failed: {command}")
    memory_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Timing(time.perf_counter() - started, memory_mb, usage.ru_utime + usage.ru_stime)


def design(project, out, system="gravity", *more):
    """The timing and summary of a design with every deliverable."""
    options = ["--system", system, "--run", "peak", "--quiet", "--overwrite", "-o", out, *more]
    timing = timed([sys.executable, "-m", "modelgen", "design", project, *options], ok=(0, 1))
    return timing, json.loads((out / "summary.json").read_text(encoding="utf-8"))


def rolling(x, y):
    return 100 + 0.004 * x + 0.003 * y + 1.2 * np.sin(x / 170) * np.cos(y / 130)


def hilly(x, y):
    return 100 + 0.002 * x + 0.002 * y + 7 * np.sin(x / 260) * np.cos(y / 190)


def grid_town(folder, columns, rows, ground=rolling):
    """Ten lots to a block."""
    towns.write_site(folder, *towns.grid(columns, rows), ground)
    return towns.write_project(folder)
