"""Which daily runs ``auto`` makes, what it says of the rest, and that a model's parts give what the whole gives."""

import re
from dataclasses import replace
from zipfile import ZipFile

import pytest

import modelgen
from modelgen.cli.console import show_design
from modelgen.engines import workload
from modelgen.engines.models import models_of
from modelgen.engines.parts import cut, merged
from modelgen.systems.judging import check_network
from modelgen.workflows import simulating
from modelgen.workflows.options import in_parallel
from tests.projects import drawn, failures
from tests.sewer.test_faults import FAULTS

# Two basins. The first has two mains into its outlet; the second climbs, and so needs a station.
MANHOLES = "id,ground_m,x,y a,12,0,0 b,11,80,0 c,11,160,80 o,10,160,0 d,12,0,500 e,11,80,500 f,21,160,500 p,20,240,500"
PIPES = "id,from,to,parcels ab,a,b,4 bo,b,o,3 co,c,o,5 de,d,e,4 ef,e,f,0 fp,f,p,3"
LEVEL = re.sub(r"(?<= [a-z],)\d+", "5", MANHOLES)


@pytest.fixture
def always_apart(monkeypatch):
    monkeypatch.setattr(workload, "_WHOLE_S", 0.0)
    monkeypatch.setattr(workload, "_LEAST_PART_S", 0.0)


def basins(folder, system):
    return drawn(folder, LEVEL if system == "sav" else MANHOLES, PIPES)


def daily_model(folder, system):
    outcome = modelgen.design(basins(folder, system), system=system, run="none")._outcome
    return outcome, next(m for m in models_of(outcome.network, outcome.project, system) if m.file == "model.inp")


@pytest.mark.parametrize(("system", "parts"), [("gravity", 2), ("sap", 3), ("sav", 3)])
def test_the_parts_give_what_the_whole_gives(tmp_path, always_apart, system, parts):
    outcome, model = daily_model(tmp_path, system)
    whole, apart = model.engine(model.text, None), model.run(None, lambda run: True, in_parallel)
    assert (whole.trouble, apart.trouble, apart.exhibits[0].steps[0].value) == (None, None, parts)
    assert model.text == outcome.models["model.inp"]
    assert (apart.links.keys(), apart.nodes.keys(), apart.hours) == (whole.links.keys(), whole.nodes.keys(), 24)
    assert (apart.inflow_m3 or 0) == pytest.approx(whole.inflow_m3 or 0, rel=1e-3)
    for id_, link in whole.links.items():
        assert apart.links[id_].volume_m3 == pytest.approx(link.volume_m3, rel=0.02, abs=0.01)
        assert apart.links[id_].starts == pytest.approx(link.starts, abs=1)
        assert apart.links[id_].max_flow_lps == pytest.approx(link.max_flow_lps, rel=0.05, abs=0.002)
    for id_, node in whole.nodes.items():
        assert apart.nodes[id_].max_head_m == pytest.approx(node.max_head_m, abs=0.1)
    assert apart.series.flow_lps.keys() == whole.series.flow_lps.keys()
    assert apart.series.head_m.keys() == whole.series.head_m.keys()

    def lines(charts):
        return {(chart.title.key, series.label) for chart in charts for series in chart.series}

    def answers(run):
        return [(c.rule, c.element, c.status) for c in check_network(outcome.network, [run], outcome.project.standard)]

    assert lines(apart.exhibits[1:]) == lines(whole.exhibits)
    assert answers(apart) == answers(whole)


def test_parts_that_share_water_are_not_cut(tmp_path):
    _, model = daily_model(tmp_path, "gravity")
    assert len(cut(model.text, [["ab"], ["de"]])) == 2
    assert cut(model.text, [["ab", "de"], ["co"]]) == [model.text]  # these meet in a manhole
    assert cut(model.text, [["ab"], []]) == [model.text]  # the other basin would be lost


def test_no_part_hides_in_the_merge(tmp_path, always_apart):
    outcome, model = daily_model(tmp_path, "gravity")
    texts = cut(model.text, [part.pipes for part in model.parts])
    first, second = (model.engine(text, None) for text in texts)
    limit_pct = outcome.project.standard.model.max_continuity_error_pct.value
    for share, trusted in ((0.99, True), (1.01, False)):
        errors = [
            replace(first, continuity_error_pct=0.9 * limit_pct),
            replace(second, continuity_error_pct=-share * limit_pct),
        ]
        assert simulating._settled(outcome.network, outcome.project.standard, merged(errors)) == trusted
    refused = model.engine(texts[1].replace("CIRCULAR", "ROUND"), None)
    assert merged([first, refused]).trouble.key == "engine.error"


@pytest.mark.parametrize(("step_s", "pipes"), [(5, 3182), (3, 1909), (1, 636)])
def test_the_sizes_that_the_manual_gives(step_s, pipes):
    assert (
        workload.swmm_day_s(range(pipes), step_s) <= simulating.AUTO_S < workload.swmm_day_s(range(pipes + 1), step_s)
    )


@pytest.mark.parametrize(("share", "files"), [(1.01, ["model_peak.inp", "model.inp"]), (0.99, ["model_peak.inp"])])
def test_auto_stops_at_its_limit(tmp_path, monkeypatch, capsys, share, files):
    monkeypatch.setattr(simulating, "AUTO_S", share * daily_model(tmp_path, "sap")[1].seconds)
    summary = modelgen.design(basins(tmp_path, "sap"), system="sap").summary
    show_design(summary, tmp_path, "en")
    printed = capsys.readouterr().out
    assert [run["file"] for run in summary["runs"]] == files
    assert printed.count("Not simulated: model.inp") == printed.count("--run day") == (share < 1)


def test_what_is_skipped_is_said_once_and_without_flags(tmp_path, monkeypatch):
    monkeypatch.setattr(simulating, "AUTO_S", 0.0)
    design = modelgen.design(basins(tmp_path, "sap"), system="sap", submission=True)
    first, *others = design.summary["warnings"]
    assert design.verdict == "partly_verified"
    assert first.startswith("Not simulated: model.inp. That would add about 1 min")
    lacking = failures(design, "not_evaluated")
    assert len(first.split("lack of it: ")[1].split("; ")) == len(lacking) >= 5
    assert not [warning for warning in others if "Not evaluated" in warning]
    out = design.write(tmp_path / "out")
    word = ZipFile(next((out / "submission").glob("*.docx"))).read("word/document.xml").decode()
    for report in (word, (out / "report.html").read_text("utf-8")):
        assert (report.count("Not simulated: model.inp"), "--run" in report) == (1, False)


def test_a_comparison_tells_of_every_system(tmp_path, monkeypatch):
    monkeypatch.setattr(simulating, "AUTO_S", 0.0)
    comparison = modelgen.compare(basins(tmp_path, "gravity"))
    told = [warning for warning in comparison.summary["warnings"] if "Not simulated" in warning]
    assert len(told) == sum(design.status != "infeasible" for design in comparison.designs.values()) > 1
    assert "steady design flow only" in told[0]
    assert comparison.summary["daily_runs_left"]


def test_a_run_that_auto_cannot_repeat_verifies_nothing(monkeypatch):
    monkeypatch.setattr(simulating, "AUTO_REPEATS_S", 0.0)
    design = modelgen.design(FAULTS / "steep-dense-day-unstable" / "project.toml", lang="en")
    assert (design.verdict, design.summary["daily_runs_left"]) == ("not_verified", True)
    assert design.summary["warnings"][0].startswith("The daily run of model.inp did not settle")
