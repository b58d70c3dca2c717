"""What the system, a library or an engine said, for a reader who may have no English."""

import errno
import re
from collections.abc import Iterator
from contextlib import contextmanager

from modelgen.messages import LANGUAGES, Message, msg

_SYSTEM = {
    errno.EACCES: "denied",
    errno.EPERM: "denied",
    errno.ENOENT: "absent",
    errno.EEXIST: "file_in_the_way",
    errno.ENOTDIR: "file_in_the_way",
    errno.EISDIR: "folder",
    errno.EROFS: "read_only",
    errno.ENAMETOOLONG: "long_name",
    errno.EINVAL: "bad_name",
    errno.EBUSY: "in_use",
    errno.ELOOP: "loop",
    errno.EIO: "device",
}
_WINDOWS = {32: "in_use", 33: "in_use", 206: "long_name", 1224: "in_use"}  # which errno does not tell apart
# The first that is found gives the gist. They are the words of GDAL, zipfile, ezdxf, expat, SQLite, SWMM and EPANET.
_PHRASES = {
    "not recognized as|not a (zip|DXF) file|not a database": "wrong_format",
    "no such column": "no_attribute",
    "no such function": "no_function",
    "syntax error|unrecognized token|incomplete input": "syntax",
    "not well-formed|mismatched tag|no element found|unclosed token|malformed|Bad CRC|DXFStructure": "damaged",
    "encrypted|password": "password",
    "database is locked": "locked",
    "too few items": "too_few",
    "invalid keyword|invalid option": "keyword",
    "duplicate ID": "duplicate",
    "undefined (object|node|link|time pattern|curve)": "undefined",
    "invalid number(?! of)|illegal numeric": "number",
    "invalid date|date comes after": "date",
    "invalid length|exceeds length": "length",
    "invalid roughness": "roughness",
    "cross.section": "section",
    "out of sequence": "sequence",
    "(pump|head) curve": "pump_curve",
    "cyclic loops": "cycle",
    "more than (one|1) (out|in)let": "links",
    "no acceptable outlet|no tanks or reservoirs": "no_outlet",
    "unconnected node": "unconnected",
    "cannot solve": "unsolved",
    "(illegal|invalid) .*value": "value",
}
# Python's words, pyogrio's and those of ctypes. Windows adds its own, in the user's language.
_NO_DLL = re.compile(r"DLL load failed|DLL could not be found|Could not find module .*dependencies")


def cause(error: BaseException | str) -> Message:
    """The system's errors in our words. Any other keeps its own, which Spanish introduces with their gist."""
    if isinstance(error, OSError):
        name = _WINDOWS.get(getattr(error, "winerror", 0)) or _SYSTEM.get(error.errno or 0)
        if name:
            return Message(f"cause.{name}")
    said = error if isinstance(error, str) else getattr(error, "strerror", None) or str(error)[:200]
    gist = next((name for phrase, name in _PHRASES.items() if re.search(phrase, said, re.IGNORECASE)), "other")
    return Message(f"cause.{gist}", {"said": said})


def missing_runtime(error: BaseException | str) -> Message | None:
    """The remedy, if this error or one that led to it says that Windows could not load a library."""
    texts = [error] if isinstance(error, str) else map(str, _chain(error))
    for text in texts:
        if _NO_DLL.search(text):
            library = re.search(r"while importing (\w+)|([\w-]+\.dll)|(GDAL)", text)
            return msg("cause.no_runtime", library=library[library.lastindex or 0] if library else "DLL")
    return None


@contextmanager
def loading_libraries() -> Iterator[None]:
    """A script gets the remedy under its traceback."""
    try:
        yield
    except (ImportError, OSError) as error:
        if remedy := missing_runtime(error):
            error.add_note("\n".join(remedy.text(language) for language in LANGUAGES))
        raise


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        if isinstance(error, ImportError | OSError):
            yield error
        error = error.__cause__ or error.__context__
