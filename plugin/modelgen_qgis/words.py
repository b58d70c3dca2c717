"""What the plugin says, in QGIS's language: Spanish, or else English. The command words its own messages."""

from __future__ import annotations

from configparser import ConfigParser
from functools import cache
from pathlib import Path

from qgis.core import QgsApplication


def language() -> str:
    return "es" if QgsApplication.locale().startswith("es") else "en"


def say(key: str, **values: object) -> str:
    return _catalogue()[key][language()].format(**values)


@cache
def _catalogue() -> ConfigParser:
    catalogue = ConfigParser(interpolation=None)  # Python 3.9 cannot read TOML
    catalogue.read(Path(__file__).with_name("words.ini"), encoding="utf-8")
    return catalogue
