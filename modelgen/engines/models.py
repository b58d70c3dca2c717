"""The models that a network needs, and how each is run."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

from modelgen.domain.network import Network
from modelgen.domain.outcome import Run
from modelgen.domain.site import Project
from modelgen.engines.inp_text import title_line
from modelgen.engines.process import Progress
from modelgen.engines.swmm.run import run_swmm
from modelgen.engines.swmm.writer import swmm_model

AUTO_DAY_CONDUITS = 400
_FILES: dict[Literal["peak", "day"], str] = {"peak": "model_peak.inp", "day": "model.inp"}


@dataclass(frozen=True, slots=True)
class Model:
    file: str
    kind: Literal["peak", "day"]
    text: str
    quick: bool  # small enough for `--run auto`
    run: Callable[[Progress | None], Run]


def models_of(network: Network, project: Project, system: str) -> list[Model]:
    models = []
    for kind, file in _FILES.items() if network.pipes else ():
        title = [
            title_line(project.name),
            f"modelgen system={system} standard={project.standard.name} flows={kind}",
        ]
        text = swmm_model(network, kind, title)
        quick = kind == "peak" or len(network.pipes) <= AUTO_DAY_CONDUITS
        models.append(Model(file, kind, text, quick, partial(run_swmm, file, text, kind, network)))
    return models
