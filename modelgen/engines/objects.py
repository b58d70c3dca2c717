"""Models as the objects of swmm-api and wntr, and those objects as text."""

import copy
import warnings
from pathlib import Path
from typing import Any, TypeAlias

from modelgen.engines.marks import read_marks
from modelgen.errors import InputError
from modelgen.messages import msg
from modelgen.messages.causes import loading_libraries
from modelgen.scratch import scratch_folder

# Named here because only this package may import their libraries, which are slow to load and carry no types.
SwmmInput: TypeAlias = Any
WaterNetworkModel: TypeAlias = Any


def load_swmm_api() -> Any:
    """Import swmm-api, which in a notebook would warn that it has no widget for a progress bar that we never show.

    Returns:
        The module.
    """
    warnings.filterwarnings("ignore", "IProgress not found")  # for good: catch_warnings is not safe among threads
    import swmm_api

    return swmm_api


def swmm_input(text: str) -> SwmmInput:
    """Read a SWMM model.

    Args:
        text: That of an input file.

    Returns:
        A ``swmm_api.SwmmInput``.
    """
    return load_swmm_api().SwmmInput.read_text(text)


def water_network(text: str, name: str) -> WaterNetworkModel:
    """Read an EPANET model.

    Args:
        text: That of an input file.
        name: What to call the model.

    Returns:
        A ``wntr.network.WaterNetworkModel``.
    """
    with loading_libraries():
        import wntr

    with scratch_folder() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Changing the headloss formula")  # wntr says so of every Darcy-Weisbach file
        path = folder / "model.inp"
        path.write_text(text, encoding="utf-8")
        model = wntr.network.read_inpfile(str(path))
    model.name = name
    return model


def saved_text(model: object) -> tuple[str, str]:
    """Find what a library would save for its model, which is left as it is.

    Args:
        model: A ``swmm_api.SwmmInput`` or a ``wntr.network.WaterNetworkModel``.

    Returns:
        A file name to know it by, and the text.

    Raises:
        InputError: It is neither.
    """
    if isinstance(model, load_swmm_api().SwmmInput):
        text = model.to_string()
        return "model_peak.inp" if read_marks(text.splitlines()).flows == "peak" else "model.inp", text

    with loading_libraries():
        import wntr

    if not isinstance(model, wntr.network.WaterNetworkModel):
        raise InputError("", "model", msg("library.not_a_model", kind=type(model).__name__))
    with scratch_folder() as folder:
        path = folder / "model.inp"
        wntr.network.write_inpfile(copy.deepcopy(model), str(path))  # writing leaves its state on the model
        return Path(model.name or path).name, path.read_text(encoding="utf-8")
