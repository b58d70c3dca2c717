"""Three-phase motors."""

import math


def current_a(power_kw: float, voltage_v: float, power_factor: float) -> float:
    """I = P/(√3·V·cos φ). One pump of Oliva's station 7:

    >>> round(current_a(3.96, 380, 0.8), 2)
    7.52
    """
    return power_kw * 1000 / (math.sqrt(3) * voltage_v * power_factor)


def starting_kva(running_a: float, starting_ratio: float, pumps: int, voltage_v: float) -> float:
    """S = √3·V·I·(n − 1 + f): the last pump starts while the others run.

    >>> round(starting_kva(7.52, 3, 2, 380), 1)
    19.8
    """
    return math.sqrt(3) * voltage_v * running_a * (pumps - 1 + starting_ratio) / 1000
