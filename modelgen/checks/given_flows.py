"""Flows that the design took on trust, where the rest of the network contradicts them."""

from collections.abc import Iterator

from modelgen.checks.judge import ASSUMED, judge, lacking
from modelgen.domain.exhibits import Notice
from modelgen.domain.network import Network
from modelgen.domain.outcome import Check
from modelgen.domain.pipe_lines import joined_mains
from modelgen.domain.site import Project
from modelgen.loads.flows import FlowRules
from modelgen.messages import msg

_ROUNDING = 0.95  # assumed: a flow copied from a table may be this share of the exact one


def given_flow_checks(network: Network, project: Project) -> tuple[list[Check], list[Notice]]:
    """A row for each sewer whose given design flow is too low, and for each main that several stations share."""
    low = list(_too_low(network, FlowRules.of(project)))
    notices = []
    if low:
        worst = min(low, key=lambda row: row[1] / row[2])
        message = msg("approval.flow_low", count=len(low), pipe=worst[0].element, given=worst[1], least=worst[2])
        notices.append(Notice(message, [network.pipes[row[0].element].vertices[0] for row in low]))
    why = msg("approval.pumped_alone")
    shared = [lacking("shared_main", mains[-1].id, why, "pipe") for mains in joined_mains(network).values()]
    return [row[0] for row in low] + shared, notices


def _too_low(network: Network, rules: FlowRules) -> Iterator[tuple[Check, float, float]]:
    """Each row, with the given flow and the least that would be believed."""
    arriving, has_inflows = network.incoming(), any(node.inflow_lps for node in network.nodes.values())
    for pipe in network.pipes.values():
        if pipe.kind != "gravity" or (given_lps := pipe.pins.design_flow_lps) is None:
            continue
        least_lps = max(
            rules.peak_lps(pipe.people * rules.person_lps, None) if pipe.people else 0.0,
            pipe.mean_flow_lps,
            *(above.design_flow_lps for above in arriving[pipe.start]),
        )
        if given_lps >= _ROUNDING * least_lps:
            continue
        # Another method may give a lower peak, but none gives one under the mean.
        if (pipe.people or has_inflows) and given_lps < _ROUNDING * pipe.mean_flow_lps:
            why = msg("approval.under_mean", given=given_lps, mean=pipe.mean_flow_lps)
            check = lacking("given_flow", pipe.id, why, "pipe")
        else:
            check = judge("given_flow", pipe.id, given_lps, ">=", ASSUMED, limit=least_lps, unit="L/s", advisory=True)
        yield check, given_lps, least_lps
