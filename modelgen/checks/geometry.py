"""Rules that any buried pipe can be held to from its levels alone."""

from collections.abc import Iterator

import numpy as np

from modelgen.checks.judge import judge
from modelgen.designers.pressure_line import RISER_M
from modelgen.domain.network import Network, Pipe
from modelgen.domain.outcome import Check
from modelgen.messages import msg
from modelgen.rulebook import Criteria

LEVEL_DECIMALS = 3  # levels are set out to the millimetre


def depth_range_m(pipe: Pipe, network: Network) -> tuple[float, float] | None:
    """Least and greatest depth to the invert along a pipe; None where the ground is unknown."""
    ground, inverts = np.array(pipe.ground).T, np.array(pipe.inverts).T
    at_m = np.union1d(ground[0], inverts[0])
    if pipe.kind != "gravity" and network.nodes[pipe.end].receiving_invert_m is not None:
        at_m = at_m[at_m <= max(pipe.length_m - RISER_M, 0)]  # the riser stands inside the outlet
    depth_m = np.interp(at_m, ground[0], ground[1]) - np.interp(at_m, inverts[0], inverts[1])
    return None if np.isnan(depth_m).any() else (float(depth_m.min()), float(depth_m.max()))


def burial_checks(pipe: Pipe, network: Network, criteria: Criteria) -> Iterator[Check]:
    depths_m = depth_range_m(pipe, network)
    note = None if depths_m else msg("check.no_ground")
    cover_m = round(depths_m[0] - pipe.diameter_mm / 1000, LEVEL_DECIMALS) if depths_m else None
    yield judge("min_cover", pipe.id, cover_m, ">=", criteria["min_cover_m"], note=note)
    if "max_depth_m" in criteria.entries:
        depth_m = round(depths_m[1], LEVEL_DECIMALS) if depths_m else None
        yield judge("max_depth", pipe.id, depth_m, "<=", criteria["max_depth_m"], note=note)
