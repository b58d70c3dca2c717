"""The plugin's zip in a real QGIS. The steps and their assertions are in ``in_qgis``."""

import ast
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
import zipfile
from configparser import ConfigParser
from pathlib import Path

import pytest

import modelgen
from modelgen.messages import Message
from modelgen.systems.registry import SYSTEMS
from tests.paths import ROOT
from tests.test_messages import fields

PLUGIN = ROOT / "plugin" / "modelgen_qgis"
SCRIPTS = Path(__file__).with_name("in_qgis")
QGIS_PYTHON = "/usr/bin/python3"
# No news and no look for updates: the tests use no network.
SETTINGS = """[locale]
overrideFlag=true
userLocale={locale}
[qgis]
checkVersion=false
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
"""


@pytest.fixture(scope="module")
def qgis():
    """The command that starts the desktop, which crashes with no X server."""
    found = all(map(shutil.which, ("/usr/bin/qgis", "xvfb-run", "xauth", QGIS_PYTHON)))
    if found and not subprocess.call([QGIS_PYTHON, "-I", "-c", "import qgis"]):
        return ["xvfb-run", "--auto-servernum", "env", "QT_QPA_PLATFORM=xcb", "qgis"]
    reason = "QGIS or Xvfb is not installed (on Debian: apt-get install qgis python3-qgis xvfb xauth)"
    return pytest.fail(reason) if os.environ.get("MODELGEN_NEEDS_QGIS") else pytest.skip(reason)


def run_in_qgis(line, folder, locale):
    """With a profile of its own, and as its command this checkout, behind a script that notes its environment."""
    subprocess.run([sys.executable, ROOT / "plugin/build.py", "--no-wheel", "-o", folder / "plugin.zip"], check=True)
    launcher = folder / "mis programas" / "modelgen"
    launcher.parent.mkdir()
    python, root, noted = (shlex.quote(str(path)) for path in (sys.executable, ROOT, folder / "environment"))
    launcher.write_text(f'#!/bin/sh\nenv >{noted}\nPYTHONPATH={root} exec {python} -m modelgen "$@"\n')
    launcher.chmod(0o755)
    settings = folder / "profiles/default/QGIS/QGIS3.ini"
    settings.parent.mkdir(parents=True)
    settings.write_text(SETTINGS.format(locale=locale))
    environment = {
        **dict.fromkeys(("HOME", "XDG_RUNTIME_DIR", "WORK"), str(folder)),
        "PATH": "/usr/bin:/bin",
        "LANG": "C.UTF-8",
        "QT_QPA_PLATFORM": "offscreen",
        "PYTHONPATH": str(SCRIPTS),
        "PYTHONDONTWRITEBYTECODE": "1",
        "GDAL_DATA": "/usr/share/gdal",
        "PROJ_LIB": "/usr/share/proj",
        "MODELGEN": str(launcher),
    }
    done = subprocess.run(line, env=environment, cwd=folder, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    assert (folder / "finished").exists(), done.stdout + done.stderr


def test_the_desktop_installs_the_zip_designs_moves_a_manhole_designs_again_and_checks(qgis, tmp_path):
    options = ["--nologo", "--noversioncheck", "--profiles-path", tmp_path]
    run_in_qgis([*qgis, *options, "--code", SCRIPTS / "desktop_session.py"], tmp_path, "es")


@pytest.mark.parametrize(
    "name", ["awkward_layers", "local_contours", "running_again", "mistakes", "field_names", "comparing"]
)
def test_a_script_with_no_desktop(qgis, tmp_path, name):
    run_in_qgis([QGIS_PYTHON, SCRIPTS / "scripts.py", name], tmp_path, "en_US")
    if name == "awkward_layers":  # the project is an ordinary one, wherever its folder goes
        moved = (tmp_path / "diseño de prueba").rename(tmp_path / "moved")
        again = modelgen.design(moved / "project.toml", run="none", effort="quick")
        assert again.summary["name"] == 'La "Joya" \\ ñ'
        assert again.connections.people.sum() == 5 * 24


def test_the_zip_holds_one_folder_with_the_packages_version(tmp_path):
    subprocess.run([sys.executable, ROOT / "plugin/build.py", "--no-wheel", "-o", tmp_path / "a.zip"], check=True)
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        assert {name.split("/")[0] for name in archive.namelist()} == {"modelgen_qgis"}
        metadata = archive.read("modelgen_qgis/metadata.txt").decode()
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert f"version={project['version']}" in metadata.splitlines()


@pytest.fixture
def words():
    catalogue = ConfigParser(interpolation=None)
    catalogue.read(PLUGIN / "words.ini", encoding="utf-8")
    return {key: dict(catalogue[key]) for key in catalogue.sections()}


def test_every_word_is_in_both_languages_and_gets_its_values(words):
    assert [key for key, entry in words.items() if fields(entry["en"]) != fields(entry["es"])] == []
    for path in PLUGIN.rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_bytes(), feature_version=(3, 9))):
            if getattr(getattr(call, "func", None), "id", "") == "say" and isinstance(call.args[0], ast.Constant):
                assert fields(words[call.args[0].value]["en"]) == {keyword.arg for keyword in call.keywords}


def test_the_choices_and_verdicts_are_the_commands(words):
    def codes(name):
        return {found[1] for key in words if (found := re.fullmatch(f"{name}_([a-z-]+)", key))}

    assert codes("STANDARD") == set(modelgen.standards().table.name)
    assert codes("SYSTEM") == set(SYSTEMS)
    for verdict in ("complies", "partly_verified", "fails", "infeasible", "not_verified"):
        for language, text in words[verdict].items():
            assert Message(f"cli.{verdict}").text(language).split(":")[0] == text
