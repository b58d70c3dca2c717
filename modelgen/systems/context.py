"""What every system designs from."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, Literal, TypeVar

from modelgen.costs.rates import Rates
from modelgen.domain.network import PumpModel
from modelgen.domain.site import Project
from modelgen.layout.corridors import Corridors
from modelgen.layout.footways import Footways
from modelgen.loads.flows import FlowRules
from modelgen.processes.jobs import Job

_Result = TypeVar("_Result")
Effort = Literal["quick", "normal"]


@dataclass(frozen=True, slots=True)
class Context:
    project: Project
    corridors: Corridors  # along the streets
    flows: FlowRules
    rates: Rates
    effort: Effort
    pumps: Sequence[PumpModel]
    footways: Footways | None = None  # if the standard lays its sewers under them
    # What the systems of a comparison have in common. A changed or pickled copy begins with none of it.
    _jobs: dict[Hashable, Job[Any]] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return Context, tuple(getattr(self, part.name) for part in fields(self) if part.init)

    def once(self, key: Hashable, work: Callable[[], _Result]) -> _Result:
        """What the first ``work`` given with this key returned. Nobody may change it."""
        job: Job[_Result] = self._jobs.setdefault(key, Job(work))
        return job.result()

    def job(self, work: Callable[..., _Result], *args: Hashable) -> Job[_Result]:
        """``work(self, *args)``, for either core. Every system that asks is given the same job."""
        return self._jobs.setdefault((work, *args), Job(partial(work, self, *args)))

    def with_step_pumps(self) -> "Context":
        """The same, with a septic tank and an effluent pump on each lot of a pressure sewer."""
        return replace(self, project=replace(self.project, sap=self.project.sap.model_copy(update={"kind": "step"})))
