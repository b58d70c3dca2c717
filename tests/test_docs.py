"""The manual: its examples run, its links lead somewhere and its references are current."""

import inspect
import re
import runpy
import shlex
import subprocess
import sys
import tomllib

import pandas as pd
import pytest

import modelgen
from modelgen.costs.price_file import load_prices
from modelgen.inputs.formats.toml_file import read_toml, validated
from modelgen.inputs.project.project_file import ProjectFile
from modelgen.inputs.project.pump_file import read_pumps
from modelgen.inputs.project.standard_file import resolve_standard
from modelgen.rulebook import with_overrides
from tests.paths import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
NOTES = [ROOT / "CHANGELOG.md", ROOT / "CONTRIBUTING.md"]
FENCE = re.compile(r"^```(\w*) ?(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def text(page):
    return page.read_text(encoding="utf-8")


def read_project_tables(path):
    """An excerpt is completed with the least that a project needs."""
    data = read_toml(path)
    least = {"site": {"parcels": "lots.gpkg", "terrain": "dem.tif"}, "outlets": [{"x": 0, "y": 0}]}
    file = validated(ProjectFile, data if "network" in data else least | data, path)
    return with_overrides(resolve_standard(file.standard, path), file.criteria, path)


READERS = {
    "project": read_project_tables,
    "station": modelgen.station,
    "standard": lambda path: resolve_standard(str(path), ""),
    "prices": load_prices,
    "pumps": read_pumps,
}
TOML_EXAMPLES = [
    pytest.param(kind, body, id=f"{page.relative_to(ROOT)}-{kind}")
    for page in PAGES
    for language, kind, body in FENCE.findall(text(page))
    if language == "toml"
]


@pytest.mark.parametrize(("kind", "body"), TOML_EXAMPLES)
def test_a_toml_example_is_accepted(tmp_path, kind, body):
    assert kind in READERS, "name the kind of file on the fence, as in ```toml project"
    assert tomllib.loads(body)  # our own reader forgives more than TOML does
    path = tmp_path / "example.toml"
    path.write_text(body, encoding="utf-8")
    assert READERS[kind](path)


def run(folder, *arguments, status=0):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done.stdout


def follow(page, folder):
    """Do what a tutorial says, and return what each command printed."""
    said = []
    for language, _, body in FENCE.findall(text(page)):
        if language == "python":
            run(folder, "-c", body)
        elif language == "sh":
            command, _, status = body.partition("#")
            said.append(run(folder, "-m", *shlex.split(command), status=int(status.split()[-1] if status else 0)))
        elif language == "toml":
            (project,) = folder.glob("*/project.toml")
            heading, _, keys = body.partition("\n")
            project.write_text(text(project) + (keys if heading in text(project) else body), encoding="utf-8")
        elif language == "text":
            assert re.sub(r"[1-9]\d*", "#", said[-1]).startswith(re.sub(r"[1-9]\d*", "#", body))
    return said


@pytest.mark.parametrize(
    ("page", "result", "words"),
    [
        ("tutorial.md", "gravity", ("Cost to build", "DOES NOT COMPLY", "FITS", "Recommended: Conventional gravity")),
        ("es/tutorial.md", "gravedad", ("Inversión", "NO CUMPLE", "AÑADIDO CABE", "convencional por gravedad")),
    ],
    ids=["en", "es"],
)
def test_the_tutorial_runs(tmp_path, page, result, words):
    _, _, _, edited, failed, connected, _, compared = follow(DOCS / page, tmp_path)
    for word, printed in zip(words, (edited, failed, connected, compared.splitlines()[0]), strict=True):
        assert word in printed
    pipes = pd.read_csv(tmp_path / result / "pipes.csv", index_col="id")
    assert list(pipes.nominal_mm[["T3", "T8", "T12"]]) == [200, 250, 250]
    assert pipes.length_m[["T2", "T2.1"]].sum() == pytest.approx(115)
    assert set(pd.read_csv(tmp_path / result / "checks.csv").query("rule == 'min_cover'").limit) == {1.2}
    written = {path.name for path in tmp_path.rglob("*")}
    assert set(re.findall(r"`(?:\w+/)?(\w+\.[a-z]{3,4})`", text(DOCS / page))) <= written
    assert "Ana Ruiz" in text(tmp_path / result / "submission" / "sheets.dxf")


@pytest.mark.parametrize(("english", "spanish"), [("inputs.md", "datos.md"), ("tutorial.md", "tutorial.md")])
def test_a_translation_keeps_the_sections_and_figures_of_its_original(english, spanish):
    def outline(page):
        sections = re.split("(?m)^#+ ", FENCE.sub("", text(page)))
        return [sorted(re.findall(r"\b(\d[\d.]*) (?:[cmk]?m|%|ha|MB|L/s)(?!\w)", part)) for part in sections]

    assert outline(DOCS / "es" / spanish) == outline(DOCS / english)


def test_the_quick_start_writes_the_files_that_it_lists(tmp_path):
    page = text(DOCS / "es" / "inicio-rapido.md")
    said = [run(tmp_path, "-m", *line.split()) for line in re.findall("^modelgen .*pueblo.*", page, re.MULTILINE)]
    assert said[-1].startswith("CUMPLE")
    listed = set(re.findall(r"^\| `(\w+\.\w+)`", page, re.MULTILINE))
    assert "report.html" in listed
    assert listed <= {path.name for path in (tmp_path / "resultados").iterdir()}


def anchors(page):
    headings = re.findall("^#+ (.*)", FENCE.sub("", text(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    targets = re.findall(r'(?:\]\(|src=")([^)"]+)', FENCE.sub("", text(page)))
    return [target for target in targets if "://" not in target]


@pytest.mark.parametrize("page", [*PAGES, *NOTES], ids=lambda page: str(page.relative_to(ROOT)))
def test_relative_links_resolve(page):
    for link in links(page):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_links_every_page():
    assert {page.relative_to(ROOT).as_posix() for page in PAGES[1:]} <= set(links(PAGES[0]))


def test_the_references_are_current():
    pages = runpy.run_path(str(DOCS / "generate.py"))["pages"]()
    assert [name for name in pages if text(DOCS / name) != pages[name]] == [], "run python docs/generate.py"


def test_the_validation_names_tests_that_exist():
    defined = {name for file in (ROOT / "tests").rglob("test_*.py") for name in re.findall(r"def (\w+)", text(file))}
    assert set(re.findall(r"`(test_\w+)`", text(DOCS / "validation.md"))) - defined == set()


@pytest.mark.parametrize("name", [name for name in modelgen.__all__ if name.islower()])
def test_a_public_function_documents_its_parameters_result_and_errors(name):
    function = getattr(modelgen, name)
    described = inspect.getdoc(function)
    assert re.findall(r"(?m)^    ([a-z_]+): ", described.partition("Returns:")[0]) == list(
        inspect.signature(function).parameters
    )
    assert "Returns:" in described
    assert "Raises:" in described
