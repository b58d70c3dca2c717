"""What the plugin says, in QGIS's language: Spanish, or else English. The command words its own messages."""

from __future__ import annotations

from configparser import ConfigParser
from functools import cache
from pathlib import Path

from qgis.core import QgsApplication, QgsSettings


def language() -> str:
    """The desktop notes the one that it started in, also when that came from ``--lang``."""
    return "es" if str(QgsSettings().value("locale/userLocale") or QgsApplication.locale()).startswith("es") else "en"


def say(key: str, **values: object) -> str:
    return _catalogue()[key][language()].format(**values)


@cache
def _catalogue() -> ConfigParser:
    catalogue = ConfigParser(interpolation=None)  # Python 3.9 cannot read TOML
    catalogue.read(Path(__file__).with_name("words.ini"), encoding="utf-8")
    return catalogue
