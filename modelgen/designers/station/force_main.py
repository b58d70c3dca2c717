"""A force main's grade line, and the choice of its pipe."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from modelgen.domain.exhibits import Point
from modelgen.hydraulics.friction import darcy_loss_m, minor_loss_m, velocity_ms
from modelgen.hydraulics.surge import joukowsky_m, wave_speed_ms
from modelgen.rulebook import Criteria, Criterion, PipeSize, pipe_series


@dataclass(frozen=True, slots=True)
class ForceMain:
    """One pipe to a free discharge, with its fittings at the station and an air valve at each crest."""

    pipe: PipeSize
    profile: Sequence[Point]  # (chainage from the station, invert)
    roughness_mm: float
    fittings_k: float

    @classmethod
    def laid(cls, pipe: PipeSize, profile: Sequence[Point], criteria: Criteria) -> "ForceMain":
        return cls(pipe, profile, criteria.number("roughness_mm"), criteria.number("fittings_k"))

    @property
    def diameter_m(self) -> float:
        return self.pipe.inner_mm / 1000

    @property
    def length_m(self) -> float:
        return self.profile[-1][0]

    @property
    def volume_m3(self) -> float:
        return math.pi * self.diameter_m**2 / 4 * self.length_m

    @property
    def celerity_ms(self) -> float:
        return wave_speed_ms(self.diameter_m, self.pipe.wall_mm / 1000, self.pipe.modulus_gpa)

    def velocity_ms(self, flow_lps: float) -> float:
        return velocity_ms(flow_lps, self.diameter_m)

    def gradient(self, flow_lps: float) -> float:
        return darcy_loss_m(flow_lps, self.diameter_m, 1.0, self.roughness_mm)

    def fittings_loss_m(self, flow_lps: float) -> float:
        return minor_loss_m(flow_lps, self.diameter_m, self.fittings_k)

    def control_point(self, flow_lps: float) -> Point:
        """The crest, or the end, that takes most head to reach."""
        gradient = self.gradient(flow_lps)
        return max(self.profile, key=lambda point: point[1] + gradient * point[0])

    def delivery_level_m(self, flow_lps: float) -> float:
        """The level to which the pumps must lift for the grade line to clear the crown everywhere."""
        gradient = self.gradient(flow_lps)
        level_m = max([invert_m + gradient * chainage_m for chainage_m, invert_m in self.profile])
        return level_m + self.diameter_m + self.fittings_loss_m(flow_lps)

    def grade_line_m(self, flow_lps: float) -> list[float]:
        """The head at each point of the profile. Past a crest the pipe may run part-full."""
        gradient = self.gradient(flow_lps)
        heads_m, needed_m = [], -math.inf
        for chainage_m, invert_m in reversed(self.profile):
            needed_m = max(needed_m, invert_m + gradient * chainage_m)
            heads_m.append(needed_m - gradient * chainage_m + self.diameter_m)
        return heads_m[::-1]

    def working_pressure_m(self, flow_lps: float) -> float:
        """The greatest steady pressure, which may be in a dip far from the pumps."""
        return max(h - point[1] for h, point in zip(self.grade_line_m(flow_lps), self.profile, strict=True))

    def surge_m(self, flow_lps: float) -> float:
        return joukowsky_m(self.celerity_ms, self.velocity_ms(flow_lps))

    def greatest_pressure_m(self, flow_lps: float) -> float:
        return self.working_pressure_m(flow_lps) + self.surge_m(flow_lps)


def least_velocity(criteria: Criteria, solids: bool) -> Criterion:
    return criteria["min_velocity_ms" if solids else "min_effluent_velocity_ms"]


def allowed_series(criteria: Criteria, solids: bool) -> list[Sequence[PipeSize]]:
    """The sizes that pass the solids, in the usual series and then in the stronger one."""
    bore_mm = criteria.number("min_bore_mm") if solids else 0.0
    both = (pipe_series(criteria.text(key)) for key in ("material", "stronger_material"))
    return [[pipe for pipe in series if pipe.inner_mm >= bore_mm] or series[-1:] for series in both]


def choose_main(
    profile: Sequence[Point], flow_lps: float, suction_level_m: float, criteria: Criteria, solids: bool
) -> ForceMain:
    """The smallest self-cleansing pipe of the lighter class that meets the limits without wasting head.

    Where none meets them, the one that comes nearest.
    """
    least_ms = criteria.number(least_velocity(criteria, solids).key) - 1e-9
    options: list[tuple[tuple[float, ...], ForceMain]] = []
    for strength, series in enumerate(allowed_series(criteria, solids)):
        clean = [pipe for pipe in series if velocity_ms(flow_lps, pipe.inner_mm / 1000) >= least_ms]
        for pipe in clean or series[:1]:
            main = ForceMain.laid(pipe, profile, criteria)
            bursting, broken, wasted = _shortfalls(main, flow_lps, suction_level_m, criteria)
            if not (bursting or broken or wasted):
                return main
            options.append(((bursting, broken, strength, wasted), main))
        if any(rank[:2] == (0, 0) for rank, _ in options):
            break
    return min(options, key=lambda option: option[0])[1]


def _shortfalls(
    main: ForceMain, flow_lps: float, suction_level_m: float, criteria: Criteria
) -> tuple[float, float, float]:
    """How far a pipe is over its class, the other limits and the economic targets, as sums of fractions."""

    def over(value: float, limit: float) -> float:
        return max(value / limit - 1, 0.0)

    speed_ms = main.velocity_ms(flow_lps)
    delivery_m = main.delivery_level_m(flow_lps)
    pressure_m = main.greatest_pressure_m(flow_lps) * criteria.number("pressure_safety_factor")
    friction_m = delivery_m - main.delivery_level_m(0.0)
    return (
        over(pressure_m, main.pipe.rating_m or math.inf),
        over(speed_ms, criteria.number("max_velocity_ms"))
        + over(delivery_m - suction_level_m, criteria.number("max_head_m")),
        over(speed_ms, criteria.number("economic_velocity_ms"))
        + over(friction_m, criteria.number("economic_friction_m")),
    )
