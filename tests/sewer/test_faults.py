"""Sites that are easy to misjudge. Each has the right result in its EXPECTED.txt."""

from pathlib import Path

import pytest

import modelgen
from modelgen.checks.sewer_runs import distrust_if_unstable
from modelgen.engines.models import models_of
from tests.projects import failures, values

FAULTS = Path(__file__).parent / "faults"


def test_a_design_that_leaves_most_lots_unserved_fails():
    design = modelgen.design(FAULTS / "most-lots-unserved" / "project.toml", run="peak")
    assert (design.verdict, set(failures(design))) == ("fails", {"coverage"})
    assert round(values(design, "coverage").item(), 2) == round(100 * 15 / 138, 2)


def test_an_unstable_run_is_told_from_surcharge_and_made_again():
    design = modelgen.design(FAULTS / "steep-dense-day-unstable" / "project.toml")
    assert (design.status, {run["trouble"] for run in design.summary["runs"]}) == ("compliant", {None})
    outcome = design._outcome
    (first,) = (model for model in models_of(outcome.network, outcome.project, "gravity") if model.kind == "day")
    run = first.engine(first.text, None)
    distrust_if_unstable(outcome.network, run, outcome.project.standard.model)
    assert "unstable" in run.trouble.text("en")


@pytest.mark.parametrize(("project", "warned"), [("needless-lift-station", True), ("steep-dense-day-unstable", False)])
def test_a_design_warns_of_every_depth_that_a_check_of_its_model_fails(tmp_path, project, warned):
    design = modelgen.design(FAULTS / project / "project.toml", run="peak")
    review = modelgen.check(design.write(tmp_path) / "model_peak.inp")
    told = [n.message.values["count"] for n in design._outcome.notices if n.message.key == "check.deeper_in_run"]
    assert sum(told) == len(failures(review).get("max_depth_ratio", ()))
    assert bool(told) == warned


def test_a_large_flow_lies_flat_enough_to_need_no_station():
    folder = FAULTS / "needless-lift-station"
    design, control = (modelgen.design(folder / name, run="peak") for name in ("project.toml", "control.toml"))
    assert (design.status, set(design.pipes.kind)) == ("compliant", {"gravity"})
    assert design.summary["cost"]["present_worth"] <= control.summary["cost"]["present_worth"]


def test_a_head_pipe_is_cut_short_where_its_slope_would_miss_the_outlet():
    design = modelgen.design(FAULTS / "chile-head-slope-fixed-outlet" / "project.toml", run="peak")
    assert (design.status, set(design.pipes.kind)) == ("compliant", {"gravity"})
    heads = design.pipes[~design.pipes["from"].isin(design.pipes["to"])]
    assert heads.slope.min() >= 0.01
    assert heads.length_m.min() == 8
    again = modelgen.design(FAULTS / "chile-head-slope-fixed-outlet" / "project.toml", layout=design.layout, run="none")
    assert again.summary["cost"] == design.summary["cost"]
