"""Air and vapour pressure, as absolute heads of water."""

import math

from modelgen.hydraulics.friction import GRAVITY_MS2

_TROPOPAUSE_M = 11_000.0  # where the formula ends


def atmosphere_m(altitude_m: float) -> float:
    """p = 101.325·(1 − 2.25577·10⁻⁵·z)^5.25588 kPa, the standard atmosphere: 79.5 kPa at 2,000 m.

    >>> round(atmosphere_m(0), 2), round(atmosphere_m(2000) * 9.81, 1)
    (10.33, 79.5)
    """
    return 101.325 * math.pow(1 - 2.25577e-5 * min(altitude_m, _TROPOPAUSE_M), 5.25588) / GRAVITY_MS2


def vapour_pressure_m(temperature_c: float) -> float:
    """p = 0.61078·exp(17.27·T/(T + 237.3)) kPa, by Tetens. Steam tables give 2.34 kPa at 20 °C:

    >>> round(vapour_pressure_m(20) * 9.81, 2)
    2.34
    """
    return 0.61078 * math.exp(17.27 * temperature_c / (temperature_c + 237.3)) / GRAVITY_MS2
