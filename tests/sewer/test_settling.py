"""A peak run that goes on until it carries the design flows."""

import pytest

import modelgen
from modelgen.engines.swmm.run import run_swmm
from tests.projects import drawn


def backed_up(folder, flow_lps):
    """A long, flat pipe into which a full trunk backs up."""
    pipes = (
        "id,from,to,length_m,diameter_mm,invert_up_m,invert_down_m,design_flow_lps "
        f"side,s,b,60,300,98.05,98,{flow_lps} trunk,a,b,50,600,98.2,98,200 last,b,c,50,600,98,97.8,{200 + flow_lps}"
    )
    return modelgen.design(drawn(folder, "id,ground_m s,100 a,100 b,100 c,100", pipes), run="peak")._outcome


@pytest.mark.parametrize(("flow_lps", "longer"), [(20, False), (0.4, True)])
def test_the_model_lasts_as_long_as_its_run_took_and_gives_the_same_flows(tmp_path, flow_lps, longer):
    outcome = backed_up(tmp_path, flow_lps)
    (run,) = outcome.runs
    assert {check.status for check in outcome.checks if check.rule == "peak_flow_match"} == {"pass"}
    assert (run.hours > 0.5) == longer and run.hours < 2
    assert "ROUTING_STEP         5" in outcome.models["model_peak.inp"]  # it was not begun again
    again = run_swmm("model_peak.inp", "peak", outcome.network, outcome.models["model_peak.inp"])
    assert again.hours == run.hours
    for id_, link in run.links.items():
        assert again.links[id_].flow_lps == pytest.approx(link.flow_lps, rel=0.01)
        assert again.links[id_].max_depth_ratio == pytest.approx(link.max_depth_ratio, abs=1e-3)
