"""The sawtooth profile: a steady fall, and a lift wherever one fits and the rules allow it."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

import numpy as np

from modelgen.domain.exhibits import Point
from modelgen.domain.network import Pipe
from modelgen.hydraulics.vacuum_budget import FLAT_M, table_size_mm
from modelgen.rulebook import VacuumCriteria
from modelgen.systems.pressure_line import keep_pinned_levels

_STEP_M = 1.0
_LOOK_AHEAD_M = 60.0  # a hump shorter than this is dug through, since every lift costs vacuum
_DEEP_M = 0.8  # this near the depth limit, any lift that fits is taken
_CLEAR_M = 0.02
_SET_OUT_M = 0.0009  # a profile that passes this near a pinned level keeps it

_Flat = tuple[float, float, float]  # length without a lift, or where it began; lowest and highest ground


@dataclass(slots=True)
class _Run:
    """The state of a main where it passes a node."""

    level_m: float = math.inf
    flats: list[_Flat] = field(default_factory=list)  # one for each path above, while its ground is flat


class Sawtooth:
    """The profile of mains listed downstream. Where their diameters change, only what feels that is laid again."""

    def __init__(self, mains: Sequence[Pipe], criteria: VacuumCriteria) -> None:
        self.chains, self.criteria = _chains(mains), criteria
        self.starts_m = {pipe.start: pipe.pins.invert_up_m for pipe in mains}
        # How far below each junction the next lift can stand.
        approach_m = criteria.min_approach_m.value
        self.wait_m: dict[str, float] = defaultdict(float)
        for chain in reversed(self.chains):
            length_m = sum(pipe.length_m for pipe in chain)
            roomy = length_m > approach_m + 12
            self.wait_m[chain[0].start] = approach_m + 8 if roomy else length_m + self.wait_m[chain[-1].end]
        # By each chain's start: the run that entered it and its diameters, and the run that left.
        self._laid: dict[str, tuple[tuple[_Run, list[float]], _Run]] = {}

    def lay(self) -> None:
        """Set the levels, for the diameters that the pipes now have."""
        runs: dict[str, _Run] = defaultdict(_Run)
        for chain in self.chains:
            start, end = chain[0].start, chain[-1].end
            given = runs[start], [pipe.diameter_mm for pipe in chain]
            if start not in self._laid or self._laid[start][0] != given:
                left = _Chain(chain, self.criteria, self.starts_m.get(end)).lay(runs[start], self.wait_m[end])
                self._laid[start] = given, left
            left, joined = self._laid[start][1], runs[end]
            joined.level_m, joined.flats = min(joined.level_m, left.level_m), joined.flats + left.flats


def _chains(mains: Sequence[Pipe]) -> list[list[Pipe]]:
    """A chain runs between junctions of mains, and the rules start afresh at each."""
    arriving: dict[str, list[Pipe]] = defaultdict(list)
    for pipe in mains:
        arriving[pipe.end].append(pipe)
    chains: list[list[Pipe]] = []
    chain_to: dict[str, list[Pipe]] = {}
    for pipe in mains:
        above = arriving[pipe.start]
        chain = chain_to.pop(above[0].id) if len(above) == 1 else []
        if not chain:
            chains.append(chain)
        chain.append(pipe)
        chain_to[pipe.id] = chain
    return chains


def _still_flat(flats: list[_Flat], ground_m: float) -> list[_Flat]:
    band_m = FLAT_M + _CLEAR_M
    return [
        (from_m, low if low < ground_m else ground_m, high if high > ground_m else ground_m)
        for from_m, low, high in flats
        if high - band_m <= ground_m <= low + band_m
    ]


class _Chain:
    def __init__(self, pipes: list[Pipe], criteria: VacuumCriteria, joined_m: float | None) -> None:
        """``joined_m`` is the pinned level of the main that it joins, which it must not arrive under."""
        self.pipes, self.criteria = pipes, criteria
        self.slope = criteria.min_slope.value * (1 + 1e-6)
        self.ends_m = [0.0, *accumulate(pipe.length_m for pipe in pipes)]
        ground = np.array(
            [
                (start_m + at_m, z_m)
                for pipe, start_m in zip(pipes, self.ends_m, strict=False)
                for at_m, z_m in pipe.ground
            ]
        )
        at_m = np.unique(np.concatenate([ground[:, 0], np.arange(0, self.ends_m[-1], _STEP_M)]).round(6))
        ground_m = np.interp(at_m, *ground.T)
        # At a change of diameter the wider pipe, which is the lower one, sets the level.
        owner = np.minimum(np.searchsorted(self.ends_m, at_m + 1e-5) - 1, len(pipes) - 1)
        top_m = ground_m - criteria.min_cover_m.value - np.array([pipe.diameter_mm / 1000 for pipe in pipes])[owner]
        clear_m = np.minimum(at_m - np.array(self.ends_m)[owner], np.array(self.ends_m)[owner + 1] - at_m - 0.5)
        self.at_m, self.ground_m, self.top_m = at_m.tolist(), ground_m.tolist(), top_m.tolist()
        self.raised_m = top_m + self.slope * at_m
        self.heights_m = np.array([criteria.lift_height_m.at(table_size_mm(pipe)) for pipe in pipes])[owner].tolist()
        self.allowed = (clear_m >= criteria.min_branch_clearance_m.value + _CLEAR_M).tolist()
        joints = np.searchsorted(at_m, np.array(self.ends_m) - 1e-5).tolist()
        ends = [(at, pipe.pins.invert_down_m) for at, pipe in zip(joints[1:], pipes, strict=True)]
        ends += [(at, pipe.pins.invert_up_m) for at, pipe in zip(joints, pipes, strict=False)]
        # The lowest and the highest level allowed at each pinned joint.
        self.pinned = {} if joined_m is None else {joints[-1]: (joined_m, math.inf)}
        self.pinned |= {at: (level_m, level_m) for at, level_m in ends if level_m is not None}

    def _held_m(self, index: int, level_m: float) -> float:
        """A pinned level always holds. If the profile must jump to it, the checks say so."""
        low_m, high_m = self.pinned.get(index, (-math.inf, math.inf))
        return level_m if low_m - _SET_OUT_M <= level_m <= high_m + _SET_OUT_M else min(max(level_m, low_m), high_m)

    def _needed_m(self, index: int, next_lift_m: float) -> float:
        """The level from which the least slope reaches the pins that come before another lift could."""
        here_m = self.at_m[index]
        ahead = ((self.at_m[at], low_m) for at, (low_m, _) in self.pinned.items() if at > index)
        return max((z + self.slope * (at_m - here_m) for at_m, z in ahead if at_m <= next_lift_m), default=-math.inf)

    def _ceiling_m(self, index: int, ahead_m: float) -> float:
        """The highest level from which the least slope keeps its cover for some way."""
        stop = bisect_left(self.at_m, self.at_m[index] + ahead_m) + 1
        return float(self.raised_m[index:stop].min() - self.slope * (self.at_m[index] + 1))

    def lay(self, run: _Run, wait_m: float) -> _Run:
        criteria, at_m, last = self.criteria, self.at_m, len(self.at_m) - 1
        approach_m, spacing_m = criteria.min_approach_m.value, criteria.min_lift_spacing_m.value
        deep_m, flat_run_m = criteria.max_depth_m.value - _DEEP_M, criteria.max_flat_run_m.value
        # The next place at which a lift could stand, after each.
        next_m = [at_m[-1] + wait_m] * (last + 1)
        for index in range(last - 1, -1, -1):
            next_m[index] = at_m[index + 1] if self.allowed[index + 1] else next_m[index + 1]
        points = [(0.0, self._held_m(0, min(run.level_m, self.top_m[0])))]
        above = run.flats if run.level_m < math.inf else [(0.0, self.ground_m[0], self.ground_m[0])]
        flats = [(-length_m, low, high) for length_m, low, high in above]
        steady_from_m, free_from, lift_top_m, series = 0.0, 0, -math.inf, 0
        for index in range(1, last + 1):
            here_m, ground_m = at_m[index], self.ground_m[index]
            flats = flats and _still_flat(flats, ground_m)
            if here_m <= points[-1][0]:
                continue
            level_m = points[-1][1] - self.slope * (here_m - points[-1][0])
            if level_m > self.top_m[index] + 1e-9:
                level_m, steady_from_m = self.top_m[index], here_m
            if index in self.pinned and (held_m := self._held_m(index, level_m)) != level_m:
                level_m, steady_from_m = held_m, here_m
            points.append((here_m, level_m))
            if index in self.pinned:
                free_from = len(points) - 1  # only what follows a lift or a pin may be steepened
            if not self.allowed[index]:
                continue
            height_m, due = self.heights_m[index], flats and next_m[index] - min(flats)[0] > flat_run_m - _CLEAR_M
            due = due or (self.pinned and level_m < self._needed_m(index, next_m[index]) - _SET_OUT_M)
            if not due and level_m + height_m > self.top_m[index]:
                continue
            gap_m = here_m - lift_top_m
            in_series = gap_m < approach_m + _CLEAR_M
            ready = (
                spacing_m + _CLEAR_M <= gap_m < approach_m - _CLEAR_M and series < criteria.max_lifts_in_series.value
                if in_series
                else here_m - steady_from_m >= approach_m + _CLEAR_M
            )
            fits = ready and level_m + height_m <= self.top_m[index]
            fits = fits and level_m + height_m <= self._ceiling_m(
                index, 2 if ground_m - level_m > deep_m else _LOOK_AHEAD_M
            )
            if not fits and due and here_m - points[free_from][0] > approach_m + 1:
                level_m = self._make_room(points, free_from, self._ceiling_m(index, 2) - height_m, approach_m + 0.5)
                fits, in_series = True, False
            if fits:
                free_from, lift_top_m = len(points), here_m + height_m  # a lift rises at 45°
                points.append((lift_top_m, level_m + height_m))
                steady_from_m, series = lift_top_m, series + 1 if in_series else 1
                flats = [(here_m, ground_m, ground_m)]
        self._assign(points)
        return _Run(points[-1][1], [(at_m[-1] - from_m, low, high) for from_m, low, high in flats])

    def _make_room(self, points: list[Point], first: int, highest_m: float, approach_m: float) -> float:
        """Steepen the run from ``first`` so that it ends, after a steady approach, no higher than ``highest_m``."""
        end_m, level_m = points[-1][0], min(points[-1][1], highest_m)
        from_m, knee_m = points[first][0], end_m - approach_m
        knee_level_m = level_m + self.slope * approach_m
        lower_m = (
            float(np.interp(knee_m, [s for s, _ in points[first:]], [z for _, z in points[first:]])) - knee_level_m
        )
        ramp = [(s, z - lower_m * (s - from_m) / (knee_m - from_m)) for s, z in points[first:] if s < knee_m]
        points[first:] = [*ramp, (knee_m, knee_level_m), (end_m, level_m)]
        return level_m

    def _assign(self, points: list[Point]) -> None:
        at_m, level_m = map(np.array, zip(*points, strict=True))
        slopes = np.diff(level_m) / np.diff(at_m)
        turns = np.flatnonzero(np.abs(np.diff(slopes)) > 1e-9) + 1
        bends_m, bend_levels_m = at_m[turns].tolist(), level_m[turns].tolist()
        joints_m = pairwise(np.interp(self.ends_m, at_m, level_m).tolist())
        for pipe, (from_m, to_m), inverts_m in zip(self.pipes, pairwise(self.ends_m), joints_m, strict=True):
            pipe.invert_up_m, pipe.invert_down_m = inverts_m
            inside = range(bisect_right(bends_m, from_m + 1e-4), bisect_left(bends_m, to_m - 1e-4))
            pipe.bends = [(bends_m[index] - from_m, bend_levels_m[index]) for index in inside]
            up_m, down_m = pipe.pins.invert_up_m, pipe.pins.invert_down_m
            if down_m is not None and abs(down_m - pipe.invert_down_m) > _SET_OUT_M:  # the next starts at another pin
                keep_pinned_levels(pipe, (up_m, down_m))
