"""How flow varies through a day. The shape is assumed; it is not a measured curve."""

_SHAPE = (
    *(0.50, 0.50, 0.50, 0.50, 0.55, 0.75, 1.20, 1.65, 1.70, 1.45, 1.25, 1.15),
    *(1.20, 1.30, 1.20, 1.00, 0.95, 1.00, 1.15, 1.25, 1.10, 0.90, 0.70, 0.55),
)
HOURLY_FACTORS = tuple(factor * 24 / sum(_SHAPE) for factor in _SHAPE)
