"""The standard that a project or a command names."""

from pathlib import Path

from modelgen.errors import InputError
from modelgen.messages import msg
from modelgen.rulebook import Standard, builtin_names, builtin_standard


def resolve_standard(given: str, file: Path | str) -> Standard:
    """``file`` is where the name was written."""
    name = given.strip().lower()
    if name not in builtin_names():
        choices = ", ".join(builtin_names())
        raise InputError(file, "standard", msg("input.want_choice", given=repr(given), choices=choices))
    return builtin_standard(name)
