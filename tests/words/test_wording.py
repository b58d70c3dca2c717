"""Words that would look wrong to whoever reads a design."""

import re

import pytest

import modelgen
from modelgen.messages import areas, catalogue
from tests.projects import drawn
from tests.test_rerun import command

MANHOLES, PIPES = "id,ground_m A,101 B,100", "from,to,length_m,{load} A,B,50,9"
# The console's, the errors of a command, and the warnings of check: none is in a design's report.
MAY_NAME_OPTIONS = ("help.", "usage.", "daily.how", "output.", "steer.layout_edited", "capacity.", "model.")


def test_a_report_to_sign_names_no_option_of_the_command():
    texts = {f"{area}.{name}": str(entry) for area in areas() for name, entry in catalogue(area).items()}
    assert [key for key in texts if re.search(r"--[a-z]", texts[key]) and not key.startswith(MAY_NAME_OPTIONS)] == []


def test_the_console_counts_parcels_only_where_there_are_some(tmp_path):
    said = command("design", drawn(tmp_path, MANHOLES, PIPES.format(load="parcels"))).output
    assert "Parcels served: 9 of 9; 0 pumped, 0 unserved. Pipe: 50 m." in said
    said = command("design", drawn(tmp_path, MANHOLES, PIPES.format(load="design_flow_lps"))).output
    assert "Parcels served" not in said and "\nPipe: 50 m." in said


@pytest.mark.parametrize(("lang", "sine"), [("es", "sen"), ("en", "sin")])
def test_the_sine_is_written_in_the_readers_language(tmp_path, lang, sine):
    design = modelgen.design(drawn(tmp_path, MANHOLES, PIPES.format(load="people")), run="none", lang=lang)
    report = (design.write(tmp_path / "out") / "report.html").read_text(encoding="utf-8")
    assert re.findall(r"θ − (\w+) θ", report) == [sine]
