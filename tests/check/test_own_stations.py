"""The stations of our daily SWMM model: as written, and as an engineer edits them."""

import re
from dataclasses import replace
from itertools import pairwise

import pytest

import modelgen
from benchmarks.pumped_flows import flow_ratios
from modelgen.engines.models import models_of
from modelgen.workflows.simulating import _settled
from tests.check.test_check import edited, scaled
from tests.paths import EXAMPLES, ROOT
from tests.projects import drawn, failures, random_town, values


def line(folder, grounds_m, people=400, second=None, extra=""):
    """A sewer a-s, a station s, its main through junctions to r, and a sewer r-o. One junction may be a station."""
    ids = ["a", "s", *(f"j{number}" for number in range(len(grounds_m) - 4)), "r", "o"]
    kinds = {id_: "lift_station" if id_ in ("s", second) else "junction" for id_ in ids[1:-2]}
    manholes = [f"{id_},{grounds_m[i]},{90 * i},0,{kinds.get(id_, '')}" for i, id_ in enumerate(ids)]
    pipes = [f"{a},{b},{people * (a == 'a')},{'force_main' if a in kinds else 'gravity'}" for a, b in pairwise(ids)]
    return drawn(
        folder, " ".join(["id,ground_m,x,y,kind", *manholes]), " ".join(["from,to,people,kind", *pipes]), extra
    )


def model_of(design, folder):
    (folder / "model.inp").write_text(design._outcome.models["model.inp"], encoding="utf-8")
    return folder / "model.inp"


def flows_times(factor):
    return lambda tokens: [*tokens[:-1], float(tokens[-1]) * factor]


def bore(diameter_m):
    return lambda tokens: [*tokens[:2], diameter_m, *tokens[3:]]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """Its pump is sized for the peak inflow, and not for scouring."""
    folder = tmp_path_factory.mktemp("plain")
    design = modelgen.design(line(folder, [101, 100, 110, 109], people=1000), run="day")
    return design, model_of(design, folder)


def test_the_model_holds_the_pumps_own_curve_and_the_main_of_the_tables(plain):
    design, model = plain[0], plain[0].to_swmm()
    main, station = design.pipes.set_index("id").loc["s-r"], design._outcome.network.stations["s"]
    conduit, shape, pump = model.CONDUITS["s-r"], model.XSECTIONS["s-r"], model.PUMPS["s-r_P1"]
    riser = model.CONDUITS["s-r_riser"]
    assert (pump.from_node, pump.to_node, conduit.to_node, riser.to_node) == (
        "s",
        conduit.from_node,
        riser.from_node,
        "r",
    )
    assert (shape.shape, 1000 * shape.height, conduit.length) == ("FORCE_MAIN", pytest.approx(main.diameter_mm), 90)
    curve = model.CURVES[pump.curve_name]
    assert curve.kind == "PUMP3"
    assert [[q, h] for h, q in curve.points[-2::-1]] == [pytest.approx(p, abs=1e-5) for p in station.pump_curve]
    assert model.PUMPS["s-r_R"].curve_name == pump.curve_name
    assert design.series["flow_lps"]["s-r"].max() == pytest.approx(station.operating_flow_lps, rel=0.05)


def test_unedited_nothing_fails(plain):
    result = modelgen.check(plain[1])
    assert (failures(result), result.summary["trusted"]) == ({}, True)
    designed_ms = plain[0].pipes.set_index("id").velocity_ms["s-r"]
    assert values(result, "min_velocity")["s-r"] == pytest.approx(designed_ms, rel=0.05)
    assert failures(modelgen.check(plain[0].to_swmm())) == {}


@pytest.mark.parametrize(
    ("rule", "element", "section", "name", "change"),
    [
        ("min_velocity", "s-r", "XSECTIONS", "s-r", bore(0.3)),
        ("min_velocity", "s-r", "XSECTIONS", "s-r", bore(0.2)),
        ("force_main_bore", "s-r", "XSECTIONS", "s-r", bore(0.05)),
        ("pump_capacity", "s-r_P1", "XSECTIONS", "s-r", bore(0.05)),
        ("pump_capacity", "s-r_P1", "CURVES", "s-r_curve", flows_times(0.5)),
        ("pump_capacity", "s-r_P1", "CONDUITS", "s-r", scaled(10, 3)),
        ("max_velocity", "s-r", "CURVES", "s-r_curve", lambda t: [*t[:-2], 2.5 * float(t[-2]), 1.5 * float(t[-1])]),
        ("min_cover", "s-r", "CONDUITS", "s-r", lambda t: [*t[:5], 0.3, *t[6:]]),
    ],
)
def test_an_edit_of_the_pump_or_the_main_fails(plain, tmp_path, rule, element, section, name, change):
    result = modelgen.check(edited(plain[1], section, name, change, tmp_path / "edited.inp"))
    assert result.verdict == "fails"
    assert element in failures(result)[rule]


def test_a_twin_main_halves_the_velocity(plain, tmp_path):
    text = re.sub(r"(?m)^s-r( +(s_out|FORCE_MAIN) .*)", r"\g<0>\ntwin\1", plain[1].read_text())
    (tmp_path / "twin.inp").write_text(text)
    one, two = (values(modelgen.check(model), "min_velocity")["s-r"] for model in (plain[1], tmp_path / "twin.inp"))
    assert 0.4 < two / one < 0.65


@pytest.mark.parametrize(("share", "status"), [(1.02, "pass"), (0.98, "not_evaluated"), (0.93, "fail")])
def test_a_velocity_within_the_runs_error_of_its_limit_is_left_open(plain, tmp_path, share, status):
    limit_ms = values(modelgen.check(plain[1]), "min_velocity")["s-r"] / share
    (tmp_path / "own.toml").write_text(f"[station]\nmin_velocity_ms = {limit_ms}")
    rows = modelgen.check(plain[1], standard=tmp_path / "own.toml").checks
    assert rows[(rows.rule == "min_velocity") & (rows.element == "s-r")].status.item() == status


@pytest.mark.parametrize(
    ("grounds_m", "options", "system"),
    [
        ([101, 100, 97, 96], {}, "gravity"),
        ([101, 100, 100, 99], {}, "gravity"),
        ([101, 100, 108, 101, 106, 103, 102], {}, "gravity"),
        ([101, 100, 95, 96, 104, 103], {}, "gravity"),
        ([101, 100, 130, 160, 159], {"second": "j0"}, "gravity"),
        ([101, 100, 110, 109], {"people": 40_000}, "gravity"),
        ([101, 100, 108, 104, 102, 101], {}, "rasas"),
    ],
    ids=["downhill", "level", "two crests", "sag", "in series", "two duty pumps", "effluent"],
)
def test_a_main_of_any_profile_pumps_as_designed_and_passes(tmp_path, grounds_m, options, system):
    design = modelgen.design(line(tmp_path, grounds_m, **options), system=system, run="day")
    ratios = flow_ratios(design)
    assert (design.verdict, ratios) == ("complies", dict.fromkeys(ratios, pytest.approx(1, abs=0.05)))
    assert set(design.pipes.id) <= set(design.to_swmm().CONDUITS) & set(design.series["flow_lps"])
    result = modelgen.check(model_of(design, tmp_path))
    assert (result.verdict, failures(result)) == ("partly_verified", {})
    assert set(design.pipes.id[design.pipes.kind == "force_main"]) <= set(values(result, "max_pressure").index)


@pytest.mark.parametrize(("seed", "relief_m", "crest"), [(0, 6, False), (9, 6, True), (32, 25, False)])
def test_a_towns_pumps_give_their_operating_flow_within_a_tenth(tmp_path, seed, relief_m, crest):
    design = modelgen.design(random_town(tmp_path, seed, relief_m), run="day", effort="quick")
    ratios, model = flow_ratios(design), design.to_swmm()
    assert ratios
    assert (design.verdict, ratios) == ("complies", dict.fromkeys(ratios, pytest.approx(1, abs=0.1)))
    assert any(id_.endswith("_crest") for id_ in model.JUNCTIONS) == crest
    for main in (pipe for pipe in design._outcome.network.pipes.values() if pipe.kind == "force_main"):
        parts = [id_ for id_ in (main.id, f"{main.id}_down") if id_ in model.CONDUITS]
        assert sum(model.CONDUITS[id_].length for id_ in parts) == pytest.approx(main.length_m)
        bends = [point for id_ in parts if id_ in model.VERTICES for point in model.VERTICES[id_].vertices]
        assert bends == [pytest.approx(point) for point in main.vertices[1:-1]]
        # SWMM would raise a rim to the crown of a pipe above it, and so hide flooding.
        last = model.CONDUITS[parts[-1] if crest else f"{main.id}_riser"]
        if main.end in model.JUNCTIONS:
            assert last.offset_downstream + main.diameter_mm / 1000 <= model.JUNCTIONS[main.end].depth_max
    assert failures(modelgen.check(model)) == {}


@pytest.mark.parametrize("seen", [True, False])
def test_only_the_station_that_is_unstable_is_folded_and_that_is_said(tmp_path, seen):
    """The second station's main is spoilt: so that its pumps go astray, or so that the engine refuses the model."""
    outcome = modelgen.design(line(tmp_path, [101, 100, 130, 160, 159], second="j0"), run="none")._outcome
    (model,) = (each for each in models_of(outcome.network, outcome.project, "gravity") if each.kind == "day")

    def spoilt(stepping):
        return re.sub(r"(j0-r +FORCE_MAIN +\S+ +)\d+", r"\g<1>20" if seen else r"\g<1>-1", model.write(stepping))

    bad = replace(model, write=spoilt, text=spoilt(model.steppings[0]))
    run = bad.run(None, lambda run: _settled(outcome.network, outcome.project.standard, run))
    assert (run.trouble, re.findall(r"(\S+) +FORCE_MAIN", bad.text)) == (None, ["s-j0", "s-j0_riser"])
    assert re.search(r"\nj0-r +j0 +r +j0-r_curve", bad.text)
    assert "force main of j0 is folded" in bad.text.split("[OPTIONS]")[0]
    assert ["force main of j0 is folded" in notice.message.text("en") for notice in bad.notices] == [True]
    assert run.series.flow_lps.keys() == outcome.network.pipes.keys()
    (tmp_path / "model.inp").write_text(bad.text)
    assert failures(modelgen.check(tmp_path / "model.inp")) == {}


def test_a_main_is_held_to_the_pumps_that_feed_it(tmp_path):
    """Another modeller's two stations: the large one's flow says nothing of the small one's main."""
    text = modelgen.design(EXAMPLES / "oliva-trunk" / "project.toml", run="none")._outcome.models["model.inp"]
    (model := tmp_path / "model.inp").write_text(re.sub(r"modelgen system.*|Link +\S+_R +standby", "", text))
    model = edited(model, "PUMPS", None, lambda t: [] if t[0].endswith("_R") else t)
    result = modelgen.check(model)
    pumped_lps, bore_mm = values(result, "pump_capacity")["EE7-11_P1"], values(result, "force_main_bore")["EE7-11"]
    assert values(result, "min_velocity")["EE7-11"] == pytest.approx(
        1000 * pumped_lps / (0.7854 * bore_mm**2), rel=1e-4
    )


def test_a_folded_model_of_the_release_is_still_judged(tmp_path):
    stored = ROOT / "tests" / "release" / "stored" / "written" / "model.inp"
    assert failures(modelgen.check(stored)) == {}
    assert "pump_capacity" in failures(
        modelgen.check(edited(stored, "CURVES", None, flows_times(0.1), tmp_path / "a.inp"))
    )


def test_the_spare_of_our_station_holds(tmp_path):
    model = model_of(modelgen.design(line(tmp_path, [101, 100, 110, 109], people=200), run="none"), tmp_path)
    result = modelgen.check(model)
    assert set(result.pipes.id) == {"a-s", "r-o", "s-r"}
    row = result.nodes.set_index("id").loc["a"]
    assert row.limited_by == "s-r_P1"
    under, over = (modelgen.check(model, add={"a": share * row.spare_lps}) for share in (0.8, 1.2))
    assert [run.summary["connection"]["answer"] for run in (under, over)] == ["fits", "does_not_fit"]
