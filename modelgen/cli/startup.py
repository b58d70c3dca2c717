"""What only a process of our own may do to start and end quickly."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager


@contextmanager
def lean_process() -> Iterator[None]:
    gc.disable()  # a run makes millions of objects and next to no cycles
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no matrix here repays starting more
    sys.setswitchinterval(0.0005)  # the helper's results come in many reads, and each waits its turn
    try:
        yield
    finally:
        gc.freeze()  # or Python looks through them all as it exits


def second_core(*more: str) -> AbstractContextManager[None]:
    """A helper for GDAL, the layout search and the drawing, and for the work of any ``more`` modules."""
    from modelgen.processes.helper import helping

    return helping(
        "pyogrio",
        "modelgen.domain.gdal_files",
        later=("modelgen.layout.search", "modelgen.report.cad_plan", "ezdxf", *more),
    )
