"""The help, mistakes in the command line and errors that are passed on, in both languages."""

import errno
import os
import re
import subprocess
import sys
import tomllib

import pytest
from click.testing import CliRunner

import modelgen
from modelgen.cli.commands import app
from modelgen.cli.streams import in_ascii
from modelgen.messages import areas, catalogue
from modelgen.messages.causes import cause
from modelgen.rulebook import builtin_names
from tests.paths import EXAMPLES, ROOT
from tests.projects import drawn

NO_LOCALE = dict.fromkeys(("LANGUAGE", "LC_ALL", "LC_MESSAGES"), "") | {"LANG": "C"}
ENGLISH = re.compile(r"\b(the|of|and|is|for|usage|options?|default|show|try|missing|PROJECT|DIR|FILE|NAME)\b")


def typed(line, **variables):
    return CliRunner().invoke(app, line.split(), env=NO_LOCALE | variables)


def command(*arguments, stdout=subprocess.PIPE, **variables):
    line = [sys.executable, "-m", "modelgen", *map(str, arguments)]
    return subprocess.run(line, env=os.environ | NO_LOCALE | variables, stdout=stdout, stderr=subprocess.PIPE)


@pytest.mark.parametrize("name", ["", *app.commands])
def test_the_help_is_whole_in_both_languages(name):
    english, spanish = (typed(f"{name} --help --lang {language}") for language in ("en", "es"))
    assert (english.exit_code, spanish.exit_code) == (0, 0)
    assert english.stdout.startswith("Usage: modelgen")
    assert spanish.stdout.startswith("Uso: modelgen")
    assert not ENGLISH.search(spanish.stdout)
    for param in app.commands.get(name, app).params:
        for flag in (flag for flag in param.opts if flag.startswith("-")):
            assert flag in english.stdout
            assert flag in spanish.stdout


@pytest.mark.parametrize(
    ("line", "variables", "start"),
    [
        ("--lang es --help", {}, "Uso"),
        ("--lang=es design --help", {}, "Uso"),
        ("--lang es design --help --lang en", {}, "Usage"),
        ("--help", {}, "Usage"),
        ("--help", {"LANG": "es_PE.UTF-8"}, "Uso"),
        ("--help", {"LANG": "et_EE.UTF-8"}, "Usage"),
        ("--help", {"LANG": "es_PE.UTF-8", "LC_ALL": "en_US.UTF-8"}, "Usage"),
        ("--help --lang en", {"LANG": "es_PE.UTF-8"}, "Usage"),
    ],
)
def test_the_help_follows_the_option_and_then_the_system(line, variables, start):
    assert typed(line, **variables).stdout.startswith(f"{start}:")


def test_results_follow_the_option_on_either_side_and_never_the_system():
    assert "n de Manning" in typed("standards conagua", LANG="en_US.UTF-8").stdout
    english = typed("--lang en standards conagua", LANG="es_MX.UTF-8").stdout
    assert "Manning's n" in english
    assert "(people/ha)" in english
    assert "n de Manning" in typed("--lang en standards conagua --lang es").stdout


def test_the_standards_names_stand_apart_from_their_titles():
    assert [line.split()[0] for line in typed("standards").stdout.splitlines()] == list(builtin_names())


@pytest.mark.parametrize(
    ("line", "english", "spanish"),
    [
        ("", "Commands:", "Comandos:"),
        ("desing", "Did you mean 'design'?", "¿Quiso decir 'design'?"),
        ("--verbose", "no option --verbose", "no existe la opción --verbose"),
        ("design", "PROJECT is missing", "falta el argumento PROYECTO"),
        ("check", "MODEL is missing", "falta el argumento MODELO"),
        ("station", "STATION is missing", "falta el argumento ESTACION"),
        ("init", "DIR is missing", "falta el argumento CARPETA"),
        ("design my town.toml", "in double quotes", "entre comillas dobles"),
        ("design a --sistem sap", "Did you mean '--system'?", "¿Quiso decir '--system'?"),
        ("design a --run week", "one of: auto, peak, day, none", "uno de estos: auto, peak, day, none"),
        ("design a -o", "-o needs a value", "falta el valor de -o"),
        ("design a --strict=1", "--strict takes no value", "--strict no lleva valor"),
        ("check a --hours 1,5", "--hours takes a number", "--hours requiere un número"),
    ],
)
def test_a_mistake_in_the_line_exits_2_in_the_readers_language(line, english, spanish):
    for language, words in (("en", english), ("es", spanish)):
        done = typed(f"--lang {language} {line}")
        assert (done.exit_code, done.stdout) == (2, "")
        assert words in done.stderr
    assert not ENGLISH.search(done.stderr)


def test_the_version_is_the_distributions():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    done = CliRunner().invoke(app, ["--version"])
    assert (done.exit_code, done.output) == (0, f"modelgen {version}\n")


def test_the_help_loads_no_heavy_library():
    loaded = command("design", "--help", PYTHONPROFILEIMPORTTIME="1").stderr.decode()
    assert "click" in loaded
    assert not re.search(r"\| +(numpy|pandas|pydantic|rich)\b", loaded)


def test_a_project_that_does_not_parse_still_gives_its_language(tmp_path):
    (path := tmp_path / "project.toml").write_text('language = "en"\nname = San Mateo\n')
    with pytest.raises(modelgen.InputError, match="line 2"):
        modelgen.design(path)
    with pytest.raises(modelgen.InputError, match="línea 2"):
        modelgen.design(path, lang="es")


def test_the_systems_errors_are_in_our_words(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(modelgen.InputError, match="hay un archivo donde se necesita una carpeta"):
        modelgen.standards().write(tmp_path / "file")
    assert cause(OSError(errno.EACCES, "Acceso denegado")).text("en") == "permission denied"
    assert cause(OSError(errno.EMFILE, "Too many open files")).text("es") == "en inglés: Too many open files"


@pytest.mark.parametrize(
    ("streets", "gist"),
    [
        ({"path": "bad.zip"}, "no tiene el formato"),
        ({"path": "bad.kml"}, "está dañado"),
        ({"path": str(EXAMPLES / "san-mateo" / "streets.geojson"), "where": "clase = 1"}, "no existe ese atributo"),
    ],
)
def test_a_librarys_error_gets_its_gist_in_spanish(tmp_path, monkeypatch, streets, gist):
    monkeypatch.chdir(tmp_path)
    for name in ("bad.zip", "bad.kml"):
        (tmp_path / name).write_text("<kml><Document></kml>")
    site = {"streets": streets, "population": 100, "terrain": str(EXAMPLES / "san-mateo" / "terrain.tif")}
    with pytest.raises(modelgen.InputError, match=gist) as refused:
        modelgen.design(modelgen.Project({"site": site, "outlets": [{"x": 0, "y": 0}]}))
    assert "inglés" not in refused.value.text("en")


@pytest.mark.parametrize(
    ("model", "code"),
    [
        ("[JUNCTIONS]\na 0 2\n[CONDUITS]\nc a b 10 0.01 0 0\n", "ERROR 209"),
        ("[JUNCTIONS]\na 0\n[RESERVOIRS]\nr 9\n[PIPES]\np a b 10 100 130\n", "Error 203"),
    ],
)
def test_an_engines_refusal_keeps_its_words_after_their_gist(tmp_path, model, code):
    (tmp_path / "model.inp").write_text(model)
    with pytest.raises(modelgen.InputError, match=f"que no está definido; en inglés: .*{code}"):
        modelgen.check(tmp_path / "model.inp")


def test_every_choice_of_a_criterion_has_its_words():
    standard = (ROOT / "modelgen" / "rulebook" / "data" / "conagua.toml").read_text(encoding="utf-8")
    choices = set(re.findall('"(.*?)"', " ".join(re.findall(r"choices = \[(.*?)\]", standard))))
    assert {word for word in choices if f"choice_{word}" not in catalogue("report") and "SDR" not in word} == set()


def test_every_symbol_of_ours_can_be_spelt():
    used = {c for area in areas() for entry in catalogue(area).values() for text in entry.values() for c in text}
    assert [c for c in used if not c.isascii() and "\\" in in_ascii(c)] == []


@pytest.mark.parametrize("encoding", ["cp1252", "cp850"])
def test_a_pipe_keeps_its_encoding_and_spells_what_that_lacks(tmp_path, encoding):
    project = drawn(tmp_path, "id,ground_m a,101 b,100", "from,to,length_m,parcels a,b,-5,3")
    said = command("design", project, "--lang", "es", PYTHONIOENCODING=encoding).stderr.decode(encoding)
    assert "?" not in said
    assert ">" in said
    listed = command("standards", "conagua", PYTHONIOENCODING=encoding).stdout.decode(encoding)
    assert "Diámetro" in listed
    assert "Q^-b" in listed


def test_a_redirected_file_is_utf_8_under_any_locale(tmp_path):
    with (tmp_path / "out.txt").open("wb") as file:
        command("standards", "conagua", stdout=file, LC_ALL="C", PYTHONUTF8="0", PYTHONIOENCODING="")
    assert "Q^−b" in (tmp_path / "out.txt").read_text(encoding="utf-8")


def without(library, folder):
    """Variables under which importing it fails as it does on a Windows with no Visual C++ runtime."""
    said = "DLL load failed while importing _core: No se puede encontrar el módulo especificado."
    (folder / "bare").mkdir()
    (folder / "bare" / f"{library}.py").write_text(f"raise ImportError({said!r})", encoding="utf-8")
    return {"PYTHONPATH": os.pathsep.join([str(folder / "bare"), str(ROOT)])}


@pytest.mark.parametrize(
    ("library", "system", "status"), [("shapely", "sap", 2), ("wntr", "sap", 3), ("pyswmm", "gravity", 3)]
)
def test_a_missing_runtime_gets_its_remedy(tmp_path, library, system, status):
    project = drawn(tmp_path, "id,ground_m a,101 b,100", "from,to,length_m,parcels a,b,50,3")
    done = command("design", project, "--system", system, "--run", "peak", **without(library, tmp_path))
    said = (done.stdout + done.stderr).decode(errors="replace")
    assert done.returncode == status
    assert "vc_redist.x64.exe" in said
    assert not re.search("Traceback|DLL load failed", said)


def test_a_script_gets_the_remedy_under_its_traceback(tmp_path):
    script = [sys.executable, "-c", "import modelgen; modelgen.design"]
    done = subprocess.run(script, env=os.environ | without("shapely", tmp_path), capture_output=True)
    assert b"vc_redist.x64.exe" in done.stderr
