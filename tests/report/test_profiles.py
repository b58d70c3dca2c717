"""How a network is cut into profiles, and what they show."""

from dataclasses import replace

import pytest

from modelgen.domain.network import Network, Node, NodeKind
from modelgen.report.profile_drawing import cad_profile, page_profile
from modelgen.report.profiles import network_profiles
from tests.report.sample import sample_network, sample_outcome


def street(kind: NodeKind, pipes: int) -> Network:
    like = replace(sample_network().pipes["P1"], length_m=20, ground=[(0, 100), (20, 100)])
    return Network(
        {f"N{n}": Node(f"N{n}", kind, 20 * n, 0, 100, 98) for n in range(pipes + 1)},
        {f"P{n}": replace(like, id=f"P{n}", start=f"N{n}", end=f"N{n + 1}") for n in range(pipes)},
    )


def test_the_longest_line_is_first_and_house_services_have_none() -> None:
    profiles = network_profiles(sample_network(), None)
    assert [[pipe.id for pipe in profile.pipes] for profile in profiles] == [["P1", "P2"], ["P4"], ["P3"]]


def test_a_long_line_goes_on_over_even_sheets() -> None:
    profiles = network_profiles(street("manhole", 21), None)
    assert [(p.start_m, len(p.reaches)) for p in profiles] == [(0, 7), (140, 7), (280, 7)]
    assert profiles[1].title("en") == "Line 1, sheet 2 of 3: N7 to N14"


def test_plain_junctions_do_not_get_a_column_each() -> None:
    network = street("junction", 14)
    for pipe in network.pipes.values():
        pipe.kind = "pressure"
    (profile,) = network_profiles(network, None)
    assert [reach.name for reach in profile.reaches] == ["P0…P6", "P7…P13"]


def test_gravity_pipes_between_junctions_keep_their_slopes_and_have_no_shafts() -> None:
    (profile,) = network_profiles(street("junction", 3), None)
    drawing = page_profile(profile, "en")
    texts = [label.text for label in drawing.labels]
    assert [text for text in texts if text in ("P0", "P1", "P2", "25.6")] == ["P0", "25.6", "P1", "25.6", "P2", "25.6"]
    assert "structure" not in drawing.lines


def test_the_grade_line_stays_in_the_pipe_over_a_drop() -> None:
    outcome = sample_outcome()
    outcome.network.pipes["P4"].grade_m = (104.5, 102.9)
    grades = network_profiles(outcome.network, outcome.runs[0])[0].grades
    assert grades["P1"] == pytest.approx((98.84234, 98.33))
    assert grades["P4"] == (104.5, 102.9)


def test_the_band_gives_both_inverts_at_a_drop() -> None:
    labels = page_profile(network_profiles(sample_network(), None)[0], "en").labels
    x = next(label.x for label in labels if label.text == "M2")
    assert [label.text for label in labels if label.x == x] == [
        "M2",
        "0+080.0",
        "99.50",
        "98.30",
        "97.90",
        "1.60",
    ]


def test_a_cad_profile_is_to_scale_with_its_tanks() -> None:
    drawing, times = cad_profile(network_profiles(sample_network(), None)[0], "en")
    (x0, y0), *_, (x1, y1) = drawing.lines["ground"][0]
    assert (times, x1 - x0, y1 - y0) == pytest.approx((10, 140, -10))
    assert drawing.lines["tank"][0][0] == pytest.approx((x0 + 20, y0 - 6))
