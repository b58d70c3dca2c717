"""What SWMM adds to the checks of a free-surface sewer."""

from collections.abc import Iterable, Iterator, Sequence

from modelgen.checks.geometry import LEVEL_DECIMALS
from modelgen.checks.judge import judge
from modelgen.checks.ledger import Rules
from modelgen.domain.exhibits import Notice
from modelgen.domain.network import Network, Pipe
from modelgen.domain.outcome import Check, Run
from modelgen.engines.swmm.pumping import LEAST_FLOW_LPS, peak_links
from modelgen.messages import msg
from modelgen.rulebook import GravityCriteria, ModelCriteria, SewerCriteria

_LEAST_SPIKE_LPS = 1.0

MANHOLE = Rules("node", ("flooding",))


def swmm_runs(runs: Sequence[Run]) -> list[Run]:
    """A zone's EPANET model ends at a manhole too, but says nothing of the water in it."""
    return [run for run in runs if run.engine.startswith("SWMM")]


def highest_water_m(node: str, runs: Sequence[Run]) -> float | None:
    """At any moment of any of these SWMM runs."""
    return max((run.nodes[node].max_head_m for run in runs if node in run.nodes), default=None)


def surcharge_checks(pipes: list[Pipe], runs: Sequence[Run], criteria: GravityCriteria) -> Iterator[Check]:
    runs = swmm_runs(runs)
    for pipe in pipes:
        up_m, down_m = highest_water_m(pipe.start, runs), highest_water_m(pipe.end, runs)
        over_m = None
        if up_m is not None and down_m is not None and pipe.diameter_mm:
            over_m = max(up_m - pipe.invert_up_m, down_m - pipe.invert_down_m) - pipe.diameter_mm / 1000
            over_m = round(over_m, LEVEL_DECIMALS)
        note = msg("check.not_run" if pipe.diameter_mm else "check.not_circular") if over_m is None else None
        yield judge("surcharge", pipe.id, over_m, "<=", criteria.max_surcharge_m, note=note)


def deeper_in_run_notices(network: Network, runs: Sequence[Run], checks: Sequence[Check]) -> list[Notice]:
    """A design's y/D is Manning's. ``check`` judges the simulated one too, so the engineer is told where they part."""
    trusted = [run for run in swmm_runs(runs) if run.trouble is None]
    deeper: dict[str, float] = {}
    for check in checks:
        if check.rule == "max_depth_ratio" and check.status == "pass" and check.limit is not None:
            ratio = max((run.links[check.element].max_depth_ratio for run in trusted), default=0.0)
            if ratio > check.limit and network.pipes[check.element].system == "gravity":
                deeper[check.element] = ratio
    if not deeper:
        return []
    worst = max(deeper, key=deeper.__getitem__)
    message = msg("check.deeper_in_run", count=len(deeper), pipe=worst, ratio=deeper[worst])
    return [Notice(message, [network.pipes[id_].vertices[0] for id_ in deeper])]


def ends_of(pipes: list[Pipe]) -> Iterable[str]:
    return dict.fromkeys(end for pipe in pipes for end in (pipe.start, pipe.end))


def flooding_checks(nodes: Iterable[str], runs: Sequence[Run], criteria: SewerCriteria) -> Iterator[Check]:
    runs = swmm_runs(runs)
    for node in nodes:
        flood_m3 = max((run.nodes[node].flood_m3 for run in runs if node in run.nodes), default=None)
        note = msg("check.not_run") if flood_m3 is None else None
        yield judge("flooding", node, flood_m3, "<=", criteria.max_flooding_m3, note=note, on="node")


def flow_match_checks(network: Network, runs: Sequence[Run], criteria: ModelCriteria) -> Iterator[Check]:
    """The peak run confirms a design only if it carried the design flows."""
    links = {id_: link for run in runs if run.kind == "peak" for id_, link in run.links.items()}
    for pipe in peak_links(network):
        link, off_pct = links.get(pipe.id), None
        if link:
            off_pct = 100 * abs(link.flow_lps - pipe.design_flow_lps) / max(pipe.design_flow_lps, LEAST_FLOW_LPS)
        note = None if link else msg("check.not_run")
        yield judge("peak_flow_match", pipe.id, off_pct, "<=", criteria.max_flow_mismatch_pct, note=note)


def overflows(network: Network, run: Run, criteria: GravityCriteria) -> bool:
    """Whether a run shows a manhole flooding or a conventional sewer surcharged."""
    sewers = [pipe for pipe in network.pipes.values() if pipe.system == "gravity"]
    checks = [*flooding_checks(run.nodes, [run], criteria), *surcharge_checks(sewers, [run], criteria)]
    return any(check.status == "fail" for check in checks)


def distrust_if_unstable(network: Network, run: Run, criteria: ModelCriteria) -> None:
    """Water may back up into a pipe, but not at several times the greatest design flow on its way to the outlet."""
    ceilings_lps: dict[str, float] = {}
    spikes = {}
    for pipe in reversed(network.downstream_order()):
        if pipe.kind == "gravity" and pipe.id in run.links:
            ceilings_lps[pipe.start] = max(pipe.design_flow_lps, ceilings_lps.get(pipe.end, _LEAST_SPIKE_LPS))
            spikes[pipe.id] = run.links[pipe.id].max_flow_lps / ceilings_lps[pipe.start]
    worst = max(spikes, key=spikes.__getitem__, default=None)
    if worst and spikes[worst] > criteria.max_flow_spike.value:
        run.trouble = run.trouble or msg("engine.unstable", pipe=worst, flow=run.links[worst].max_flow_lps)
