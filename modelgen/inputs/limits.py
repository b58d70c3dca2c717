"""How much input is read. Each limit is far above a real town."""

from pathlib import Path
from typing import Literal

from modelgen.errors import InputError
from modelgen.messages import msg

MAX_FILE_MB = 500  # also once unzipped; rasters are read by window and have no such limit
Counted = Literal["features", "parcels", "vertices"]
MOST: dict[Counted, int] = {"features": 1_000_000, "parcels": 200_000, "vertices": 10_000_000}


def check_size(path: Path, size_bytes: int | None = None) -> None:
    size_mb = (path.stat().st_size if size_bytes is None else size_bytes) / 1e6
    if size_mb > MAX_FILE_MB:
        raise InputError(path, None, msg("input.file_too_large", size=size_mb, limit=MAX_FILE_MB))


def check(path: Path, what: Counted, count: int) -> None:
    if count > MOST[what]:
        problems = {
            "features": msg("input.too_many_features", limit=MOST[what]),
            "parcels": msg("input.too_many_parcels", limit=MOST[what]),
            "vertices": msg("input.too_many_vertices", limit=MOST[what]),
        }
        raise InputError(path, None, problems[what])
