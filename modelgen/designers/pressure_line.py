"""Pipes that run full: their profile, and the valves at their crests and low points."""

from modelgen.domain.network import Fitting, Network, Pipe
from modelgen.hydraulics.profile import turning_points
from modelgen.layout.tree import ground_at, place_on

RISER_M = 0.5  # the last stretch, inside the receiving structure
CREST_M = 0.5  # assumed: the flow sweeps air over a smaller hump


def follow_ground(pipe: Pipe, cover_m: float, discharge_m: float | None = None) -> None:
    """Lay a pipe at its least cover, rising at the very end if it must discharge higher."""
    depth_m = cover_m + pipe.diameter_mm / 1000
    inverts = [(at_m, round(ground_m - depth_m, 4)) for at_m, ground_m in pipe.ground]
    if discharge_m is not None and discharge_m > inverts[-1][1]:
        foot_m = max(pipe.length_m - RISER_M, (inverts[-2][0] + pipe.length_m) / 2)
        inverts[-1:] = [
            (foot_m, round(ground_at(pipe, foot_m) - depth_m - 0.001, 4)),
            (pipe.length_m, discharge_m),
        ]
    pipe.invert_up_m, pipe.invert_down_m, pipe.bends = inverts[0][1], inverts[-1][1], inverts[1:-1]


def add_crest_valves(network: Network, line: list[Pipe]) -> None:
    """An air valve at each crest of consecutive pipes, and a drain at each low point."""
    points = [(pipe, at_m, level_m) for pipe in line for at_m, level_m in pipe.inverts]
    for index, is_crest in turning_points([level_m for *_, level_m in points], CREST_M):
        pipe, at_m, _ = points[index]
        network.fittings.append(
            Fitting("air_valve" if is_crest else "drain_valve", pipe.id, at_m, place_on(pipe, at_m))
        )
