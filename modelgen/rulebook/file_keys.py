"""What every TOML file of ours is held to: a format that we read, and keys that we know."""

import difflib
from collections.abc import Collection, Iterable
from pathlib import Path

from modelgen.errors import InputError
from modelgen.messages import msg

FORMAT = 1


def require_format(version: object, file: Path | str) -> None:
    if version != FORMAT:
        raise InputError(file, "format", msg("input.newer_format", given=version, known=FORMAT))


def nearest(name: str, known: Iterable[str]) -> str:
    """For "did you mean", however far off it is.

    >>> nearest("max_dept_m", ["min_cover_m", "max_depth_m"])
    'max_depth_m'
    """
    return next(iter(difflib.get_close_matches(name, list(known), n=1, cutoff=0)), "")


def require_known(
    key: str, known: Collection[str], file: Path | str, place: str, message_key: str = "standard.unknown_key"
) -> None:
    """The message tells the user where every key is listed."""
    if key not in known:
        raise InputError(file, place, msg(message_key, nearest=nearest(key, known)))
