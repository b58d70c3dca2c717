"""Each system and `compare`, beside the gravity design: `python benchmarks/against_gravity.py [PROJECT.toml ...]`.

Without projects, a 2,040-house grid is used. Gravity is timed between all the others, and its median is the unit.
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
        pairs = [(seconds(project, out, "gravity"), seconds(project, out, name)) for name in others]
        unit_s = statistics.median(gravity_s for gravity_s, _ in pairs)
        cells = [f"{own_s:.1f} s ({own_s / unit_s:.1f} ×)" for _, own_s in pairs]
        print(f"| {project.parent.name} | {unit_s:.1f} s | {' | '.join(cells)} |", flush=True)
