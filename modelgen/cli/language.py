"""The language of the help and of mistakes in the command line. Results never depend on the machine's."""

import ctypes
import os
import sys
from collections.abc import Sequence
from itertools import pairwise, takewhile

from modelgen.messages import LANGUAGES, LanguageCode

_VARIABLES = ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")  # in gettext's order
_WINDOWS_SPANISH = 0x0A  # the low ten bits of the language identifier of every Spanish-speaking country


def language_for(words: Sequence[str]) -> LanguageCode:
    """That of the last ``--lang`` on a line, which need not parse; or else the system's."""
    parts = [part for word in takewhile("--".__ne__, words) for part in word.split("=", 1)]
    asked = [code for flag, value in pairwise(parts) for code in LANGUAGES if (flag, value) == ("--lang", code)]
    if asked:
        return asked[-1]
    return "es" if any(name.lower().startswith(("es", "spanish")) for name in _system_locales()) else "en"


def _system_locales() -> list[str]:
    if stated := next(filter(None, map(os.environ.get, _VARIABLES)), None):
        return [stated]
    if sys.platform == "win32":  # its regional format too, since many a Spanish speaker has an English Windows
        kernel = ctypes.windll.kernel32
        numbers = kernel.GetUserDefaultUILanguage(), kernel.GetUserDefaultLangID()
        return ["es" for number in numbers if number & 0x3FF == _WINDOWS_SPANISH]
    return []
