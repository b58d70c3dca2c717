"""A sustaining valve keeps its mains full while every pump is at rest."""

import pytest

import modelgen
from modelgen.engines.epanet import pressure_writer
from tests.projects import drawn, failures


@pytest.mark.parametrize(("made_up", "vacuum"), [(True, False), (False, True)])
def test_the_leak_of_many_stopped_pumps_shows_no_false_vacuum(tmp_path, monkeypatch, made_up, vacuum):
    if not made_up:
        monkeypatch.setattr(pressure_writer, "_PUMP_LEAK_LPS_M", 0.0)
    manholes, pipes = "id,ground_m A,100 B,100 C,120 D,95", "from,to,length_m,parcels A,B,400,200 B,C,200,0 C,D,200,0"
    design = modelgen.design(drawn(tmp_path, manholes, pipes), system="sap", run="day")
    assert ("min_pressure" in failures(design)) == vacuum
