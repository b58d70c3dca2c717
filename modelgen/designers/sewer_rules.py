"""The slopes and sizes that a standard allows a free-surface pipe."""

from collections.abc import Iterator

from modelgen.hydraulics.open_channel import manning_flow_lps, normal_flow, section, slope_for_depth, slope_for_velocity
from modelgen.rulebook import Criteria, Criterion, PipeSize, pipe_series

_MARGIN = 1.002  # covers the interpolation between a rule and its inverse


def cleansing_flow_lps(criteria: Criteria, min_flow_lps: float, nominal_mm: float) -> float:
    """The minimum flow, and never less than one flush."""
    return max(min_flow_lps, criteria.lookup("flush_flow_lps", nominal_mm) or 0.0)


def least_slope(criteria: Criteria, nominal_mm: float) -> tuple[float, Criterion]:
    """The steepest of the standard's slope rules, and which it is."""
    slopes = {
        "min_slope": criteria.number("min_slope"),
        "min_slope_by_diameter": criteria.lookup("min_slope_by_diameter", nominal_mm) or 0.0,
    }
    key = max(slopes, key=slopes.__getitem__)
    return slopes[key], criteria[key]


def cleansing_velocity_ms(criteria: Criteria, diameter_m: float, slope: float, n: float, flow_lps: float) -> float:
    """The velocity that the standard judges: at the given flow, or half full, which is also that of the full pipe."""
    if criteria.text("velocity_at") == "half_full":
        flow_lps = manning_flow_lps(diameter_m, slope, n, 0.5)
    return normal_flow(flow_lps, diameter_m, slope, n)[1]


def cleansing_slope(criteria: Criteria, size: PipeSize, min_flow_lps: float) -> float:
    """The least slope that meets every self-cleansing rule."""
    diameter_m, velocity_ms = size.inner_mm / 1000, criteria.optional("min_velocity_ms")
    flow_lps = cleansing_flow_lps(criteria, min_flow_lps, size.nominal_mm)
    slope = least_slope(criteria, size.nominal_mm)[0]
    if velocity_ms and criteria.text("velocity_at") == "half_full":
        flow_lps = 1000 * velocity_ms * section(diameter_m, 0.5)[0]
    if velocity_ms and flow_lps > 0:
        slope = max(
            slope, slope_for_velocity(flow_lps, diameter_m, criteria.number("manning_n"), velocity_ms) * _MARGIN
        )
    return slope


def slope_range(
    criteria: Criteria, size: PipeSize, min_flow_lps: float, design_lps: float
) -> tuple[float, float, float]:
    """The least slope for self-cleansing, the least for capacity, and the greatest for velocity."""
    diameter_m, n = size.inner_mm / 1000, criteria.number("manning_n")
    return (
        cleansing_slope(criteria, size, min_flow_lps),
        slope_for_depth(design_lps, diameter_m, n, min(criteria.number("max_depth_ratio"), 0.93)) * _MARGIN,
        slope_for_velocity(design_lps, diameter_m, n, criteria.number("max_velocity_ms")) / _MARGIN,
    )


def allowed_sizes(criteria: Criteria) -> list[PipeSize]:
    series = pipe_series(criteria.text("material"))
    return [size for size in series if size.nominal_mm >= criteria.number("min_diameter_mm")] or [series[-1]]


def useful_sizes(
    criteria: Criteria, min_flow_lps: float, design_lps: float, upstream_mm: float, steepest: float
) -> Iterator[tuple[PipeSize, float, float]]:
    """(size, least slope, greatest slope), smallest first.

    They stop at the first size that has room at its self-cleansing slope: a larger pipe is
    never chosen just because the rules would let it lie flatter.
    """
    sizes = allowed_sizes(criteria)
    for size in sizes:
        cleansing, capacity, fastest = slope_range(criteria, size, min_flow_lps, design_lps)
        enough = size is sizes[-1] or (capacity <= cleansing and size.inner_mm >= upstream_mm)
        if enough or capacity <= min(fastest, max(steepest, cleansing)):
            yield size, max(cleansing, capacity), fastest
        if enough:
            return
