"""What every deliverable reads from an outcome in the same way."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator

from modelgen.domain.exhibits import Point
from modelgen.domain.network import Network, Pipe
from modelgen.domain.outcome import Check, CheckStatus, Outcome, Run
from modelgen.domain.station import Station

WORST_FIRST: tuple[CheckStatus, ...] = ("fail", "not_evaluated", "warn", "pass")
MAJOR_KINDS = ("lift_station", "vacuum_station", "outlet")  # always labelled
LOT_KINDS = frozenset({"pump_unit", "valve_pit"})  # one for each house or few: too many to label


def trusted_run(outcome: Outcome, kind: str) -> Run | None:
    """The first run of that kind with the results of the others added; untrusted results are left out."""
    runs = [run for run in outcome.runs if run.kind == kind and run.trouble is None]
    if not runs:
        return None
    merged = Run(runs[0].file, runs[0].kind)
    for run in reversed(runs):
        merged.links.update(run.links)
        merged.nodes.update(run.nodes)
    return merged


def check_counts(checks: Iterable[Check]) -> dict[str, int]:
    counts = Counter([check.status for check in checks])
    return {status: counts[status] for status in ("pass", "fail", "warn", "not_evaluated")}


def worst_status(checks: Iterable[Check], on: str) -> dict[str, CheckStatus]:
    """The worst status of each pipe or node that has any check."""
    rank = {status: at for at, status in enumerate(WORST_FIRST)}
    worst: dict[str, CheckStatus] = {}
    for check in checks:
        if check.on == on and rank[check.status] <= rank[worst.get(check.element, "pass")]:
            worst[check.element] = check.status
    return worst


def _levels_at(line: list[Point], points: Iterable[Point]) -> Iterator[float]:
    """The level of a (chainage, level) line at the chainage of each point, held constant beyond its ends."""
    ends_m = [chainage_m for chainage_m, _ in line]
    for chainage_m, _ in points:
        if (after := bisect_left(ends_m, chainage_m, 1)) == len(line):
            yield line[-1][1]
        else:
            (x0, z0), (x1, z1) = line[after - 1], line[after]
            yield z0 if chainage_m <= x0 else z0 + (z1 - z0) * (chainage_m - x0) / (x1 - x0)


def greatest_depth_m(pipe: Pipe) -> float:
    """From the ground to the invert, anywhere along the pipe."""
    ground, bends = pipe.ground, pipe.bends
    depths = [level - invert for (_, level), invert in zip(ground, _levels_at(pipe.inverts, ground), strict=True)]
    if bends:
        depths += [level - invert for (_, invert), level in zip(bends, _levels_at(ground, bends), strict=True)]
    return max(depths, default=0.0)


def works(network: Network, *, existing: bool) -> dict[str, float]:
    """The totals of what is to be built, or of what is there already."""
    kinds = Counter(node.kind for node in network.nodes.values() if node.existing == existing)
    length_m = sum(pipe.length_m for pipe in network.pipes.values() if pipe.existing == existing)
    return {
        "pipe_length_m": round(float(length_m), 2),
        "manholes": kinds["manhole"],
        "lift_stations": kinds["lift_station"],
    }


def ordered_stations(network: Network) -> list[Station]:
    """By ID, with 2 before 10."""
    return sorted(network.stations.values(), key=lambda station: (len(station.id), station.id))


def service_pipes(network: Network) -> set[str]:
    """The pipes that only take one lot's pump or valve to the street."""
    fed = {pipe.end for pipe in network.pipes.values()}
    return {
        pipe.id
        for pipe in network.pipes.values()
        if network.nodes[pipe.start].kind in LOT_KINDS and pipe.start not in fed
    }
