"""Hilly ground takes many vacuum stations, each with its own force main. The work must not run away."""

import random
from collections import Counter
from itertools import product

import numpy as np
import pytest

import modelgen
from modelgen.domain.crossings import crossing_gaps_m, crossings
from modelgen.domain.network import Network, Pipe
from modelgen.inputs import read_project
from modelgen.layout.paths import WaysOut, path_to, paths_from
from modelgen.systems.ducking import duck
from modelgen.systems.trials import Rank
from modelgen.systems.vacuum.catchment import Catchments
from modelgen.systems.vacuum.siting import Siting
from modelgen.workflows.designing import prepare
from tests.projects import town


def hills(x, y):
    return 100 + 9 * np.sin(x / 45) * np.cos(y / 35)


@pytest.fixture(scope="module")
def hilly(tmp_path_factory):
    return town(tmp_path_factory.mktemp("hilly"), hills, (6, 6), ((0, 0), (600, 420)), lots=2)


@pytest.fixture(scope="module")
def context(hilly):
    return prepare(read_project(hilly), "quick", None)[0]


def test_a_profile_is_read_once_however_many_pipes_cross_it():
    reads = Counter()

    class Counted(Pipe):
        @property
        def inverts(self):
            reads[self.id] += 1
            return super().inverts

    def level(id_, plan, length_m):
        ground = [(0.0, 11.0), (length_m, 11.0)]
        sizes = {"diameter_mm": 100, "nominal_mm": 110, "invert_up_m": 10.0, "invert_down_m": 10.0}
        return Counted(id_, f"{id_}a", f"{id_}b", "force_main", "station", length_m, plan, ground, **sizes)

    pipes = [level("main", [(0, 0), (4100, 0)], 4100)]
    pipes += [level(f"x{at}", [(40 * at, -5), (40 * at, 5)], 10) for at in range(1, 101)]
    crossed = crossings([pipe.vertices for pipe in pipes])
    for each in crossed:
        pipes[each.one].crossings += (each.place,)
        pipes[each.other].crossings += (each.place,)
    assert crossing_gaps_m(pipes, crossed) == pytest.approx([-0.11] * 100)  # on one level, they overlap whole
    duck(pipes[0], Network(pipes={pipe.id: pipe for pipe in pipes}), 0.3)
    assert crossing_gaps_m(pipes, crossed) == pytest.approx([0.305] * 100)
    assert max(reads.values()) <= 3


def test_an_infeasible_design_says_why_and_its_mains_are_flagged_but_not_set_out(hilly, context):
    design = modelgen.design(hilly, system="sav", run="none", effort="quick")
    outcome = design._outcome
    assert design.status == "infeasible"
    assert "sav.small_stations" in {reason.key for reason in outcome.reasons}
    mains = [pipe for pipe in outcome.network.pipes.values() if pipe.kind == "force_main"]
    assert len(mains) > 5
    assert {place for main in mains for place in main.vertices[2:-1]} <= set(context.corridors.places)
    assert any(check.rule == "crossing_clearance" and check.status == "warn" for check in outcome.checks)


@pytest.mark.parametrize("caution", [1.0, 2.5])
def test_catchments_that_follow_each_change_equal_those_found_afresh(context, caution):
    corridors, shuffler = context.corridors, random.Random(1)
    siting = Siting(corridors, context.project.standard.sav, caution, passing=True)
    catchments, stations = Catchments(siting._steps, siting._room_m, siting._housed), set()
    pool = shuffler.sample(range(len(corridors.places)), 20)
    for _ in range(150):
        stations ^= {shuffler.choice(pool)}
        catchments.move({node: siting._budget_m(node) for node in stations}, siting._barriers(list(stations)))
        nodes, reaches = siting.reach_of(list(stations))
        assert {node: drain[:2] for node, drain in catchments.drains.items()} == nodes
        assert catchments.left == siting._housed.keys() - reaches.keys()


def test_the_ways_out_are_those_of_a_search_from_each_node(context):
    corridors, ways = context.corridors, WaysOut(context.corridors)
    for start in range(len(corridors.places)):
        end, length_m, _, entered = next(row for row in paths_from(corridors, start) if row[0] in corridors.outlets)
        assert (ways.outlet[start], ways.length_m[start]) == (end, pytest.approx(length_m))
        assert ways.path(start) == path_to(corridors, entered, end)


def test_trials_rank_by_obstacles_then_faults_then_worth():
    def rank(blocked, faults, worth):
        return Rank(blocked, lambda: faults, lambda: worth)

    rows = [(0, faults, worth) for faults in (0, 1, 2) for worth in (5.0, 6.0)] + [
        (1, 0, 4.0),
        (1, 0, 7.0),
        (3, 0, 1.0),
    ]
    for one, other in product(rows, repeat=2):
        assert (rank(*one) < rank(*other)) == (one < other)
