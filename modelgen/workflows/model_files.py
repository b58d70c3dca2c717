"""The model files that some paths, folders and wildcards stand for."""

# Unlike pathlib, os.path does not raise on a name that is too long or out of reach.
# ruff: noqa: PTH100, PTH110, PTH112, PTH207

import glob
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from modelgen.errors import InputError
from modelgen.messages import msg
from modelgen.messages.causes import cause
from modelgen.workflows.output import is_users


@dataclass(slots=True)
class Found:
    """Each file once, in the order given."""

    files: list[Path] = field(default_factory=list)
    troubles: dict[Path, InputError] = field(default_factory=dict)  # those of ``files`` that lead to no model
    results: list[Path] = field(default_factory=list)  # our own, which were passed over


def is_wildcard(path: Path) -> bool:
    """Brackets are common in names, so they stand for themselves."""
    return bool({"*", "?"} & set(str(path).removeprefix("\\\\?\\"))) and not os.path.exists(path)


def stands_for_many(path: Path) -> bool:
    return os.path.isdir(path) or is_wildcard(path)


def expanded(path: Path) -> list[Path]:
    """What a wildcard matches, since Windows' shell does not say. Any other path is itself."""
    if not is_wildcard(path):
        return [path]
    return sorted(map(Path, glob.glob(str(path).replace("[", "[[]"), recursive=True))) or [path]


def find_models(paths: Iterable[Path]) -> Found:
    found = Found()
    files: dict[str, Path] = {}
    for path in (match for given in paths for match in expanded(given)):
        for file in _in_folder(path, found) if os.path.isdir(path) else [path]:
            files.setdefault(os.path.normcase(os.path.realpath(file)), file)
        if is_wildcard(path):
            found.troubles[path] = InputError(path, None, msg("batch.no_match"))
    found.files = list(files.values())
    found.results = [path for path in found.results if os.path.normcase(os.path.realpath(path)) not in files]
    return found


def _in_folder(folder: Path, found: Found) -> list[Path]:
    """With those of its subfolders, but for our results there. A folder with no model stands for itself."""
    files, passed_over = [], len(found.results)
    for path in _walk(folder, found, set()):
        if path not in found.troubles and path.parent != folder and _is_result(path):
            found.results.append(path)
        else:
            files.append(path)
    if not files:
        why = msg("batch.only_results") if len(found.results) > passed_over else msg("batch.no_models")
        found.troubles[folder] = InputError(folder, None, why)
    return files or [folder]


def _walk(folder: Path, found: Found, entered: set[Path]) -> Iterator[Path]:
    if (real := folder.resolve()) in entered:  # a link that leads back
        return
    entered.add(real)
    try:
        entries = sorted(folder.iterdir(), key=lambda path: (os.path.isdir(path), path.name.casefold(), path.name))
    except OSError as error:
        found.troubles[folder] = InputError(folder, None, msg("batch.unreadable", reason=cause(error)))
        yield folder
        return
    for path in (entry for entry in entries if not entry.name.startswith(".")):
        if os.path.isdir(path):
            yield from _walk(path, found, entered)
        elif path.suffix.lower() == ".inp":
            yield path


def _is_result(path: Path) -> bool:
    """Once edited, it is the user's model."""
    try:
        return path.is_file() and not is_users(path.parent, path.name)
    except (InputError, OSError):  # checking it will say why it cannot be read
        return False


def short_names(files: list[Path]) -> list[str]:
    """Each file's path from the folder that holds them all."""
    whole = [Path(os.path.abspath(file)) for file in files]
    try:
        common = os.path.commonpath([path.parent for path in whole])
    except ValueError:  # none, or on several drives
        return [path.as_posix() for path in whole]
    return [path.relative_to(common).as_posix() for path in whole]
