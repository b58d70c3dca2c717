"""The surge protection of a sized network's force mains. It changes no level or size, so trials do without it."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping
from itertools import accumulate

from modelgen.domain.network import Network, Pipe
from modelgen.domain.pipe_lines import fitting, main_of
from modelgen.domain.station import Protection
from modelgen.rulebook import StationCriteria
from modelgen.systems.station import protected


def protect_mains(network: Network, criteria: StationCriteria) -> None:
    outgoing, fittings = network.outgoing(), defaultdict(list)
    for at in network.fittings:
        fittings[at.pipe, at.kind].append(at.chainage_m)
    for id_, station in network.stations.items():
        main = main_of(network, outgoing, id_)
        starts_m = [0.0, *accumulate(pipe.length_m for pipe in main[:-1])]
        crests_m, drains_m = (_chainages_m(fittings, main, starts_m, kind) for kind in ("air_valve", "drain_valve"))
        # A station and main that are both built are judged as they stand.
        built = network.nodes[id_].existing and all(pipe.existing for pipe in main)
        network.stations[id_] = station = protected(
            station, criteria, Protection(crests_m, drains_m), may_add=not built
        )
        for at_m in station.protection.surge_valves_m:
            index = bisect_right(starts_m, at_m) - 1
            network.fittings.append(fitting("surge_valve", main[index], at_m - starts_m[index]))
        if station.protection.vessel:
            network.fittings.append(fitting("surge_vessel", main[0], 0.0))


def _chainages_m(
    fittings: Mapping[tuple[str, str], list[float]], main: list[Pipe], starts_m: list[float], kind: str
) -> tuple[float, ...]:
    pipes = zip(main, starts_m, strict=True)
    return tuple(sorted(start_m + at_m for pipe, start_m in pipes for at_m in fittings.get((pipe.id, kind), ())))
