"""How flow varies through a day. The shape is assumed; it is not a measured curve."""

import numpy as np

_EVENNESS = 6
_SHAPE = (
    *(0.50, 0.50, 0.50, 0.50, 0.55, 0.75, 1.20, 1.65, 1.70, 1.45, 1.25, 1.15),
    *(1.20, 1.30, 1.20, 1.00, 0.95, 1.00, 1.15, 1.25, 1.10, 0.90, 0.70, 0.55),
)
HOURLY_FACTORS = tuple(factor * 24 / sum(_SHAPE) for factor in _SHAPE)


def household_patterns(count: int, seed: int) -> list[list[float]]:
    """Days that differ from house to house: each is the common day, shifted and made uneven."""
    rng = np.random.default_rng(seed)
    days = np.array([np.roll(HOURLY_FACTORS, shift) for shift in rng.integers(-1, 2, count)])
    days *= rng.gamma(_EVENNESS, size=days.shape)
    patterns: list[list[float]] = (days / days.mean(axis=1, keepdims=True)).round(3).tolist()
    return patterns
