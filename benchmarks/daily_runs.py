"""Each daily run's estimated time beside its real one: `python benchmarks/daily_runs.py [PROJECT.toml ...]`.

A run that `--run auto` leaves out is not made.
"""

import sys
import tempfile
import time
from pathlib import Path

from common import grid_town

import modelgen
from modelgen.engines.models import models_of
from modelgen.engines.workload import on_two_cores_s

with tempfile.TemporaryDirectory() as name:
    print("| Site | System | Parts | Estimate | Under `auto` | Added to `peak` | Verdict |\n" + "| --- " * 7 + "|")
    for project in sys.argv[1:] or [grid_town(Path(name) / "grid", 8, 10)]:
        for system in ("gravity", "rasas", "sap", "sav"):
            layout, times_s = modelgen.design(project, system=system, run="peak").layout, []  # loads the engines
            for run in ("peak", "auto"):
                started = time.perf_counter()
                design = modelgen.design(project, system=system, layout=layout, run=run)
                times_s.append(time.perf_counter() - started)
            outcome = design._outcome
            parts_s = [part.seconds for m in models_of(outcome.network, outcome.project, system) for part in m.parts]
            made = "no" if design.summary["daily_runs_left"] or not outcome.runs else "yes"
            cells = f"{len(parts_s)} | {on_two_cores_s(parts_s):.0f} s | {made} | {times_s[1] - times_s[0]:.0f} s"
            print(f"| {Path(project).parent.name} | {system} | {cells} | {design.verdict} |", flush=True)
