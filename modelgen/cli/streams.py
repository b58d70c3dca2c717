"""Output that loses no symbol on its way to a pipe or a file."""

import codecs
import io
import os
import stat
import sys
import unicodedata
from contextlib import suppress

_SPELT = {
    **{"≥": ">=", "≤": "<=", "→": "->", "−": "-", "–": "-", "—": "-", "×": "x", "·": "*", "√": "sqrt", "±": "+/-"},
    **{"‘": "'", "’": "'", "“": '"', "”": '"', "″": '"', "•": "*", "‰": "o/oo", "§": "sec. ", "Ø": "D", "⁄": "/"},
    **{"⁻": "^-", "¿": "", "¡": "", "°": " deg", "«": '"', "»": '"'},
}


def keep_symbols() -> None:
    """A file gets UTF-8, like all that we write. A pipe keeps the encoding that the program at its end expects."""
    codecs.register_error("modelgen.spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            ours = _is_file(stream) and not os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding="utf-8" if ours else None, errors="modelgen.spell")


def _is_file(stream: io.TextIOWrapper) -> bool:
    with suppress(OSError):
        return stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
    return False


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(in_ascii, error.object[error.start : error.end])), error.end


def in_ascii(character: str) -> str:
    r"""What to write where the encoding lacks a character.

    >>> print(*map(in_ascii, "≥τΔ₂⅔Ó水"))
    >= tau Delta 2 2/3 O \u6c34
    """
    if character in _SPELT:
        return _SPELT[character]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        letter = name.partition(" WITH ")[0].split()[-1]
        return letter.title() if character.isupper() else letter.lower()
    parts = [part for part in unicodedata.normalize("NFKD", character) if not unicodedata.combining(part)]
    return "".join(_SPELT.get(part, part) for part in parts).encode("ascii", "backslashreplace").decode()
