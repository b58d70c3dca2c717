"""What only a process of our own may do to start and end quickly."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from importlib import import_module


@contextmanager
def lean_process() -> Iterator[None]:
    gc.disable()  # a run makes millions of objects and next to no cycles
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no matrix here repays starting more
    try:
        yield
    finally:
        gc.freeze()  # or Python looks through them all as it exits


def load_gdal_alone() -> None:
    """pyogrio imports pandas if it can, for functions that we never call. That is a tenth of a small run."""
    import_module("numpy")  # first, or pyogrio would take a Ctrl-C during its import for a missing library
    if "pandas" not in sys.modules:
        sys.modules["pandas"] = None  # type: ignore[assignment]
        try:
            import_module("pyogrio")
        finally:
            del sys.modules["pandas"]


def second_core() -> AbstractContextManager[None]:
    """A helper for the layout search and the drawing."""
    from modelgen.processes.helper import helping

    return helping("modelgen.layout.search", "modelgen.report.cad_plan", "ezdxf")
