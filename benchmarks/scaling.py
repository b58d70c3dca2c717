"""How time and memory grow with the town: `python benchmarks/scaling.py [--city] [--hills] [SYSTEM ...]`.

From 2,040 parcels to 20,000, or with `--city` to 100,000. The larger report is then opened in Chromium.
`--hills` gives the ground a hollow, and so a lift station, for about every 1,200 parcels.
"""

import argparse
import shutil
import sys
import tempfile
import time
from pathlib import Path

from common import design, grid_town, hilly, rolling, timed
from playwright.sync_api import sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


def opening_s(report):
    """Until it is loaded and its plan is painted."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        started = time.perf_counter()
        page.goto(report.as_uri(), timeout=0)
        page.evaluate("document.getElementById('plan-map')?.scrollIntoView()")
        page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        return time.perf_counter() - started


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--city", action="store_true")
parser.add_argument("--hills", action="store_true")
parser.add_argument("systems", nargs="*", default=["gravity", "rasas", "sap", "sav", "mixed"])
options = parser.parse_args()
columns, rows = (100, 100) if options.city else (40, 50)
with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    ground = hilly if options.hills else rolling
    projects = [grid_town(folder / "small", 12, 17, ground), grid_town(folder / "large", columns, rows, ground)]
    print(f"| System | 2,040 parcels | {10 * columns * rows:,} parcels | Ratio | Memory | Report | Opens in | Status |")
    print("| --- " * 8 + "|")
    for system in options.systems:
        (small, first), (large, second) = (design(project, folder / "out", system) for project in projects)
        times = f"{small.seconds:.1f} s | {large.seconds:.1f} s | {large.seconds / small.seconds:.1f}"
        report = folder / "out" / "report.html"
        sizes = f"{large.memory_mb:.0f} MB | {report.stat().st_size / 1e6:.0f} MB | {opening_s(report):.1f} s"
        print(f"| {system} | {times} | {sizes} | {first['status']}, {second['status']} |", flush=True)
print(f"--help: {min(timed([sys.executable, '-m', 'modelgen', '--help']).seconds for _ in range(5)):.2f} s")
