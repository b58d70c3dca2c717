"""Finding users' files and turning their bytes into text."""

import codecs
import difflib
import re
import unicodedata
from pathlib import Path

from modelgen.errors import InputError
from modelgen.messages import msg
from modelgen.messages.causes import cause

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_RARE_ENCODINGS = ("cp850", "mac_roman")  # Excel's CSV (MS-DOS) and CSV (Macintosh)
_EXPECTED = re.compile("[áéíóúüñÁÉÍÓÚÑãõçâêôº°ª²³“”]")
# Windows-1252 that makes sense where it stands, though a rare encoding would read a Spanish letter there.
_PLAUSIBLE = re.compile(
    r"(?<![A-Z]{2})[àäåæèëìîïòöøùûß](?![A-Z])"  # a small letter, not among capitals
    r"|(?<![a-z])[ÀÄÅÆÇÈËÌÎÏÒÖØÙÛÜ]"  # a capital, not after a small letter
    r"|(?<![A-Za-z])[–—\xa0](?![A-Za-z])"  # a dash or a no-break space, outside a word
)


def is_remote(given: str) -> bool:
    return bool(re.match(r"\s*([a-z][a-z0-9+]+://|[/\\]vsi)", given, re.IGNORECASE))


def local_file(given: str, owner: Path, key: str, folder: Path | None = None) -> Path:
    """The existing file that ``key`` of the file ``owner`` names, relative to ``folder`` or else to that file."""
    if is_remote(given):
        raise InputError(owner, key, msg("input.not_local", given=given))
    if re.search(r"[\x00-\x1f]", given):  # "datos\terreno.tif" is valid TOML, with a tab in it
        raise InputError(owner, key, msg("input.toml_backslash"))
    path = (folder or owner.parent) / given.strip().replace("\\", "/")
    try:
        if path.is_file():
            return path
        beside = [other.name for other in path.parent.iterdir() if other.is_file()]
    except OSError:
        beside = []
    if near := difflib.get_close_matches(path.name, beside, n=1, cutoff=0.7):
        raise InputError(owner, key, msg("input.no_file_near", path=str(path), nearest=near[0]))
    if Path(given).is_absolute():
        raise InputError(owner, key, msg("input.no_file_at", path=str(path)))
    raise InputError(owner, key, msg("input.no_file_named", path=str(path)))


def read_bytes(path: Path, size: int = -1) -> bytes:
    try:
        if path.is_dir():
            raise InputError(path, None, msg("input.is_folder"))
        with path.open("rb") as file:
            return file.read(size)
    except FileNotFoundError:
        raise InputError(path, None, msg("input.no_file")) from None
    except OSError as error:
        raise InputError(path, None, msg("input.unreadable", reason=cause(error))) from None


def read_text(path: Path) -> str:
    """The file's text, with plain line ends, whichever way Windows or a spreadsheet saved it."""
    try:
        text = _decode(read_bytes(path)).rstrip("\x1a\x00")
    except UnicodeError:
        raise InputError(path, None, msg("input.not_text")) from None
    if "\x00" in text:
        raise InputError(path, None, msg("input.not_text"))
    return unicodedata.normalize("NFC", re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "")))


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if data.count(0) > len(data) / 3:
        return data.decode("utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return _legacy(data.removeprefix(codecs.BOM_UTF8))


def _legacy(data: bytes) -> str:
    """Windows-1252, unless another reading makes more sense.

    General detectors guess wildly on a few accents among numbers; we know the languages.
    """
    usual = max(_mixed(data), data.decode("cp1252", "replace"), key=_accents)
    rare = max((data.decode(encoding, "replace") for encoding in _RARE_ENCODINGS), key=_accents)
    return rare if _accents(rare) > _accents(usual) + len(_PLAUSIBLE.findall(usual)) else usual


def _accents(text: str) -> int:
    return len(_EXPECTED.findall(text))


def _mixed(data: bytes) -> str:
    """UTF-8 with some Windows-1252 pasted into it."""
    return re.sub(
        "[\udc80-\udcff]",
        lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"),
        data.decode(errors="surrogateescape"),
    )


def folded(name: str) -> str:
    """A name without its case, accents and punctuation.

    >>> folded(" Diámetro (mm) ")
    'diametro_mm'
    """
    letters = (c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    return "_".join(re.findall(r"[^\W_]+", "".join(letters)))
