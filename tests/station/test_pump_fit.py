"""What is said of the pumps' room in a well, and of the parts of a station that are not designed."""

from dataclasses import replace

import pytest

import modelgen
from modelgen.checks.station import station_checks
from modelgen.systems.station import design_station
from tests.projects import drawn
from tests.station.sites import CRITERIA, criteria, site
from tests.station.test_command import PLAIN, saved

SOUND = design_station(site(), CRITERIA)
HIGH = PLAIN.replace("discharge_m = 109", "discharge_m = 130")  # 11 kW for 12 L/s
MANHOLES = "id,ground_m,kind,state,inflow_lps A,100,,{state},2.3 W,99.5,lift_station,{state}, O,130,,{state},"
PIPES = "from,to,length_m,kind A,W,50, W,O,300,force_main"


def beside(station, rules=CRITERIA):
    return next(check for check in station_checks(station, rules) if check.rule == "station_side_clearance")


def told(result, words):
    return [warning for warning in result.summary["warnings"] if words in warning]


def test_a_clearance_says_that_its_volute_is_assumed_unless_it_is_given():
    assert beside(SOUND).status == "pass"
    assert "MAPAS 21 §2.5.5, for an assumed volute of 0.40 m" in beside(SOUND).note.text("en")
    given = beside(SOUND, criteria(volute_diameter_m=[[100, 0.4]]))
    assert (given.source, given.note) == ("MAPAS 21 §2.5.5", None)


@pytest.mark.parametrize(
    ("power_kw", "sides_m", "status"),
    [
        # Two pumps of 0.5 m and three gaps of 0.125 m; one pump and two gaps.
        (15, (1.375, 0.75), "pass"),
        (15, (1.37, 0.75), "warn"),
        (15, (1.375, 0.74), "warn"),
        (7.5, (1.2, 1.2), "pass"),
        (7.6, (1.2, 1.2), "warn"),
        (15, (1.09, 1.2), "fail"),  # too narrow even for the volute
    ],
)
def test_a_motor_too_large_for_its_well_warns(power_kw, sides_m, status):
    assert beside(replace(SOUND, power_kw=power_kw, well_sides_m=sides_m)).status == status


def test_a_makers_volute_is_believed_and_a_vacuum_tank_holds_no_pumps():
    strong = replace(SOUND, power_kw=15)
    assert beside(strong).status == "warn"
    assert beside(strong, criteria(volute_diameter_m=[[100, 0.4]])).status == "pass"
    assert beside(replace(strong, suction_vacuum_m=6.0)).status == "pass"


def test_a_station_alone_still_complies_and_its_remedy_works(tmp_path):
    tight = modelgen.station(saved(tmp_path, HIGH))
    assert tight.verdict == "complies" and "station_floor_clearance" in tight.summary["assumed_limits"]
    assert "needs 1.38 m, and has 1.20 m. Under [well], give a greater diameter_m" in told(tight, "unlikely to fit")[0]
    wider = modelgen.station(saved(tmp_path, HIGH + "[well]\ndiameter_m = 1.4\n"))
    assert not told(wider, "unlikely to fit") and told(wider, "high-level alarm")


def test_a_network_names_its_tight_station_and_its_remedy_works(tmp_path):
    def designed(state="", extra=""):
        return modelgen.design(drawn(tmp_path, MANHOLES.format(state=state), PIPES, extra), run="none")

    tight = designed()
    assert "pumps of W" in told(tight, "min_well_diameter_m")[0] and len(told(tight, "high-level alarm")) == 1
    report = (tight.write(tmp_path / "out") / "report.html").read_text(encoding="utf-8")
    assert report.count("high-level alarm") >= 2  # among the warnings, and under the well's calculation
    assert not told(designed(extra="[criteria.station]\nmin_well_diameter_m = 1.4\n"), "unlikely to fit")
    old = designed("existing")
    assert not told(old, "unlikely to fit") and not told(old, "high-level alarm")
    assert not old.checks.note.str.contains("unlikely to fit").any()
