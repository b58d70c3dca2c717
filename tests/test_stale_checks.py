"""A report of ``check`` in a folder whose model is replaced."""

import json

import modelgen
from tests.projects import drawn, slope, town
from tests.station.test_command import PLAIN, saved
from tests.test_rerun import QUICK, command, summary

MANHOLES, PIPES = "id,ground_m A,101 B,100", "from,to,length_m,people A,B,50,{people}"


def line(folder, people):
    return drawn(folder, MANHOLES, PIPES.format(people=people))


def stale(folder):
    return [warning for warning in summary(folder)["warnings"] if "out of date" in warning]


def test_it_is_told_for_as_long_as_it_is_of_another_model_and_is_left_alone(tmp_path):
    first, second = (modelgen.design(line(tmp_path / str(people), people), **QUICK) for people in (100, 900))
    out = first.write(tmp_path / "out")
    checked = modelgen.check(out / "model_peak.inp")
    places = ["mine", "results/check-model_peak", "results/check/model_peak"]
    reports = [checked.write(out / place) / "report.html" for place in places]
    before = [report.read_bytes() for report in reports]
    assert stale(first.write(out)) == []
    for _ in range(2):
        assert sorted(told.split()[0] for told in stale(second.write(out))) == [f"{p}/report.html" for p in places]
    assert [report.read_bytes() for report in reports] == before
    assert "out of date" not in (out / "report.html").read_text(encoding="utf-8")
    assert "mine/report.html is out of date" in command("design", tmp_path / "900/project.toml", "-o", out).output

    # An earlier version's, one of a model from elsewhere, and one that is cut short.
    written = summary(out / "mine")
    del written["model_digest"]
    (out / places[0] / "summary.json").write_text(json.dumps(written))
    (out / places[1] / "summary.json").write_text(json.dumps(written | {"runs": [{"file": "other.inp"}]}))
    (out / places[2] / "summary.json").write_text("{")
    assert [told.split(":")[0] for told in stale(first.write(out))] == ["mine/report.html may be out of date"]


def test_a_comparison_tells_it(tmp_path):
    out = tmp_path / "out"
    modelgen.design(line(tmp_path / "line", 100), **QUICK).write(out / "gravity")
    modelgen.check(out / "gravity/model_peak.inp").write(out / "gravity/mine")
    modelgen.compare(town(tmp_path, slope, (1, 1)), **QUICK).write(out)
    assert [told.split()[0] for told in stale(out)] == ["gravity/mine/report.html"]


def test_a_station_tells_it(tmp_path):
    out = modelgen.station(saved(tmp_path, PLAIN)).write(tmp_path / "out")
    modelgen.check(out / "model.inp").write(out / "mine")
    assert len(stale(modelgen.station(saved(tmp_path, PLAIN.replace("109", "112"))).write(out))) == 1
