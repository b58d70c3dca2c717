"""What no criterion limits, but whoever approves a design must be told."""

import math
from collections.abc import Iterator

from modelgen.domain.exhibits import Notice
from modelgen.domain.network import Network
from modelgen.domain.site import AT_OUTLET_M, Site
from modelgen.messages import msg

_ANCHORED_SLOPE = 0.2  # assumed
_MANHOLE_WIDTH_M = 1.5  # assumed, over its walls
_SAME_LEVEL_M = 0.01


def site_notices(network: Network, site: Site | None) -> Iterator[Notice]:
    sewers = [p for p in network.pipes.values() if p.kind == "gravity" and not (p.existing or p.service)]
    if steep := [pipe for pipe in sewers if round(pipe.slope, 4) > _ANCHORED_SLOPE]:
        worst, limit = max(steep, key=lambda pipe: pipe.slope), 100 * _ANCHORED_SLOPE
        message = msg("approval.steep", count=len(steep), limit=limit, pipe=worst.id, slope=100 * worst.slope)
        yield Notice(message, [pipe.vertices[0] for pipe in steep])
    manholes = {id_ for id_, node in network.nodes.items() if node.kind == "manhole" and not node.box}
    if short := [pipe for pipe in sewers if pipe.length_m < _MANHOLE_WIDTH_M and {pipe.start, pipe.end} <= manholes]:
        message = msg("approval.overlap", count=len(short), limit=_MANHOLE_WIDTH_M, pipe=short[0].id)
        yield Notice(message, [pipe.vertices[0] for pipe in short])
    if site and site.outlets:
        yield from _outlet_notices(network, site)


def _outlet_notices(network: Network, site: Site) -> Iterator[Notice]:
    """A layout may end where the project knows of no receiver, or under the level of the one that it knows."""
    arriving = network.incoming()
    for node in network.nodes.values():
        if node.kind != "outlet" or node.existing or all(pipe.existing for pipe in arriving[node.id]):
            continue
        place, own_m = (node.x, node.y), node.receiving_invert_m
        gap_m, given = min(((math.dist(place, (o.x, o.y)), o) for o in site.outlets), key=lambda pair: pair[0])
        if gap_m > AT_OUTLET_M:
            yield Notice(msg("approval.other_outlet", id=node.id, gap=gap_m), [place])
        elif own_m is not None and given.invert_m is not None and own_m < given.invert_m - _SAME_LEVEL_M:
            yield Notice(msg("approval.outlet_lowered", id=node.id, own=own_m, given=given.invert_m), [place])
