"""What a verdict rests on that its signer may not assume: the standard's own values, the ground and the outlets."""

from collections.abc import Iterator, Sequence
from functools import reduce

from modelgen.domain.network import Network
from modelgen.domain.outcome import Outcome
from modelgen.messages import Message, msg
from modelgen.report.blocks import Blocks
from modelgen.report.contents import Block, Cell, Grid, Paragraph
from modelgen.report.governing import governing_criteria, waived_criteria
from modelgen.rulebook import Criterion

RESERVATIONS = (
    "approval.departs",
    "layout.coarse_terrain",
    "approval.other_outlet",
    "approval.outlet_lowered",
    "approval.flow_low",
)


def reservations(outcome: Outcome) -> list[Message]:
    """They stand beside the verdict, wherever that is signed."""
    told = [notice.message for notice in outcome.notices if notice.message.key in RESERVATIONS]
    governing = [criterion for criteria in governing_criteria(outcome).values() for criterion in criteria]
    return departures(governing + waived_criteria(outcome)) + told


def departures(criteria: Sequence[Criterion]) -> list[Message]:
    """Where the project replaces a value that has a source. One that is only assumed is the engineer's to set."""
    changed = [c for c in criteria if c.instead_of and c.instead_of.basis != "assumed"]
    if not changed:
        return []
    listed = reduce(lambda first, second: msg("approval.and", first=first, second=second), map(_change, changed))
    return [msg("approval.departs", changes=listed)]


def _change(criterion: Criterion) -> Message:
    assert criterion.instead_of
    own, usual = criterion.value, criterion.instead_of.value
    if own in (None, ()):
        return msg("approval.switched_off", name=criterion.label)
    if isinstance(own, float) and isinstance(usual, float):
        return msg("approval.instead", name=criterion.label, own=own, usual=usual)
    return criterion.label


def outlet_blocks(network: Network, make: Blocks) -> Iterator[Block]:
    """Where the sewage is delivered, how much of it, and at what level."""
    arriving, say, fixed = network.incoming(), make.say, make.fixed
    outlets = [node for node in network.nodes.values() if node.kind == "outlet" and arriving.get(node.id)]
    rows: list[list[Cell]] = [
        [
            node.id,
            fixed(node.ground_m, 2),
            fixed(min(pipe.invert_down_m for pipe in arriving[node.id]), 2),
            say("approval.no_level") if node.receiving_invert_m is None else fixed(node.receiving_invert_m, 2),
            fixed(sum(pipe.mean_flow_lps for pipe in arriving[node.id]), 2),
            fixed(sum(pipe.design_flow_lps for pipe in arriving[node.id]), 2),
        ]
        for node in outlets
    ]
    if not rows:
        return
    headings = [*make.headings("id", "ground_m"), say("approval.arrival"), say("approval.receiver")]
    headings += make.headings("mean_flow_lps", "design_flow_lps")
    yield Grid(say("approval.outlets"), headings, rows, (1, 2, 3, 4, 5), named=True)
    notes = ["approval.receiver_unchecked"]
    notes += ["approval.level_unknown"] if any(node.receiving_invert_m is None for node in outlets) else []
    yield Paragraph(" ".join(map(say, notes)), "note")
