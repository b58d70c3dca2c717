"""Put results in the user's folder whole or not at all, and never over the user's own work."""

import hashlib
import json
import os
import shutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from modelgen.errors import InputError
from modelgen.messages import Language, code_of, msg
from modelgen.messages.causes import cause
from modelgen.processes.helper import aside
from modelgen.scratch import out_of_room, scratch_folder, unwritable
from modelgen.workflows.layer_edits import SIDE_FILES, content_digest, matches_its_tables
from modelgen.workflows.options import speaking

MANIFEST = ".modelgen.json"  # what the last run wrote, so that an edit can be told from it
_EDITABLE = (".inp", ".xlsx", ".dxf", ".docx", ".pdf")


class Writable(ABC):
    """A result that touches the disk only when asked to."""

    def __init__(self, inputs: Sequence[Path], language: Language) -> None:
        self._inputs = inputs
        self._language = language
        self.language = code_of(language)

    def write(self, dir: str | Path, *, overwrite: bool = False) -> Path:
        """Write the command's files into a folder, whole or not at all.

        Args:
            dir: The folder, which is made if it is missing.
            overwrite: Replace files that were edited since they were written. Inputs are never replaced, and an
                edited ``layout.gpkg`` is kept under another name.

        Returns:
            The folder.

        Raises:
            InputError: A file there is edited, is not ours, or cannot be written.
        """
        return self._write(Path(dir), overwrite)

    def _write(self, target: Path, overwrite: bool) -> Path:
        return write_folder(target, self._fill, self._inputs, self._language, overwrite)

    @abstractmethod
    def _fill(self, folder: Path) -> None:
        """Write every file into an empty folder."""


def write_folder(
    target: Path,
    write: Callable[[Path], None],
    inputs: Iterable[Path],
    language: Language,
    overwrite: bool = False,
    kept: Mapping[str, str] | None = None,
) -> Path:
    """``write`` fills a scratch folder, whose files then take the place of the last run's in ``target``.

    ``kept`` gives a new name to each file there that is to be set aside rather than replaced.
    """
    with speaking(language), scratch_folder() as staged:
        try:
            write(staged)
        except OSError as error:
            if out_of_room(error):  # the scratch folder's disk, which names itself
                raise
            raise unwritable(Path(error.filename or target), error) from error
        try:
            files = _digests(staged)
            earlier, read, kept = _manifest(target), list(inputs), kept or {}
            for file in files:
                path = target / file
                if is_among(path, read):
                    raise InputError(path, None, msg("output.is_input"))
                # A layout may have been edited just now, too late to be kept.
                replaceable = file in kept or (overwrite and not path.match("layout*.gpkg"))
                if path.exists() and not replaceable and not _is_ours(target, file, earlier):
                    raise InputError(path, None, msg("output.edited"))
            given = {file: digest for file, digest in earlier.items() if is_among(target / file, read)}
            stale = [f for f in earlier if f not in files and f not in given and _is_ours(target, f, earlier)]
            # QGIS may have a layout open, and would save later edits into the file that is gone.
            new = [
                f
                for f in files
                if not (Path(f).match("layout*.gpkg") and f not in kept and _holds(target / f, files[f]))
            ]
            # SQLite would apply the log of the old file to the new one.
            stale += [file + ending for file in (*new, *stale) if file.endswith(".gpkg") for ending in SIDE_FILES]
            renamed = {old + ending: name + ending for old, name in kept.items() for ending in ("", *SIDE_FILES)}
            manifest = {"format": 1, "files": given | files}
            (staged / MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")
            _swap(staged, target, [*new, MANIFEST], stale, renamed)
        except OSError as error:
            raise unwritable(target if out_of_room(error) else Path(error.filename or target), error) from error
    return target


def is_among(path: Path, files: Iterable[Path]) -> bool:
    """Under any of its names: through a link, or in another case where the disk ignores it."""
    for file in files:
        with suppress(OSError):
            if path.samefile(file):
                return True
    return False


def is_users(folder: Path, file: str) -> bool:
    """Whether it is there, and was edited or is not known to be ours."""
    try:
        return (folder / file).is_file() and not _is_ours(folder, file, _manifest(folder, file))
    except OSError as error:
        raise InputError(folder / file, None, msg("output.unwritable", why=cause(error))) from error


def _holds(path: Path, digest: str) -> bool:
    return path.is_file() and _digest(path) == digest


def _digests(folder: Path) -> dict[str, str]:
    """By file. Those of subfolders are a comparison's, which has GeoPackages enough for both cores."""
    paths = [path for path in sorted(folder.rglob("*")) if path.is_file()]
    begun = {path: aside(content_digest, path) for path in folder.glob("*/*.gpkg")}
    return {path.relative_to(folder).as_posix(): begun[path]() if path in begun else _digest(path) for path in paths}


def _digest(path: Path) -> str:
    if path.suffix == ".gpkg":
        return content_digest(path)
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.suffix in _EDITABLE else ""


def _manifest(folder: Path, only: str | None = None) -> dict[str, str]:
    """All of it, or the entry of one file. Only files inside the folder count, whatever the manifest says."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        files, inside = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))["files"], folder.resolve()
        wanted = (file for file in files if only in (None, file))
        return {file: files[file] for file in wanted if (folder / file).resolve().is_relative_to(inside)}
    return {}


def _is_ours(folder: Path, file: str, manifest: dict[str, str]) -> bool:
    """Written by an earlier run, and not edited since. A design may have been written into a comparison's subfolder."""
    path, within = folder / file, f"{folder.name}/{file}"
    if not path.is_file():
        return False
    listed = (
        manifest.get(file),
        _manifest(path.parent, path.name).get(path.name),
        _manifest(folder.parent, within).get(within),
    )
    if _digest(path) in listed:
        return True
    return path.suffix == ".gpkg" and "" in listed and matches_its_tables(path)


def _swap(staged: Path, target: Path, files: list[str], stale: list[str], renamed: Mapping[str, str]) -> None:
    """Only renames touch the earlier results, and they are undone if one fails or is interrupted."""
    # Not a tempfile folder: on Windows its files would keep permissions that shut other users out.
    existed, work = target.exists(), target / f".modelgen-{os.getpid()}"
    moved: list[tuple[Path, Path]] = []
    try:
        for file in files:
            (work / "new" / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(staged / file, work / "new" / file)
        aside = {file: work / "old" / file for file in (*files, *stale)} | {a: target / b for a, b in renamed.items()}
        moves = [(target / file, place) for file, place in aside.items() if (target / file).is_file()]
        for source, destination in [*moves, *((work / "new" / file, target / file) for file in files)]:
            destination.parent.mkdir(parents=True, exist_ok=True)
            moved.append((source, destination))
            source.replace(destination)
    except BaseException:
        for source, destination in reversed(moved):
            if not source.exists():
                destination.replace(source)
        shutil.rmtree(work if existed else target, ignore_errors=True)
        raise
    shutil.rmtree(work, ignore_errors=True)
