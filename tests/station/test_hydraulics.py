"""Pressure-pipe formulas against independent results."""

import math

import pytest

from modelgen.hydraulics.friction import darcy_loss_m, friction_factor, hazen_williams_loss_m
from modelgen.hydraulics.pumps import operating_point
from modelgen.hydraulics.surge import wave_speed_ms


def test_no_flow_loses_nothing() -> None:
    assert darcy_loss_m(0, 0.1, 100, 0.0015) == hazen_williams_loss_m(0, 0.1, 100, 150) == 0


def test_laminar_loss_is_hagen_poiseuille() -> None:
    expected_m = 128 * 1e-6 * 100 * 0.05e-3 / (9.81 * math.pi * 0.05**4)
    assert darcy_loss_m(0.05, 0.05, 100, 0.0015) == pytest.approx(expected_m)


@pytest.mark.parametrize("reynolds", [2000, 4000])
def test_the_factor_has_no_jump(reynolds: float) -> None:
    assert friction_factor(reynolds - 1e-6, 1e-4) == pytest.approx(friction_factor(reynolds + 1e-6, 1e-4))


@pytest.mark.parametrize("reynolds", [1e4, 1e5, 1e6])
@pytest.mark.parametrize("roughness", [1e-6, 1e-4, 1e-3])
def test_swamee_jain_is_near_colebrook(reynolds: float, roughness: float) -> None:
    factor = 0.02
    for _ in range(30):
        factor = (2 * math.log10(roughness / 3.71 + 2.51 / (reynolds * math.sqrt(factor)))) ** -2
    assert friction_factor(reynolds, roughness) == pytest.approx(factor, rel=0.01)


def test_sirenachayocc_wave_speed() -> None:
    # The thesis rounds √(K/ρ) = 1,438.7 m/s to 1,440.
    assert wave_speed_ms(0.0458, 0.0086, 1.4, 0.75) == pytest.approx(547.97, rel=0.001)


def test_a_pump_that_cannot_lift_gives_no_flow() -> None:
    assert operating_point([(0, 10), (5, 0)], [(0, 12), (5, 13)]) == (0, 10)


def test_a_pump_stops_at_the_end_of_its_curve() -> None:
    assert operating_point([(0, 10), (5, 6)], [(0, 1), (9, 2)]) == (5, 6)
