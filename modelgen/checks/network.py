"""Every check that a network calls for. Each pipe is held to the criteria of its own system."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from modelgen.checks.geometry import burial_checks
from modelgen.checks.gravity import gravity_checks
from modelgen.checks.pressure import pressure_checks
from modelgen.checks.sewer_runs import ends_of, flooding_checks, flow_match_checks, surcharge_checks
from modelgen.checks.solids_free import solids_free_checks
from modelgen.checks.station import station_checks
from modelgen.checks.vacuum import vacuum_checks
from modelgen.domain.network import Network, Pipe
from modelgen.domain.outcome import Check, Run
from modelgen.rulebook import Standard

Checker = Callable[[Network, list[Pipe], Sequence[Run], Standard], Iterator[Check]]


def _gravity(network: Network, pipes: list[Pipe], runs: Sequence[Run], standard: Standard) -> Iterator[Check]:
    yield from gravity_checks(network, pipes, standard["gravity"])
    yield from surcharge_checks(pipes, runs, standard["gravity"])
    yield from flooding_checks(ends_of(pipes), runs, standard["gravity"])


def _stations(network: Network, pipes: list[Pipe], runs: Sequence[Run], standard: Standard) -> Iterator[Check]:
    simulated = {id_: result for run in runs for id_, result in run.stations.items()}
    for station in network.stations.values():
        yield from station_checks(station, standard["station"], simulated.get(station.id))
    for pipe in pipes:
        yield from burial_checks(pipe, network, standard["station"])


_CHECKERS: dict[str, Checker] = {
    "gravity": _gravity,
    "station": _stations,
    "rasas": solids_free_checks,
    "sap": pressure_checks,
    "sav": vacuum_checks,
}


def check_network(network: Network, runs: Sequence[Run], standard: Standard) -> list[Check]:
    """A run that cannot be trusted counts as not made."""
    trusted = [run for run in runs if run.trouble is None]
    pipes: dict[str, list[Pipe]] = defaultdict(list)
    for pipe in network.pipes.values():
        pipes[pipe.system].append(pipe)
    checks = [check for system in pipes for check in _CHECKERS[system](network, pipes[system], trusted, standard)]
    return [*checks, *flow_match_checks(network, trusted, standard["model"])]
