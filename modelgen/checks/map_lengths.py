"""A model's sewers whose stated length its own map contradicts."""

import math
from itertools import pairwise

from modelgen.domain.exhibits import Notice
from modelgen.domain.network import Network
from modelgen.engines.imported.common import FOOT_M
from modelgen.messages import msg

# Assumed.
_AGREE, _DIFFER, _LEAST_GAP_M = 0.05, 0.2, 5.0


def length_notices(network: Network) -> list[Notice]:
    """Many maps are sketches. Only one with most sewers to scale, in metres or feet, can contradict the rest."""
    sewers = [pipe for pipe in network.pipes.values() if pipe.kind == "gravity"]
    drawn = [(pipe, span) for pipe in sewers if (span := sum(math.dist(*leg) for leg in pairwise(pipe.vertices)))]
    for unit_m in (1.0, FOOT_M):
        gaps = [(abs(span * unit_m - pipe.length_m), pipe, span * unit_m) for pipe, span in drawn]
        if 2 * sum(gap_m <= _AGREE * pipe.length_m for gap_m, pipe, _ in gaps) <= len(gaps):
            continue
        if odd := [each for each in gaps if each[0] > max(_DIFFER * each[2], _LEAST_GAP_M)]:
            _, worst, map_m = max(odd, key=lambda each: each[0])
            message = msg("approval.off_map", count=len(odd), pipe=worst.id, stated=worst.length_m, drawn=map_m)
            return [Notice(message, [pipe.vertices[0] for _, pipe, _ in odd])]
    return []
