"""Rules that any buried pipe can be held to from its levels alone."""

from collections.abc import Iterator

from modelgen.checks.judge import judge
from modelgen.designers.pressure_line import depth_range_m
from modelgen.domain.network import Network, Pipe
from modelgen.domain.outcome import Check
from modelgen.messages import msg
from modelgen.rulebook import Criteria

LEVEL_DECIMALS = 3  # levels are set out to the millimetre


def burial_checks(pipe: Pipe, network: Network, criteria: Criteria) -> Iterator[Check]:
    depths_m = depth_range_m(pipe, network)
    note = None if depths_m else msg("check.no_ground")
    cover_m = round(depths_m[0] - pipe.diameter_mm / 1000, LEVEL_DECIMALS) if depths_m else None
    yield judge("min_cover", pipe.id, cover_m, ">=", criteria["min_cover_m"], note=note)
    if "max_depth_m" in criteria.entries:
        depth_m = round(depths_m[1], LEVEL_DECIMALS) if depths_m else None
        yield judge("max_depth", pipe.id, depth_m, "<=", criteria["max_depth_m"], note=note)
