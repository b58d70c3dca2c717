"""Head losses in a full circular pipe (MAPAS 21 §2.1.3). A loss is never negative, whichever way it flows."""

import math

GRAVITY_MS2 = 9.81
VISCOSITY_M2S = 1e-6  # water at 20 °C, as in the manual's examples

_LAMINAR_RE = 2000.0
_TURBULENT_RE = 4000.0


def velocity_ms(flow_lps: float, diameter_m: float) -> float:
    """V = 4Q/(πD²). MAPAS 21 §3.1.4:

    >>> round(velocity_ms(22.8, 0.0762), 2)
    5.0
    """
    return flow_lps / 1000 / (math.pi * diameter_m**2 / 4)


def friction_factor(reynolds: float, relative_roughness: float) -> float:
    """Swamee-Jain, f = 0.25/log²(ε/3.71D + 5.74/Re^0.9) (MAPAS 21, equation 2.8).

    Laminar flow has f = 64/Re; between Re 2,000 and 4,000 a straight line joins the two.
    Moody's chart, smooth pipe:

    >>> round(friction_factor(1e5, 0.0), 3), friction_factor(1000, 0.0)
    (0.018, 0.064)
    """
    if reynolds <= _LAMINAR_RE:
        return 64 / reynolds
    turbulent = 0.25 / math.log10(relative_roughness / 3.71 + 5.74 / max(reynolds, _TURBULENT_RE) ** 0.9) ** 2
    if reynolds >= _TURBULENT_RE:
        return turbulent
    laminar = 64 / _LAMINAR_RE
    return laminar + (turbulent - laminar) * (reynolds - _LAMINAR_RE) / (_TURBULENT_RE - _LAMINAR_RE)


def darcy_loss_m(flow_lps: float, diameter_m: float, length_m: float, roughness_mm: float) -> float:
    """h = f·(L/D)·V²/2g (MAPAS 21, equation 2.6). §3.1.4 prints 32.9 m:

    >>> round(darcy_loss_m(22.8, 0.0762, 140.78, 0.0015))
    33
    """
    speed_ms = abs(velocity_ms(flow_lps, diameter_m))
    if speed_ms < 1e-12:
        return 0.0
    factor = friction_factor(speed_ms * diameter_m / VISCOSITY_M2S, roughness_mm / 1000 / diameter_m)
    return factor * length_m / diameter_m * speed_ms**2 / (2 * GRAVITY_MS2)


def hazen_williams_loss_m(
    flow_lps: float, diameter_m: float, length_m: float, c: float, factor: float = 10.67, exponent: float = 1.852
) -> float:
    """h = 10.67·L·(Q/C)^1.852/D^4.87, with Q in m³/s. By hand, 1 km of 200 mm pipe at 30 L/s:

    >>> round(hazen_williams_loss_m(30, 0.2, 1000, 150), 2)
    3.82
    """
    return factor * length_m * math.pow(abs(flow_lps) / 1000 / c, exponent) / math.pow(diameter_m, 4.87)


def minor_loss_m(flow_lps: float, diameter_m: float, k: float) -> float:
    """h = K·V²/2g. The Sirenachayocc main, with its fittings' ΣK = 4.70 at 1.22 m/s:

    >>> round(minor_loss_m(2.01, 0.0458, 4.70), 2)
    0.36
    """
    return k * velocity_ms(flow_lps, diameter_m) ** 2 / (2 * GRAVITY_MS2)
