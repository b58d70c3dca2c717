"""Every rule of gravity and solids-free sewers, just inside and just outside its limit.

The values are worked by hand from the pipes below, with Manning's formula and tables of the circular section.
"""

from dataclasses import replace

import pytest

from modelgen.checks.gravity import gravity_due
from modelgen.checks.ledger import completed, unproven
from modelgen.checks.sewer_runs import distrust_if_unstable, overflows
from modelgen.checks.verdict import distrust_if_unbalanced, unevaluated_notices, verdict
from modelgen.domain.network import Connection, Network, Node, Pipe
from modelgen.domain.outcome import LinkResult, NodeResult, Run
from modelgen.messages import msg
from modelgen.rulebook import builtin_standard, with_overrides
from modelgen.systems.judging import check_network

FULL_LPS = 47.38  # 200 mm at 1 % with n = 0.009, at 1.508 m/s
NAN = float("nan")


def line(system="gravity", kinds=("manhole", "manhole", "outlet"), one=None, two=None):
    """a → b → c, 50 m each at 1 %, 1.5 m deep at a, half full."""
    network = Network()
    for at, (id_, kind) in enumerate(zip("abc", kinds, strict=True)):
        network.nodes[id_] = Node(id_, kind, 50 * at, 0, 100, 98.5 - at / 2)
    for at, (id_, changes) in enumerate((("one", one), ("two", two))):
        pipe = Pipe(id_, *"abc"[at : at + 2], "gravity", system, 50, [], [], 200, 200, manning_n=0.009)
        pipe = replace(pipe, invert_up_m=98.5 - at / 2, invert_down_m=98 - at / 2, head=not at, velocity_ms=1.508)
        pipe = replace(pipe, **{"design_flow_lps": FULL_LPS / 2, "min_flow_lps": FULL_LPS / 2} | (changes or {}))
        network.pipes[id_] = replace(pipe, ground=[(0, 100), (pipe.length_m, 100)])
    return network


def run(network, kind="peak", flow_lps=None, **nodes):
    """A run's results as plain data: the water at its normal depth, unless `nodes` say otherwise."""
    result = Run("model.inp", kind, "SWMM 5.2.4")
    for node in network.nodes.values():
        water = NodeResult(node.invert_m + 0.1, node.invert_m + 0.1, node.invert_m)
        result.nodes[node.id] = replace(water, **nodes.get(node.id, {}))
    for pipe in network.pipes.values():
        result.links[pipe.id] = LinkResult(flow_lps or pipe.design_flow_lps, pipe.design_flow_lps)
    return result


def row(rule, element, network, runs=None, **criteria):
    standard = with_overrides(builtin_standard("conagua"), criteria, "test")
    checks = check_network(network, [run(network)] if runs is None else runs, standard)
    (found,) = (check for check in checks if (check.rule, check.element) == (rule, element))
    return found


DIP = {"invert_up_m": 98, "invert_down_m": 98.2, "full": True}


@pytest.mark.parametrize(
    ("system", "rule", "element", "key", "value", "harder", "two"),
    [
        *((system, *case) for system in ("gravity", "rasas") for case in [
            ("min_diameter", "one", "min_diameter_mm", 200, 1, None),
            ("min_slope", "one", "min_slope", 0.01, 1, None),
            ("min_velocity", "one", "min_velocity_ms", 1.508, 1, None),
            ("max_velocity", "one", "max_velocity_ms", 1.508, -1, None),
            ("max_depth_ratio", "one", "max_depth_ratio", 0.5, -1, None),
            ("min_cover", "one", "min_cover_m", 1.3, 1, None),
            ("max_depth", "two", "max_depth_m", 2.5, -1, None),
        ]),
        ("gravity", "tractive_stress", "one", "min_tractive_stress_pa", 9810 * 0.05 * 0.01, 1, None),
        ("gravity", "max_spacing", "one", "max_manhole_spacing_m", 50, -1, None),
        ("gravity", "max_drop", "one", "max_drop_m", 0.4, -1, {"invert_up_m": 97.6}),
        ("gravity", "step_up", "one", "max_step_up_m", 0.1, -1, {"invert_up_m": 98.1}),
        ("gravity", "step_up", "one", "max_step_up_m", 0.07, -1, {"invert_up_m": 97.97, "diameter_mm": 300}),
        ("gravity", "narrowing", "two", "max_narrowing_mm", 30, -1, {"diameter_mm": 170}),
        ("rasas", "advised_velocity", "one", "advised_velocity_ms", 1.508, -1, None),
        ("rasas", "cleanout_spacing", "two", "max_cleanout_spacing_m", 50, -1, None),
        ("rasas", "min_velocity", "two", "min_velocity_ms", 0.754, 1, DIP),
        ("rasas", "max_velocity", "two", "max_velocity_ms", 0.754, -1, DIP),
    ],
)  # fmt: skip
def test_a_limit_either_side_of_the_hand_value(system, rule, element, key, value, harder, two):
    network = line(system, two=two)
    inside, outside = (
        row(rule, element, network, **{system: {key: value * (1 + d * harder)}}) for d in (-0.003, 0.003)
    )
    assert inside.value == pytest.approx(value, rel=0.002)
    assert (inside.status, outside.status) == ("pass", "warn" if rule == "advised_velocity" else "fail")


def test_a_value_on_its_limit_passes():
    assert row("max_spacing", "one", line(one={"length_m": 100})).status == "pass"
    assert row("max_spacing", "one", line(one={"length_m": 100.001})).status == "fail"


@pytest.mark.parametrize("kind", ["peak", "day"])
@pytest.mark.parametrize(("node", "crown_m"), [("a", 98.7), ("b", 98.2)])
def test_surcharge_is_the_greatest_head_at_either_end(kind, node, crown_m):
    network = line()
    for over_m, status in ((0, "pass"), (0.001, "fail")):
        runs = [run(network), run(network, kind, **{node: {"max_head_m": crown_m + over_m}})]
        found = row("surcharge", "one", network, runs)
        assert (found.value, found.status) == (over_m, status)


@pytest.mark.parametrize("system", ["gravity", "rasas"])
def test_any_flooding_in_any_run_fails(system):
    network = line(system)
    assert row("flooding", "b", network).status == "pass"
    assert row("flooding", "b", network, [run(network), run(network, "day", b={"flood_m3": 0.001})]).status == "fail"


@pytest.mark.parametrize(("share", "status"), [(0.951, "pass"), (0.949, "fail"), (1.049, "pass"), (1.051, "fail")])
def test_the_peak_run_must_carry_the_design_flow(share, status):
    network = line()
    assert row("peak_flow_match", "one", network, [run(network, flow_lps=share * FULL_LPS / 2)]).status == status


@pytest.mark.parametrize(("length_m", "status"), [(250, "pass"), (250.01, "fail")])
def test_the_distance_between_cleanouts_runs_on_through_buried_junctions(length_m, status):
    network = line("rasas", ("cleanout", "junction", "outlet"), two={"length_m": length_m})
    found = row("cleanout_spacing", "two", network)
    assert (found.value, found.status) == (50 + length_m, status)


@pytest.mark.parametrize(("head_m", "status"), [(108.2, "pass"), (108.21, "fail")])
def test_the_head_in_a_dip(head_m, status):
    network = line("rasas", two=DIP)
    assert row("dip_head", "two", network, [run(network, b={"head_m": head_m})]).status == status


@pytest.mark.parametrize(("drain_m", "status"), [(98.35, "pass"), (98.349, "fail"), (None, "not_evaluated")])
def test_a_tank_must_stand_over_the_grade_line(drain_m, status):
    network = line("rasas")
    network.connections.append(Connection("lot", 4, 0.01, "gravity", "one", chainage_m=25, drain_m=drain_m))
    assert row("tank_clearance", "lot", network).status == status


@pytest.mark.parametrize(("ground_m", "status"), [(99.1, "pass"), (99.099, "fail")])
def test_so_must_an_inlet(ground_m, status):
    network = line("rasas")
    network.nodes["a"] = replace(network.nodes["a"], inlet=True, ground_m=ground_m)
    assert row("tank_clearance", "a", network).status == status


@pytest.mark.parametrize(("invert_m", "status"), [(97.5, "pass"), (97.501, "fail")])
def test_a_solids_free_sewer_may_not_arrive_under_its_outlet(invert_m, status):
    network = line("rasas")
    network.nodes["c"] = replace(network.nodes["c"], invert_m=invert_m, receiving_invert_m=invert_m)
    assert row("step_up", "two", network).status == status


@pytest.mark.parametrize(("allowed", "status"), [(1, "pass"), (0, "warn")])
def test_trade_effluent_in_a_solids_free_sewer(allowed, status):
    network = line("rasas")
    network.connections.append(Connection("shop", 0, 0.1, "gravity", "one", use="commercial"))
    assert row("other_use", "shop", network, rasas={"max_other_uses": allowed}).status == status


@pytest.mark.parametrize(("unserved", "status"), [(30, "pass"), (31, "fail")])
def test_coverage_counts_the_parcels_inside_the_boundary(unserved, status):
    network = line()
    network.connections += [Connection("in", 4, 0, "gravity", "one")] * (1000 - unserved)
    network.connections += [Connection("far", 4, 0, "unserved", reason=msg("check.no_ground"))] * unserved
    network.connections += [Connection("out", 4, 0, "unserved", reason=msg("input.outside_boundary"))] * 500
    found = row("coverage", "network", network)
    assert (found.value, found.status) == (pytest.approx(100 - unserved / 10), status)


def test_without_a_trusted_run_nothing_simulated_passes():
    network = line()
    untrusted = replace(run(network, "day"), trouble=msg("engine.not_finite"))
    for rule, element in (("surcharge", "one"), ("flooding", "a"), ("peak_flow_match", "one")):
        assert row(rule, element, network, [untrusted]).status == "not_evaluated"
    assert row("whole_run", "one", network, [run(network), untrusted]).status == "not_evaluated"


def test_the_reason_names_the_worst_failure_after_any_flooding():
    network = line(one={"length_m": 101}, two={"length_m": 120})
    checks = check_network(network, [run(network, c={"flood_m3": 12345.6})], builtin_standard("conagua"))
    status, reasons = verdict(checks[::-1], [])
    assert status == "noncompliant"
    assert [reason.text("en") for reason in reasons] == [
        "Flooding: c fails, with 12350 m3 against a limit of 0 m3. That limit is assumed.",
        "Manhole spacing: 2 failing; the worst is two, with 120 m against a limit of 100 m.",
    ]


def test_the_reason_names_the_worst_failure_of_a_lower_limit():
    network = line(one={"diameter_mm": 150, "nominal_mm": 150}, two={"diameter_mm": 160, "nominal_mm": 160})
    checks = [row("min_diameter", id_, network) for id_ in ("one", "two")]
    for order in (checks, checks[::-1]):
        (reason,) = verdict(order, [])[1]
        assert "the worst is one, with 150 mm against a limit of 200 mm" in reason.text("en")


def test_the_worst_failure_is_the_furthest_from_its_own_limit():
    check = row("max_spacing", "one", line(one={"length_m": 120}))
    (reason,) = verdict([replace(check, element="big", value=151, limit=150), check], [])[1]
    assert reason.values["element"] == "one"


def test_rounding_never_makes_a_failure_look_met():
    (reason,) = verdict([row("max_spacing", "one", line(one={"length_m": 100.01}))], [])[1]
    assert (reason.values["value"], reason.values["limit"]) == (100.01, 100)


def test_surcharge_is_named_once_and_before_an_untrusted_run():
    network = line(one={"length_m": 120})
    checks = check_network(network, [run(network, a={"max_head_m": 99})], builtin_standard("conagua"))
    reasons = verdict(checks, [replace(run(network), trouble=msg("engine.not_finite"))])[1]
    assert [reason.text("en").split()[0] for reason in reasons] == ["Surcharge:", "The", "Manhole"]


@pytest.mark.parametrize(
    ("pipe", "grounds_m", "cover_m", "status"),
    [
        ("one", (99, NAN), 0.3, "fail"),
        ("one", (NAN, 98.6), 0.4, "fail"),
        ("one", (100, NAN), None, "not_evaluated"),
        ("one", (NAN, 100), None, "not_evaluated"),
        ("one", (NAN, NAN), None, "not_evaluated"),
        ("two", (100, NAN), 1.8, "pass"),  # an outfall has no rim
        ("two", (NAN, 100), None, "not_evaluated"),
    ],
)
def test_ground_known_at_one_end_can_fail_a_pipe_but_not_pass_it(pipe, grounds_m, cover_m, status):
    network = line()
    network.pipes[pipe].ground = list(zip((0, 50), grounds_m, strict=True))
    found = row("min_cover", pipe, network)
    assert (found.value, found.status, found.note) == (
        cover_m,
        status,
        None if status == "pass" else msg("check.no_ground"),
    )


@pytest.mark.parametrize(("error_pct", "trusted"), [(5, True), (-5, True), (5.01, False), (-5.01, False), (0, True)])
def test_a_run_is_trusted_while_its_water_balances(error_pct, trusted):
    results = [replace(run(line()), continuity_error_pct=error_pct) for _ in range(2)]
    distrust_if_unbalanced(results[0], builtin_standard("conagua").model)
    distrust_if_unbalanced(results[1], builtin_standard("conagua").model, settling=True)
    assert [result.trouble is None for result in results] == [trusted, True]


@pytest.mark.parametrize(("flow_lps", "trusted"), [(10, True), (60, True), (60.1, False)])
def test_a_pipe_may_carry_twice_the_greatest_design_flow_below_it(flow_lps, trusted):
    network = line(one={"design_flow_lps": 5}, two={"design_flow_lps": 30})
    result = run(network, "day")
    result.links["one"] = replace(result.links["one"], max_flow_lps=flow_lps)
    distrust_if_unstable(network, result, builtin_standard("conagua").model)
    assert result.trouble == (None if trusted else msg("engine.unstable", pipe="one", flow=flow_lps))


@pytest.mark.parametrize(
    ("system", "water", "expected"),
    [
        ("gravity", {}, False),
        ("gravity", {"max_head_m": 99}, True),
        ("rasas", {"max_head_m": 99}, False),
        ("rasas", {"flood_m3": 1}, True),
    ],
)
def test_a_solids_free_sewer_may_run_full_but_not_flood(system, water, expected):
    network = line(system)
    assert overflows(network, run(network, a=water), builtin_standard("conagua").gravity) == expected


def test_weak_evidence_withholds_a_pass_and_keeps_a_failure():
    why, passed = msg("check.dry"), row("max_spacing", "one", line())
    failed = replace(passed, status="fail")
    assert [unproven(check, why).status for check in (passed, failed)] == ["not_evaluated", "fail"]
    rows = completed([passed], [("max_spacing", "one", "pipe"), ("surcharge", "one", "pipe")], why)
    assert [notice.message.values["why"] for notice in unevaluated_notices(rows)] == [why]


def test_a_trusted_run_leaves_no_gap():
    for system in ("gravity", "rasas"):
        network = line(system, ("cleanout", "junction", "outlet") if system == "rasas" else ("manhole",) * 3)
        checks = check_network(network, [run(network)], builtin_standard("conagua"))
        assert {check.status for check in checks} == {"pass"}


@pytest.mark.parametrize(
    ("two", "head_m", "full"),
    [
        ({}, 98.24, False),
        ({}, 98.26, True),
        ({"full": True}, 98.1, True),
        ({"invert_down_m": 98}, 98.1, True),
        ({"invert_down_m": 98.1}, 98.1, True),
    ],
)
def test_a_solids_free_sewer_that_cannot_drain_is_judged_as_full(two, head_m, full):
    network = line("rasas", two=two)
    found = row("min_velocity", "two", network, [run(network, b={"head_m": head_m})])
    assert (found.note == msg("check.running_full")) == full


def test_a_pump_into_a_gravity_sewer_is_not_passed_unsized():
    network = line()
    network.connections += [Connection("low", 4, 0, "pumped", "one"), Connection("high", 4, 0, "gravity", "one")]
    checks = check_network(network, [run(network)], builtin_standard("conagua"))
    assert [(check.element, check.status) for check in checks if check.rule == "pump_capacity"] == [
        ("low", "not_evaluated")
    ]


@pytest.mark.parametrize(("floor_m", "status"), [(97.4, "pass"), (97.6, "fail")])
def test_a_sewer_may_not_arrive_under_its_outlet(floor_m, status):
    network = line()
    network.nodes["c"] = replace(network.nodes["c"], invert_m=floor_m)
    assert row("step_up", "two", network).status == status


def test_a_sewer_whose_rules_go_unanswered_still_has_their_rows():
    network = line()
    due = set(gravity_due(network, list(network.pipes.values()), builtin_standard("conagua")))
    assert {("max_drop", "one", "pipe"), ("step_up", "two", "pipe"), ("narrowing", "two", "pipe")} <= due
