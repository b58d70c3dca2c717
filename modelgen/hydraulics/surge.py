"""Water hammer when the pumps stop."""

import math

from modelgen.hydraulics.friction import GRAVITY_MS2

_BULK_MODULUS_GPA = 2.07


def wave_speed_ms(diameter_m: float, wall_m: float, modulus_gpa: float, restraint: float = 1.0) -> float:
    """a = √((K/ρ)/(1 + c·K·D/(E·e))), by Korteweg; c is 1 − ν² for a pipe anchored throughout.

    Oliva's station 7:

    >>> round(wave_speed_ms(0.1882, 0.0059, 3.1), 2)
    304.67
    """
    stretch = restraint * _BULK_MODULUS_GPA * diameter_m / (modulus_gpa * wall_m)
    return math.sqrt(_BULK_MODULUS_GPA * 1e6 / (1 + stretch))


def joukowsky_m(celerity_ms: float, velocity_ms: float) -> float:
    """ΔH = a·V/g, the rise in head when the flow stops at once. Sirenachayocc:

    >>> round(joukowsky_m(547.97, 1.22), 2)
    68.15
    """
    return celerity_ms * velocity_ms / GRAVITY_MS2


def mendiluce_stop_s(length_m: float, velocity_ms: float, head_m: float, c: float, k: float) -> float:
    """T = C + K·L·V/(g·H), the time that the flow takes to stop. Oliva's station 7:

    >>> round(mendiluce_stop_s(15.07, 2.51, 8.10, 0, 2), 2)
    0.95
    """
    return c + k * length_m * velocity_ms / (GRAVITY_MS2 * head_m)


def michaud_m(length_m: float, velocity_ms: float, stop_s: float) -> float:
    """ΔH = 2·L·V/(g·T), for a stop that takes longer than the wave's return. Oliva's station 7:

    >>> round(michaud_m(15.07, 2.51, 0.952), 2)
    8.1
    """
    return 2 * length_m * velocity_ms / (GRAVITY_MS2 * stop_s)
