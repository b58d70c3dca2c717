"""Ratios of peak to mean flow."""

import math

# The power laws grow without bound toward no flow, so they are held at these.
_LEAST_PEOPLE, _LEAST_LPS = 100, 0.1


def harmon(people: float) -> float:
    """M = 1 + 14/(4 + √P), P in thousands; 3.8 under 1,000 people, 2.0 over 63,500 (MAPAS 21 §2.1.2.3).

    >>> harmon(522), round(harmon(4000), 3), harmon(70_000)
    (3.8, 3.333, 2.0)
    """
    if people < 1_000:
        return 3.8
    return 2.0 if people > 63_500 else harmon_formula(people)


def harmon_formula(people: float) -> float:
    """Without the manual's limits. Don Jaime's 1,170 people:

    >>> round(harmon_formula(1170), 3)
    3.755
    """
    return 1 + 14 / (4 + math.sqrt(people / 1_000))


def babbitt(people: float) -> float:
    """M = 5/P^0.2, P in thousands. Sirenachayocc's 401 people:

    >>> round(babbitt(401), 2)
    6.0
    """
    return max(5 / math.pow(max(people, _LEAST_PEOPLE) / 1_000, 0.2), 1.0)


def los_angeles(mean_lps: float) -> float:
    """M = 3.53/Q^0.0914, Q in L/s.

    >>> round(los_angeles(10), 2)
    2.86
    """
    return 3.53 / math.pow(max(mean_lps, _LEAST_LPS), 0.0914)


def tchobanoglous(mean_lps: float) -> float:
    """M = 3.70/Q^0.0733, Q in L/s.

    >>> round(tchobanoglous(10), 2)
    3.13
    """
    return 3.70 / math.pow(max(mean_lps, _LEAST_LPS), 0.0733)
