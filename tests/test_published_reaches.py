"""The formulas against published designs; data/README.md names the sources."""

import csv
import math
from pathlib import Path

import pytest

from modelgen.hydraulics.friction import darcy_loss_m, velocity_ms
from modelgen.hydraulics.open_channel import manning_flow_lps, normal_flow

Row = dict[str, str]


def table(name: str) -> list[Row]:
    with (Path(__file__).parent / "data" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def reach(row: Row) -> str:
    return row.get("id") or f"{row['from']}-{row['to']}"


MAPAS, OLIVA, SIRENACHAYOCC = map(table, ["mapas-table-3-3", "oliva-reaches", "sirenachayocc-reaches"])


def test_the_tables_are_whole() -> None:
    assert (len(MAPAS), len(OLIVA), len(SIRENACHAYOCC)) == (35, 25, 40)


@pytest.mark.parametrize("row", MAPAS, ids=reach)
def test_mapas_full_pipe_to_the_printed_digit(row: Row) -> None:
    diameter_m = float(row["diameter_cm"]) / 100
    flow_lps = manning_flow_lps(diameter_m, float(row["slope_per_mille"]) / 1000, 0.009)
    assert round(flow_lps, 2) == float(row["full_flow_lps"])
    assert round(velocity_ms(flow_lps, diameter_m), 2) == float(row["full_velocity_ms"])


@pytest.mark.parametrize(
    ("flow_lps", "diameter_m", "length_m", "loss_m"),
    [
        pytest.param(22.8, 0.0762, 140.78, 32.9, id="3.1.4"),
        pytest.param(20.4, 0.1016, 1033.31, 49.0, id="3.2.3.2, misprinted as 28.05"),
    ],
)
def test_mapas_equation_2_14(flow_lps: float, diameter_m: float, length_m: float, loss_m: float) -> None:
    # Equation 2.14 is Darcy-Weisbach with its coefficient 2/π² = 0.2026 cut to 0.202: 0.3 % less.
    cut = 0.202 / (2 / math.pi**2)
    assert round(darcy_loss_m(flow_lps, diameter_m, length_m, 0.0015) * cut, 1) == loss_m


@pytest.mark.parametrize("row", OLIVA, ids=reach)
def test_oliva_at_design_flow(row: Row) -> None:
    depth_ratio, speed_ms = normal_flow(
        float(row["flow_qe20_lps"]), float(row["inner_diameter_m"]), float(row["slope"]), 0.010
    )
    assert speed_ms == pytest.approx(float(row["velocity_ms"]), rel=0.01)
    assert depth_ratio == pytest.approx(float(row["depth_ratio_pct"]) / 100, abs=0.012)


@pytest.mark.parametrize("row", SIRENACHAYOCC, ids=reach)
def test_sirenachayocc_velocity(row: Row) -> None:
    slope = float(row["slope_per_mille"]) / 1000
    _, speed_ms = normal_flow(float(row["flow_lps"]), float(row["diameter_m"]), slope, 0.010)
    assert speed_ms == pytest.approx(float(row["velocity_ms"]), abs=0.012)


@pytest.mark.parametrize("row", SIRENACHAYOCC, ids=reach)
def test_sirenachayocc_capacity(row: Row) -> None:
    # A slope printed as 5.00 ‰ is known to 0.1 %, and so is the flow.
    flow_lps = manning_flow_lps(float(row["diameter_m"]), float(row["slope_per_mille"]) / 1000, 0.010, 0.75)
    assert flow_lps == pytest.approx(float(row["flow_at_075_lps"]), rel=0.001)
