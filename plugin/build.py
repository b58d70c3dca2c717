"""Build the zip that QGIS installs: python plugin/build.py"""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

PLUGIN = Path(__file__).resolve().with_name("modelgen_qgis")
ROOT = PLUGIN.parent.parent


def build(target: Path, with_wheel: bool) -> None:
    files = [path for path in sorted(PLUGIN.rglob("*")) if path.suffix in (".py", ".ini", ".txt", ".svg")]
    names = {path: path.relative_to(PLUGIN).as_posix() for path in files}
    names[ROOT / "LICENSE"] = "LICENSE"
    with tempfile.TemporaryDirectory() as scratch:
        if with_wheel:
            subprocess.run([sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", scratch, ROOT], check=True)
            names.update({wheel: wheel.name for wheel in Path(scratch).glob("*.whl")})
        target.parent.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for path, name in names.items():
                archive.write(path, f"{PLUGIN.name}/{name}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "dist" / f"{PLUGIN.name}.zip")
    parser.add_argument("--no-wheel", action="store_true", help="leave out modelgen itself, which the plugin installs")
    options = parser.parse_args()
    build(options.output, not options.no_wheel)
    print(options.output)
