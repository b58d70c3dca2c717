"""Each system and `compare`, beside the gravity design: `python benchmarks/against_gravity.py [PROJECT.toml ...]`.

Without projects, a 2,040-house grid is used. Each is timed three times, in turn, and its median is taken.
"""

import statistics
import sys
import tempfile
from pathlib import Path

from common import design, grid_town, timed

from modelgen.systems.registry import SYSTEMS


def seconds(project, out, name):
    if name != "compare":
        return design(project, out / name, name)[0].seconds
    options = ["--run", "peak", "--quiet", "--overwrite", "-o", out / name]
    return timed([sys.executable, "-m", "modelgen", "compare", project, *options], ok=(0, 1)).seconds


with tempfile.TemporaryDirectory() as scratch:
    others = [*(name for name in SYSTEMS if name != "gravity"), "compare"]
    print(f"| Site | gravity | {' | '.join(others)} |\n" + "| --- " * (len(others) + 2) + "|")
    for project in [Path(name) for name in sys.argv[1:]] or [grid_town(Path(scratch) / "grid", 12, 17)]:
        out = Path(tempfile.mkdtemp(dir=scratch))
        rounds = [[seconds(project, out, name) for name in ("gravity", *others)] for _ in range(3)]
        unit_s, *others_s = map(statistics.median, zip(*rounds, strict=True))
        cells = [f"{own_s:.1f} s ({own_s / unit_s:.1f} ×)" for own_s in others_s]
        print(f"| {project.parent.name} | {unit_s:.1f} s | {' | '.join(cells)} |", flush=True)
