"""The layout search against its own estimate."""

import math
from dataclasses import replace

import pytest

from modelgen.inputs import read_project
from modelgen.layout import mains, search
from modelgen.layout.drainage import Drainage
from modelgen.layout.estimate import Estimate
from modelgen.layout.paths import path_to
from modelgen.layout.routing import route
from modelgen.systems.gravity.assemble import gravity_designer
from modelgen.systems.mixed import assemble
from modelgen.systems.mixed.zones import site_splits
from modelgen.systems.sewers import routing
from modelgen.workflows.designing import prepare
from tests.projects import random_town

SEEDS = range(12)


def estimate(folder, seed):
    drainage = gravity_designer(prepare(read_project(random_town(folder, seed)), "normal", None)[0]).drainage()
    return Estimate(drainage, route(drainage))


def test_a_move_is_charged_for_all_the_flow_that_changes_basin(tmp_path, monkeypatch):
    """Otherwise a move and its reverse can both seem to pay, and the search goes round in circles."""
    charges, attempt = [], Estimate.attempt

    def pumping(state):
        return sum(rate * state.flow_lps[sink] for sink, rate in state.cost_per_lps.items())

    def forced(state, outflows, heads, onward, extra):
        trial = state.fork()
        if len(onward) == 2 and attempt(trial, outflows, heads, onward, -math.inf):
            charges.append((extra, pumping(trial) - pumping(state)))
        return False

    monkeypatch.setattr(Estimate, "attempt", forced)
    monkeypatch.setattr(Estimate, "added_below", lambda *_: -1e12)
    for seed in SEEDS:
        search._searched(estimate(tmp_path / str(seed), seed), 0)
    assert sum(abs(true) > 1 for _, true in charges) > 20
    assert [charged for charged, _ in charges] == pytest.approx([true for _, true in charges], abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_pricing_moves_beforehand_loses_none_that_pays(tmp_path, monkeypatch, seed):
    start = estimate(tmp_path, seed)
    screened = search._searched(start.fork(), 0)
    monkeypatch.setattr(Estimate, "added_below", lambda *_: -1e12)  # every move is then made, to be judged
    assert screened.routing() == search._searched(start.fork(), 0).routing()


def test_no_memo_outlives_the_move_that_spoils_it(tmp_path, monkeypatch):
    attempt, kept = Estimate.attempt, []

    def watched(state, *move):
        if made := attempt(state, *move):
            fresh = state.fork()
            for node, touching in enumerate(state.corridors.touching):
                assert state._pumps_below(node) == pytest.approx(fresh._pumps_below(node))
                assert all(state.others(node, reach) == fresh.others(node, reach) for reach, _ in touching)
            kept.append(move)
        return made

    monkeypatch.setattr(Estimate, "attempt", watched)
    for seed in SEEDS:
        search._searched(estimate(tmp_path / str(seed), seed), 0)
    assert len(kept) > 50


@pytest.mark.parametrize("retention_h", [0.3, 8.0])
def test_the_search_for_a_main_stops_short_of_no_better_end(tmp_path, monkeypatch, retention_h):
    planned = 0
    for seed in SEEDS:
        state = estimate(tmp_path / str(seed), seed)
        envelope = replace(state.drainage.envelope, max_retention_h=retention_h)
        drainage, stations = Drainage(state.corridors, envelope, state.drainage.rates), list(state.mains)
        found = mains.MainPlanner(drainage, state.routing(), stations).plan()
        with monkeypatch.context() as patch:
            patch.setattr(mains.MainPlanner, "_best", best_of_all)
            assert found == mains.MainPlanner(drainage, state.routing(), stations).plan()
        planned += len(found)
    assert planned > 10


def best_of_all(planner, station, mean_lps, flows_lps):
    """Prices every node, by the rules of docs/method.md."""
    drainage, corridors, offers = planner.drainage, planner.drainage.corridors, []
    pump_lps = max(4.5 * mean_lps, drainage.envelope.least_pump_lps)
    surplus = drainage.rates.lifting(0.0, pump_lps - 4.5 * mean_lps, 3.0)
    highest_m = {}
    for node, length_m, crest_m, entered in drainage.paths_from(station):
        over_m = -math.inf if node == station else highest_m[corridors.reaches[entered[node]].other(node)]
        sink, unbuilt, sewer_m = planner._ends.get(node, (None, 0, 0))
        below = math.inf if sink is None else planner.added_cost(sink, mean_lps, flows_lps)
        highest_m[node] = over_m if below == math.inf else max(over_m, corridors.ground_m[node])
        if below < math.inf and over_m - corridors.ground_m[node] <= 3:
            main = mains.Main(node, path_to(corridors, entered, node), length_m, crest_m - corridors.ground_m[station])
            below += surplus * sum(other in planner.mains for other in planner.chain(sink))
            below += unbuilt + drainage.loading_cost(pump_lps, sewer_m) + mains.stale_cost(drainage, mean_lps, length_m)
            offers.append((below + mains.pumping_cost(drainage, mean_lps, length_m, main.climb_m), main))
    return min(offers, key=lambda offer: offer[0])[1]


def mixes(folder, seed):
    context = prepare(read_project(random_town(folder, seed)), "normal", None)[0]
    designer = gravity_designer(context)
    return [(context, gravity_designer, split) for split in site_splits(designer, route(designer.drainage()), False)]


def test_a_large_towns_mix_is_sized_once_unless_its_search_did_no_good(tmp_path, monkeypatch):
    monkeypatch.setattr(assemble, "SMALL_TOWN_NODES", 0)
    monkeypatch.setattr(routing, "_SMALL_TOWN_NODES", 0)
    finished, real, quick = [], routing.Begun.finished, 0
    monkeypatch.setattr(routing.Begun, "finished", lambda begun: finished.append(begun) or real(begun))
    tried = [mix for seed in SEEDS for mix in mixes(tmp_path / str(seed), seed)]
    for context, make, split in tried:
        finished.clear()
        mix = assemble._mix(context, make, split)
        quick += not finished
        with monkeypatch.context() as patch:
            patch.setattr(assemble, "SMALL_TOWN_NODES", math.inf)
            whole = assemble._mix(context, make, split)
        assert whole is None or assemble._worth(context, mix) <= assemble._worth(context, whole)
    assert 0 < quick < len(tried)


@pytest.mark.parametrize(("excess_m", "trials"), [(0.0, 1), (49.9, routing.ATTEMPTS), (50.0, 1)])
def test_a_sewer_that_is_hopelessly_deep_is_not_routed_again(tmp_path, monkeypatch, excess_m, trials):
    designer = gravity_designer(prepare(read_project(random_town(tmp_path, 3)), "quick", None)[0])
    sized, trial = [], designer.trial
    monkeypatch.setattr(designer, "trial", lambda routing: sized.append(routing) or trial(routing))
    monkeypatch.setattr(designer, "excess_depth_m", lambda network: excess_m)
    routing.routed(designer)
    assert len(sized) == trials
