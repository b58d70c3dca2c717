"""Pass by an outlet that is not worth using. Routing itself ends every sewer at the first outlet that it meets."""

from collections.abc import Callable
from dataclasses import replace

from modelgen.domain.network import Network
from modelgen.layout.corridors import Corridors
from modelgen.layout.paths import paths_from
from modelgen.systems.context import Context
from modelgen.systems.sewers.sizing import SewerDesigner

_MOST_TRIED = 3  # each takes a whole design


Outlets = dict[int, float | None]


def with_best_outlets(
    designer: SewerDesigner, design: Callable[[Context], Network], rank: Callable[[Network], tuple[float, ...]]
) -> tuple[Network, Outlets]:
    """The best design, and the outlets that it was offered. It is made again without each shallow one in a street."""
    context, best = designer.context, design(designer.context)
    for node in _in_the_way(context.corridors, designer.criteria.max_depth_m.value)[:_MOST_TRIED]:
        others = {other: invert_m for other, invert_m in context.corridors.outlets.items() if other != node}
        if any(found[0] in others for found in paths_from(context.corridors, node)):
            fewer = with_outlets(context, others)
            if rank(network := design(fewer)) < rank(best):
                context, best = fewer, network
    return best, context.corridors.outlets


def with_outlets(context: Context, outlets: Outlets) -> Context:
    return replace(context, corridors=replace(context.corridors, outlets=outlets))


def _in_the_way(corridors: Corridors, max_depth_m: float) -> list[int]:
    """The outlets that a sewer could reach too low to enter, the shallowest first."""
    depths_m = {
        node: corridors.ground_m[node] - invert_m
        for node, invert_m in corridors.outlets.items()
        if invert_m is not None and node not in corridors.joints and len(corridors.touching[node]) > 1
    }
    return sorted((node for node in depths_m if depths_m[node] < max_depth_m), key=depths_m.__getitem__)
