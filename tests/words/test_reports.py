"""Every kind of report, under every built-in standard and in both languages, as the commands write it."""

import csv
import re

import pytest
from click.testing import CliRunner

from modelgen.cli.commands import app
from modelgen.messages import LANGUAGES, catalogue
from modelgen.rulebook import builtin_names, builtin_standard
from tests.projects import town
from tests.words.countries import COMMA, country, foreign_words
from tests.words.written import texts_in

# What keeps its point in any country: clauses, equations, versions, and settings as a file gives them.
CITED = re.compile(
    r"(§|art\. |ec\. |ecuación |tabla |SWMM |EPANET |OS\.|IS\.)\d[\d.]*(, \d[\d.]*)?|\w+_\w+ = [\[\]\d., ]+"
)
SPANISH = re.compile(r"\b(de|del|la|el|los|las|con|por|para|[Cc]ota|[Tt]ramo)\b")
STATION = """
site = { ground_m = 100.5, inlet_invert_m = 98.2 }
flows = { people = 2500 }
force_main = { length_m = 350.5, discharge_m = 112.5 }
"""


def command(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code in (0, 1), done.output
    return done.output


def everything(folder, standard, language):
    """{text: where it is}. The town drains away from its outlet, and so needs a lift station."""
    project, out = town(folder, lambda x, y: 100 - 0.035 * x + 0.004 * y, size=(2, 1), lots=2), folder / "out"
    project.write_text(f'standard = "{standard}"\n{project.read_text("utf-8")}', encoding="utf-8")
    station = folder / "station.toml"
    station.write_text(f'standard = "{standard}"\n{STATION}', encoding="utf-8")
    lang, quick = ("--lang", language), ("--effort", "quick", "--run")
    said = command("compare", project, *quick, "none", "-o", out, *lang)
    # Over the gravity design, so that it also tells what changed.
    project.write_text(project.read_text("utf-8") + "[criteria.gravity]\nmin_cover_m = 1.75\n", encoding="utf-8")
    said += command(
        "design", project, "--submission", *quick, "day" if language == "es" else "peak", "-o", out / "gravity", *lang
    )
    with (out / "gravity" / "pipes.csv").open(encoding="utf-8") as file:
        node = next(row["from"] for row in csv.DictReader(file) if row["kind"] == "gravity")
    added = ("--add", f"{node}=2.5", "--hours", "1")
    said += command("check", out / "gravity" / "model.inp", *added, "-o", out / "check", *lang)
    said += command(
        "check", out / "rasas" / "model_peak.inp", out / "sap" / "model_peak.inp", "-o", out / "many", *lang
    )
    said += command("station", station, "-o", out / "station", *lang)
    said += command("standards", standard, *lang)
    return dict.fromkeys(said.replace(str(folder), "").splitlines(), "console") | texts_in(out)


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("standard", builtin_names())
def test_every_report_is_whole_and_in_the_countrys_words(tmp_path, standard, language):
    texts = everything(tmp_path, standard, language)
    kinds = {place.rsplit(".")[-1] for place in texts.values()}
    assert kinds >= {"console", "html", "docx", "dxf", "xlsx", "gpkg", "inp", "csv"}
    pages = {place for place in texts.values() if place.endswith(".html")}
    assert pages >= {"report.html", *(f"{name}/report.html" for name in ("gravity", "sav", "check", "many", "station"))}

    standards = [builtin_standard(name) for name in builtin_names()]  # a comparison may add another's design
    sources = {c.source for rules in standards for section in rules.sections.values() for c in section if c.source}
    sources |= {rules.title for rules in standards}
    cited = re.compile("|".join([r"MAPAS 21 \([\d.]+\)", *map(re.escape, sorted(sources, key=len, reverse=True))]))
    codes = {name for area in ("rule", "term", "column", "criterion") for name in catalogue(area) if "_" in name}
    comma = language == "es" and country(standard) in COMMA
    faults = {}
    for text, place in texts.items():
        own = CITED.sub("", cited.sub("", text))
        # The workbook gives each item's code beside its description.
        missing = re.search(r"\{\w*[:|!}]", own) or (text in codes and not place.endswith("xlsx"))
        foreign = foreign_words(own, standard) if language == "es" else SPANISH.search(own)
        # English groups thousands with commas.
        mark = re.search(r"\d\.\d" if comma else r"\d,\d" if language == "es" else r"\d,(?!\d{3}\b)\d", own)
        if missing or foreign or mark:
            faults[text] = place
    assert not faults, "\n".join(f"{place}: {text}" for text, place in faults.items())
    assert any(re.fullmatch(r"\d+,\d\d" if comma else r"\d+\.\d\d", text) for text in texts)
