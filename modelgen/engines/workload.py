"""How long a daily run takes, from the model alone. No clock is read, so every computer makes the same runs.

The seconds are those of one quiet core. ``benchmarks/daily_runs.py`` holds them against the engines.
"""

from collections.abc import Callable, Iterable, Sequence

from modelgen.domain.network import Pipe
from modelgen.domain.site import Project

_DAY_S = 86_400
_SWMM_LINK_S = 1e-6  # for one link and one routing step
_EPANET_LINK_S, _EPANET_EVENT_S = 0.8e-6, 1e-4  # for one link at one event, and for the event itself
# A link takes longer in a large model: twice as long at this size. More than three times has not been measured.
_EPANET_DOUBLING_LINKS, _MOST_SLOWING = 2500, 3
_QUARTER_HOURS = 96
_LOT_LINKS, _STATION_LINKS = 2, 12  # that the model adds for each
_STATION_STEP_S = 5
_WHOLE_S, _LEAST_PART_S = 15.0, 0.5  # a model or a part that takes less gains little by being cut

Cost = Callable[[Sequence[Pipe]], float]


def swmm_day_s(pipes: Sequence[Pipe], step_s: float) -> float:
    return len(pipes) * _DAY_S / step_s * _SWMM_LINK_S


def epanet_day_s(pipes: Sequence[Pipe], project: Project) -> float:
    """The whole model is solved each time that any tank starts or stops emptying, so time grows by the lots squared."""
    cycle_l = (project.standard.sav if pipes[0].kind == "vacuum" else project.standard.sap).cycle_volume_l.value
    services = [pipe for pipe in pipes if pipe.service]
    cycles = sum(pipe.mean_flow_lps for pipe in services) * _DAY_S / cycle_l
    return _epanet_s(min(2 * cycles + _QUARTER_HOURS, _DAY_S), len(pipes) + _LOT_LINKS * len(services))


def stations_s(stations: int, hours: float) -> float:
    return _epanet_s(hours * 3600 / _STATION_STEP_S, stations * _STATION_LINKS)


def _epanet_s(events: float, links: int) -> float:
    return events * (_EPANET_EVENT_S + links * _EPANET_LINK_S * min(1 + links / _EPANET_DOUBLING_LINKS, _MOST_SLOWING))


def bundled(groups: Sequence[list[Pipe]], cost: Cost) -> list[list[Pipe]]:
    """Independent groups of pipes as the parts to run, the longest first. Small ones go together."""
    if cost(whole := [pipe for group in groups for pipe in group]) <= _WHOLE_S:
        return [whole]
    parts: list[list[Pipe]] = []
    for group in sorted(groups, key=cost):
        if parts and cost(parts[-1]) < _LEAST_PART_S:
            parts[-1] += group
        else:
            parts.append(list(group))
    if len(parts) > 1 and cost(parts[-1]) < _LEAST_PART_S:
        last = parts.pop()
        parts[-1] += last
    return sorted(parts, key=cost, reverse=True)


def on_two_cores_s(runs_s: Iterable[float]) -> float:
    """Each core takes the longest run that is left.

    >>> on_two_cores_s([3, 10, 4]), on_two_cores_s([6, 5, 4, 3])
    (10.0, 9.0)
    """
    cores_s = [0.0, 0.0]
    for run_s in sorted(runs_s, reverse=True):
        cores_s = sorted([cores_s[0] + run_s, cores_s[1]])
    return cores_s[1]
