"""Ratios of peak to mean flow."""

import math


def harmon(people: float) -> float:
    """M = 1 + 14/(4 + √P), P in thousands; 3.8 under 1,000 people, 2.0 over 63,500 (MAPAS 21 §2.1.2.3).

    >>> harmon(522), round(harmon(4000), 3), harmon(70_000)
    (3.8, 3.333, 2.0)
    """
    if people < 1_000:
        return 3.8
    return 2.0 if people > 63_500 else 1 + 14 / (4 + math.sqrt(people / 1_000))
