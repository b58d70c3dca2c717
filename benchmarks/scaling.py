"""How time and memory grow from 2,000 to 20,000 parcels: `python benchmarks/scaling.py [SYSTEM ...]`."""

import sys
import tempfile
from pathlib import Path

from common import design, grid_town, timed

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    projects = [grid_town(folder / "small", 12, 17), grid_town(folder / "large", 40, 50)]
    print("| System | 2,040 parcels | 20,000 parcels | Ratio | Memory | Status |\n" + "| --- " * 6 + "|")
    for system in sys.argv[1:] or ["gravity", "rasas", "sap", "sav", "mixed"]:
        (small, first), (large, second) = (design(project, folder / "out", system) for project in projects)
        times = f"{small.seconds:.1f} s | {large.seconds:.1f} s | {large.seconds / small.seconds:.1f}"
        print(f"| {system} | {times} | {large.memory_mb:.0f} MB | {first['status']}, {second['status']} |", flush=True)
print(f"--help: {min(timed([sys.executable, '-m', 'modelgen', '--help']).seconds for _ in range(5)):.2f} s")
