"""The standard that a project or a command names."""

from pathlib import Path

from modelgen.errors import InputError
from modelgen.inputs.files import local_file
from modelgen.inputs.toml_file import read_toml
from modelgen.messages import msg
from modelgen.rulebook import Standard, builtin_names, builtin_standard, extended


def resolve_standard(given: str, file: Path | str) -> Standard:
    """A built-in name, or the path of the user's own file. ``file`` is where it was written, or empty."""
    if path := standard_path(given, file):
        return extended(read_toml(path), path.stem, path)
    name = given.strip().lower()
    if name not in builtin_names():
        choices = ", ".join([*builtin_names(), "FILE.toml"])
        raise InputError(file, "standard", msg("input.want_choice", given=repr(given), choices=choices))
    return builtin_standard(name)


def standard_path(given: str, file: Path | str) -> Path | None:
    if not given.strip().lower().endswith(".toml"):
        return None
    return local_file(given.strip(), Path(file), "standard") if file else Path(given)
