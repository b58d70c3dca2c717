"""Installing modelgen in an environment of its own, in the user's QGIS profile."""

from __future__ import annotations

import itertools
import os
import re
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingFeedback

from . import command, process
from .words import say

VERSIONS = ("3.13", "3.12", "3.11")
_PROBE = "import ensurepip, sqlite3, ssl, sys, venv; print('%d.%d' % sys.version_info[:2], sys.maxsize > 2**32)"


def bundled_wheel() -> Path | None:
    return next(Path(__file__).parent.glob("*.whl"), None)


def install(source: str, python: str, feedback: QgsProcessingFeedback) -> Path:
    """The last installation stays until the new one works."""
    requirement = _requirement(source)
    base = _python(python, feedback)
    home = Path(QgsApplication.qgisSettingsDirPath(), "modelgen").absolute()
    earlier = list(home.glob("env*"))
    env = next(path for path in (home / f"env{number}" for number in itertools.count(1)) if not path.exists())
    scripts, ending = (env / "Scripts", ".exe") if os.name == "nt" else (env / "bin", "")
    program = scripts / f"modelgen{ending}"
    pip = [str(scripts / f"python{ending}"), "-m", "pip", "install", "--no-input", "--disable-pip-version-check"]
    steps = [
        ("making_environment", [*base, "-m", "venv", str(env)], 5),
        ("downloading", [*pip, "--progress-bar=off", "--prefer-binary", "--", requirement], 90),
        ("trying", [str(program), "standards"], 100),
    ]
    try:
        for name, line, done in steps:
            feedback.setProgressText(say(name))
            _step(line, source, feedback)
            feedback.setProgress(done)
    except BaseException:
        shutil.rmtree(env, ignore_errors=True)
        raise
    command.remember(program)
    for old in earlier:
        shutil.rmtree(old, ignore_errors=True)
    return program


def _step(line: Sequence[str], source: str, feedback: QgsProcessingFeedback) -> None:
    try:
        ended = process.run(line, feedback.isCanceled, on_out=feedback.pushConsoleInfo)
    except OSError:
        raise QgsProcessingException(say("not_modelgen", source=source)) from None
    if ended.status:
        raise QgsProcessingException(say("install_failed", said="\n".join(ended.err.splitlines()[-12:])))


def _requirement(source: str) -> str:
    """Never a bare name: the package index has another project called modelgen."""
    if re.match(r"[\w+]+://", source):
        return source if source.startswith("git+") or source.endswith(".whl") else f"git+{source}"
    if remote := re.fullmatch(r"(git@[\w.-]+):(.+)", source):
        return f"git+ssh://{remote[1]}/{remote[2]}"
    path = Path(source).absolute()
    if (path / "pyproject.toml").is_file() or (path.suffix == ".whl" and path.is_file()):
        return str(path)
    raise QgsProcessingException(say("not_modelgen", source=source))


def _python(chosen: str, feedback: QgsProcessingFeedback) -> list[str]:
    for line in [[chosen]] if chosen else _candidates():
        with suppress(OSError):
            version, _, wide = process.run([*line, "-c", _PROBE], feedback.isCanceled).out.strip().partition(" ")
            if version in VERSIONS and wide == "True":
                feedback.pushInfo(f"Python {version}: {' '.join(line)}")
                return line
    raise QgsProcessingException(say("bad_python", python=chosen) if chosen else say("no_python"))


def _candidates() -> Iterator[list[str]]:
    """QGIS's own comes last: it may be too old, and may not start without QGIS's variables."""
    for version in VERSIONS:
        if os.name == "nt":
            name = f"Python{version.replace('.', '')}/python.exe"
            yield [str(Path(os.environ.get("LOCALAPPDATA", ""), "Programs", "Python", name))]
            yield [str(Path(os.environ.get("PROGRAMFILES", ""), name))]
            yield ["py", f"-{version}"]
        else:
            yield from ([f"{folder}python{version}"] for folder in ("", "/usr/local/bin/", "/opt/homebrew/bin/"))
    yield from (
        ["python3"],
        ["python"],
        [str(Path(sys.exec_prefix, "python.exe" if os.name == "nt" else "bin/python3"))],
    )
