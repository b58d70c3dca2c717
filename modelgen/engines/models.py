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


@dataclass(slots=True)
class Model:
    file: str
    kind: Literal["peak", "day"]
    text: str
    quick: bool  # small enough for `--run auto`
    engine: Callable[[str, Progress | None], Run]
    finer: Callable[[], str] | None = None  # the same model with a shorter time step

    def run(self, progress: Progress | None, settled: Callable[[Run], bool]) -> Run:
        """A run that does not settle is made again at the shorter step, which the file then keeps."""
        run = self.engine(self.text, progress)
        if self.finer and not settled(run):
            self.text, seconds = self.finer(), run.seconds
            run = self.engine(self.text, progress)
            run.seconds += seconds
        return run


def models_of(network: Network, project: Project, system: str) -> list[Model]:
    models = []
    for kind, file in _FILES.items() if network.pipes else ():
        title = [
            title_line(project.name),
            f"modelgen system={system} standard={project.standard.name} flows={kind}",
        ]
        text = partial(swmm_model, network, kind, title)
        quick = kind == "peak" or len(network.pipes) <= AUTO_DAY_CONDUITS
        models.append(Model(file, kind, text(5), quick, partial(run_swmm, file, kind, network), partial(text, 0.5)))
    return models
