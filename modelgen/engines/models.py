"""The models that a network needs, and how each is run."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import ClassVar, Literal

from modelgen.domain.exhibits import Notice
from modelgen.domain.lot_lines import as_pressure_sewer
from modelgen.domain.network import Network, Pipe
from modelgen.domain.outcome import Run
from modelgen.domain.site import Project
from modelgen.engines.epanet.pressure_writer import pressure_model
from modelgen.engines.epanet.run import run_epanet, run_lots
from modelgen.engines.epanet.station_run import run_stations
from modelgen.engines.epanet.station_writer import network_routes, run_hours, station_model
from modelgen.engines.epanet.vacuum_writer import vacuum_model
from modelgen.engines.marks import title
from modelgen.engines.parts import cut, merged
from modelgen.engines.process import Progress
from modelgen.engines.swmm.pumping import astray_stations, pump_ids, sharing_stations
from modelgen.engines.swmm.run import run_swmm, settling
from modelgen.engines.swmm.writer import Stepping, swmm_model
from modelgen.engines.workers import EPANET, SWMM, warm
from modelgen.engines.workload import Cost, bundled, epanet_day_s, on_two_cores_s, stations_s, swmm_day_s
from modelgen.messages import msg

# Pumps' pulses spoil the balance of long sewers, where a second run costs much.
_LONG_SEWER_PIPES, _LONG_SEWER_STEP_S = 400, 3
_LOTS_IN_A_MODEL = 50  # they share nothing, and a run takes time by the square of their number
_SUFFIXES: dict[Literal["peak", "day"], str] = {"peak": "_peak", "day": ""}
_EPANET_WRITERS = {"pressure": pressure_model, "vacuum": vacuum_model}

Each = Callable[[Callable[[int], Run], Sequence[int]], Iterable[Run]]  # `map`, or one that works side by side


@dataclass(frozen=True, slots=True)
class Part:
    """What one run of the engine takes of a model."""

    seconds: float  # estimated
    pipes: Sequence[str] = ()


@dataclass(slots=True)
class Model:
    worker: ClassVar[str] = EPANET

    file: str
    kind: Literal["peak", "day", "station", "lots"]
    text: str
    engine: Callable[[str, Progress | None], Run]
    parts: Sequence[Part] = ()  # the longest first; none for a run that is always short
    notices: list[Notice] = field(default_factory=list)  # what the user must know of it

    @property
    def seconds(self) -> float:
        return on_two_cores_s(part.seconds for part in self.parts)

    def run(
        self, progress: Progress | None, settled: Callable[[Run], bool], each: Each = map, spare_s: float = math.inf
    ) -> Run:
        run = self._in_parts(self.text, progress, each)
        settled(run)  # marks one that cannot be trusted
        return run

    def _in_parts(self, text: str, progress: Progress | None, each: Each) -> Run:
        texts = cut(text, [part.pipes for part in self.parts])
        if len(texts) == 1:
            return self.engine(text, progress)
        done_s, whole_s = [0.0] * len(texts), sum(part.seconds for part in self.parts)
        warm(self.worker, whole_s)

        def advance(at: int, fraction: float) -> None:
            done_s[at] = fraction * self.parts[at].seconds
            if progress:
                progress(sum(done_s) / whole_s)

        def run_part(at: int) -> Run:
            run = self.engine(texts[at], partial(advance, at))
            advance(at, 1.0)
            return run

        return merged(list(each(run_part, range(len(texts)))))


@dataclass(slots=True)
class _Trial:
    stepping: Stepping
    text: str
    run: Run
    settled: bool
    astray: set[str]  # stations

    @property
    def stable(self) -> bool:
        return self.run.trouble is None and not self.astray


@dataclass(slots=True, kw_only=True)
class SwmmModel(Model):
    worker: ClassVar[str] = SWMM

    network: Network
    project: Project
    write: Callable[[Stepping], str]
    steppings: Sequence[Stepping]  # the first, and then those for a run that is unstable

    def run(
        self, progress: Progress | None, settled: Callable[[Run], bool], each: Each = map, spare_s: float = math.inf
    ) -> Run:
        """A run that does not settle is made again, for no more than an estimated ``spare_s`` in all.

        The file keeps the settings of the run that is returned.
        """
        trials: list[_Trial] = []
        refused_s: list[float] = []

        def tried(steppings: Sequence[Stepping], folded: Iterable[str]) -> _Trial:
            nonlocal spare_s
            for stepping in (replace(one, folded=frozenset(folded)) for one in steppings):
                cost_s = self.seconds * self.steppings[0].step_s / stepping.step_s if trials else 0.0
                if cost_s > spare_s:
                    refused_s.append(cost_s)
                    continue
                spare_s -= cost_s
                text = self.write(stepping) if trials else self.text
                if self.kind == "peak" and not trials:
                    run, text = self._until_settled(progress)
                else:
                    run = self._in_parts(text, progress, each)
                astray = astray_stations(self.network, self.project.standard.station, run)
                trials.append(_Trial(stepping, text, run, settled(run), astray))
                if trials[-1].settled and not astray:
                    break
            return trials[-1]

        kept = tried(self.steppings, ())
        if self.kind == "day" and not kept.stable:
            kept = self._with_least_folded(kept, tried)
        if refused_s and not (kept.stable and kept.settled):
            self.notices.append(Notice(msg("daily.unrepeated", file=self.file, minutes=math.ceil(refused_s[0] / 60))))
            if kept.astray:
                kept.run.trouble = kept.run.trouble or msg("daily.astray", ids=", ".join(sorted(kept.astray)))
        self.text, kept.run.seconds = kept.text, sum(trial.run.seconds for trial in trials)
        if wells := [self.network.nodes[id_] for id_ in sorted(kept.stepping.folded)]:
            ids = ", ".join(well.id for well in wells)
            self.notices.append(Notice(msg("inp.folded", ids=ids), [(well.x, well.y) for well in wells]))
        return kept.run

    def _until_settled(self, progress: Progress | None) -> tuple[Run, str]:
        """The first peak run, and the model with the duration that it took."""
        first = self.steppings[0]
        job = settling(self.network, self.project.standard.model, first.peak_minutes)
        run = run_swmm(self.file, "peak", self.network, self.text, progress, job)
        minutes = round(60 * run.hours)
        return run, self.write(replace(first, peak_minutes=minutes)) if minutes > first.peak_minutes else self.text

    def _with_least_folded(self, first: _Trial, tried: Callable[[Sequence[Stepping], Iterable[str]], _Trial]) -> _Trial:
        """Fold the stations that are seen to go astray. Failing that, fold all, and unfold each that can be."""
        stations, kept = pump_ids(self.network).keys() - sharing_stations(self.network), first
        if first.astray:
            kept = tried(self.steppings, first.astray)
        if kept.stable or kept.stepping.folded == stations:
            return kept
        kept = tried(self.steppings, stations)
        if not kept.stable:  # the mains are not the cause
            return first if first.run.trouble else kept
        for station in sorted(stations - first.astray):
            if folded := kept.stepping.folded - {station}:
                trial = tried([kept.stepping], folded)
                kept = trial if trial.stable and trial.settled >= kept.settled else kept
        return kept


def models_of(network: Network, project: Project, system: str) -> list[Model]:
    """SWMM takes every free-surface pipe. Each other zone is an EPANET model; alone, it is the main model."""
    sewers = any(pipe.kind == "gravity" for pipe in network.pipes.values())
    models: list[Model] = []
    ids, existing = _folded_ids(network), network.has_existing  # once, not for each of many zones
    for kind, suffix in _SUFFIXES.items():
        if sewers:
            models.append(_sewer_model(network, project, system, kind))
        for pipe_kind, write in _EPANET_WRITERS.items():
            for number, pipes in enumerate(_zones(network, pipe_kind, apart=sewers), 1):
                main = not any(model.kind == kind for model in models)
                file = f"model{suffix}.inp" if main else f"{pipe_kind}_{number}{suffix}.inp"
                heading = title(project.name, pipes[0].system, project.standard, kind, existing)
                model = write(network, pipes, project, kind, heading, ids)
                parts = _parts(_mains(pipes), partial(epanet_day_s, project=project)) if kind == "day" else []
                models.append(Model(file, kind, model, partial(run_epanet, file, kind, network, pipes), parts))
    if network.stations:
        taken, heading = [*network.nodes, *network.pipes], _title(network, project, "station", "worst")
        model, probes = station_model(
            network_routes(network), project.standard.station, taken, heading, project.language
        )
        parts = [Part(stations_s(len(probes), run_hours(probes)))]
        models.append(Model("stations.inp", "station", model, partial(run_stations, "stations.inp", probes), parts))
    return models + _lot_models(network, project)


def _sewer_model(network: Network, project: Project, system: str, kind: Literal["peak", "day"]) -> SwmmModel:
    pipes, file = network.pipes.values(), f"model{_SUFFIXES[kind]}.inp"
    step_s = 1 if any(pipe.full for pipe in pipes) else 5  # full pipes go wrong at longer steps
    steppings = [Stepping(step_s), Stepping(0.5, 60), Stepping(1, 60, damped=True)]
    parts, notices = [], []
    if kind == "day":
        if network.stations and sum(pipe.kind == "gravity" for pipe in pipes) > _LONG_SEWER_PIPES:
            step_s = min(step_s, _LONG_SEWER_STEP_S)
        steppings[0] = Stepping(step_s)
        parts = _parts(_basins(network), partial(swmm_day_s, step_s=step_s))
        if sharing := sharing_stations(network):
            notices.append(Notice(msg("inp.folded_shared", ids=", ".join(sharing))))
    write = partial(swmm_model, network, project, kind, _title(network, project, system, kind))
    engine = partial(run_swmm, file, kind, network)
    return SwmmModel(
        file,
        kind,
        write(steppings[0]),
        engine,
        parts,
        notices,
        network=network,
        project=project,
        write=write,
        steppings=steppings,
    )


def _lot_models(network: Network, project: Project) -> list[Model]:
    """A day of the lots that pump into a sewer or a valve pit. It holds each pump's worst moment, so no peak is run."""
    lots, models = list(network.pumped_lots.values()), []
    for number, first in enumerate(range(0, len(lots), _LOTS_IN_A_MODEL), 1):
        own, file = as_pressure_sewer(lots[first : first + _LOTS_IN_A_MODEL]), f"lots_{number}.inp"
        heading = _title(own, project, "sap", "day")
        text = pressure_model(own, list(own.pipes.values()), project, "day", heading, _folded_ids(own))
        models.append(Model(file, "lots", text, partial(run_lots, file)))
    return models


def _folded_ids(network: Network) -> set[str]:
    return {id_.casefold() for id_ in (*network.nodes, *network.pipes)}


def _title(network: Network, project: Project, system: str, kind: str) -> list[str]:
    return title(project.name, system, project.standard, kind, network.has_existing)


def _zones(network: Network, kind: str, apart: bool) -> list[list[Pipe]]:
    """The pipes of one kind, listed downstream: together, or apart by where they discharge."""
    pipes = [pipe for pipe in network.downstream_order() if pipe.kind == kind]
    return _by_outfall(pipes, lambda last: last.end if apart else "")


def _mains(zone: list[Pipe]) -> list[list[Pipe]]:
    """A zone ends at fixed levels, so the mains that reach them are independent, even where two reach the same."""
    return _by_outfall(zone, lambda last: last.id)


def _basins(network: Network) -> list[list[Pipe]]:
    """The pipes of the SWMM model, by their outlet."""
    basins = _by_outfall(network.downstream_order(), lambda last: last.end)
    modelled = ([pipe for pipe in basin if pipe.kind in ("gravity", "force_main")] for basin in basins)
    return [basin for basin in modelled if any(pipe.kind == "gravity" for pipe in basin)]


def _by_outfall(pipes: Sequence[Pipe], name: Callable[[Pipe], str]) -> list[list[Pipe]]:
    """Pipes that are listed downstream, grouped by the name of the last one on their way."""
    ends: dict[str, str] = {}
    for pipe in reversed(pipes):
        ends[pipe.start] = ends.get(pipe.end, name(pipe))
    groups: dict[str, list[Pipe]] = {}
    for pipe in pipes:
        groups.setdefault(ends[pipe.start], []).append(pipe)
    return list(groups.values())


def _parts(groups: list[list[Pipe]], cost: Cost) -> list[Part]:
    return [Part(cost(pipes), [pipe.id for pipe in pipes]) for pipes in bundled(groups, cost)]
